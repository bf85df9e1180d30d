//! A laser robot that is switched off and on: how it finds itself, and what that costs.

mod common;

use std::path::Path;
use std::time::{Duration, Instant};

use binocular_explorer::explore::State;
use binocular_explorer::laser_sim::{Scenario, Search, Trial, Upset, Upsets};
use binocular_explorer::world::{LoadOptions, load_floor};
use common::shared::{self, PLANS};
use common::{is_selected, verdict};

const REPETITIVE: [&str; 2] = ["hard/hotel", "buildings/aisles"];
/// The robot wakes up this often after each of these shares of a run.
const WAKE_UPS: usize = 20;
const SHARES: [f64; 4] = [0.1, 0.3, 0.6, 1.0];
const SOON: f64 = 10.0;
const MOST_METRES: f64 = 1.25;
const MOST_TIME: f64 = 0.1;

fn trial(worlds: &Path, name: &str, upsets: Upsets) -> Trial {
    let path = worlds.join(format!("{name}.yaml")).display().to_string();
    let (floor, _) = load_floor(&path, &LoadOptions::default()).expect("the floor is readable");
    let scenario = Scenario {
        upsets,
        seed: 1,
        ..Scenario::default()
    };
    Trial::new(&floor, &scenario).expect("the robot fits the floor")
}

/// Runs to the end, and returns the metres, and the time in the driver and the explorer.
fn undisturbed(trial: &mut Trial, mut watch: impl FnMut(&Trial)) -> (f64, Duration) {
    let mut took = Duration::ZERO;
    while !trial.is_over() {
        let (scan, started) = (trial.robot.scan(), Instant::now());
        let velocity = trial.think(&scan);
        took += started.elapsed();
        trial.drive(velocity);
        watch(trial);
    }
    (trial.robot.metres(), took)
}

fn is_soon(search: &Search) -> bool {
    search.metres.is_some_and(|metres| metres <= SOON)
}

fn wake_ups(worlds: &Path) {
    println!(
        "| Floor | Wake-ups | Wrong | Contacts | Found | Within {SOON} m | The same of the last {WAKE_UPS}, on the finished map | Time over mapping |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for name in PLANS
        .into_iter()
        .chain(REPETITIVE)
        .filter(|name| is_selected(&format!("wake {name}")))
    {
        let (mut mapping, mut jobs) = (trial(worlds, name, Upsets::default()), Vec::new());
        let (metres, mapped_in) = undisturbed(&mut mapping, |trial| {
            // Each is kept only if the run has grown by a fifth, since each holds a pose graph.
            let metres = trial.robot.metres();
            if trial.is_over()
                || jobs
                    .last()
                    .is_none_or(|last: &(f64, _)| metres > 1.2 * last.0)
            {
                jobs.extend(trial.job().map(|job| (metres, job)));
            }
        });
        let (mut searches, mut took) = (Vec::<Search>::new(), Duration::ZERO);
        for share in SHARES {
            let (_, job) = jobs
                .iter()
                .find(|job| job.0 >= share * metres)
                .expect("the last does");
            let started = Instant::now();
            searches.extend((0..WAKE_UPS).map(|_| mapping.wake_up(job)));
            took = started.elapsed() / WAKE_UPS as u32;
        }
        let count = |test: fn(&Search) -> bool| searches.iter().filter(|it| test(it)).count();
        let (wrong, ratio) = (count(|it| it.is_wrong), took.div_duration_f64(mapped_in));
        println!(
            "| {name} | {} | {wrong}{} | {} | {} | {} | {} | {ratio:.3}{} |",
            searches.len(),
            verdict(wrong == 0),
            mapping.robot.contacts(),
            count(|it| it.metres.is_some()),
            count(is_soon),
            searches
                .iter()
                .rev()
                .take(WAKE_UPS)
                .filter(|it| is_soon(it))
                .count(),
            verdict(ratio < MOST_TIME || name != PLANS[PLANS.len() - 1]),
        );
    }
}

fn reboots(worlds: &Path) {
    println!("| Floor | Metres | Where it stood | On its dock | Anywhere |\n|---|--:|--:|--:|--:|");
    let mut all = Vec::new();
    for name in PLANS
        .into_iter()
        .filter(|name| is_selected(&format!("reboot {name}")))
    {
        let (metres, _) = undisturbed(&mut trial(worlds, name, Upsets::default()), |_| {});
        let runs = [Upset::Reboot, Upset::Dock, Upset::Anywhere].map(|upset| {
            let upsets = Upsets(
                [1.0, 2.0]
                    .map(|thirds| (thirds * metres / 3.0, upset))
                    .into(),
            );
            let results = trial(worlds, name, upsets).finish();
            let (state, measures) = (results.map.status.state, results.measures);
            let is_right =
                state == State::Complete && measures.fit_the_floor() && measures.contacts == 0;
            (measures.metres / metres, is_right, state)
        });
        let cells = runs.map(|(ratio, is_right, state)| match is_right {
            true => format!("{ratio:.2}"),
            false => format!("{state}{}", verdict(false)),
        });
        println!("| {name} | {metres:.0} | {} |", cells.join(" | "));
        all.push(runs);
    }
    if all.is_empty() {
        return;
    }
    let means = [0, 1, 2].map(|way| {
        let right: Vec<f64> = all
            .iter()
            .filter(|runs| runs[way].1)
            .map(|runs| runs[way].0)
            .collect();
        let mean = right.iter().sum::<f64>() / right.len() as f64;
        format!("{mean:.2}{}", verdict(mean <= MOST_METRES))
    });
    println!("| mean | | {} |", means.join(" | "));
}

fn main() {
    if let Some(worlds) = shared::worlds_for("waking up") {
        wake_ups(&worlds);
        println!();
        reboots(&worlds);
    }
}
