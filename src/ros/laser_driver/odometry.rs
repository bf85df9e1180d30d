//! Where the odometry comes from, and which frames it joins.
//!
//! Its topic is used if anything comes there. Some bases publish only the transform.

use std::time::Duration;

use anyhow::Result;
use r2r::geometry_msgs::msg::TransformStamped;
use r2r::nav_msgs::msg::Odometry;

use super::config::Config;
use crate::plane::Pose;
use crate::plane::transforms::{TransformTree, planar_pose, without_slash};
use crate::ros::convert::position;
use crate::ros::endpoints::Inbox;
use crate::ros::geometry::{isometry_from, time_from};
use crate::ros::node::Node;
use crate::ros::topics::SENSOR;

/// The transform stands in once it has come for this long without the topic, which DDS may discover
/// later.
const TOPIC_WAIT: Duration = Duration::from_secs(2);

pub(super) struct OdometrySource {
    messages: Inbox<Odometry>,
    /// The full name of the topic.
    topic: String,
    has_topic: bool,
    has_bad_pose: bool,
    /// The steady time at which the first transform came that could serve.
    first_link: Option<Duration>,
    /// The parameters `base_frame` and `frame_id`.
    given_base: String,
    floor_frame: String,
    pub(super) frame: String,
    pub(super) base_frame: String,
}

impl OdometrySource {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        Ok(Self {
            messages: node.subscribe(&config.topics.odom, SENSOR)?,
            topic: node.resolve(&config.topics.odom)?,
            has_topic: false,
            has_bad_pose: false,
            first_link: None,
            given_base: without_slash(&config.base_frame).to_owned(),
            floor_frame: without_slash(&config.frame_id).to_owned(),
            frame: String::new(),
            base_frame: String::new(),
        })
    }

    /// The next message of the topic, with its pose if that is usable. `laser` is the scans' frame.
    pub(super) fn next_message(
        &mut self,
        frames: &TransformTree,
        laser: &str,
    ) -> Option<Option<(Duration, Pose)>> {
        let message = self.messages.next()?;
        let pose = &message.pose.pose;
        let pose = isometry_from(position(&pose.position), &pose.orientation);
        (self.has_topic, self.has_bad_pose) = (true, pose.is_none());
        without_slash(&message.header.frame_id).clone_into(&mut self.frame);
        // Without a name, the base is the frame that hangs on the odometry's.
        let hanging = frames
            .lineage(laser)
            .find(|&frame| frames.lineage(frame).nth(1) == Some(&self.frame));
        let names = [without_slash(&message.child_frame_id), &self.given_base].into_iter();
        let base = names.filter(|name| !name.is_empty()).chain(hanging).next();
        base.unwrap_or_default().clone_into(&mut self.base_frame);
        Some(pose.map(|pose| (time_from(&message.header.stamp), planar_pose(&pose))))
    }

    /// The reading in a `link` from `/tf`, if that has to serve as the odometry.
    pub(super) fn read_link(
        &mut self,
        link: &TransformStamped,
        (frames, laser): (&TransformTree, &str),
        now: Duration,
    ) -> Option<(Duration, Pose)> {
        let (parent, child) = (
            without_slash(&link.header.frame_id),
            without_slash(&link.child_frame_id),
        );
        if self.has_topic || self.odometry_link(frames, laser) != Some((parent, child)) {
            return None;
        }
        if now < *self.first_link.get_or_insert(now) + TOPIC_WAIT {
            return None;
        }
        let at = &link.transform.translation;
        let pose = isometry_from([at.x, at.y, at.z], &link.transform.rotation)?;
        (self.frame, self.base_frame) = (parent.to_owned(), child.to_owned());
        Some((time_from(&link.header.stamp), planar_pose(&pose)))
    }

    /// The parent and the child of the odometry's link above `laser`, by the usual names of frames.
    fn odometry_link<'a>(
        &self,
        frames: &'a TransformTree,
        laser: &'a str,
    ) -> Option<(&'a str, &'a str)> {
        let links = frames.lineage(laser).skip(1).zip(frames.lineage(laser));
        let links: Vec<_> = links
            .take_while(|link| link.0 != self.floor_frame)
            .collect();
        let named = links.iter().find(|link| link.0.contains("odom"));
        let is_above_base =
            |link: &&(&str, &str)| link.1 == self.given_base || link.1.contains("base");
        named
            .or(links
                .last()
                .filter(is_above_base)
                .filter(|link| !link.0.contains("base")))
            .copied()
    }

    /// Where the odometry comes from, or is waited for. `transforms` is the full name of `/tf`.
    pub(super) fn origin(&self, transforms: &str) -> String {
        match self.has_topic || self.base_frame.is_empty() {
            true => self.topic.clone(),
            false => transforms.to_owned(),
        }
    }

    /// Describes the odometry that the driver waits for.
    pub(super) fn wanted(&self, transforms: &str) -> String {
        let topic = &self.topic;
        match self.has_bad_pose {
            true => format!("odometry on {topic} with a finite position and a unit quaternion"),
            false => {
                format!("odometry on {topic} (or on {transforms}, from a frame such as \"odom\")")
            }
        }
    }
}
