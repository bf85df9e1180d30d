//! The `binocular` command loses no file and no map.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::common::binocular::Folder;

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> = entries
        .map(|it| it.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn no_file_of_a_run_may_be_another_however_it_is_named() {
    let folder = Folder::new();
    folder
        .run("explore path:3 --json --output world.json --journal old.json")
        .json(0);
    folder
        .run("drive rooms:4,4 --json --output floor.yaml")
        .json(0);
    symlink("new.journal", folder.path("dangling.json")).unwrap();
    symlink("dangling.json", folder.path("twice.json")).unwrap();
    symlink("map.svg", folder.path("picture.json")).unwrap();
    symlink("floor.pgm", folder.path("image.json")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    fs::hard_link(folder.path("world.json"), folder.path("hard.json")).unwrap();
    let before = names(&folder);
    for line in [
        "explore path:3 --journal new.journal --output dangling.json",
        "explore path:3 --journal twice.json --output here/dangling.json",
        "explore path:3 --output map.svg --output picture.json",
        "explore world.json --output hard.json",
        "explore world.json --journal here/world.json",
        "explore floor.yaml --output image.json",
        "drive floor.yaml --output floor.yml",
        "drive rooms:4,4 --output floor.yaml --output image.json",
        "replay old.json --output here/old.json",
    ] {
        folder.run(line).assert_refused(&["would overwrite"]);
        assert_eq!(names(&folder), before, "{line}");
    }
    let run = folder.run("explore path:3 --output old.json");
    run.assert_refused(&["old.json", "holds the journal"]);
    folder
        .run("explore path:3 --json --output a.json --output ./a.json")
        .json(0);
}

#[test]
fn an_unfinished_map_keeps_a_backup_of_a_complete_one_in_every_format() {
    for format in ["json", "graphml", "geojson", "dot", "svg"] {
        let folder = Folder::new();
        // A label must not pass for the map's own word on whether it is finished.
        let label = r#"UNFINISHED MAP \"complete\":false"#;
        folder.write("w.json", format!(
            r#"{{"nodes": [{{"id": 0, "label": "{label}"}}, {{"id": 1}}, {{"id": 2}}, {{"id": 3}}], "edges":
            [{{"source": 0, "target": 1}}, {{"source": 1, "target": 2}}, {{"source": 2, "target": 3}}]}}"#
        ));
        let whole = format!("explore w.json --json --output m.{format}");
        let partial = format!("{whole} --max-moves 1");
        for backup in ["backup", "backup-2"].map(|name| format!("m.{name}.{format}")) {
            assert_eq!(folder.run(&whole).stderr, "");
            let complete = folder.read(&format!("m.{format}"));
            assert!(folder.run(&partial).stderr.contains(&backup));
            assert_eq!(folder.run(&partial).stderr, "");
            assert_eq!(folder.read(&backup), complete);
            assert_ne!(folder.read(&format!("m.{format}")), complete);
        }
        assert_eq!(names(&folder).len(), 4);
    }
}

#[test]
fn the_backup_of_a_floor_names_the_backup_of_its_image() {
    let folder = Folder::new();
    let whole = "drive rooms:10,6 --json --output floor.yaml";
    folder.run(whole).json(0);
    let (image, class) = (
        folder.read("floor.pgm"),
        folder.run("classify floor.yaml").stdout,
    );
    for _ in 0..2 {
        folder.run(&format!("{whole} --max-metres 1")).json(1);
    }
    assert_eq!(folder.read("floor.backup.pgm"), image);
    assert_eq!(folder.run("classify floor.backup.yaml").stdout, class);
    assert_ne!(folder.run("classify floor.yaml --json").stdout, "");
    assert_ne!(folder.run("classify floor.yaml").stdout, class);
    assert_eq!(names(&folder).len(), 4);

    fs::remove_file(folder.path("floor.yaml")).unwrap();
    folder.write("floor.pgm", "the image of another floor");
    let run = folder.run(&format!("{whole} --max-metres 1"));
    assert!(
        run.stderr
            .contains("floor.pgm was kept as floor.backup-2.pgm")
    );
    assert_eq!(
        folder.read("floor.backup-2.pgm"),
        b"the image of another floor"
    );
}

#[test]
fn a_run_that_mapped_nothing_writes_nothing() {
    let folder = Folder::new();
    folder
        .run("explore path:3 --json --journal run.journal --output m.json")
        .json(0);
    let map = folder.read("m.json");
    // This leaves the start of the run, and no answer.
    folder.write("run.journal", &folder.read("run.journal")[..60]);
    let run = folder.run("replay run.journal --json --output m.json --output m.svg");
    assert_eq!(run.json(1)["vertices"], 0);
    assert!(run.stderr.contains("mapped nothing"));
    assert_eq!((folder.read("m.json"), names(&folder).len()), (map, 2));
}

#[test]
fn a_signal_saves_the_map_so_far_and_then_ends_the_process() {
    for (name, number, ignored) in [("HUP", 1, "INT"), ("INT", 2, "TERM"), ("TERM", 15, "HUP")] {
        let folder = Folder::new();
        let endless = "explore cycle:8 --landmarks none --drift none --max-moves 0 --json --journal j --output m.json";
        let mut command = Command::new("env");
        command
            .args(["--default-signal", &format!("--ignore-signal={ignored}")])
            .arg(env!("CARGO_BIN_EXE_binocular"))
            .args(endless.split(' '));
        let mut child = command
            .current_dir(folder.path(""))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        // The journal goes on growing after a signal that the process was started to ignore.
        for signal in [ignored, name] {
            let length = || folder.path("j").metadata().map_or(0, |file| file.len());
            let goal = length() + 5000;
            while length() < goal {
                assert_eq!(child.try_wait().unwrap(), None, "{ignored} ended it");
                sleep(Duration::from_millis(5));
            }
            let kill = format!("kill -s {signal} {}", child.id());
            let sent = Command::new("sh").args(["-c", &kill]).status();
            assert!(sent.unwrap().success());
        }
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(number));
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let map: Value = serde_json::from_slice(&folder.read("m.json")).unwrap();
        assert_eq!(report["vertices"], map["nodes"].as_array().unwrap().len());
        assert_eq!(map["graph"]["detail"], "the run was interrupted");
        assert_eq!(
            folder.run("replay j --json").json(1)["moves"],
            report["moves"]
        );
    }
}
