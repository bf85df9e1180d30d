//! What names, missed edges and routes by metres do to the cost of a run.

mod common;

use std::sync::Arc;

use binocular_explorer::explore::{Session, Settings, Strategy};
use binocular_explorer::world::{Names, RobotOptions, SimulatedRobot, World};
use common::{drive, is_exact, is_selected, load, settings, shared, verdict};
use nalgebra::Vector3;

const SEEDS: u64 = 100;

/// Sets a robot and the settings that go with it.
type Setup = fn(&mut RobotOptions, &mut Settings);

/// Moves and looks are for each vertex of the world. All are means over the seeds, or the worst.
#[derive(Default)]
struct Cost {
    moves: f64,
    worst_moves: f64,
    looks: f64,
    metres: f64,
    exact_maps: u64,
}

fn measure(world: &Arc<World>, setup: impl Fn(&mut RobotOptions, &mut Settings)) -> Cost {
    let mut cost = Cost::default();
    let vertices = world.vertex_count() as f64;
    let share = 1.0 / (vertices * SEEDS as f64);
    for seed in 0..SEEDS {
        let (mut options, mut settings) =
            (RobotOptions::default(), settings(Strategy::Auto, world));
        options.seed = seed;
        setup(&mut options, &mut settings);
        let mut robot =
            SimulatedRobot::new(Arc::clone(world), &options).expect("the options are valid");
        // A second robot takes the same commands, to tell where each one leads.
        let mut follower = robot.clone();
        let position =
            |robot: &SimulatedRobot| Vector3::from(world.positions()[robot.location() as usize]);
        let mut session = Session::open(settings, None, 1).expect("there is no journal");
        drive(&mut session, &mut robot, |command| {
            let from = position(&follower);
            follower.answer(&command);
            cost.metres += (position(&follower) - from).norm() / SEEDS as f64;
        });
        let status = session.explorer().status();
        cost.moves += share * status.moves as f64;
        cost.worst_moves = cost.worst_moves.max(status.moves as f64 / vertices);
        cost.looks += share * status.looks as f64;
        cost.exact_maps += u64::from(is_exact(&session, &robot));
    }
    cost
}

fn naming(names: Names, robot: &mut RobotOptions, settings: &mut Settings) {
    (robot.names, settings.labels_are_names) = (names, true);
}

fn missing(rate: f64, robot: &mut RobotOptions, settings: &mut Settings) {
    (robot.miss_rate, settings.changing_world) = (rate, true);
}

fn names_and_misses() {
    // The last entry is the most moves that the robot may take, given those of a perfect one.
    type Row = (&'static str, Setup, fn(f64) -> f64);
    let no_target = |_| f64::MAX;
    let grid: [Row; 2] = [
        (
            "lasting names",
            |r, s| naming(Names::Lasting, r, s),
            |_| 1.4,
        ),
        (
            "names for 12 moves",
            |r, s| naming(Names::ForMoves(12), r, s),
            no_target,
        ),
    ];
    let floor: [Row; 2] = [
        (
            "misses 1 %",
            |r, s| missing(0.01, r, s),
            |perfect| 1.5 * perfect,
        ),
        ("misses 20 %", |r, s| missing(0.2, r, s), no_target),
    ];
    println!(
        "| World | Robot | Moves | Worst seed | Looks | Exact maps |\n|---|---|---|---|---|---|"
    );
    for (spec, rows) in [("grid:16,16", grid), ("pillars:30,30", floor)] {
        let world = load(spec);
        let print = |name: &str, cost: &Cost, target: f64| {
            let Cost {
                moves,
                worst_moves,
                looks,
                exact_maps,
                ..
            } = cost;
            let verdict = verdict(*moves <= target);
            println!(
                "| `{spec}` | {name} | {moves:.2}{verdict} | {worst_moves:.2} | {looks:.2} | {exact_maps} |"
            );
        };
        let perfect = measure(&world, |_, _| {});
        print("the default", &perfect, f64::MAX);
        for (name, setup, target) in rows {
            print(name, &measure(&world, setup), target(perfect.moves));
        }
    }
}

fn metres() {
    let Some(folder) = shared::worlds_for("metres") else {
        return;
    };
    println!(
        "\n| World | Dock only: by moves | by metres | Lasting names: by moves | by metres |\n|---|---|---|---|---|"
    );
    for file in [
        "nav2_route/aws_graph.geojson",
        "nav2_route/depot_graph.geojson",
        "movingai/room-32-32-4.map",
        "movingai/arena.map",
    ] {
        let world = load(&folder.join(file).to_string_lossy());
        let cell = |(has_names, route_by_distance)| {
            let cost = measure(&world, |robot, settings| {
                settings.route_by_distance = route_by_distance;
                if has_names {
                    naming(Names::Lasting, robot, settings);
                }
            });
            format!("{:.0}{}", cost.metres, verdict(cost.exact_maps == SEEDS))
        };
        let cells = [(false, false), (false, true), (true, false), (true, true)].map(cell);
        println!("| {file} | {} |", cells.join(" | "));
    }
}

fn main() {
    if is_selected("imperfect names") {
        names_and_misses();
    }
    if is_selected("imperfect metres") {
        metres();
    }
}
