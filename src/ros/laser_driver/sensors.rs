//! The robot's topics: scans, odometry, transforms, the dock sensor, hazards and `lookouts`.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::Bool;
use r2r::tf2_msgs::msg::TFMessage;

use super::config::Config;
use super::freshness::Freshness;
use super::lookouts::{Lookouts, Robot};
use super::odometry::OdometrySource;
use super::rays;
use crate::laser::{Driver, Scan};
use crate::plane::transforms::{Mount, MountError, TransformTree, without_slash};
use crate::ros::endpoints::Inbox;
use crate::ros::geometry::{isometry_from, time_from};
use crate::ros::node::Node;
use crate::ros::topics::{HAZARD, LATCHED, SENSOR, TF, TF_STATIC};

/// A scan that is stamped ahead of the newest odometry waits this long for newer odometry.
pub(super) const ODOMETRY_WAIT: Duration = Duration::from_millis(5);
/// A scan that is no further ahead than this does not wait, since extrapolating is as good.
const MAX_EXTRAPOLATION: Duration = Duration::from_millis(40);
/// The most scans to queue. A driver that cannot keep up drops the oldest.
const MAX_QUEUED_SCANS: usize = 4;

pub(super) struct Sensors {
    scans: Inbox<LaserScan>,
    pub(super) odometry: OdometrySource,
    /// Each subscription, and whether its links may move.
    transforms: [(Inbox<TFMessage>, bool); 2],
    /// The subscriptions to `at_dock`. Empty without a dock sensor.
    dock: Vec<Inbox<Bool>>,
    /// The full names of the topics of scans, the dock, and static and moving transforms.
    names: [String; 4],
    /// The unprocessed scans, each with the steady time at which it arrived.
    queue: VecDeque<(LaserScan, Duration)>,
    frames: TransformTree,
    laser_frame: Option<String>,
    /// Whether scans in other frames come from other lasers. Until then they replace it.
    is_laser_chosen: bool,
    hazards: [Inbox<Bool>; 2],
    /// Set if a hazard has come while the robot drives, until the wheels are stopped.
    pub(super) must_stop: bool,
    pub(super) lookouts: Lookouts,
    pub(super) freshness: Freshness,
    has_dock_reading: bool,
    /// By how many seconds the last scan was stamped behind the odometry, if that is too far.
    lateness: Option<f64>,
}

