//! The end of a phase: pre-vertices, their equivalence, the new edges, and the check of each ball.

use rustc_hash::FxHashMap;

use crate::explore::atlas::{Arc, Atlas, Relation, Sight};
use crate::explore::strategy::Stop;

/// Stands for the far end of a spoke that is not on the map yet: a pre-vertex.
const NEW: u32 = u32::MAX;

/// The ball of one vertex of the cluster.
#[derive(Debug)]
pub(super) struct Look {
    vertex: u32,
    /// Without the rim edges that were on the map already, which a dense cluster has no room for.
    sight: Sight,
    /// The map vertex behind each spoke when the phase began.
    ends: Vec<u32>,
}

impl Look {
    /// Visits the current vertex and keeps its ball.
    pub(super) fn take(atlas: &mut Atlas, sight: &Sight) -> Result<Self, Stop> {
        let vertex = atlas.current();
        atlas.visit(sight);
        let ends = ends_on_map(atlas, vertex, sight);
        for (spoke, &end) in sight
            .spokes
            .iter()
            .zip(&ends)
            .filter(|(_, end)| **end != NEW)
        {
            atlas.relate(vertex, spoke.arc_to(end))?;
        }
        let mut rim = Vec::new();
        for edge in &sight.rim {
            let (source, arc) = sight.rim_arc(edge, &ends);
            if source == NEW || arc.target == NEW || atlas.relate(source, arc)? != Relation::Present
            {
                rim.push(*edge);
            }
        }
        let sight = Sight {
            rim,
            spokes: sight.spokes.clone(),
            ..*sight
        };
        Ok(Self {
            vertex,
            sight,
            ends,
        })
    }
}

/// The pre-vertices of a phase, each a vertex and a port, in their equivalence classes.
#[derive(Default)]
struct PreVertices {
    index: FxHashMap<(u32, u32), u32>,
    /// Union-find parents.
    parents: Vec<u32>,
}

impl PreVertices {
    fn collect(looks: &[Look]) -> Self {
        let mut all = Self::default();
        for look in looks {
            for (spoke, _) in look
                .sight
                .spokes
                .iter()
                .zip(&look.ends)
                .filter(|(_, end)| **end == NEW)
            {
                all.index
                    .insert((look.vertex, spoke.port), all.parents.len() as u32);
                all.parents.push(all.parents.len() as u32);
            }
        }
        // A triangle of n, a mapped vertex m and a new vertex makes n's and m's pre-vertices equivalent.
        for look in looks {
            for edge in &look.sight.rim {
                for (known, new, port_of_known) in
                    [(edge.a, edge.b, edge.a_to_b), (edge.b, edge.a, edge.b_to_a)]
                {
                    let own = all.class_of(look.vertex, look.sight.spokes[new as usize].port);
                    if let Some(own) = own
                        && let Some(other) = all.class_of(look.ends[known as usize], port_of_known)
                    {
                        all.parents[own.max(other)] = own.min(other) as u32;
                    }
                }
            }
        }
        all
    }

    fn class_of(&mut self, vertex: u32, port: u32) -> Option<usize> {
        let mut member = *self.index.get(&(vertex, port))? as usize;
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        Some(member)
    }
}

/// Extends the map by what a whole cluster saw, and checks every ball against the result.
pub(super) fn update_map(atlas: &mut Atlas, looks: &[Look]) -> Result<(), Stop> {
    add_vertices_and_vertical_edges(atlas, looks)?;
    let all_ends: Vec<_> = looks
        .iter()
        .map(|look| ends_on_map(atlas, look.vertex, &look.sight))
        .collect();
    for (look, ends) in looks.iter().zip(&all_ends) {
        let is_new = |spoke: u32| look.ends[spoke as usize] == NEW;
        for edge in look
            .sight
            .rim
            .iter()
            .filter(|edge| is_new(edge.a) && is_new(edge.b))
        {
            let (source, horizontal) = look.sight.rim_arc(edge, ends);
            add_edge(atlas, look.vertex, source, horizontal)?;
        }
    }
    for (look, ends) in looks.iter().zip(&all_ends) {
        check_isomorphic(atlas, look, ends)?;
    }
    Ok(())
}

fn add_vertices_and_vertical_edges(atlas: &mut Atlas, looks: &[Look]) -> Result<(), Stop> {
    let mut pre_vertices = PreVertices::collect(looks);
    let mut vertex_of_class = vec![None; pre_vertices.parents.len()];
    for look in looks {
        for spoke in &look.sight.spokes {
            if let Some(class) = pre_vertices.class_of(look.vertex, spoke.port) {
                let new = *vertex_of_class[class]
                    .get_or_insert_with(|| atlas.add_vertex(look.vertex, spoke.offset));
                add_edge(atlas, look.vertex, look.vertex, spoke.arc_to(new))?;
            }
        }
    }
    Ok(())
}

fn add_edge(atlas: &mut Atlas, seen_from: u32, source: u32, arc: Arc) -> Result<(), Stop> {
    match atlas.relate(source, arc)? {
        Relation::Present => {}
        Relation::Absent => atlas.add_edge(source, arc),
        Relation::Twins(..) => {
            return Err(outside_class(
                seen_from,
                "shows two vertices of the map to be one place",
            ));
        }
    }
    Ok(())
}

fn check_isomorphic(atlas: &mut Atlas, look: &Look, ends: &[u32]) -> Result<(), Stop> {
    for (spoke, &end) in look.sight.spokes.iter().zip(ends) {
        atlas.describe(end, spoke.marks)?;
    }
    for edge in &look.sight.rim {
        let (source, arc) = look.sight.rim_arc(edge, ends);
        if atlas.relate(source, arc)? != Relation::Present {
            let [a, b] = [edge.a, edge.b].map(|spoke| look.sight.spokes[spoke as usize].port);
            let mismatch =
                format!("joins the neighbours behind ports {a} and {b}, and the map does not");
            return Err(outside_class(look.vertex, &mismatch));
        }
    }
    Ok(atlas.check_ball(look.vertex)?)
}

fn ends_on_map(atlas: &Atlas, vertex: u32, sight: &Sight) -> Vec<u32> {
    let behind = |port| atlas.arc(vertex, port).map_or(NEW, |arc| arc.target);
    sight
        .spokes
        .iter()
        .map(|spoke| behind(spoke.port))
        .collect()
}

fn outside_class(vertex: u32, mismatch: &str) -> Stop {
    Stop::OutsideClass(format!(
        "the world is not a Weetman graph: the ball of vertex {vertex} {mismatch}; use the strategy auto"
    ))
}
