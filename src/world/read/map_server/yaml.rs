//! The top-level entries of a small YAML file.
//!
//! Working on the parser's events keeps each entry's line, and never builds a nested value, so
//! aliases cannot multiply.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use yaml_rust2::parser::{Event, Parser};

use crate::world::WorldError;
use crate::world::error::excerpt;
use crate::world::limits::{MAX_NESTING, MAX_YAML_BYTES};

#[derive(Clone)]
pub(super) enum Value {
    Scalar(Rc<str>),
    /// A list of scalars.
    List(Rc<[Rc<str>]>),
    Nested,
}

/// The line and the value of each key.
pub(super) type Entries = FxHashMap<Rc<str>, (usize, Value)>;

pub(super) fn entries(text: &str) -> Result<Entries, WorldError> {
    if text.len() > MAX_YAML_BYTES {
        return Err(WorldError::new(format!(
            "the YAML file is too large: the limit is {MAX_YAML_BYTES} bytes"
        )));
    }
    // OpenCV spells the version directive its own way.
    let text = text.strip_prefix("%YAML:1.0").unwrap_or(text);
    // YAML allows a tab after the colon, and the parser does not.
    let text = text.replace(":\t", ": ");
    let mut yaml = Yaml {
        parser: Parser::new_from_str(&text),
        anchors: FxHashMap::default(),
        line: 1,
    };
    loop {
        match yaml.next()? {
            Event::StreamStart | Event::DocumentStart => {}
            Event::MappingStart(..) => break,
            _ => {
                return Err(WorldError::at(
                    yaml.line,
                    "expected entries such as `image: map.pgm`",
                ));
            }
        }
    }
    let mut entries = Entries::default();
    while let Some(key) = yaml.value(1)? {
        let line = yaml.line;
        if let (Value::Scalar(key), Some(value)) = (key, yaml.value(1)?)
            && entries.insert(key.clone(), (line, value)).is_some()
        {
            return Err(WorldError::at(
                line,
                format!("{} is given twice", excerpt(&key)),
            ));
        }
    }
    Ok(entries)
}

struct Yaml<'a> {
    parser: Parser<std::str::Chars<'a>>,
    anchors: FxHashMap<usize, Value>,
    line: usize,
}

impl Yaml<'_> {
    fn next(&mut self) -> Result<Event, WorldError> {
        let (event, marker) = self.parser.next_token().map_err(|error| {
            WorldError::at(
                error.marker().line(),
                format!("not valid YAML: {}", error.info()),
            )
        })?;
        self.line = marker.line();
        Ok(event)
    }

    /// The next value, or `None` at the end of the list or mapping around it.
    fn value(&mut self, depth: usize) -> Result<Option<Value>, WorldError> {
        if depth > MAX_NESTING {
            let cause = format!("values are nested too deeply: the limit is {MAX_NESTING}");
            return Err(WorldError::at(self.line, cause));
        }
        let (anchor, value) = match self.next()? {
            Event::Scalar(text, _, anchor, _) => (anchor, Value::Scalar(text.into())),
            Event::Alias(anchor) => {
                return Ok(Some(
                    self.anchors.get(&anchor).cloned().unwrap_or(Value::Nested),
                ));
            }
            Event::SequenceStart(anchor, _) => (anchor, self.items(depth)?),
            Event::MappingStart(anchor, _) => (anchor, self.items(depth).and(Ok(Value::Nested))?),
            _ => return Ok(None),
        };
        self.anchors.insert(anchor, value.clone());
        Ok(Some(value))
    }

    fn items(&mut self, depth: usize) -> Result<Value, WorldError> {
        let (mut scalars, mut is_flat) = (Vec::new(), true);
        while let Some(item) = self.value(depth + 1)? {
            match item {
                Value::Scalar(text) => scalars.push(text),
                _ => is_flat = false,
            }
        }
        Ok(if is_flat {
            Value::List(scalars.into())
        } else {
            Value::Nested
        })
    }
}
