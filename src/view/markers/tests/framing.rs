use crate::plane::Point;
use crate::view::markers::Framing;

fn square(half: f64) -> (Point, Point) {
    (Point::new(-half, -half), Point::new(half, half))
}

#[test]
fn the_view_stays_while_the_drawing_grows_or_shrinks_a_little() {
    let mut framing = Framing::default();
    let [.., first] = framing.fit(square(10.0)).unwrap();
    assert_eq!(framing.fit(square(10.5)), None);
    assert_eq!(framing.fit(square(9.0)), None);
    assert!(framing.fit(square(11.0)).unwrap()[2] > first);
    assert!(framing.fit(square(5.0)).unwrap()[2] < first);
}

#[test]
fn a_point_gets_a_view_and_a_drawing_without_end_gets_none() {
    let mut framing = Framing::default();
    assert!(framing.fit(square(0.0)).unwrap()[2] > -29.0);
    assert_eq!(framing.fit(square(f64::INFINITY)), None);
}
