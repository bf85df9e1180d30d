//! The paper's algorithm on larger worlds.

use std::sync::Arc;
use std::time::Duration;

use binocular_explorer::explore::{Session, Settings, SettingsError, State, Strategy};
use binocular_explorer::world::World;

use crate::common::run::{run, settings};
use crate::common::shared;
use crate::common::simulation::{robot, world};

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

#[test]
fn a_map_with_the_dock_on_two_vertices_is_not_complete() {
    // J(8,4), with each set standing for its complement too: those that lack the last member.
    let sets: Vec<u8> = (0..128_u8).filter(|set| set.count_ones() == 4).collect();
    let pairs = (0..35).flat_map(|b| (0..b).map(move |a| (a, b)));
    let are_adjacent =
        |&(a, b): &(u32, u32)| matches!((sets[a as usize] ^ sets[b as usize]).count_ones(), 2 | 6);
    let edges: Vec<_> = pairs.filter(are_adjacent).collect();
    let world = Arc::new(World::from_edges(35, &edges).unwrap());
    for (seed, see_neighbor_text) in [(0, true), (1, false)] {
        let mut robot = robot(&world, seed, |options| {
            options.see_neighbor_text = see_neighbor_text
        });
        let status = run(settings(Strategy::Weetman, 1000), |command| {
            robot.answer(command)
        })
        .status();
        assert_eq!((status.state, status.visited), (State::OutsideClass, 70));
        assert!(
            status.detail.contains("\"dock\" is on the map twice"),
            "{status:?}"
        );
    }
}

#[test]
fn the_settings_of_auto_are_refused_by_name_before_anything_is_sent_or_written() {
    type Switch = fn(&mut Settings) -> &mut bool;
    let switches: [(&str, Switch); 3] = [
        ("labels_are_names", |settings| {
            &mut settings.labels_are_names
        }),
        ("changing_world", |settings| &mut settings.changing_world),
        ("route_by_distance", |settings| {
            &mut settings.route_by_distance
        }),
    ];
    for (name, switch) in switches {
        let mut settings = settings(Strategy::Weetman, 0);
        *switch(&mut settings) = true;
        assert_eq!(settings.validate(), Err(SettingsError::NeedsAuto(name)));
        let folder = tempfile::tempdir().unwrap();
        let journal = folder.path().join("run.journal");
        let mut session = Session::open(settings, Some(&journal), 1).unwrap();
        let status = session.explorer().status();
        assert!(status.state == State::Fault && status.detail.contains(name));
        assert!(session.poll_command(Duration::ZERO).is_none() && !journal.exists());
    }
}
