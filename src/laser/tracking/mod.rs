//! Finding the robot's pose by matching scans.
//!
//! `matching` aligns surfels with a `Surface`. The `Tracker` uses it for each scan, and
//! `comparison` for whole local maps.

mod calibration;
mod comparison;
mod matching;
mod surface;
mod tracker;

pub(super) use comparison::{Fit, Template, Verdict, shifts};
pub(super) use matching::{Hold, Match, PoseUncertainty};
pub(super) use surface::Surface;
pub(super) use tracker::Tracker;
