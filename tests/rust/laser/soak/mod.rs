//! Seeded runs of `binocular drive` on hard floors, with the stock lasers and mixed faults.

mod barriers;
mod doors;
mod floors;
mod robots;
mod sketch;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::thread;

use rand::SeedableRng;
use rand_pcg::Pcg64;
use serde_json::Value;

/// The share of the runs on provable floors that must end `complete`.
const MUST_COMPLETE: f64 = 0.98;
/// These runs do not count for that share, since no robot finds itself on a symmetric floor.
const INTERRUPTED: &str = "interrupted";
/// This share of the runs is added, with something that the laser cannot see or a keep-out.
const WITH_BARRIERS: f64 = 0.24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Complete,
    HonestStop,
    Wrong,
}

/// Judges what `binocular drive --json` has printed.
pub fn verdict(report: &Value) -> Verdict {
    let is_zero = |name: &str| report[name] == 0;
    let detail = report["detail"].as_str().unwrap_or_default();
    let never_ended = ["has driven its limit", "took too long", "battery is flat"]
        .iter()
        .any(|words| detail.contains(words));
    let fits = ["false_merges", "false_edges", "twins"].map(is_zero) == [true; 3]
        && report["coverage"] == 1.0;
    let mishaps = ["contacts", "wrong_poses", "falls", "trespasses"];
    match report["state"] == "complete" {
        _ if never_ended || mishaps.map(is_zero) != [true; 4] => Verdict::Wrong,
        true if fits => Verdict::Complete,
        true => Verdict::Wrong,
        false => Verdict::HonestStop,
    }
}

/// Runs `binocular drive`. A run that prints no report gives its error as the `detail`.
pub fn drive(floor: &str, options: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_binocular"));
    command.args(["drive", floor, "--json"]);
    let output = command.args(options.split_whitespace()).output().unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| serde_json::json!({"detail": String::from_utf8_lossy(&output.stderr)}))
}

struct Run {
    kind: &'static str,
    is_provable: bool,
    verdict: Verdict,
    has_pushed_long: bool,
}

/// Makes the run of `seed`, and prints how to repeat it unless it ends as it should.
fn run(seed: u64, folder: &Path, may_interrupt: bool) -> Run {
    let mut rng = Pcg64::seed_from_u64(seed);
    let (floor, robot) = (floors::floor(&mut rng), robots::robot(&mut rng));
    let spec = floor.plan.spec(folder, &seed.to_string());
    let interruptions = robots::interruptions(&mut rng).filter(|_| may_interrupt);
    let kind = interruptions.as_ref().map_or(floor.kind, |_| INTERRUPTED);
    let options = format!(
        "--seed {seed} {} {}",
        robot.options,
        interruptions.unwrap_or_default()
    );
    judged(
        kind,
        (&spec, &options),
        robot.reach >= floor.needed_reach,
        f64::INFINITY,
    )
}

fn run_with_barrier(seed: u64, folder: &Path) -> Run {
    let case = barriers::case(seed, folder);
    judged(
        case.kind,
        (&case.spec, &case.options),
        case.is_provable,
        case.may_push,
    )
}

fn judged(
    kind: &'static str,
    (spec, options): (&str, &str),
    is_provable: bool,
    may_push: f64,
) -> Run {
    let report = drive(spec, options);
    let verdict = verdict(&report);
    if verdict == Verdict::Wrong || (verdict == Verdict::HonestStop && is_provable) {
        println!("{verdict:?} ({kind}): binocular drive {spec} {options}\n  {report}");
    }
    Run {
        kind,
        is_provable,
        verdict,
        has_pushed_long: report["pushing_seconds"].as_f64() > Some(may_push),
    }
}

fn run_all(seeds: Range<u64>, run: impl Fn(u64) -> Run + Sync) -> Vec<Run> {
    let (seeds, runs) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let work = || {
        while let Some(seed) = { seeds.lock().unwrap().next() } {
            let run = run(seed);
            runs.lock().unwrap().push(run);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(work);
        }
    });
    runs.into_inner().unwrap()
}

