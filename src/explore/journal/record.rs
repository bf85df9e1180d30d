//! What a journal's frames hold, and how a run is rebuilt from them.

use std::borrow::Cow;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::settings::RecordedSettings;
use super::{Cause, FORMAT, JournalError};
use crate::explore::exploration::{Conclusion, Ending};
use crate::explore::explorer::Replay;
use crate::explore::{Barred, Explorer, Map, Settings, State, Strategy};
use crate::os::frames::{self, Reader};
use crate::protocol::{Command, Observation};

/// One frame's payload, in postcard encoding. It stores the variant's position, so new ones go
/// last.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Record<'a> {
    StartOfVersion1 {
        run_id: u64,
        strategy: Strategy,
    },
    Command(Command),
    Answer(Cow<'a, Observation>),
    End {
        state: State,
        detail: String,
    },
    Start {
        run_id: u64,
        settings: RecordedSettings,
    },
    Barred(Barred),
}

impl Record<'_> {
    fn read(reader: &mut Reader) -> Result<Option<Self>, Cause> {
        let record = reader.next()?.map(postcard::from_bytes).transpose();
        Ok(record.map_err(|_| reader.damage("a record cannot be decoded"))?)
    }
}

/// A run as its journal leaves it.
pub(super) struct Restored {
    pub(super) explorer: Explorer,
    /// The end that the last record gives.
    pub(super) ending: Option<Ending>,
}

/// Rebuilds the run, with the settings that `choose_settings` gives for the recorded ones.
pub(super) fn restore(
    reader: &mut Reader,
    choose_settings: impl FnOnce(RecordedSettings) -> Result<Settings, Cause>,
) -> Result<Option<Restored>, Cause> {
    let (run_id, recorded) = match (Record::read(reader)?, reader.version()) {
        (Some(Record::StartOfVersion1 { run_id, strategy }), 1) => {
            (run_id, RecordedSettings::of_version_1(strategy))
        }
        (Some(Record::Start { run_id, settings }), 2..)
            if settings.without_limits().validate().is_ok() =>
        {
            (run_id, settings)
        }
        (Some(_), _) => {
            return Err(reader
                .damage("the first record does not start a run")
                .into());
        }
        (None, _) => return Ok(None),
    };
    let mut replay = Replay::new(choose_settings(recorded)?, run_id);
    let mut ending = None;
    while let Some(record) = Record::read(reader)? {
        ending = None;
        match record {
            Record::Command(command) if replay.command(command) => {}
            Record::Answer(answer) if replay.answer(&answer) => {}
            Record::Barred(barred) => replay.bar(barred),
            // A journal of version 1 may record `complete` for a `weetman` run with a landmark on
            // two vertices. The record is skipped, so the run ends as its observations demand.
            Record::End {
                state: State::Complete,
                ..
            } if reader.version() == 1
                && matches!(replay.conclusion(), Some(Conclusion::LandmarkTwice(_))) => {}
            // An older journal may record that a limit ended the trip home with a complete map. The
            // record is skipped, since limits do not apply to that trip.
            Record::End {
                state: State::LimitReached,
                ..
            } if replay.is_proven() => {}
            Record::End { state, detail } if is_believable(state, &replay) => {
                ending = Some(replay.end(Ending { state, detail }));
            }
            _ => {
                return Err(reader
                    .damage("a record does not follow from those before it")
                    .into());
            }
        }
    }
    let explorer = replay.finish();
    Ok(Some(Restored { explorer, ending }))
}

/// Whether a recorded end is acceptable. `complete` is so only if the replay has proved it again.
fn is_believable(recorded: State, replay: &Replay) -> bool {
    recorded.is_final() && (recorded != State::Complete || replay.is_proven())
}

/// Rebuilds the map and status of the run in a journal, finished or not. The file is only read.
pub fn replay(journal: &Path) -> Result<Map, JournalError> {
    let choose_settings = |recorded: RecordedSettings| Ok(recorded.without_limits());
    let run = || {
        let file = frames::open_to_read(journal)?;
        let Restored {
            mut explorer,
            ending,
        } = restore(&mut Reader::new(&file, &FORMAT)?, choose_settings)?.ok_or(Cause::Empty)?;
        if let Some(ending) = ending {
            explorer.end(ending);
        }
        Ok(explorer.map_to_save())
    };
    run().map_err(|cause: Cause| cause.at(journal))
}

/// The commands that were answered, in order.
pub(crate) fn recorded_commands(journal: &Path) -> Result<Vec<Command>, JournalError> {
    let run = || {
        let file = frames::open_to_read(journal)?;
        let mut reader = Reader::new(&file, &FORMAT)?;
        let (mut answered, mut pending) = (Vec::new(), None);
        while let Some(record) = Record::read(&mut reader)? {
            match record {
                Record::Command(command) => pending = Some(command),
                Record::Answer(_) => answered.extend(pending.take()),
                _ => {}
            }
        }
        Ok(answered)
    };
    run().map_err(|cause: Cause| cause.at(journal))
}
