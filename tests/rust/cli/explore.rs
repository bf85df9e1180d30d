//! The `binocular` command, through the real executable.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::common::binocular::{Folder, Run};
use crate::common::shared;

fn saved(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.read(name)).unwrap()
}

#[test]
fn every_listed_world_is_mapped_exactly_and_classified_as_listed() {
    let Some(list) = shared::shared_world("EXPECTED.tsv") else {
        return;
    };
    let folder = Folder::new();
    let table = std::fs::read_to_string(&list).unwrap();
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let number = |column: usize| cells[column].parse::<u64>().unwrap();
        let world = list.with_file_name(cells[0]);
        let run = |line| Run::of(folder.command(line).arg(&world)).json(0);

        let result = run("explore --json");
        let found = ["state", "vertices", "visited", "edges", "matches_world"].map(|f| &result[f]);
        let listed = json!(["complete", number(1), number(1), number(2), true]);
        assert_eq!(json!(found), listed, "{row}");

        let class = json!({
            "vertices": number(1), "edges": number(2), "holes": number(3),
            "chordal": cells[4] == "yes", "weetman": cells[5] == "yes",
        });
        assert_eq!(run("classify --json"), class, "{row}");
    }
}

#[test]
fn the_result_has_the_promised_fields() {
    let run = Folder::new().run("explore path:5 --start 0 --json");
    let expected = json!({
        "state": "complete", "moves": 4, "looks": 5, "visited": 5, "vertices": 5, "edges": 4,
        "world_vertices": 5, "world_edges": 4, "matches_world": true,
    });
    let mut result = run.json(0);
    let detail = result.as_object_mut().unwrap().remove("detail");
    assert!(detail.unwrap().is_string());
    assert_eq!(result, expected);
    assert!(serde_json::from_str::<Value>(&run.stdout).unwrap()["seconds"].is_f64());
    assert_eq!((run.stdout.lines().count(), &*run.stderr), (1, ""));
}

#[test]
fn people_get_plain_text() {
    let folder = Folder::new();
    let text = folder.run("explore johnson:6,3").stdout;
    assert!(text.starts_with("state: complete\n"), "{text}");
    assert!(text.contains("20 vertices, 90 edges; the map matches the world"));
    let class = "vertices: 5\nedges: 5\nholes: 1\nchordal: no\nweetman: no\n";
    assert_eq!(folder.run("classify cycle:5").stdout, class);
}

#[test]
fn the_same_arguments_give_the_same_run_and_every_option_changes_it() {
    let folder = Folder::new();
    let run = |options: &str| {
        let line = format!("explore king:9,7 --json --output map.json{options}");
        (
            folder.run(&line).json(0).to_string(),
            folder.read("map.json"),
        )
    };
    let options = [
        "",
        " --seed 1",
        " --start 3",
        " --strategy weetman",
        " --landmarks none",
        " --landmarks 0.5",
        " --ports compass",
        " --drift none",
        " --return-home",
        " --names lasting",
        " --changing-world",
        " --route-by-distance",
    ];
    let runs: BTreeSet<_> = options.iter().chain(&options).copied().map(run).collect();
    assert_eq!(runs.len(), options.len());
}

#[test]
fn any_other_end_exits_with_1_and_still_saves_the_map() {
    let folder = Folder::new();
    for (arguments, state) in [
        ("king:9,9 --max-moves 7", "limit_reached"),
        ("king:9,9 --max-vertices 20", "limit_reached"),
        ("cycle:8 --landmarks none", "limit_reached"),
    ] {
        let run = folder.run(&format!("explore {arguments} --json --output map.json"));
        let (result, map) = (run.json(1), saved(&folder, "map.json"));
        assert_eq!(result["state"], state);
        assert_eq!(result["matches_world"], false);
        assert_eq!(map["graph"]["complete"], false);
        assert_eq!(result["vertices"], map["nodes"].as_array().unwrap().len());
    }
    let endless = folder.run("explore cycle:8 --landmarks none --json");
    assert_eq!(endless.json(1)["moves"], 10_800);
}

