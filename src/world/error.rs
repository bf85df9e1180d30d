//! Why a world could not be made.

use std::fmt;

/// The longest piece of a file that a message repeats, in characters.
const EXCERPT_LENGTH: usize = 60;

/// A world was refused. It prints as one line with the source, the line and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorldError {
    source: Option<String>,
    line: Option<usize>,
    cause: String,
}

impl WorldError {
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        Self {
            source: None,
            line: None,
            cause: cause.to_string(),
        }
    }

    pub(super) fn at(line: usize, cause: impl fmt::Display) -> Self {
        Self::new(cause).on_line(line)
    }

    /// Sets the line, unless the error has one already. The innermost caller knows it best.
    pub(super) fn on_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    /// Names the file or generator that was being loaded.
    pub(super) fn in_source(mut self, source: &str) -> Self {
        self.source = Some(source.to_owned());
        self
    }
}

impl fmt::Display for WorldError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(source) = &self.source {
            write!(formatter, "{}: ", one_line(source))?;
        }
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&one_line(&self.cause))
    }
}

impl std::error::Error for WorldError {}

/// Makes control characters visible, so that a file cannot break a line or steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}

/// The start of `text` in quotes, for use in a message.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(EXCERPT_LENGTH) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
