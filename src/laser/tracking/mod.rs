//! Finding the robot's pose by matching scans.

mod calibration;
mod comparison;
mod matching;
mod surface;
mod tracker;

pub(super) use comparison::{Fit, Resemblance, Template, shifts};
pub(super) use matching::{Hold, Match, PoseDoubt};
pub(super) use surface::Surface;
pub(super) use tracker::Tracker;
