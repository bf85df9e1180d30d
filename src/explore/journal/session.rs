//! An explorer that writes its journal ahead of its commands.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::record::{Record, restore};
use super::settings::RecordedSettings;
use super::{Cause, FORMAT, JournalError};
use crate::explore::{Explorer, Settings, State};
use crate::os::frames::{self, Reader, Writer};
use crate::protocol::{Command, Observation};

/// An [`Explorer`] with an optional journal, driven in the same way.
///
/// A command is on disk before `poll_command` returns it. If the journal cannot be written, the
/// run ends as by [`Explorer::abort`], and can be resumed once the cause is gone.
#[derive(Debug)]
pub struct Session {
    explorer: Explorer,
    journal: Option<Journal>,
    resumed: bool,
}

#[derive(Debug)]
struct Journal {
    path: PathBuf,
    writer: Writer,
    buffer: Vec<u8>,
}

impl Journal {
    fn new(path: &Path, writer: Writer) -> Self {
        Self {
            path: path.into(),
            writer,
            buffer: Vec::new(),
        }
    }

    fn append(&mut self, record: &Record) -> io::Result<()> {
        self.buffer.clear();
        self.buffer = postcard::to_extend(record, std::mem::take(&mut self.buffer))
            .map_err(io::Error::other)?;
        self.writer.append(&self.buffer)
    }
}

impl Session {
    /// Resumes the run in `journal`, or starts one with `fresh_run_id` if there is none.
    ///
    /// A torn last record is dropped. Any other damage is an error, as is a journal that another
    /// explorer holds or that records another strategy, `labels_are_names`, `changing_world` or
    /// `looks_per_place`. A run that ended in [`State::Unreachable`] tries its doors again. With
    /// settings that fail [`Settings::validate`], the file is not touched and the run is in
    /// [`State::Fault`].
    pub fn open(
        settings: Settings,
        journal: Option<&Path>,
        fresh_run_id: u64,
    ) -> Result<Self, JournalError> {
        Self::open_with(settings, journal, fresh_run_id, true)
    }

    /// Like [`open`](Self::open), but records are not synced to disk. That is much faster and
    /// survives the death of the process, though not a power cut.
    pub fn open_unsynced(
        settings: Settings,
        journal: Option<&Path>,
        fresh_run_id: u64,
    ) -> Result<Self, JournalError> {
        Self::open_with(settings, journal, fresh_run_id, false)
    }

    /// The explorer, for its state, status and map.
    pub fn explorer(&self) -> &Explorer {
        &self.explorer
    }

    /// Whether the run came from the journal.
    pub fn resumed(&self) -> bool {
        self.resumed
    }

    /// See [`Explorer::handle_observation`].
    pub fn handle_observation(&mut self, observation: &Observation, now: Duration) {
        if !self.explorer.awaits(observation) {
            return;
        }
        if self.explorer.take_in(observation, now) {
            self.record(&Record::Answer(Cow::Borrowed(observation)));
        }
        self.record_end();
    }

    /// See [`Explorer::poll_command`].
    pub fn poll_command(&mut self, now: Duration) -> Option<Command> {
        let is_new = self.explorer.pending().is_none();
        let command = self.explorer.poll_command(now)?;
        if is_new {
            self.record(&Record::Command(command));
        }
        self.explorer.pending()
    }

    #[cfg(feature = "ros")]
    pub(crate) fn postpone(&mut self, labels: Vec<String>) {
        self.explorer.postpone(labels);
    }

    #[cfg(any(test, feature = "ros"))]
    pub(crate) fn bar(&mut self, barred: &crate::explore::Barred) {
        if !self.explorer.state().is_final() && self.explorer.bar(barred.clone()) {
            self.record(&Record::Barred(barred.clone()));
        }
    }

    /// See [`Explorer::pause`].
    pub fn pause(&mut self) -> bool {
        self.explorer.pause()
    }

    /// See [`Explorer::resume`].
    pub fn resume(&mut self) -> bool {
        self.explorer.resume()
    }

    /// See [`Explorer::abort`].
    pub fn abort(&mut self, reason: &str) {
        if !self.explorer.state().is_final() {
            self.explorer.abort(reason);
            self.record_end();
        }
    }

    /// See [`Explorer::refute`].
    pub fn refute(&mut self, reason: &str) {
        if !self.explorer.state().is_final() {
            self.explorer.refute(reason);
            self.record_end();
        }
    }

    fn open_with(
        settings: Settings,
        path: Option<&Path>,
        run_id: u64,
        is_synced: bool,
    ) -> Result<Self, JournalError> {
        match path.filter(|_| settings.validate().is_ok()) {
            Some(path) => {
                Self::attach(settings, path, run_id, is_synced).map_err(|cause| cause.at(path))
            }
            None => Ok(Self {
                explorer: Explorer::new(settings, run_id),
                journal: None,
                resumed: false,
            }),
        }
    }

