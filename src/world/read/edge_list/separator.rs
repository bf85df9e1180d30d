//! Finding out what separates the columns.

use super::preamble::named_columns;
use super::rows::{BLANKS, MARKS, Row, is_numeric, rows, separates, with_plain_blanks};

const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;

/// The separator of `text`, whose comments must already be stripped. Each of the `MARKS` is tried
/// on a sample of the rows, and `BLANKS` is the answer if none fits.
pub(super) fn detect(text: &str) -> u8 {
    let lines = text
        .split_inclusive('\n')
        .filter(|line| !line.trim().is_empty());
    let mut sample: String = lines.take(SAMPLE_LINES).map(without_quoted_marks).collect();
    let end = (0..=SAMPLE_BYTES).rfind(|&end| sample.is_char_boundary(end));
    sample.truncate(end.unwrap_or(0));
    let split = |text: &str, separator| rows(text, separator).flatten().collect::<Vec<Row>>();
    let by_blanks = split(&with_plain_blanks(&sample), BLANKS);
    let candidates = MARKS.into_iter().map(|mark| mark as u8).filter_map(|mark| {
        let by_mark = split(&sample, mark);
        let mut names = by_mark.iter().filter_map(Row::pair).flatten();
        let in_columns =
            names.any(|name| name.contains(' ')) && only_inside_columns(&by_blanks, mark);
        let mixed = mark == b'\t' && mixes_tabs_and_spaces(&by_mark, &by_blanks);
        let fits = splits_most(&by_mark) && !in_columns && !mixed;
        // A title or header may hold any mark, so a mark that also splits the last row ranks first.
        // Next comes one that reveals a header, and then one that does not follow other columns.
        let splits_last = by_mark.last().is_some_and(is_split);
        let has_header = by_mark
            .iter()
            .take(2)
            .any(|row| named_columns(row).is_some());
        fits.then(|| {
            (
                mark,
                (!splits_last, !has_header, follows_other_columns(&by_mark)),
            )
        })
    });
    let best = candidates.min_by_key(|&(_, doubts)| doubts);
    best.map_or(BLANKS, |(mark, _)| mark)
}

/// `line` with each mark between quotes replaced by a letter, since it separates nothing there.
fn without_quoted_marks(line: &str) -> String {
    let parts: Vec<&str> = line.split('"').collect();
    let mask = |(index, part): (usize, &&str)| {
        let is_quoted = index % 2 == 1 && index + 1 < parts.len();
        // A quote within a field, as in `5" pipe`, opens nothing.
        let opens = || parts[index - 1].chars().next_back().is_none_or(separates);
        if is_quoted && opens() {
            part.replace(MARKS, "x")
        } else {
            (*part).to_owned()
        }
    };
    parts
        .iter()
        .enumerate()
        .map(mask)
        .collect::<Vec<_>>()
        .join("\"")
}

/// Whether another mark has already made the two columns of names before the mark that split `rows`
/// appears. In `a,b,door;wide` the `;` is only part of a later column.
fn follows_other_columns(rows: &[Row]) -> bool {
    MARKS.into_iter().any(|other| {
        let count = |field: &String| field.matches(other).count();
        let mut split = rows.iter().filter(|row| is_split(row));
        split.all(|row| count(&row.fields[0]) >= 2 && count(&row.fields[1]) < count(&row.fields[0]))
    })
}

fn is_split(row: &Row) -> bool {
    row.fields.len() > 1
}

/// Whether the mark that split `rows` splits at least half of them below a short title. A mark that
/// only pads another, like a tab after each comma, does not count.
fn splits_most(rows: &[Row]) -> bool {
    let title = rows.iter().take_while(|row| !is_split(row)).count();
    let split = rows.iter().filter(|row| is_split(row)).count();
    let pads = rows.iter().all(|row| row.fields[0].ends_with([',', ';']));
    split > 0 && 2 * split >= rows.len() - title && title <= split + 1 && !pads
}

/// Whether the file uses both tabs and spaces as separators. Some edges then have no tab between
/// their names, and splitting at blanks gives the other edges the same names as splitting at tabs.
fn mixes_tabs_and_spaces(by_tabs: &[Row], by_blanks: &[Row]) -> bool {
    let both = || by_tabs.iter().zip(by_blanks);
    let is_edge = |row: &Row| is_split(row) && row.fields[2..].iter().all(|f| is_numeric(f));
    // Above the first tab, a row whose words never come back is a title.
    let first_tab = by_tabs
        .iter()
        .find(|row| is_split(row))
        .map_or(0, |row| row.line);
    let is_title = |row: &Row| {
        let mut names = by_tabs.iter().filter_map(Row::pair).flatten();
        row.line < first_tab
            && !row.has_integer_ends()
            && !names.any(|name| row.fields[..2].iter().any(|word| word == name))
    };
    both().any(|(tabs, blanks)| tabs.pair().is_none() && is_edge(blanks) && !is_title(blanks))
        && both().all(|(tabs, blanks)| tabs.pair().is_none() || tabs.pair() == blanks.pair())
}

/// Whether `mark` occurs only inside numbers, and blanks are the true separator. Examples are the
/// cells in `0,0 0,1` and the decimal comma in `a b 0,5`.
fn only_inside_columns(by_blanks: &[Row], mark: u8) -> bool {
    let is_number = |field: &str| is_numeric(field) && field.trim_matches(',') == field;
    // The first rows may be a title and a header.
    let body = &by_blanks[(by_blanks.len() / 2).min(2)..];
    body.iter().all(|row| match row.fields.as_slice() {
        [a, b, rest @ ..] if rest.iter().all(|field| is_number(field)) => {
            let decimal_commas =
                mark == b',' && !rest.is_empty() && !a.contains(',') && !b.contains(',');
            decimal_commas || (is_number(a) && is_number(b))
        }
        _ => false,
    })
}
