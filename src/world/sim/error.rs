//! Why a simulated robot could not be set up, and the range checks that report it.

/// Why a simulated robot could not be set up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RobotError {
    /// The start names no vertex.
    #[error("start: the world has no vertex named {0:?}")]
    UnknownStart(String),
    /// A number lies outside its range.
    #[error("{name} must be {expected}, not {value}")]
    OutOfRange {
        /// The option or fault.
        name: &'static str,
        /// The values that it takes.
        expected: &'static str,
        /// The value that it was given.
        value: f64,
    },
}

pub(super) fn require_share(name: &'static str, value: f64) -> Result<(), RobotError> {
    require(name, value, 1.0, "between 0 and 1")
}

pub(super) fn require_count(name: &'static str, value: u64) -> Result<(), RobotError> {
    if value > 0 {
        return Ok(());
    }
    Err(RobotError::OutOfRange {
        name,
        expected: "at least 1",
        value: 0.0,
    })
}

/// Checks that `value` lies between 0 and `most`. `expected` describes that range in the message.
pub(super) fn require(
    name: &'static str,
    value: f64,
    most: f64,
    expected: &'static str,
) -> Result<(), RobotError> {
    if (0.0..=most).contains(&value) {
        return Ok(());
    }
    Err(RobotError::OutOfRange {
        name,
        expected,
        value,
    })
}