impl Sensors {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        let (topics, mut dock) = (&config.topics, Vec::new());
        if config.driver.dock_sensor {
            // A sensor may latch each change or publish steadily, and no one profile suits both.
            dock.push(node.subscribe(&topics.dock, LATCHED)?);
            dock.push(node.subscribe(&topics.dock, SENSOR)?);
        }
        Ok(Self {
            scans: node.subscribe(&topics.scan, SENSOR.keep_last(MAX_QUEUED_SCANS))?,
            odometry: OdometrySource::new(node, config)?,
            transforms: [
                (node.subscribe(TF_STATIC, LATCHED.keep_last(100))?, false),
                (node.subscribe(TF, SENSOR)?, true),
            ],
            names: [
                node.resolve(&topics.scan)?,
                node.resolve(&topics.dock)?,
                node.resolve(TF_STATIC)?,
                node.resolve(TF)?,
            ],
            queue: VecDeque::new(),
            frames: TransformTree::default(),
            laser_frame: Some(config.scan_frame.clone()).filter(|frame| !frame.is_empty()),
            is_laser_chosen: !config.scan_frame.is_empty(),
            hazards: [
                node.subscribe(HAZARD, LATCHED)?,
                node.subscribe(HAZARD, SENSOR)?,
            ],
            must_stop: false,
            lookouts: Lookouts::new(node, config)?,
            freshness: Freshness::default(),
            has_dock_reading: dock.is_empty(),
            lateness: None,
            dock,
        })
    }

    /// Queues new scans, records transforms, and passes odometry and dock readings to `driver`.
    /// Returns whether any message arrived.
    pub(super) fn receive(&mut self, driver: &mut Driver, now: Duration) -> bool {
        let (mut count, mut readings) = (0, Vec::new());
        let laser = self.laser_frame.as_deref().unwrap_or_default();
        for (messages, may_move) in &mut self.transforms {
            for link in messages
                .inspect(|_| count += 1)
                .flat_map(|message| message.transforms)
            {
                let at = &link.transform.translation;
                if let Some(pose) = isometry_from([at.x, at.y, at.z], &link.transform.rotation) {
                    self.frames
                        .record(&link.header.frame_id, &link.child_frame_id, pose);
                }
                if *may_move {
                    readings.extend(self.odometry.read_link(&link, (&self.frames, laser), now));
                }
            }
        }
        for message in self.dock.iter_mut().flatten() {
            driver.handle_dock(message.data);
            self.has_dock_reading = true;
            count += 1;
        }
        while let Some(reading) = self.odometry.next_message(&self.frames, laser) {
            readings.extend(reading);
            count += 1;
        }
        for (stamp, pose) in readings {
            driver.handle_odometry(stamp, pose);
            self.freshness.note_odometry(stamp, now);
        }
        for message in self.hazards.iter_mut().flatten() {
            self.must_stop |= driver.handle_hazard(message.data);
            count += 1;
        }
        let robot = Robot {
            frames: &self.frames,
            base: &self.odometry.base_frame,
            time: self.freshness.robot_time(now),
        };
        count += self.lookouts.receive(driver, robot);
        for message in &mut self.scans {
            count += 1;
            if self.is_laser_chosen && !is_in(&message, self.laser_frame.as_deref()) {
                let reading = (message.header.clone(), rays::of_scan(&message));
                self.lookouts
                    .take(self.names[0].clone(), reading, driver, robot);
                continue;
            }
            self.freshness.note_scan(now);
            self.laser_frame = Some(message.header.frame_id.clone());
            if self.queue.len() == MAX_QUEUED_SCANS {
                self.queue.pop_front();
            }
            self.queue.push_back((message, now));
        }
        count > 0
    }

    pub(super) fn has_queued_scan(&self) -> bool {
        !self.queue.is_empty()
    }

    /// The oldest queued scan, with the laser's mount. `None` if there is none, if it still waits
    /// for odometry, or if its mount is unknown or tilted, in which case it is dropped.
    pub(super) fn next_scan(&mut self, driver: &Driver, now: Duration) -> Option<Scan> {
        let (message, came) = self.queue.front()?;
        let stamp = time_from(&message.header.stamp);
        let newest = self.freshness.odometry_stamp();
        let is_ahead = newest.is_none_or(|newest| stamp > newest + MAX_EXTRAPOLATION);
        if is_ahead && now < *came + ODOMETRY_WAIT {
            return None;
        }
        let (message, _) = self.queue.pop_front()?;
        self.lateness = self.freshness.lateness(stamp, driver.clock_offset());
        let mount = self
            .frames
            .mount(&self.odometry.base_frame, &message.header.frame_id);
        let Mount { pose, upside_down } = mount.ok()?;
        if !std::mem::replace(&mut self.is_laser_chosen, true) {
            self.laser_frame = Some(message.header.frame_id.clone());
            self.queue
                .retain(|(other, _)| is_in(other, Some(&message.header.frame_id)));
        }
        Some(Scan {
            stamp,
            mount: pose,
            upside_down,
            angle_min: message.angle_min.into(),
            angle_max: message.angle_max.into(),
            angle_increment: message.angle_increment.into(),
            time_increment: message.time_increment.into(),
            range_min: message.range_min.into(),
            range_max: message.range_max.into(),
            ranges: message.ranges,
        })
    }

    /// Whether the robot must stand, because the last scan was late or another sensor does not
    /// report. Such a scan still serves for tracking.
    pub(super) fn forbids_driving(&self, now: Duration) -> bool {
        let silent = || self.lookouts.silent(self.freshness.robot_time(now));
        self.lateness.is_some()
            || !self.has_dock_reading
            || self.lookouts.missing().or_else(silent).is_some()
    }

    /// Describes the inputs that the driver needs and has not received, if there are any.
    pub(super) fn missing(&self) -> Option<String> {
        let [scans, dock, fixed, moving] = &self.names;
        let has_odometry = self.freshness.odometry_stamp().is_some();
        let mut wants = Vec::new();
        if !has_odometry {
            wants.push(self.odometry.wanted(moving));
        }
        let base = &self.odometry.base_frame;
        match &self.laser_frame {
            None => wants.push(format!("scans on {scans}")),
            Some(laser) if has_odometry && !self.freshness.has_scan() => {
                wants.push(format!("scans in the frame {laser:?} on {scans}"));
            }
            Some(_) if has_odometry && base.is_empty() => wants.push(
                "the base's frame: the odometry's child_frame_id is empty, so set base_frame"
                    .to_owned(),
            ),
            Some(laser) if has_odometry => wants.extend(match self.frames.mount(base, laser) {
                Ok(_) => None,
                Err(MountError::NoChain) => Some(format!(
                    "a transform on {fixed} or {moving} from {base:?}, the base's frame, to \
                     {laser:?}, the scan's frame"
                )),
                Err(MountError::Tilted(degrees)) => Some(format!(
                    "a level laser: {laser:?} is tilted by {degrees:.0} degrees against {base:?}"
                )),
            }),
            Some(_) => {}
        }
        if !self.has_dock_reading {
            wants.push(format!("the dock sensor on {dock}"));
        }
        wants.extend(self.lookouts.missing().filter(|_| has_odometry));
        (!wants.is_empty()).then(|| wants.join(" and "))
    }

    /// Describes the input that is no longer arriving in time, if there is one.
    pub(super) fn stale(&self, now: Duration) -> Option<String> {
        let (scans, odometry) = (&self.names[0], self.odometry.origin(&self.names[3]));
        if self.freshness.is_odometry_stale(now) {
            Some(format!("the odometry on {odometry} is stale"))
        } else if self.freshness.is_scan_stale(now) {
            Some(format!("the scans on {scans} are stale"))
        } else if let Some(why) = self.lookouts.silent(self.freshness.robot_time(now)) {
            Some(why)
        } else {
            self.lateness.map(|seconds| {
                format!(
                    "the scans on {scans} are stale: their stamps lag behind the odometry's by \
                     {seconds:.1} s, through a slow link or a clock that has jumped"
                )
            })
        }
    }
}

fn is_in(scan: &LaserScan, frame: Option<&str>) -> bool {
    frame.map(without_slash) == Some(without_slash(&scan.header.frame_id))
}
