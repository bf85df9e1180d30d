//! The minutes and the metres of the laser robot, against the last release and a frontier explorer.

mod common;

use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::thread;

use binocular_explorer::laser_sim::{LaserRobot, Scenario};
use binocular_explorer::world::{LoadOptions, load_floor};
use common::shared::{self, PLANS};
use common::{is_selected, verdict};
use serde_json::Value;

const OURS: &str = env!("CARGO_BIN_EXE_binocular");
const SEEDS: u64 = 5;
const TRUSTING: &str = "--trusted-loop inf";

/// The reports of `binocular drive`.
struct Runs(Vec<Value>);

/// What `work` gives for each seed, on all cores.
fn for_seeds<T: Send>(count: u64, work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    let (seeds, results) = (Mutex::new(0..count), Mutex::new(Vec::new()));
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(seed) = { seeds.lock().expect("no run panics").next() } {
                    let result = work(seed);
                    results.lock().expect("no run panics").push(result);
                }
            });
        }
    });
    results.into_inner().expect("no run panics")
}

impl Runs {
    fn of(program: &str, (floor, options): (&str, &str), count: u64) -> Self {
        Self(for_seeds(count, |seed| {
            let mut command = Command::new(program);
            command.args(["drive", floor, "--json", "--seed", &seed.to_string()]);
            let output = (command.args(options.split_whitespace()).output()).expect("it starts");
            serde_json::from_slice(&output.stdout)
                .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
        }))
    }

    fn all(&self, pointer: &str) -> impl Iterator<Item = f64> {
        let number = move |run: &Value| run.pointer(pointer).and_then(Value::as_f64);
        self.0
            .iter()
            .map(move |run| number(run).expect("the report has this figure"))
    }

    fn mean(&self, pointer: &str) -> f64 {
        self.all(pointer).sum::<f64>() / self.0.len() as f64
    }

    fn metres(&self) -> f64 {
        self.mean("/metres")
    }

    fn minutes(&self) -> f64 {
        self.mean("/simulated_seconds") / 60.0
    }

    /// How many are complete and true to the floor. The others are printed.
    fn right(&self) -> usize {
        let is_right = |run: &&Value| {
            let flaws = ["contacts", "false_merges", "false_edges", "twins"];
            let is_right = run["state"] == "complete"
                && run["coverage"] == 1.0
                && flaws.iter().all(|&flaw| run[flaw] == 0);
            if !is_right {
                eprintln!("{run}");
            }
            is_right
        };
        self.0.iter().filter(is_right).count()
    }
}

fn frontier_metres(spec: &str) -> f64 {
    let (floor, _) = load_floor(spec, &LoadOptions::default()).expect("the floor is readable");
    let metres = for_seeds(SEEDS, |seed| {
        let scenario = Scenario {
            seed,
            ..Scenario::default()
        };
        let robot = LaserRobot::new(&floor, &scenario).expect("the robot fits the floor");
        robot.frontier_baseline()
    });
    metres.iter().sum::<f64>() / SEEDS as f64
}

fn target(what: &str, measured: f64, (least, most): (f64, f64)) {
    let goal = if least > 0.0 { least } else { most };
    let verdict = verdict((least..=most).contains(&measured));
    println!("| {what} | {measured:.3}{verdict} | {goal} |");
}

const TARGETS: &str = "\n| Figure | Measured | Target |\n|---|--:|--:|";

fn plans(worlds: &Path, release: &str) {
    println!("| Plan | Right | Minutes | Release | Metres | Release | Trusting | Frontier |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let (mut sums, mut all) = ([0.0; 6], Runs(Vec::new()));
    for name in PLANS.iter().filter(|name| is_selected(name)) {
        let floor = worlds.join(format!("{name}.yaml")).display().to_string();
        let [ours, trusting, old] = [(OURS, ""), (OURS, TRUSTING), (release, "")]
            .map(|(program, options)| Runs::of(program, (&floor, options), SEEDS));
        let figures = [
            ours.minutes(),
            old.minutes(),
            ours.metres(),
            old.metres(),
            trusting.metres(),
            frontier_metres(&floor),
        ];
        let cells = figures.map(|figure| format!("{figure:.0}")).join(" | ");
        println!(
            "| `{name}` | {} and {} | {cells} |",
            ours.right(),
            trusting.right()
        );
        (sums.iter_mut().zip(figures)).for_each(|(sum, figure)| *sum += figure);
        all.0.extend(ours.0);
    }
    println!(
        "| all | | {} |",
        sums.map(|sum| format!("{sum:.0}")).join(" | ")
    );
    let [minutes, old_minutes, metres, _, trusting, frontier] = sums;
    println!("{TARGETS}");
    target(
        "Minutes, to the release's",
        minutes / old_minutes,
        (0.0, 0.75),
    );
    target("Mean speed", metres / minutes / 60.0, (0.26, f64::INFINITY));
    target("Metres, to the frontier's", metres / frontier, (0.0, 1.5));
    target("The same, trusting", trusting / frontier, (0.0, 1.3));
    target(
        "Least floor shown",
        all.all("/floor_shown").fold(1.0, f64::min),
        (0.99, 1.0),
    );
    profile(&all);
}

fn profile(runs: &Runs) {
    println!("\n| Part of a run | Share of the minutes | Of the metres |\n|---|--:|--:|");
    for part in runs.0[0]["profile"]
        .as_object()
        .into_iter()
        .flat_map(|parts| parts.keys())
    {
        let share = |unit, whole| runs.mean(&format!("/profile/{part}/{unit}")) / runs.mean(whole);
        let shares = [
            share("seconds", "/simulated_seconds"),
            share("metres", "/metres"),
        ];
        println!("| `{part}` | {:.3} | {:.3} |", shares[0], shares[1]);
    }
}

fn warehouses(worlds: &Path, release: &str) {
    println!(
        "\n| Floor | Options | Right | Minutes | Release | Target |\n|---|---|--:|--:|--:|--:|"
    );
    for (name, options, count, most) in [
        ("plans/nav2_warehouse", " --max-speed 1.0", SEEDS, 8.0),
        ("buildings/aisles", "", 100, 36.0),
    ] {
        let floor = worlds.join(format!("{name}.yaml")).display().to_string();
        let case = (&floor[..], &format!("{TRUSTING}{options}")[..]);
        let (ours, old) = (Runs::of(OURS, case, count), Runs::of(release, case, SEEDS));
        let (right, minutes) = (ours.right(), ours.minutes());
        println!(
            "| `{name}` | `{}` | {right} of {count}{} | {minutes:.1}{} | {:.1} | {most} |",
            case.1,
            verdict(right == ours.0.len()),
            verdict(minutes <= most),
            old.minutes(),
        );
    }
}

fn growth() {
    let [small, large] = [(25, 16), (80, 50)].map(|(width, height)| {
        let runs = Runs::of(OURS, (&format!("rooms:{width},{height}"), ""), SEEDS);
        runs.metres() / f64::from(width * height)
    });
    println!("{TARGETS}");
    target(
        "Metres for each m², at ten times the area",
        large / small,
        (0.0, 1.8),
    );
}

fn main() {
    let Ok(release) = std::env::var("RELEASED_BINOCULAR") else {
        return println!("SKIPPED: the comparison needs scripts/bench to build the last release");
    };
    if let Some(worlds) = shared::worlds_for("minutes on real floors") {
        if PLANS.iter().any(|name| is_selected(name)) {
            plans(&worlds, &release);
        }
        if is_selected("warehouses") {
            warehouses(&worlds, &release);
        }
    }
    if is_selected("growth") {
        growth();
    }
}
