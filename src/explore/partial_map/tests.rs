//! Each rule of the map on its own. In a whole run the rules back each other up, so a broken one
//! would go unnoticed.

use super::*;
use crate::explore::{Map, Status};
use crate::protocol::{Ball, Neighbor, Observation, RimEdge, Validator};

const CHANGING: BallRules = BallRules::Changing { looks_per_place: 3 };

/// A ball with these pairs of port and back port.
fn ball(spokes: &[(u32, u32)]) -> Observation {
    let neighbors = spokes.iter().map(|&(port, back_port)| Neighbor {
        port,
        back_port,
        ..Neighbor::default()
    });
    Observation {
        degree: spokes.len() as u32,
        ball: Some(Ball {
            neighbors: neighbors.collect(),
            rim: Vec::new(),
        }),
        ..Observation::default()
    }
}

impl Observation {
    fn with_rim(mut self, [port_a, port_b, a_to_b, b_to_a]: [u32; 4]) -> Self {
        let edge = RimEdge {
            port_a,
            port_b,
            a_to_b,
            b_to_a,
        };
        self.ball.as_mut().unwrap().rim.push(edge);
        self
    }

    fn on_dock(mut self) -> Self {
        self.landmark = "dock".into();
        self
    }

    fn neighbor(&mut self, index: usize) -> &mut Neighbor {
        &mut self.ball.as_mut().unwrap().neighbors[index]
    }
}

impl PartialMap {
    fn starting_with(rules: BallRules, first: Observation) -> Self {
        let mut map = Self::new(rules, false);
        map.add_homebase();
        map.look(first).unwrap();
        map
    }

    fn go(&mut self, port: u32) -> &mut Self {
        self.stand_on(self.edge(self.current, Port(port)).unwrap().target);
        self
    }

    /// Takes in a ball as `auto` does, or gives the reason why it cannot be true.
    fn look(&mut self, observation: Observation) -> Result<(), String> {
        let (mut validator, mut seen) = (Validator::default(), SeenBall::default());
        validator.check(&observation).unwrap();
        let texts = self.intern(&observation.label, &observation.landmark);
        let ball = observation.ball.as_ref().unwrap();
        seen.fill(&observation, ball, texts, &validator, self);
        let checked = self.rules.check_ports(self, &seen);
        let glued = checked.and_then(|()| Folding::default().glue(self, &seen));
        self.conclude(glued)
    }

    /// Takes in an arrival without a look.
    fn pass_with(&mut self, degree: u32, landmark: &str) -> Result<(), String> {
        let texts = self.intern("", landmark);
        self.pass(degree, texts);
        let glued = Folding::default().glue_texts(self, texts);
        self.conclude(glued)
    }

    fn conclude(&mut self, outcome: Result<(), Contradiction>) -> Result<(), String> {
        if outcome.is_err() {
            self.roll_back();
        }
        self.commit();
        outcome.map_err(|contradiction| self.explain(&contradiction))
    }

    fn shown(&self) -> Map {
        self.snapshot(Status::default(), &[])
    }
}

#[track_caller]
fn assert_refused(outcome: Result<(), String>, reason: &str) {
    let error = outcome.unwrap_err();
    assert!(error.contains(reason), "{error}");
}

fn triangle() -> Observation {
    ball(&[(0, 0), (1, 0)]).with_rim([0, 1, 1, 1])
}

/// The robot has looked from `first` and from two more places in a row, and stands on a fourth.
fn three_moves_from(rules: BallRules, first: Observation) -> PartialMap {
    let mut map = PartialMap::starting_with(rules, first);
    map.go(0).look(ball(&[(0, 0), (1, 1)])).unwrap();
    map.go(1).look(ball(&[(1, 1), (2, 2)])).unwrap();
    map.go(2);
    map
}

#[test]
fn a_ball_must_have_the_ports_that_the_map_has_and_stay_the_same() {
    let mut map = PartialMap::starting_with(BallRules::Strict, triangle());
    assert_refused(
        map.look(ball(&[(0, 0), (1, 0)])),
        "differs from the one seen",
    );
    let other_rim_port = ball(&[(0, 0), (1, 0)]).with_rim([0, 1, 7, 1]);
    assert_refused(map.look(other_rim_port), "differs from the one seen");
    assert_refused(map.go(0).look(ball(&[(0, 0)])), "lacks port 1");
}

#[test]
fn a_visited_vertex_gains_no_edge() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]));
    let outcome = map.go(0).look(triangle());
    assert_refused(outcome, "port 1 of a visited place");
}

#[test]
fn a_landmark_cannot_merge_two_different_balls() {
    let start = || three_moves_from(BallRules::Strict, ball(&[(0, 0)]).on_dock());
    assert_refused(start().look(ball(&[(2, 2)]).on_dock()), "different balls");
    for words in ["different balls", "check that the landmark"] {
        assert_refused(start().pass_with(2, "dock"), words);
    }
}

