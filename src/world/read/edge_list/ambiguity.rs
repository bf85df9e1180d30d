//! Signs that a table which parses as an edge list was meant as something else.

use rustc_hash::FxHashSet;

use super::preamble::{column_names, named_columns};
use super::rows::{Row, is_integer, is_numeric, rows};
use crate::world::WorldError;
use crate::world::read::draft::Draft;

const SAMPLE_ROWS: usize = 1000;
const UNEVEN_ROWS: &str = "the rows differ in length as in an adjacency list: write one edge a row";

/// Refuses adjacency lists and matrices, whose further columns would pass for weights.
///
/// An adjacency list shows itself by rows of integers in three or more lengths, if one of those
/// rows is longer than four fields or no vertex begins two rows.
pub(super) fn refuse_adjacency_tables(text: &str, separator: u8) -> Result<(), WorldError> {
    let mut sample = rows(text, separator).flatten().take(SAMPLE_ROWS).peekable();
    let first_line = sample.peek().map_or(1, |row| row.line);
    let (mut widths, mut count, mut matrix_like) = (FxHashSet::default(), 0, true);
    let (mut firsts, mut has_repeat) = (FxHashSet::default(), false);
    for row in sample {
        has_repeat |= !firsts.insert(row.fields[0].clone());
        if row.fields.len() > 1 && row.fields.iter().all(|field| is_integer(field)) {
            widths.insert(row.fields.len());
        }
        if widths.len() > 2 && widths.iter().any(|&width| width > 4) {
            return Err(WorldError::at(row.line, UNEVEN_ROWS));
        }
        matrix_like &= is_matrix_row(&row, count);
        count += 1;
    }
    if widths.len() > 2 && !has_repeat {
        return Err(WorldError::at(first_line, UNEVEN_ROWS));
    }
    let width = rows(text, separator)
        .flatten()
        .next()
        .map_or(0, |row| row.fields.len());
    if matrix_like && count > 2 && (width == count || width > SAMPLE_ROWS) {
        let cause = "this looks like an adjacency matrix: write one edge a row";
        return Err(WorldError::at(first_line, cause));
    }
    Ok(())
}

/// Refuses a table with a row for each node, as Gephi exports beside its table of edges.
pub(super) fn refuse_node_table(text: &str, separator: u8) -> Result<(), WorldError> {
    const IDS: [&str; 5] = ["id", "nodeid", "node", "name", "label"];
    const ATTRIBUTES: [&str; 10] = [
        "id",
        "label",
        "name",
        "timeset",
        "x",
        "y",
        "lat",
        "lon",
        "latitude",
        "longitude",
    ];
    let mut all = rows(text, separator).flatten();
    let Some(header) = all.next() else {
        return Ok(());
    };
    let names = column_names(&header);
    // A table written with its row numbers has no name for their column.
    let mut named = names
        .iter()
        .map(String::as_str)
        .skip_while(|name| name.is_empty());
    let is_node_header = named
        .next()
        .zip(named.next())
        .is_some_and(|(first, second)| {
            first != second && IDS.contains(&first) && ATTRIBUTES.contains(&second)
        });
    let is_vertex = |name: &String| header.fields.iter().take(2).any(|word| word == name);
    if !is_node_header
        || named_columns(&header).is_some()
        || all.any(|row| row.fields != header.fields && row.fields.iter().take(2).any(is_vertex))
    {
        return Ok(());
    }
    let cause = "this is a table of nodes, such as Gephi exports, and it holds no edges: name the \
                 table of edges, which has the columns Source and Target";
    Err(WorldError::at(header.line, cause))
}

/// Whether `row` could be row `index` of an adjacency matrix. Such a matrix has zeros on its
/// diagonal, and may have names in its first row and column.
fn is_matrix_row(row: &Row, index: usize) -> bool {
    let diagonal = row.fields.get(index).map(String::as_str);
    let is_zero = diagonal.is_some_and(|field| field.parse() == Ok(0.0));
    let is_corner = index == 0 && diagonal == Some("");
    is_corner || (is_zero && row.fields[1..].iter().all(|field| is_numeric(field)))
}

/// Warns if the first row equals the numbers of vertices and edges below it. Some formats begin
/// with those counts, but the row could also be an edge.
pub(super) fn counts_row_warning(draft: &Draft, text: &str, separator: u8) -> Option<String> {
    let first = rows(text, separator).next()?.ok()?;
    let [vertices, edges] = first.pair()?.map(|field| field.parse::<usize>().ok());
    let below = draft
        .edges()
        .get(1..)
        .filter(|below| Some(below.len()) == edges)?;
    let ends: FxHashSet<u32> = below.iter().flat_map(|&(a, b)| [a, b]).collect();
    (Some(ends.len()) == vertices).then(|| {
        format!(
            "line {} was read as an edge, but it equals the counts of vertices and edges; \
             if that is what it is, put # before it",
            first.line
        )
    })
}

/// Warns where a spreadsheet may have written one vertex both as `7` and as `7.0`.
pub(super) fn two_spellings_warning(names: &[String]) -> Option<String> {
    let whole: FxHashSet<&str> = names
        .iter()
        .filter_map(|name| name.strip_suffix(".0"))
        .collect();
    let name = names
        .iter()
        .find(|name| is_integer(name) && whole.contains(name.as_str()))?;
    Some(format!(
        "`{name}` and `{name}.0` were read as two different vertices"
    ))
}
