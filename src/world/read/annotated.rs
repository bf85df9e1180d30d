//! The graph that a reader fills if its format declares vertices with attributes. This module also
//! checks the ports, homebase and version of a *saved map*, which is a map that this package wrote.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::{counted, degrees};
use crate::protocol::Position;
use crate::world::error::excerpt;
use crate::world::{World, WorldError, limits};

/// The value of `format` by which a saved map is recognised.
pub(super) const SAVED_FORMAT: &str = "binocular-map";
const LANES_FORMAT: &str = "binocular-lanes";
/// The newest `format_version` of saved maps and lanes that can be read.
const NEWEST_VERSION: u64 = 1;

/// The attributes of the graph as a whole. Only saved maps use the fields other than `crs`.
#[derive(Default)]
pub(super) struct Header {
    pub(super) format: Option<String>,
    pub(super) version: Option<String>,
    /// The state of the run when the map was saved, such as `complete`.
    pub(super) state: Option<String>,
    pub(super) homebase: Option<String>,
    /// The coordinate reference system of the positions.
    pub(super) crs: Option<String>,
}

impl Header {
    pub(super) fn is_saved_map(&self) -> bool {
        self.format.as_deref() == Some(SAVED_FORMAT)
    }

    /// Whether this is a saved map, or lanes that this package wrote.
    pub(super) fn is_ours(&self) -> bool {
        self.is_saved_map() || self.format.as_deref() == Some(LANES_FORMAT)
    }

    /// Refuses a file of ours whose version is unknown or too new. Any other file passes.
    pub(super) fn check_version(&self) -> Result<(), WorldError> {
        let Some(version) = self.version.as_deref().filter(|_| self.is_ours()) else {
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

/// What a file says about one vertex. An empty label or landmark stands for none.
#[derive(Clone, Default)]
pub(super) struct VertexRecord {
    pub(super) position: Option<Position>,
    pub(super) yaw: Option<f64>,
    pub(super) label: String,
    pub(super) landmark: String,
    /// Whether a saved map says that its robot saw this vertex but never visited it.
    pub(super) is_unvisited: bool,
}

/// What a file says about one edge. The ends are ids of vertices, and the ports are not yet parsed.
#[derive(Default)]
pub(super) struct EdgeRecord {
    pub(super) ends: [String; 2],
    pub(super) ports: [Option<String>; 2],
    /// The id of the end that has the first port, if the file says so. Saved maps do, because
    /// networkx may swap the ends of an edge.
    pub(super) port_owner: Option<String>,
    pub(super) directed: bool,
    pub(super) weighted: bool,
    /// Whether a saved map marks this edge as a closed door.
    pub(super) closed: bool,
}

impl EdgeRecord {
    pub(super) fn between(start: String, end: String) -> Self {
        Self {
            ends: [start, end],
            ..Self::default()
        }
    }
}

/// A `Draft` with the attributes of its vertices and edges. A vertex must be added before any edge
/// that ends at it.
#[derive(Default)]
pub(super) struct AnnotatedGraph {
    pub(super) draft: Draft,
    records: Vec<VertexRecord>,
    port_of_arc: FxHashMap<(u32, u32), u32>,
    /// Each pair of a vertex and a port that an edge has taken.
    used_ports: FxHashSet<(u32, u32)>,
    /// Whether the edges have ports. The first edge decides, and all others must agree.
    has_ports: Option<bool>,
    /// The closed doors, each with its smaller end first.
    closed_edges: FxHashSet<(u32, u32)>,
}

impl AnnotatedGraph {
    pub(super) fn vertex_count(&self) -> usize {
        self.records.len()
    }

    pub(super) fn add_vertex(&mut self, id: &str, record: VertexRecord) -> Result<(), WorldError> {
        if self.draft.vertex(id)? as usize != self.records.len() {
            return Err(WorldError::new(format!(
                "two nodes have the id {}",
                excerpt(id)
            )));
        }
        limits::check_text("label", &record.label)?;
        limits::check_text("landmark", &record.landmark)?;
        self.records.push(record);
        Ok(())
    }

    pub(super) fn add_edge(&mut self, edge: &EdgeRecord) -> Result<(), WorldError> {
        let mut ends = edge.ends.each_ref();
        match &edge.port_owner {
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
        self.draft.directed += usize::from(edge.directed);
        self.draft.weighted += usize::from(edge.weighted);
        if a == b {
            return Ok(());
        }
        if edge.closed {
            self.closed_edges.insert((a.min(b), a.max(b)));
        }
        match (
            &edge.ports,
            *self.has_ports.get_or_insert(edge.ports[0].is_some()),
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

    /// The vertex with this `id`. `what` tells the error message where the id was found.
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

    /// Builds the world with all its attributes. The world may be disconnected.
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
            warnings.extend(unfinished_warning(header, &self.records, &world));
            warnings.extend(closed_warning(self.closed_edges.len()));
        }
        let graph = &world.graph;
        let arcs = graph
            .vertices()
            .flat_map(|a| graph.neighbors(a).iter().map(move |&b| (a, b)));
        world.ports = arcs
            .filter_map(|arc| self.port_of_arc.get(&arc).copied())
            .collect();
        world.positions = positions(&self.records, &world, warnings);
        if let Some(crs) = &header.crs {
            degrees::project(crs, &mut world.positions, warnings);
        }
        if self.records.iter().any(|record| record.yaw.is_some()) {
            world.yaws = self.records.iter().map(|record| record.yaw).collect();
        }
        let texts = self
            .records
            .into_iter()
            .map(|record| (record.label, record.landmark));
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

fn unfinished_warning(header: &Header, records: &[VertexRecord], world: &World) -> Option<String> {
    let state = excerpt(header.state.as_ref().filter(|&state| state != "complete")?);
    let mut warning = format!("the map is unfinished: it was saved in the state {state}");
    let unvisited = records.iter().filter(|record| record.is_unvisited).count();
    if unvisited > 0 {
        let is_undriven =
            |&(a, b): &(u32, u32)| [a, b].iter().any(|&end| records[end as usize].is_unvisited);
        warning += &format!(
            ", with {} that the robot never visited and {} there that it never drove",
            counted(unvisited, "place"),
            counted(world.edges().filter(is_undriven).count(), "edge")
        );
    }
    Some(warning)
}

/// The warning for a map saved as RMF or LIF. Those formats cannot mark an edge as not drivable, so
/// the file leaves such edges out and gives only their `count`.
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

/// The positions of all vertices, or an empty list if a vertex with edges has no usable position. A
/// vertex without edges gets NaN instead, since it is usually dropped when a part is chosen.
fn positions(records: &[VertexRecord], world: &World, warnings: &mut Vec<String>) -> Vec<Position> {
    if records.iter().all(|record| record.position.is_none()) {
        return Vec::new();
    }
    let usable = records
        .iter()
        .map(|record| record.position.filter(limits::is_usable));
    let is_missing = |(position, vertex): &(Option<Position>, u32)| {
        position.is_none() && !world.graph.neighbors(*vertex).is_empty()
    };
    let missing = usable.clone().zip(0..).filter(is_missing).count();
    if missing > 0 {
        warnings.push(format!(
            "dropped all positions: those of {missing} of the {} vertices are missing, not \
             finite or too far out",
            records.len()
        ));
        return Vec::new();
    }
    usable
        .map(|position| position.unwrap_or([f64::NAN; 3]))
        .collect()
}