#[test]
fn a_finished_cover_does_not_match_the_world() {
    let Some(world) = shared::shared_world("generated/folded-johnson-8-4.edges") else {
        return;
    };
    let folder = Folder::new();
    let result = Run::of(folder.command("explore --landmarks none --json").arg(world)).json(0);
    let found = ["vertices", "world_vertices", "matches_world"].map(|field| &result[field]);
    assert_eq!(json!(found), json!([70, 35, false]));
}

#[test]
fn require_match_fails_a_complete_run_whose_map_is_not_the_world() {
    let folder = Folder::new();
    let blinkered = "explore tree:40 --changing-world --looks-per-place 1 --miss-rate 0.9 --json";
    assert_eq!(folder.run(blinkered).json(0)["matches_world"], false);
    let run = folder.run(&format!("{blinkered} --require-match"));
    assert_eq!(run.json(1)["state"], "complete");
    assert!(run.stderr.contains("differs from the world"));
    folder.run("explore tree:40 --require-match --json").json(0);

    // No floor is promised beyond the limit.
    let tethered = "drive rooms:16,8 --max-distance 5 --require-match --json";
    let report = folder.run(tethered).json(0);
    assert!(report["coverage"] == 1.0 && report["floor_shown"].as_f64() < Some(0.9));
}

#[test]
fn a_world_with_a_ball_past_the_limit_is_refused_and_no_robot_is_blamed() {
    for world in ["clique:4500", "ktree:4600,4500"] {
        let run = Folder::new().run(&format!("explore {world}"));
        run.assert_refused(&[world, "among its neighbours", "limit is 10000000"]);
    }
}

#[test]
fn a_saved_map_explored_again_keeps_its_ports_landmarks_and_start() {
    let folder = Folder::new();
    let summary = |name| {
        let map = saved(&folder, name);
        let list = |key: &str| map[key].as_array().unwrap().iter();
        let mark = |id: &Value| map["nodes"][id.as_u64().unwrap() as usize]["landmark"].to_string();
        let end = |edge: &Value, id, port| (mark(&edge[id]), edge[port].as_u64());
        let ends = |e| {
            BTreeSet::from([
                end(e, "source", "source_port"),
                end(e, "target", "target_port"),
            ])
        };
        let edges: BTreeSet<_> = list("edges").map(ends).collect();
        (mark(&map["graph"]["homebase"]), edges)
    };
    let first = "explore pillars:9,9 --landmarks 1 --json --output a.json --output a.graphml";
    folder.run(first).json(0);
    for file in ["a.json", "a.graphml"] {
        let again = format!("explore {file} --seed 5 --json --output b.json");
        assert_eq!(folder.run(&again).json(0)["matches_world"], true);
        assert_eq!(summary("b.json"), summary("a.json"));
    }
}

#[test]
fn options_reach_the_readers_and_warnings_go_to_standard_error() {
    let folder = Folder::new();
    folder.write("two.g6", "A_\nBw\n");
    assert_eq!(
        folder.run("explore two.g6 --line 2 --json").json(0)["edges"],
        3
    );

    folder.write("floor.pgm", [&b"P5 4 4 255\n"[..], &[254; 16]].concat());
    let yaml = "image: floor.pgm\nresolution: 0.5\norigin: [0, 0, 0]\nnegate: 0\n\
                occupied_thresh: 0.65\nfree_thresh: 0.2\n";
    folder.write("floor.yaml", yaml);
    let coarse = folder.run("explore floor.yaml --cell-size 1 --json");
    assert_eq!(coarse.json(0)["vertices"], 4);

    folder.write("parts.edges", "hall lab\nlab loft\nshed yard\n");
    let run = folder.run("explore parts.edges --start hall --json");
    assert_eq!(run.json(0)["moves"], 2);
    assert!(run.stderr.starts_with("warning: "), "{run:?}");
}

#[test]
fn a_bad_world_gets_exit_code_2_and_one_line() {
    let folder = Folder::new();
    folder.write("empty.edges", "");
    folder.write("short.edges", "1 2\n2 3\n4\n3 5\n");
    folder.write("floor.map", "type octile\nheight 2\nwidth x\nmap\n");
    for (world, place) in [
        ("missing.edges", ""),
        ("empty.edges", ""),
        ("short.edges", "line 3"),
        ("floor.map", "line 3"),
        ("johnson:100,50", ""),
        ("king:3", ""),
    ] {
        for action in ["explore", "classify"] {
            let run = folder.run(&format!("{action} {world}"));
            run.assert_refused(&[world, place]);
        }
    }
    let unknown_start = folder.run("explore path:3 --start attic");
    unknown_start.assert_refused(&["start", "attic"]);
}

