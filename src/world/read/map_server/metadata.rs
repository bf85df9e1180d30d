//! What a map_server YAML file says about its image.

use crate::plane::Occupancy;
use crate::world::error::excerpt;
use crate::world::read::yaml::Value;
use crate::world::{WorldError, limits};

/// The gray that map savers write for unknown floor. It needs a rule of its own, because Humble's
/// saver also writes a `free_thresh` that would make it free.
const UNKNOWN_GRAY: u8 = 205;
/// The usual `occupied_thresh`. The file's own value is not read, because occupied and unknown
/// cells block a simulated robot alike.
const OCCUPIED: f64 = 0.65;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Trinary,
    Scale,
    /// A pixel's value is its occupancy in percent.
    Raw,
}

pub(super) struct Metadata {
    pub(super) image: String,
    pub(super) image_line: usize,
    /// The side of a pixel in metres.
    pub(super) resolution: f64,
    /// The pose `[x, y, yaw]` of the image's bottom left corner.
    pub(super) origin: [f64; 3],
    negate: bool,
    pub(super) free_threshold: f64,
    mode: Mode,
}

impl Metadata {
    pub(super) fn parse(entries: Value, warnings: &mut Vec<String>) -> Result<Self, WorldError> {
        let image = scalar(entries, "image", "a file name", |name| {
            (!name.is_empty()).then(|| name.to_owned())
        })?;
        let mode = match entries.get("mode").is_some() {
            true => scalar(entries, "mode", "trinary, scale or raw", mode)?,
            false => Mode::Trinary,
        };
        let mut origin = entry(entries, "origin", "three finite numbers [x, y, yaw]", pose)?;
        if origin[2].is_nan() {
            origin[2] = 0.0;
            warnings.push("the origin's yaw is not a number, and was taken to be 0".to_owned());
        }
        Ok(Self {
            image,
            image_line: entries.get("image").unwrap_or(entries).line(),
            resolution: scalar(
                entries,
                "resolution",
                "a positive number such as 0.05",
                |text| number(text).filter(|&metres| metres > 0.0),
            )?,
            origin,
            negate: scalar(entries, "negate", "0, 1, true or false", flag)?,
            free_threshold: scalar(entries, "free_thresh", "a number from 0 to 1", |text| {
                number(text).filter(|share| (0.0..=1.0).contains(share))
            })?,
            mode,
        })
    }

    /// What an opaque pixel of this brightness stands for.
    pub(super) fn occupancy(&self, gray: u8) -> Occupancy {
        let occupancy = match (self.mode, self.negate) {
            (Mode::Trinary, false) if gray == UNKNOWN_GRAY => return Occupancy::Unknown,
            (Mode::Raw, _) => f64::from(gray) / 100.0,
            (_, true) => f64::from(gray) / 255.0,
            (_, false) => f64::from(255 - gray) / 255.0,
        };
        match occupancy {
            _ if occupancy <= self.free_threshold => Occupancy::Free,
            OCCUPIED..=1.0 => Occupancy::Occupied,
            _ => Occupancy::Unknown,
        }
    }
}

/// Parses the required entry `key`. `expected` describes a valid value for the error message.
fn entry<T>(
    entries: Value,
    key: &str,
    expected: &str,
    parse: impl Fn(Value) -> Option<T>,
) -> Result<T, WorldError> {
    let Some(value) = entries.get(key) else {
        let cause = format!("a map_server file needs the entry `{key}`, with {expected}");
        return Err(WorldError::at(1, cause));
    };
    parse(value).ok_or_else(|| {
        let items = value.items().map(|items| items.take(8).map(Value::text));
        let found = match (
            value.text(),
            items.and_then(Iterator::collect::<Option<Vec<_>>>),
        ) {
            _ if value.is_null() => "empty".to_owned(),
            (Some(text), _) => excerpt(text),
            (None, Some(items)) => excerpt(&items.join(", ")),
            (None, None) => "a nested value".to_owned(),
        };
        value.error(format!("`{key}` must be {expected}, not {found}"))
    })
}

fn scalar<T>(
    entries: Value,
    key: &str,
    expected: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<T, WorldError> {
    entry(entries, key, expected, |value| parse(value.text()?.trim()))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn mode(text: &str) -> Option<Mode> {
    match text.to_lowercase().as_str() {
        "trinary" => Some(Mode::Trinary),
        "scale" => Some(Mode::Scale),
        "raw" => Some(Mode::Raw),
        _ => None,
    }
}

/// Parses `[x, y, yaw]`. The yaw may be NaN, which map savers write for a map whose orientation is
/// all zeros.
fn pose(value: Value) -> Option<[f64; 3]> {
    let items: Vec<&str> = value
        .items()?
        .take(4)
        .map(Value::text)
        .collect::<Option<_>>()?;
    let [x, y, yaw] = items[..] else { return None };
    // C writes `nan` and `-nan`, Windows `-nan(ind)` and YAML `.nan`.
    let is_nan = yaw
        .trim_start_matches(['+', '-', '.'])
        .to_lowercase()
        .starts_with("nan");
    let usable = |text| number(text).filter(|&value| limits::is_usable(&[value, 0.0, 0.0]));
    let yaw = if is_nan { f64::NAN } else { usable(yaw)? };
    Some([usable(x)?, usable(y)?, yaw])
}

/// Parses a boolean as Nav2 does, which takes any whole number and the words of YAML 1.1.
fn flag(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "on" | "y" => Some(true),
        "false" | "no" | "off" | "n" => Some(false),
        other => number(other)
            .filter(|value| value.fract() == 0.0)
            .map(|value| value != 0.0),
    }
}
