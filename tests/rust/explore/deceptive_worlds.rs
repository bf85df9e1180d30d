//! Worlds built to fool a guess. The robot reports no positions.

use binocular_explorer::explore::{Explorer, State, Strategy};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use crate::common::run::{run, settings};
use crate::common::table_robot::TableRobot;

fn explore(robot: &mut TableRobot) -> Explorer {
    let limit = 100 * robot.ports.len() as u64 + 10_000;
    run(settings(Strategy::Auto, limit), |command| {
        robot.answer(command)
    })
}

/// With the only landmark at the start or far from it, seen from next door or only when touched.
fn assert_mapped(name: &str, robot: &TableRobot) {
    let count = robot.ports.len();
    for (start, landmark, is_seen) in [
        (0, 0, true),
        (count / 3, count / 3, false),
        (0, count / 2 + 1, true),
        (count / 2, count - 1, false),
    ] {
        let mut robot = robot.clone().with_landmark(landmark, "dock");
        (robot.at, robot.sees_neighbor_landmarks) = (start, is_seen);
        let explorer = explore(&mut robot);
        let status = explorer.status();
        assert!(
            status.state == State::Complete && robot.matches(&explorer.map()),
            "{name}, from {start}, landmark {landmark}: {status:?}"
        );
    }
}

fn cycle(length: usize) -> TableRobot {
    TableRobot::new(length, 2, |vertex, port| {
        Some((vertex + [1, length - 1][port as usize]) % length)
    })
}

fn torus(side: usize, ports: u32) -> TableRobot {
    let back = side - 1;
    let steps = [
        (1, 0),
        (back, 0),
        (0, 1),
        (0, back),
        (1, 1),
        (back, back),
        (1, back),
        (back, 1),
    ];
    TableRobot::new(side * side, ports, |vertex, port| {
        let (dx, dy) = steps[port as usize];
        Some((vertex / side + dy) % side * side + (vertex + dx) % side)
    })
}

fn shelves() -> Vec<String> {
    let aisle = ".".repeat(37);
    let shelf = format!("..{}", "#####..".repeat(5));
    (0..20)
        .map(|y| {
            if y % 3 == 2 {
                shelf.clone()
            } else {
                aisle.clone()
            }
        })
        .collect()
}

/// The same world with each vertex's ports numbered from 0 in the order that `arrange` leaves.
fn renumbered(mut robot: TableRobot, mut arrange: impl FnMut(&mut Vec<usize>)) -> TableRobot {
    for ports in &mut robot.ports {
        let mut neighbors = ports.values().copied().collect();
        arrange(&mut neighbors);
        *ports = (0..).zip(neighbors).collect();
    }
    robot
}

fn shuffled(robot: TableRobot) -> TableRobot {
    let mut rng = Pcg64::seed_from_u64(3);
    renumbered(robot, |neighbors| neighbors.shuffle(&mut rng))
}

#[test]
fn cycles_tori_and_hypercubes_with_symmetric_ports() {
    for length in [4, 5, 31, 1000] {
        assert_mapped(&format!("cycle {length}"), &cycle(length));
    }
    for (side, ports) in [(4, 4), (7, 4), (16, 4), (7, 6), (20, 6), (6, 8), (20, 8)] {
        assert_mapped(
            &format!("torus {side} with {ports} ports"),
            &torus(side, ports),
        );
    }
    for dimension in [3, 5, 8] {
        let cube = TableRobot::new(1 << dimension, dimension, |vertex, port| {
            Some(vertex ^ 1 << port)
        });
        assert_mapped(&format!("hypercube {dimension}"), &cube);
    }
}

#[test]
fn ladders_and_grids_whose_ports_shift_along_the_walls() {
    for (width, height) in [(60, 2), (40, 3), (12, 12)] {
        let grid = TableRobot::new(width * height, 4, |vertex, port| {
            let (x, y) = (vertex % width, vertex / width);
            match port {
                0 => (x + 1 < width).then(|| vertex + 1),
                1 => (y + 1 < height).then(|| vertex + width),
                2 => (x > 0).then(|| vertex - 1),
                _ => (y > 0).then(|| vertex - width),
            }
        });
        let by_direction = renumbered(grid.clone(), |_| {});
        let by_index = renumbered(grid, |neighbors| neighbors.sort_unstable());
        for robot in [by_direction, by_index] {
            for dock in [0, width / 2, width + 1] {
                let mut robot = robot.clone().with_landmark(dock, "dock");
                robot.at = dock;
                let explorer = explore(&mut robot);
                let status = explorer.status();
                assert!(
                    robot.matches(&explorer.map()),
                    "{width} by {height}, from {dock}: {status:?}"
                );
            }
        }
    }
}

