use std::f64::consts::FRAC_PI_2;

use super::{find, names, shown, texts};
use crate::laser::Marks;
use crate::plane::{Frame, Grid, Occupancy, Point, Vector};
use crate::protocol::Position;
use crate::view::fixtures::distance;
use crate::view::markers::{FloorScene, RobotScene};

fn assert_near(points: &[Position], expected: &[[f64; 2]]) {
    let is_near = |(&at, &[x, y]): (&Position, &[f64; 2])| distance(at, [x, y, at[2]]) < 1e-9;
    assert_eq!(points.len(), expected.len());
    assert!(points.iter().zip(expected).all(is_near), "{points:?}");
}

#[test]
fn the_robot_has_its_true_size_and_its_way_begins_at_it() {
    let mut scene = RobotScene {
        pose: Some(Frame::new(Vector::new(3.0, 4.0), FRAC_PI_2)),
        radius: 0.25,
        course: vec![Point::new(2.0, 0.0), Point::new(2.0, 1.0)],
        is_proving: false,
        fence_end: None,
    };
    let markers = scene.markers();
    let (body, way) = (find(&markers, "body"), find(&markers, "way"));
    assert_eq!(body.scale[..2], [0.5, 0.5]);
    assert_near(&[body.position], &[[3.0, 4.0]]);
    assert_near(
        &find(&markers, "heading").points,
        &[[3.0, 4.0], [3.0, 4.25]],
    );
    assert_near(&way.points, &[[3.0, 4.0], [3.0, 6.0], [2.0, 6.0]]);

    scene.is_proving = true;
    assert_ne!(find(&scene.markers(), "way").color, way.color);
    scene.pose = None;
    assert!(scene.markers().iter().all(|marker| marker.is_empty()));
}

#[test]
fn barriers_and_what_was_left_out_lie_where_they_are() {
    let corners = (Point::origin(), Point::new(10.0, 6.0));
    let floor = Grid::spanning(corners, 0.5, Occupancy::Free);
    let mut mask = floor.clone();
    for x in [2.1, 2.6, 3.1] {
        let cell = mask.cell_at(Point::new(x, 1.1)).unwrap();
        mask[cell] = Occupancy::Occupied;
    }
    let bare = FloorScene {
        floor: &floor,
        mask: None,
        hazards: &[],
        marks: &Marks::default(),
        lanes: None,
        status: None,
    };
    let marks = Marks {
        too_narrow: vec![[8.0, 2.0]],
        in_doubt: Some([5.0, 5.0]),
        ..Marks::default()
    };
    let scene = FloorScene {
        mask: Some(&mask),
        hazards: &[Point::new(7.0, 1.0)],
        marks: &marks,
        ..bare
    };
    let markers = scene.markers();
    assert_near(
        &find(&markers, "keep_outs").points,
        &[[2.0, 1.25], [3.5, 1.25]],
    );
    assert_near(&find(&markers, "hazards").points, &[[7.0, 1.0]]);
    assert_eq!(
        texts(&markers, "left_out_names"),
        ["in doubt", "too narrow"]
    );
    let rings = &find(&markers, "left_out").points;
    let is_around = |centre| move |&&at: &&Position| distance(at, centre) < 0.41;
    for centre in [[8.0, 2.0, 0.0], [5.0, 5.0, 0.0]] {
        assert_eq!(
            2 * rings.iter().filter(is_around(centre)).count(),
            rings.len()
        );
    }

    assert_eq!(names(&bare.markers()), names(&markers));
    assert!(shown(&bare.markers(), "left_out").is_empty());
}
