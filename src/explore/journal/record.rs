//! What a journal's frames hold, and how a run is rebuilt from them.

use std::borrow::Cow;
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::frames::{self, Reader};
use super::{Cause, JournalError};
use crate::explore::exploration::Ending;
use crate::explore::{Explorer, Map, Settings, State, Strategy};
use crate::protocol::{Command, Observation};

/// One frame's payload, in postcard encoding.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Record<'a> {
    Start { run_id: u64, strategy: Strategy },
    Command(Command),
    Answer(Cow<'a, Observation>),
    End { state: State, detail: String },
}

impl Record<'_> {
    fn read(reader: &mut Reader) -> Result<Option<Self>, Cause> {
        let record = reader.next()?.map(postcard::from_bytes).transpose();
        record.map_err(|_| reader.damage("a record cannot be decoded"))
    }
}

/// A run as its journal leaves it.
pub(super) struct Restored {
    pub(super) explorer: Explorer,
    /// The end that the last record gives.
    pub(super) ending: Option<Ending>,
}

/// Rebuilds the run, with the settings that `settle` gives for the recorded strategy.
///
/// The explorer plans each move as it did then, which restores its plans too, but the recorded
/// command always wins. So a release that orders its moves differently resumes the run as well.
pub(super) fn restore(
    reader: &mut Reader,
    settle: impl FnOnce(Strategy) -> Result<Settings, Cause>,
) -> Result<Option<Restored>, Cause> {
    let mut explorer = match Record::read(reader)? {
        Some(Record::Start { run_id, strategy }) => Explorer::new(settle(strategy)?, run_id),
        Some(_) => return Err(reader.damage("the first record does not start a run")),
        None => return Ok(None),
    };
    let mut ending = None;
    while let Some(record) = Record::read(reader)? {
        ending = None;
        match record {
            Record::Command(command) if explorer.reissue(command) => {}
            Record::Answer(answer) if explorer.awaits(&answer) => {
                explorer.handle_observation(&answer, Duration::ZERO)
            }
            Record::End { state, detail } if is_believable(state, &explorer) => {
                // A fault stands. Any other end depends on the limits, which may have been raised.
                if state == State::Fault {
                    explorer.end(Ending::new(state, detail.clone()));
                }
                ending = Some(Ending { state, detail });
            }
            _ => return Err(reader.damage("a record does not follow from those before it")),
        }
    }
    Ok(Some(Restored { explorer, ending }))
}

/// `complete` is never taken on a record's word.
fn is_believable(recorded: State, explorer: &Explorer) -> bool {
    recorded.is_final() && (recorded != State::Complete || explorer.is_proven_complete())
}

/// Rebuilds the map and status of the run in a journal, finished or not. The file is only read.
pub fn replay(journal: &Path) -> Result<Map, JournalError> {
    let settle = |strategy| {
        Ok(Settings {
            strategy,
            max_vertices: 0,
            ..Settings::default()
        })
    };
    let run = || {
        let file = frames::open_to_read(journal)?;
        let Restored {
            mut explorer,
            ending,
        } = restore(&mut Reader::new(&file)?, settle)?.ok_or(Cause::Empty)?;
        if let Some(ending) = ending {
            explorer.end(ending);
        }
        Ok(explorer.map())
    };
    run().map_err(|cause: Cause| cause.at(journal))
}

/// The commands that were answered, in order.
pub(crate) fn recorded_commands(journal: &Path) -> Result<Vec<Command>, JournalError> {
    let run = || {
        let file = frames::open_to_read(journal)?;
        let mut reader = Reader::new(&file)?;
        let (mut answered, mut pending) = (Vec::new(), None);
        while let Some(record) = Record::read(&mut reader)? {
            match record {
                Record::Command(command) => pending = Some(command),
                Record::Answer(_) => answered.extend(pending.take()),
                Record::Start { .. } | Record::End { .. } => {}
            }
        }
        Ok(answered)
    };
    run().map_err(|cause: Cause| cause.at(journal))
}
