//! Edge lists and CSV files: one edge a row, as people and other programs write them.
//!
//! No standard says how such a file looks, so `read` works it out in steps. It strips `comments`,
//! rewrites the notation of `networkx`, detects the `separator`, and skips the `preamble` of title
//! and header. Where a file could mean two things, `ambiguity` refuses it or warns.

mod ambiguity;
mod comments;
mod networkx;
mod preamble;
mod rows;
mod separator;

use self::preamble::Preamble;
use self::rows::{BLANKS, Row, is_numeric, rows};
use super::draft::Draft;
use super::text::filled_lines;
use crate::world::error::excerpt;
use crate::world::{World, WorldError};

pub(super) fn read(source: &str, warnings: &mut Vec<String>) -> Result<World, WorldError> {
    let banner = filled_lines(source).next().map_or("", |(_, line)| line);
    let banner: Vec<&str> = banner.split_whitespace().take(3).collect();
    // KONECT numbers the two sides of a bipartite graph separately.
    let two_sided = banner.starts_with(&["%", "bip"]);
    let text = comments::without_comments(&networkx::without_colons(source))?;
    let mut text = networkx::with_quoted_tuples(text);
    let separator = separator::detect(&text);
    if separator == BLANKS {
        text = rows::with_plain_blanks(&text);
    }
    ambiguity::refuse_adjacency_tables(&text, separator)?;
    ambiguity::refuse_node_table(&text, separator)?;
    let mut preamble = preamble::detect(&text, separator, warnings);
    if banner.first() == Some(&"%%MatrixMarket") {
        // The first row gives the matrix's size.
        preamble.rows = 1;
    }

    let mut draft = Draft::default();
    for row in rows(&text, separator).skip(preamble.rows) {
        let row = row?;
        // Files that were joined end to end repeat their header.
        if preamble.header.as_ref() == Some(&row.fields) {
            continue;
        }
        let added = ends(&row, &preamble, separator).and_then(|[a, b]| {
            let a = draft.vertex(a)?;
            let b = if two_sided {
                draft.vertex(&format!("right:{b}"))?
            } else {
                draft.vertex(b)?
            };
            draft.add_edge(a, b)
        });
        added.map_err(|error| error.on_line(row.line))?;
        draft.weighted += usize::from(row.fields.len() > 2);
    }
    if draft.edges().is_empty() {
        return Err(WorldError::at(
            text.lines().count(),
            "the file has no edges",
        ));
    }
    // This is how KONECT marks a directed graph.
    if banner.starts_with(&["%", "asym"]) {
        draft.directed = draft.edges().len();
    }
    warnings.extend(ambiguity::counts_row_warning(&draft, &text, separator));
    let world = draft.finish(warnings)?;
    comments::refuse_hidden_edges(source, separator, &world.names)?;
    warnings.extend(comments::comment_in_name_warning(&world.names));
    warnings.extend(ambiguity::two_spellings_warning(&world.names));
    Ok(world)
}

/// The names of the two vertices in `row`. A row is refused if they are missing, or if it seems to
/// have been split in the wrong places.
fn ends<'a>(row: &'a Row, preamble: &Preamble, separator: u8) -> Result<[&'a str; 2], WorldError> {
    let refuse = |cause: &str| {
        let found = excerpt(&row.fields.join(&char::from(separator).to_string()));
        Err(WorldError::new(format!("{cause}, found {found}")))
    };
    let Some(pair) = row.pair_at(preamble.ends) else {
        return match separator {
            BLANKS => refuse("expected two vertex names"),
            mark => refuse(&format!(
                "expected two vertex names separated by {:?}",
                char::from(mark)
            )),
        };
    };
    let any = |test: fn(&str) -> bool| pair.into_iter().any(test);
    if any(|name| name.contains(char::is_control)) {
        return refuse("a name must not hold control characters or line breaks");
    }
    if any(|name| name.starts_with(['"', '“']) && name.matches(['"', '“', '”']).count() == 1)
    {
        return refuse("a quote must directly follow the separator, and be closed");
    }
    if any(|name| name.starts_with(['(', '[']) && !name.contains([')', ']'])) {
        return refuse("the separator cuts through brackets: remove them, or quote each name");
    }
    if separator != BLANKS {
        return Ok(pair);
    }
    if any(|name| name.ends_with([',', ';']) || ["-", "--", "->", "<->", "|"].contains(&name)) {
        return refuse("expected two names separated by blanks alone");
    }
    if pair[0].ends_with(':') {
        return refuse("this looks like an adjacency list: write one edge a row");
    }
    // Between blanks, a third word may be the rest of a name. It is taken for a further column only
    // if the header has as many columns, the names are integers, or the word is numeric.
    let mut extras = row.fields[2..]
        .iter()
        .take_while(|field| !field.starts_with('#'));
    let announced = preamble
        .header
        .as_ref()
        .is_some_and(|header| header.len() == row.fields.len());
    if !announced && !row.has_integer_ends() && !extras.all(|field| is_numeric(field)) {
        return refuse(
            "cannot tell where the two names end: quote names that hold spaces, or separate the \
             columns with commas",
        );
    }
    Ok(pair)
}
