//! Gives each vertex of a map a position.
//!
//! If the robot reported positions, `measured` corrects their drift by least squares, with the
//! linear solver in `solver`. Otherwise the graph alone is drawn, in these steps:
//!
//! - `tree` draws a tree. `stress` draws any other graph, to the lengths from `distances`.
//! - `align` turns the drawing to match the previous one.
//! - `overlap` separates vertices that lie on top of each other, unless the graph is a tree.
//! - `window` scales the result to a fixed square.

mod align;
mod distances;
mod measured;
mod overlap;
mod solver;
mod stress;
#[cfg(test)]
mod tests;
mod tree;
mod window;

use std::collections::VecDeque;
use std::ops::Add;

use nalgebra::{Vector2, Vector3};

use crate::explore::Map;
use crate::graph::Graph;
use crate::protocol::Position;

pub(super) use measured::is_measured;

/// A point in a drawing, on a scale where a short edge is about 1 long.
type Point = Vector2<f64>;

/// Lays out the snapshots of one run, and keeps the picture steady from each to the next.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// The keys of the last snapshot's vertices.
    keys: Vec<u32>,
    last: LastLayout,
    window: window::Window,
}

/// How the last snapshot was laid out.
#[derive(Debug, Default)]
enum LastLayout {
    #[default]
    Nothing,
    /// The positions corrected for drift, in metres.
    Measured(Vec<Vector3<f64>>),
    /// The graph and its drawing, before overlaps were removed.
    Drawn(Graph, Vec<Point>),
}

impl Layout {
    /// A finite position for each vertex: the robot's own, corrected for drift, or else a
    /// drawing of the graph alone in the plane z = 0.
    pub(crate) fn update(&mut self, map: &Map) -> Vec<Position> {
        if map.vertices.is_empty() {
            return Vec::new();
        }
        let last = std::mem::take(&mut self.last);
        let positions = if is_measured(map) {
            self.correct_drift(map, last)
        } else {
            self.draw(map, last)
        };
        self.keys = map.vertices.iter().map(|vertex| vertex.key).collect();
        positions
    }

    fn correct_drift(&mut self, map: &Map, last: LastLayout) -> Vec<Position> {
        let before = match last {
            LastLayout::Measured(points) => self.carried_over(map, &points),
            _ => vec![None; map.vertices.len()],
        };
        let points = measured::corrected(map, before);
        let positions = points.iter().map(|&point| point.into()).collect();
        self.last = LastLayout::Measured(points);
        positions
    }

    fn draw(&mut self, map: &Map, last: LastLayout) -> Vec<Position> {
        let graph = graph_of(map);
        let points = match last {
            LastLayout::Drawn(same, points) if same == graph => points,
            LastLayout::Drawn(_, points) => drawing(&graph, &self.carried_over(map, &points)),
            _ => drawing(&graph, &vec![None; map.vertices.len()]),
        };
        let shown = match tree::is_tree(&graph) {
            true => points.clone(),
            false => overlap::separate(&points),
        };
        self.last = LastLayout::Drawn(graph, points);
        self.window.fit(&shown)
    }

    /// For each vertex of `map`, the value that it had in the last snapshot.
    fn carried_over<T: Copy>(&self, map: &Map, values: &[T]) -> Vec<Option<T>> {
        let index = |key| self.keys.binary_search(&key).ok();
        (map.vertices.iter())
            .map(|vertex| index(vertex.key).map(|old| values[old]))
            .collect()
    }
}

fn graph_of(map: &Map) -> Graph {
    let edges: Vec<(u32, u32)> = map.edges.iter().map(|edge| (edge.a, edge.b)).collect();
    Graph::from_edges(map.vertices.len(), &edges)
}

/// Draws a graph that has no measurements, and keeps its vertices near where they were `before`.
fn drawing(graph: &Graph, before: &[Option<Point>]) -> Vec<Point> {
    let mut points = if tree::is_tree(graph) {
        tree::radial(graph)
    } else {
        stress::draw(graph, before)
    };
    align::onto(&mut points, before);
    points
}

/// Places the missing vertices outwards from the known ones, each one `step(source, arc)` away
/// from a neighbour. A vertex that no known one leads to stays at the origin.
fn place_missing<T>(
    graph: &Graph,
    mut known: Vec<Option<T>>,
    step: impl Fn(u32, usize) -> T,
) -> Vec<T>
where
    T: Add<Output = T> + Copy + Default,
{
    let mut queue: VecDeque<(u32, T)> = (graph.vertices().zip(&known))
        .filter_map(|(vertex, point)| Some((vertex, (*point)?)))
        .collect();
    while let Some((source, from)) = queue.pop_front() {
        for arc in graph.arcs(source) {
            let target = graph.target(arc);
            let slot = &mut known[target as usize];
            if slot.is_none() {
                queue.push_back((target, *slot.insert(from + step(source, arc))));
            }
        }
    }
    known.into_iter().map(Option::unwrap_or_default).collect()
}

/// A unit vector that depends on `index` alone. Consecutive indices get very different directions.
fn direction_of(index: usize) -> Point {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    polar(1.0, index as f64 * GOLDEN_ANGLE)
}

fn polar(radius: f64, angle: f64) -> Point {
    radius * Point::new(angle.cos(), angle.sin())
}
