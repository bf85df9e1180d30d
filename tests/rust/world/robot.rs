//! The truthful simulated robot, against the world that it was given.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use binocular_explorer::explore::Map;
use binocular_explorer::protocol::{Ball, Command, Observation, Outcome, RimEdge};
use binocular_explorer::world::{
    Drift, Landmarks, LoadOptions, Ports, RobotError, RobotOptions, SimulatedRobot, World,
};

fn world(spec: &str) -> World {
    World::load(spec, &LoadOptions::default()).unwrap().0
}

fn options(change: impl FnOnce(&mut RobotOptions)) -> RobotOptions {
    let mut options = RobotOptions::default();
    change(&mut options);
    options
}

fn robot(world: World, change: impl FnOnce(&mut RobotOptions)) -> SimulatedRobot {
    SimulatedRobot::new(Arc::new(world), &options(change)).unwrap()
}

fn ask(robot: &mut SimulatedRobot, run_id: u64, step: u64, port: Option<u32>) -> Observation {
    robot.answer(&Command {
        run_id,
        step,
        port,
        look: true,
    })
}

fn ball(observation: &Observation) -> &Ball {
    observation.ball.as_ref().unwrap()
}

/// Always takes the first neighbour listed, which makes a random walk.
fn wander(robot: &mut SimulatedRobot, steps: u64) -> Vec<(u32, Observation)> {
    let mut port = None;
    let mut step = |step| {
        let observation = ask(robot, 1, step, port);
        port = Some(ball(&observation).neighbors[0].port);
        (robot.location(), observation)
    };
    (0..steps).map(&mut step).collect()
}

fn port(truth: &Map, from: u32, to: u32) -> Option<u32> {
    let arcs = truth.edges.iter();
    arcs.flat_map(|e| [(e.a, e.b, e.port_a), (e.b, e.a, e.port_b)])
        .find(|&(a, b, _)| (a, b) == (from, to))
        .map(|(.., port)| port)
}

#[test]
fn every_ball_is_the_true_one() {
    for spec in [
        "johnson:5,2",
        "ktree:25,3",
        "king:4,5",
        "star:9",
        "copwin:25",
    ] {
        let mut robot = robot(world(spec), |o| o.seed = 3);
        let truth = robot.world_map();
        for (here, observation) in wander(&mut robot, 60) {
            observation.validate().unwrap();
            let spokes: BTreeSet<_> = (0..truth.vertices.len() as u32)
                .filter_map(|v| Some((port(&truth, here, v)?, port(&truth, v, here)?)))
                .collect();
            let seen = ball(&observation).neighbors.iter();
            assert_eq!(spokes, seen.map(|n| (n.port, n.back_port)).collect());

            let either_way = |(a, a_to_b), (b, b_to_a)| BTreeSet::from([(a, a_to_b), (b, b_to_a)]);
            let rim: BTreeSet<_> = (truth.edges.iter())
                .filter_map(|e| {
                    let (a, b) = (port(&truth, here, e.a)?, port(&truth, here, e.b)?);
                    Some(either_way((a, e.port_a), (b, e.port_b)))
                })
                .collect();
            let seen = |e: &RimEdge| either_way((e.port_a, e.a_to_b), (e.port_b, e.b_to_a));
            assert_eq!(rim, ball(&observation).rim.iter().map(seen).collect());
        }
    }
}

#[test]
fn the_seed_decides_everything() {
    let walk = |seed| {
        let change = |o: &mut RobotOptions| {
            (o.seed, o.drift, o.landmarks) = (seed, Drift::Sigma(0.1), Landmarks::Fraction(0.3));
        };
        wander(&mut robot(world("king:9,9"), change), 20)
    };
    assert_eq!(walk(1), walk(1));
    assert_ne!(walk(1), walk(2));
    let start = |seed| robot(world("king:9,9"), |o| o.seed = seed).location();
    assert!((0..20).map(start).collect::<HashSet<_>>().len() > 10);
}

#[test]
fn ports_have_gaps_and_reports_come_in_any_order() {
    let mut robot = robot(world("clique:8"), |_| {});
    let (first, second) = (ask(&mut robot, 1, 0, None), ask(&mut robot, 1, 1, None));
    assert_ne!(ball(&first).neighbors, ball(&second).neighbors);
    assert!(ball(&first).neighbors.iter().any(|n| n.port >= 7));
    assert!(ball(&first).neighbors.iter().any(|n| n.port != n.back_port));
    let turned = |e: &&RimEdge| !ball(&second).rim.contains(e);
    assert!((1..21).contains(&ball(&first).rim.iter().filter(turned).count()));
}

