//! What comes and goes on the floor: people, doors and panes.

use std::f64::consts::{PI, TAU};

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use super::body::Body;
use super::{Ground, Pane, Scenario};
use crate::plane::{
    Frame, Point, Vector, bearing, direction, distance_to_segment, left_of, origin,
};

const PERSON_RADIUS: f64 = 0.18;
const WALKING_SPEED: f64 = 1.0;
/// People and doors come no closer than this many metres to the robot, nor to the way that it needs
/// to stop. So any contact is the robot's fault.
const KEEP_AWAY: f64 = 0.25;
/// A step leads away from the robot if it gains this share of its length.
const BACKING: f64 = 0.9;
/// The widths, in metres, of the gaps that can get a door.
const DOORWAY: std::ops::Range<f64> = 0.7..1.3;
/// The robot has left its start after this many metres, which is more than its checkup creeps.
const LEFT_START: f64 = 0.3;
/// A door is shut for a quarter of a period in this range of seconds.
const DOOR_PERIOD: std::ops::Range<f64> = 40.0..120.0;

/// A door counts as shown if it stands open for this many seconds before a robot that stands within
/// this many metres, and looks through it at no more than the angle of this cosine.
const SHOWN: (f64, f64, f64) = (0.5, 3.0, 0.5);

/// A person who walks from `home` into the robot's way, stands at `goal`, and walks back.
struct Person {
    at: Point,
    home: Point,
    goal: Point,
    /// The second at which the walk back begins.
    leaves_at: f64,
}

struct TimedDoor {
    ends: [Point; 2],
    period: f64,
    phase: f64,
    is_shut: bool,
    /// The seconds for which it has stood open in plain view. They stop counting once it is shown.
    in_view_for: f64,
    /// Whether it was shown in scans that the driver has kept.
    is_on_record: bool,
}

impl TimedDoor {
    fn is_in_view(&self, body: &Body, ground: &Ground, scenario: &Scenario) -> bool {
        let ([left, right], laser) = (self.ends, body.pose * scenario.mount.frame());
        let (centre, eye) = (left.lerp(&right, 0.5), origin(&laser));
        let is_in_field = |end: Point| {
            bearing(laser.inverse_transform_point(&end).coords).abs() < scenario.field_of_view / 2.0
        };
        let facing = (centre - eye).normalize().perp(&(right - left).normalize());
        body.velocity.linear == 0.0
            && (centre - eye).norm() < SHOWN.1
            && facing.abs() > SHOWN.2
            && self.ends.into_iter().all(is_in_field)
            && ground.is_clear(eye, centre, PERSON_RADIUS)
    }
}

/// The floor that the robot would sweep if it braked at the next scan.
struct StoppingWay([Point; 2]);

impl StoppingWay {
    fn of(body: &Body, scenario: &Scenario) -> Self {
        let reaction = 2.0 / scenario.scan_rate + scenario.faults.delay;
        let end = body.pose * Point::new(body.stopping_distance(reaction), 0.0);
        Self([origin(&body.pose), end])
    }

    fn distance_to(&self, point: Point) -> f64 {
        distance_to_segment(point, self.0[0], self.0[1])
    }

    fn is_clear_of(&self, [from, to]: [Point; 2], room: f64) -> bool {
        let mut points = (0..=10).map(|tenth| from.lerp(&to, f64::from(tenth) / 10.0));
        points.all(|point| self.distance_to(point) > room)
    }
}

pub(super) struct Scenery {
    people: Vec<Person>,
    doors: Vec<TimedDoor>,
    panes: Vec<Pane>,
    /// The seconds since the robot has left its start.
    under_way: f64,
    /// The doors and panes that stand now.
    standing: Vec<[Point; 2]>,
    rng: Pcg64,
}

impl Scenery {
    pub(super) fn new(ground: &Ground, scenario: &Scenario, mut rng: Pcg64) -> Self {
        let mut doors: Vec<TimedDoor> = Vec::new();
        let mut cells: Vec<usize> = (0..ground.solid.cells().len())
            .filter(|&cell| {
                scenario.doors > 0 && DOORWAY.contains(&(2.0 * ground.clearance[cell]).into())
            })
            .collect();
        cells.shuffle(&mut rng);
        for centre in cells.into_iter().map(|cell| ground.solid.centre(cell)) {
            let is_apart = |door: &TimedDoor| (door.ends[0] - centre).norm() > 2.0;
            if doors.len() < scenario.doors as usize && doors.iter().all(is_apart) {
                doors.extend(doorway(ground, centre).map(|ends| TimedDoor {
                    ends,
                    period: rng.random_range(DOOR_PERIOD),
                    phase: rng.random(),
                    is_shut: false,
                    in_view_for: 0.0,
                    is_on_record: false,
                }));
            }
        }
        let turned = |end: [f64; 2]| (Frame::rotation(scenario.turn) * Point::from(end)).into();
        let panes = scenario.panes.iter().map(|pane| Pane {
            ends: pane.ends.map(turned),
            ..pane.clone()
        });
        Self {
            people: Vec::new(),
            doors,
            panes: panes.collect(),
            under_way: 0.0,
            standing: Vec::new(),
            rng,
        }
    }

