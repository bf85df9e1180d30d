//! Seeded runs in virtual time that mix every fault of the robot and the link with crashes.

use std::collections::BTreeMap;
use std::fs::OpenOptions;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use binocular_explorer::explore::{Session, Settings, State, Status, Strategy};
use binocular_explorer::protocol::Command;
use binocular_explorer::world::{
    Drift, Faults, FaultyRobot, Landmarks, Names, Ports, RobotOptions, SimulatedRobot, World,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::hubs;
use crate::common::referee::{Finding, Referee};
use crate::common::simulation;

const RUNS: u64 = 2400;
const IMPERFECT_RUNS: u64 = 2000;
const HUB_RUNS: u64 = 40;
/// Far more than any of these runs needs, so that reaching it is a hang.
const MAX_EVENTS: usize = 2_000_000;
const WORLDS: [&str; 8] = [
    "king:5,4",
    "ktree:20,2",
    "tree:15",
    "johnson:5,2",
    "cycle:9",
    "pillars:7,7",
    "torus:4,4",
    "copwin:20",
];

/// A fault that strikes once does so within `steps`.
fn faults(rng: &mut Pcg64, steps: u64) -> Faults {
    let mut sometimes = |chance, most: f64| {
        if rng.random_bool(chance) {
            rng.random_range(0.0..most)
        } else {
            0.0
        }
    };
    let mut faults = Faults::default();
    faults.loss = sometimes(0.7, 0.4);
    faults.duplication = sometimes(0.7, 0.5);
    faults.reordering = sometimes(0.7, 0.5);
    faults.delay = Duration::from_secs_f64(sometimes(0.5, 1.0));
    faults.move_time = Duration::from_secs_f64(sometimes(0.5, 3.0));
    faults.blocked_for_a_while = sometimes(0.4, 0.3);
    faults.blocked_for_good = sometimes(0.25, 0.15);
    for step in [
        &mut faults.malformed_at,
        &mut faults.contradict_at,
        &mut faults.restart_at,
    ] {
        *step = rng.random_bool(0.07).then(|| rng.random_range(1..steps));
    }
    faults.seed = rng.random();
    faults
}

fn vary(options: &mut RobotOptions, rng: &mut Pcg64) {
    options.landmarks = [Landmarks::Dock, Landmarks::Fraction(0.1)][rng.random_range(0..2)];
    options.ports = Some([Ports::Shuffled, Ports::Compass][rng.random_range(0..2)]);
    options.drift = [Drift::NoPositions, Drift::Sigma(0.1)][rng.random_range(0..2)];
    options.see_neighbor_text = rng.random();
}

fn has_failed_to_get_home(status: &Status) -> bool {
    status.detail.contains("the trip home failed")
}

struct Trial {
    rng: Pcg64,
    settings: Settings,
    path: PathBuf,
    robot: FaultyRobot,
    referee: Referee,
    /// Each command that ever went out, by step.
    sent: BTreeMap<u64, Command>,
    /// The journal's length when the latest command went out. A crash can tear only what follows.
    safe_length: u64,
    crashes: u32,
    /// The chance of a crash at each event.
    crash_rate: f64,
}

impl Trial {
    fn new(
        rng: Pcg64,
        mut settings: Settings,
        path: PathBuf,
        robot: SimulatedRobot,
        faults: Faults,
    ) -> Self {
        if faults.seed.is_multiple_of(2) {
            settings.compact_eagerly();
        }
        let truth = robot.world_map();
        let mut ports = vec![BTreeMap::new(); truth.vertices.len()];
        for edge in &truth.edges {
            ports[edge.a as usize].insert(edge.port_a, edge.b as usize);
            ports[edge.b as usize].insert(edge.port_b, edge.a as usize);
        }
        Self {
            rng,
            referee: Referee::new(ports, settings.looks_per_place),
            settings,
            path,
            robot: FaultyRobot::new(robot, faults).unwrap(),
            sent: BTreeMap::new(),
            safe_length: 0,
            crashes: 0,
            crash_rate: if truth.vertices.len() > 100 {
                0.0005
            } else {
                0.02
            },
        }
    }

    fn open(&mut self) -> Session {
        Session::open_unsynced(self.settings.clone(), Some(&self.path), self.rng.random()).unwrap()
    }

    fn journal_length(&self) -> u64 {
        self.path.metadata().unwrap().len()
    }

    /// Kills the explorer while it writes what it has not yet acted on, and starts it again.
    fn crash(&mut self, mut session: Session, now: Duration) -> Session {
        session.poll_command(now);
        drop(session);
        let cut = self
            .rng
            .random_range(self.safe_length..=self.journal_length());
        OpenOptions::new()
            .write(true)
            .open(&self.path)
            .unwrap()
            .set_len(cut)
            .unwrap();
        self.crashes += 1;
        self.open()
    }

    fn run(&mut self) -> Session {
        let (mut session, mut now) = (self.open(), Duration::ZERO);
        for _ in 0..MAX_EVENTS {
            while let Some(observation) = self.robot.poll_observation(now) {
                let pending = session.explorer().pending();
                session.handle_observation(&observation, now);
                // What a malformed ball seems to show was not shown.
                if pending.is_some_and(|pending| pending.step == observation.step)
                    && !has_failed_to_get_home(&session.explorer().status())
                {
                    let place = self.robot.robot().location() as usize;
                    self.referee.note(place, &observation);
                }
            }
            if self.rng.random_bool(self.crash_rate) {
                session = self.crash(session, now);
            }
            if let Some(command) = session.poll_command(now) {
                let first = *self.sent.entry(command.step).or_insert(command);
                assert_eq!(first, command, "one step went out as two commands");
                self.safe_length = self.journal_length();
                self.robot.handle_command(&command, now);
            }
            if session.explorer().state().is_final() {
                return session;
            }
            let timeout = session
                .explorer()
                .poll_timeout()
                .expect("a live run always has a timeout");
            now = now.max(
                self.robot
                    .poll_timeout()
                    .map_or(timeout, |due| due.min(timeout)),
            );
        }
        panic!("the run hangs: {:?}", session.explorer().status());
    }
}

/// Runs one trial, checks its end, and returns the state and the number of crashes.
fn try_seed(seed: u64, worlds: &[Arc<World>], folder: &Path) -> (State, u32) {
    let mut rng = Pcg64::seed_from_u64(seed);
    let index = rng.random_range(0..worlds.len());
    let faults = faults(&mut rng, 4 * worlds[index].vertex_count() as u64);
    let mut settings = Settings::default();
    settings.strategy = if worlds[index].classify().weetman && rng.random() {
        Strategy::Weetman
    } else {
        Strategy::Auto
    };
    (settings.max_moves, settings.return_home) =
        (worlds[index].default_move_limit(), rng.random_bool(0.3));
    let robot = simulation::robot(&worlds[index], seed, |options| vary(options, &mut rng));
    let (home, path) = (robot.location(), folder.join(seed.to_string()));
    let mut trial = Trial::new(rng, settings, path, robot, faults.clone());
    let map = trial.run().explorer().map();
    std::fs::remove_file(&trial.path).unwrap();

    let (status, robot) = (&map.status, trial.robot.robot());
    let context = format!("seed {seed} in world {index}: {status:?} with {faults:?}");
    match status.state {
        State::Complete => assert!(
            robot.matches(&map) && robot.visited_count() == map.vertices.len(),
            "{context}"
        ),
        State::Fault => assert!(
            trial.robot.has_lied() || faults.restart_at.is_some(),
            "{context}"
        ),
        State::Unreachable => assert!(faults.blocked_for_good > 0.0, "{context}"),
        _ => panic!("{context}"),
    }
    let has_broken_down = has_failed_to_get_home(status);
    assert!(
        !has_broken_down || trial.robot.has_lied() || faults.restart_at.is_some(),
        "{context}"
    );
    if status.state == State::Fault || has_broken_down {
        assert!(robot.moves() <= status.moves + 1, "{context}");
    } else {
        assert_eq!(robot.moves(), status.moves, "{context}");
        assert!(
            !trial.settings.return_home || robot.location() == home,
            "{context}"
        );
    }
    (status.state, trial.crashes)
}

#[test]
fn no_wrong_complete_no_double_move_and_no_hang() {
    let (worlds, folder) = (WORLDS.map(simulation::world), tempfile::tempdir().unwrap());
    let ends: Vec<_> = (0..RUNS)
        .map(|seed| try_seed(seed, &worlds, folder.path()))
        .collect();
    let count = |state| ends.iter().filter(|end| end.0 == state).count();
    let counts = [State::Complete, State::Fault, State::Unreachable].map(count);
    let crashes: u32 = ends.iter().map(|end| end.1).sum();
    println!("complete, fault, unreachable: {counts:?}; crashes: {crashes}");
    assert!(
        counts[0] > 1500 && counts[1] > 100 && counts[2] > 30 && crashes > 5000,
        "the mix is too thin"
    );
}

/// Runs one trial with names, missed edges and doors on top, and checks its end.
fn try_imperfect_seed(seed: u64, worlds: &[Arc<World>], folder: &Path) -> Result<Finding, State> {
    let mut rng = Pcg64::seed_from_u64(seed);
    let (world, faults) = (
        &worlds[rng.random_range(0..worlds.len())],
        faults(&mut rng, 25),
    );
    let mut settings = Settings::default();
    (settings.labels_are_names, settings.changing_world) =
        [(true, false), (false, true), (true, true)][rng.random_range(0..3)];
    (settings.looks_per_place, settings.max_moves) = (rng.random_range(1..4), 10_000);
    (settings.route_by_distance, settings.return_home) = (rng.random(), rng.random_bool(0.3));
    let mut has_doors = faults.blocked_for_good > 0.0;
    let robot = simulation::robot(world, seed, |options| {
        vary(options, &mut rng);
        if settings.labels_are_names {
            options.names =
                [Names::Lasting, Names::ForMoves(3), Names::ForMoves(12)][rng.random_range(0..3)];
        }
        if settings.changing_world {
            options.miss_rate = [0.0, 0.01, 0.2][rng.random_range(0..3)];
            options.doors = [0.0, 0.1, 0.5][rng.random_range(0..3)];
            options.door_period = rng.random_range(1..40);
            has_doors |= options.doors > 0.0;
        }
    });
    let mut trial = Trial::new(
        rng,
        settings,
        folder.join(seed.to_string()),
        robot,
        faults.clone(),
    );
    let map = trial.run().explorer().map();
    std::fs::remove_file(&trial.path).unwrap();

    let (status, robot) = (&map.status, trial.robot.robot());
    let context = format!(
        "seed {seed}: {status:?} with {:?} and {faults:?}",
        trial.settings
    );
    match status.state {
        State::Complete => {
            assert!(
                trial.settings.changing_world || robot.matches(&map),
                "{context}"
            );
            // The move whose answer was refused is not on the map.
            let place = match has_failed_to_get_home(status) {
                true => robot.locate(&map).expect(&context)[map.current as usize],
                false => robot.location(),
            };
            let finding = trial.referee.check(&map, place as usize);
            return Ok(finding.unwrap_or_else(|broken| panic!("{broken}; {context}")));
        }
        State::Fault => assert!(
            trial.robot.has_lied() || faults.restart_at.is_some(),
            "{context}"
        ),
        State::Unreachable => assert!(has_doors && robot.locate(&map).is_some(), "{context}"),
        _ => panic!("{context}"),
    }
    Err(status.state)
}

#[test]
fn an_imperfect_robot_breaks_no_promise_and_causes_no_hang() {
    let specs = WORLDS.into_iter().chain(["grid:4,4"]);
    let worlds: Vec<_> = specs.map(simulation::world).collect();
    let folder = tempfile::tempdir().unwrap();
    let mut ends = BTreeMap::new();
    for seed in 0..IMPERFECT_RUNS {
        let end = try_imperfect_seed(seed, &worlds, folder.path());
        *ends
            .entry(end.map_err(|state| state.to_string()))
            .or_insert(0) += 1;
    }
    println!("{ends:?}");
    assert!(
        ends.len() == 5 && ends[&Ok(Finding::TheWorld)] > 1000,
        "the mix is too thin"
    );
}

/// Large enough that the robot is sent through their hubs without a look.
fn hub_worlds() -> [Arc<World>; 3] {
    [
        hubs::bipartite(2, 150),
        hubs::bipartite(3, 130),
        hubs::squares(120),
    ]
    .map(Arc::new)
}

#[test]
fn driving_through_hubs_unseen_breaks_no_promise() {
    let (worlds, folder) = (hub_worlds(), tempfile::tempdir().unwrap());
    let ends = (0..HUB_RUNS).map(|seed| try_seed(seed, &worlds, folder.path()));
    let complete = ends.filter(|end| end.0 == State::Complete).count();
    assert!(complete as u64 > HUB_RUNS / 2, "the mix is too thin");
}

/// `scripts/soak` runs this. Of each 1,000 seeds, 599 have a truthful sensor, 400 an imperfect one,
/// and one a world with hubs.
#[test]
#[ignore = "it takes as long as it is told to; run scripts/soak"]
fn soak() {
    let number = |name| std::env::var(name).unwrap().parse::<u64>().unwrap();
    let first = number("SOAK_FIRST_SEED");
    let seeds = Mutex::new(first..first + number("SOAK_RUNS"));
    let specs = WORLDS.into_iter().chain(["grid:4,4"]);
    let (small, with_hubs) = (
        specs.map(simulation::world).collect::<Vec<_>>(),
        hub_worlds(),
    );
    let (ends, folder) = (Mutex::new(BTreeMap::new()), tempfile::tempdir().unwrap());
    let try_any = |seed: u64| match seed % 1000 {
        0 => try_seed(seed, &with_hubs, folder.path()).0,
        1..600 => try_seed(seed, &small, folder.path()).0,
        _ => try_imperfect_seed(seed, &small, folder.path())
            .map_or_else(|end| end, |_| State::Complete),
    };
    let work = || {
        while let Some(seed) = { seeds.lock().unwrap().next() } {
            let end = catch_unwind(|| try_any(seed).to_string());
            let end = end.unwrap_or_else(|_| format!("FAILED at seed {seed}"));
            *ends.lock().unwrap().entry(end).or_insert(0_u64) += 1;
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(work);
        }
    });
    let ends = ends.into_inner().unwrap();
    println!("{ends:#?}");
    assert!(!ends.keys().any(|end| end.starts_with("FAILED")));
}
