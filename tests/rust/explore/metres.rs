//! `route_by_distance`: routes and the next place by metres.

use std::sync::Arc;

use binocular_explorer::explore::{State, Strategy};
use binocular_explorer::world::{Drift, Names, RobotOptions, World};

use crate::common::run::{run, settings};
use crate::common::simulation::{robot, world};

/// The places that the robot comes to, from its start until it is back there with the exact map.
fn walk(
    world: &Arc<World>,
    seed: u64,
    by_distance: bool,
    adjust: fn(&mut RobotOptions),
) -> Vec<u32> {
    let mut robot = robot(world, seed, adjust);
    let mut settings = settings(Strategy::Auto, world.default_move_limit());
    (
        settings.route_by_distance,
        settings.labels_are_names,
        settings.return_home,
    ) = (by_distance, true, true);
    let mut places = Vec::new();
    let explorer = run(settings, |command| {
        let answer = robot.answer(command);
        places.push(robot.location());
        answer
    });
    assert!(explorer.state() == State::Complete && robot.matches(&explorer.map()));
    places
}

fn metres(world: &World, places: &[u32]) -> f64 {
    let length = |pair: &[u32]| {
        let [a, b] = [pair[0], pair[1]].map(|place| world.positions()[place as usize]);
        (a[0] - b[0]).hypot(a[1] - b[1])
    };
    places.windows(2).map(length).sum()
}

#[test]
fn the_robot_takes_many_short_edges_over_two_long_ones() {
    // A corridor from 0 to 5 and on to 7, with a way round by the far vertex 6.
    let edges = [
        (0, 1),
        (1, 2),
        (2, 3),
        (3, 4),
        (4, 5),
        (0, 6),
        (6, 5),
        (5, 7),
    ];
    let xy = [
        (0, 0),
        (1, 0),
        (2, 0),
        (3, 0),
        (4, 0),
        (5, 0),
        (4, 30),
        (99, 0),
    ];
    let positions = xy.map(|(x, y)| [x.into(), y.into(), 0.0]).into();
    let world = Arc::new(
        World::from_edges(8, &edges)
            .unwrap()
            .with_positions(positions)
            .unwrap(),
    );
    let adjust = |options: &mut RobotOptions| {
        (options.start, options.names) = (Some("0".into()), Names::Lasting)
    };
    for seed in 0..10 {
        assert_eq!(
            walk(&world, seed, true, adjust),
            [0, 1, 2, 3, 4, 5, 6, 5, 7, 5, 4, 3, 2, 1, 0]
        );
        let by_moves = walk(&world, seed, false, adjust);
        assert!(by_moves.starts_with(&[0, 6]) || by_moves.ends_with(&[6, 0]));
    }
}

#[test]
fn a_floor_with_loops_to_prove_takes_fewer_metres() {
    let world = world("pillars:20,20");
    let [by_moves, by_distance] = [false, true].map(|by_distance| {
        let lengths = (0..5).map(|seed| metres(&world, &walk(&world, seed, by_distance, |_| {})));
        lengths.sum::<f64>()
    });
    assert!(
        by_distance < 0.95 * by_moves,
        "{by_distance} against {by_moves}"
    );
}

#[test]
fn without_positions_the_setting_changes_nothing() {
    let world = world("pillars:12,12");
    let [by_moves, by_distance] = [false, true].map(|by_distance| {
        walk(&world, 1, by_distance, |options| {
            options.drift = Drift::NoPositions
        })
    });
    assert_eq!(by_moves, by_distance);
}
