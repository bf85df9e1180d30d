//! A simulated robot with a laser and wheels, and a referee that knows the truth.
//!
//! A `Scenario` describes the robot, which may have one of the laser `models`, some `faults` and
//! some `upsets`.
//! The `LaserRobot` moves its `body` over the `ground`, and its `lidar` sees that and the moving
//! `scenery`, but not what is `hidden`, for which it has `lookouts`, or `forbidden`. A `Trial` runs the robot with the driver and the explorer, and the `referee` measures
//! the result.
//!
//! The command, the tests and the benchmarks share this module. It is no part of the stable API.

mod baseline;
mod body;
mod coverage;
mod faults;
mod floor_fit;
mod forbidden;
mod ground;
mod hidden;
mod history;
mod lidar;
mod lookouts;
mod misjudgement;
mod models;
mod profile;
mod putting_down;
mod quirks;
mod referee;
mod robot;
mod scenario;
mod scenery;
mod trial;
mod upsets;

pub use crate::laser::finding::{Finding, Verdict};
pub use body::Mishaps;
pub use faults::{Faults, FaultsError};
use ground::Ground;
pub use hidden::{Hidden, HiddenError, HiddenKind};
pub use models::LaserModel;
pub use profile::{Profile, Spent};
pub use quirks::Quirks;
pub(crate) use referee::Logbook;
#[cfg(feature = "ros")]
pub(crate) use referee::Walk;
pub use referee::{Measures, Search};
pub use robot::LaserRobot;
pub use scenario::{Pane, Scenario, ScenarioError};
pub use trial::{Job, Results, Trial};
pub use upsets::{Upset, Upsets, UpsetsError};
