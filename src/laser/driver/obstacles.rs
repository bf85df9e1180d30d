//! What stands close to the robot: what the live scans show, and the barriers.

use std::f64::consts::TAU;

use rustc_hash::FxHashSet;

use super::TrackedScan;
use super::blind_zone::BlindZone;
use super::posts::Posts;
use super::recent_hits::RecentHits;
use crate::laser::barriers::{Barrier, Barriers};
use crate::laser::sensing::{CleanScan, DIRECTIONS, SURFEL_NOISE, Surfel, around, index_of};
use crate::plane::{Clearance, Disc, Discs, Frame, Point, Vector, Way, bearing, frame_at, left_of};

/// A hit is kept for this many seconds, in case its beam is lost in the next two scans at 5 Hz.
const KEPT_IN_VIEW: f64 = 0.45;
/// A hit towards which no beam works is kept for this many seconds of a drive, which is a full
/// turn at 0.8 rad/s.
const KEPT_OUT_OF_VIEW: f64 = 8.0;
/// Of the hits that are out of view, one is kept in each square of this side.
const HIDDEN_GRAIN: f64 = 0.02;
/// The radians to each side of straight ahead that must be in view before the robot drives. They
/// take in the default robot's width at 0.4 m.
const AHEAD: f64 = 0.5;
/// The most radians of that view without a working beam. At 0.5 m they hide less than a person.
const WIDEST_GAP: f64 = 0.45;
/// A hit in the blind zone silences the beams within this many directions to each side.
const SHADOW: usize = 5;
/// Odometry may misplace such a hit by this many directions. It is gone only if all are free.
const MISREMEMBERED: usize = 15;
/// A wall runs into the blind zone if a surfel lies within this many metres of it: their spacing.
const NEAR_BLIND_ZONE: f64 = 0.1;
/// Up to this many metres beyond the blind zone, what a narrow view has lost may lie in the way.
const BESIDE_BLIND_ZONE: f64 = 0.3;
/// The metres that a person needs to hide in.
const HIDING_DEPTH: f64 = 0.5;
/// Someone who has stepped in is taken to be this many metres deep, behind every this many hits.
const PERSON_DEPTH: f64 = 0.3;
const BACK_STRIDE: usize = 8;
/// A hit within this many radians of the end of the view is of something that goes on beyond it.
const VIEW_EDGE: f64 = 0.1;
/// This many of those hits are a person. Within this many metres of the blind zone, they can step
/// into it unseen, and are expected to stay there for up to this many seconds.
const PERSON_HITS: usize = 3;
const ONE_STEP: f64 = 0.4;
const WARY_FOR: f64 = 8.0;
/// The metres of a supposed wall, about as far as a depth camera is blind.
const SUPPOSED: f64 = 0.45;
/// The robot allows for this many standard deviations of its laser's angle.
const MOUNT_ERRORS: f64 = 2.5;
/// Each radian of a turn, up to a full one, misplaces what is remembered by this many metres. The
/// robot leaves that behind over this many metres. By trial.
const WEAR: f64 = 0.005;
const TURNS_FADE: f64 = 1.0;
/// At more than the first of these, in m/s, a slip may misplace it by the second, in metres.
const ROLLING: f64 = 0.03;
const SLIP_ERROR: f64 = 0.025;

#[derive(Debug, Default)]
pub(super) struct Obstacles {
    /// In the robot's frame, each with its age in seconds.
    points: Vec<(Point, f64)>,
    /// What the last scan found too close to measure.
    too_close: Vec<Point>,
    /// In the robot's frame.
    pub(super) barriers: Barriers,
    pub(super) recent_hits: RecentHits,
    /// The point of each of both that is nearest to the robot.
    rims: Vec<Point>,
    blind_zone: BlindZone,
    /// Where unseen floor begins in that zone.
    unseen: Vec<Point>,
    sees_ahead: bool,
    sees_sideways: bool,
    pub(super) posts: Posts,
    /// The distance to the nearest edge ahead from behind which someone could step out.
    nearest_cover: f64,
    /// For how many more seconds someone may be anywhere in the blind zone.
    wary_for: f64,
    /// The radians that the robot has turned since it came to where it is.
    turned: f64,
    /// The standard deviation of the angle between the laser's ahead and the robot's.
    pub(super) mount_error: f64,
    is_heading_held: bool,
    /// The metres by which an unnoticed slip may have misplaced what is remembered.
    slipped: f64,
}

