//! XML as a stream of opening and closing elements, with their lines.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::world::WorldError;
use crate::world::error::excerpt;
use crate::world::limits::MAX_NESTING;

/// A cursor in a document. Elements are known by their names without a namespace prefix.
pub(super) struct Xml<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
    /// The line on which the latest event began, and that event's offset.
    line: usize,
    offset: usize,
}

/// An element that the cursor has entered.
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    depth: usize,
    pub(super) line: usize,
}

impl Element<'_> {
    pub(super) fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub(super) fn attribute(&self, name: &str) -> Result<Option<String>, WorldError> {
        let found = self
            .tag
            .try_get_attribute(name)
            .map_err(|error| self.error(error))?;
        let value = found.map(|found| found.normalized_value(XmlVersion::Implicit1_0));
        Ok(value
            .transpose()
            .map_err(|error| self.error(error))?
            .map(String::from))
    }

    pub(super) fn required(&self, name: &str) -> Result<String, WorldError> {
        let missing = || self.error(format!("<{}> has no `{name}`", self.name()));
        self.attribute(name)?.ok_or_else(missing)
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> WorldError {
        WorldError::at(self.line, cause)
    }
}

impl<'a> Xml<'a> {
    /// Enters the document's root element.
    pub(super) fn open(text: &'a str) -> Result<(Self, Element<'a>), WorldError> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let mut xml = Self {
            text,
            reader,
            depth: 0,
            line: 1,
            offset: 0,
        };
        loop {
            if let Event::Start(tag) = xml.next()? {
                let root = xml.element(tag);
                return Ok((xml, root));
            }
        }
    }

    /// Enters the next child of `parent`, passing over whatever is left of the previous one.
    pub(super) fn child(
        &mut self,
        parent: &Element<'a>,
    ) -> Result<Option<Element<'a>>, WorldError> {
        while let Some(element) = self.descendant(parent)? {
            if element.depth == parent.depth + 1 {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// Enters the next element at any depth inside `ancestor`.
    pub(super) fn descendant(
        &mut self,
        ancestor: &Element<'a>,
    ) -> Result<Option<Element<'a>>, WorldError> {
        while self.depth >= ancestor.depth {
            if let Event::Start(tag) = self.next()? {
                return Ok(Some(self.element(tag)));
            }
        }
        Ok(None)
    }

    /// The text directly inside `element`, which has just been entered.
    pub(super) fn text(&mut self, element: &Element<'a>) -> Result<String, WorldError> {
        let mut text = String::new();
        while self.depth >= element.depth {
            match self.next()? {
                _ if self.depth != element.depth => {}
                Event::Text(piece) => text.push_str(&piece),
                Event::CData(piece) => text.push_str(&piece),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    let unknown = |_| {
                        WorldError::at(
                            self.line,
                            format!("the entity {} is unknown", excerpt(&reference)),
                        )
                    };
                    text.push_str(&quick_xml::escape::unescape(&reference).map_err(unknown)?);
                }
                _ => {}
            }
        }
        Ok(text)
    }

    fn element(&self, tag: BytesStart<'a>) -> Element<'a> {
        Element {
            tag,
            depth: self.depth,
            line: self.line,
        }
    }

    /// Reads the next event, and keeps `line` and `depth` up to date.
    fn next(&mut self) -> Result<Event<'a>, WorldError> {
        let start = self.reader.buffer_position() as usize;
        let passed = self
            .text
            .as_bytes()
            .get(self.offset..start)
            .unwrap_or_default();
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
        self.offset = start;
        let event = self
            .reader
            .read_event()
            .map_err(|error| WorldError::at(self.line, error))?;
        let cause = match event {
            Event::Start(_) if self.depth == MAX_NESTING => {
                format!("elements are nested too deeply: the limit is {MAX_NESTING}")
            }
            Event::Eof if self.depth == 0 => "expected a <graphml> element".to_owned(),
            Event::Eof => "the file ends before its elements are closed".to_owned(),
            _ => {
                self.depth += usize::from(matches!(event, Event::Start(_)));
                self.depth -= usize::from(matches!(event, Event::End(_)));
                return Ok(event);
            }
        };
        Err(WorldError::at(self.line, cause))
    }
}
