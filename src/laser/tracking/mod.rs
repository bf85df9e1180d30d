//! Finding the robot's pose by matching scans.
//!
//! `matching` aligns surfels with a `Surface`, as far as the walls `hold` the pose. The `Tracker`
//! uses it for each scan, leaving out `movers` and watching for a `slip`, and `comparison` uses it for whole local maps.

mod calibration;
mod comparison;
mod continuity;
mod hold;
mod matching;
mod movers;
mod slip;
mod surface;
mod tracker;

pub(super) use comparison::{
    CLEARLY_SAME, Fit, IGNORED_CONFLICTS, LOOP_SHARED, LOOSE, MIN_SHARED, Template, Verdict,
    is_within, looseness, shifts,
};
pub(super) use continuity::Continuity;
pub(super) use hold::Hold;
pub(super) use matching::{FIXED, Match, PoseUncertainty};
pub(super) use surface::Surface;
pub(super) use tracker::{Tracked, Tracker};
