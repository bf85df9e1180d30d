//! The strategy `auto` with the simulated robot: exactness, its invariant, and its advice.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use binocular_explorer::explore::{Explorer, State, Status, Strategy};
use binocular_explorer::protocol::{Observation, Position};
use binocular_explorer::world::{Drift, Landmarks, Ports, RobotOptions, World};
use proptest::prelude::*;
use proptest::strategy::Strategy as _;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::run::{run, settings};
use crate::common::shared;
use crate::common::simulation::{robot, world};

/// Explores with observations that `distort` may change, and says whether the map is exact.
fn explore(
    spec: &str,
    seed: u64,
    adjust: impl FnOnce(&mut RobotOptions),
    mut distort: impl FnMut(&mut Observation),
) -> (Status, bool) {
    let world = world(spec);
    let mut robot = robot(&world, seed, adjust);
    let explorer = run(
        settings(Strategy::Auto, world.default_move_limit()),
        |command| {
            let mut observation = robot.answer(command);
            distort(&mut observation);
            observation
        },
    );
    (
        explorer.status(),
        explorer.state() == State::Complete && robot.matches(&explorer.map()),
    )
}

fn move_positions(observation: &mut Observation, mut change: impl FnMut(Position) -> Position) {
    observation.position = observation.position.map(&mut change);
    for neighbor in observation
        .ball
        .iter_mut()
        .flat_map(|ball| &mut ball.neighbors)
    {
        neighbor.position = change(neighbor.position);
    }
}

#[test]
fn simply_connected_worlds_need_no_landmark_and_get_no_advice() {
    for spec in [
        "copwin:600",
        "king:40,25",
        "triangular:30,20",
        "tree:800",
        "ktree:600,3",
        "path:500",
        "star:300",
    ] {
        for ports in [Ports::Shuffled, Ports::Compass] {
            let world = world(spec);
            let mut robot = robot(&world, 4, |options| {
                (options.landmarks, options.ports) = (Landmarks::None, Some(ports))
            });
            let mut explorer =
                Explorer::new(settings(Strategy::Auto, 3 * world.vertex_count() as u64), 1);
            while let Some(command) = explorer.poll_command(Duration::ZERO) {
                assert_eq!(explorer.status().detail, "", "{spec}, {ports:?}");
                explorer.handle_observation(&robot.answer(&command), Duration::ZERO);
            }
            assert!(
                explorer.state() == State::Complete && robot.matches(&explorer.map()),
                "{spec}, {ports:?}"
            );
        }
    }
}

#[test]
fn a_loop_with_no_landmark_ends_at_the_limit_with_advice() {
    for spec in ["cycle:12", "pillars:12,12", "torus:6,6"] {
        for (ports, drift) in [
            (Ports::Shuffled, Drift::NoPositions),
            (Ports::Compass, Drift::Sigma(0.02)),
            (Ports::Compass, Drift::NoPositions),
        ] {
            let adjust = |options: &mut RobotOptions| {
                (options.landmarks, options.ports, options.drift) =
                    (Landmarks::None, Some(ports), drift)
            };
            let (status, _) = explore(spec, 1, adjust, |_| {});
            assert_eq!(status.state, State::LimitReached, "{spec}");
            assert!(
                status.detail.contains("marking the dock"),
                "{spec}, {ports:?}, {drift:?}: {}",
                status.detail
            );
        }
    }
}

#[test]
fn wrong_positions_cost_moves_but_never_exactness() {
    type Lie = fn(&mut Pcg64, u64, Position) -> Position;
    let lies: [(&str, Lie); 7] = [
        ("all zero", |_, _, _| [0.0; 3]),
        ("random", |rng, _, _| [rng.random(), rng.random(), 0.0]),
        ("not finite", |_, step, [x, y, _]| {
            [
                [f64::NAN, f64::INFINITY, 1e308, x][step as usize % 4],
                y,
                0.0,
            ]
        }),
        ("jumping", |_, step, [x, y, z]| {
            [x + (step / 20 % 3) as f64 * 4.0, y, z]
        }),
        ("wrapped", |_, _, [x, y, z]| {
            [x.rem_euclid(4.0), y.rem_euclid(4.0), z]
        }),
        ("noisy", |rng, _, [x, y, z]| {
            [
                x + 0.1 * rng.random::<f64>(),
                y + 0.1 * rng.random::<f64>(),
                z,
            ]
        }),
        ("turning", |_, step, [x, y, z]| {
            let (sin, cos) = (step as f64 / 300.0).sin_cos();
            [cos * x - sin * y, sin * x + cos * y, z]
        }),
    ];
    for (name, lie) in lies {
        for ports in [Ports::Shuffled, Ports::Compass] {
            let mut rng = Pcg64::seed_from_u64(1);
            let (status, is_exact) = explore(
                "pillars:25,25",
                2,
                |options| options.ports = Some(ports),
                |observation| {
                    let step = observation.step;
                    move_positions(observation, |position| lie(&mut rng, step, position));
                },
            );
            assert!(
                is_exact && status.moves < 4 * status.vertices,
                "{name}, {ports:?}: {status:?}"
            );
        }
    }
}

