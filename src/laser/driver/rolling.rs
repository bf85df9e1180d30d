//! Rolling through a visited place, if the explorer has told by which port it will leave it.
//!
//! The answer is still given on the place. If no command follows it by the next scan, the robot
//! stops, and drives back onto the place if it has rolled off.

use super::pilot::{Pilot, Steering};
use super::revisit::SURE_DRIFT;
use super::trip::ARRIVAL;
use super::{Driver, Progress, Task, TrackedScan, Velocity};
use crate::laser::places::{Link, PlaceId, SurveyState};
use crate::plane::{Point, origin};
use crate::protocol::PortsAhead;

/// The robot has stopped once it is slower than this, in m/s, or else after this many seconds.
const STOPPED: (f64, f64) = (0.03, 4.0);

/// The state of a robot that has answered on the move.
#[derive(Debug)]
pub(super) enum Settling {
    /// Holds the seconds spent so far.
    Braking(f64),
    Returning(Pilot),
}

impl Driver {
    /// Takes in where the explorer means to go after a command. One that tells so also reads what is
    /// [`barred`](Self::barred), so places that prove needless can be withdrawn.
    pub(crate) fn handle_ports_ahead(&mut self, ahead: PortsAhead) {
        self.ports_ahead = Some(ahead);
    }

    /// Whether the explorer of the open command tells its ports ahead.
    pub(super) fn is_told_ahead(&self) -> bool {
        let both = self.ports_ahead.as_ref().zip(self.command);
        both.is_some_and(|(ahead, command)| ahead.run_id == command.run_id)
    }

    /// Whether the robot has not been told to stop at its last answer.
    pub(crate) fn is_rolling(&self) -> bool {
        matches!(self.task, Some(Task::Settle(_)))
    }

    /// The edge by which the robot is to leave `id`, if it has nothing to do there but answer.
    pub(super) fn way_through(&self, id: PlaceId) -> Option<Link> {
        let (places, command) = (&self.places, self.command?);
        let ahead = self.ports_ahead.as_ref()?;
        let is_passing = (ahead.run_id, ahead.step) == (command.run_id, command.step)
            && self.goal_of(&command) == Some(id)
            && places.is_visited(id)
            && matches!(places[id].survey, SurveyState::Done | SurveyState::Checked)
            && self.unchecked_drift < SURE_DRIFT
            && self.recess.is_none()
            && self.next_run.is_none()
            && !self.has_barriers();
        places.link_at(id, *ahead.ports.first().filter(|_| is_passing)?)
    }

    /// The velocity with which the robot sets out along `link` as it answers.
    pub(super) fn roll_into(&mut self, link: &Link, tracked: &TrackedScan) -> Velocity {
        self.task = Some(Task::Settle(Settling::Braking(0.0)));
        let mut pilot = self.pilot_along(link);
        pilot.arrive_rolling(None, &self.robot);
        match self.steer(&mut pilot, tracked) {
            Steering::Drive(velocity) => self.temper(velocity, self.anchors.was_driven(link)),
            Steering::Arrived | Steering::Stuck => Velocity::default(),
        }
    }

    pub(super) fn settle(&mut self, settling: &mut Settling, tracked: &TrackedScan) -> Progress {
        let at = origin(&self.pose());
        if self.command.is_some_and(|command| command.port.is_some()) {
            return Progress::Next(Task::Start);
        }
        match settling {
            Settling::Braking(spent) => {
                *spent += tracked.seconds;
                if tracked.rolled.abs() < STOPPED.0 * tracked.seconds || *spent > STOPPED.1 {
                    *settling = Settling::Returning(Pilot::new(at, Point::origin(), ARRIVAL));
                }
                Progress::Going(Velocity::default())
            }
            Settling::Returning(pilot) => match self.steer(pilot, tracked) {
                Steering::Drive(velocity) => Progress::Going(velocity),
                Steering::Arrived | Steering::Stuck => Progress::Idle,
            },
        }
    }
}
