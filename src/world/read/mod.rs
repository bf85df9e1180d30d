//! Worlds from files.
//!
//! A reader turns text into a `World` that may still fall into parts. To add one, give it a
//! `Format` in `format.rs` and an arm in `file`.

mod annotated;
mod draft;
mod edge_list;
mod format;
mod graph6;
mod graphml;
mod json;
mod largest_part;
mod map_server;
mod moving_ai;
mod text;

use std::path::Path;

use self::format::Format;
use super::{LoadOptions, World, WorldError};

pub(super) fn file(
    path: &Path,
    options: &LoadOptions,
    warnings: &mut Vec<String>,
) -> Result<World, WorldError> {
    let text = text::read(path, warnings)?;
    let format = Format::detect(path, &text)?;
    if options.line.is_some() && format != Format::Graph6 {
        warnings.push("the choice of a line was ignored: it is for graph6 files".to_owned());
    }
    let world = match format {
        Format::EdgeList => edge_list::read(&text, warnings),
        Format::Graph6 => graph6::read(&text, options.line, warnings),
        Format::GraphMl => graphml::read(&text, warnings),
        Format::Json => json::read(&text, warnings),
        Format::MapServer => map_server::read(&text, path, options.cell_size, warnings),
        Format::MovingAi => moving_ai::read(&text, options.cell_size),
    }?;
    drop(text);
    Ok(largest_part::largest_part(world, warnings))
}

/// A number with its noun, as in `1 edge` and `2 edges`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
