//! Reading stations, from a file of their own or from the named nodes of a route graph.

use std::path::Path;

use super::format::Format;
use super::{graphml, json, text, yaml};
use crate::lanes::Station;
use crate::plane::Point;
use crate::world::error::excerpt;
use crate::world::{World, WorldError};

pub(in crate::world) fn read_stations(
    path: &Path,
    warnings: &mut Vec<String>,
) -> Result<Vec<Station>, WorldError> {
    let text = text::read(path, warnings)?;
    // What a graph lacks as a world does not matter to its names.
    let unreported = &mut Vec::new();
    let graph = match Format::detect(path, &text)? {
        Format::GraphMl => graphml::read(&text, unreported)?,
        Format::Json => json::read(&text, unreported)?,
        _ => match yaml::read_stations(&text)? {
            Some(stations) => return Ok(stations),
            None => match yaml::parse(&text)? {
                yaml::Yaml::Graph(document) => yaml::read_graph(document.root(), unreported)?,
                yaml::Yaml::Floor(_) => {
                    return Err(WorldError::new("this is a floor, which names no stations"));
                }
            },
        },
    };
    named_nodes(&graph, warnings)
}

fn named_nodes(graph: &World, warnings: &mut Vec<String>) -> Result<Vec<Station>, WorldError> {
    // The laser driver numbers its places from `p0`, and our writers number what has no name.
    let numbers_places = graph.labels.iter().any(|label| label == "p0");
    let prefixes = ["", "node_", "place_"]
        .into_iter()
        .chain(numbers_places.then_some("p"));
    let is_name = |text: &&String| {
        let stem = text.trim_end_matches(|character: char| character.is_ascii_digit());
        !prefixes.clone().any(|prefix| prefix == stem)
    };
    let mut stations: Vec<Station> = Vec::new();
    for vertex in 0..graph.vertex_count() {
        let texts = [&graph.labels, &graph.landmarks].map(|texts| texts.get(vertex));
        let Some(name) = texts.into_iter().flatten().find(is_name).cloned() else {
            continue;
        };
        let Some(&[x, y, _]) = graph.positions.get(vertex).filter(|at| !at[0].is_nan()) else {
            return Err(WorldError::new(format!(
                "the node {} has no measured position",
                excerpt(&name)
            )));
        };
        if stations.iter().any(|other| other.name == name) {
            warnings.push(format!(
                "kept only the first node called {}",
                excerpt(&name)
            ));
        } else {
            let yaw = graph
                .yaws
                .get(vertex)
                .copied()
                .flatten()
                .filter(|yaw| yaw.is_finite());
            stations.push(Station {
                name,
                at: Point::new(x, y),
                yaw,
            });
        }
    }
    Ok(stations)
}
