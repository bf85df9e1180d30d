//! Worlds from files.

mod draft;
mod edge_list;
mod largest_part;
mod moving_ai;
mod text;

use std::path::Path;

use super::{LoadOptions, World, WorldError};

pub(super) fn file(
    path: &Path,
    options: &LoadOptions,
    warnings: &mut Vec<String>,
) -> Result<World, WorldError> {
    let text = text::read(path, warnings)?;
    let world = if moving_ai::recognises(&text) {
        moving_ai::read(&text, options.cell_size)?
    } else {
        edge_list::read(&text, warnings)?
    };
    Ok(largest_part::largest_part(world, warnings))
}

/// A number with its noun, as in `1 edge` and `2 edges`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