/// The numbers of runs, of wrong ones, of those on provable floors, and of those that are complete.
fn counts<'a>(runs: impl Iterator<Item = &'a Run>) -> [usize; 4] {
    runs.fold([0; 4], |[all, wrong, provable, complete], run| {
        let [is_wrong, is_complete] =
            [Verdict::Wrong, Verdict::Complete].map(|verdict| run.verdict == verdict);
        [
            all + 1,
            wrong + usize::from(is_wrong),
            provable + usize::from(run.is_provable),
            complete + usize::from(run.is_provable && is_complete),
        ]
    })
}

/// Each of these draws a case that is hard to get right.
#[test]
fn the_hardest_known_seeds_are_right() {
    const MUST_COMPLETE: [(u64, &str); 16] = [
        (59, "a dock beside a tight corner"),
        (
            100,
            "a camera's first places, close together between bare walls",
        ),
        (107, "a narrow corner that takes a long step aside"),
        (108, "a loop that closes in a bare ring"),
        (318, "people in a bare corridor"),
        (336, "a loop that only scouting can measure"),
        (579, "a dock too close to its wall to drive onto"),
        (602, "an errand that must pass the dock"),
        (622, "a door that opens while the robot stands"),
        (1132, "a leg that is seen only on the way"),
        (1235, "a place just short of a narrow corner"),
        (1397, "a door with nothing in reach behind it"),
        (3094, "a door that shuts on the way into an errand"),
        (7515, "a person who stands at the corner of a passage"),
        (11052, "a skewed scan that paints walls into a passage"),
        (43235, "a slip with only a crate in view"),
    ];
    const MAY_STOP: [(u64, &str); 15] = [
        (
            317,
            "a camera whose mount was measured badly, beside a fence",
        ),
        (481, "a person who steps into a camera's blind zone"),
        (693, "a camera that starts at a leg"),
        (1000, "a camera that steers round a person"),
        (1240, "a camera that turns in front of one bare wall"),
        (1257, "a camera that edges closer to a wall"),
        (1408, "a camera that creeps along a ring as it turns"),
        (1859, "a camera that passes a leg which it only remembers"),
        (1913, "a person who stands in a passage"),
        (2392, "a camera with lost beams that starts at a leg"),
        (3593, "a slip at speed beside a wall"),
        (4119, "a person who leaves a camera's blind zone unseen"),
        (6620, "a person of whom a camera sees only a sliver"),
        (41305, "a leg that all but touches a camera's dock"),
        (43069, "a slip that turns a camera towards a leg"),
    ];
    const INTERRUPTED_SEEDS: [(u64, &str); 25] = [
        (8377, "a search that drifts along a corridor with like ends"),
        (41497, "a person who stands in the first room's only door"),
        (8623, "a robot that is carried to a spot that looks alike"),
        (11168, "wheels that turn in the air, in a bare corridor"),
        (20001, "a scan that fits by chance during a carry"),
        (20019, "a door that is open only while the robot is lost"),
        (20065, "a loop in a ring that a few surfels hold"),
        (20407, "an unmapped hotel room beside the mapped one"),
        (21510, "a carry along a ring, with turns to both sides"),
        (21695, "a search at the edge of the map, among legs"),
        (
            21858,
            "a camera that needs very many creeps beside its dock",
        ),
        (
            22239,
            "a search in a room that was only seen, with a person",
        ),
        (
            23174,
            "a long search among people, with a rival off the map",
        ),
        (23183, "a battery that gains one place for each charge"),
        (23544, "a carry from one hotel room into the next"),
        (23656, "a robot that is lifted just before it arrives"),
        (24244, "a carry during which the laser is blind for a while"),
        (25271, "a hotel room that was only seen through its door"),
        (25335, "a reboot in a search that has left the map"),
        (25395, "the same, with a like corner on the map"),
        (29129, "a camera on poor wheels that turns beside a wall"),
        (28629, "a robot that comes home beside its charger"),
        (
            29867,
            "a true pose that slides along a wall at the edge of the map",
        ),
        (
            26180,
            "a rival that has slid along a wall beside the true pose",
        ),
        (
            40800,
            "people who make a symmetric floor's true pose look worse",
        ),
    ];
    const WITH_A_BARRIER: [(u64, &str); 9] = [
        (
            3515,
            "a mask that seems to lie ahead of the robot, and lies behind it",
        ),
        (
            2715,
            "a pose that jumps beside a table in a camera's blind zone",
        ),
        (
            2805,
            "a table before a door, sighted before a camera's mount is sure",
        ),
        (3063, "a pose that slides along a ring, beside a table"),
        (2677, "wheels that spin in a round corridor"),
        (1477, "wheels that spin in a bare corridor"),
        (1525, "a person at the edge of a camera's view"),
        (
            2792,
            "creeps in a ring that make the wheels seem to count a half too much",
        ),
        (1545, "a second sensor beside a camera that is askew"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (seed, case) in MUST_COMPLETE {
        assert_eq!(
            run(seed, folder.path(), false).verdict,
            Verdict::Complete,
            "{case}"
        );
    }
    for (seed, case) in INTERRUPTED_SEEDS {
        let verdict = run(seed, folder.path(), true).verdict;
        assert_ne!(verdict, Verdict::Wrong, "{case}");
    }
    for (seed, case) in WITH_A_BARRIER {
        assert_ne!(
            run_with_barrier(seed, folder.path()).verdict,
            Verdict::Wrong,
            "{case}"
        );
    }
    // These cameras are askew, and seem to make no way when they veer to one side.
    for seed in [2515, 5277] {
        assert_eq!(
            run_with_barrier(seed, folder.path()).verdict,
            Verdict::Complete
        );
    }
    for (seed, case) in MAY_STOP {
        assert_ne!(
            run(seed, folder.path(), false).verdict,
            Verdict::Wrong,
            "{case}"
        );
    }
}

/// `scripts/soak --laser` runs this. The floors stay in `target/tmp`, so that a run can be repeated.
#[test]
#[ignore = "it takes as long as it is told to; run scripts/soak --laser"]
fn soak() {
    let number = |name| std::env::var(name).unwrap().parse::<u64>().unwrap();
    let (first, folder) = (
        number("SOAK_FIRST_SEED"),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("floors"),
    );
    std::fs::create_dir_all(&folder).unwrap();
    let count = number("SOAK_RUNS");
    let mut runs = run_all(first..first + count, |seed| run(seed, &folder, true));
    let [.., provable, complete] = counts(runs.iter().filter(|run| run.kind != INTERRUPTED));
    let with_barriers = first..first + (count as f64 * WITH_BARRIERS).ceil() as u64;
    runs.extend(run_all(with_barriers, |seed| {
        run_with_barrier(seed, &folder)
    }));
    let of_kind = |kind| counts(runs.iter().filter(|run| run.kind == kind));
    let kinds: BTreeMap<_, _> = runs.iter().map(|run| (run.kind, ())).collect();
    println!("| Floors | Runs | Wrong | Provable | Complete |\n|---|--:|--:|--:|--:|");
    let rows = kinds.into_keys().map(|kind| (kind, of_kind(kind)));
    for (kind, [all, wrong, provable, complete]) in rows.chain([("all", counts(runs.iter()))]) {
        println!("| {kind} | {all} | {wrong} | {provable} | {complete} |");
    }
    let long = runs.iter().filter(|run| run.has_pushed_long).count();
    println!("{long} runs have pushed for too long at what they could not see");
    assert_eq!(counts(runs.iter())[1], 0);
    assert!(complete as f64 >= MUST_COMPLETE * provable as f64);
}
