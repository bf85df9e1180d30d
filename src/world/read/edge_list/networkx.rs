//! Rewriting the notation of networkx as CSV. networkx writes names such as `(0, 1)` without
//! quotes, and the example in its manual puts colons between the columns.

use std::borrow::Cow;

use super::rows::{MARKS, separates};
use crate::world::read::text::data_lines;

/// `text` with tabs between the columns, if every row is like `a:b:{}` or `(0, 0):(0, 1)`.
pub(super) fn without_colons(text: &str) -> Cow<'_, str> {
    let mut rows = data_lines(text);
    if !rows.all(|(_, row)| colon_columns(row).is_some()) {
        return text.into();
    }
    let with_tabs = |line: &str| match colon_columns(line.trim()) {
        Some([a, b, "" | "{}"]) => format!("{a}\t{b}\n"),
        Some([a, b, data]) => format!("{a}\t{b}\t{data}\n"),
        None => format!("{line}\n"),
    };
    text.lines().map(with_tabs).collect()
}

/// The two names and the data of `row`, if colons separate them.
fn colon_columns(row: &str) -> Option<[&str; 3]> {
    let (a, rest) = row.split_once(':')?;
    let (b, data) = rest.split_once(':').unwrap_or((rest, ""));
    let is_tuple = |name| split_tuple(name).is_some_and(|(_, rest)| rest.is_empty());
    let has_dictionary = data.starts_with('{') && data.ends_with('}') && !a.contains('{');
    (has_dictionary || is_tuple(a) && is_tuple(b)).then_some([a, b, data])
}

/// `text` with each tuple in quotes, if some row begins with two tuples. One tuple is not enough: a
/// lone `(0, 1)` is more likely an edge, and `Room (a, b)` is a single name.
pub(super) fn with_quoted_tuples(text: String) -> String {
    let begins_with_two = |line: &str| {
        let rest = split_tuple(line.trim_start()).map(|(_, rest)| rest);
        rest.is_some_and(|rest| split_tuple(rest.trim_start_matches(separates)).is_some())
    };
    // A line that ends in a comma or a bracket belongs to a printed Python list, whose tuples are
    // edges and not names.
    let is_row = |line: &&str| !line.trim_end().ends_with([',', ']']);
    if !text.lines().filter(is_row).any(begins_with_two) {
        return text;
    }
    let mut result = String::with_capacity(text.len());
    for line in text.lines() {
        quote_tuples(line, &mut result);
        result.push('\n');
    }
    result
}

fn quote_tuples(line: &str, result: &mut String) {
    let (mut rest, mut is_field_start) = (line.trim_start_matches(' '), true);
    while let Some(character) = rest.chars().next() {
        if is_field_start && character == '(' {
            let Some((tuple, after)) = split_tuple(rest) else {
                break;
            };
            // The CSV reader honours a quote only directly after a separator, so padding is cut.
            let unpadded = result.trim_end_matches(' ');
            if unpadded.ends_with(MARKS) {
                result.truncate(unpadded.len());
            }
            result.extend(["\"", &tuple.replace('"', "\"\""), "\""]);
            (rest, is_field_start) = (after, false);
        } else if character == '"' {
            break;
        } else {
            result.push(character);
            (rest, is_field_start) = (&rest[character.len_utf8()..], separates(character));
        }
    }
    result.push_str(rest);
}

/// Splits `text` into a leading tuple and the rest, if that tuple is a whole field.
fn split_tuple(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0_usize;
    let (last, _) = text
        .strip_prefix('(')
        .and(Some(text))?
        .char_indices()
        .find(|&(_, it)| {
            depth = depth + usize::from(it == '(') - usize::from(it == ')');
            depth == 0
        })?;
    let (tuple, rest) = text.split_at(last + 1);
    rest.chars()
        .next()
        .is_none_or(separates)
        .then_some((tuple, rest))
}
