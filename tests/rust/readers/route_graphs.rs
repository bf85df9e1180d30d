//! The route graphs of fleets and of street maps, with their names and positions.

use binocular_explorer::world::{LoadOptions, World};

use crate::common::world_files;
use crate::common::world_files::{Loaded, sample};

fn load(name: &str, content: &str) -> Loaded {
    world_files::load(name, content, &LoadOptions::default())
}

/// The sample `name` with one piece of its text replaced.
fn edited(name: &str, from: &str, to: &str) -> Loaded {
    let text = std::fs::read_to_string(sample(name)).unwrap();
    assert!(text.contains(from), "{name} lacks {from}");
    load(name, &text.replacen(from, to, 1))
}

fn position(world: &World, name: &str) -> [f64; 3] {
    world.positions()[world.vertex_named(name).unwrap() as usize]
}

#[test]
fn only_one_way_lanes_get_a_warning() {
    for name in ["flat.rmf.yaml", "flat.tmap2", "flat.lif.json"] {
        let (world, warnings) = edited(name, "", "").unwrap();
        assert_eq!(position(&world, "Küche"), [3.0, 0.0, 0.0], "{name}");
        assert_eq!(world.vertex_named("Ku\u{308}che"), Some(3));
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        assert!(warnings[0].ends_with("direction of 4 one-way edges"));
    }
}

#[test]
fn rmf_lanes_count_within_their_level_and_lifts_join_the_levels() {
    let level = |name: &str| {
        format!(
            "  {name}:\n    lanes: [[0, 1, {{}}], [1, 0, {{}}]]\n    vertices:\n    \
             - [0, 0, {{name: '1{name}'}}]\n    - [2, 0, {{lift: east, name: ''}}]\n"
        )
    };
    let empty = "  roof: {lanes: [], vertices: []}\n";
    let text = format!("levels:\n{}{empty}{}{}", level("c"), level("a"), level("b"));
    let (world, warnings) = load("0.yaml", &text).unwrap();
    assert_eq!(warnings, [""; 0]);
    let edges: Vec<_> = world.edges().collect();
    assert_eq!(edges, [(0, 1), (1, 3), (2, 3), (3, 5), (4, 5)]);
    let found = ["1a", "b:1"].map(|name| world.vertex_named(name));
    assert_eq!(found, [Some(2), Some(5)]);
}

#[test]
fn a_number_is_an_rmf_name_and_not_an_index() {
    let text =
        "levels:\n  L1:\n    lanes: [[0, 1, forward]]\n    vertices: [[0, 0, '1'], [1, 0, '']]";
    assert_eq!(load("0.yaml", text).unwrap().0.vertex_named("1"), Some(0));
}

#[test]
fn a_tmap_node_in_the_child_frame_is_moved_into_the_parent() {
    let (from, to) = (
        "Hall\n    parent_frame: map",
        "Hall\n    parent_frame: topo_map",
    );
    let (world, _) = edited("flat.tmap2", from, to).unwrap();
    assert_eq!(position(&world, "Hall"), [10.0, -2.0, 0.0]);
    assert_eq!(position(&world, "Café"), [1.5, 1.0, 0.0]);
}

#[test]
fn a_tmap_may_be_a_bare_list_or_json_and_may_merge_its_entries() {
    let yaml = "- node:\n    name: a\n    <<: [{x: 0}, &spot {pose: {position: {x: 1, y: 2}}}]\n    \
                edges: [{node: b}]\n- node: {name: b, <<: *spot, edges: null}\n";
    let node = r#""pose": {"position": {"x": 1, "y": 2}}, "note": "\ud83e\udd16 \uDB40\uDC67 \u0022\u000a \\ud83e""#;
    let list = format!(
        r#"[{{"node": {{"name": "a", {node}, "edges": [{{"node": "b"}}]}}}},
            {{"node": {{"name": "b", {node}}}}}]"#
    );
    let object = format!(r#"{{"nodes": {list}}}"#);
    for text in [yaml, &list, &object] {
        let (world, _) = load("map.tplg", text).unwrap();
        assert_eq!(
            (world.edge_count(), position(&world, "b")),
            (1, [1.0, 2.0, 0.0])
        );
    }
}

