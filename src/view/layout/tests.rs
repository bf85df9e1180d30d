use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::explore::MapEdge;
use crate::view::fixtures::{distance, first_vertices, map_of, without_positions};
use crate::view::style::Extent;

fn laid_out(map: &Map) -> Vec<Position> {
    Layout::default().update(map)
}

fn truth(map: &Map) -> Vec<Position> {
    map.vertices.iter().map(|v| v.position.unwrap()).collect()
}

fn moves(from: &[Position], to: &[Position]) -> impl Iterator<Item = f64> {
    from.iter().zip(to).map(|(&a, &b)| distance(a, b))
}

fn largest_move(from: &[Position], to: &[Position]) -> f64 {
    moves(from, to).fold(0.0, f64::max)
}

fn mean_edge(map: &Map, positions: &[Position]) -> f64 {
    let length = |e: &MapEdge| distance(positions[e.a as usize], positions[e.b as usize]);
    map.edges.iter().map(length).sum::<f64>() / map.edges.len() as f64
}

/// Adds noise to every offset.
fn noisy(mut map: Map) -> Map {
    let mut rng = Pcg64::seed_from_u64(1);
    for offset in map.edges.iter_mut().flat_map(|edge| &mut edge.offset) {
        *offset = offset.map(|value| value + rng.random_range(-0.2..0.2));
    }
    map
}

#[test]
fn positions_without_drift_are_kept_exactly() {
    let map = map_of("triangular:9,7");
    assert_eq!(laid_out(&map), truth(&map));
}

#[test]
fn drift_is_removed_around_the_homebase() {
    let mut map = map_of("pillars:30,20");
    let expected = truth(&map);
    map.homebase = 100;
    for vertex in &mut map.vertices {
        vertex.position.as_mut().unwrap()[1] += 0.01 * (f64::from(vertex.key) - 100.0);
    }
    assert!(largest_move(&laid_out(&map), &expected) < 1e-4);
}

#[test]
fn the_gap_in_a_long_loop_is_shared_equally() {
    const LENGTH: usize = 100_000;
    let mut map = map_of(&format!("cycle:{LENGTH}"));
    let mut expected = truth(&map);
    let closing = map.edges.iter_mut().find(|e| e.b - e.a > 1).unwrap();
    closing.offset.as_mut().unwrap()[2] = 500.0;
    for (index, position) in expected.iter_mut().enumerate() {
        position[2] = 500.0 * index as f64 / LENGTH as f64;
    }
    let error = largest_move(&laid_out(&map), &expected);
    assert!(error < 0.02, "{error}");
}

#[test]
fn the_result_is_the_least_squares_solution() {
    let map = noisy(map_of("pillars:12,10"));
    let count = map.vertices.len();
    // One equation for each edge, and one that holds the homebase.
    let mut matrix = nalgebra::DMatrix::zeros(map.edges.len() + 1, count);
    let mut sides = nalgebra::DMatrix::zeros(map.edges.len() + 1, 3);
    matrix[(0, 0)] = 1.0;
    sides.row_mut(0).copy_from_slice(&truth(&map)[0]);
    for (row, edge) in (1..).zip(&map.edges) {
        (
            matrix[(row, edge.a as usize)],
            matrix[(row, edge.b as usize)],
        ) = (-1.0, 1.0);
        sides
            .row_mut(row)
            .copy_from_slice(&edge.offset.unwrap().map(f64::from));
    }
    let normal = matrix.tr_mul(&matrix).cholesky().unwrap();
    let exact = normal.solve(&matrix.tr_mul(&sides));
    let exact: Vec<Position> = exact.row_iter().map(|r| [r[0], r[1], r[2]]).collect();
    assert!(largest_move(&laid_out(&map), &exact) < 2e-3);
}

#[test]
fn a_large_floor_settles_to_the_same_place_from_any_start() {
    let map = noisy(map_of("pillars:330,330"));
    let mut layout = Layout::default();
    layout.update(&first_vertices(&map, 60_000));
    let difference = largest_move(&layout.update(&map), &laid_out(&map));
    assert!(difference < 0.01, "{difference}");
}

#[test]
fn absurd_positions_give_a_finite_picture_that_is_not_a_dot() {
    for value in [0.0, 1e-300, 1e8, 1e30, f64::MAX, f64::NAN] {
        for (every, keep_offsets) in [(1, false), (1, true), (3, false), (3, true)] {
            let mut map = map_of("king:6,6");
            for vertex in map.vertices.iter_mut().step_by(every) {
                vertex.position = Some([value, -value, value]);
            }
            for edge in map.edges.iter_mut().step_by(every) {
                edge.offset = keep_offsets.then_some([value as f32; 3]);
            }
            let positions = laid_out(&map);
            assert!(
                positions.iter().flatten().all(|v| v.abs() < 1e12),
                "{value}"
            );
            assert!(mean_edge(&map, &positions) > 0.1, "{value} {every}");
        }
    }
}

