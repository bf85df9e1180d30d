//! What the formats with a list of nodes share: declared vertices with attributes, and the
//! ports and homebase of a saved map.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::{counted, degrees};
use crate::protocol::Position;
use crate::world::error::excerpt;
use crate::world::{World, WorldError, limits};

pub(super) const SAVED_FORMAT: &str = "binocular-map";
const NEWEST_VERSION: u64 = 1;

/// What a file says about itself. All but `crs` is for saved maps.
#[derive(Default)]
pub(super) struct Header {
    pub(super) format: Option<String>,
    pub(super) version: Option<String>,
    pub(super) state: Option<String>,
    pub(super) homebase: Option<String>,
    /// The coordinate reference system of the positions.
    pub(super) crs: Option<String>,
}

impl Header {
    pub(super) fn is_saved_map(&self) -> bool {
        self.format.as_deref() == Some(SAVED_FORMAT)
    }

    pub(super) fn check_version(&self) -> Result<(), WorldError> {
        let Some(version) = self.version.as_deref().filter(|_| self.is_saved_map()) else {
            return Ok(());
        };
        let cause = match version.trim().parse() {
            Ok(1..=NEWEST_VERSION) => return Ok(()),
            Ok(0) | Err(_) => format!("the map's format version {} is unknown", excerpt(version)),
            Ok(newer) => format!(
                "the map has format version {newer}, but this release reads up to version \
                 {NEWEST_VERSION}: open it with a newer release"
            ),
        };
        Err(WorldError::new(cause))
    }
}

/// The attributes of a vertex.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub(super) position: Option<Position>,
    pub(super) label: String,
    pub(super) landmark: String,
    /// Whether a saved map says that its robot only saw this place.
    pub(super) is_unvisited: bool,
}

/// The attributes of an edge, as text.
#[derive(Default)]
pub(super) struct Link {
    pub(super) ends: [String; 2],
    pub(super) ports: [Option<String>; 2],
    /// The end that the first port belongs to, where that may not be the first end.
    pub(super) port_owner: Option<String>,
    pub(super) directed: bool,
    pub(super) weighted: bool,
    /// Whether a saved map says that its robot was turned back here.
    pub(super) closed: bool,
}

impl Link {
    pub(super) fn between(start: String, end: String) -> Self {
        Self {
            ends: [start, end],
            ..Self::default()
        }
    }
}

/// A graph whose vertices are all added before its edges.
#[derive(Default)]
pub(super) struct Annotated {
    pub(super) draft: Draft,
    places: Vec<Place>,
    port_of_arc: FxHashMap<(u32, u32), u32>,
    used_ports: FxHashSet<(u32, u32)>,
    /// Whether the edges have ports, once there is an edge.
    has_ports: Option<bool>,
    /// Each with its smaller end first.
    closed_edges: FxHashSet<(u32, u32)>,
}

impl Annotated {
    pub(super) fn vertex_count(&self) -> usize {
        self.places.len()
    }

    pub(super) fn add_vertex(&mut self, id: &str, place: Place) -> Result<(), WorldError> {
        if self.draft.vertex(id)? as usize != self.places.len() {
            return Err(WorldError::new(format!(
                "two nodes have the id {}",
                excerpt(id)
            )));
        }
        limits::check_text("label", &place.label)?;
        limits::check_text("landmark", &place.landmark)?;
        self.places.push(place);
        Ok(())
    }

    pub(super) fn add_edge(&mut self, link: &Link) -> Result<(), WorldError> {
        let mut ends = link.ends.each_ref();
        match &link.port_owner {
            Some(owner) if owner == ends[1] => ends.reverse(),
            Some(owner) if owner != ends[0] => {
                let cause = format!(
                    "the port_owner {} is not an end of its edge",
                    excerpt(owner)
                );
                return Err(WorldError::new(cause));
            }
            _ => {}
        }
        let [a, b] = ends.map(|id| self.declared("an edge's end", id));
        let (a, b) = (a?, b?);
        self.draft.add_edge(a, b)?;
        self.draft.directed += usize::from(link.directed);
        self.draft.weighted += usize::from(link.weighted);
        if a == b {
            return Ok(());
        }
        if link.closed {
            self.closed_edges.insert((a.min(b), a.max(b)));
        }
        match (
            &link.ports,
            *self.has_ports.get_or_insert(link.ports[0].is_some()),
        ) {
            ([None, None], false) => Ok(()),
            ([Some(at_a), Some(at_b)], true) => {
                self.set_port((a, b), ends[0], at_a)?;
                self.set_port((b, a), ends[1], at_b)
            }
            _ => Err(WorldError::new(
                "either every edge has both of its ports, or none has any",
            )),
        }
    }

