//! A YAML document as a tree whose values know their lines.
//!
//! All values lie in one list and refer to each other by index. An alias is only one more reference
//! and is never expanded, so nested aliases can neither fill the memory nor overflow the stack.

use rustc_hash::FxHashMap;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::world::WorldError;
use crate::world::error::excerpt;
use crate::world::limits::MAX_NESTING;

/// How many mappings one look-up may search through the merge key `<<`.
const MAX_MERGED: usize = 32;

enum Content {
    Null,
    Scalar(Box<str>),
    List(Box<[u32]>),
    /// Keys and values, sorted by key.
    Mapping(Box<[(u32, u32)]>),
}

pub(crate) struct Document {
    /// Each value with its line. The root comes last.
    values: Vec<(u32, Content)>,
}

/// A value in a document.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    document: &'a Document,
    index: u32,
}

impl Document {
    pub(crate) fn parse(text: &str) -> Result<Self, WorldError> {
        // OpenCV writes the version directive with a colon, which is not valid YAML.
        let text = text.strip_prefix("%YAML:1.0").unwrap_or(text);
        // YAML allows a tab after the colon, and the parser does not.
        let text = text.replace(":\t", ": ");
        let mut builder = Builder {
            parser: Parser::new_from_str(&text),
            anchors: FxHashMap::default(),
            document: Self { values: Vec::new() },
        };
        if builder.value(0)?.is_none() {
            builder.document.values.push((1, Content::Null));
        }
        Ok(builder.document)
    }

    pub(crate) fn root(&self) -> Value<'_> {
        self.value(self.values.len() as u32 - 1)
    }

    fn value(&self, index: u32) -> Value<'_> {
        Value {
            document: self,
            index,
        }
    }

    fn key(&self, index: u32) -> &str {
        self.value(index).text().unwrap_or_default()
    }
}

impl<'a> Value<'a> {
    pub(crate) fn line(self) -> usize {
        self.document.values[self.index as usize].0 as usize
    }

    pub(crate) fn error(self, cause: impl std::fmt::Display) -> WorldError {
        WorldError::at(self.line(), cause)
    }

    pub(crate) fn text(self) -> Option<&'a str> {
        match self.content() {
            Content::Scalar(text) => Some(text),
            _ => None,
        }
    }

    /// The value as a number, or NaN if it is not one.
    pub(crate) fn number(self) -> f64 {
        let number = self.text().and_then(|text| text.trim().parse().ok());
        number.unwrap_or(f64::NAN)
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self.content(), Content::Null)
    }

    /// The items, if this is a list. A value that was left empty counts as an empty list.
    pub(crate) fn items(self) -> Option<impl Iterator<Item = Self>> {
        let items: &[u32] = match self.content() {
            Content::List(items) => items,
            Content::Null => &[],
            _ => return None,
        };
        Some(items.iter().map(|&item| self.document.value(item)))
    }

    pub(crate) fn item(self, position: usize) -> Option<Self> {
        self.items()?.nth(position)
    }

    /// The keys and values in the file's order, if this is a mapping.
    pub(crate) fn entries(self) -> Option<Vec<(&'a str, Self)>> {
        let Content::Mapping(entries) = self.content() else {
            return None;
        };
        let (mut entries, document) = (entries.to_vec(), self.document);
        entries.sort_unstable();
        let entry = |(key, value)| (document.key(key), document.value(value));
        Some(entries.into_iter().map(entry).collect())
    }

    /// The value of `key` in this mapping, or in those that are merged into it.
    pub(crate) fn get(self, key: &str) -> Option<Self> {
        let (mut mapping, mut merged) = (self, Vec::new());
        for _ in 0..MAX_MERGED {
            if let Some(value) = mapping.get_unmerged(key) {
                return Some(value);
            }
            if let Some(others) = mapping.get_unmerged("<<") {
                let first = merged.len();
                match others.items() {
                    Some(others) => merged.extend(others.take(MAX_MERGED)),
                    None => merged.push(others),
                }
                merged[first..].reverse();
            }
            mapping = merged.pop()?;
        }
        None
    }

    /// The value of `key` in this mapping itself, ignoring merges. If the key is repeated, its last
    /// value counts, as in PyYAML.
    fn get_unmerged(self, key: &str) -> Option<Self> {
        let Content::Mapping(entries) = self.content() else {
            return None;
        };
        let end = entries.partition_point(|&(other, _)| self.document.key(other) <= key);
        let &(found, value) = entries[..end].last()?;
        (self.document.key(found) == key).then(|| self.document.value(value))
    }

    fn content(self) -> &'a Content {
        &self.document.values[self.index as usize].1
    }
}

/// Builds a `Document` from the parser's events.
struct Builder<'a> {
    parser: Parser<std::str::Chars<'a>>,
    anchors: FxHashMap<usize, u32>,
    document: Document,
}

impl Builder<'_> {
    /// Reads the next value and returns its index, or `None` at the end of the enclosing list,
    /// mapping or document.
    fn value(&mut self, depth: usize) -> Result<Option<u32>, WorldError> {
        let (event, marker) = self.parser.next_token().map_err(|error| {
            let cause = format!("not valid YAML: {}", error.info());
            WorldError::at(error.marker().line(), cause)
        })?;
        if depth > MAX_NESTING {
            let cause = format!("values are nested too deeply: the limit is {MAX_NESTING}");
            return Err(WorldError::at(marker.line(), cause));
        }
        let (anchor, content) = match event {
            Event::StreamStart | Event::DocumentStart => return self.value(depth),
            Event::Scalar(text, TScalarStyle::Plain, anchor, _)
                if ["", "~", "null"].contains(&text.as_str()) =>
            {
                (anchor, Content::Null)
            }
            Event::Scalar(text, _, anchor, _) => (anchor, Content::Scalar(text.into())),
            Event::Alias(anchor) => match self.anchors.get(&anchor) {
                Some(&index) => return Ok(Some(index)),
                // An alias inside the value that it names would make a cycle, so it becomes null.
                None => (0, Content::Null),
            },
            Event::SequenceStart(anchor, _) => (anchor, Content::List(self.items(depth)?.into())),
            Event::MappingStart(anchor, _) => (anchor, self.mapping(depth)?),
            _ => return Ok(None),
        };
        let index = self.document.values.len() as u32;
        self.document.values.push((marker.line() as u32, content));
        self.anchors.insert(anchor, index);
        Ok(Some(index))
    }

    fn items(&mut self, depth: usize) -> Result<Vec<u32>, WorldError> {
        std::iter::from_fn(|| self.value(depth + 1).transpose()).collect()
    }

    fn mapping(&mut self, depth: usize) -> Result<Content, WorldError> {
        let items = self.items(depth)?;
        let document = &self.document;
        let mut entries: Vec<(u32, u32)> = items.chunks_exact(2).map(|it| (it[0], it[1])).collect();
        entries.sort_by_key(|&(key, _)| document.key(key));
        let mut pairs = entries.windows(2).map(|pair| [pair[0].0, pair[1].0]);
        let repeated = pairs.find(|&[one, other]| document.key(one) == document.key(other));
        // At the top, a repeated key means that two files were joined or that an edit went wrong.
        if let Some([_, key]) = repeated.filter(|_| depth == 0) {
            let cause = format!("{} is given twice", excerpt(document.key(key)));
            return Err(document.value(key).error(cause));
        }
        Ok(Content::Mapping(entries.into()))
    }
}