#[test]
fn a_vertex_without_a_position_lies_among_its_neighbours() {
    let mut map = map_of("king:5,5");
    let expected = truth(&map);
    map.vertices[12].position = None;
    map.edges.iter_mut().for_each(|edge| edge.offset = None);
    assert!(largest_move(&laid_out(&map), &expected) < 0.01);
}

#[test]
fn tiny_and_disconnected_maps_are_laid_out() {
    let mut parts = map_of("king:4,4");
    parts
        .edges
        .retain(|edge| edge.b < 8 || (edge.a >= 8 && edge.b < 15));
    let maps = ["path:1", "path:2", "cycle:3"].map(map_of);
    for map in maps.into_iter().chain([noisy(parts), Map::default()]) {
        for map in [without_positions(map.clone()), map] {
            let positions = laid_out(&map);
            assert_eq!(positions.len(), map.vertices.len());
            assert!(positions.iter().flatten().all(|v| v.is_finite()));
        }
    }
}

#[test]
fn a_grid_without_positions_is_drawn_as_that_grid() {
    for spec in ["king:20,20", "king:40,12", "triangular:20,15"] {
        let map = map_of(spec);
        let (expected, drawn) = (truth(&map), laid_out(&without_positions(map.clone())));
        let scale = mean_edge(&map, &expected) / mean_edge(&map, &drawn);
        let mut points: Vec<Point> = drawn
            .iter()
            .map(|p| Point::new(p[0], p[1]) * scale)
            .collect();
        let goal: Vec<_> = expected
            .iter()
            .map(|p| Some(Point::new(p[0], p[1])))
            .collect();
        align::onto(&mut points, &goal);
        let errors = points
            .iter()
            .zip(goal)
            .map(|(a, b)| (a - b.unwrap()).norm());
        let worst = errors.fold(0.0, f64::max);
        assert!(worst < 0.7, "{spec}: a vertex is {worst} cells off");
    }
}

#[test]
fn no_edges_of_a_tree_cross() {
    // Deep trees with a few hubs have wide wedges, and so the most slanting edges.
    let mut rng = Pcg64::seed_from_u64(1);
    let mut lopsided = || {
        let (mut map, mut hub) = (map_of("path:40"), 0);
        for edge in &mut map.edges {
            if rng.random_bool(0.1) {
                hub = edge.a;
            }
            edge.a = if rng.random_bool(0.8) { hub } else { edge.a };
        }
        map
    };
    let trees = (0..300).map(|_| lopsided());
    for map in trees.chain([map_of("tree:400")]).map(without_positions) {
        let positions = laid_out(&map);
        let point = |id: u32| Vector3::from(positions[id as usize]).xy();
        let straddles = |line: &MapEdge, edge: &MapEdge| {
            let side = |id| (point(line.b) - point(line.a)).perp(&(point(id) - point(line.a)));
            side(edge.a) * side(edge.b) < -1e-12
        };
        for one in &map.edges {
            let crosses = |other| straddles(one, other) && straddles(other, one);
            assert!(!map.edges.iter().any(crosses), "{one:?}");
        }
    }
}

#[test]
fn vertices_that_look_alike_are_drawn_apart() {
    for spec in ["clique:30", "johnson:8,4", "ktree:600,3", "hypercube:6"] {
        let map = without_positions(map_of(spec));
        let positions = laid_out(&map);
        let least = 0.03 * mean_edge(&map, &positions);
        for (index, &one) in positions.iter().enumerate() {
            let clear = |&other| distance(one, other) > least;
            assert!(positions[..index].iter().all(clear), "{spec}");
        }
    }
}

#[test]
fn a_growing_drawing_does_not_jump() {
    for spec in ["king:16,24", "triangular:18,18", "tree:300", "ktree:300,2"] {
        let map = without_positions(map_of(spec));
        let mut layout = Layout::default();
        let mut before = layout.update(&first_vertices(&map, 100));
        for count in (110..=300).step_by(10) {
            let part = first_vertices(&map, count);
            let after = layout.update(&part);
            let mean = moves(&before, &after).sum::<f64>() / before.len() as f64;
            let share = mean / Extent::of(&part, &after).span();
            assert!(
                share < 0.08,
                "{spec} moved by {share} of its size at {count}"
            );
            assert_eq!(layout.update(&part), after);
            before = after;
        }
    }
}

#[test]
fn a_drawing_follows_keys_when_ids_shift() {
    let mut map = without_positions(map_of("king:12,8"));
    let mut layout = Layout::default();
    let before = layout.update(&map);
    map.vertices.drain(..12);
    map.edges.retain(|edge| edge.a >= 12);
    for edge in &mut map.edges {
        (edge.a, edge.b) = (edge.a - 12, edge.b - 12);
    }
    let after = layout.update(&map);
    assert!(largest_move(&before[12..], &after) < 0.25 * mean_edge(&map, &after));
}

#[test]
fn a_drawing_stays_within_its_square() {
    let (map, mut layout) = (without_positions(map_of("king:4,60")), Layout::default());
    for count in [1, 10, 40, 100, 240] {
        for [x, y, _] in layout.update(&first_vertices(&map, count)) {
            assert!((x - 6.0).abs().max((y - 3.5).abs()) < 8.001);
        }
    }
}
