//! What lets the job outlive a reboot and a battery: the state file, the battery's charge, and hints
//! of the robot's pose.

use anyhow::{Result, ensure};
use r2r::binocular_explorer::msg::PostponedPlaces;
use r2r::geometry_msgs::msg::PoseWithCovarianceStamped;
use r2r::sensor_msgs::msg::BatteryState;

use super::config::Config;
use crate::laser::{Driver, Pose};
use crate::ros::endpoints::{Headers, Inbox, Outbox};
use crate::ros::geometry::{check_frame, isometry_from};
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::topics::{
    BATTERY_STATE, INITIAL_POSE, LATCHED, POSTPONED_PLACES, SENSOR, VOLATILE,
};
use crate::state_file::{Saver, StateFile};

pub(super) struct Job {
    saver: Option<Saver>,
    /// Why the state file lags behind, as last logged.
    pub(super) trouble: Option<String>,
    batteries: Inbox<BatteryState>,
    hints: Inbox<PoseWithCovarianceStamped>,
    postponed: Outbox<PostponedPlaces>,
    last_postponed: Vec<String>,
    was_searching: bool,
    headers: Headers,
    log: Log,
}

impl Job {
    /// Has `driver` go on from the state file, if that holds a job.
    pub(super) fn new(node: &mut Node, config: &Config, driver: &mut Driver) -> Result<Self> {
        let mut saver = None;
        if let Some(path) = &config.state_file {
            ensure!(
                !config.map_only,
                "parameter `state_file` does not go with `map_only`, which has no job"
            );
            saver = Some(Saver::start(
                StateFile::open(path, config.driver.robot_radius)?,
                driver,
            ));
            node.log.info(match driver.checkpoint() {
                Some(_) => format!("going on from {}: {}", path.display(), driver.headway()),
                None => format!("keeping a new job in {}", path.display()),
            });
        }
        let postponed = node.advertise(POSTPONED_PLACES, LATCHED)?;
        // An explorer may still hold the list of an earlier driver.
        postponed.send(&PostponedPlaces::default());
        Ok(Self {
            saver,
            trouble: None,
            batteries: node.subscribe(BATTERY_STATE, SENSOR)?,
            hints: node.subscribe(INITIAL_POSE, VOLATILE)?,
            postponed,
            last_postponed: Vec::new(),
            was_searching: driver.is_searching(),
            headers: node.headers(&config.frame_id),
            log: node.log.clone(),
        })
    }

    pub(super) fn is_kept(&self) -> bool {
        self.saver.is_some()
    }

    pub(super) fn receive(&mut self, driver: &mut Driver) {
        for battery in &mut self.batteries {
            driver.handle_battery(battery.percentage.into());
        }
        while let Some(hint) = self.hints.next() {
            match self.pose_in(&hint, driver) {
                Ok(pose) => {
                    driver.handle_pose_hint(pose);
                    self.log.info(format_args!(
                        "searching near ({:.1}, {:.1})",
                        pose.x, pose.y
                    ));
                }
                Err(why) => self
                    .log
                    .warn(format_args!("ignoring {INITIAL_POSE}: {why}")),
            }
        }
    }

    fn pose_in(&self, hint: &PoseWithCovarianceStamped, driver: &Driver) -> Result<Pose> {
        ensure!(driver.is_searching(), "the robot knows where it is");
        check_frame(&hint.header, &self.headers.frame_id)?;
        let (at, turn) = (&hint.pose.pose.position, &hint.pose.pose.orientation);
        let pose = isometry_from([at.x, at.y, at.z], turn);
        let yaw = pose.map_or(f64::NAN, |pose| pose.rotation.euler_angles().2);
        let pose = Pose {
            x: at.x,
            y: at.y,
            yaw,
        };
        ensure!(pose.is_finite(), "it holds no valid pose");
        Ok(pose)
    }

    /// Saves and publishes what has changed. This must come before the driver's answers go out.
    pub(super) fn follow(&mut self, driver: &Driver) {
        if let Some(saver) = &mut self.saver {
            saver.follow(driver);
            let trouble = saver.trouble();
            match &trouble {
                same if *same == self.trouble => {}
                Some(why) => self
                    .log
                    .error(format_args!("{why}; it keeps its last good state")),
                None => self.log.info("the state file is up to date again"),
            }
            self.trouble = trouble;
        }
        let labels = driver.postponed();
        if labels != self.last_postponed {
            self.last_postponed.clone_from(&labels);
            let header = self.headers.now();
            self.postponed.send(&PostponedPlaces { header, labels });
        }
        if std::mem::replace(&mut self.was_searching, driver.is_searching())
            && !driver.is_searching()
        {
            self.log.info("the robot has found itself on its map");
        }
    }

    /// Returns false if the last checkpoint cannot be saved.
    pub(super) fn close(self) -> bool {
        let trouble = self.saver.and_then(Saver::finish);
        trouble.inspect(|why| self.log.error(why)).is_none()
    }
}
