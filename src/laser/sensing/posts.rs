//! Picking the hits on thin things, such as legs and the posts of a fence, out of a scan.

use crate::plane::Point;

/// A post is at most this many metres wide, and has as much room at each side.
const WIDTH: f64 = 0.12;
/// The hit beside a post lies this many metres behind it, if it does not lie as far to the side.
const BEHIND: f64 = 0.2;
/// Beyond this many metres a person, too, may meet only one beam.
const RANGE: f64 = 6.0;

/// The middle of each post among `hits`, which a laser at `eye` has taken in this order.
pub(crate) fn posts_among(hits: &[Point], eye: Point) -> Vec<Point> {
    let groups: Vec<&[Point]> = hits
        .chunk_by(|a, b| (a - b).norm_squared() < WIDTH * WIDTH)
        .collect();
    let stands_free = |edge: Point, other: Point| {
        let (way, onwards) = (edge - eye, other - eye);
        let (range, other_range) = (way.norm(), onwards.norm());
        other_range > range + BEHIND
            || way.dot(&onwards) < 0.0
            || way.perp(&onwards).abs() > WIDTH * other_range
    };
    let post_at = |index: usize| {
        let [before, group, after] =
            [groups.len() - 1, 0, 1].map(|step| groups[(index + step) % groups.len()]);
        let (first, last) = (group[0], group[group.len() - 1]);
        let middle = first.lerp(&last, 0.5);
        let is_post = (first - last).norm() < WIDTH
            && (middle - eye).norm() < RANGE
            && (groups.len() == 1
                || (stands_free(first, before[before.len() - 1]) && stands_free(last, after[0])));
        is_post.then_some(middle)
    };
    (0..groups.len()).filter_map(post_at).collect()
}
