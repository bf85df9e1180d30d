//! Malformed and contradictory observations end the run in `fault`, with the map so far.

use binocular_explorer::explore::{Explorer, State, Strategy};
use binocular_explorer::protocol::{Ball, Neighbor, Observation, Outcome, RimEdge};
use proptest::prelude::*;
use proptest::strategy::Strategy as _;
use proptest::test_runner::RngSeed;

use crate::common::run::{run, settings};
use crate::common::simulation::{robot, world};

const BOTH: [Strategy; 2] = [Strategy::Auto, Strategy::Weetman];

type Corruption = fn(&mut Observation);

fn ball(observation: &mut Observation) -> &mut Ball {
    observation.ball.as_mut().unwrap()
}

/// Explores, and corrupts the first answer that `is_chosen`.
fn explore(
    spec: &str,
    strategy: Strategy,
    is_chosen: impl Fn(&Observation) -> bool,
    corrupt: impl FnOnce(&mut Observation),
) -> Explorer {
    let mut robot = robot(&world(spec), 5, |_| {});
    let mut corrupt = Some(corrupt);
    run(settings(strategy, 2000), |command| {
        let mut answer = robot.answer(command);
        if let Some(corrupt) = corrupt.take_if(|_| is_chosen(&answer)) {
            corrupt(&mut answer);
        }
        answer
    })
}

fn assert_fault(explorer: &Explorer, reason: &str) {
    let status = explorer.status();
    assert_eq!(status.state, State::Fault, "{reason}: {status:?}");
    assert!(
        status.detail.starts_with("step ") && status.detail.contains(reason),
        "{reason}: {status:?}"
    );
}

#[test]
fn each_bad_ball_is_named_and_leaves_the_earlier_map() {
    let cases: [(&str, Corruption); 15] = [
        ("LOST", |o| o.outcome = Outcome::Lost),
        ("sent no ball", |o| o.ball = None),
        ("but the ball has", |o| o.degree += 1),
        ("above the limit", |o| o.degree = u32::MAX),
        ("a label has 5000 bytes", |o| o.label = "x".repeat(5000)),
        ("is not in the ball", |o| o.entry_port = Some(1000)),
        ("the entry port none", |o| o.entry_port = None),
        ("two neighbours are behind", |o| {
            ball(o).neighbors[0].port = ball(o).neighbors[1].port
        }),
        ("is reserved", |o| ball(o).neighbors[0].back_port = u32::MAX),
        ("has no neighbour", |o| ball(o).rim[0].port_a = 1000),
        ("to itself", |o| {
            ball(o).rim[0].port_a = ball(o).rim[0].port_b
        }),
        ("listed twice", |o| ball(o).rim[0] = ball(o).rim[1]),
        ("has two edges at its port", |o| {
            let Ball { neighbors, rim } = ball(o);
            rim[0].a_to_b = neighbors
                .iter()
                .find(|neighbor| neighbor.port == rim[0].port_a)
                .unwrap()
                .back_port;
        }),
        ("has two edges at its port 1000", |o| {
            for edge in &mut ball(o).rim {
                (edge.a_to_b, edge.b_to_a) = (1000, 1000);
            }
        }),
        ("was seen to arrive", |o| {
            ball(o)
                .neighbors
                .iter_mut()
                .for_each(|neighbor| neighbor.back_port += 1000)
        }),
    ];
    for (strategy, (reason, corrupt)) in BOTH.into_iter().flat_map(|s| cases.map(|case| (s, case)))
    {
        let is_chosen = |o: &Observation| o.step >= 12 && o.ball.is_some();
        let explorer = explore("king:8,8", strategy, is_chosen, corrupt);
        assert_fault(&explorer, reason);
        let before = explore("king:8,8", strategy, is_chosen, |o| {
            o.outcome = Outcome::Lost
        })
        .map();
        assert!(before.vertices.len() > 8);
        assert_eq!(
            (explorer.map().vertices, explorer.map().edges),
            (before.vertices, before.edges),
            "{reason}"
        );
    }
}