#[test]
fn keeps_the_rules_of_the_exchange() {
    let mut robot = robot(world("king:3,3"), |o| o.drift = Drift::Sigma(0.5));
    assert_eq!(ask(&mut robot, 1, 1, None).outcome, Outcome::Lost);
    let home = ask(&mut robot, 1, 0, None);
    assert_eq!((home.entry_port, home.landmark.as_str()), (None, "dock"));

    let way = &ball(&home).neighbors[0];
    let moved = ask(&mut robot, 1, 1, Some(way.port));
    assert_eq!(moved.entry_port, Some(way.back_port));
    assert_eq!(ask(&mut robot, 1, 1, Some(way.port)), moved);
    assert_eq!(
        ask(&mut robot, 1, 3, moved.entry_port).outcome,
        Outcome::Lost
    );

    for _ in 0..2 {
        let blocked = ask(&mut robot, 1, 2, Some(999));
        assert_eq!(blocked.outcome, Outcome::Blocked);
        assert_eq!(blocked.entry_port, moved.entry_port);
    }
    assert_eq!(ask(&mut robot, 2, 0, None).entry_port, None);
    assert_eq!(ask(&mut robot, 1, 0, None).outcome, Outcome::Lost);
    assert_eq!((robot.moves(), robot.visited_count()), (1, 2));
    assert_eq!(robot.world_map().homebase, robot.location());

    let blind = Command {
        run_id: 2,
        step: 1,
        port: None,
        look: false,
    };
    assert_eq!(robot.answer(&blind).ball, None);
}

#[test]
fn a_compass_gives_each_direction_one_port_however_the_grid_is_turned() {
    let grid = robot(world("king:5,4"), |_| {}).world_map();
    for degrees in [0.0f64, 22.5, 30.0, 180.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let turn = |[x, y, z]: [f64; 3]| [x * cos - y * sin, x * sin + y * cos, z];
        let positions = grid.vertices.iter().map(|v| turn(v.position.unwrap()));
        let turned = world("king:5,4").with_positions(positions.collect());
        let map = robot(turned.unwrap(), |o| o.ports = Some(Ports::Compass)).world_map();
        let mut uses = HashSet::new();
        for (plain, edge) in grid.edges.iter().zip(&map.edges) {
            let direction = plain.offset.unwrap().map(|x| (x * 100.0).round() as i32);
            uses.insert((direction, edge.port_a));
            uses.insert((direction.map(|x| -x), edge.port_b));
        }
        let ports: BTreeSet<u32> = uses.iter().map(|&(_, port)| port).collect();
        assert_eq!((uses.len(), ports), (8, (0..8).collect()), "{degrees}");
    }
}

#[test]
fn a_compass_copes_with_crowded_directions_and_with_no_positions() {
    let crowded = world("star:40").with_positions(vec![[0.0; 3]; world("star:40").vertex_count()]);
    let mut star = robot(crowded.unwrap(), |o| o.ports = Some(Ports::Compass));
    for (_, observation) in wander(&mut star, 3) {
        observation.validate().unwrap();
    }
    let ring: Vec<_> = (0..6).map(|v| (v, (v + 1) % 6)).collect();
    let ring = World::from_edges(6, &ring).unwrap();
    let map = robot(ring, |o| o.ports = Some(Ports::Compass)).world_map();
    assert!((0..6).all(|v| port(&map, v, (v + 1) % 6) == Some(0)));
}

#[test]
fn drift_gathers_at_the_given_rate_and_shifts_the_whole_ball() {
    let line = || {
        let ends = vec![[0.0, 0.0, 1.0], [3.0, 4.0, 1.0]];
        let edge = World::from_edges(2, &[(0, 1)]).unwrap();
        edge.with_positions(ends).unwrap()
    };
    let errors = |sigma| {
        let mut robot = robot(line(), |o| o.drift = Drift::Sigma(sigma));
        let truth = robot.world_map();
        let error = |seen: [f64; 3], v: u32| {
            [0, 1, 2].map(|i| seen[i] - truth.vertices[v as usize].position.unwrap()[i])
        };
        let own_error = |(here, observation): (u32, Observation)| {
            let own = error(observation.position.unwrap(), here);
            let neighbors = error(ball(&observation).neighbors[0].position, 1 - here);
            assert!((0..3).all(|i| (own[i] - neighbors[i]).abs() < 1e-9));
            own
        };
        Vec::from_iter(wander(&mut robot, 2001).into_iter().map(own_error))
    };
    assert!(errors(0.0).iter().all(|error| *error == [0.0; 3]));
    let errors = errors(0.1);
    let squares: f64 = errors.windows(2).map(|w| (w[1][0] - w[0][0]).powi(2)).sum();
    assert!(((squares / 2000.0).sqrt() - 0.5).abs() < 0.04);
    assert!(errors.iter().all(|error| error[2] == 0.0));

    let mut without = robot(line(), |o| o.drift = Drift::NoPositions);
    assert_eq!(ask(&mut without, 1, 0, None).position, None);
}

