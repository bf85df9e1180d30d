//! Judges a finished run against the true floor, and draws what the other nodes have published.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::Result;
use r2r::binocular_explorer::msg::{ExplorationStatus, Observation, TopologicalMap};
use r2r::nav_msgs::msg::OccupancyGrid;

use crate::explore::Map;
use crate::laser::Chart;
use crate::laser_sim::{LaserRobot, Logbook, Measures, Walk};
use crate::plane::{Frame, Point, origin};
use crate::protocol::{Command, Outcome};
use crate::ros::convert::observation_from;
use crate::ros::endpoints::Inbox;
use crate::ros::geometry::floor_from;
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::reports::{final_map_from, has_ended, matches_status};
use crate::ros::topics::{
    EXPLORATION_STATUS, FLOOR, LATCHED, OBSERVATION, TOPOLOGICAL_MAP, VOLATILE,
};
use crate::view;

/// The path in the picture has a point each time that the robot has driven this far.
const PATH_STEP: f64 = 0.1;
/// No edge is shorter than this many metres.
const LEAST_DRIVE: f64 = 0.2;

pub(super) struct Referee {
    answers: Inbox<Observation>,
    statuses: Inbox<ExplorationStatus>,
    maps: Inbox<TopologicalMap>,
    floors: Inbox<OccupancyGrid>,
    /// The port of each command, by run and step.
    ports: BTreeMap<(u64, u64), Option<u32>>,
    /// For each answer, by run and step: whether it was `OK`, and where the robot truly stood if it
    /// had driven there.
    arrivals: BTreeMap<(u64, u64), (bool, Option<Point>)>,
    /// Where the robot stood at the last answer.
    last_stop: Point,
    /// The robot's true pose at its start, which is the frame of the driver's floor.
    start: Frame,
    path: Vec<Point>,
    /// The final status, until the map that matches it has arrived.
    ending: Option<ExplorationStatus>,
    map: Option<TopologicalMap>,
    floor: Option<OccupancyGrid>,
    final_map: Option<Map>,
    picture: Option<PathBuf>,
    log: Log,
}

impl Referee {
    pub(super) fn new(
        node: &mut Node,
        robot: &LaserRobot,
        picture: Option<PathBuf>,
    ) -> Result<Self> {
        Ok(Self {
            answers: node.subscribe(OBSERVATION, VOLATILE)?,
            statuses: node.subscribe(EXPLORATION_STATUS, LATCHED)?,
            maps: node.subscribe(TOPOLOGICAL_MAP, LATCHED)?,
            floors: node.subscribe(FLOOR, LATCHED)?,
            ports: BTreeMap::new(),
            arrivals: BTreeMap::new(),
            start: robot.true_pose().frame(),
            last_stop: origin(&robot.true_pose().frame()),
            path: Vec::new(),
            ending: None,
            map: None,
            floor: None,
            final_map: None,
            picture,
            log: node.log.clone(),
        })
    }

    /// Records `command`. Returns whether it is new, rather than resent.
    pub(super) fn note_command(&mut self, command: &Command) -> bool {
        let step = (command.run_id, command.step);
        self.ports.insert(step, command.port).is_none()
    }

    pub(super) fn has_heard_explorer(&self) -> bool {
        !self.ports.is_empty()
    }

    pub(super) fn update(&mut self, robot: &LaserRobot) {
        let at = origin(&robot.true_pose().frame());
        if self
            .path
            .last()
            .is_none_or(|last| (at - last).norm() > PATH_STEP)
        {
            self.path.push(at);
        }
        for answer in self
            .answers
            .by_ref()
            .filter_map(|answer| observation_from(answer).ok())
        {
            // A driver may answer from memory, for a robot that has not moved or has gone home.
            let has_driven = (std::mem::replace(&mut self.last_stop, at) - at).norm() > LEAST_DRIVE;
            let is_home = (at - origin(&self.start)).norm() < 2.0 * LEAST_DRIVE;
            let is_there = match answer.landmark.is_empty() {
                true => has_driven && !is_home && answer.outcome == Outcome::Ok,
                false => is_home,
            };
            let arrival = (answer.outcome == Outcome::Ok, is_there.then_some(at));
            self.arrivals
                .entry((answer.run_id, answer.step))
                .or_insert(arrival);
        }
        if let Some(status) = self.statuses.by_ref().last() {
            self.ending = has_ended(&status).then_some(status);
        }
        self.map = self.maps.by_ref().last().or(self.map.take());
        let mut has_news = self
            .floors
            .by_ref()
            .last()
            .map(|floor| self.floor = Some(floor))
            .is_some();
        if let Some(ending) = &self.ending
            && let Some(map) = self.map.take_if(|map| matches_status(map, ending))
        {
            let map = final_map_from(map, ending);
            self.judge(&map, robot);
            (self.final_map, self.ending, has_news) = (Some(map), None, true);
        }
        // The last floor may arrive after the end of the run, so each new floor is drawn too.
        if has_news {
            self.draw();
        }
    }

    fn judge(&self, map: &Map, robot: &LaserRobot) {
        let walk_of = |run: u64| -> Walk {
            let arrivals = self.arrivals.range((run, 0)..=(run, u64::MAX));
            let steps = arrivals.map(|(step, &(has_moved, at))| {
                let port = self.ports.get(step).copied().flatten();
                (port.filter(|_| has_moved), at)
            });
            steps.collect()
        };
        // A run that is answered from memory goes on with the job of the runs before it.
        let own = walk_of(map.status.run_id);
        let has_gaps = own.iter().any(|(port, at)| port.is_some() && at.is_none());
        let runs: BTreeSet<u64> = self.arrivals.keys().map(|step| step.0).collect();
        let logbook = Logbook {
            walks: match has_gaps {
                true => runs.into_iter().map(walk_of).collect(),
                false => vec![own],
            },
            has_gaps,
            ..Logbook::default()
        };
        let measures = logbook.judge((map, None), (robot, 0.0), None);
        let Measures {
            metres,
            coverage,
            contacts,
            false_merges,
            false_edges,
            twins,
            ..
        } = measures;
        let figures = format!(
            "{metres:.0} m, coverage {coverage:.3}, {contacts} contacts, \
             {false_merges} false merges, {false_edges} false edges, {twins} twins"
        );
        match measures.fit_the_floor() && contacts == 0 {
            true => self
                .log
                .info(format_args!("the map fits the true floor: {figures}")),
            false => self.log.warn(format_args!("the run was flawed: {figures}")),
        }
    }

    fn draw(&self) {
        if let (Some(file), Some(map)) = (&self.picture, &self.final_map)
            && let Some(floor) = self.floor.as_ref().and_then(floor_from)
        {
            let path = self
                .path
                .iter()
                .map(|at| self.start.inverse_transform_point(at).into());
            let chart = Chart {
                marks: Default::default(),
                ways: Default::default(),
                mask: None,
                floor,
                path: path.collect(),
                positions: Default::default(),
            };
            let outcome = view::save_result(map, view::Backdrop::floor(Some(&chart)), file);
            drop(self.log.save("picture", file, outcome));
        }
    }
}
