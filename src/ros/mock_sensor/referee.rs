//! Logs, when a run ends, whether the published map is exactly the world.

use anyhow::Result;
use r2r::WrappedTypesupport;
use r2r::binocular_explorer::msg::{ExplorationStatus, TopologicalMap};

use crate::ros::endpoints::Inbox;
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::reports::{has_ended, map_from, matches_status};
use crate::ros::topics::{EXPLORATION_STATUS, LATCHED, TOPOLOGICAL_MAP};
use crate::world::SimulatedRobot;

pub(super) struct Referee {
    statuses: Inbox<ExplorationStatus>,
    /// Maps stay serialised until the run ends, so that a large one does not hold up the robot.
    maps: Inbox<Vec<u8>>,
    latest_map: Option<Vec<u8>>,
    /// The run whose command last reached this robot. Only that run is judged.
    run_id: Option<u64>,
    /// The final status, until the map that matches it has arrived.
    unjudged: Option<ExplorationStatus>,
    log: Log,
}

impl Referee {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        let map_type = "binocular_explorer/msg/TopologicalMap";
        Ok(Self {
            statuses: node.subscribe(EXPLORATION_STATUS, LATCHED)?,
            maps: Inbox::new(node.ros.subscribe_raw(TOPOLOGICAL_MAP, map_type, LATCHED)?),
            latest_map: None,
            run_id: None,
            unjudged: None,
            log: node.log.clone(),
        })
    }

    pub(super) fn note_run(&mut self, run_id: u64) {
        self.run_id = Some(run_id);
    }

    pub(super) fn update(&mut self, robot: &SimulatedRobot) {
        for map in &mut self.maps {
            self.latest_map = Some(map);
        }
        for status in &mut self.statuses {
            let is_ours = self.run_id == Some(status.run_id);
            self.unjudged = (is_ours && has_ended(&status)).then_some(status);
        }
        // The final map may arrive after the final status, since they travel on two topics.
        if let Some(status) = &self.unjudged
            && let Some(bytes) = self.latest_map.take()
            && let Ok(map) = TopologicalMap::from_serialized_bytes(&bytes)
            && matches_status(&map, status)
        {
            self.judge(map, status, robot);
            self.unjudged = None;
        }
    }

    fn judge(&self, map: TopologicalMap, status: &ExplorationStatus, robot: &SimulatedRobot) {
        let size = format!("{} vertices, {} edges", status.vertices, status.edges);
        if robot.matches(&map_from(map)) {
            self.log
                .info(format_args!("the map equals the world: {size}"));
        } else {
            self.log
                .warn(format_args!("the map ({size}) differs from the world"));
        }
    }
}
