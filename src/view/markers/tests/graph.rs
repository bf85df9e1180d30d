use super::{find, names, shown, texts};
use crate::explore::{Map, State};
use crate::protocol::Position;
use crate::view::Layout;
use crate::view::fixtures::{distance, map_of, without_positions};
use crate::view::markers::{Folds, Marker, Scale, Shape, map_markers, world_markers};

fn diagram(map: &Map, positions: &[Position]) -> Vec<Marker> {
    map_markers(map, positions, &Folds::default(), Scale::Diagram)
}

fn markers_of(map: &Map) -> Vec<Marker> {
    diagram(map, &Layout::default().update(map))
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
    let expected = names(&markers_of(&Map::default()));
    assert_eq!(names(&markers_of(&crowded)), expected);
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
    for (small, large) in diagram(&map, &positions).iter().zip(diagram(&map, &larger)) {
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

#[test]
fn on_a_floor_no_place_is_larger_than_a_robot() {
    let map = map_of("king:12,8");
    let positions = Layout::default().update(&map);
    let apart: Vec<Position> = positions.iter().map(|p| p.map(|v| 3.0 * v)).collect();
    let markers = map_markers(&map, &apart, &Folds::default(), Scale::Floor);
    for namespace in ["visited", "unvisited", "robot", "edges", "proof"] {
        let size = find(&markers, namespace).scale[0];
        assert!(size < 0.4, "{namespace}: {size}");
    }
}

#[test]
fn the_ball_is_drawn_below_the_map_with_each_port_near_its_own_end() {
    // In these maps a port has the number of the vertex that it leads to.
    let mut map = map_of("king:2,2");
    map.current = 2;
    map.vertices[3].visited = false;
    let markers = markers_of(&map);
    let part = |id| {
        let parts = shown(&markers, "binoculars").into_iter();
        parts
            .filter(|m| m.id == id)
            .flat_map(|m| m.points.clone())
            .collect::<Vec<_>>()
    };
    let (edges, visited, unvisited, robot) = (part(0), part(1), part(2), part(3));
    assert_eq!([&edges, &visited, &unvisited].map(Vec::len), [12, 2, 1]);
    let on_map = &find(&markers, "edges").points;
    assert!(
        edges
            .iter()
            .all(|low| on_map.iter().all(|high| low[1] < high[1]))
    );
    let ports_at = |vertex: Position| {
        let is_nearest = |at| {
            edges
                .iter()
                .all(|&end| distance(at, vertex) <= distance(at, end))
        };
        let ports = shown(&markers, "ports").into_iter();
        let near = ports.filter(|port| is_nearest(port.position));
        let mut ports: Vec<&str> = near.map(|port| port.text.as_str()).collect();
        ports.sort_unstable();
        ports
    };
    assert_eq!(ports_at(robot[0]), ["0", "1", "3"]);
    assert_eq!(ports_at(unvisited[0]), ["0", "1", "2"]);
}

#[test]
fn a_crowded_ball_shows_only_the_robot_s_own_ports() {
    assert_eq!(texts(&markers_of(&map_of("clique:9")), "ports").len(), 8);
}

#[test]
fn a_copy_is_shown_folding_into_its_vertex_and_then_fades() {
    // The path's last vertex turns out to be its first.
    let (mut path, mut ring) = (map_of("path:5"), map_of("cycle:4"));
    path.edges[3].port_a = 0;
    let drawn: Vec<Position> = (0..5).map(|x| [f64::from(x), 1.0, 0.0]).collect();
    let mut folds = Folds::default();
    let mut next = |map: &Map| {
        let positions = &drawn[..map.vertices.len()];
        folds.update(map, positions);
        let markers = map_markers(map, positions, &folds, Scale::Diagram);
        shown(&markers, "folds").last().map(|it| it.points.clone())
    };
    assert_eq!(next(&path), None);
    assert_eq!(next(&ring), Some(vec![drawn[4], drawn[0]]));
    assert!(next(&ring).is_some() && (0..20).any(|_| next(&ring).is_none()));

    next(&path);
    ring.status.state = State::Complete;
    assert_eq!(next(&ring), None);
}