    /// Moves on by `seconds`, to the second `now`.
    pub(super) fn advance(
        &mut self,
        (now, seconds): (f64, f64),
        body: &Body,
        ground: &Ground,
        scenario: &Scenario,
    ) {
        let way = StoppingWay::of(body, scenario);
        let room = scenario.driver.robot_radius + KEEP_AWAY;
        if self.rng.random::<f64>() < body.velocity.linear * seconds * scenario.people / 100.0 {
            self.send_person(now, (&body.pose, &way), room + PERSON_RADIUS, ground);
        }
        self.people.retain_mut(|person| {
            let goal = if now < person.leaves_at {
                person.goal
            } else {
                person.home
            };
            let next = person.at + (goal - person.at).cap_magnitude(WALKING_SPEED * seconds);
            // Whoever the robot has come close to may back away, but not slip round it.
            let away = way.distance_to(person.at) + BACKING * (next - person.at).norm();
            if way.distance_to(next) >= away.min(room + PERSON_RADIUS) {
                person.at = next;
            }
            // A person whose way home the robot blocks vanishes after five seconds.
            now < person.leaves_at || (person.at != person.home && now < person.leaves_at + 5.0)
        });
        for door in &mut self.doors {
            let is_due = (now / door.period + door.phase).fract() < 0.25;
            door.is_shut = is_due && (door.is_shut || way.is_clear_of(door.ends, room));
            if door.in_view_for < SHOWN.0 {
                let is_in_view = self.under_way > 0.0
                    && !door.is_shut
                    && door.is_in_view(body, ground, scenario);
                door.in_view_for = (door.in_view_for + seconds) * f64::from(is_in_view);
            }
        }
        let doors = self.doors.iter().filter(|door| door.is_shut);
        self.under_way += if body.metres > LEFT_START {
            seconds
        } else {
            0.0
        };
        let panes = self
            .panes
            .iter()
            .filter(|pane| pane.seconds.contains(&self.under_way));
        self.standing.clear();
        self.standing.extend(doors.map(|door| door.ends));
        self.standing
            .extend(panes.map(|pane| pane.ends.map(Point::from)));
    }

    /// Notes that the driver has answered, and so keeps what it has been shown.
    pub(super) fn put_doors_on_record(&mut self) {
        for door in &mut self.doors {
            door.is_on_record = door.in_view_for >= SHOWN.0;
        }
    }

    /// Notes that the driver is lost, and keeps no scan since its last answer.
    pub(super) fn forget_doors(&mut self) {
        for door in self.doors.iter_mut().filter(|door| !door.is_on_record) {
            door.in_view_for = 0.0;
        }
    }

    /// The doors that the robot has never had a good look through.
    pub(super) fn unshown_doors(&self) -> impl Iterator<Item = [Point; 2]> + '_ {
        let unshown = self.doors.iter().filter(|door| door.in_view_for < SHOWN.0);
        unshown.map(|door| door.ends)
    }

    fn send_person(
        &mut self,
        now: f64,
        (robot, way): (&Frame, &StoppingWay),
        gap: f64,
        ground: &Ground,
    ) {
        let goal = way.0[1] + robot * Vector::new(gap + self.rng.random_range(0.5..1.0), 0.0);
        for _ in 0..16 {
            let home = goal + direction(self.rng.random_range(0.0..TAU)) * 1.5;
            if way.distance_to(home) > gap && ground.is_clear(home, goal, PERSON_RADIUS) {
                return self.people.push(Person {
                    at: home,
                    home,
                    goal,
                    leaves_at: now + self.rng.random_range(4.0..10.0),
                });
            }
        }
    }

    pub(super) fn touches(&self, centre: Point, radius: f64) -> bool {
        let is_close = |person: &Person| (person.at - centre).norm() < radius + PERSON_RADIUS;
        let mut standing = self.standing.iter();
        self.people.iter().any(is_close)
            || standing.any(|[a, b]| distance_to_segment(centre, *a, *b) < radius)
    }

    /// The distance along `heading` to the first thing that reflects.
    pub(super) fn cast(&self, from: Point, heading: Vector) -> f64 {
        let people = self.people.iter().map(|person| {
            let way = person.at - from;
            way.dot(&heading) - (PERSON_RADIUS.powi(2) - way.perp(&heading).powi(2)).sqrt()
        });
        let walls = self.standing.iter().filter_map(|&[a, b]| {
            let slant = heading.perp(&(b - a));
            let is_met = (0.0..=1.0).contains(&((a - from).perp(&heading) / slant));
            is_met.then(|| (a - from).perp(&(b - a)) / slant)
        });
        let ranges = people.chain(walls).filter(|&range| range > 0.0);
        ranges.fold(f64::INFINITY, f64::min)
    }
}

/// The two posts of a doorway at `centre`: a narrow gap with more room on both sides.
fn doorway(ground: &Ground, centre: Point) -> Option<[Point; 2]> {
    (0..8).find_map(|step| {
        let across = direction(PI * f64::from(step) / 8.0);
        let ends =
            [across, -across].map(|way| centre + way * ground.cast(centre, way, 1.0).min(9.0));
        let width = (ends[0] - ends[1]).norm();
        let is_roomy = |side: f64| !ground.touches(centre + left_of(across) * side, 0.6 * width);
        (DOORWAY.contains(&width) && is_roomy(0.7) && is_roomy(-0.7)).then_some(ends)
    })
}
