//! The explorer: the map being built, the strategies that extend it, and the journal.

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
#[cfg(feature = "ros")]
pub(crate) use explorer::MAP_IS_COMPLETE;
pub use journal::{JournalError, Session, replay};
pub(crate) use journal::{is_journal, recorded_commands};
pub(crate) use partial_map::HUB_DEGREE;
pub use report::{Map, MapEdge, MapVertex, State, Status};
pub use settings::{Settings, SettingsError};
pub use strategy::Strategy;
