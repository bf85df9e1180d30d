//! The check against honest and against flawed robots, in virtual time.

mod flawed;
mod relaxations;

use std::sync::Arc;
use std::time::Duration;

use super::findings::Verdict;
use super::rules::Rule;
use super::{Limits, Received, Relaxations, Report, Transport, check};
use crate::protocol::Command;
use crate::world::{
    Faults, FaultyRobot, Landmarks, LoadOptions, Ports, RobotOptions, SimulatedRobot, World,
};
use flawed::{Flaw, FlawedRobot};

fn robot(spec: &str, options: &RobotOptions) -> SimulatedRobot {
    let (world, _) = World::load(spec, &LoadOptions::default()).unwrap();
    let labels = (0..world.vertex_count()).map(|v| format!("<room {}>\0", v % 3));
    let world = world.clone().with_labels(labels.collect()).unwrap();
    SimulatedRobot::new(Arc::new(world), options).unwrap()
}

fn seeded(seed: u64) -> RobotOptions {
    RobotOptions {
        seed,
        ..RobotOptions::default()
    }
}

struct VirtualTransport {
    robot: FaultyRobot,
    now: Duration,
    interrupt_at: Duration,
}

impl VirtualTransport {
    fn new(robot: SimulatedRobot, faults: Faults) -> Self {
        Self {
            robot: FaultyRobot::new(robot, faults).unwrap(),
            now: Duration::ZERO,
            interrupt_at: Duration::MAX,
        }
    }
}

impl Transport for VirtualTransport {
    fn now(&self) -> Duration {
        self.now
    }

    fn send(&mut self, command: &Command) {
        self.robot.handle_command(command, self.now);
    }

    fn receive(&mut self, deadline: Duration) -> Received {
        if self.now >= self.interrupt_at {
            return Received::Interrupted;
        }
        let next = self.robot.poll_timeout().unwrap_or(deadline);
        self.now = next.clamp(self.now, deadline);
        let observation = self.robot.poll_observation(self.now);
        observation.map_or(Received::Nothing, Received::Observation)
    }
}

fn rules(report: &Report, wanted: fn(&Verdict) -> bool) -> Vec<Rule> {
    let verdicts = report
        .verdicts
        .iter()
        .filter(|(_, verdict)| wanted(verdict));
    verdicts.map(|&(rule, _)| rule).collect()
}

fn failed(report: &Report) -> Vec<Rule> {
    rules(report, |verdict| matches!(verdict, Verdict::Fail { .. }))
}

fn skipped(report: &Report) -> Vec<Rule> {
    rules(report, |verdict| matches!(verdict, Verdict::Skip(_)))
}

/// Checks a robot that must pass, within the move limit, and end where it began.
fn pass(
    robot: SimulatedRobot,
    faults: Faults,
    limits: &Limits,
    relaxations: Relaxations,
) -> Report {
    let (start, context) = (robot.location(), format!("{faults:?}"));
    let mut transport = VirtualTransport::new(robot, faults);
    // Run ids wrap around in the course of this check.
    let report = check(&mut transport, limits, relaxations, u64::MAX - 2);
    assert!(report.passed(), "{context}\n{report}");
    // Commands that the transport is still delaying must not move the robot either.
    while transport.robot.poll_observation(Duration::MAX).is_some() {}
    let robot = transport.robot.robot();
    assert_eq!(robot.location(), start, "{context}");
    assert_eq!(robot.moves(), report.timings.moves.len() as u64);
    assert!(robot.moves() <= limits.max_moves);
    report
}

fn pass_plainly(robot: SimulatedRobot, faults: Faults) -> Report {
    pass(robot, faults, &Limits::default(), Relaxations::default())
}

#[test]
fn an_honest_robot_passes_every_rule() {
    for seed in 0..20 {
        let report = pass_plainly(robot("king:4,4", &seeded(seed)), Faults::default());
        assert_eq!(skipped(&report), []);
    }
}

#[test]
fn honest_robots_pass_however_slow_lossy_or_hemmed_in() {
    let worlds = [
        "king:5,5",
        "johnson:5,2",
        "tree:20",
        "cycle:4",
        "clique:3",
        "star:40",
    ];
    for seed in 0..600 {
        let has = |bit: u32| ((seed / 6) >> bit) & 1 == 1;
        let share = |bit, share| if has(bit) { share } else { 0.0 };
        let options = RobotOptions {
            ports: has(0).then_some(Ports::Compass),
            see_neighbor_text: seed % 5 != 0,
            landmarks: Landmarks::Fraction(share(1, 0.5)),
            ..seeded(seed)
        };
        let faults = Faults {
            seed,
            loss: share(2, 0.25),
            duplication: share(3, 0.5),
            reordering: share(3, 0.5),
            delay: Duration::from_secs_f64(share(4, 0.7)),
            move_time: Duration::from_secs_f64(share(5, 15.0)),
            blocked_for_a_while: share(0, 0.4),
            blocked_for_good: share(1, 0.3),
            ..Faults::default()
        };
        pass_plainly(robot(worlds[seed as usize % 6], &options), faults);
    }
}

