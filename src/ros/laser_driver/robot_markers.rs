//! Shows the robot and its way in rviz.

use std::time::Duration;

use anyhow::Result;
use r2r::visualization_msgs::msg::MarkerArray;

use super::config::Config;
use crate::laser::{Driver, Purpose};
use crate::plane::{Frame, Point};
use crate::ros::endpoints::Outbox;
use crate::ros::node::Node;
use crate::ros::reports::markers_message;
use crate::ros::topics::{LATCHED, ROBOT_MARKERS};
use crate::view::markers::RobotScene;

/// A simulated robot may scan far more often than a screen is drawn.
const MIN_PERIOD: Duration = Duration::from_millis(40);

pub(super) struct RobotMarkers {
    outbox: Outbox<MarkerArray>,
    frame_id: String,
    radius: f64,
    next: Duration,
}

impl RobotMarkers {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        Ok(Self {
            outbox: node.advertise(ROBOT_MARKERS, LATCHED)?,
            frame_id: config.frame_id.clone(),
            radius: config.driver.robot_radius,
            next: Duration::ZERO,
        })
    }

    /// Call this after each scan, with the robot's `pose` on the floor.
    pub(super) fn send(
        &mut self,
        (driver, pose): (&Driver, Option<Frame>),
        fence_end: Option<Point>,
        now: Duration,
    ) {
        if now < self.next || !self.outbox.has_subscribers() {
            return;
        }
        self.next = now + MIN_PERIOD;
        let course = driver.course();
        let scene = RobotScene {
            pose,
            radius: self.radius,
            is_proving: !course.is_empty() && driver.purpose() == Purpose::ProvingLoop,
            course,
            fence_end,
        };
        (self.outbox).send(&markers_message(scene.markers(), &self.frame_id));
    }
}
