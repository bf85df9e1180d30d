//! The explorer: the map being built, the strategies that extend it, and the journal.
//!
//! Drive an [`Explorer`], or a [`Session`] if the run should survive a crash. Both take
//! [`Settings`], and report a [`Status`] and a [`Map`].
//!
//! Inside, each of these layers wraps the next:
//!
//! | Module | Job |
//! |---|---|
//! | `journal` | Records each command and answer, and restores a run from that record |
//! | `explorer` | Numbers and resends the commands, and pauses the run |
//! | `exploration` | Checks each answer, and decides on the next move or the end |
//! | `auto`, `weetman` | Extend the map and choose ports, as implementations of `Planner` |
//! | `route` | Finds routes on the map |
//! | `partial_map` | Holds the map, notices contradictions, and alone can find it complete |

mod auto;
mod exploration;
mod explorer;
mod journal;
mod partial_map;
mod planner;
mod report;
mod route;
mod settings;
mod strategy;
mod weetman;

pub use explorer::Explorer;
pub use journal::{JournalError, Session, replay};
pub(crate) use journal::{is_journal, recorded_commands};
pub(crate) use partial_map::{Barred, HUB_DEGREE};
pub use report::{Map, MapEdge, MapVertex, State, Status};
pub use settings::{Settings, SettingsError};
pub use strategy::Strategy;
