//! McKay's graph6: one graph a line, as the bits of its adjacency matrix.

use super::text::{data_lines, filled_lines, is_comment};
use crate::graph::Graph;
use crate::world::{World, WorldError, limits};

const HEADER: &str = ">>graph6<<";
/// Each character carries six bits, whose value is the character's distance from this one.
const ZERO: u8 = b'?';
/// The character that announces a longer vertex count.
const WIDER: u8 = b'~';

pub(super) fn recognises(text: &str) -> bool {
    let mut lines = data_lines(text).map(|(_, line)| line);
    let first = lines.next().unwrap_or_default();
    // A title such as `Floor` is a valid graph too, so the next lines must agree.
    first.starts_with(HEADER)
        || (split(first).is_ok_and(|(vertices, _)| vertices > 1)
            && lines.take(2).all(|line| split(line).is_ok()))
}

/// Reads the graph on the line `choice`, or else the first graph.
pub(super) fn read(
    text: &str,
    choice: Option<usize>,
    warnings: &mut Vec<String>,
) -> Result<World, WorldError> {
    let graphs = filled_lines(text)
        .map(|(number, line)| (number, line.strip_prefix(HEADER).unwrap_or(line)))
        .filter(|(_, line)| !line.is_empty() && !is_comment(line));
    let chosen = graphs
        .clone()
        .find(|&(number, _)| choice.is_none_or(|wanted| wanted == number));
    let Some((number, line)) = chosen else {
        let cause = match graphs.last() {
            Some((last, _)) => format!(
                "no graph is on this line: lines count from 1, and the last graph is on line {last}"
            ),
            None => "the file has no graph".to_owned(),
        };
        return Err(WorldError::at(choice.unwrap_or(1), cause));
    };
    let count = graphs.count();
    if choice.is_none() && count > 1 {
        warnings.push(format!(
            "the file has {count} graphs: read the one on line {number}; the option `line` \
             chooses another"
        ));
    }
    decode(line).map_err(|error| error.on_line(number))
}

fn decode(line: &str) -> Result<World, WorldError> {
    let (vertices, matrix) = split(line)?;
    let ones = matrix
        .iter()
        .map(|byte| u64::from((byte - ZERO).count_ones()));
    limits::check_size(0, ones.sum())?;
    let bits = matrix
        .iter()
        .flat_map(|byte| (0..6).rev().map(move |bit| (byte - ZERO) >> bit & 1));
    let pairs = (0..vertices).flat_map(|b| (0..b).map(move |a| (a, b)));
    let edges: Vec<(u32, u32)> = pairs
        .zip(bits)
        .filter_map(|(pair, bit)| (bit == 1).then_some(pair))
        .collect();
    let mut world = World::bare(Graph::from_edges(vertices as usize, &edges));
    // Naming each vertex by its number keeps the file's numbering valid if a part is dropped.
    world.names = (0..vertices).map(|vertex| vertex.to_string()).collect();
    Ok(world)
}

/// Checks a line, and splits it into the number of vertices and the characters of the matrix.
fn split(line: &str) -> Result<(u32, &[u8]), WorldError> {
    if line.starts_with([':', ';', '&', '>']) {
        return Err(WorldError::new(
            "this is sparse6 or digraph6: convert it to graph6",
        ));
    }
    if let Some(odd) = line.chars().find(|c| !('?'..='~').contains(c)) {
        return Err(WorldError::new(format!(
            "{odd:?} is not a graph6 character"
        )));
    }
    let parts = match line.as_bytes() {
        [WIDER, WIDER, rest @ ..] => rest.split_at_checked(6),
        [WIDER, rest @ ..] => rest.split_at_checked(3),
        all => all.split_at_checked(1),
    };
    let (count, matrix) = parts.ok_or_else(|| WorldError::new("the vertex count is cut short"))?;
    let vertices = count
        .iter()
        .fold(0, |sum, byte| sum << 6 | u64::from(byte - ZERO));
    if vertices == 0 {
        return Err(WorldError::new("the graph is empty: it has no vertices"));
    }
    limits::check_size(vertices, 0)?;
    let needed = (vertices * (vertices - 1) / 2).div_ceil(6);
    if needed != matrix.len() as u64 {
        return Err(WorldError::new(format!(
            "{vertices} vertices need {needed} characters after their count, but there are {}",
            matrix.len()
        )));
    }
    Ok((vertices as u32, matrix))
}
