//! Reading a world from a file.
//!
//! # From a file to a `World`
//!
//! `read_world` takes four steps:
//!
//! 1. `text::read` decodes the file into a string whose lines end in `\n`.
//! 2. `Format::detect` chooses a reader by the content, or failing that by the extension. Any other
//!    file is an edge list, unless `unsupported` knows its format and refuses it. JSON and YAML
//!    each carry several formats, which `json::read` and `yaml::parse` tell apart by their keys.
//! 3. The reader builds a `World`, which may still be disconnected.
//! 4. `part::one_part` keeps one connected part.
//!
//! # What a reader fills
//!
//! - A `Draft` takes vertex names and edges just as the file lists them, and enforces the size
//!   limits. Its `finish` makes a simple graph, and warns of the self-loops, repeats, directions
//!   and weights that were dropped. Fill a `Draft` if the format has nothing but edges, as
//!   `edge_list` does.
//! - An `AnnotatedGraph` wraps a `Draft`, and adds positions, labels, landmarks and ports. It
//!   refuses a repeated id and an edge to an undeclared vertex. Fill one if the format declares its
//!   vertices, as most do. End with its `finish`, to which any file but a saved map gives
//!   `Header::default()`. `yaml/tmap.rs` is a short, whole example.
//! - With either, set the draft's `Listing` if the format lists a two-way edge twice. The `Listing`
//!   only decides which edges the warning about dropped directions counts.
//!
//! Floors and graph6 cannot hold self-loops or repeats, so their readers build the graph directly.
//!
//! # Errors and warnings
//!
//! `Draft` and `AnnotatedGraph` do not know where in the file the reader is. The reader adds the
//! line to their errors with `WorldError::on_line`, and makes its own errors with `WorldError::at`.
//! In JSON, `stream::for_each` adds the line. Whatever a reader drops or assumes goes into
//! `warnings`, once for each kind. `load` puts the file's name before every message.
//!
//! # Adding a format
//!
//! Give the reader a variant of `Format`, an extension in `Format::detect`, a test of the content
//! in `Format::by_content`, and an arm in `read_world`. A format in JSON instead gets a key in
//! `Outline` and a branch in `json::read`. One in YAML gets a branch in `yaml::parse` and in
//! `yaml::read_graph`.

mod annotated;
mod degrees;
mod draft;
mod edge_list;
mod format;
mod graph6;
mod graphml;
mod json;
mod map_server;
mod moving_ai;
mod part;
mod stations;
mod text;
mod unsupported;
mod yaml;

use std::path::{Path, PathBuf};

use self::format::Format;
pub(super) use self::stations::read_stations;
use self::yaml::Yaml;
use super::limits::MAX_FLOOR_YAML_BYTES;
use super::{LoadOptions, World, WorldError};
use crate::plane::{Grid, Occupancy};

/// Reads the file at `path` as a connected world.
pub(super) fn read_world(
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
    // A vertex without edges may lack a position. If that vertex was kept, the world has none.
    if world.positions.iter().any(|position| position[0].is_nan()) {
        world.positions = Vec::new();
    }
    Ok(world)
}

/// Reads the floor at `path` for a laser robot, with one cell for each pixel or character.
pub(super) fn read_grid(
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
        "this needs a floor, not a graph: name a map_server .yaml or a Moving AI .map",
    ))
}

/// The path of the image that the file at `path` names, if that is a map_server file.
pub(crate) fn floor_image(path: &Path) -> Option<PathBuf> {
    let text = path.is_file().then(|| text::read(path, &mut Vec::new()))?;
    let text = text
        .ok()
        .filter(|text| text.len() <= MAX_FLOOR_YAML_BYTES)?;
    match yaml::parse(&text).ok()? {
        Yaml::Floor(document) => map_server::image_path(document.root(), path),
        Yaml::Graph(_) => None,
    }
}

/// A number with its noun, as in `1 edge` and `2 edges`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