    fn attach(
        settings: Settings,
        path: &Path,
        run_id: u64,
        is_synced: bool,
    ) -> Result<Self, Cause> {
        let file = frames::open_to_write(path, &FORMAT)?;
        let mut reader = Reader::new(&file.0, &FORMAT)?;
        let restored = restore(&mut reader, |recorded| {
            recorded.check_resumable_with(&settings)?;
            Ok(settings.clone())
        })?;
        // A file with no run in it starts afresh, in the present version.
        let intact = restored.as_ref().map_or(0, |_| reader.intact_length());
        let mut journal = Journal::new(path, Writer::new(file, is_synced));
        journal.writer.continue_after(intact, path, &FORMAT)?;
        let Some(restored) = restored else {
            journal.append(&Record::Start {
                run_id,
                settings: RecordedSettings::of(&settings),
            })?;
            return Ok(Self {
                explorer: Explorer::new(settings, run_id),
                journal: Some(journal),
                resumed: false,
            });
        };
        let mut session = Self {
            explorer: restored.explorer,
            journal: Some(journal),
            resumed: true,
        };
        // The replayed refusals can end the run at once, as after a crash or with a raised limit.
        // That end is recorded, since it tells the next replay at which step the doors were
        // forgotten.
        let is_at_closed_doors = session.explorer.state() == State::Unreachable;
        if restored.ending.is_none() || is_at_closed_doors {
            session.record_end();
        }
        if is_at_closed_doors && session.journal.is_some() {
            session.explorer.try_doors_again();
        }
        Ok(session)
    }

    fn record_end(&mut self) {
        let state = self.explorer.state();
        if state.is_final() {
            self.record(&Record::End {
                state,
                detail: self.explorer.status().detail,
            });
        }
    }

    fn record(&mut self, record: &Record) {
        let Some(journal) = &mut self.journal else {
            return;
        };
        if let Err(error) = journal.append(record) {
            let reason = format!(
                "cannot write the journal {}: {error}; mend that and start again to resume",
                journal.path.display()
            );
            // Nothing may follow a frame that is perhaps torn.
            self.journal = None;
            // If the run has just ended, this changes nothing: replay finds the same end without
            // its record.
            self.explorer.abort(&reason);
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::explore::{Barred, Map, replay};
    use crate::protocol::{Ball, Neighbor, Outcome};

    /// A path of three places, of which the robot stands on the first.
    fn answer_on_a_path(command: Command) -> Observation {
        let neighbor = |port| Neighbor {
            port,
            label: format!("n{port}"),
            ..Neighbor::default()
        };
        Observation {
            run_id: command.run_id,
            step: command.step,
            outcome: command.port.map_or(Outcome::Ok, |_| Outcome::Blocked),
            degree: 2,
            label: "here".into(),
            landmark: "dock".into(),
            ball: Some(Ball {
                neighbors: vec![neighbor(0), neighbor(1)],
                rim: Vec::new(),
            }),
            ..Observation::default()
        }
    }

    fn end_with_barred(places: &[&str], journal: &Path) -> Map {
        let settings = Settings {
            labels_are_names: true,
            changing_world: true,
            ..Settings::default()
        };
        let mut session = Session::open_unsynced(settings, Some(journal), 1).unwrap();
        let places = places.iter().map(|&name| name.to_owned()).collect();
        session.bar(&Barred {
            places,
            edges: Vec::new(),
        });
        for now in (0..100).map(|minutes| Duration::from_secs(60 * minutes)) {
            if let Some(command) = session.poll_command(now) {
                session.handle_observation(&answer_on_a_path(command), now);
            }
        }
        session.explorer().map()
    }

    #[test]
    fn only_the_places_that_are_barred_need_no_visit_and_the_journal_keeps_them() {
        let folder = tempfile::tempdir().unwrap();
        let [one, both] = ["one", "both"].map(|name| folder.path().join(name));
        let map = end_with_barred(&["n0", "here", "unheard of"], &one);
        assert_eq!(
            (map.status.state, map.vertices.len()),
            (State::Unreachable, 2)
        );
        let map = end_with_barred(&["n0", "n1"], &both);
        assert_eq!(
            (map.status.state, map.vertices.len(), map.status.edges),
            (State::Complete, 1, 0)
        );
        assert_eq!(replay(&both).unwrap(), map);
    }

    #[test]
    fn a_full_disk_stops_the_run_before_the_command_goes_out() {
        let path = Path::new("/dev/full");
        let file = std::fs::OpenOptions::new().write(true).open(path).unwrap();
        let mut session = Session::open(Settings::default(), None, 1).unwrap();
        session.journal = Some(Journal::new(
            path,
            Writer::new(frames::LockedFile(file), false),
        ));
        assert_eq!(session.poll_command(Duration::ZERO), None);
        let status = session.explorer().status();
        assert_eq!(status.state, State::Fault);
        assert!(
            status.detail.contains("journal /dev/full: No space left"),
            "{}",
            status.detail
        );
    }
}
