//! The sensors that serve only to avoid things: those of `obstacle_topics`, and any further laser on
//! the topic of the scans. Each frame on a topic is a sensor of its own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nalgebra::Point3;
use r2r::sensor_msgs::msg::{self, LaserScan, PointCloud2};
use r2r::std_msgs::msg::Header;

use super::config::Config;
use super::rays;
use crate::laser::{Driver, Sighting};
use crate::plane::transforms::TransformTree;
use crate::ros::geometry::time_from;
use crate::ros::node::Node;
use crate::ros::topics::SENSOR;

/// A sensor that is silent for longer stops the robot. One of 2 Hz is just fast enough.
const SILENT_AFTER: Duration = Duration::from_millis(600);
/// A topic's type is looked up this often, until it is known.
const LOOKUP_PERIOD: Duration = Duration::from_millis(200);
/// A ring of sonars may share one topic.
const SONARS: usize = 32;

type Reading = (Header, Result<Sighting>);

struct Topic {
    name: String,
    /// Or else the types that it was last found to have.
    readings: Result<Box<dyn Iterator<Item = Reading>>, Vec<String>>,
}

/// How a sensor's message is brought into the robot's frame and time.
#[derive(Clone, Copy)]
pub(super) struct Robot<'a> {
    pub(super) frames: &'a TransformTree,
    pub(super) base: &'a str,
    pub(super) time: Option<Duration>,
}

pub(super) struct Lookouts {
    topics: Vec<Topic>,
    next_lookup: Duration,
    /// For each topic and frame, the robot's time at its last message, or why that was of no use.
    sensors: BTreeMap<(String, String), Result<Duration>>,
    heights: Range<f64>,
    radius: f64,
}

impl Lookouts {
    pub(super) fn new(node: &Node, config: &Config) -> Result<Self> {
        let topic = |name: &String| {
            // A bad name shows now, and not as a topic that never comes.
            let is_valid = name
                .chars()
                .all(|it| it.is_ascii_alphanumeric() || "_/~".contains(it));
            ensure!(
                is_valid,
                "parameter `obstacle_topics`: {name:?} is not the name of a topic"
            );
            Ok(Topic {
                name: node.resolve(name)?,
                readings: Err(Vec::new()),
            })
        };
        Ok(Self {
            topics: config
                .topics
                .obstacles
                .iter()
                .map(topic)
                .collect::<Result<_>>()?,
            next_lookup: Duration::ZERO,
            sensors: BTreeMap::new(),
            heights: config.obstacle_heights.clone(),
            radius: config.driver.robot_radius,
        })
    }

    /// Subscribes to the topics whose types have become known.
    pub(super) fn connect(&mut self, node: &mut Node) -> Result<()> {
        let mut waiting = self
            .topics
            .iter_mut()
            .filter(|it| it.readings.is_err())
            .peekable();
        if waiting.peek().is_none() || node.now() < self.next_lookup {
            return Ok(());
        }
        self.next_lookup = node.now() + LOOKUP_PERIOD;
        let known = node.ros.get_topic_names_and_types()?;
        for Topic { name, readings } in waiting {
            let kinds = known.get(name).cloned().unwrap_or_default();
            let has = |kind| kinds.contains(&format!("sensor_msgs/msg/{kind}"));
            *readings = if has("LaserScan") {
                let scans = node.subscribe::<LaserScan>(name, SENSOR.keep_last(4))?;
                Ok(Box::new(
                    scans.map(|it| (it.header.clone(), rays::of_scan(&it))),
                ))
            } else if has("PointCloud2") {
                let clouds = node.subscribe::<PointCloud2>(name, SENSOR.keep_last(1))?;
                Ok(Box::new(
                    clouds.map(|it| (it.header.clone(), rays::of_cloud(&it))),
                ))
            } else if has("Range") {
                let echoes = node.subscribe::<msg::Range>(name, SENSOR.keep_last(SONARS))?;
                Ok(Box::new(
                    echoes.map(|it| (it.header.clone(), rays::of_range(&it))),
                ))
            } else {
                Err(kinds)
            };
        }
        Ok(())
    }

    /// Passes the readings on to `driver`, and returns their number.
    pub(super) fn receive(&mut self, driver: &mut Driver, robot: Robot) -> usize {
        let mut all = Vec::new();
        for Topic { name, readings } in &mut self.topics {
            all.extend(
                readings
                    .iter_mut()
                    .flatten()
                    .map(|reading| (name.clone(), reading)),
            );
        }
        let count = all.len();
        all.into_iter()
            .for_each(|(topic, reading)| self.take(topic, reading, driver, robot));
        count
    }

    pub(super) fn take(
        &mut self,
        topic: String,
        (header, rays): Reading,
        driver: &mut Driver,
        robot: Robot,
    ) {
        let (frame, base) = (&header.frame_id, robot.base);
        let outcome = rays.and_then(|mut sighting| {
            let pose = robot.frames.between(base, frame);
            let pose = pose.with_context(|| format!("no transform leads to it from {base:?}"))?;
            for points in [&mut sighting.hits, &mut sighting.ends] {
                points.iter_mut().for_each(|point| *point = pose * *point);
            }
            // The sensor may see the robot's own body.
            sighting
                .hits
                .retain(|hit| hit.coords.xy().norm() > self.radius);
            driver.handle_sighting(Sighting {
                source: crc32fast::hash(format!("{topic} {frame}").as_bytes()),
                stamp: time_from(&header.stamp),
                eye: pose * Point3::origin(),
                heights: self.heights.clone(),
                ..sighting
            });
            Ok(robot.time.unwrap_or_default())
        });
        self.sensors.insert((topic, header.frame_id), outcome);
    }

    /// Describes a sensor that has yet to give a usable message.
    pub(super) fn missing(&self) -> Option<String> {
        let is_heard = |name: &String| self.sensors.keys().any(|sensor| sensor.0 == *name);
        let unheard = self.topics.iter().find(|topic| !is_heard(&topic.name));
        let unheard = unheard.map(|Topic { name, readings }| {
            match readings.as_ref().err().and_then(|it| it.first()) {
                Some(kind) => {
                    format!("a LaserScan, PointCloud2 or Range on {name}, which is of type {kind}")
                }
                None => format!("obstacles on {name}"),
            }
        });
        unheard.or_else(|| {
            self.sensors.iter().find_map(|((topic, frame), last)| {
                Some(format!(
                    "a usable message from {frame:?} on {topic}: {}",
                    last.as_ref().err()?
                ))
            })
        })
    }

    /// Describes a sensor that has fallen silent by the robot's `time`.
    pub(super) fn silent(&self, time: Option<Duration>) -> Option<String> {
        self.sensors.iter().find_map(|((topic, frame), last)| {
            let is_silent = time?.abs_diff(*last.as_ref().ok()?) > SILENT_AFTER;
            is_silent.then(|| format!("the sensor {frame:?} on {topic} has fallen silent"))
        })
    }
}