#[test]
fn an_arrival_in_transit_is_checked_against_the_map() {
    let cases: [(&str, Corruption); 5] = [
        ("entry port", |o| {
            o.entry_port = o.entry_port.map(|port| port + 1)
        }),
        ("degree", |o| o.degree += 1),
        ("label \"x\\0\"", |o| o.label = "x\0".into()),
        ("landmark \"tag\"", |o| o.landmark = "tag".into()),
        ("entry port", |o| {
            (o.outcome, o.entry_port) = (Outcome::Blocked, None)
        }),
    ];
    for (strategy, (reason, corrupt)) in BOTH.into_iter().flat_map(|s| cases.map(|case| (s, case)))
    {
        assert_fault(
            &explore("tree:30", strategy, |o| o.ball.is_none(), corrupt),
            reason,
        );
    }
}

#[test]
fn the_first_answer_is_checked_too() {
    let cases: [(&str, Corruption); 2] = [
        ("BLOCKED when told to stay", |o| {
            o.outcome = Outcome::Blocked
        }),
        ("where the map has none", |o| {
            o.entry_port = Some(ball(o).neighbors[0].port)
        }),
    ];
    for (reason, corrupt) in cases {
        assert_fault(
            &explore("path:3", Strategy::Auto, |_| true, corrupt),
            reason,
        );
    }
}

#[test]
fn a_ball_that_hides_a_rim_edge_never_ends_complete() {
    for (strategy, step) in BOTH
        .into_iter()
        .flat_map(|s| (0..12).map(move |step| (s, step)))
    {
        let explorer = explore(
            "king:4,4",
            strategy,
            |o| o.step >= step && o.ball.is_some(),
            |o| _ = ball(o).rim.pop(),
        );
        assert!(
            matches!(explorer.state(), State::Fault | State::OutsideClass),
            "{strategy}, step {step}"
        );
    }
}

fn any_ball() -> impl proptest::strategy::Strategy<Value = Ball> {
    let port = || prop_oneof![9 => 0..4_u32, 1 => any::<u32>()];
    let text = || prop::sample::select(vec!["", "", "", "dock", "\0"]).prop_map(String::from);
    let neighbor = (port(), port(), text(), text(), any::<f64>()).prop_map(
        |(port, back_port, label, landmark, x)| Neighbor {
            port,
            back_port,
            label,
            landmark,
            position: [x, f64::MAX, f64::NAN],
        },
    );
    let edge =
        [port(), port(), port(), port()].prop_map(|[port_a, port_b, a_to_b, b_to_a]| RimEdge {
            port_a,
            port_b,
            a_to_b,
            b_to_a,
        });
    (
        prop::collection::vec(neighbor, 0..4),
        prop::collection::vec(edge, 0..2),
    )
        .prop_map(|(neighbors, rim)| Ball { neighbors, rim })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_arbitrary_ball_is_refused_when_invalid_and_never_panics(ball in any_ball(), step in 0..3_u64, strategy in prop::sample::select(&BOTH[..])) {
        let mut is_valid = true;
        let explorer = explore("cycle:5", strategy, |o| o.step == step, |o| {
            (o.degree, o.ball) = (ball.neighbors.len() as u32, Some(ball));
            is_valid = o.validate().is_ok();
        });
        prop_assert_eq!(is_valid, !explorer.status().detail.contains("malformed"));
        prop_assert_eq!(explorer.map().edges.len() as u64, explorer.status().edges);
    }

    #[test]
    fn one_changed_port_or_landmark_never_gives_a_complete_map_of_another_size(
        spec in prop::sample::select(vec!["king:4,4", "pillars:7,7", "ktree:15,2", "johnson:5,2"]),
        strategy in prop::sample::select(&BOTH[..]),
        (step, field, index, value) in (0..15_u64, 0..5, 0..99_usize, 0..12_u32),
    ) {
        let explorer = explore(spec, strategy, |o| o.step >= step && o.ball.is_some(), |o| {
            let Ball { neighbors, rim } = ball(o);
            let (neighbor, edge) = (index % neighbors.len(), index % rim.len().max(1));
            match (field, rim.get_mut(edge)) {
                (0, Some(edge)) => edge.a_to_b = value,
                (1, Some(edge)) => edge.port_a = value,
                (2, _) => neighbors[neighbor].port = value,
                (3, _) => neighbors[neighbor].back_port = value,
                _ => neighbors[neighbor].landmark = "dock".into(),
            }
        });
        let (map, truth) = (explorer.map(), world(spec));
        prop_assert_eq!((map.vertices.len() as u64, map.edges.len() as u64), (map.status.vertices, map.status.edges));
        if map.status.state == State::Complete {
            prop_assert_eq!((map.vertices.len(), map.edges.len()), (truth.vertex_count(), truth.edge_count()));
        }
    }
}
