//! A run that is stopped, and one whose trip home fails, lose nothing.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use binocular_explorer::explore::{Map, Session, Settings, State, Strategy, replay};
use binocular_explorer::protocol::{Command, Observation, Outcome};
use binocular_explorer::world::{Names, SimulatedRobot, World};

use crate::common::hubs;
use crate::common::simulation::{robot, world};

/// Starts an explorer on `journal`, and stops it after `steps` answers or at the end.
fn drive(
    settings: &Settings,
    journal: &Path,
    steps: u64,
    mut answer: impl FnMut(&Command) -> Observation,
) -> Map {
    let mut session = Session::open_unsynced(settings.clone(), Some(journal), 1).unwrap();
    let (mut now, mut taken) = (Duration::ZERO, 0);
    while taken < steps && !session.explorer().state().is_final() {
        match session.poll_command(now) {
            Some(command) => {
                session.handle_observation(&answer(&command), now);
                taken += 1;
            }
            None => now = session.explorer().poll_timeout().unwrap(),
        }
    }
    session.explorer().map()
}

/// Each strategy with every choice of the settings that it takes.
fn all_settings() -> Vec<Settings> {
    let settings = (0..32).map(|bits| {
        let mut settings = Settings::default();
        settings.strategy = [Strategy::Auto, Strategy::Weetman][bits & 1];
        settings.return_home = bits & 2 > 0;
        settings.labels_are_names = bits & 4 > 0;
        settings.changing_world = bits & 8 > 0;
        settings.route_by_distance = bits & 16 > 0;
        settings
    });
    settings
        .filter(|settings| settings.validate().is_ok())
        .collect()
}

fn robot_for(settings: &Settings) -> SimulatedRobot {
    let spec = match settings.strategy {
        Strategy::Auto => "pillars:5,5,4",
        _ => "king:5,5",
    };
    robot(&world(spec), 1, |options| {
        if settings.labels_are_names {
            options.names = Names::ForMoves(4);
        }
        if settings.changing_world {
            options.miss_rate = 0.05;
        }
    })
}

/// Stops the run after each of `stops` steps, by a crash and by a limit, and lets it go on.
fn assert_resumes(settings: &Settings, fresh: &SimulatedRobot, stops: impl Fn(u64) -> Vec<u64>) {
    let folder = tempfile::tempdir().unwrap();
    let mut robot = fresh.clone();
    let whole = drive(settings, &folder.path().join("whole"), u64::MAX, |c| {
        robot.answer(c)
    });
    assert!(robot.matches(&whole));
    for (stop, is_crash) in stops(whole.status.step)
        .into_iter()
        .flat_map(|n| [(n, true), (n, false)])
    {
        let (mut robot, mut limited) = (fresh.clone(), settings.clone());
        let journal = folder.path().join(format!("{stop}-{is_crash}"));
        limited.max_moves = if is_crash { 0 } else { stop };
        let steps = if is_crash { stop } else { u64::MAX };
        let first = drive(&limited, &journal, steps, |c| robot.answer(c));
        assert_eq!(replay(&journal).unwrap().vertices, first.vertices);
        let end = drive(settings, &journal, u64::MAX, |c| robot.answer(c));
        let context = format!("stopped at {stop}, crash: {is_crash}, {settings:?}");
        assert!(
            end.status.state == State::Complete && robot.matches(&end),
            "{context}"
        );
        assert!(
            !settings.return_home || end.current == end.homebase,
            "{context}"
        );
        if is_crash || !settings.return_home {
            assert_eq!(end, whole, "{context}");
        }
        assert_eq!(replay(&journal).unwrap(), end, "{context}");
    }
}

#[test]
fn a_run_resumes_from_every_step_with_every_strategy_and_setting() {
    assert_eq!(all_settings().len(), 18);
    for settings in all_settings() {
        assert_resumes(&settings, &robot_for(&settings), |last| {
            (1..=last).collect()
        });
    }
}

