//! The ways in which a simulated robot can be set up wrongly.

use std::str::FromStr;

/// The default is a robot that is set up rightly. The fields' names are those of `--faults`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Faults {
    /// The degrees by which the laser is turned against its transform.
    pub mount: f64,
    /// The metres by which the laser sits ahead of its transform.
    pub shift: f64,
    /// The scans have left and right swapped.
    pub mirror: bool,
    /// The degrees of beams ahead that fall silent early in the run.
    pub dead: f64,
    /// The base ignores its commands.
    pub deaf: bool,
    /// The base turns the other way than it is told, and its odometry says so.
    pub swapped: bool,
    /// The base keeps its last velocity when commands cease.
    pub runaway: bool,
    /// The seconds after which a command acts.
    pub delay: f64,
    /// The odometry's stamps do not advance.
    pub stamp: bool,
    /// The seconds by which the odometry's clock is ahead of the laser's.
    pub clock: f64,
    /// The percentage by which the odometry counts too much.
    pub wheels: f64,
}

/// A list of faults cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum FaultsError {
    #[error(
        "{0:?} is none of mount=DEGREES, shift=METRES, mirror, dead=DEGREES, deaf, swapped, \
         runaway, delay=SECONDS, stamp, clock=SECONDS and wheels=PERCENT"
    )]
    Unknown(String),
    #[error("the size in {0:?} must be a number from {1} to {2}")]
    OutOfRange(String, f64, f64),
}

impl FromStr for Faults {
    type Err = FaultsError;

    /// Reads a list such as `mirror,clock=0.5`.
    fn from_str(list: &str) -> Result<Self, FaultsError> {
        let mut faults = Self::default();
        for item in list.split(',').filter(|item| !item.is_empty()) {
            let size = |text: &str, least: f64, most: f64| {
                let size = text.parse().ok().filter(|x| (least..=most).contains(x));
                size.ok_or_else(|| FaultsError::OutOfRange(item.to_owned(), least, most))
            };
            match item.split_once('=').ok_or(item) {
                Ok(("mount", text)) => faults.mount = size(text, -360.0, 360.0)?,
                Ok(("shift", text)) => faults.shift = size(text, -1.0, 1.0)?,
                Ok(("dead", text)) => faults.dead = size(text, 0.0, 360.0)?,
                Ok(("delay", text)) => faults.delay = size(text, 0.0, 10.0)?,
                Ok(("clock", text)) => faults.clock = size(text, -1e8, 1e8)?,
                Ok(("wheels", text)) => faults.wheels = size(text, -1000.0, 1000.0)?,
                Err("mirror") => faults.mirror = true,
                Err("deaf") => faults.deaf = true,
                Err("swapped") => faults.swapped = true,
                Err("runaway") => faults.runaway = true,
                Err("stamp") => faults.stamp = true,
                _ => return Err(FaultsError::Unknown(item.to_owned())),
            }
        }
        Ok(faults)
    }
}
