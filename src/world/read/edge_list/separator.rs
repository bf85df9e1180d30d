//! Finding out what separates the columns.

use super::rows::{BLANKS, Row, is_numeric, rows, with_plain_blanks};

/// In order of trust: a comma is often part of a name or a number, and a tab hardly ever.
const MARKS: [u8; 4] = [b'\t', b';', b'|', b','];
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;

/// The separator of `text`, which has no comments.
pub(super) fn detect(text: &str) -> u8 {
    let lines = text
        .split_inclusive('\n')
        .filter(|line| !line.trim().is_empty());
    let mut sample: String = lines.take(SAMPLE_LINES).collect();
    let end = (0..=SAMPLE_BYTES).rfind(|&end| sample.is_char_boundary(end));
    sample.truncate(end.unwrap_or(0));
    let split = |text: &str, separator| rows(text, separator).flatten().collect::<Vec<Row>>();
    let by_blanks = split(&with_plain_blanks(&sample), BLANKS);
    let candidates = MARKS.into_iter().rev().filter_map(|mark| {
        let by_mark = split(&sample, mark);
        let score = score(&by_mark, mark)?;
        (!blanks_fit_better(&by_mark, &by_blanks, mark)).then_some((mark, score))
    });
    let best = candidates.max_by_key(|&(_, score)| score);
    best.map_or(BLANKS, |(mark, _)| mark)
}

/// How well `mark` splits the rows below any title, if it splits most of them.
fn score(rows: &[Row], mark: u8) -> Option<usize> {
    let splits = |row: &&Row| row.fields.len() > 1;
    let title = rows.iter().take_while(|row| !splits(row)).count();
    let (split, body) = (rows.iter().filter(splits).count(), rows.len() - title);
    // A title may hold a mark too, so a mark that splits nothing else has to be the whole file's.
    let plausible = split > 0 && 2 * split > body && title <= split + 2;
    // Padding a mark with tabs does not make the tab the separator.
    let padded = mark == b'\t' && rows.iter().all(|row| row.fields[0].ends_with([',', ';']));
    // The last row decides among marks, since a title or header may hold any of them.
    (plausible && !padded).then(|| usize::from(rows.last().is_some_and(|row| splits(&row))))
}

/// Whether the mark only occurs inside columns that blanks separate.
fn blanks_fit_better(by_mark: &[Row], by_blanks: &[Row], mark: u8) -> bool {
    let names = || by_mark.iter().filter_map(Row::pair).flatten();
    if !names().any(|name| name.contains(' ')) {
        // Some lines have tabs and others spaces.
        let mut body = by_mark.iter().skip_while(|row| row.pair().is_none());
        return mark == b'\t' && body.any(|row| row.fields.len() == 1);
    }
    // As in `1 2<tab>0.5`, `0,0 0,1` and `a b 0,5`. The first rows may be a title and a header.
    let is_number =
        |field: &str| is_numeric(field) && !field.ends_with(',') && !field.starts_with(',');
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