    fn declared(&self, what: &str, id: &str) -> Result<u32, WorldError> {
        let missing = || WorldError::new(format!("{what} {} is not the id of a node", excerpt(id)));
        self.draft.find(id).ok_or_else(missing)
    }

    fn set_port(&mut self, arc: (u32, u32), id: &str, text: &str) -> Result<(), WorldError> {
        let refuse = |cause: &str| {
            let (port, id) = (excerpt(text), excerpt(id));
            Err(WorldError::new(format!(
                "the port {port} of node {id} {cause}"
            )))
        };
        let Some(port) = text.trim().parse().ok().filter(|&port| port != u32::MAX) else {
            return refuse("is not a whole number from 0 to 4294967294");
        };
        match self.port_of_arc.insert(arc, port) {
            Some(before) if before != port => refuse("differs from an earlier listing of the edge"),
            None if !self.used_ports.insert((arc.0, port)) => refuse("is used by two edges"),
            _ => Ok(()),
        }
    }

    pub(super) fn finish(
        self,
        header: &Header,
        warnings: &mut Vec<String>,
    ) -> Result<World, WorldError> {
        let homebase = header.homebase.as_ref().filter(|_| header.is_saved_map());
        let homebase = homebase.map(|id| self.declared("the homebase", id));
        let mut world = self.draft.finish(warnings)?;
        world.homebase = homebase.transpose()?;
        if header.is_saved_map() {
            warnings.extend(unfinished_warning(header, &self.places, &world));
            warnings.extend(closed_warning(self.closed_edges.len()));
        }
        let graph = &world.graph;
        let arcs = graph
            .vertices()
            .flat_map(|a| graph.neighbors(a).iter().map(move |&b| (a, b)));
        world.ports = arcs
            .filter_map(|arc| self.port_of_arc.get(&arc).copied())
            .collect();
        world.positions = positions(&self.places, &world, warnings);
        if let Some(crs) = &header.crs {
            degrees::project(crs, &mut world.positions, warnings);
        }
        let texts = self
            .places
            .into_iter()
            .map(|place| (place.label, place.landmark));
        (world.labels, world.landmarks) = texts.unzip();
        for texts in [&mut world.labels, &mut world.landmarks] {
            if texts.iter().all(String::is_empty) {
                *texts = Vec::new();
            }
        }
        let mut seen = FxHashSet::default();
        if let Some(twice) = world
            .landmarks
            .iter()
            .find(|&text| !text.is_empty() && !seen.insert(text))
        {
            warnings.push(format!(
                "the landmark {} is on more than one vertex",
                excerpt(twice)
            ));
        }
        Ok(world)
    }
}

fn unfinished_warning(header: &Header, places: &[Place], world: &World) -> Option<String> {
    let state = excerpt(header.state.as_ref().filter(|&state| state != "complete")?);
    let mut warning = format!("the map is unfinished: it was saved in the state {state}");
    let unvisited = places.iter().filter(|place| place.is_unvisited).count();
    if unvisited > 0 {
        let is_undriven =
            |&(a, b): &(u32, u32)| [a, b].iter().any(|&end| places[end as usize].is_unvisited);
        warning += &format!(
            ", with {} that the robot never visited and {} there that it never drove",
            counted(unvisited, "place"),
            counted(world.edges().filter(is_undriven).count(), "edge")
        );
    }
    Some(warning)
}

/// For a graph that we have saved for a fleet, which has no room for edges that cannot be driven.
pub(super) fn left_out_warning(count: &str) -> Option<String> {
    let edges = counted(count.parse().ok().filter(|&count| count > 0)?, "edge");
    Some(format!(
        "the file lacks {edges} that the robot had seen, but found closed or never reached"
    ))
}

fn closed_warning(count: usize) -> Option<String> {
    (count > 0).then(|| {
        let edges = counted(count, "edge");
        format!("the map has {edges} that the robot found closed; in this world all edges are open")
    })
}

/// All positions or none. A vertex without edges may lack one, and gets NaN until a part is chosen.
fn positions(places: &[Place], world: &World, warnings: &mut Vec<String>) -> Vec<Position> {
    if places.iter().all(|place| place.position.is_none()) {
        return Vec::new();
    }
    let usable = places
        .iter()
        .map(|place| place.position.filter(limits::is_usable));
    let is_missing = |(position, vertex): &(Option<Position>, u32)| {
        position.is_none() && !world.graph.neighbors(*vertex).is_empty()
    };
    let missing = usable.clone().zip(0..).filter(is_missing).count();
    if missing > 0 {
        warnings.push(format!(
            "dropped all positions: those of {missing} of the {} vertices are missing, not finite or too far out",
            places.len()
        ));
        return Vec::new();
    }
    usable
        .map(|position| position.unwrap_or([f64::NAN; 3]))
        .collect()
}
