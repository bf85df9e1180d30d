//! Recording, resuming and replaying a run with the `binocular` command.

use crate::common::binocular::Folder;

const RUN: &str = "explore pillars:14,12 --seed 3 --drift 0.02 --json --journal run.journal";

#[test]
fn a_replay_gives_the_map_of_the_run() {
    let folder = Folder::new();
    let run = folder.run(&format!("{RUN} --output run.json")).json(0);
    let replay = folder.run("replay run.journal --json --output replay.json");
    let replay = replay.json(0);
    for field in ["state", "moves", "looks", "visited", "vertices", "edges"] {
        assert_eq!(replay[field], run[field], "{field}");
    }
    assert_eq!(replay.get("matches_world"), None);
    assert_eq!(folder.read("replay.json"), folder.read("run.json"));
}

#[test]
fn a_run_cut_off_anywhere_resumes_to_the_exact_map() {
    let folder = Folder::new();
    let whole = folder.run(RUN).json(0);
    let journal = folder.read("run.journal");
    let early = (0..120).step_by(7);
    for length in early.chain((1..=20).map(|part| journal.len() * part / 20)) {
        folder.write("run.journal", &journal[..length]);
        let resumed = folder.run(RUN);
        assert_eq!(resumed.json(0), whole, "{length} bytes");
        assert!(length < 1000 || resumed.stderr.contains("resuming"));
    }
}

#[test]
fn an_unfinished_run_replays_with_exit_code_1() {
    let folder = Folder::new();
    let whole = folder.run(RUN).json(0);
    let journal = folder.read("run.journal");
    folder.write("run.journal", &journal[..journal.len() / 2]);
    let half = folder.run("replay run.journal --json").json(1);
    assert!((1..whole["moves"].as_u64().unwrap()).contains(&half["moves"].as_u64().unwrap()));
}

#[test]
fn a_run_stopped_by_its_limit_goes_on_with_a_higher_one() {
    let folder = Folder::new();
    let stopped = folder.run(&format!("{RUN} --max-moves 30"));
    assert_eq!(stopped.json(1)["moves"], 30);
    let resumed = folder.run(RUN);
    assert_eq!(resumed.json(0)["matches_world"], true);
    assert!(resumed.stderr.contains("after 30 moves"), "{resumed:?}");
}

#[test]
fn the_journal_of_another_run_is_refused_and_left_untouched() {
    let folder = Folder::new();
    folder.run(RUN).json(0);
    let whole = folder.read("run.journal");
    // A torn end is what an explorer would repair on opening the file.
    for length in [whole.len(), whole.len() / 2, 200] {
        folder.write("run.journal", &whole[..length]);
        for other in [
            RUN.replace("14,12", "14,13"),
            RUN.replace("--seed 3", "--seed 4"),
            RUN.replace("0.02", "0.03"),
            format!("{RUN} --start 0"),
            format!("{RUN} --ports compass"),
            format!("{RUN} --landmarks 0.01"),
            format!("{RUN} --strategy weetman"),
            format!("{RUN} --names lasting"),
            format!("{RUN} --miss-rate 0.01"),
            format!("{RUN} --doors 0.01"),
        ] {
            folder
                .run(&other)
                .assert_refused(&["run.journal", "another"]);
            assert_eq!(folder.read("run.journal"), whole[..length], "{other}");
        }
    }
}

#[test]
fn a_damaged_journal_or_another_file_is_refused_and_left_untouched() {
    let folder = Folder::new();
    folder
        .run("replay run.journal")
        .assert_refused(&["run.journal"]);
    folder.run(RUN).json(0);
    let mut damaged = folder.read("run.journal");
    let middle = damaged.len() / 2;
    damaged[middle] ^= 0x10;
    for content in [&damaged[..], b"my notes on the second floor\n"] {
        folder.write("run.journal", content);
        for line in [RUN, "replay run.journal"] {
            folder.run(line).assert_refused(&["run.journal"]);
            assert_eq!(std::fs::read(folder.path("run.journal")).unwrap(), content);
        }
    }
}

#[test]
fn an_unfinished_journal_of_version_1_is_finished_and_keeps_its_version() {
    let (folder, old) = (
        Folder::new(),
        include_bytes!("../../samples/journals/v1-unfinished.journal"),
    );
    folder.write("run.journal", old);
    let resumed = folder.run("explore pillars:5,5,4 --json --journal run.journal");
    assert_eq!(resumed.json(0)["matches_world"], true);
    assert!(resumed.stderr.contains("after 4 moves"), "{resumed:?}");
    assert!(folder.read("run.journal").starts_with(old));
    assert_eq!(
        folder.run("replay run.journal --json").json(0)["vertices"],
        24
    );
}

/// The journal holds the noise that the release drew, and the simulated robot draws other noise now.
#[test]
fn a_journal_of_version_1_with_drift_resumes_to_the_exact_map() {
    let folder = Folder::new();
    folder.write(
        "j",
        include_bytes!("../../samples/journals/v1-drift.journal"),
    );
    let resumed = folder.run("explore pillars:5,5,4 --drift 0.1 --json --journal j");
    assert_eq!(resumed.json(0)["matches_world"], true);
    assert!(resumed.stderr.contains("after 6 moves"), "{resumed:?}");
}

#[test]
fn an_imperfect_robot_resumes_to_the_same_run() {
    let folder = Folder::new();
    let line =
        format!("{RUN} --names 9 --miss-rate 0.1 --doors 0.1 --labels-are-names --changing-world");
    let whole = folder.run(&line).json(0);
    let journal = folder.read("run.journal");
    for part in 1..10 {
        folder.write("run.journal", &journal[..journal.len() * part / 10]);
        assert_eq!(folder.run(&line).json(0), whole, "part {part}");
    }
}

#[test]
fn a_run_that_ended_at_a_door_goes_on_when_it_is_started_again() {
    let folder = Folder::new();
    let line = "explore tree:60 --doors 0.2 --door-period 30 --changing-world --json --journal run.journal";
    assert_eq!(folder.run(line).json(1)["state"], "unreachable");
    assert!((0..100).any(|_| folder.run(line).code == 0));
}

#[test]
fn a_run_stopped_at_any_limit_goes_on_to_the_same_end() {
    for world in ["king:10,10 --strategy weetman", "pillars:7,7"] {
        let folder = Folder::new();
        let whole = folder.run(&format!("explore {world} --json")).json(0);
        for limit in 1..=30 {
            let line = format!("explore {world} --json --journal {limit}.journal");
            folder.run(&format!("{line} --max-moves {limit}")).json(1);
            let raised = folder.run(&format!("{line} --max-moves {}", limit + 1));
            assert_eq!(raised.json(1)["moves"], limit + 1);
            assert_eq!(folder.run(&line).json(0), whole, "{world} at {limit}");
        }
    }
}

#[test]
fn a_complete_run_stays_complete_under_a_limit_that_it_has_passed() {
    let folder = Folder::new();
    let moves = folder.run(RUN).json(0)["moves"].as_u64();
    for limit in ["--max-moves 100", "--max-vertices 10"] {
        let resumed = folder.run(&format!("{RUN} --return-home {limit}")).json(0);
        assert!(resumed["moves"].as_u64() > moves && resumed["matches_world"] == true);
    }
}
