//! The start chooses a vertex, and with it the part of a world that falls into parts.

use image::{GrayImage, Luma};

use crate::common::binocular::Folder;

/// A white image of 10 m by 10 m around zero, with a walled room of 4 m by 4 m in its middle.
fn walled_room() -> Folder {
    let folder = Folder::new();
    let ring = |x: u32, y: u32| (2 * x).abs_diff(39).max((2 * y).abs_diff(39)) / 2;
    let shade = |x, y| Luma([if ring(x, y) == 8 { 0_u8 } else { 255 }]);
    GrayImage::from_fn(40, 40, shade)
        .save(folder.path("room.png"))
        .unwrap();
    let yaml =
        "image: room.png\nresolution: 0.25\norigin: [-5, -5, 0]\nnegate: 0\nfree_thresh: 0.2";
    folder.write("room.yaml", yaml);
    folder
}

#[test]
fn the_outside_gets_a_warning_and_a_start_chooses_the_inside() {
    let folder = walled_room();
    let outside = folder.run("classify room.yaml --json");
    assert_eq!(outside.json(0)["vertices"], 40 * 40 - 18 * 18);
    assert!(outside.stderr.contains("100 % of the image's border"));
    for start in ["13,21", "-1.6,0.3", "-1.6m,0.3m"] {
        let run = folder.run(&format!(
            "explore room.yaml --start {start} --output map.json --json"
        ));
        assert_eq!(run.json(0)["vertices"], 16 * 16);
        assert!(run.stderr.contains("with the start") && !run.stderr.contains("border"));
        let map: serde_json::Value = serde_json::from_slice(&folder.read("map.json")).unwrap();
        assert_eq!(
            [&map["nodes"][0]["x"], &map["nodes"][0]["y"]],
            [-1.625, 0.375]
        );
    }
}

#[test]
fn a_laser_robot_is_warned_of_the_outside_too() {
    let folder = walled_room();
    for (start, is_outside) in [
        ("", true),
        (" --start 4,0,0", true),
        (" --start 0,0,0", false),
    ] {
        let run = folder.run(&format!("drive room.yaml --max-metres 0.1{start}"));
        assert_eq!(run.stderr.contains("image's border"), is_outside, "{run:?}");
    }
}

#[test]
fn a_start_that_is_nowhere_is_refused_with_a_hint() {
    let folder = walled_room();
    folder.write("plain.txt", "a b\n");
    for (arguments, hint) in [
        ("room.yaml --start -2.03,0.125", "the nearest is at"),
        ("room.yaml --start 50.0,0", "the nearest is at 4.875,"),
        ("room.yaml --start -1,0", "write -1,0m"),
        ("plain.txt --start 1.0,2.0", "no positions"),
    ] {
        folder
            .run(&format!("classify {arguments}"))
            .assert_refused(&["start", hint]);
    }
}

#[test]
fn any_graph_keeps_the_part_of_its_start() {
    let folder = Folder::new();
    folder.write("parts.txt", "a b\nb c\nx y\n");
    let vertices = |start| {
        folder
            .run(&format!("explore parts.txt --json --start {start}"))
            .json(0)
    };
    assert_eq!(
        [&vertices("y")["vertices"], &vertices("c")["vertices"]],
        [2, 3]
    );
    let near = folder.run("explore path:5 --start 3.2,0.4 --output map.json");
    let map: serde_json::Value = serde_json::from_slice(&folder.read("map.json")).unwrap();
    assert_eq!((near.code, map["nodes"][0]["x"].as_f64()), (0, Some(3.0)));
}