#[test]
fn the_move_limit_holds_whatever_it_is() {
    for (max_moves, seed) in (0..30).flat_map(|limit| (0..8).map(move |seed| (limit, seed))) {
        let limits = Limits {
            max_moves,
            ..Limits::default()
        };
        let faults = Faults {
            seed,
            blocked_for_good: 0.3,
            ..Faults::default()
        };
        pass(
            robot("clique:6", &seeded(seed)),
            faults,
            &limits,
            Relaxations::default(),
        );
    }
}

#[test]
fn a_rule_that_cannot_be_tried_is_skipped() {
    use Rule::{Landmarks as Unique, Neighbors, Transit, Triangles, WayBack};
    let skips = |spec, options, faults| skipped(&pass_plainly(robot(spec, &options), faults));
    let motionless = [Neighbors, WayBack, Triangles, Transit];
    let walled_in = Faults {
        blocked_for_good: 1.0,
        ..Faults::default()
    };
    let unmarked = RobotOptions {
        landmarks: Landmarks::None,
        ..seeded(0)
    };
    assert_eq!(skips("path:1", seeded(0), Faults::default()), motionless);
    assert_eq!(skips("king:3,3", seeded(0), walled_in), motionless);
    assert_eq!(skips("cycle:6", seeded(0), Faults::default()), [Triangles]);
    assert_eq!(skips("clique:4", unmarked, Faults::default()), [Unique]);
}

/// Each flaw, with the rule that it breaks and whether the robot must still get home.
const FLAWS: &[(Flaw, Rule, bool)] = &[
    (Flaw::Mute, Rule::FirstStep, true),
    (Flaw::RefusesEverything, Rule::FirstStep, true),
    (Flaw::RefusesMoves, Rule::NextStep, true),
    (Flaw::TruncatesRunId, Rule::Echo, true),
    (Flaw::WrongDegree, Rule::Valid, true),
    (Flaw::RimBothWays, Rule::Valid, true),
    (Flaw::UnknownResult, Rule::Valid, true),
    (Flaw::AlwaysLooks, Rule::Look, true),
    (Flaw::NeverLooks, Rule::Look, true),
    (Flaw::Flickers, Rule::Repeatable, true),
    (Flaw::MovesAgain, Rule::Repeat, false),
    (Flaw::MovesAgainInSecret, Rule::Repeat, false),
    (Flaw::IgnoresRepeats, Rule::Repeat, true),
    (Flaw::RefusesRepeats, Rule::Repeat, true),
    (Flaw::RefusesWhileDriving, Rule::Repeat, true),
    (Flaw::AcceptsUnknownPort, Rule::UnknownPort, true),
    (Flaw::BlockedKeepsStep, Rule::UnknownPort, true),
    (Flaw::BlockedButMoves, Rule::Blocked, false),
    (Flaw::EchoesExitPort, Rule::EntryPort, true),
    (Flaw::StayClearsEntryPort, Rule::EntryPort, true),
    (Flaw::NewRunKeepsEntryPort, Rule::EntryPort, true),
    (Flaw::MisreadsNeighbors, Rule::Neighbors, true),
    (Flaw::WrongBackPorts, Rule::Neighbors, true),
    (Flaw::NoRim, Rule::Neighbors, true),
    (Flaw::VeersOnTheWayBack, Rule::WayBack, false),
    (Flaw::WrongRimPorts, Rule::Triangles, true),
    (Flaw::BlindInTransit, Rule::Transit, true),
    (Flaw::DockEverywhere, Rule::Landmarks, true),
    (Flaw::OneRunOnly, Rule::NewRun, true),
    (Flaw::SkipsSteps, Rule::SkippedStep, true),
    (Flaw::LostButMoves, Rule::SkippedStep, false),
    (Flaw::RedoesOldSteps, Rule::OldStep, true),
    (Flaw::SilentInsteadOfLost, Rule::OldStep, true),
    (Flaw::LostDropsRun, Rule::OldStep, true),
    (Flaw::JoinsAnyRun, Rule::UnknownRun, true),
    (Flaw::RemembersOneRun, Rule::LeftRun, true),
    (Flaw::CannotTurnBack, Rule::EndsHome, false),
];

