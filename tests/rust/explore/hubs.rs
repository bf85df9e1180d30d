//! Hubs that lie on loops, whose balls must not be shown once for each loop.

use std::sync::Arc;

use binocular_explorer::explore::{State, Strategy};
use binocular_explorer::protocol::{Command, Observation, Outcome};
use binocular_explorer::world::{Drift, Landmarks, Ports, SimulatedRobot, World};

use crate::common::hubs;
use crate::common::run::{run, settings};
use crate::common::simulation::robot;

/// The neighbours shown in an exact run, and the commands for a port that was not there.
fn cost(robot: &mut SimulatedRobot) -> (usize, usize) {
    let (mut shown, mut refused) = (0, 0);
    let explorer = run(settings(Strategy::Auto, 1_000_000), |command| {
        let answer = robot.answer(command);
        shown += answer.ball.as_ref().map_or(0, |ball| ball.neighbors.len());
        refused += usize::from(answer.outcome == Outcome::Blocked);
        answer
    });
    let map = explorer.map();
    assert_eq!(explorer.state(), State::Complete, "{:?}", map.status);
    assert!(robot.matches(&map) && robot.visited_count() == map.vertices.len());
    assert!(map.vertices.is_sorted_by(|a, b| a.key < b.key));
    (shown, refused)
}

#[test]
fn what_is_shown_grows_with_the_edges_and_not_with_their_square() {
    let worlds = [
        hubs::bipartite(2, 2000),
        hubs::bipartite(5, 1500),
        hubs::chain(20, 500),
        hubs::squares(2000),
        hubs::power_law(3000),
    ];
    let mut wrong_guesses = 0;
    for (world, seed) in worlds
        .map(Arc::new)
        .iter()
        .flat_map(|w| (0..4).map(move |seed| (w, seed)))
    {
        let mut robot = robot(world, seed, |options| {
            options.ports = Some([Ports::Shuffled, Ports::Compass][usize::from(seed == 1)]);
            options.start = (seed == 2).then(|| "0".to_owned());
            options.see_neighbor_text = seed < 2;
            options.landmarks =
                [Landmarks::Dock, Landmarks::Fraction(0.01)][usize::from(seed == 3)];
        });
        let (shown, refused) = cost(&mut robot);
        assert!(
            shown < 200_000 + 30 * world.edge_count(),
            "{shown} with seed {seed}"
        );
        wrong_guesses += refused;
    }
    assert!(
        wrong_guesses > 0,
        "no guess was wrong, so that was not tested"
    );
}

#[test]
fn a_small_world_is_looked_at_from_every_new_place() {
    let mut robot = robot(&Arc::new(hubs::bipartite(2, 100)), 0, |_| {});
    let explorer = run(settings(Strategy::Auto, 0), |command| robot.answer(command));
    assert_eq!(explorer.status().step, explorer.status().moves);
    assert!(robot.matches(&explorer.map()) && robot.moves() <= 200);
}

#[test]
fn no_look_is_skipped_in_a_changing_world() {
    let mut robot = robot(&Arc::new(hubs::bipartite(2, 400)), 0, |options| {
        options.see_neighbor_text = false
    });
    let mut changing = settings(Strategy::Auto, 10_000);
    (changing.changing_world, changing.looks_per_place) = (true, 1);
    let explorer = run(changing, |command| {
        assert!(command.look, "step {}", command.step);
        robot.answer(command)
    });
    assert!(explorer.state() == State::Complete && robot.matches(&explorer.map()));
}

#[test]
fn the_default_limit_allows_for_the_moves_that_unseen_hubs_cost() {
    let world = Arc::new(hubs::bipartite(100, 100));
    let mut robot = robot(&world, 0, |_| {});
    let settings = settings(Strategy::Auto, world.default_move_limit());
    let map = run(settings, |command| robot.answer(command)).map();
    assert!(robot.matches(&map) && robot.moves() > 100 * 200 + 10_000);
}

#[test]
fn an_edge_that_was_crossed_unseen_still_gets_its_length() {
    // The hubs look alike, so a new one passes for an old one.
    let world = hubs::chain(8, 100);
    let x = |vertex: u32| {
        vertex
            .checked_sub(9)
            .map_or(2 * vertex, |n| n / 100 * 2 + 1)
    };
    let positions = (0..809).map(|vertex| [f64::from(x(vertex)), 0.0, 0.0]);
    let world: Arc<World> = world.with_positions(positions.collect()).unwrap().into();
    for seed in 0..30 {
        let mut robot = robot(&world, seed, |options| options.drift = Drift::Sigma(100.0));
        let map = run(settings(Strategy::Auto, 0), |command| robot.answer(command)).map();
        let places = robot.locate(&map).unwrap();
        for edge in &map.edges {
            let [a, b] = [edge.a, edge.b].map(|end| x(places[end as usize]) as f32);
            let offset = edge
                .offset
                .unwrap_or_else(|| panic!("{edge:?}, seed {seed}"));
            assert!((offset[0] - (b - a)).abs() < 0.01, "{edge:?}, seed {seed}");
        }
    }
}

#[test]
fn one_false_word_on_an_unseen_place_never_gives_a_wrong_map() {
    let lies: [fn(&mut Observation); 4] = [
        |answer| answer.degree += 1,
        |answer| answer.entry_port = answer.entry_port.map(|port| port ^ 1),
        |answer| answer.entry_port = None,
        |answer| answer.label = "lie".into(),
    ];
    let world = Arc::new(hubs::bipartite(2, 200));
    for (lie, nth) in lies
        .iter()
        .flat_map(|lie| (0..6).map(move |nth| (lie, nth)))
    {
        let mut robot = robot(&world, 0, |options| options.see_neighbor_text = false);
        let mut unseen = 0;
        let explorer = run(settings(Strategy::Auto, 10_000), |command: &Command| {
            let mut answer = robot.answer(command);
            if !command.look && command.step > 700 {
                (unseen == nth).then(|| lie(&mut answer));
                unseen += 1;
            }
            answer
        });
        let map = explorer.map();
        assert_eq!(map.status.state, State::Fault, "{:?}", map.status);
        assert!((map.current as usize) < map.vertices.len());
    }
}
