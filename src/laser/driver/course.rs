//! Where the robot is going, for those who watch it.

use super::{Driver, Task};
use crate::laser::places::Link;
use crate::plane::{Point, origin};

impl Driver {
    /// The points that the robot means to pass, in its own frame.
    pub(crate) fn course(&self) -> Vec<Point> {
        let points = match &self.task {
            Some(Task::Drive(trip)) if trip.is_going_back() => vec![Point::origin()],
            Some(Task::Drive(trip)) => self.places_ahead(trip.link),
            Some(Task::Scout(scout)) => scout.course(),
            _ => Vec::new(),
        };
        let pose = self.pose();
        let seen = |point| pose.inverse_transform_point(point);
        points.iter().map(seen).collect()
    }

    /// The far end of `link`, and the places to which the explorer means to go from there.
    fn places_ahead(&self, link: Link) -> Vec<Point> {
        let told = (self.ports_ahead.as_ref().zip(self.command)).filter(|(ahead, command)| {
            (ahead.run_id, ahead.step) == (command.run_id, command.step)
                && self.goal_of(command) == Some(link.to)
        });
        let mut ports = told.into_iter().flat_map(|(ahead, _)| &ahead.ports);
        let stops = std::iter::successors(Some((link.to, link.pose)), |&(id, pose)| {
            let next = self.places.link_at(id, *ports.next()?)?;
            Some((next.to, pose * next.pose))
        });
        stops.map(|(_, pose)| origin(&pose)).collect()
    }
}
