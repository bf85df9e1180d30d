//! Telling comments from names that hold a comment sign.

use rustc_hash::FxHashSet;

use super::rows::{BLANKS, MARKS, too_long};
use crate::world::WorldError;
use crate::world::error::excerpt;
use crate::world::limits::MAX_ROW_BYTES;
use crate::world::read::text::{filled_lines, is_comment};

/// `text` without comments and without Excel's `sep=` line. A networkx attribute dictionary becomes
/// a single `0`, so that its commas and spaces split nothing, and an empty one is dropped. Every
/// line keeps its number.
pub(super) fn without_comments(text: &str) -> Result<String, WorldError> {
    let mut clean = String::with_capacity(text.len() + 1);
    for (number, line) in (1..).zip(text.lines()) {
        if line.len() > MAX_ROW_BYTES {
            return Err(too_long(number));
        }
        let line = line.trim_start_matches('\u{feff}');
        if !is_comment(line.trim_start()) && !line.starts_with("sep=") {
            let line = &line[..trailing_comment(line).unwrap_or(line.len())];
            let dictionary = line
                .trim_end()
                .ends_with('}')
                .then(|| line.find("{'"))
                .flatten();
            match (line.trim_end().strip_suffix(" {}"), dictionary) {
                (Some(ends), _) => clean.push_str(ends),
                (None, Some(start)) => clean.extend([&line[..start], "0"]),
                (None, None) => clean.push_str(line),
            }
        }
        clean.push('\n');
    }
    Ok(clean)
}

/// Refuses a comment line of `text` that begins with one of the `names`. If `#1` is a vertex
/// elsewhere, the line `#1,#2` is probably an edge, and must not be dropped silently.
pub(super) fn refuse_hidden_edges(
    text: &str,
    separator: u8,
    names: &[String],
) -> Result<(), WorldError> {
    let comment_like: FxHashSet<&str> = names
        .iter()
        .map(String::as_str)
        .filter(|name| name.len() > 1 && is_comment(name))
        .collect();
    if comment_like.is_empty() {
        return Ok(());
    }
    let separates = |c: char| c == char::from(separator) || (separator == BLANKS && c == '\t');
    for (number, line) in filled_lines(text) {
        if let Some((first, _)) = line.split_once(separates)
            && comment_like.contains(first.trim())
        {
            let cause = format!(
                "{} begins a comment here, but is a vertex elsewhere: quote the name, or \
                 remove the line",
                excerpt(first)
            );
            return Err(WorldError::at(number, cause));
        }
    }
    Ok(())
}

/// Warns of a name such as `Bath # 2 doors`, whose end may be a comment.
pub(super) fn comment_in_name_warning(names: &[String]) -> Option<String> {
    let split = || {
        names
            .iter()
            .filter_map(|name| Some((name, name.split_once(" # ")?)))
    };
    let stems: FxHashSet<&str> = split().map(|(_, (stem, _))| stem).collect();
    let vertices: FxHashSet<&str> = names
        .iter()
        .map(String::as_str)
        .filter(|name| stems.contains(name))
        .collect();
    let (name, _) =
        split().find(|(_, (stem, rest))| vertices.contains(stem) || rest.contains(' '))?;
    Some(format!(
        "{} was read as one name; if it ends in a comment, put that on a line of its own",
        excerpt(name)
    ))
}

/// The offset of a comment that follows the data in `line`. Its `#` or `%` must follow a blank, and
/// either come after a numeric column or have a space after it. A sign inside a name, as in
/// `Room #A` or `Hall,Room # 4`, starts no comment.
fn trailing_comment(line: &str) -> Option<usize> {
    let mut quoted = false;
    line.match_indices(['"', '#', '%'])
        .find_map(|(offset, sign)| {
            quoted ^= sign == "\"";
            let (before, after) = (&line[..offset], &line[offset + 1..]);
            if sign == "\"" || quoted || !before.ends_with([' ', '\t']) {
                return None;
            }
            let before = before.trim_end();
            let without_number = before.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
            let follows_number = without_number.len() < before.len()
                && without_number
                    .trim_end_matches(' ')
                    .ends_with([',', ';', '\t']);
            let stands_apart = after.is_empty() || after.starts_with(' ');
            let last_field = before.rsplit_once(MARKS).map_or(before, |(_, field)| field);
            let numbers_a_name = sign == "#"
                && (before.contains(MARKS) || after.contains(MARKS))
                && last_field.contains(char::is_alphabetic)
                && after.trim_start().starts_with(|c: char| c.is_ascii_digit());
            (follows_number || (stands_apart && !numbers_a_name)).then_some(offset)
        })
}
