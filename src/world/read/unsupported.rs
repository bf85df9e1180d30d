//! Formats that have no reader, but whose lines could pass for an edge list. Each is refused by
//! name, with advice on converting it.

use rustc_hash::FxHashSet;

use super::text::{data_lines, filled_lines, is_comment};
use crate::world::WorldError;

const USE_ANOTHER: &str = "use an edge list, GraphML or JSON";

/// Refuses `text` if it is in a known format that has no reader. `extension` is in lower case.
pub(super) fn refuse(extension: &str, text: &str) -> Result<(), WorldError> {
    let mut lines = data_lines(text);
    let first = lines.clone().next().unwrap_or((1, ""));
    // DIMACS begins its comment lines with `c`, so those are skipped too.
    let first_data = lines.find(|(_, line)| line.split(' ').next() != Some("c"));
    let (number, line) = first_data.unwrap_or(first);
    let words = line.split_whitespace().take(4).map(str::to_lowercase);
    let words: Vec<String> = words.collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let (name, remedy) = match (extension, words.as_slice()) {
        ("dot" | "gv", _) => ("DOT", USE_ANOTHER),
        (_, ["graph" | "digraph" | "strict", ..]) if line.contains('{') => ("DOT", USE_ANOTHER),
        ("gml", _) | (_, ["graph", "["]) => ("GML", USE_ANOTHER),
        ("adjlist", _) => ("adjacency list", USE_ANOTHER),
        ("ron", _) => (
            "RMF site",
            "export the navigation graph with the site editor",
        ),
        ("tgf", _) => ("TGF", USE_ANOTHER),
        (_, ["*vertices" | "*network", ..]) => ("Pajek", USE_ANOTHER),
        ("col" | "dimacs", _) | (_, ["p", "edge" | "sp" | "tw", _, _]) => ("DIMACS", USE_ANOTHER),
        _ if is_ucinet(text) => (
            "UCINET DL",
            "open it in Gephi and export GraphML, or write one edge a row",
        ),
        _ if extension == "metis" || is_metis(text) => (
            "METIS",
            "line N + 1 lists the neighbours of vertex N, so write one edge a row",
        ),
        _ if extension == "g2o" || is_pose_graph_row(line) => (
            "g2o and TORO pose graph",
            "make an edge list of the two ids on each EDGE line, as with \
             awk '/^EDGE/ {print $2, $3}'",
        ),
        (_, ["node:"]) if text.contains("waypoint:") => (
            "old LCAS .tmap",
            "convert it to tmap2 with the scripts of topological_utils",
        ),
        _ => return Ok(()),
    };
    let cause = format!("{name} files cannot be read: {remedy}");
    Err(WorldError::at(number, cause))
}

/// Whether `text` is UCINET DL. It begins with `DL`, and either a setting such as `n=5` follows on
/// the same line or the next, or a later line is `data:`.
fn is_ucinet(text: &str) -> bool {
    let lines = data_lines(text);
    let head = lines.take(2).map(|(_, line)| line.to_lowercase());
    let head: String = head.collect::<String>().replace([' ', '\t', ','], "");
    let settings = ["n=", "nr=", "nc=", "nm=", "format="];
    let rest = head.strip_prefix("dl");
    rest.is_some_and(|rest| settings.iter().any(|setting| rest.starts_with(setting)))
        || head.starts_with("dl")
            && filled_lines(text).any(|(_, it)| it.eq_ignore_ascii_case("data:"))
}

/// Whether `line` is a row of g2o or TORO: a tag such as `VERTEX_SE2` or `EDGE3`, a numeric id, and
/// further fields.
fn is_pose_graph_row(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(5).collect();
    let [tag, id, _, _, ..] = words[..] else {
        return false;
    };
    let mut kinds = ["VERTEX_", "EDGE_", "PARAMS_"].into_iter();
    let kind = kinds.find_map(|start| tag.strip_prefix(start));
    let is_g2o = kind.is_some_and(|kind| kind.len() > 1 && kind.starts_with(char::is_uppercase));
    let is_toro = ["VERTEX2", "VERTEX3", "EDGE2", "EDGE3"].contains(&tag) && words.len() == 5;
    (is_g2o || is_toro) && id.parse::<u64>().is_ok()
}

/// Whether `text` is METIS: a header with the numbers of vertices and edges, and then a row of
/// neighbours for each vertex. The rows must list every edge from both of its ends, which an edge
/// list is unlikely to do by chance.
fn is_metis(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !is_comment(line.trim_start()));
    let header = lines.find(|line| !line.trim().is_empty()).and_then(numbers);
    let Some([vertices, edges, options @ ..]) = header.as_deref() else {
        return false;
    };
    // The digits of the header's third number say whether each row has a vertex size, vertex
    // weights and edge weights.
    let [has_size, has_weights, has_edge_weights] =
        [100, 10, 1].map(|digit| options.first().map_or(0, |flags| flags / digit % 2));
    let skipped = has_size.saturating_add(has_weights * options.get(1).unwrap_or(&1));
    let filled = lines.clone().filter(|line| !line.trim().is_empty()).count();
    if filled > *vertices || options.len() > 2 {
        return false;
    }
    let mut arcs = FxHashSet::default();
    for (vertex, line) in (1..).zip(lines) {
        let Some(row) = numbers(line) else {
            return false;
        };
        for &neighbor in row.iter().skip(skipped).step_by(1 + has_edge_weights) {
            if neighbor == vertex || !(1..=*vertices).contains(&neighbor) {
                return false;
            }
            arcs.insert((vertex, neighbor));
        }
    }
    let is_symmetric = arcs.iter().all(|&(a, b)| arcs.contains(&(b, a)));
    is_symmetric && *edges > 0 && (arcs.len() / 2 == *edges || arcs.len() == *edges)
}

fn numbers(line: &str) -> Option<Vec<usize>> {
    line.split_whitespace().map(|it| it.parse().ok()).collect()
}