#[test]
fn a_merge_makes_no_self_loop_and_no_double_edge() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]).on_dock());
    assert_refused(map.go(0).look(ball(&[(0, 0)]).on_dock()), "adjacent places");

    let mut both_docks = ball(&[(0, 0), (1, 1)]);
    (0..2).for_each(|index| both_docks.neighbor(index).landmark = "dock".into());
    let mut map = PartialMap::starting_with(CHANGING, ball(&[]));
    assert_refused(map.look(both_docks), "the same place as another port");
}

#[test]
fn the_audit_finds_an_edge_that_no_ball_of_a_vertex_showed() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0), (1, 0)]));
    map.go(0).look(ball(&[(0, 0)])).unwrap();
    let first = map.current;
    assert!(matches!(map.audit(), Ok(Audit::Unfinished)));
    map.go(0).go(1).look(ball(&[(0, 1)])).unwrap();
    assert!(matches!(map.audit(), Ok(Audit::Complete)));
    let unseen = HalfEdge {
        port: Port(1),
        back_port: Port(1),
        target: first,
        offset: Offset::UNKNOWN,
    };
    map.add_edge(map.current, unseen);
    assert!(map.audit().is_err());
}

#[test]
fn rolling_back_an_unseen_move_takes_the_robot_back_too() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]));
    map.go(0).pass_with(2, "").unwrap();
    let before = map.shown();
    map.roll_back();
    assert_eq!(map.shown(), before);
    let edge = map.add_crossed_edge(Port(1), Port(0));
    map.stand_on(edge.target);
    map.roll_back();
    assert_eq!(map.shown(), before);
}

#[test]
fn a_passed_vertex_keeps_its_degree_and_landmark_but_still_needs_a_look() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]));
    assert!(!map.is_passed(HOMEBASE) && !map.go(0).is_passed(VertexId::new(1)));
    map.pass_with(HUB_DEGREE as u32, "dock").unwrap();
    let here = map.current;
    assert!(map.is_passed(here) && map.needs_look(here) && map.has_landmark(here));
    assert!(map.degree(here) == Some(HUB_DEGREE as u32) && !map.is_hub(here));
    assert!(map.rules.check_degree(&map, 2).is_err());
    assert!(matches!(map.audit(), Ok(Audit::Unfinished)));
}

#[test]
fn merged_vertices_are_settled_only_by_the_looks_in_a_row_at_one_of_them() {
    for (looks_at_copy, is_settled) in [(2, false), (3, true)] {
        let mut map = PartialMap::starting_with(CHANGING, ball(&[(0, 0)]));
        map.go(0).look(ball(&[(0, 0), (1, 1)])).unwrap();
        map.go(1).look(ball(&[(1, 1), (2, 2)])).unwrap();
        map.go(2);
        (0..looks_at_copy).for_each(|_| map.look(ball(&[(2, 2)])).unwrap());
        // Two vertices that have had their looks merge only when a name turns up on both.
        let (name, copy) = (map.intern("hall", ""), map.current);
        map.labels_are_names = true;
        for vertex in [HOMEBASE, copy] {
            map.stand_on(vertex);
            Folding::default().glue_texts(&mut map, name).unwrap();
        }
        assert_eq!(map.find(copy), HOMEBASE);
        assert_eq!(!map.needs_look(HOMEBASE), is_settled);
    }
}

#[test]
fn a_hub_keeps_its_id_in_a_merge_with_any_older_vertex_but_the_homebase() {
    for (spokes, is_homebase, keeps_id) in
        [(33, false, true), (32, false, false), (33, true, false)]
    {
        let mut first = ball(&[(0, 0), (5, 5)]);
        match is_homebase {
            true => first.landmark = "dock".into(),
            false => first.neighbor(1).landmark = "dock".into(),
        }
        let mut map = three_moves_from(CHANGING, first);
        let (older, newer) = (map.landmarks().next().unwrap(), map.current);
        let ports: Vec<_> = (100..99 + spokes)
            .chain([2])
            .map(|port| (port, port))
            .collect();
        map.look(ball(&ports).on_dock()).unwrap();
        assert_eq!(map.is_hub(map.current), spokes > 32 && !is_homebase);
        assert_eq!(map.current, if keeps_id { newer } else { older });
        assert_eq!(map.record(map.current).key as usize, older.index());
    }
}

#[test]
fn positions_add_up_offsets_and_a_merge_keeps_the_older_one() {
    let placed = |spokes: &[(u32, u32)], x: f64| {
        let mut observation = ball(spokes);
        observation.position = Some([x, 0.0, 0.0]);
        observation.neighbor(spokes.len() - 1).position = [x + 1.0, 0.0, 0.0];
        observation
    };
    let mut first = placed(&[(5, 5), (0, 0)], 10.0);
    first.neighbor(0).landmark = "dock".into();
    let mut map = PartialMap::starting_with(CHANGING, first);
    map.go(0).look(placed(&[(0, 0), (1, 1)], 50.0)).unwrap();
    let x = |map: &PartialMap| map.record(map.current).position().unwrap().x;
    assert_eq!(x(map.go(1)), 12.0);
    map.look(placed(&[(1, 1)], 70.0).on_dock()).unwrap();
    assert_eq!(x(&map), 0.0);
}

