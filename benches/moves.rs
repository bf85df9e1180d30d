//! Moves per vertex on the shared worlds, as the mean of ten seeds.

mod common;
#[path = "common/informed.rs"]
mod informed;
#[path = "common/shared.rs"]
mod shared;

use std::sync::Arc;

use binocular_explorer::explore::{Session, Strategy};
use binocular_explorer::world::{Drift, Ports, RobotOptions, SimulatedRobot, World};
use common::{drive, is_exact, is_selected, load, settings, verdict};
use informed::Informed;

const SEEDS: u64 = 10;

/// Each world, its target, and whether it is a floor.
const WORLDS: [(&str, f64, bool); 17] = [
    ("generated/tree-1000.edges", 2.00, false),
    ("generated/2-tree-1000.edges", 1.50, false),
    ("generated/5-tree-1000.edges", 1.26, false),
    ("generated/cop-win-1000.edges", 1.25, false),
    ("generated/delaunay-1000.edges", 1.12, false),
    ("generated/sphere-1000.edges", 1.04, false),
    ("generated/triangular-30x30.edges", 1.03, false),
    ("generated/johnson-10-4.edges", 1.00, false),
    ("movingai/empty-32-32.map", 1.02, true),
    ("movingai/maze-32-32-2.map", 1.42, true),
    ("movingai/arena.map", 1.20, true),
    ("movingai/room-32-32-4.map", 2.80, true),
    ("movingai/Paris_1_256.map", 1.60, true),
    ("edgelist/as20graph.txt", 4.00, false),
    ("occupancy/depot/depot.yaml", 1.55, true),
    ("occupancy/aws_warehouse/map.yaml", 1.40, true),
    ("occupancy/tb3_sandbox/tb3_sandbox.yaml", 1.85, true),
];

fn robot_in(world: &Arc<World>, seed: u64, compass: Option<Drift>) -> SimulatedRobot {
    let mut options = RobotOptions::default();
    options.seed = seed;
    if let Some(drift) = compass {
        (options.ports, options.drift) = (Some(Ports::Compass), drift);
    }
    SimulatedRobot::new(Arc::clone(world), &options).expect("the options are valid")
}

/// The mean of `moves` over the seeds, for each vertex, if every seed has a result.
fn mean(world: &World, moves: impl Fn(u64) -> Option<usize>) -> Option<f64> {
    let total: usize = (0..SEEDS).map(moves).sum::<Option<_>>()?;
    Some(total as f64 / (SEEDS as f64 * world.vertex_count() as f64))
}

fn explore(world: &Arc<World>, strategy: Strategy, compass: Option<Drift>) -> Option<f64> {
    mean(world, |seed| {
        let mut robot = robot_in(world, seed, compass);
        let mut session = Session::open(settings(strategy, world), None, 1).ok()?;
        drive(&mut session, &mut robot, |_| {});
        is_exact(&session, &robot).then(|| robot.moves() as usize)
    })
}

fn cell(figure: Option<f64>) -> String {
    figure.map_or("–".into(), |figure| format!("{figure:.3}"))
}

fn main() {
    let Some(folder) = shared::worlds_for("moves") else {
        return;
    };
    println!(
        "| World | Target | auto | weetman | Named DFS | Tour | Compass, drift 0.02 | Compass, no positions |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (file, target, is_floor) in WORLDS
        .into_iter()
        .filter(|world| is_selected(&format!("moves {}", world.0)))
    {
        let world = load(&folder.join(file).to_string_lossy());
        let auto = explore(&world, Strategy::Auto, None);
        let informed = Informed::new(&world);
        let start = |seed| robot_in(&world, seed, None).location() as usize;
        let others = [
            explore(&world, Strategy::Weetman, None),
            mean(&world, |seed| Some(informed.depth_first(start(seed)))),
            mean(&world, |seed| informed.tour(start(seed))),
        ];
        let compass =
            [(Drift::Sigma(0.02), 1.1), (Drift::NoPositions, f64::MAX)].map(|(drift, allowed)| {
                if !is_floor {
                    return String::new();
                }
                let figure = explore(&world, Strategy::Auto, Some(drift));
                cell(figure)
                    + verdict(
                        figure
                            .zip(auto)
                            .is_some_and(|(figure, auto)| figure <= allowed * auto),
                    )
            });
        println!(
            "| {file} | {target:.2} | {}{} | {} | {} |",
            cell(auto),
            verdict(auto.is_some_and(|auto| auto <= target)),
            others.map(cell).join(" | "),
            compass.join(" | "),
        );
    }
}
