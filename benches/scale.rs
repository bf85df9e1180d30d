//! Time and memory at scale, as ratios within one run.

mod common;
#[path = "common/heap.rs"]
mod heap;
#[path = "../tests/rust/common/hubs.rs"]
mod hubs;

use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use binocular_explorer::explore::{Session, Settings, Strategy, replay};
use binocular_explorer::protocol::Command;
use binocular_explorer::world::{Landmarks, RobotOptions, SimulatedRobot, World};
use common::{drive, is_exact, is_selected, load, settings, shared, verdict};

const BOTH: &[Strategy] = &[Strategy::Auto, Strategy::Weetman];
const KING: &str = "king:1000,1000";
const THREE_TREE: &str = "ktree:1000000,3";

/// Worlds that are compared take turns for this many rounds, and the fastest round of each counts.
const ROUNDS: usize = 3;
/// A round repeats a short run for this long. A single one could slip between two disturbances of
/// the machine, which a long run cannot.
const ROUND_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Default)]
struct Cost {
    /// The run's seconds, less those of the robot alone.
    explorer: f64,
    /// The seconds that a fresh robot takes to serve the same commands.
    robot: f64,
    moves: f64,
    bytes_per_vertex: f64,
    /// Neighbours and rim edges, over all balls.
    ball_items: f64,
}

impl Cost {
    fn nanoseconds_per_move(&self) -> f64 {
        1e9 * self.explorer / self.moves
    }
}

/// Like `load`, with some worlds that have no generator.
fn world_of(spec: &str) -> Arc<World> {
    let (family, size) = spec.rsplit_once([':', ',']).unwrap_or_default();
    let size = || size.parse().expect("the size is a number");
    Arc::new(match family {
        "bipartite:2" => hubs::bipartite(2, size()),
        "bipartite:5" => hubs::bipartite(5, size()),
        "chain:8" => hubs::chain(8, size()),
        "squares" => hubs::squares(size()),
        "power-law" => hubs::power_law(size()),
        _ => return load(spec),
    })
}

fn robot_in(world: &Arc<World>) -> SimulatedRobot {
    SimulatedRobot::new(Arc::clone(world), &RobotOptions::default())
        .expect("default options are valid")
}