#[test]
fn a_neighbour_that_is_known_through_the_rim_is_not_added_again() {
    // The edge to the known neighbour comes first in one ball, and last in the other.
    for (back, new) in [(0, 1), (1, 0)] {
        let mut map = PartialMap::starting_with(CHANGING, ball(&[(0, back), (1, 0)]));
        let seen = ball(&[(back, 0), (new, 1)]).with_rim([back, new, 1, 0]);
        map.go(0).look(seen).unwrap();
        assert_eq!((map.id_bound(), map.counts.edges), (3, 3));
        assert_eq!(map.record(map.current).ball_size(), 3);
    }
}

#[test]
fn balls_look_alike_if_equal_or_if_a_few_closed_doors_explain_the_difference() {
    let look_alike = |rules: BallRules, extra: &[(u32, u32)]| {
        let shared = [(0, 0), (2, 2), (3, 3), (4, 4)];
        let mut map = three_moves_from(rules, ball(&[&shared[..], &[(5, 5)]].concat()));
        map.look(ball(&[&shared, extra].concat())).unwrap();
        rules.look_alike(&map, HOMEBASE, map.current)
    };
    assert!(look_alike(BallRules::Strict, &[(5, 5)]));
    assert!(!look_alike(BallRules::Strict, &[]));
    assert!(look_alike(CHANGING, &[(6, 6), (7, 7)]));
    assert!(!look_alike(CHANGING, &[(6, 6), (7, 7), (8, 8)]));
    assert!(!look_alike(CHANGING, &[(5, 6)]));
}

#[test]
fn the_trail_keeps_the_latest_vertices() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]));
    assert_eq!(map.go(0).shown().trail, [0, 1]);
    (0..100).for_each(|_| _ = map.go(0));
    assert_eq!(map.shown().trail, [0, 1].repeat(TRAIL_LENGTH / 2));
}

#[test]
fn a_missing_landmark_tells_two_vertices_apart_only_where_the_robot_has_stood() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]).on_dock());
    let next_door = map.go(0).current;
    assert!(map.texts_agree(HOMEBASE, next_door));
    map.look(ball(&[(0, 0)])).unwrap();
    assert!(!map.texts_agree(HOMEBASE, next_door));
}

#[test]
fn a_landmark_still_merges_after_a_compaction() {
    let mut map = three_moves_from(CHANGING, ball(&[(0, 0)]).on_dock());
    map.compact();
    map.look(ball(&[(2, 2)]).on_dock()).unwrap();
    assert_eq!(map.current, HOMEBASE);
}

#[test]
fn a_place_without_exits_has_a_known_degree_once_visited() {
    let map = PartialMap::starting_with(CHANGING, ball(&[]));
    assert_eq!(map.degree(HOMEBASE), Some(0));
}

#[test]
fn in_a_changing_world_a_signature_covers_all_looks_and_not_the_first() {
    let signature = |first: &[(u32, u32)], second: &[(u32, u32)]| {
        let mut map = PartialMap::starting_with(CHANGING, ball(first));
        map.look(ball(second)).unwrap();
        map.record(HOMEBASE).signature
    };
    let (one, other) = ([(0, 0)], [(1, 1)]);
    assert_eq!(signature(&one, &other), signature(&other, &one));
    assert_ne!(signature(&one, &other), signature(&one, &one));
}

#[test]
fn a_merge_keeps_the_older_name_though_only_the_newer_vertex_was_visited() {
    let mut first = ball(&[(0, 0), (5, 5)]);
    (first.neighbor(1).label, first.neighbor(1).landmark) = ("first".into(), "dock".into());
    let mut map = three_moves_from(CHANGING, first);
    map.labels_are_names = true;
    let mut renamed = ball(&[(2, 2)]).on_dock();
    renamed.label = "second".into();
    map.look(renamed).unwrap();
    let shown = map.shown();
    assert_eq!(shown.vertices[shown.current as usize].label, "first");
}

#[test]
fn an_edge_that_was_crossed_unseen_is_measured_by_the_next_look() {
    let mut map = PartialMap::starting_with(BallRules::Strict, ball(&[(0, 0)]));
    map.go(0).pass_with(2, "").unwrap();
    let edge = map.add_crossed_edge(Port(1), Port(1));
    map.stand_on(edge.target);
    map.pass_with(1, "").unwrap();
    let mut seen = ball(&[(1, 1)]);
    seen.position = Some([3.0, 0.0, 0.0]);
    map.look(seen).unwrap();
    assert_eq!(map.shown().edges[1].offset, Some([3.0, 0.0, 0.0]));
}