#[test]
fn a_run_resumes_from_a_hub_that_it_has_not_looked_from() {
    let world: Arc<World> = hubs::bipartite(3, 110).into();
    let robot = robot(&world, 0, |options| options.see_neighbor_text = false);
    for return_home in [false, true] {
        let mut settings = Settings::default();
        settings.return_home = return_home;
        assert_resumes(&settings, &robot, |_| (800..806).collect());
    }
}

/// A journal with a complete map, its robot far from home, and settings that call the robot back.
fn proven(journal: &Path) -> (SimulatedRobot, Settings) {
    let mut robot = robot(&world("path:9"), 0, |options| {
        options.start = Some("0".into())
    });
    let mut settings = Settings::default();
    drive(&settings, journal, u64::MAX, |c| robot.answer(c));
    settings.return_home = true;
    (robot, settings)
}

#[test]
fn a_breakdown_on_the_way_home_leaves_complete_standing_but_a_contradiction_does_not() {
    type Spoil = fn(&mut Observation);
    let cases: [(Spoil, State, &str); 3] = [
        (
            |answer| answer.outcome = Outcome::Lost,
            State::Complete,
            "the trip home failed: step 9: the robot answered LOST",
        ),
        (
            |answer| answer.degree = u32::MAX,
            State::Complete,
            "the trip home failed: step 9: malformed",
        ),
        (
            |answer| answer.degree += 1,
            State::Fault,
            "reports degree 3",
        ),
    ];
    for (spoil, state, words) in cases {
        let folder = tempfile::tempdir().unwrap();
        let journal = folder.path().join("run.journal");
        let (mut robot, settings) = proven(&journal);
        let end = drive(&settings, &journal, u64::MAX, |command| {
            let mut answer = robot.answer(command);
            spoil(&mut answer);
            answer
        });
        let again = drive(&settings, &journal, u64::MAX, |_| {
            unreachable!("the run has ended")
        });
        for map in [end, again, replay(&journal).unwrap()] {
            assert_eq!(map.status.state, state);
            assert!(map.status.detail.contains(words), "{:?}", map.status);
            assert!(robot.matches(&map));
        }
    }
}

#[test]
fn a_journal_that_stops_on_the_way_home_replays_as_complete() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("run.journal");
    let (mut robot, settings) = proven(&journal);
    drive(&settings, &journal, 3, |c| robot.answer(c));
    let mut session = Session::open(settings.clone(), Some(&journal), 1).unwrap();
    session.poll_command(Duration::ZERO).unwrap();
    drop(session);
    let status = replay(&journal).unwrap().status;
    assert_eq!(status.state, State::Complete);
    assert!(status.detail.ends_with("the trip home is not finished"));
    let resumed = drive(&settings, &journal, 0, |_| unreachable!("no step is taken"));
    assert_eq!(resumed.status.state, State::Returning);
    assert_eq!(resumed.status.detail, "the map is complete");
}

#[test]
fn a_trip_home_that_was_aborted_between_two_moves_is_not_taken_up_again() {
    let folder = tempfile::tempdir().unwrap();
    let journal = folder.path().join("run.journal");
    let (mut robot, settings) = proven(&journal);
    drive(&settings, &journal, 3, |c| robot.answer(c));
    Session::open(settings.clone(), Some(&journal), 1)
        .unwrap()
        .abort("the battery is flat");
    let end = drive(&settings, &journal, 1, |_| unreachable!("it was aborted"));
    assert_eq!(end.status.state, State::Complete);
    assert!(end.status.detail.ends_with("the battery is flat"));
}

#[test]
fn a_complete_map_that_version_1_recorded_as_stopped_by_a_limit_opens_as_complete() {
    let map = replay("tests/samples/journals/v1-limit-on-the-way-home.journal".as_ref()).unwrap();
    assert_eq!((map.status.state, map.vertices.len()), (State::Complete, 9));
}

#[test]
fn a_lost_trip_home_that_version_1_recorded_as_a_fault_opens_as_complete() {
    let map = replay("tests/samples/journals/v1-lost-on-the-way-home.journal".as_ref()).unwrap();
    assert_eq!((map.status.state, map.vertices.len()), (State::Complete, 9));
    assert!(map.status.detail.contains("the trip home failed"));
}
