//! The laser driver's parameters.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::laser;
use crate::plane::transforms::without_slash;
use crate::ros::files;
use crate::ros::parameters::Parameters;
use crate::ros::topics::{AT_DOCK, CMD_VEL, ODOM, SCAN};

pub(in crate::ros) struct Config {
    pub(super) driver: laser::Parameters,
    pub(super) map_only: bool,
    pub(super) is_stamped: bool,
    pub(super) publish_tf: bool,
    pub(super) frame_id: String,
    pub(super) base_frame: String,
    pub(super) scan_frame: String,
    pub(super) topics: Topics,
    pub(super) obstacle_heights: Range<f64>,
    pub(super) keepout: Option<PathBuf>,
    pub(super) fences: laser::Fences,
    pub(super) map_output: Option<PathBuf>,
    pub(super) state_file: Option<PathBuf>,
    pub(super) lanes_output: Vec<PathBuf>,
    pub(super) stations: Vec<PathBuf>,
}

/// The names of the robot's own topics.
pub(super) struct Topics {
    pub(super) scan: String,
    pub(super) odom: String,
    pub(super) cmd_vel: String,
    pub(super) dock: String,
    pub(super) obstacles: Vec<String>,
}

impl Config {
    pub(in crate::ros) fn read(parameters: &mut Parameters) -> Self {
        let defaults = laser::Parameters::default();
        let dock_sensor = parameters.flag(
            "dock_sensor",
            defaults.dock_sensor,
            "Learn from at_dock whether the robot is on its dock.",
        );
        let mut number = |name, default, about| parameters.number(name, default, about);
        let driver = laser::Parameters {
            robot_radius: number(
                "robot_radius",
                defaults.robot_radius,
                "Metres from the turning point that hold the whole robot.",
            ),
            margin: number(
                "margin",
                defaults.margin,
                "Metres of room that edges leave.",
            ),
            max_speed: number("max_speed", defaults.max_speed, "In m/s."),
            max_turn_rate: number("max_turn_rate", defaults.max_turn_rate, "In rad/s."),
            place_spacing: number(
                "place_spacing",
                defaults.place_spacing,
                "Metres from a new place to its neighbour, at most.",
            ),
            trusted_loop: number(
                "trusted_loop",
                defaults.trusted_loop,
                "Metres. Longer loops are proved at the dock; .inf trusts all.",
            ),
            max_distance: number(
                "max_distance",
                defaults.max_distance,
                "Lay no place farther from the start; 0 for no limit.",
            ),
            return_below: number(
                "return_below",
                defaults.return_below,
                "Go home in time to have this share of the battery left; 0 for never.",
            ),
            resume_above: number(
                "resume_above",
                defaults.resume_above,
                "Go on once the battery has this share.",
            ),
            back_off: number(
                "back_off",
                defaults.back_off,
                "Metres to reverse along its own track, after running into something.",
            ),
            dock_sensor,
        };
        let lowest = number(
            "min_obstacle_height",
            0.05,
            "Metres above the base frame from which obstacle_topics count.",
        );
        let highest = number("max_obstacle_height", 1.5, "Metres up to which they count.");
        files::declare_others(parameters);
        let map_output = parameters.path("map_output", "The .yaml file to save the floor in.");
        Self {
            driver,
            map_only: parameters.flag(
                "map_only",
                false,
                "Never drive: map while someone else does, and save the floor as it grows.",
            ),
            is_stamped: parameters.flag(
                "enable_stamped_cmd_vel",
                false,
                "Send TwistStamped on cmd_vel, not Twist.",
            ),
            publish_tf: parameters.flag(
                "publish_tf",
                true,
                "Publish the transform from frame_id to the odometry's frame.",
            ),
            frame_id: parameters.text("frame_id", "map", "The frame of the floor."),
            base_frame: parameters.text(
                "base_frame",
                "",
                "The base frame, where the odometry names none.",
            ),
            scan_frame: parameters.text(
                "scan_frame",
                "",
                "The laser to map with, if several share a topic. By default the first that is heard.",
            ),
            obstacle_heights: lowest..highest,
            keepout: parameters.path("keepout", "A mask as for Nav2's keep-out filter, in the frame of the floor."),
            fences: (parameters.parsed("fences", "", "Lines not to cross: X,Y,X,Y and so on, with ; between two.")).unwrap_or_default(),
            topics: Topics {
                obstacles: parameters.names("obstacle_topics", "More LaserScan, PointCloud2 or Range topics, used only to avoid things."),
                scan: parameters.text("scan_topic", SCAN, "The topic of the laser's scans."),
                odom: parameters.text(
                    "odom_topic",
                    ODOM,
                    "The topic of the odometry. Without one, /tf serves.",
                ),
                cmd_vel: parameters.text(
                    "cmd_vel_topic",
                    CMD_VEL,
                    "The topic of the base's velocity.",
                ),
                dock: parameters.text("dock_topic", AT_DOCK, "The topic of the dock sensor."),
            },
            map_output,
            state_file: parameters.path(
                "state_file",
                "The file that keeps the job. If it exists, the job goes on from it.",
            ),
            lanes_output: parameters.paths(
                "lanes_output",
                "Files to save the lanes in, such as route.geojson.",
            ),
            stations: parameters.paths(
                "stations",
                "Files of named poses that become nodes of the lanes.",
            ),
        }
    }

    pub(super) fn check_names(&self) -> Result<()> {
        let topics = &self.topics;
        for (parameter, name) in [
            ("frame_id", without_slash(&self.frame_id)),
            ("scan_topic", &topics.scan),
            ("odom_topic", &topics.odom),
            ("cmd_vel_topic", &topics.cmd_vel),
            ("dock_topic", &topics.dock),
        ] {
            ensure!(
                !name.trim().is_empty(),
                "parameter `{parameter}` must not be empty"
            );
        }
        ensure!(
            !self.obstacle_heights.is_empty(),
            "parameter `min_obstacle_height` must be below `max_obstacle_height`"
        );
        Ok(())
    }
}