fn open(world: &World, strategy: Strategy, journal: Option<&Path>) -> Session {
    Session::open_unsynced(settings(strategy, world), journal, 1).expect("the journal opens")
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// A world with the commands of its run, and its best times so far.
struct Trial {
    world: Arc<World>,
    strategy: Strategy,
    commands: Vec<Command>,
    together: f64,
    cost: Cost,
}

impl Trial {
    fn new(spec: &str, strategy: Strategy) -> Self {
        let world = world_of(spec);
        let mut commands = Vec::new();
        let (mut session, mut robot) = (open(&world, strategy, None), robot_in(&world));
        drive(&mut session, &mut robot, |command| commands.push(command));
        assert!(is_exact(&session, &robot), "{spec} with {strategy}");
        let cost = Cost {
            robot: f64::MAX,
            moves: robot.moves() as f64,
            ..Cost::default()
        };
        Self {
            world,
            strategy,
            commands,
            together: f64::MAX,
            cost,
        }
    }

    fn run_round(&mut self) {
        let (start, world) = (Instant::now(), &self.world);
        let (mut together, mut alone, mut runs) = (0.0, 0.0, 0.0);
        while start.elapsed() < ROUND_TIME {
            let (mut session, mut robot) = (open(world, self.strategy, None), robot_in(world));
            let bytes =
                heap::peak_of(|| together += seconds(|| drive(&mut session, &mut robot, |_| {})));
            self.cost.bytes_per_vertex = bytes as f64 / world.vertex_count() as f64;
            robot = robot_in(world);
            alone += seconds(|| {
                let balls = self
                    .commands
                    .iter()
                    .filter_map(|command| black_box(robot.answer(command)).ball);
                let items: usize = balls
                    .map(|ball| ball.neighbors.len() + ball.rim.len())
                    .sum();
                self.cost.ball_items = items as f64;
            });
            runs += 1.0;
        }
        self.together = self.together.min(together / runs);
        self.cost.robot = self.cost.robot.min(alone / runs);
        self.cost.explorer = self.together - self.cost.robot;
    }
}

fn measure<const N: usize>(specs: [&str; N], strategy: Strategy) -> [Cost; N] {
    let mut trials = specs.map(|spec| Trial::new(spec, strategy));
    for _ in 0..ROUNDS {
        trials.iter_mut().for_each(Trial::run_round);
    }
    trials.map(|trial| trial.cost)
}

/// Returns the costs of the larger worlds.
fn growth() -> Vec<(&'static str, Strategy, Cost)> {
    let mut largest = Vec::new();
    println!("\n| Growth (at most 1.5) | Strategy | ns a move | Ratio | Bytes a vertex | Ratio |");
    println!("|---|---|---|---|---|---|");
    for (small, large, strategies) in [
        ("ktree:100000,3", THREE_TREE, BOTH),
        ("tree:100000", "tree:1000000", BOTH),
        ("path:100000", "path:1000000", BOTH),
        ("king:316,316", KING, BOTH),
        ("pillars:316,316,25", "pillars:1000,1000,25", &BOTH[..1]),
        ("star:5000", "star:50000", BOTH),
        ("bipartite:2,20000", "bipartite:2,200000", &BOTH[..1]),
        ("bipartite:5,10000", "bipartite:5,100000", &BOTH[..1]),
        ("chain:8,1000", "chain:8,10000", &BOTH[..1]),
        ("squares:20000", "squares:200000", &BOTH[..1]),
        ("power-law:10000", "power-law:100000", &BOTH[..1]),
    ] {
        for &strategy in strategies
            .iter()
            .filter(|strategy| is_selected(&format!("growth {large} {strategy}")))
        {
            let costs = measure([small, large], strategy);
            largest.push((large, strategy, costs[1]));
            let columns = |[small, large]: [f64; 2]| {
                let ratio = large / small;
                format!(
                    "{small:.0} → {large:.0} | {ratio:.2}{}",
                    verdict(ratio <= 1.5)
                )
            };
            let time = columns(costs.each_ref().map(Cost::nanoseconds_per_move));
            let memory = columns(costs.map(|cost| cost.bytes_per_vertex));
            println!("| `{small}` → `{large}` | {strategy} | {time} | {memory} |");
        }
    }
    largest
}

fn against_robot(costs: &[(&str, Strategy, Cost)]) {
    println!(
        "\n| World | Strategy | Explorer, s | Robot, s | Ratio (at most 5) | Bytes a vertex (king: at most 400) |"
    );
    println!("|---|---|---|---|---|---|");
    for &(spec, strategy, cost) in costs
        .iter()
        .filter(|row| [KING, THREE_TREE].contains(&row.0))
    {
        let Cost {
            explorer,
            robot,
            bytes_per_vertex: bytes,
            ..
        } = cost;
        let ratio = explorer / robot;
        let (time, memory) = (
            verdict(ratio <= 5.0),
            verdict(spec != KING || bytes <= 400.0),
        );
        println!(
            "| `{spec}` | {strategy} | {explorer:.2} | {robot:.2} | {ratio:.2}{time} | {bytes:.0}{memory} |"
        );
    }
}

fn dense() {
    println!(
        "\n| Dense world | Neighbours and rim edges seen | ns each, auto | ns each, weetman |"
    );
    println!("|---|---|---|---|");
    let families = [
        ["johnson:10,5", "johnson:12,6", "johnson:14,7"],
        ["clique:75", "clique:150", "clique:300"],
    ];
    for specs in families
        .into_iter()
        .filter(|specs| is_selected(&format!("dense {}", specs[2])))
    {
        let [auto, weetman] =
            [Strategy::Auto, Strategy::Weetman].map(|strategy| measure(specs, strategy));
        for (index, spec) in specs.iter().enumerate() {
            let items = auto[index].ball_items;
            let [auto, weetman] = [auto, weetman].map(|costs| 1e9 * costs[index].explorer / items);
            println!("| `{spec}` | {items} | {auto:.0} | {weetman:.0} |");
        }
    }
}

fn journal() {
    // Beside the build, since the system's temporary folder may be in memory, where a sync is free.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).expect("a folder can be made");
    println!("\n| Journal | Size, MB | Run that wrote it, s | Resuming, s | Ratio (at most 2) |");
    println!("|---|---|---|---|---|");
    let path = folder.path().join("large.journal");
    let world = load(KING);
    let (mut session, mut robot) = (open(&world, Strategy::Auto, Some(&path)), robot_in(&world));
    let run = seconds(|| drive(&mut session, &mut robot, |_| {}));
    drop(session);
    let mut resumed = None;
    let resuming = seconds(|| resumed = Some(open(&world, Strategy::Auto, Some(&path))));
    assert!(resumed.is_some_and(|session| is_exact(&session, &robot)));
    let megabytes = path.metadata().expect("the journal exists").len() / 1_000_000;
    let ratio = resuming / run;
    println!(
        "| `{KING}` | {megabytes} | {run:.2} | {resuming:.2} | {ratio:.2}{} |",
        verdict(ratio <= 2.0)
    );

    let world = load("king:30,30");
    let path = folder.path().join("synced.journal");
    let mut session =
        Session::open(settings(Strategy::Auto, &world), Some(&path), 1).expect("the journal opens");
    let (mut robot, mut steps) = (robot_in(&world), 0.0);
    let synced = seconds(|| drive(&mut session, &mut robot, |_| steps += 1.0));
    println!(
        "\nWith both of its records synced to disk, a step takes {:.2} ms.",
        1e3 * synced / steps
    );
}

/// A real graph with hubs on loops, against a floor, where all balls are small.
fn internet() {
    let Some(folder) = shared::worlds_for("as20graph") else {
        return;
    };
    let file = folder.join("edgelist/as20graph.txt");
    let [graph, floor] = measure([&file.to_string_lossy(), "king:160,160"], Strategy::Auto);
    let ratio = graph.nanoseconds_per_move() / floor.nanoseconds_per_move();
    println!(
        "\n`as20graph` takes the explorer {:.2} s, and for each move {ratio:.1} times as long as \
         `king:160,160` (at most 5){}.",
        graph.explorer,
        verdict(ratio <= 5.0)
    );
}

/// The seconds for each move of replaying a run that is half exploring and half the trip home, and
/// of resuming it with a limit that it has passed.
fn replay_costs(max_moves: u64) -> [f64; 2] {
    let folder = tempfile::tempdir().expect("a folder can be made");
    let (world, path) = (load("cycle:8"), folder.path().join("home.journal"));
    let mut homing = settings(Strategy::Weetman, &world);
    (homing.max_moves, homing.return_home) = (max_moves, true);
    let mut options = RobotOptions::default();
    options.landmarks = Landmarks::None;
    let mut robot = SimulatedRobot::new(world, &options).expect("the options are valid");
    let open = |settings: &Settings| {
        Session::open_unsynced(settings.clone(), Some(&path), 1).expect("the journal opens")
    };
    drive(&mut open(&homing), &mut robot, |_| {});
    homing.max_moves = 100;
    let works: [&dyn Fn(); 2] = [&|| drop(replay(&path).expect("the journal opens")), &|| {
        drop(open(&homing))
    }];
    works.map(|work| {
        let fastest = (0..ROUNDS).map(|_| seconds(work)).fold(f64::MAX, f64::min);
        fastest / robot.moves() as f64
    })
}

fn trip_home() {
    println!("\n| A trip home of 40,000 and of 400,000 moves | ns a move | Ratio (at most 1.5) |");
    println!("|---|---|---|");
    let [short, long] = [40_000, 400_000].map(replay_costs);
    for (index, name) in ["Replaying", "Resuming"].into_iter().enumerate() {
        let (short, long) = (1e9 * short[index], 1e9 * long[index]);
        let ratio = long / short;
        let verdict = verdict(ratio <= 1.5);
        println!("| {name} | {short:.0} → {long:.0} | {ratio:.2}{verdict} |");
    }
}

fn main() {
    against_robot(&growth());
    dense();
    if is_selected("as20graph") {
        internet();
    }
    if is_selected("trip home") {
        trip_home();
    }
    if is_selected("journal") {
        journal();
    }
}
