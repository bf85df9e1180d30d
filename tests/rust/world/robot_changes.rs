//! The simulated robot's names, missed edges and doors really happen, as often as they are set to.

use std::collections::{BTreeMap, BTreeSet};

use binocular_explorer::protocol::{Command, Observation, Outcome};
use binocular_explorer::world::{Names, RobotOptions, SimulatedRobot};

use crate::common::simulation::{robot, world};

/// Also checks that the answer is valid, and the same when the step is repeated.
fn ask(robot: &mut SimulatedRobot, step: u64, port: Option<u32>) -> Observation {
    let command = Command {
        run_id: 1,
        step,
        port,
        look: true,
    };
    let answer = robot.answer(&command);
    assert_eq!(robot.answer(&command), answer);
    Observation {
        entry_port: None,
        ..answer.clone()
    }
    .validate()
    .unwrap();
    answer
}

fn ports(answer: &Observation) -> BTreeSet<u32> {
    let neighbors = &answer.ball.as_ref().unwrap().neighbors;
    neighbors.iter().map(|neighbor| neighbor.port).collect()
}

#[test]
fn each_edge_is_missed_at_the_set_rate() {
    let mut robot = robot(&world("clique:11"), 1, |options| options.miss_rate = 0.2);
    let balls: Vec<_> = (0..1000)
        .map(|step| ask(&mut robot, step, None).ball.unwrap())
        .collect();
    let spokes: usize = balls.iter().map(|ball| ball.neighbors.len()).sum();
    let rim: usize = balls.iter().map(|ball| ball.rim.len()).sum();
    // A rim edge needs its whole triangle, which is seen with a chance of 0.8³.
    assert!(
        spokes.abs_diff(8000) < 150 && rim.abs_diff(23_040) < 900,
        "{spokes}, {rim}"
    );
}

#[test]
fn a_missed_edge_can_be_crossed() {
    let port = *ports(&ask(&mut robot(&world("path:2"), 1, |_| {}), 0, None))
        .first()
        .unwrap();
    let mut blind = robot(&world("path:2"), 1, |options| options.miss_rate = 1.0);
    assert_eq!(ask(&mut blind, 0, None).degree, 0);
    assert_eq!(ask(&mut blind, 1, Some(port)).outcome, Outcome::Ok);
}

#[test]
fn a_door_is_hidden_and_blocked_for_whole_periods() {
    let hub = |doors| {
        robot(&world("star:201"), 1, |options| {
            (options.start, options.doors, options.door_period) = (Some("0".into()), doors, 5);
        })
    };
    let (all, mut robot) = (ports(&ask(&mut hub(0.0), 0, None)), hub(0.3));
    let mut history = BTreeMap::<_, Vec<bool>>::new();
    for step in 0..200 {
        for &port in all.iter().take(10).filter(|_| step > 0) {
            let is_shown = ports(&ask(&mut robot.clone(), step, None)).contains(&port);
            assert_eq!(
                ask(&mut robot.clone(), step, Some(port)).outcome == Outcome::Ok,
                is_shown
            );
        }
        let shown = ports(&ask(&mut robot, step, None));
        all.iter()
            .for_each(|port| history.entry(*port).or_default().push(shown.contains(port)));
    }
    let doors: Vec<_> = history
        .values()
        .filter(|states| states.contains(&false))
        .collect();
    assert!(doors.len().abs_diff(60) < 20, "{}", doors.len());
    for states in doors {
        let spells: Vec<_> = states.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
        assert!(
            spells.len() > 5
                && spells[1..spells.len() - 1]
                    .iter()
                    .all(|length| length % 5 == 0)
        );
    }
}

#[test]
fn a_name_lasts_its_moves_and_is_never_given_to_another_place() {
    let mut robot = robot(&world("path:2"), 1, |options| {
        options.names = Names::ForMoves(7)
    });
    let (mut port, mut names) = (None, [Vec::new(), Vec::new()]);
    for step in 0..70 {
        let answer = ask(&mut robot, step, port);
        let (here, neighbor) = (
            robot.location() as usize,
            &answer.ball.unwrap().neighbors[0],
        );
        names[here].push(answer.label);
        names[1 - here].push(neighbor.label.clone());
        port = Some(neighbor.port);
    }
    assert!(names[0].iter().all(|name| !names[1].contains(name)));
    for names in names {
        let spells: Vec<_> = names.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
        assert_eq!(spells[1..10], [7; 9]);
    }
}

#[test]
fn numbers_out_of_range_are_refused_by_name() {
    type Spoil = fn(&mut RobotOptions);
    let cases: [(&str, Spoil); 4] = [
        ("miss_rate", |options| options.miss_rate = f64::NAN),
        ("doors", |options| options.doors = 1.5),
        ("door_period", |options| options.door_period = 0),
        ("names", |options| options.names = Names::ForMoves(0)),
    ];
    for (name, spoil) in cases {
        let mut options = RobotOptions::default();
        spoil(&mut options);
        let error = SimulatedRobot::new(world("path:2"), &options).unwrap_err();
        assert!(error.to_string().starts_with(name), "{error}");
    }
}
