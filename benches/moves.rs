//! Moves per vertex, beside a lower bound and beside robots that know more than ours.

mod common;

use std::path::Path;
use std::sync::Arc;

use binocular_explorer::explore::{Session, Settings, Strategy};
use binocular_explorer::world::{
    Drift, Landmarks, Names, Ports, RobotOptions, SimulatedRobot, World,
};
use common::informed::Informed;
use common::lower_bound::LowerBound;
use common::{drive, is_exact, is_selected, load, settings, shared, verdict};
use nalgebra::DVector;

const SEEDS: u64 = 10;
/// The seed also chooses the start, so the spread is taken over more of them.
const SEEDS_FOR_SPREAD: u64 = 200;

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

/// Worlds in which holes decide the cost.
const WORLDS_WITH_HOLES: [&str; 5] = [
    "pillars:60,60,12",
    "pillars:60,60,6",
    "pillars:60,60,3",
    "grid:30,30",
    "hypercube:9",
];

/// Changes the default options of the robot.
type Adjust<'a> = &'a dyn Fn(&mut RobotOptions);

fn robot_in(world: &Arc<World>, seed: u64, adjust: Adjust) -> SimulatedRobot {
    let mut options = RobotOptions::default();
    options.seed = seed;
    adjust(&mut options);
    SimulatedRobot::new(Arc::clone(world), &options).expect("the options are valid")
}

fn start(world: &Arc<World>, seed: u64) -> usize {
    robot_in(world, seed, &|_| {}).location() as usize
}

/// The mean of `moves` over the seeds, for each vertex, if every seed has a result.
fn mean(world: &World, moves: impl Fn(u64) -> Option<usize>) -> Option<f64> {
    let total: usize = (0..SEEDS).map(moves).sum::<Option<_>>()?;
    Some(total as f64 / (SEEDS as f64 * world.vertex_count() as f64))
}

/// The moves of one run, if it gives the exact map.
fn run(settings: &Settings, mut robot: SimulatedRobot) -> Option<usize> {
    let mut session = Session::open(settings.clone(), None, 1).ok()?;
    drive(&mut session, &mut robot, |_| {});
    is_exact(&session, &robot).then(|| robot.moves() as usize)
}

fn explore(world: &Arc<World>, settings: &Settings, adjust: Adjust) -> Option<f64> {
    mean(world, |seed| run(settings, robot_in(world, seed, adjust)))
}

/// The cells for the loops alone, and for the lower bound.
fn bounds(world: &Arc<World>) -> String {
    let bound = |seed| LowerBound::of(world, start(world, seed));
    let bounds: Vec<_> = (0..SEEDS).map(bound).collect();
    let figures = [
        mean(world, |seed| Some(bounds[seed as usize].loop_moves)),
        mean(world, |seed| Some(bounds[seed as usize].moves)),
    ];
    figures.map(cell).join(" | ")
}

/// The mean of the moves for each vertex, and the standard deviation of one run.
fn spread(world: &Arc<World>, settings: &Settings) -> Option<String> {
    let runs = (0..SEEDS_FOR_SPREAD).map(|seed| {
        let moves = run(settings, robot_in(world, seed, &|_| {}))?;
        Some(moves as f64 / world.vertex_count() as f64)
    });
    let runs = DVector::from_vec(runs.collect::<Option<_>>()?);
    Some(format!(
        "{:.3} ± {:.3}",
        runs.mean(),
        runs.variance().sqrt()
    ))
}

fn cell(figure: Option<f64>) -> String {
    figure.map_or("–".into(), |figure| format!("{figure:.3}"))
}

fn shared_worlds_table(folder: &Path) {
    println!(
        "| World | Loops | Lower bound | Target | auto | auto, {SEEDS_FOR_SPREAD} seeds | weetman | Named DFS | Tour \
         | Compass, drift 0.02 | Compass, no positions |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|");
    for (file, target, is_floor) in WORLDS
        .into_iter()
        .filter(|world| is_selected(&format!("moves {}", world.0)))
    {
        let world = load(&folder.join(file).to_string_lossy());
        let defaults = settings(Strategy::Auto, &world);
        let auto = explore(&world, &defaults, &|_| {});
        let informed = Informed::new(&world);
        let others = [
            explore(&world, &settings(Strategy::Weetman, &world), &|_| {}),
            mean(&world, |seed| {
                Some(informed.depth_first(start(&world, seed)))
            }),
            mean(&world, |seed| informed.tour(start(&world, seed))),
        ];
        let compass =
            [(Drift::Sigma(0.02), 1.1), (Drift::NoPositions, f64::MAX)].map(|(drift, allowed)| {
                if !is_floor {
                    return String::new();
                }
                let figure = explore(&world, &defaults, &|options| {
                    (options.ports, options.drift) = (Some(Ports::Compass), drift);
                });
                let both = figure.zip(auto);
                cell(figure) + verdict(both.is_some_and(|(figure, auto)| figure <= allowed * auto))
            });
        println!(
            "| {file} | {} | {target:.2} | {}{} | {} | {} | {} |",
            bounds(&world),
            cell(auto),
            verdict(auto.is_some_and(|auto| auto <= target)),
            spread(&world, &defaults).unwrap_or(cell(None)),
            others.map(cell).join(" | "),
            compass.join(" | "),
        );
    }
}

fn holes_table() {
    println!(
        "| World | Vertices | Loops | Lower bound | auto | With 5 % landmarks | With lasting names |"
    );
    println!("|---|---|---|---|---|---|---|");
    for spec in WORLDS_WITH_HOLES
        .into_iter()
        .filter(|spec| is_selected(&format!("holes {spec}")))
    {
        let world = load(spec);
        let defaults = settings(Strategy::Auto, &world);
        let mut with_names = defaults.clone();
        with_names.labels_are_names = true;
        let figures = [
            explore(&world, &defaults, &|_| {}),
            explore(&world, &defaults, &|o| {
                o.landmarks = Landmarks::Fraction(0.05)
            }),
            explore(&world, &with_names, &|o| o.names = Names::Lasting),
        ];
        let vertices = world.vertex_count();
        println!(
            "| `{spec}` | {vertices} | {} | {} |",
            bounds(&world),
            figures.map(cell).join(" | ")
        );
    }
}

fn main() {
    if let Some(folder) = shared::worlds_for("moves") {
        shared_worlds_table(&folder);
    }
    println!();
    holes_table();
}
