//! Walking a long JSON list one object at a time, so that memory stays small and an error about an
//! object carries its line.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess,
    Visitor,
};
use serde_json::value::RawValue;

use crate::world::WorldError;

type Action<'a, T> = &'a mut dyn FnMut(T) -> Result<(), WorldError>;

/// Calls `action` on each object of the top-level list `key`. An error from `action` passes through
/// the parser, which adds the line and column that it has reached.
pub(super) fn for_each<T: DeserializeOwned>(
    text: &str,
    key: &str,
    mut action: impl FnMut(T) -> Result<(), WorldError>,
) -> Result<(), WorldError> {
    let document = Document {
        key,
        action: &mut action,
    };
    serde_json::Deserializer::from_str(text)
        .deserialize_map(document)
        .map_err(|error| located(&error))
}

/// Parses a slice of a file. The error has no line, since only the caller knows where the slice is.
pub(super) fn parse_part<T: DeserializeOwned>(part: &RawValue) -> Result<T, WorldError> {
    serde_json::from_str(part.get()).map_err(|error| WorldError::new(cause(&error)))
}

/// Turns an error of the parser into a `WorldError` with the same line and column.
pub(super) fn located(error: &serde_json::Error) -> WorldError {
    let (cause, column) = (cause(error), error.column());
    // `serde_json` reports its limits on depth and numbers as syntax errors, even in valid JSON.
    let is_valid = error.is_data() || cause.contains("limit") || cause.contains("out of range");
    let kind = if is_valid { "" } else { "not valid JSON: " };
    WorldError::at(error.line(), format!("{kind}{cause} (column {column})"))
}

/// The error's text without the line and column that `serde_json` appends.
fn cause(error: &serde_json::Error) -> String {
    let suffix = format!(" at line {} column {}", error.line(), error.column());
    error.to_string().trim_end_matches(&suffix).to_owned()
}

/// Visits the top-level object, and skips every key but `key`.
struct Document<'a, T> {
    key: &'a str,
    action: Action<'a, T>,
}

/// Visits the list under that key.
struct List<'a, T>(Action<'a, T>);

/// Visits one object of the list, and hands it to the action.
struct Item<'a, T>(Action<'a, T>);

impl<'de, T: DeserializeOwned> Visitor<'de> for Document<'_, T> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "an object with `{}`", self.key)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            if key == self.key {
                map.next_value_seed(List(self.action))?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

impl<'de, T: DeserializeOwned> DeserializeSeed<'de> for List<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de, T: DeserializeOwned> Visitor<'de> for List<'_, T> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of objects")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Item(self.0))?.is_some() {}
        Ok(())
    }
}

impl<'de, T: DeserializeOwned> DeserializeSeed<'de> for Item<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de, T: DeserializeOwned> Visitor<'de> for Item<'_, T> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        (self.0)(T::deserialize(MapAccessDeserializer::new(map))?).map_err(A::Error::custom)
    }
}
