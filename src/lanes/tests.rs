//! What a run has learnt overrules what its floor shows.

use super::*;
use crate::plane::{Frame, Grid, Occupancy};

/// A ring of corridors 2 m wide round a block, with a door this `wide` at (8, 0). The origin lies
/// in its corner.
fn ring(wide: f64) -> Grid<Occupancy> {
    Grid::from_fn((320, 200), 0.05, Frame::translation(-1.0, -1.0), |x, y| {
        let [x, y] = [x, y].map(|index| (index as f64 + 0.5) * 0.05 - 1.0);
        let is_block = (1.0..13.0).contains(&x) && (1.0..7.0).contains(&y);
        match is_block || ((x - 8.0).abs() < 0.1 && y < 1.0 && y.abs() > wide / 2.0) {
            true => Occupancy::Occupied,
            false => Occupancy::Free,
        }
    })
}

fn passes_the_door(floor: &Grid<Occupancy>, ways: &Ways) -> bool {
    let laid = Site::new(floor, [0.2, 0.1], &[])
        .after(ways, None)
        .lay()
        .unwrap();
    let mut lanes = laid
        .lanes
        .iter()
        .map(|lane| lane.ends.map(|end| laid.nodes[end].at));
    lanes.any(|lane| {
        network::crossing(lane, [Point::new(8.0, -1.0), Point::new(8.0, 1.0)]).is_some()
    })
}

#[test]
fn no_lane_passes_a_door_at_which_the_robot_was_turned_back() {
    let shut = vec![[Point::new(7.6, 0.1), Point::new(10.0, 0.4)]];
    assert!(passes_the_door(&ring(0.9), &Ways::default()));
    assert!(!passes_the_door(
        &ring(0.9),
        &Ways {
            shut,
            ..Ways::default()
        }
    ));
}

#[test]
fn a_loop_that_was_proved_stays_where_it_lacks_only_the_margin() {
    let proved = vec![[Point::new(6.5, 0.0), Point::new(9.5, 0.0)]];
    let ways = Ways {
        proved,
        ..Ways::default()
    };
    assert!(!passes_the_door(&ring(0.5), &Ways::default()));
    assert!(passes_the_door(&ring(0.5), &ways));
    assert!(!passes_the_door(&ring(0.2), &ways));
}
