//! Publishes what the simulated robot senses, as a real one's drivers would.

use std::time::Duration;

use anyhow::Result;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Odometry;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::Bool;
use r2r::tf2_msgs::msg::TFMessage;

use crate::laser_sim::LaserRobot;
use crate::plane::{Frame, Pose};
use crate::ros::endpoints::Outbox;
use crate::ros::geometry::{header_at, pose_message, time_from, transform_message};
use crate::ros::node::Node;
use crate::ros::topics::{AT_DOCK, ODOM, SCAN, TF, TRUE_POSE, VOLATILE};

const FLOOR_FRAME: &str = "map";
const ODOMETRY_FRAME: &str = "odom";
const BASE_FRAME: &str = "base_link";
/// The frame of the scans, unless the laser sits right on the base frame.
const LASER_FRAME: &str = "laser";

pub(super) struct Sensors {
    scans: Outbox<LaserScan>,
    odometry: Outbox<Odometry>,
    transforms: Outbox<TFMessage>,
    dock: Outbox<Bool>,
    true_poses: Outbox<PoseStamped>,
    /// The robot's true pose at its start, which is the frame of the driver's floor.
    origin: Frame,
    /// The stamp of the simulation's start. Later stamps add simulated time, and so may run ahead
    /// of the ROS clock.
    start: Duration,
}

impl Sensors {
    pub(super) fn new(node: &mut Node, robot: &LaserRobot) -> Result<Self> {
        Ok(Self {
            scans: node.advertise(SCAN, VOLATILE)?,
            odometry: node.advertise(ODOM, VOLATILE)?,
            transforms: node.advertise(TF, VOLATILE)?,
            dock: node.advertise(AT_DOCK, VOLATILE)?,
            true_poses: node.advertise(TRUE_POSE, VOLATILE)?,
            origin: robot.true_pose().frame(),
            start: time_from(&node.headers("").now().stamp),
        })
    }

    pub(super) fn publish(&self, robot: &mut LaserRobot) {
        let (scan, mut transforms) = (robot.scan(), Vec::new());
        for (stamp, pose) in robot.odometry_messages() {
            let mut odometry = Odometry {
                header: header_at(self.start + stamp, ODOMETRY_FRAME),
                child_frame_id: BASE_FRAME.to_owned(),
                ..Odometry::default()
            };
            odometry.pose.pose = pose_message(pose);
            self.odometry.send(&odometry);
            transforms.push(transform_message(odometry.header, BASE_FRAME, pose));
        }
        let (stamp, mut frame) = (self.start + scan.stamp, BASE_FRAME);
        if scan.mount != Pose::default() {
            frame = LASER_FRAME;
            transforms.push(transform_message(
                header_at(stamp, BASE_FRAME),
                frame,
                scan.mount,
            ));
        }
        self.transforms.send(&TFMessage { transforms });
        self.true_poses.send(&PoseStamped {
            header: header_at(self.start + robot.now(), FLOOR_FRAME),
            pose: pose_message(Pose::of(&self.origin.inv_mul(&robot.true_pose().frame()))),
        });
        self.dock.send(&Bool {
            data: robot.is_docked(),
        });
        self.scans.send(&LaserScan {
            header: header_at(stamp, frame),
            angle_min: scan.angle_min as f32,
            angle_max: scan.angle_max as f32,
            angle_increment: scan.angle_increment as f32,
            time_increment: scan.time_increment as f32,
            range_min: scan.range_min as f32,
            range_max: scan.range_max as f32,
            ranges: scan.ranges,
            ..LaserScan::default()
        });
    }
}