#[test]
fn landmarks_are_unique_and_as_many_as_asked() {
    let marks = |landmarks| {
        let map = robot(world("path:40"), |o| o.landmarks = landmarks).world_map();
        let texts = map.vertices.into_iter().map(|v| v.landmark);
        texts
            .filter(|t| !t.is_empty())
            .collect::<HashSet<_>>()
            .len()
    };
    assert_eq!(marks(Landmarks::None), 0);
    assert_eq!(marks(Landmarks::Dock), 1);
    assert_eq!(marks(Landmarks::Fraction(0.25)), 11);
    assert_eq!(marks(Landmarks::Fraction(1.0)), 40);
}

#[test]
fn a_short_sighted_robot_reads_text_only_where_it_stands() {
    for sees in [true, false] {
        let pair = world("path:2").with_labels(vec!["hall".into(), "hall".into()]);
        let mut robot = robot(pair.unwrap(), |o| o.see_neighbor_text = sees);
        let (_, away) = wander(&mut robot, 2).pop().unwrap();
        let dock = &ball(&away).neighbors[0];
        assert_eq!(away.label, "hall");
        assert_eq!([dock.label == "hall", dock.landmark == "dock"], [sees; 2]);
    }
}

#[test]
fn the_true_map_has_positions_only_if_the_robot_reports_them() {
    for (drift, expected) in [(Drift::Sigma(0.1), true), (Drift::NoPositions, false)] {
        let map = robot(world("king:3,3"), |o| o.drift = drift).world_map();
        assert!(
            map.vertices
                .iter()
                .all(|v| v.position.is_some() == expected)
        );
        assert!(map.edges.iter().all(|e| e.offset.is_some() == expected));
    }
}

#[test]
fn only_the_exact_map_matches() {
    let robot = robot(world("king:3,3"), |o| o.start = Some("4".into()));
    let matches_after = |change: &dyn Fn(&mut Map)| {
        let mut map = robot.world_map();
        change(&mut map);
        robot.matches(&map)
    };
    assert!(matches_after(&|_| {}));
    assert!(matches_after(&|map| {
        map.vertices.reverse();
        for edge in &mut map.edges {
            (edge.a, edge.b) = (8 - edge.a, 8 - edge.b);
        }
    }));
    assert!(!matches_after(&|map| map.edges[0].port_b += 1));
    assert!(!matches_after(&|map| map.edges[0] = map.edges[1]));
    assert!(!matches_after(&|map| map.edges[0].a = 99));
    assert!(!matches_after(&|map| map.edges.truncate(19)));
    assert!(!matches_after(&|map| map.homebase = 0));
    assert!(!matches_after(&|map| map.vertices[4].landmark.clear()));
    assert!(!matches_after(&|map| map.vertices[0].label.push('x')));
    assert!(!matches_after(&|map| *map = Map::default()));
}

#[test]
fn an_unrolled_ring_is_located_but_does_not_match() {
    let robot = robot(world("cycle:5"), |o| o.start = Some("2".into()));
    let mut map = robot.world_map();
    map.vertices.push(map.vertices[4].clone());
    map.edges
        .iter_mut()
        .find(|e| (e.a, e.b) == (0, 4))
        .unwrap()
        .b = 5;
    assert_eq!(robot.locate(&map), Some(vec![0, 1, 2, 3, 4, 4]));
    assert!(!robot.matches(&map));
}

#[test]
fn bad_options_are_refused_by_name() {
    let refusal = |options| SimulatedRobot::new(Arc::new(world("path:3")), &options).unwrap_err();
    let unknown = refusal(options(|o| o.start = Some("3".into())));
    assert_eq!(unknown, RobotError::UnknownStart("3".into()));
    let share = refusal(options(|o| o.landmarks = Landmarks::Fraction(1.5)));
    assert!(share.to_string().starts_with("landmarks"));
    let drift = refusal(options(|o| o.drift = Drift::Sigma(f64::NAN)));
    assert!(drift.to_string().starts_with("drift"));

    assert_eq!("0.5".parse(), Ok(Landmarks::Fraction(0.5)));
    assert_eq!("none".parse(), Ok(Drift::NoPositions));
    for text in ["", "nan", "-1", "inf", "north"] {
        assert!(text.parse::<Landmarks>().is_err() && text.parse::<Drift>().is_err());
        assert!(text.parse::<Ports>().is_err());
    }
}
