//! Parsers for the values of arguments.

use crate::laser::Pose;

/// Why a value is refused. clap prints this after the argument's name.
#[derive(Debug, thiserror::Error)]
pub(super) enum ValueError {
    #[error("expected a number above 0")]
    NotPositive,
    #[error("expected a number from 0 to 1")]
    NotAFraction,
    #[error("expected {count} numbers with commas between them")]
    BadList { count: usize },
}

pub(super) fn positive(text: &str) -> Result<f64, ValueError> {
    let number = text.parse::<f64>().ok();
    number
        .filter(|number| number.is_finite() && *number > 0.0)
        .ok_or(ValueError::NotPositive)
}

pub(super) fn fraction(text: &str) -> Result<f64, ValueError> {
    let number = text.parse::<f64>().ok();
    number
        .filter(|number| (0.0..=1.0).contains(number))
        .ok_or(ValueError::NotAFraction)
}

/// Parses exactly `N` finite numbers with commas between them.
pub(super) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], ValueError> {
    let number = |part: &str| part.trim().parse().ok().filter(|x: &f64| x.is_finite());
    let numbers: Option<Vec<f64>> = text.split(',').map(number).collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or(ValueError::BadList { count: N })
}

/// Parses `X,Y,DEGREES`.
pub(super) fn pose(text: &str) -> Result<Pose, ValueError> {
    let [x, y, degrees] = numbers(text)?;
    let yaw = degrees.to_radians();
    Ok(Pose { x, y, yaw })
}
