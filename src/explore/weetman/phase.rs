//! One phase: it collects the balls of a cluster, extends the map by them, and checks each.
//!
//! The terms are those of the paper. A *pre-vertex* is a port of the cluster that leads off the
//! map. Equivalent pre-vertices become one new vertex. A *vertical* edge joins the cluster to a new
//! vertex, and a *horizontal* edge joins two new vertices.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::explore::partial_map::{
    HalfEdge, PartialMap, Port, Relation, SeenBall, SeenRimEdge, VertexId,
};
use crate::explore::planner::Failure;

/// The paper's set of balls, for one cluster.
#[derive(Debug, Default)]
pub(super) struct Phase {
    looks: Vec<Look>,
    /// The spokes and rim edges of all looks, one after another. Rim edges that were on the map
    /// already are left out, since in a dense cluster they would take too much memory.
    seen: SeenBall,
    /// The map vertex behind each spoke. A spoke that leads off the map so far is a pre-vertex.
    ends: Vec<Option<VertexId>>,
}

/// The part of a phase's spokes and rim edges that was seen from one vertex.
#[derive(Debug)]
struct Look {
    vertex: VertexId,
    spokes: Range<usize>,
    rim: Range<usize>,
}

impl Phase {
    pub(super) fn visited(&self) -> usize {
        self.looks.len()
    }

    /// Visits the current vertex and keeps its ball.
    pub(super) fn look(&mut self, map: &mut PartialMap, ball: &SeenBall) -> Result<(), Failure> {
        let vertex = map.current();
        map.count_look(ball);
        let (first_spoke, first_edge) = (self.ends.len(), self.seen.rim.len());
        self.seen.spokes.extend_from_slice(&ball.spokes);
        for spoke in &ball.spokes {
            let end = map.edge(vertex, spoke.port).map(|edge| edge.target);
            self.ends.push(end);
            if let Some(end) = end {
                map.relate(vertex, spoke.edge_to(end))?;
            }
        }
        for rim in ball.rim.iter().map(|rim| rim.shifted(first_spoke)) {
            if !self.is_on_map(map, &rim)? {
                self.seen.rim.push(rim);
            }
        }
        self.looks.push(Look {
            vertex,
            spokes: first_spoke..self.ends.len(),
            rim: first_edge..self.seen.rim.len(),
        });
        Ok(())
    }

    /// Extends the map by what the whole cluster saw, and checks every ball against the result.
    pub(super) fn update_map(&mut self, map: &mut PartialMap) -> Result<(), Failure> {
        let mut classes = self.equivalence();
        let first_new = map.next_id();
        self.add_vertices_and_vertical_edges(map, &mut classes)?;
        self.add_horizontal_edges(map, first_new)?;
        self.looks
            .iter()
            .try_for_each(|look| self.check_isomorphic(map, look))
    }

    /// A triangle of two vertices of the cluster and a new one makes their pre-vertices equivalent.
    fn equivalence(&self) -> Classes {
        let looks: FxHashMap<_, _> = self.looks.iter().map(|look| (look.vertex, look)).collect();
        let pre_vertex = |vertex: VertexId, port: Port| {
            let range = looks.get(&vertex)?.spokes.clone();
            let found =
                self.seen.spokes[range.clone()].binary_search_by_key(&port, |spoke| spoke.port);
            Some(range.start + found.ok()?).filter(|&spoke| self.ends[spoke].is_none())
        };
        let mut classes = Classes((0..self.ends.len() as u32).collect());
        for rim in &self.seen.rim {
            let [a, b] = rim.spokes();
            for (known, own, port) in [(a, b, rim.a_to_b), (b, a, rim.b_to_a)] {
                if let (Some(known), None) = (self.ends[known], self.ends[own])
                    && let Some(other) = pre_vertex(known, port)
                {
                    classes.join(own, other);
                }
            }
        }
        classes
    }

    fn add_vertices_and_vertical_edges(
        &mut self,
        map: &mut PartialMap,
        classes: &mut Classes,
    ) -> Result<(), Failure> {
        for look in &self.looks {
            for index in look.spokes.clone() {
                if self.ends[index].is_none() {
                    let spoke = &self.seen.spokes[index];
                    let end = self.ends[classes.first(index)]
                        .unwrap_or_else(|| map.add_vertex(look.vertex, spoke.offset));
                    self.ends[index] = Some(end);
                    add_edge(map, look, look.vertex, spoke.edge_to(end))?;
                }
            }
        }
        Ok(())
    }

    fn add_horizontal_edges(
        &self,
        map: &mut PartialMap,
        first_new: VertexId,
    ) -> Result<(), Failure> {
        for look in &self.looks {
            for rim in &self.seen.rim[look.rim.clone()] {
                if let Some((source, edge)) = self.rim_edge(rim)
                    && source.min(edge.target) >= first_new
                {
                    add_edge(map, look, source, edge)?;
                }
            }
        }
        Ok(())
    }

    fn check_isomorphic(&self, map: &mut PartialMap, look: &Look) -> Result<(), Failure> {
        for index in look.spokes.clone() {
            if let Some(end) = self.ends[index] {
                map.describe(end, self.seen.spokes[index].texts)?;
            }
        }
        for rim in &self.seen.rim[look.rim.clone()] {
            if !self.is_on_map(map, rim)? {
                let [a, b] = rim.spokes().map(|spoke| self.seen.spokes[spoke].port);
                let mismatch =
                    format!("joins the neighbours behind ports {a} and {b}, and the map does not");
                return Err(outside_class(look, &mismatch));
            }
        }
        Ok(map.rules().check_ball(map, look.vertex)?)
    }

    /// A rim edge with its source, if both of its ends are on the map.
    fn rim_edge(&self, rim: &SeenRimEdge) -> Option<(VertexId, HalfEdge)> {
        let [a, b] = rim.spokes().map(|spoke| self.ends[spoke]);
        Some((a?, self.seen.rim_edge_to(rim, b?)))
    }

    fn is_on_map(&self, map: &PartialMap, rim: &SeenRimEdge) -> Result<bool, Failure> {
        match self.rim_edge(rim) {
            Some((source, edge)) => Ok(map.relate(source, edge)? == Relation::Present),
            None => Ok(false),
        }
    }
}

/// Union-find over the spokes of a phase, in which the first of each class stands for it.
struct Classes(Vec<u32>);

impl Classes {
    fn first(&mut self, mut spoke: usize) -> usize {
        let parents = &mut self.0;
        while parents[spoke] as usize != spoke {
            parents[spoke] = parents[parents[spoke] as usize];
            spoke = parents[spoke] as usize;
        }
        spoke
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.first(one), self.first(other));
        self.0[one.max(other)] = one.min(other) as u32;
    }
}

fn add_edge(
    map: &mut PartialMap,
    look: &Look,
    source: VertexId,
    edge: HalfEdge,
) -> Result<(), Failure> {
    match map.relate(source, edge)? {
        Relation::Present => {}
        Relation::Absent => map.add_edge(source, edge),
        Relation::Twins(..) => {
            return Err(outside_class(
                look,
                "shows two vertices of the map to be one place",
            ));
        }
    }
    Ok(())
}

fn outside_class(look: &Look, mismatch: &str) -> Failure {
    Failure::OutsideClass(format!(
        "the world is not a Weetman graph: the ball of vertex {} {mismatch}; use the strategy auto",
        look.vertex.index()
    ))
}