#[test]
fn a_symmetric_world_whose_moves_do_not_commute() {
    for dimension in [3, 4] {
        let cube_connected_cycles = TableRobot::new(dimension << dimension, 3, |vertex, port| {
            let (corner, index) = (vertex / dimension, vertex % dimension);
            let along = |step| corner * dimension + (index + step) % dimension;
            Some(
                [
                    along(1),
                    along(dimension - 1),
                    (corner ^ 1 << index) * dimension + index,
                ][port as usize],
            )
        });
        assert_mapped(
            &format!("cube-connected cycles {dimension}"),
            &cube_connected_cycles,
        );
    }
}

#[test]
fn two_identical_rooms() {
    let rooms = [
        ".......#.......",
        "..#....#..#....",
        "....#..#....#..",
        ".......#.......",
        "###.#######.###",
        "...............",
    ];
    assert_mapped("two rooms", &TableRobot::on_floor(&rooms));
}

#[test]
fn rows_of_identical_shelves_under_any_numbering() {
    let floor = TableRobot::on_floor(&shelves());
    assert_mapped("shelves, compass", &floor);
    assert_mapped("shelves, in turn", &renumbered(floor.clone(), |_| {}));
    assert_mapped("shelves, shuffled", &shuffled(floor));
}

#[test]
fn balls_that_say_little() {
    assert_mapped("shuffled cycle", &shuffled(cycle(500)));
    assert_mapped("shuffled torus", &shuffled(torus(15, 4)));
    let (side, length) = (5, 8);
    let is_corridor = |x: usize, y: usize| x.is_multiple_of(length) || y.is_multiple_of(length);
    let row = |y| {
        (0..=side * length)
            .map(|x| if is_corridor(x, y) { '.' } else { '#' })
            .collect::<String>()
    };
    let corridors = TableRobot::on_floor(&(0..=side * length).map(row).collect::<Vec<_>>());
    assert_mapped("corridors, compass", &corridors);
    assert_mapped("corridors, in turn", &renumbered(corridors.clone(), |_| {}));
    assert_mapped("corridors, shuffled", &shuffled(corridors));
}

#[test]
fn a_double_cover_is_not_taken_for_the_smaller_world() {
    for base in [
        shuffled(torus(9, 8)),
        shuffled(torus(7, 4)),
        shuffled(cycle(40)),
    ] {
        let count = base.ports.len();
        let width = if count == 40 { count } else { count.isqrt() };
        let cover = TableRobot::new(2 * count, 8, |vertex, port| {
            let (sheet, below) = (vertex / count, vertex % count);
            let next = *base.ports[below].get(&port)?;
            let crosses_seam = (below % width).abs_diff(next % width) > 1;
            Some((sheet ^ usize::from(crosses_seam)) * count + next)
        });
        assert_mapped(&format!("double cover of {count}"), &cover);
    }
}

#[test]
fn one_landmark_in_two_places_is_a_fault_that_names_it() {
    let floor = shuffled(TableRobot::on_floor(&[
        "......", "..#...", "......", "....#.",
    ]));
    for (twice, is_seen) in (1..floor.ports.len()).flat_map(|twice| [(twice, false), (twice, true)])
    {
        let mut robot = floor
            .clone()
            .with_landmark(0, "tag 7")
            .with_landmark(twice, "tag 7");
        robot.sees_neighbor_landmarks = is_seen;
        let map = explore(&mut robot).map();
        assert_eq!(map.status.state, State::Fault, "also at {twice}");
        assert!(
            map.status.detail.contains("\"tag 7\""),
            "also at {twice}: {}",
            map.status.detail
        );
        assert_eq!(map.edges.len() as u64, map.status.edges);
        assert!(
            map.vertices
                .iter()
                .filter(|vertex| vertex.landmark == "tag 7")
                .count()
                <= 1
        );
    }
}
