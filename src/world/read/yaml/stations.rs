//! The small file in which a user names stations.

use rustc_hash::FxHashSet;

use super::Value;
use crate::lanes::Station;
use crate::plane::Point;
use crate::world::error::excerpt;
use crate::world::{WorldError, limits};

const EXPECTED: &str = "expected stations such as `charger: [x, y, yaw]`, in metres and radians";
const KEYS: [&str; 4] = ["name", "x", "y", "yaw"];

/// The stations may stand at the top or under `stations`, in a mapping by name or in a list.
pub(super) fn read(root: Value) -> Result<Vec<Station>, WorldError> {
    let all = root.get("stations").unwrap_or(root);
    let entries = match (all.entries(), all.items()) {
        (Some(entries), _) => entries,
        (_, Some(items)) => items
            .map(|item| {
                (
                    item.get("name").and_then(Value::text).unwrap_or_default(),
                    item,
                )
            })
            .collect(),
        _ => return Err(all.error(EXPECTED)),
    };
    let mut names = FxHashSet::default();
    let station = |(name, pose): (&str, Value)| {
        let refuse =
            |cause: &str| Err(pose.error(format!("the station {} {cause}", excerpt(name))));
        if name.trim().is_empty() {
            return Err(pose.error("a station needs a `name`"));
        } else if !names.insert(name.to_owned()) {
            return refuse("is given twice");
        }
        limits::check_text("name", name).map_err(|error| error.on_line(pose.line()))?;
        let mut keys = pose.entries().into_iter().flatten().map(|(key, _)| key);
        if let Some(key) = keys.find(|key| !KEYS.contains(key)) {
            return refuse(&format!("has {}, which is not x, y or yaw", excerpt(key)));
        }
        let [x, y, yaw] =
            [0, 1, 2].map(|at| pose.item(at).or(pose.get(KEYS[at + 1])).map(Value::number));
        let numbers = [
            x.unwrap_or(f64::NAN),
            y.unwrap_or(f64::NAN),
            yaw.unwrap_or(0.0),
        ];
        if !limits::is_usable(&numbers) || pose.item(3).is_some() {
            return refuse("needs the numbers [x, y] or [x, y, yaw]");
        } else if numbers[2].abs() > std::f64::consts::TAU + 0.01 {
            return refuse("has a yaw of over a full turn: give it in radians");
        }
        Ok(Station {
            name: name.to_owned(),
            at: Point::new(numbers[0], numbers[1]),
            yaw,
        })
    };
    entries.into_iter().map(station).collect()
}
