//! The posts around the robot. One scan misses most thin things that are a few metres away, but the
//! beams sweep over them as the robot moves.

use super::TrackedScan;
use crate::laser::sensing::{SEEN_THROUGH, posts_among};
use crate::plane::{Frame, Point, extent_of};

/// The metres of the thinnest obstacle that is looked for: the leg of a table.
const LEG: f64 = 0.025;
/// Two sightings within this many metres are of one post.
const SAME_POST: f64 = 0.1;
/// Each sighting adds 1 to a post's score. It is sure from the first score, and gets no more than
/// the second, so that it is soon gone once it is taken away.
const SCORES: (f64, f64) = (2.5, 8.0);
/// A miss costs this share of the chance that a beam meets a leg, which allows for lost beams.
const MISS: f64 = 0.4;
/// A post is forgotten after this many metres without a sighting, before odometry misplaces it.
const KEPT_FOR: f64 = 3.5;
/// After less than this many metres plus radians, the beams only repeat their last miss.
const STILL: f64 = 0.005;

#[derive(Debug)]
struct Post {
    /// In the robot's frame.
    at: Point,
    score: f64,
    unseen_for: f64,
}

#[derive(Debug, Default)]
pub(super) struct Posts(Vec<Post>);

impl Posts {
    /// `range_towards` gives the shortest range of the working beams towards a point.
    pub(super) fn update(
        &mut self,
        tracked: &TrackedScan,
        range_towards: impl Fn(Point) -> Option<f64>,
    ) {
        let (scan, step) = (&tracked.scan, &tracked.step);
        self.move_all(&step.inverse());
        self.0.retain_mut(|post| {
            let range = (post.at - scan.laser).norm();
            let is_passed = range_towards(post.at).is_some_and(|far| far > range + SEEN_THROUGH);
            if is_passed && extent_of(step) > STILL && range > scan.blind_range.unwrap_or(0.0) {
                post.score -= MISS * (LEG / (range * scan.beam_width)).min(1.0);
            }
            post.unseen_for += step.translation.vector.norm();
            post.score > 0.0 && post.unseen_for < KEPT_FOR
        });
        for at in posts_among(&scan.hits, scan.laser) {
            let is_it = |post: &&mut Post| (post.at - at).norm_squared() < SAME_POST * SAME_POST;
            match self.0.iter_mut().find(is_it) {
                Some(post) => {
                    (post.at, post.unseen_for) = (post.at.lerp(&at, 0.5), 0.0);
                    post.score = SCORES.1.min(post.score + 1.0);
                }
                None => self.0.push(Post {
                    at,
                    score: 1.0,
                    unseen_for: 0.0,
                }),
            }
        }
    }

    pub(super) fn move_all(&mut self, motion: &Frame) {
        self.0
            .iter_mut()
            .for_each(|post| post.at = motion * post.at);
    }

    pub(super) fn sure(&self) -> impl Iterator<Item = Point> + '_ {
        let sure = self.0.iter().filter(|post| post.score >= SCORES.0);
        sure.map(|post| post.at)
    }
}