#[test]
fn a_tmap_edge_to_a_removed_node_is_dropped_with_a_warning() {
    let (world, warnings) = edited("flat.tmap2", "node: Room 1", "node: Gone").unwrap();
    assert_eq!(world.edge_count(), 6);
    assert!(warnings[0].contains("1 edge to nodes that the map lacks, such as `Gone` on line"));
}

#[test]
fn a_tmap_may_be_far_larger_than_a_floor_file() {
    let padding = format!("notes: {}\nnodes:", "x".repeat(2 << 20));
    assert_eq!(
        edited("flat.tmap2", "nodes:", &padding)
            .unwrap()
            .0
            .edge_count(),
        7
    );
}

#[test]
fn lif_edges_may_lead_to_another_layout_in_either_version() {
    let layout = |id: &str, own: &str, far: &str| {
        let node = |id| format!(r#"{{"nodeId": "{id}", "nodeName": "stop"}}"#);
        let edge = |a, b| format!(r#"{{"startNodeId": "{a}", "endNodeId": "{b}"}}"#);
        let (nodes, edges) = ([node("1"), node(own)], [edge("1", own), edge(own, far)]);
        let (nodes, edges) = (nodes.join(","), edges.join(","));
        format!(r#"{{"layoutId": "{id}", "nodes": [{nodes}], "edges": [{edges}]}}"#)
    };
    let (lower, upper) = (layout("G", "up", "down"), layout("F1", "down", "up"));
    let first = format!(r#"{{"layouts": [{lower}, {upper}]}}"#);
    let second = format!(r#"{{"origins": [{{"layouts": [{lower}]}}, {{"layouts": [{upper}]}}]}}"#);
    for text in [&first, &second] {
        let (world, warnings) = load("site.lif", text).unwrap();
        assert_eq!(world.edges().collect::<Vec<_>>(), [(0, 1), (1, 3), (2, 3)]);
        let found = ["F1:1", "down", "stop"].map(|name| world.vertex_named(name));
        assert_eq!(found, [Some(2), Some(3), None]);
        assert_eq!(warnings[0].contains("2 different origins"), text == &second);
    }
}

#[test]
fn a_damaged_route_graph_is_refused_with_line_and_cause() {
    let (rmf, tmap, lif) = ("flat.rmf.yaml", "flat.tmap2", "flat.lif.json");
    for (name, from, to, complaint) in [
        (rmf, "[5, 2,", "[6, 2,", "line 15: a lane ends at `6`"),
        (rmf, "[5, 2, {}]", "5", "line 15: expected a lane"),
        (
            rmf,
            "[0.0, 2.0, {name: Hall}]",
            "Hall",
            "line 18: expected a vertex",
        ),
        (
            tmap,
            "name: Hall",
            "nome: Hall",
            "line 17: expected a `node` with",
        ),
        (
            tmap,
            "name: Hall",
            "name: Café",
            "two nodes have the id `Café`",
        ),
        (
            tmap,
            "node: Hall",
            "to: Hall",
            "line 13: an edge names no `node`",
        ),
        (
            lif,
            r#"Id": "n4"}"#,
            r#"Id": "n9"}"#,
            "line 21: an edge's end `n9`",
        ),
        (
            lif,
            r#""nodeId": "n1""#,
            r#""id": 1"#,
            "line 7: a LIF node's `nodeId`",
        ),
        (
            lif,
            r#""nodeId": "n1""#,
            r#""nodeId": "n0""#,
            "line 7: two nodes have",
        ),
    ] {
        let error = edited(name, from, to).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
}

#[test]
fn a_nav2_node_keeps_its_name() {
    let point = |id, properties| {
        let geometry = r#""geometry": {"type": "Point", "coordinates": [0, 0]}"#;
        format!(r#"{{{geometry}, "properties": {{"id": {id}, {properties}}}}}"#)
    };
    let points = [
        point(7, r#""metadata": {"name": "hall"}"#),
        point(8, r#""name": "lab""#),
    ];
    let line = r#"{"properties": {"startid": 7, "endid": 8}}"#;
    let text = format!(r#"{{"features": [{}, {line}]}}"#, points.join(","));
    let (world, _) = load("route.geojson", &text).unwrap();
    let found = ["hall", "lab", "8"].map(|name| world.vertex_named(name));
    assert_eq!(found, [Some(0), Some(1), Some(1)]);
}

/// The vector from the first of two nodes to the second, and whether a warning speaks of degrees.
fn street(header: &str, [[x0, y0], [x1, y1]]: [[f64; 2]; 2]) -> ([f64; 2], bool) {
    let node = |id, x, y| {
        format!(r#"<node id="{id}"><data key="x">{x}</data><data key="y">{y}</data></node>"#)
    };
    let (key, data) = match header {
        "osmid" => (r#"<key id="d0" attr.name="osmid"/>"#, String::new()),
        crs => ("", format!(r#"<data key="crs">{crs}</data>"#)),
    };
    let body = node(0, x0, y0) + &node(1, x1, y1) + r#"<edge source="0" target="1"/>"#;
    let text = format!("<graphml>{key}<graph>{body}{data}</graph></graphml>");
    let (world, warnings) = load("streets.graphml", &text).unwrap();
    let [a, b] = [0, 1].map(|vertex| world.positions()[vertex]);
    (
        [b[0] - a[0], b[1] - a[1]],
        warnings.concat().contains("degrees"),
    )
}

#[test]
fn degrees_become_metres_east_and_north() {
    // At 60° north on the WGS 84 ellipsoid, a degree is 55,800 m eastwards and 111,412 m northwards.
    for crs in [
        "epsg:4326",
        "{'init': 'epsg:4269'}",
        "+proj=longlat +datum=WGS84",
        "osmid",
    ] {
        for (west, east) in [(10.0, 10.002), (179.999, -179.999)] {
            let ([x, y], warned) = street(crs, [[west, 59.9995], [east, 60.0005]]);
            assert!(warned, "{crs}");
            assert!(
                (x - 111.600).abs() < 0.005 && (y - 111.412).abs() < 0.005,
                "{x} {y}"
            );
        }
    }
}

#[test]
fn metres_stay_as_they_are() {
    for (crs, x) in [
        ("EPSG:32632", 500_000.0),
        ("osmid", 500_000.0),
        ("EPSG:3857", 1.0),
        ("epsg:27700", 1.0),
        ("local ENU (WGS84)", 1.0),
        ("+proj=utm +zone=29 +datum=WGS84", 1.0),
        ("local", 1.0),
    ] {
        assert_eq!(
            street(crs, [[x, 1.0], [x + 3.0, 5.0]]),
            ([3.0, 4.0], false),
            "{crs}"
        );
    }
}

#[test]
fn a_lone_node_without_a_position_moves_nothing_and_is_no_start() {
    let text = r#"{"graph": {"crs": "epsg:4326"}, "edges": [{"source": 1, "target": 2}],
        "nodes": [{"id": 0}, {"id": 1, "x": 10, "y": 59.9995}, {"id": 2, "x": 10, "y": 60.0005}]}"#;
    let from = |start: &str| {
        let mut options = LoadOptions::default();
        options.start = Some(start.to_owned());
        world_files::load("streets.json", text, &options).unwrap().0
    };
    let [x, y, _] = position(&from("0.0,0.0"), "2");
    assert!(x.abs() < 0.001 && (y - 55.706).abs() < 0.001, "{x} {y}");
    assert!(from("0").positions().is_empty());
}