fn check_flawed(flaw: Flaw, seed: u64) -> (Report, bool) {
    check_with(flaw, &seeded(seed), Relaxations::default())
}

fn check_with(flaw: Flaw, options: &RobotOptions, relaxations: Relaxations) -> (Report, bool) {
    let body = robot("king:4,4", options);
    let start = body.location();
    let mut robot = FlawedRobot::new(body, flaw);
    let report = check(&mut robot, &Limits::default(), relaxations, 1 << 63);
    (report, robot.body.location() == start)
}

#[test]
fn every_rule_fails_on_a_robot_that_breaks_it() {
    for seed in 0..10 {
        let (control, _) = check_flawed(Flaw::None, seed);
        assert!(control.passed(), "{control}");
        for &(flaw, rule, gets_home) in FLAWS {
            let (report, is_home) = check_flawed(flaw, seed);
            let (failed, context) = (failed(&report), format!("{flaw:?}, {seed}\n{report}"));
            assert!(failed.contains(&rule) && !report.passed(), "{context}");
            assert!(is_home || !gets_home, "{context}");
            assert!(is_home || failed.contains(&Rule::EndsHome), "{context}");
        }
    }
    for rule in Rule::ALL.iter().filter(|&&rule| rule != Rule::Names) {
        assert!(
            FLAWS.iter().any(|(_, broken, _)| broken == rule),
            "{rule:?}"
        );
    }
}

#[test]
fn a_small_flaw_fails_its_own_rule_and_no_other() {
    for (flaw, rule) in [
        (Flaw::RimBothWays, Rule::Valid),
        (Flaw::AlwaysLooks, Rule::Look),
        (Flaw::IgnoresRepeats, Rule::Repeat),
        (Flaw::RefusesWhileDriving, Rule::Repeat),
        (Flaw::StayClearsEntryPort, Rule::EntryPort),
        (Flaw::BlindInTransit, Rule::Transit),
        (Flaw::SkipsSteps, Rule::SkippedStep),
        (Flaw::RemembersOneRun, Rule::LeftRun),
    ] {
        assert_eq!(failed(&check_flawed(flaw, 0).0), [rule], "{flaw:?}");
    }
}

#[test]
fn an_interrupted_check_does_not_pass() {
    let slow = Faults {
        move_time: Duration::from_secs(2),
        ..Faults::default()
    };
    let mut transport = VirtualTransport::new(robot("king:4,4", &seeded(0)), slow);
    transport.interrupt_at = Duration::from_secs(5);
    let report = check(
        &mut transport,
        &Limits::default(),
        Relaxations::default(),
        1,
    );
    assert!(!report.passed() && transport.now < Duration::from_secs(6));
    assert_eq!(failed(&report), [Rule::EndsHome]);
}

#[test]
fn round_trips_are_timed_apart_from_moves() {
    let faults = Faults {
        delay: Duration::from_millis(5),
        move_time: Duration::from_secs(3),
        ..Faults::default()
    };
    let text = pass_plainly(robot("path:2", &seeded(0)), faults).to_string();
    assert!(
        text.contains("moving: min 3010.00 ms, median 3010.00 ms"),
        "{text}"
    );
    assert!(
        text.contains("standing: min 10.00 ms, median 10.00 ms"),
        "{text}"
    );
}

#[test]
fn both_reports_quote_the_offending_message() {
    let (report, _) = check_flawed(Flaw::WrongDegree, 0);
    let mut xml = Vec::new();
    report.suite().write(&mut xml).unwrap();
    let (text, xml) = (report.to_string(), String::from_utf8(xml).unwrap());
    assert!(
        text.contains("FAIL valid_ball") && text.contains("<room"),
        "{text}"
    );
    assert!(
        xml.contains(r#"failures="1""#) && xml.contains("&lt;room"),
        "{xml}"
    );
    assert!(!xml.contains('\0'));
    // The rule on names is reported only with `labels_are_names`.
    assert_eq!(xml.matches("<testcase ").count(), Rule::ALL.len() - 1);
    assert_eq!(xml.matches("<skipped ").count(), skipped(&report).len());
}

#[test]
fn the_manual_lists_every_rule() {
    let manual = include_str!("../../../docs/robot.md");
    for rule in Rule::ALL {
        assert!(manual.contains(&format!("`{}`", rule.name())), "{rule:?}");
    }
}
