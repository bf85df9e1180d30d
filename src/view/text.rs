//! Captions, and escaping for the text that comes from robots and files.

use crate::explore::{State, Status};

/// `text` with each character that `keep` rejects written as a visible escape, like `\u{1b}`.
pub(super) fn escaped(text: &str, keep: impl Fn(char) -> bool) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        if keep(character) {
            result.push(character);
        } else {
            result.extend(character.escape_unicode());
        }
    }
    result
}

/// Whether XML 1.0 can carry the character at all.
fn fits_xml(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Whether the character can be drawn within one line.
pub(super) fn is_printable(character: char) -> bool {
    fits_xml(character) && !character.is_control()
}

/// `text` as the content of an XML element.
pub(super) fn xml(text: &str) -> String {
    // A parser would turn a bare carriage return into a line feed.
    quick_xml::escape::partial_escape(escaped(text, fits_xml)).replace('\r', "&#13;")
}

/// `text` cut to at most `limit` characters, with dots where something was left out.
pub(super) fn shortened(text: &str, limit: usize) -> String {
    if text.chars().count() <= limit {
        return text.to_owned();
    }
    let kept = text.chars().take(limit.saturating_sub(3));
    kept.chain("...".chars()).collect()
}

/// The run's state and counts, in one line.
pub(super) fn summary(status: &Status) -> String {
    format!(
        "{}: {} of {} places visited, {} edges, {} moves",
        status.state, status.visited, status.vertices, status.edges, status.moves
    )
}

/// The title of a saved picture. It flags an unfinished map, so that nobody takes that for the
/// whole world.
pub(super) fn caption(status: &Status) -> String {
    match status.state {
        State::Complete => summary(status),
        _ => format!("UNFINISHED MAP, {}", summary(status)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xml_keeps_what_it_can_and_shows_the_rest() {
        assert_eq!(
            xml("<é>&\t\r\n\0\u{1b}\u{ffff}🤖"),
            "&lt;é&gt;&amp;\t&#13;\n\\u{0}\\u{1b}\\u{ffff}🤖"
        );
    }

    #[test]
    fn shortening_counts_characters() {
        assert_eq!(shortened("ééééé", 5), "ééééé");
        assert_eq!(shortened("éééééé", 5), "éé...");
    }
}
