//! The paper's algorithm on larger worlds.

#[path = "common/run.rs"]
mod run;
#[path = "common/shared.rs"]
mod shared;
#[path = "common/simulation.rs"]
mod simulation;

use std::sync::Arc;

use binocular_explorer::explore::{State, Strategy};
use binocular_explorer::world::World;
use run::{run, settings};
use simulation::{robot, world};

fn assert_exact_within_4n(spec: &str, start: Option<&str>) {
    assert_world_exact_within_4n(spec, &world(spec), start);
}

fn assert_world_exact_within_4n(spec: &str, world: &Arc<World>, start: Option<&str>) {
    for seed in 0..3 {
        let mut robot = robot(world, seed, |options| options.start = start.map(Into::into));
        let limit = 4 * world.vertex_count() as u64;
        let explorer = run(settings(Strategy::Weetman, limit), |command| {
            robot.answer(command)
        });
        assert_eq!(explorer.state(), State::Complete, "{spec}, seed {seed}");
        assert!(robot.matches(&explorer.map()), "{spec}, seed {seed}");
    }
}

#[test]
fn generated_weetman_worlds_take_at_most_4n_moves() {
    let sparse = [
        "path:300",
        "star:500",
        "tree:500",
        "ktree:400,2",
        "ktree:300,5",
        "chordal:400",
    ];
    for spec in sparse.into_iter().chain([
        "johnson:10,4",
        "clique:60",
        "triangular:20,15",
        "king:25,12",
    ]) {
        assert_exact_within_4n(spec, None);
    }
}

#[test]
fn the_children_of_a_long_cluster_are_taken_in_one_pass() {
    // A fan around vertex 0, with a hair on each vertex of its rim.
    let rim = 500;
    let spokes_and_hairs = (1..=rim).flat_map(|vertex| [(0, vertex), (vertex, rim + vertex)]);
    let edges: Vec<_> = spokes_and_hairs
        .chain((1..rim).map(|vertex| (vertex, vertex + 1)))
        .collect();
    let fan = Arc::new(World::from_edges(2 * rim as usize + 1, &edges).unwrap());
    assert_world_exact_within_4n("hairy fan", &fan, Some("0"));
}

#[test]
fn shared_weetman_worlds_take_at_most_4n_moves() {
    let Some(table) = shared::shared_world("EXPECTED.tsv") else {
        return;
    };
    let path = |file: &str| table.with_file_name(file).to_string_lossy().into_owned();
    let rows = std::fs::read_to_string(&table).unwrap();
    let files: Vec<_> = rows
        .lines()
        .filter(|row| row.ends_with("yes"))
        .filter_map(|row| row.split('\t').next())
        .collect();
    assert!(!files.is_empty());
    for file in files {
        assert_exact_within_4n(&path(file), None);
    }
    assert_exact_within_4n(&path("generated/hairy-disc.edges"), Some("0"));
}

#[test]
fn a_mismatch_ends_outside_the_class_with_the_vertex_and_a_true_map() {
    let mut robot = robot(&world("copwin:200"), 1, |_| {});
    let explorer = run(settings(Strategy::Weetman, 10_000), |command| {
        robot.answer(command)
    });
    let status = explorer.status();
    assert_eq!(status.state, State::OutsideClass);
    assert!(
        status
            .detail
            .contains("not a Weetman graph: the ball of vertex "),
        "{}",
        status.detail
    );
    assert_eq!(explorer.map().vertices.len() as u64, status.vertices);
    assert!(status.vertices > 1);
}

#[test]
fn a_long_cycle_unrolls_until_the_limit_even_past_the_dock() {
    let mut robot = robot(&world("cycle:10"), 1, |_| {});
    let status = run(settings(Strategy::Weetman, 50), |command| {
        robot.answer(command)
    })
    .status();
    assert_eq!(
        (status.state, status.moves, status.visited),
        (State::LimitReached, 50, 51)
    );
    assert!(
        status.detail.ends_with("use the strategy auto"),
        "{status:?}"
    );
}
