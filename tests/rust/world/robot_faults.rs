//! Each fault of the simulated robot, in virtual time.

use std::sync::Arc;
use std::time::Duration;

use binocular_explorer::protocol::{Command, Observation, Outcome};
use binocular_explorer::world::{
    Faults, FaultyRobot, LoadOptions, RobotOptions, SimulatedRobot, World,
};

fn honest(spec: &str) -> SimulatedRobot {
    let (world, _) = World::load(spec, &LoadOptions::default()).unwrap();
    SimulatedRobot::new(Arc::new(world), &RobotOptions::default()).unwrap()
}

fn faulty(spec: &str, change: impl FnOnce(&mut Faults)) -> FaultyRobot {
    let mut faults = Faults::default();
    change(&mut faults);
    FaultyRobot::new(honest(spec), faults).unwrap()
}

fn command(step: u64, port: Option<u32>) -> Command {
    Command {
        run_id: 7,
        step,
        port,
        look: true,
    }
}

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// Everything still to come, with its time.
fn drain(robot: &mut FaultyRobot) -> Vec<(Duration, Observation)> {
    let mut heard = Vec::new();
    while let Some(now) = robot.poll_timeout() {
        heard.extend(robot.poll_observation(now).map(|answer| (now, answer)));
    }
    heard
}

fn ask(robot: &mut FaultyRobot, step: u64, port: Option<u32>) -> Observation {
    robot.handle_command(&command(step, port), ms(0));
    robot.poll_observation(ms(0)).unwrap()
}

fn ports(observation: &Observation) -> Vec<u32> {
    let neighbors = &observation.ball.as_ref().unwrap().neighbors;
    neighbors.iter().map(|neighbor| neighbor.port).collect()
}

/// The steps that are answered when steps 1 to 2000 are sent at once.
fn answered_steps(change: impl FnOnce(&mut Faults)) -> Vec<u64> {
    let mut robot = faulty("path:2", change);
    for step in 1..=2000 {
        robot.handle_command(&command(step, None), ms(0));
    }
    drain(&mut robot).iter().map(|(_, o)| o.step).collect()
}

#[test]
fn with_no_faults_it_is_the_honest_robot() {
    let (mut robot, mut reference) = (faulty("king:4,4", |_| {}), honest("king:4,4"));
    let mut port = None;
    for step in 0..30 {
        let answer = ask(&mut robot, step, port);
        assert_eq!(answer, reference.answer(&command(step, port)));
        port = Some(ports(&answer)[0]);
    }
    assert_eq!((robot.poll_timeout(), robot.has_lied()), (None, false));
}

#[test]
fn loss_and_duplication_act_in_each_direction() {
    // One direction alone would give 1000 and 3000.
    assert!((420..580).contains(&answered_steps(|f| f.loss = 0.5).len()));
    assert!((4300..4700).contains(&answered_steps(|f| f.duplication = 0.5).len()));
}

#[test]
fn reordering_is_seeded_and_loses_nothing() {
    let shuffled = |seed| answered_steps(|f| (f.seed, f.reordering) = (seed, 0.2));
    assert_eq!(shuffled(1), shuffled(1));
    assert_ne!(shuffled(1), shuffled(2));
    let mut steps = shuffled(1);
    steps.sort_unstable();
    assert_eq!(steps, answered_steps(|_| {}));
}

#[test]
fn it_is_silent_while_driving_and_delayed_both_ways() {
    let mut robot = faulty("path:2", |f| (f.delay, f.move_time) = (ms(10), ms(500)));
    robot.handle_command(&command(0, None), ms(0));
    let (when, home) = drain(&mut robot).remove(0);
    assert_eq!(when, ms(20));

    let step = command(1, Some(ports(&home)[0]));
    for now in [100, 200, 599] {
        robot.handle_command(&step, ms(now));
        assert_eq!(robot.poll_observation(ms(now)), None);
    }
    let heard = drain(&mut robot);
    assert_eq!((heard.len(), heard[0].0), (1, ms(620)));

    robot.handle_command(&step, ms(700));
    assert_eq!(drain(&mut robot), [(ms(720), heard[0].1.clone())]);
    assert_eq!(robot.robot().moves(), 1);
}

