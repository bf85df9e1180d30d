//! Splitting an edge list into rows and fields.

use unicode_normalization::UnicodeNormalization;

use crate::world::WorldError;
use crate::world::limits::MAX_ROW_BYTES;

/// The separator that stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

/// The *marks*: the separators other than blanks, the most reliable first. A comma is often part of
/// a name or a number, and a tab hardly ever.
pub(super) const MARKS: [char; 4] = ['\t', ';', '|', ','];

/// Whether `character` is a space or a mark.
pub(super) fn separates(character: char) -> bool {
    character == ' ' || MARKS.contains(&character)
}

/// A row that is not empty.
pub(super) struct Row {
    pub(super) line: usize,
    /// The fields, trimmed and unquoted. Empty fields at the end of the row are dropped.
    pub(super) fields: Vec<String>,
}

impl Row {
    /// The first two fields, if both are filled.
    pub(super) fn pair(&self) -> Option<[&str; 2]> {
        self.pair_at([0, 1])
    }

    pub(super) fn pair_at(&self, columns: [usize; 2]) -> Option<[&str; 2]> {
        let [a, b] = columns.map(|column| self.fields.get(column).filter(|f| !f.is_empty()));
        Some([a?, b?])
    }

    /// Whether the first two fields are integers, as in an edge between numbered vertices.
    pub(super) fn has_integer_ends(&self) -> bool {
        self.pair()
            .is_some_and(|pair| pair.into_iter().all(is_integer))
    }
}

pub(super) fn is_integer(field: &str) -> bool {
    let digits = field.strip_prefix('-').unwrap_or(field);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `field` is a number, date or time in any common spelling, or marks a missing one.
pub(super) fn is_numeric(field: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let spelled =
        field.contains(is_digit) && field.chars().all(|c| is_digit(c) || "+-−.,:/%".contains(c));
    spelled || field.parse::<f64>().is_ok() || ["NA", "N/A", "None", "null", "-"].contains(&field)
}

pub(super) fn too_long(line: usize) -> WorldError {
    WorldError::at(
        line,
        format!("the row is too long: the limit is {MAX_ROW_BYTES} bytes"),
    )
}

/// `text` with all white space but line breaks turned into spaces. `rows` needs this for the
/// separator `BLANKS`, because the CSV reader splits at a single byte.
pub(super) fn with_plain_blanks(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() && c != '\n', " ")
}

/// The rows of `text` that are not empty. `text` must end with a line break.
pub(super) fn rows(text: &str, separator: u8) -> impl Iterator<Item = Result<Row, WorldError>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    std::iter::from_fn(move || {
        let start = reader.position().clone();
        let outcome = reader.read_record(&mut record);
        // The reader counts the blank lines before a record as part of it.
        let raw = text.get(start.byte() as usize..reader.position().byte() as usize)?;
        let line = start.line() as usize + raw.bytes().take_while(|&byte| byte == b'\n').count();
        let spans_lines = record.as_slice().contains('\n');
        match outcome {
            Ok(false) => None,
            Ok(true) if spans_lines && raw.matches('"').count() % 2 == 1 => {
                Some(Err(WorldError::at(line, "a quote is never closed")))
            }
            Ok(true) if spans_lines && raw.len() > MAX_ROW_BYTES => Some(Err(too_long(line))),
            Ok(true) => Some(Ok(Row {
                line,
                fields: fields(&record, separator),
            })),
            Err(error) => Some(Err(WorldError::at(line, error))),
        }
    })
    .filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
}

fn fields(record: &csv::StringRecord, separator: u8) -> Vec<String> {
    let mut fields: Vec<String> = record
        .iter()
        .map(unquoted)
        .filter(|field| separator != BLANKS || !field.is_empty())
        .map(normalised)
        .collect();
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

/// Strips what the CSV reader leaves on a field: padding, double quotes that follow a space, and
/// single or typographic quotes.
fn unquoted(field: &str) -> &str {
    let field =
        field.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    [('"', '"'), ('\'', '\''), ('“', '”')]
        .into_iter()
        .find_map(|(open, close)| field.strip_prefix(open)?.strip_suffix(close))
        .unwrap_or(field)
}

/// Gives names that look the same one spelling, with plain spaces and composed accents (NFC).
fn normalised(field: &str) -> String {
    if field.is_ascii() {
        return field.to_owned();
    }
    let spaced = field.replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ");
    spaced.nfc().collect()
}