#[test]
fn a_folded_johnson_graph_is_told_from_its_cover_only_by_the_dock() {
    let Some(path) = shared::shared_world("generated/folded-johnson-8-4.edges") else {
        return;
    };
    for (landmarks, vertices, expected) in
        [(Landmarks::Dock, 35, true), (Landmarks::None, 70, false)]
    {
        let (status, is_exact) = explore(
            path.to_str().unwrap(),
            1,
            |options| options.landmarks = landmarks,
            |_| {},
        );
        assert_eq!(
            (status.state, status.vertices, is_exact),
            (State::Complete, vertices, expected)
        );
    }
}

#[test]
fn a_map_that_is_compacted_on_the_way_stays_exact() {
    let world = world("pillars:90,90,4");
    for ports in [Ports::Shuffled, Ports::Compass] {
        let mut robot = robot(&world, 1, |options| {
            (options.ports, options.drift) = (Some(ports), Drift::NoPositions)
        });
        let explorer = run(
            settings(Strategy::Auto, world.default_move_limit()),
            |command| robot.answer(command),
        );
        assert!(
            explorer.state() == State::Complete && robot.matches(&explorer.map()),
            "{ports:?}"
        );
        let keys: Vec<_> = explorer
            .map()
            .vertices
            .iter()
            .map(|vertex| vertex.key)
            .collect();
        assert!(
            keys.is_sorted() && keys[keys.len() - 1] > 40_000,
            "too few merges to compact"
        );
    }
}

/// A random tree with some more edges, and one of three labels on each vertex.
fn any_world() -> impl proptest::strategy::Strategy<Value = Arc<World>> {
    (2..30_u32, any::<u64>(), 0..40).prop_map(|(vertices, seed, extra)| {
        let mut rng = Pcg64::seed_from_u64(seed);
        let mut edges: BTreeSet<_> = (1..vertices).map(|b| (rng.random_range(0..b), b)).collect();
        for _ in 0..extra {
            let b = rng.random_range(1..vertices);
            edges.insert((rng.random_range(0..b), b));
        }
        let labels = (0..vertices)
            .map(|_| ["", "hall", "room"][rng.random_range(0..3)].into())
            .collect();
        let world = World::from_edges(vertices as usize, &Vec::from_iter(edges)).unwrap();
        Arc::new(world.with_labels(labels).unwrap())
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn after_every_step_the_map_is_a_locally_injective_image_in_the_world(
        world in any_world(),
        seed: u64,
        see_neighbor_text: bool,
        landmarks in prop::sample::select(vec![Landmarks::None, Landmarks::Dock, Landmarks::Fraction(0.2)]),
    ) {
        let mut robot = robot(&world, seed, |options| (options.landmarks, options.see_neighbor_text) = (landmarks, see_neighbor_text));
        let has_landmark = landmarks != Landmarks::None;
        let limit = if has_landmark { world.default_move_limit() } else { 100 };
        let mut explorer = Explorer::new(settings(Strategy::Auto, limit), 1);
        while let Some(command) = explorer.poll_command(Duration::ZERO) {
            explorer.handle_observation(&robot.answer(&command), Duration::ZERO);
            let map = explorer.map();
            let here = robot.locate(&map).map(|image| image[map.current as usize]);
            prop_assert_eq!(here, Some(robot.location()));
        }
        let is_complete = explorer.state() == State::Complete;
        prop_assert!(!has_landmark || (is_complete && robot.matches(&explorer.map())));
        prop_assert!(!is_complete || robot.visited_count() == world.vertex_count());
    }
}
