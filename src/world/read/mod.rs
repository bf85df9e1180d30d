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

use std::path::{Path, PathBuf};

use self::format::Format;
use super::{LoadOptions, World, WorldError};
use crate::plane::{Grid, Occupancy};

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

/// A floor cell by cell, as its file has it.
pub(super) fn grid(
    path: &Path,
    options: &LoadOptions,
    warnings: &mut Vec<String>,
) -> Result<Grid<Occupancy>, WorldError> {
    let text = text::read(path, warnings)?;
    match Format::detect(path, &text)? {
        Format::MapServer => map_server::read_grid(&text, path, warnings),
        Format::MovingAi => moving_ai::read_grid(&text, options.cell_size),
        _ => Err(WorldError::new(
            "a laser needs a floor: name a map_server .yaml or a Moving AI .map",
        )),
    }
}

/// The image that the floor at `path` is drawn in, if it has one.
pub(crate) fn floor_image(path: &Path) -> Option<PathBuf> {
    let text = path.is_file().then(|| text::read(path, &mut Vec::new()))?;
    map_server::image_file(&text.ok()?, path)
}

/// A number with its noun, as in `1 edge` and `2 edges`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
