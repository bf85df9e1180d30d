//! Worlds from files.
//!
//! A reader turns text into a `World` that may still fall into parts. To add one, give it a
//! `Format` in `format.rs` and an arm in `file`.

mod annotated;
mod degrees;
mod draft;
mod edge_list;
mod foreign;
mod format;
mod graph6;
mod graphml;
mod json;
mod map_server;
mod moving_ai;
mod part;
mod text;
mod yaml;

use std::path::{Path, PathBuf};

use self::format::Format;
use self::yaml::Yaml;
use super::limits::MAX_FLOOR_YAML_BYTES;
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
    let start = options.start.as_deref();
    let world = match format {
        Format::EdgeList => edge_list::read(&text, warnings),
        Format::Graph6 => graph6::read(&text, options.line, warnings),
        Format::GraphMl => graphml::read(&text, warnings),
        Format::Json => json::read(&text, warnings),
        Format::MovingAi => moving_ai::read(&text, options.cell_size),
        Format::Yaml => match yaml::parse(&text)? {
            Yaml::Graph(document) => yaml::read_graph(document.root(), warnings),
            Yaml::Floor(document) => {
                let floor = map_server::Floor::open(document.root(), &text, path, warnings)?;
                return floor.world(options.cell_size, start, warnings);
            }
        },
    }?;
    drop(text);
    let mut world = part::one_part(world, start, warnings);
    if world.positions.iter().any(|position| position[0].is_nan()) {
        world.positions = Vec::new();
    }
    Ok(world)
}

/// A floor cell by cell, as its file has it.
pub(super) fn grid(
    path: &Path,
    options: &LoadOptions,
    warnings: &mut Vec<String>,
) -> Result<Grid<Occupancy>, WorldError> {
    let text = text::read(path, warnings)?;
    let format = Format::detect(path, &text)?;
    if format == Format::MovingAi {
        return moving_ai::read_grid(&text, options.cell_size);
    }
    if format == Format::Yaml
        && let Yaml::Floor(document) = yaml::parse(&text)?
    {
        let floor = map_server::Floor::open(document.root(), &text, path, warnings)?;
        return Ok(floor.grid(options.start.as_deref(), warnings));
    }
    Err(WorldError::new(
        "a laser needs a floor: name a map_server .yaml or a Moving AI .map",
    ))
}

/// The image that the floor at `path` is drawn in, if it has one.
pub(crate) fn floor_image(path: &Path) -> Option<PathBuf> {
    let text = path.is_file().then(|| text::read(path, &mut Vec::new()))?;
    let text = text
        .ok()
        .filter(|text| text.len() <= MAX_FLOOR_YAML_BYTES)?;
    match yaml::parse(&text).ok()? {
        Yaml::Floor(document) => map_server::image_file(document.root(), path),
        Yaml::Graph(_) => None,
    }
}

/// A number with its noun, as in `1 edge` and `2 edges`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