#[test]
fn a_door_opens_after_its_attempts_and_repeats_do_not_count() {
    let mut robot = faulty("path:2", |f| {
        (f.blocked_for_a_while, f.block_attempts) = (1.0, 3)
    });
    let port = Some(ports(&ask(&mut robot, 0, None))[0]);
    for step in [1, 1, 2, 2, 3, 3] {
        assert_eq!(ask(&mut robot, step, port).outcome, Outcome::Blocked);
    }
    let through = ask(&mut robot, 4, port);
    assert_eq!(through.outcome, Outcome::Ok);
    assert_eq!(ask(&mut robot, 5, through.entry_port).outcome, Outcome::Ok);
}

#[test]
fn an_edge_blocked_for_good_is_blocked_both_ways() {
    let mut robot = faulty("clique:6", |f| f.blocked_for_good = 0.3);
    let mut seen = ask(&mut robot, 0, None);
    let mut verdicts = std::collections::HashMap::new();
    for step in 1..600 {
        let way = seen.ball.unwrap().neighbors.remove(0);
        let here = robot.robot().location();
        let truth = robot.robot().world_map().edges;
        let leaves = |a, port| (a, port) == (here, way.port);
        let edge = truth
            .iter()
            .position(|e| leaves(e.a, e.port_a) || leaves(e.b, e.port_b));
        seen = ask(&mut robot, step, Some(way.port));
        assert_eq!(*verdicts.entry(edge).or_insert(seen.outcome), seen.outcome);
    }
    let closed = verdicts.values().filter(|&&v| v == Outcome::Blocked);
    assert!((1..10).contains(&closed.count()));
}

#[test]
fn a_malformed_ball_waits_for_a_look_and_is_repeated() {
    for (seed, spec) in (0..24).zip(["path:1", "clique:4"].into_iter().cycle()) {
        let mut robot = faulty(spec, |f| (f.seed, f.malformed_at) = (seed, Some(1)));
        ask(&mut robot, 0, None).validate().unwrap();
        let blind = Command {
            look: false,
            ..command(1, None)
        };
        robot.handle_command(&blind, ms(0));
        drain(&mut robot)[0].1.validate().unwrap();
        let lie = ask(&mut robot, 2, None);
        assert!(lie.validate().is_err() && robot.has_lied());
        assert_eq!(ask(&mut robot, 2, None), lie);
        ask(&mut robot, 3, None).validate().unwrap();
    }
}

#[test]
fn a_contradiction_is_well_formed_and_denies_the_port_just_taken() {
    let mut robot = faulty("clique:5", |f| f.contradict_at = Some(0));
    let port = ports(&ask(&mut robot, 0, None))[0];
    assert!(!robot.has_lied());
    let lie = ask(&mut robot, 1, Some(port));
    lie.validate().unwrap();
    let neighbors = lie.ball.unwrap().neighbors;
    let back = neighbors.iter().find(|n| Some(n.port) == lie.entry_port);
    assert_ne!(back.unwrap().back_port, port);
}

#[test]
fn a_restart_forgets_the_run_and_the_commands_under_way() {
    let mut robot = faulty("path:2", |f| (f.restart_at, f.delay) = (Some(1), ms(10)));
    for (now, step) in [(0, 0), (1, 1), (2, 0)] {
        robot.handle_command(&command(step, None), ms(now));
    }
    assert_eq!(drain(&mut robot).len(), 1);
    robot.handle_command(&command(1, None), ms(100));
    assert_eq!(drain(&mut robot)[0].1.outcome, Outcome::Lost);
}

#[test]
fn a_fault_out_of_range_is_refused_by_name() {
    for loss in [-0.1, 1.1, f64::NAN] {
        let mut faults = Faults::default();
        faults.loss = loss;
        let refusal = FaultyRobot::new(honest("path:2"), faults).unwrap_err();
        assert!(refusal.to_string().starts_with("loss must be"));
    }
}
