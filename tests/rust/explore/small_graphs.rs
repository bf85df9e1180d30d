//! Both strategies on every connected graph up to 8 vertices, from every start.

use std::sync::Arc;

use binocular_explorer::explore::{State, Strategy};
use binocular_explorer::world::{Drift, Landmarks, Ports, RobotOptions, SimulatedRobot, World};

use crate::common::run::{run, settings};
use crate::common::small_graphs;

const NUMBERINGS: [(Ports, u64); 3] = [
    (Ports::Shuffled, 1),
    (Ports::Shuffled, 2),
    (Ports::Compass, 3),
];

struct End {
    state: State,
    is_exact: bool,
    moves: u64,
}

fn worlds(vertices: usize) -> impl Iterator<Item = Arc<World>> {
    let graphs = small_graphs::connected_graphs(vertices).into_iter();
    graphs.map(move |edges| Arc::new(World::from_edges(vertices, &edges).unwrap()))
}

/// Runs from every start under each numbering, and checks what `complete` promises in any world.
/// The graphs on 8 vertices are so many that their starts take the numberings in turn.
fn all_runs(
    world: &Arc<World>,
    strategy: Strategy,
    landmarks: Landmarks,
    max_moves: u64,
) -> Vec<End> {
    let vertices = world.vertex_count();
    let cases = (0..vertices).flat_map(|start| {
        let numberings = NUMBERINGS.into_iter().cycle().skip(start);
        numberings
            .take(if vertices < 8 { 3 } else { 1 })
            .map(move |numbering| (start, numbering))
    });
    let end = |(start, (ports, seed)): (usize, (Ports, u64))| {
        let mut options = RobotOptions::default();
        (options.start, options.ports, options.seed) = (Some(start.to_string()), Some(ports), seed);
        (options.landmarks, options.drift, options.see_neighbor_text) =
            (landmarks, Drift::NoPositions, seed == 1);
        let mut robot = SimulatedRobot::new(Arc::clone(world), &options).unwrap();
        let explorer = run(settings(strategy, max_moves), |command| {
            robot.answer(command)
        });
        let state = explorer.state();
        assert!(
            state != State::Complete || robot.visited_count() == world.vertex_count(),
            "{world:?}"
        );
        assert_ne!(state, State::Fault, "{:?} in {world:?}", explorer.status());
        End {
            state,
            is_exact: state == State::Complete && robot.matches(&explorer.map()),
            moves: robot.moves(),
        }
    };
    cases.map(end).collect()
}

#[test]
fn weetman_maps_its_class_and_never_finishes_around_a_hole() {
    for (vertices, expected) in (1..).zip([1, 1, 2, 5, 16, 67, 365, 2798]) {
        let mut in_class = 0;
        for world in worlds(vertices) {
            let class = world.classify();
            in_class += usize::from(class.weetman);
            for end in all_runs(&world, Strategy::Weetman, Landmarks::Dock, 60) {
                if class.weetman {
                    assert!(end.is_exact && end.moves < 4 * vertices as u64, "{world:?}");
                } else if class.holes > 0 {
                    assert!(
                        matches!(end.state, State::OutsideClass | State::LimitReached),
                        "{world:?}"
                    );
                }
            }
        }
        assert_eq!(in_class, expected);
    }
}

#[test]
fn auto_maps_every_graph_with_a_dock() {
    let all: Vec<_> = (1..=8).flat_map(worlds).collect();
    assert_eq!(all.len(), 12_113);
    for world in all {
        let ends = all_runs(
            &world,
            Strategy::Auto,
            Landmarks::Dock,
            world.default_move_limit(),
        );
        assert!(ends.iter().all(|end| end.is_exact), "{world:?}");
    }
}

#[test]
fn auto_without_a_landmark_maps_just_the_simply_connected_graphs() {
    for (vertices, expected) in (1..).zip([1, 1, 2, 5, 16, 69, 411, 3974]) {
        let mut mapped = 0;
        for world in worlds(vertices) {
            let ends = all_runs(&world, Strategy::Auto, Landmarks::None, 60);
            let is_mapped = ends.iter().all(|end| end.is_exact);
            assert!(
                is_mapped || ends.iter().all(|end| end.state == State::LimitReached),
                "{world:?}"
            );
            mapped += usize::from(is_mapped);
        }
        assert_eq!(mapped, expected);
    }
}
