use std::collections::BTreeSet;

use super::*;
use crate::view::Layout;
use crate::view::fixtures::{map_of, without_positions};

fn markers_of(map: &Map) -> Vec<Marker> {
    map_markers(map, &Layout::default().update(map))
}

fn find<'a>(markers: &'a [Marker], namespace: &str) -> &'a Marker {
    markers.iter().find(|m| m.namespace == namespace).unwrap()
}

#[test]
fn each_part_of_a_run_has_its_namespace() {
    let mut map = map_of("king:5,5");
    (map.homebase, map.current) = (1, 12);
    (map.trail, map.proof) = (vec![1, 6, 12], vec![12, 18]);
    map.vertices[24].visited = false;
    map.vertices[18].landmark = "dock".into();
    map.status.detail = "a hint".into();
    let markers = markers_of(&map);
    let points = |namespace| find(&markers, namespace).points.clone();
    let at = |ids: &[usize]| -> Vec<Position> {
        ids.iter()
            .map(|&id| map.vertices[id].position.unwrap())
            .collect()
    };
    assert_eq!(points("visited").len(), 24);
    assert_eq!(points("edges").len(), 2 * 72);
    assert_eq!(points("ball").len(), 2 * (8 + 12));
    assert_eq!(points("unvisited"), at(&[24]));
    assert_eq!(points("homebase"), at(&[1]));
    assert_eq!(points("robot"), at(&[12]));
    assert_eq!(points("trail"), at(&[1, 6, 12]));
    assert_eq!(points("proof"), at(&[12, 18]));
    assert_eq!(points("landmarks"), at(&[18]));
    assert_eq!(find(&markers, "landmark_names").text, "dock");
    let status = &find(&markers, "status").text;
    assert!(status.starts_with("waiting") && status.ends_with("a hint"));
}

#[test]
fn every_snapshot_names_the_same_few_markers_once() {
    let mut crowded = map_of("king:30,30");
    for vertex in &mut crowded.vertices {
        vertex.landmark = format!("tag {}", vertex.key);
    }
    let names = |map: &Map| -> Vec<(&str, i32)> {
        markers_of(map)
            .iter()
            .map(|m| (m.namespace, m.id))
            .collect()
    };
    let expected = names(&Map::default());
    assert_eq!(names(&crowded), expected);
    assert_eq!(
        expected.iter().collect::<BTreeSet<_>>().len(),
        expected.len()
    );
    assert!(expected.len() <= 250);
}

#[test]
fn before_the_first_answer_only_the_status_shows() {
    let markers = markers_of(&Map::default());
    let shown: Vec<&Marker> = markers.iter().filter(|m| !m.is_empty()).collect();
    assert_eq!(shown, [find(&markers, "status")]);
    assert!(shown[0].scale[2] > 0.0 && shown[0].position.iter().all(|v| v.is_finite()));
}

#[test]
fn sizes_follow_the_edge_length() {
    let map = map_of("king:6,4");
    let positions = Layout::default().update(&map);
    let larger: Vec<Position> = positions.iter().map(|p| p.map(|v| 100.0 * v)).collect();
    for (small, large) in map_markers(&map, &positions)
        .iter()
        .zip(map_markers(&map, &larger))
    {
        if small.shape == Shape::Text {
            continue;
        }
        let ratio = large.scale[0] / small.scale[0];
        assert!((ratio - 100.0).abs() < 1e-6, "{}: {ratio}", small.namespace);
    }
}

#[test]
fn text_is_short_and_within_rviz_s_font() {
    let mut map = map_of("path:2");
    map.vertices[0].landmark = "a\0é".into();
    map.status.detail = "\0".repeat(5000);
    let markers = markers_of(&map);
    assert_eq!(find(&markers, "landmark_names").text, r"a\u{0}\u{e9}");
    let status = &find(&markers, "status").text;
    assert!(!status.contains('\0') && status.len() < 200);
}

#[test]
fn the_true_world_lies_under_the_map_or_else_beside_it() {
    let across = |marker: &Marker| -> Vec<f64> {
        marker
            .points
            .iter()
            .map(|p| p[0] + marker.position[0])
            .collect()
    };
    let both = |map: &Map| {
        let world = world_markers(map, &Layout::default().update(map));
        assert!(world.iter().all(|marker| marker.color[3] < 0.5));
        (
            across(find(&world, "world_edges")),
            across(find(&markers_of(map), "edges")),
        )
    };
    let (world, map) = both(&map_of("pillars:12,9"));
    assert_eq!(world, map);
    let (world, map) = both(&without_positions(map_of("pillars:12,9")));
    assert!(
        world
            .iter()
            .all(|left| map.iter().all(|right| left < right))
    );
}