impl Obstacles {
    /// Moves the old hits with the robot, adds the new ones, and keeps those within `radius`.
    pub(super) fn update(&mut self, tracked: &TrackedScan, radius: f64, is_driving: bool) {
        let (back, scan) = (tracked.step.inverse(), &tracked.scan);
        let (ranges, mut taken) = (ranges_by_direction(scan), FxHashSet::default());
        self.blind_zone.update(tracked);
        self.posts
            .update(tracked, |point| ranges[direction_of(point, scan)]);
        self.nearest_cover = nearest_cover(scan);
        self.is_heading_held = tracked.is_heading_held;
        let kept = (-tracked.step.translation.vector.norm() / TURNS_FADE).exp();
        self.turned = (self.turned * kept + tracked.step.rotation.angle().abs()).min(TAU);
        self.slipped = match !self.is_heading_held && tracked.rolled > ROLLING * tracked.seconds {
            true => SLIP_ERROR,
            false => self.slipped * kept,
        };
        self.unseen = self.blind_zone.unseen().collect();
        // Within this distance, the robot cannot bring a point into view by turning to it.
        let blind = self.blind_zone.radius();
        let is_close = |point: &Point| point.coords.norm() < radius.max(blind + WIDEST_GAP);
        self.points.retain_mut(|(point, age)| {
            (*point, *age) = (back * *point, *age + tracked.seconds);
            let towards = direction_of(*point, scan);
            if *age < KEPT_IN_VIEW {
                return is_close(point);
            }
            *age = if is_driving { *age } else { KEPT_IN_VIEW };
            let is_hidden = if point.coords.norm() < blind {
                let behind = (*point - scan.laser).norm() + 2.0 * SURFEL_NOISE;
                let passes = |range: f64| range.is_finite() && range > behind;
                !around(towards, MISREMEMBERED).all(|index| ranges[index].is_some_and(passes))
            } else {
                *age < KEPT_OUT_OF_VIEW && ranges[towards].is_none()
            };
            is_hidden
                && is_close(point)
                && taken.insert(point.map(|x| (x / HIDDEN_GRAIN).floor() as i32))
        });
        let hits = scan.hits.iter().copied().filter(is_close);
        self.points.extend(hits.map(|hit| (hit, 0.0)));
        // A person stands on floor that was seen free, and a narrow view never shows their back.
        let sample = scan
            .hits
            .iter()
            .step_by(BACK_STRIDE)
            .filter(|hit| is_close(hit));
        let newcomers: Vec<&Point> = sample
            .filter(|hit| self.blind_zone.was_free(**hit))
            .collect();
        for &hit in &newcomers {
            let behind = (hit - scan.laser).normalize() * PERSON_DEPTH;
            self.points
                .extend([0.5, 1.0].map(|share| (hit + behind * share, 0.0)));
        }
        // Nor does it show the part of them that is beside it.
        for &hit in [scan.hits.first(), scan.hits.last()].into_iter().flatten() {
            let (ray, side) = ((hit - scan.laser).normalize(), bearing(hit - scan.laser));
            let is_cut_off = side.abs() > scan.field / 2.0 - VIEW_EDGE;
            if is_cut_off && is_close(&hit) && self.blind_zone.was_free(hit) {
                let aside = left_of(ray) * side.signum() * PERSON_DEPTH;
                self.points
                    .extend([0.5, 1.0].map(|share| (hit + aside * share, 0.0)));
            }
        }
        let near = newcomers.iter().filter(|&&&hit| {
            hit.coords.norm() < blind + ONE_STEP && self.blind_zone.was_just_free(hit)
        });
        // Of someone who is already in the blind zone, only a sliver may reach out of it.
        let rim = scan
            .blind_range
            .map_or(0.0, |range| range + NEAR_BLIND_ZONE);
        let sliver = (scan.hits.iter())
            .filter(|&&hit| (hit - scan.laser).norm() < rim && self.blind_zone.was_free(hit));
        self.wary_for = match near.count().max(sliver.take(PERSON_HITS).count()) >= PERSON_HITS {
            true => WARY_FOR,
            false => (self.wary_for - tracked.seconds).max(0.0),
        };
        self.too_close.clone_from(&scan.too_close);

        let mut is_explained = self.shadows(scan);
        for &angle in &scan.doubtful {
            is_explained[index_of(angle)] = true;
        }
        let view = around(0, index_of(AHEAD));
        let is_known: Vec<bool> = view
            .map(|at| ranges[at].is_some() || is_explained[at])
            .collect();
        let mut gaps = is_known.split(|&is_known| is_known);
        self.sees_ahead = gaps.all(|gap| gap.len() < index_of(WIDEST_GAP));
        let sides: Vec<bool> = around(0, index_of(TAU / 4.0))
            .map(|at| ranges[at].is_some())
            .collect();
        let mut gaps = sides.split(|&is_known| is_known);
        self.sees_sideways = blind == 0.0 && gaps.all(|gap| gap.len() < index_of(WIDEST_GAP));
    }