#[test]
fn a_bad_option_is_refused_by_name() {
    let folder = Folder::new();
    for option in [
        "--strategy best",
        "--seed -1",
        "--max-moves 1.5",
        "--landmarks 2",
        "--ports north",
        "--drift -1",
        "--drift nan",
        "--cell-size 0",
        "--names 0",
        "--miss-rate 2",
        "--doors nan",
        "--door-period 0",
    ] {
        let run = folder.run(&format!("explore path:3 {option}"));
        let (name, _) = option.split_once(' ').unwrap();
        assert_eq!((run.code, &*run.stdout), (2, ""), "{option}");
        assert!(run.stderr.lines().next().unwrap().contains(name), "{run:?}");
    }
}

#[test]
fn a_bad_output_is_refused_before_the_run() {
    let folder = Folder::new();
    folder
        .run("explore path:3 --json --output world.json")
        .json(0);
    let world = folder.read("world.json");
    for output in ["nowhere/map.json", "map.docx", "./world.json", "./log.json"] {
        let line = format!("explore world.json --journal log.json --output {output}");
        folder.run(&line).assert_refused(&[output]);
        assert!(!folder.path("log.json").exists());
    }
    assert_eq!(folder.read("world.json"), world);
}

#[test]
fn an_output_that_fails_late_loses_no_other() {
    let folder = Folder::new();
    // A route graph needs an edge, and only the finished map shows that there is none.
    let run = folder.run("explore path:1 --json --output a.geojson --output b.svg");
    assert_eq!(run.json(2)["state"], "complete");
    assert!(run.stderr.contains("a.geojson"));
    assert!(!folder.read("b.svg").is_empty());
}

#[test]
fn a_reader_that_has_gone_causes_no_panic() {
    let folder = Folder::new();
    folder.write("loop.edges", "1 1\n1 2\n");
    for line in [
        "explore loop.edges",
        "classify loop.edges",
        "completions zsh",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(line);
        command.stderr(writer.try_clone().unwrap()).stdout(writer);
        assert_eq!(command.status().unwrap().code(), Some(0), "{line}");
    }
}

#[test]
fn it_tells_its_version_and_completes_its_options() {
    let folder = Folder::new();
    let version = format!("binocular {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(folder.run("--version").stdout, version);
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.run(&format!("completions {shell}")).stdout;
        assert!(script.contains("max-moves"), "{shell}");
    }
}

#[test]
fn the_manual_lists_the_real_options() {
    let options = |text: &str| -> BTreeSet<String> {
        let words = text.split(|c: char| !c.is_ascii_lowercase() && c != '-');
        let is_option = |word: &&str| word.starts_with("--") && !word.ends_with('-');
        words.filter(is_option).map(str::to_owned).collect()
    };
    let help = |action| Folder::new().run(&format!("{action} --help")).stdout;
    let real = ["explore", "drive", "map", "classify", "replay"]
        .map(help)
        .concat();
    assert_eq!(
        options(include_str!("../../../docs/cli.md")),
        options(&real)
    );
}

#[test]
fn an_imperfect_robot_needs_its_settings() {
    let folder = Folder::new();
    for (robot, setting) in [
        ("--names 5", "--labels-are-names"),
        ("--miss-rate 0.05", "--changing-world"),
    ] {
        let line = format!("explore pillars:12,12 --json {robot}");
        assert_eq!(folder.run(&line).json(1)["state"], "fault");
        let line = format!("{line} {setting}");
        assert_eq!(folder.run(&line).json(0)["matches_world"], true);
        let refused = folder.run(&format!("{line} --strategy weetman"));
        refused.assert_refused(&[setting, "weetman"]);
    }
    let line = "explore path:5 --json --start 0 --changing-world --looks-per-place";
    assert_eq!(folder.run(&format!("{line} 4")).json(0)["looks"], 20);
    folder
        .run(&format!("{line} 0"))
        .assert_refused(&["--looks-per-place"]);
}
