//! Time and memory at scale, as ratios within one run.

mod common;
#[path = "common/heap.rs"]
mod heap;

use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use binocular_explorer::explore::{Session, Strategy};
use binocular_explorer::world::{RobotOptions, SimulatedRobot, World};
use common::{drive, is_exact, is_selected, load, settings, verdict};

const BOTH: &[Strategy] = &[Strategy::Auto, Strategy::Weetman];
const KING: &str = "king:1000,1000";
const THREE_TREE: &str = "ktree:1000000,3";

/// A run is repeated, up to `MAX_REPEATS` times, until it has had this long. The fastest counts.
const TIME_PER_FIGURE: Duration = Duration::from_secs(8);
const MAX_REPEATS: usize = 7;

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

fn measure(spec: &str, strategy: Strategy) -> Cost {
    let world = load(spec);
    let mut commands = Vec::new();
    let (mut session, mut robot) = (open(&world, strategy, None), robot_in(&world));
    drive(&mut session, &mut robot, |command| commands.push(command));
    assert!(is_exact(&session, &robot), "{spec} with {strategy}");
    let moves = session.explorer().status().moves as f64;

    let (mut together, mut alone, mut bytes, mut ball_items) = (f64::MAX, f64::MAX, 0, 0);
    let start = Instant::now();
    for _ in (0..MAX_REPEATS).take_while(|_| start.elapsed() < TIME_PER_FIGURE) {
        (session, robot) = (open(&world, strategy, None), robot_in(&world));
        bytes = heap::peak_of(|| {
            together = together.min(seconds(|| drive(&mut session, &mut robot, |_| {})))
        });
        robot = robot_in(&world);
        alone = alone.min(seconds(|| {
            let balls = commands
                .iter()
                .filter_map(|command| black_box(robot.answer(command)).ball);
            ball_items = balls
                .map(|ball| ball.neighbors.len() + ball.rim.len())
                .sum();
        }));
    }
    Cost {
        explorer: together - alone,
        robot: alone,
        moves,
        bytes_per_vertex: bytes as f64 / world.vertex_count() as f64,
        ball_items: ball_items as f64,
    }
}

fn growth() {
    println!("\n| Growth (at most 1.5) | Strategy | ns a move | Ratio | Bytes a vertex | Ratio |");
    println!("|---|---|---|---|---|---|");
    for (small, large, strategies) in [
        ("ktree:100000,3", THREE_TREE, BOTH),
        ("tree:100000", "tree:1000000", BOTH),
        ("path:100000", "path:1000000", BOTH),
        ("king:316,316", KING, BOTH),
        ("pillars:316,316,25", "pillars:1000,1000,25", &BOTH[..1]),
        ("star:5000", "star:50000", BOTH),
    ] {
        for &strategy in strategies
            .iter()
            .filter(|strategy| is_selected(&format!("growth {large} {strategy}")))
        {
            let costs = [small, large].map(|spec| measure(spec, strategy));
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
}

fn against_robot() {
    println!(
        "\n| World | Strategy | Explorer, s | Robot, s | Ratio (at most 5) | Bytes a vertex (king: at most 400) |"
    );
    println!("|---|---|---|---|---|---|");
    for spec in [KING, THREE_TREE] {
        for &strategy in BOTH
            .iter()
            .filter(|strategy| is_selected(&format!("robot {spec} {strategy}")))
        {
            let Cost {
                explorer,
                robot,
                bytes_per_vertex: bytes,
                ..
            } = measure(spec, strategy);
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
}

fn dense() {
    println!(
        "\n| Dense world | Neighbours and rim edges seen | ns each, auto | ns each, weetman |"
    );
    println!("|---|---|---|---|");
    let worlds = [
        "johnson:10,5",
        "johnson:12,6",
        "johnson:14,7",
        "clique:75",
        "clique:150",
        "clique:300",
    ];
    for spec in worlds
        .into_iter()
        .filter(|spec| is_selected(&format!("dense {spec}")))
    {
        let costs = [Strategy::Auto, Strategy::Weetman].map(|strategy| measure(spec, strategy));
        let [auto, weetman] = costs
            .each_ref()
            .map(|cost| 1e9 * cost.explorer / cost.ball_items);
        println!(
            "| `{spec}` | {} | {auto:.0} | {weetman:.0} |",
            costs[0].ball_items
        );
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

fn main() {
    growth();
    against_robot();
    dense();
    if is_selected("journal") {
        journal();
    }
}