    /// A robot that is within the girth of a barrier may leave it, but get no nearer. So its rim lies
    /// from `least` metres off, and counts up to `most`.
    pub(super) fn keep_off_barriers(&mut self, least: f64, most: f64) {
        let all = (&self.barriers, &self.recent_hits);
        let rims = all.discs().filter_map(|Disc { centre, radius }| {
            let range = centre.coords.norm();
            let rim = (range - radius.max(0.0)).max(least);
            (rim < most).then(|| centre * (rim / range.max(f64::EPSILON)))
        });
        self.rims = rims.collect();
    }

    /// 1 if the nearest barrier lies on the left, and else -1.
    pub(super) fn side_of_barriers(&self) -> f64 {
        let by_range =
            |a: &&Barrier, b: &&Barrier| a.at.coords.norm().total_cmp(&b.at.coords.norm());
        (self.barriers.0.iter().min_by(by_range)).map_or(-1.0, |nearest| nearest.at.y.signum())
    }

    /// Allows for the laser having been turned by `turn` in all scans so far.
    pub(super) fn turn_laser(&mut self, turn: &Frame) {
        self.blind_zone.turn_laser(turn);
        self.posts.move_all(turn);
        for (point, _) in &mut self.points {
            *point = turn * *point;
        }
    }

    /// Notes that the robot has so far been turning by its wheels alone.
    pub(super) fn end_blind_turns(&mut self) {
        self.blind_zone.keep_last_half_turn();
    }

    /// The robot, of `radius`, starts here, which may be known to be its dock.
    pub(super) fn start(&mut self, radius: f64, is_on_dock: bool) {
        self.blind_zone.start(radius, is_on_dock);
    }

    /// The robot has never seen what was in its blind zone at the start. This supposes that the
    /// walls which run into it go on straight.
    pub(super) fn suppose_walls_go_on(&mut self, scan: &CleanScan, radius: f64) {
        let Some(blind) = scan.blind_range else {
            return;
        };
        for Surfel { point, normal } in scan.surfels() {
            if (point - scan.laser).norm() < blind + NEAR_BLIND_ZONE {
                let along = left_of(normal);
                self.suppose_wall(point, -along * along.dot(&point.coords).signum(), radius);
            }
        }
    }

    fn suppose_wall(&mut self, from: Point, along: Vector, radius: f64) {
        let steps = (0..).map(|step| f64::from(step) * HIDDEN_GRAIN);
        let points = steps
            .take_while(|&metres| metres < SUPPOSED)
            .map(|metres| from + along * metres);
        let outside_body =
            |point: Point| point * ((radius + SURFEL_NOISE) / point.coords.norm()).max(1.0);
        self.points
            .extend(points.map(|point| (outside_body(point), KEPT_IN_VIEW)));
    }

    /// Doubts the silent beams of `scan` that may end on something in the blind zone. The robot has
    /// made `step` since the last update.
    pub(super) fn doubt_silence(&self, scan: &mut CleanScan, step: &Frame) {
        if let Some(range) = scan.blind_range {
            let (shadows, laser) = (self.shadows(scan), step * frame_at(scan.laser));
            let mut is_clear = [None; DIRECTIONS];
            scan.doubt(|angle| {
                let check = || self.blind_zone.is_clear_along(&laser, angle, range);
                shadows[index_of(angle)] || !*is_clear[index_of(angle)].get_or_insert_with(check)
            });
        }
    }

