//! Learning the angle between where the robot drives and where its laser takes ahead to be.
//!
//! The checkup finds a depth camera's mount only to a few degrees. The rest would misplace whatever
//! odometry carries along: the robot where no wall is in view, and obstacles in the blind zone.

use crate::plane::{Frame, Vector, bearing};

/// Before any drive, the angle counts as having been zero for this many metres.
const PRIOR: f64 = 0.5;
/// A step with more radians than this for each metre is mostly a turn.
const STRAIGHT: f64 = 2.0;
/// A step that differs from the wheels' by more metres than this mends an earlier drift.
const JUMP: f64 = 0.08;

#[derive(Debug, Default)]
pub(super) struct Crab {
    /// The sum of the straight steps as the walls showed them, each along the robot's axes.
    way: Vector,
}

impl Crab {
    /// Notes a step that the walls have fixed at both ends.
    pub(super) fn learn(&mut self, wheels: &Frame, scans: &Frame) {
        let (counted, seen) = (wheels.translation.vector, scans.translation.vector);
        if wheels.rotation.angle().abs() < STRAIGHT * counted.x && (seen - counted).norm() < JUMP {
            // On an arc the wheels go a little aside too.
            self.way += Vector::new(counted.x, seen.y - counted.y);
        }
    }

    /// The share of the checkup's error that the drives have not yet taken out.
    pub(super) fn share_left(&self) -> f64 {
        PRIOR / (PRIOR + self.way.x)
    }

    pub(super) fn angle(&self) -> f64 {
        bearing(self.way + Vector::x() * PRIOR)
    }

    /// The step of the `wheels` as the laser would see it.
    pub(super) fn correct(&self, wheels: &Frame) -> Frame {
        let turn = Frame::rotation(self.angle());
        turn * wheels * turn.inverse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::direction;

    #[test]
    fn a_few_metres_show_the_angle_whatever_turns_and_jumps_come_between() {
        let (mut crab, wheels) = (Crab::default(), Frame::translation(0.03, 0.0));
        for _ in 0..200 {
            crab.learn(&wheels, &Frame::new(direction(0.1) * 0.03, 0.0));
            crab.learn(&Frame::rotation(0.1), &Frame::translation(0.0, -0.02));
        }
        crab.learn(&wheels, &Frame::translation(0.0, -0.5));
        let angle = bearing(crab.correct(&wheels).translation.vector);
        assert!((angle - 0.1).abs() < 0.01, "{angle}");
    }
}
