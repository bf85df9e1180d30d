//! Telling the title and the header row from the edges below them.

use super::rows::{BLANKS, Row, is_integer, is_numeric, rows, separates};
use crate::world::error::excerpt;

/// The most rows that a title and a header may take together.
const MAX_ROWS: usize = 10;
/// Words that begin or end the names of the two columns, as in `FromNodeId` and `id_target`.
const COLUMN_WORDS: [[&str; 2]; 9] = [
    ["source", "target"],
    ["source", "dest"],
    ["source", "destination"],
    ["origin", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["start", "end"],
    ["parent", "child"],
];
/// Words that name both columns with different suffixes, as in `node_1` and `node_2`.
const VERTEX_WORDS: [&str; 3] = ["node", "vertex", "id"];

/// Names of a first column that describes the edge, and is not one of its ends.
const EDGE_WORDS: [&str; 9] = [
    "id",
    "edge",
    "edgeid",
    "index",
    "key",
    "no",
    "time",
    "timestamp",
    "date",
];

/// What stands above the edges.
pub(super) struct Preamble {
    /// The number of rows above the first edge.
    pub(super) rows: usize,
    /// The fields of the header row, if there is one.
    pub(super) header: Option<Vec<String>>,
    /// The columns that hold an edge's ends.
    pub(super) ends: [usize; 2],
}

/// Finds the title and the header above the edges. The main evidence is whether a row's words recur
/// as vertices in other rows: those of an edge usually do, and those of a title do not.
pub(super) fn detect(text: &str, separator: u8, warnings: &mut Vec<String>) -> Preamble {
    let all = || rows(text, separator).flatten();
    let head: Vec<Row> = all().take(MAX_ROWS + 1).collect();
    let recurs = |row: &Row, name: &str| {
        all().any(|other| {
            other.fields != row.fields && other.fields.iter().take(2).any(|f| f == name)
        })
    };
    let mut preamble = Preamble {
        rows: 0,
        header: None,
        ends: [0, 1],
    };
    let candidates = || {
        head.iter()
            .take(MAX_ROWS)
            .take_while(|row| !row.has_integer_ends())
            .enumerate()
    };
    // A header with well-known column names settles the matter: every row above it is a title.
    for (index, row) in candidates() {
        if let Some(ends) = named_columns(row)
            && !ends.iter().any(|&column| recurs(row, &row.fields[column]))
        {
            return Preamble {
                rows: index + 1,
                header: Some(row.fields.clone()),
                ends,
            };
        }
        if row
            .pair()
            .is_some_and(|pair| pair.iter().all(|name| recurs(row, name)))
        {
            break;
        }
    }
    // Without such a header, leading rows are skipped while they look unlike the rows below. An arm
    // that ends in `break` has found the first edge, and any other arm skips the row.
    for (index, row) in candidates() {
        let below = &head[index + 1..];
        let Some(last) = below.last() else { break };
        let is_wordy = |row: &Row| row.fields.iter().skip(2).any(|field| !is_numeric(field));
        let integers_below = below.iter().rev().take(2).all(Row::has_integer_ends);
        match row.pair() {
            // A table written with its row numbers has no name for their column.
            None if row.fields.len() > 2 && row.fields[0].is_empty() && have_row_numbers(below) => {
                preamble.ends = [1, 2]
            }
            None if row.fields.len() == 1 && is_stray_edge(&row.fields[0]) => break,
            None if row.fields.len() == 1 && !recurs(row, &row.fields[0]) => {}
            Some(_)
                if is_wordy(row) && separator == BLANKS && !is_wordy(last) && integers_below => {}
            Some(pair) if pair.iter().any(|name| recurs(row, name)) => {
                if pair.iter().filter(|name| is_integer(name)).count() == 1
                    && all().skip(index + 1).all(|row| row.has_integer_ends())
                {
                    warnings.push(format!(
                        "line {} was read as an edge, though no other names a vertex with a word; \
                         if it is a title, put # before it",
                        row.line
                    ));
                }
                break;
            }
            Some(_) if integers_below || (is_wordy(row) && !is_wordy(last)) => {}
            Some(pair) if pair.iter().any(|word| word.ends_with([',', ':'])) => {}
            _ => break,
        }
        let columns = match preamble.ends {
            [a, b] if row.fields.len() > 2 && row.fields.len() == last.fields.len() => format!(
                "; columns {} and {} were read as the ends, since none are named source and target",
                a + 1,
                b + 1
            ),
            _ => String::new(),
        };
        warnings.push(format!(
            "line {} was taken for a title or header: {}{columns}",
            row.line,
            excerpt(&row.fields.join(" "))
        ));
        preamble.rows = index + 1;
    }
    preamble
}

/// The fields of a header in lower case, with only their letters and digits.
pub(super) fn column_names(row: &Row) -> Vec<String> {
    let simplify = |field: &String| {
        let letters = field.chars().filter(|c| c.is_alphanumeric());
        letters.flat_map(char::to_lowercase).collect::<String>()
    };
    row.fields.iter().map(simplify).collect()
}

/// The columns of an edge's ends, if `row` gives them well-known names.
pub(super) fn named_columns(row: &Row) -> Option<[usize; 2]> {
    let names = column_names(row);
    let is_filler =
        |rest: &str| ["", "id", "node", "nodeid", "nid", "vertex", "name"].contains(&rest);
    let column = |word: &str| {
        names.iter().position(|name| {
            name.strip_prefix(word).is_some_and(is_filler)
                || name.strip_suffix(word).is_some_and(is_filler)
        })
    };
    let directed = COLUMN_WORDS
        .iter()
        .find_map(|[a, b]| Some([column(a)?, column(b)?]));
    // `node1,node2` could be an edge, so such names count only outside the first two columns.
    directed
        .or_else(|| {
            let numbered =
                |word| Some([column(&format!("{word}1"))?, column(&format!("{word}2"))?]);
            VERTEX_WORDS
                .iter()
                .find_map(numbered)
                .filter(|&ends| ends != [0, 1])
        })
        // A pair such as `from_room,to_room` counts after a first column such as `id` or `time`.
        .or_else(|| {
            let [first, a, b, ..] = names.as_slice() else {
                return None;
            };
            let mut pairs = COLUMN_WORDS.iter().chain(&[["u", "v"], ["a", "b"]]);
            let alike = pairs.any(|[x, y]| {
                [
                    (a.strip_prefix(x), b.strip_prefix(y)),
                    (a.strip_suffix(x), b.strip_suffix(y)),
                ]
                .iter()
                .any(|(one, other)| one.is_some() && one == other)
            });
            (alike && EDGE_WORDS.contains(&first.as_str())).then_some([1, 2])
        })
}

/// Whether `text` is several numbers with a separator other than the file's. Such a row is a
/// mistyped edge, and must not be skipped as a title.
fn is_stray_edge(text: &str) -> bool {
    let words: Vec<&str> = text.split(separates).collect();
    words.len() > 1 && words.into_iter().all(is_numeric)
}

/// Whether the first column counts the rows, from 0 or from 1.
fn have_row_numbers(rows: &[Row]) -> bool {
    let counts_from = |first: usize| {
        rows.iter()
            .zip(first..)
            .all(|(row, number)| row.fields[0].parse() == Ok(number))
    };
    counts_from(0) || counts_from(1)
}