    /// For each direction from the laser, whether something is known to be in the blind zone.
    fn shadows(&self, scan: &CleanScan) -> [bool; DIRECTIONS] {
        let mut shadows = [false; DIRECTIONS];
        let blind = scan.blind_range.map_or(0.0, |range| range + SURFEL_NOISE);
        for point in self
            .points()
            .filter(|point| (point - scan.laser).norm() < blind)
        {
            around(direction_of(point, scan), SHADOW).for_each(|index| shadows[index] = true);
        }
        shadows
    }

    /// Whether what lies beside the robot is only remembered.
    pub(super) fn has_blind_zone(&self) -> bool {
        self.blind_zone.radius() > 0.0
    }

    /// The metres by which what has crossed the blind zone may lie from where it is remembered.
    pub(super) fn misplacement(&self) -> f64 {
        MOUNT_ERRORS * self.mount_error * self.blind_zone.radius()
    }

    /// The metres that turning or a slip may have added to that.
    pub(super) fn wear(&self) -> f64 {
        (WEAR * self.turned + self.slipped) * f64::from(self.has_blind_zone())
    }

    /// Whether a slip could turn the robot unnoticed towards something that it only remembers.
    pub(super) fn may_slip_blindly(&self) -> bool {
        let reach = self.blind_zone.radius() + BESIDE_BLIND_ZONE;
        self.has_blind_zone() && !self.is_heading_held && self.room_in_front() < reach
    }

    pub(super) fn may_hide_someone(&self) -> bool {
        self.wary_for > 0.0
    }

    pub(super) fn leaves_dock(&self, heading: f64) -> bool {
        self.blind_zone.leaves_dock(heading)
    }

    /// Whether the last scan, and what is remembered, show what lies ahead.
    pub(super) fn sees_ahead(&self) -> bool {
        self.sees_ahead
    }

    /// Whether the last scan shows all floor in front of the robot, from its left to its right.
    pub(super) fn sees_sideways(&self) -> bool {
        self.sees_sideways
    }

    pub(super) fn nearest_cover(&self) -> f64 {
        self.nearest_cover
    }

    /// What the laser has shown.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        let hits = self.points.iter().map(|&(point, _)| point);
        // A narrow view loses a leg long before the robot's side gets there.
        let posts = self.posts.sure().filter(|_| self.has_blind_zone());
        hits.chain(self.too_close.iter().copied()).chain(posts)
    }

    /// The distance to the nearest obstacle that the robot has not passed yet.
    pub(super) fn room_in_front(&self) -> f64 {
        let in_front = self.discs().filter(|disc| disc.centre.x > -SURFEL_NOISE);
        let ranges = in_front.map(|disc| disc.centre.coords.norm());
        ranges.fold(f64::INFINITY, f64::min)
    }

    /// How far a disc of `radius` can move along `heading`, on floor that was seen.
    pub(super) fn free_way(&self, heading: Vector, radius: f64) -> f64 {
        self.free_length(Way::towards(heading, radius))
    }
}

/// Unseen floor counts too.
impl Discs for Obstacles {
    fn discs(&self) -> impl Iterator<Item = Disc> {
        let others = self.unseen.iter().chain(&self.rims).copied();
        self.points().chain(others).map(Disc::from)
    }
}

/// Such an edge is a hit whose neighbour lies far enough behind it for a person to stand between.
fn nearest_cover(scan: &CleanScan) -> f64 {
    let edges = scan.hits.windows(2).filter_map(|pair| {
        let [one, other] = [pair[0], pair[1]].map(|hit| hit.coords.norm());
        let (edge, range) = if one < other {
            (pair[0], one)
        } else {
            (pair[1], other)
        };
        ((one - other).abs() > HIDING_DEPTH && edge.x > 0.0).then_some(range)
    });
    edges.fold(f64::INFINITY, f64::min)
}

fn direction_of(point: Point, scan: &CleanScan) -> usize {
    index_of(bearing(point - scan.laser))
}

/// For each direction from the laser, the shortest range of the working beams there and beside it.
fn ranges_by_direction(scan: &CleanScan) -> [Option<f64>; DIRECTIONS] {
    let (mut ranges, spread) = ([None; DIRECTIONS], index_of(scan.beam_width).max(1));
    for beam in &scan.beams {
        for index in around(index_of(beam.angle), spread) {
            let range: &mut Option<f64> = &mut ranges[index];
            *range = Some(range.map_or(beam.range, |other| other.min(beam.range)));
        }
    }
    ranges
}
