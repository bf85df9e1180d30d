//! The lanes that a run hands over.

use nalgebra::Point2;

use super::referee::{Graph, Referee};
use crate::common::binocular::Folder;
use crate::common::floors::floor;

#[test]
fn a_run_keeps_its_loops_and_its_dock_on_the_floor_that_it_saves() {
    let folder = Folder::new();
    let run = folder.run("drive racks:10,12 --output f.yaml --lanes-output l.json --record r.mcap");
    assert_eq!(run.code, 0, "{run:?}");
    let graph = Graph::read(&folder.path("l.json"));
    assert_eq!(
        (graph.labels[0].as_deref(), graph.nodes[0]),
        (Some("dock"), Point2::origin())
    );
    let verdict = Referee::new(&floor(&folder.spec("f.yaml"), 0)).judge(&graph, 8);
    // The dock lies closer to its wall than a lane may.
    assert_eq!(verdict.misses(), ["least room"], "{verdict:?}");
    assert!(verdict.least_room > 0.19, "{verdict:?}");
    let loops = |graph: &Graph| graph.lanes.len() + 1 - graph.nodes.len();
    let on_the_plan = loops(&folder.lay("racks:10,12").0);
    assert!(on_the_plan >= 2 && loops(&graph) >= on_the_plan);

    assert_eq!(folder.run("map r.mcap --lanes-output m.json").code, 0);
    assert!(loops(&Graph::read(&folder.path("m.json"))) >= on_the_plan);
    assert!(
        String::from_utf8(folder.read("m.json"))
            .unwrap()
            .contains(r#""complete":false"#)
    );
}
