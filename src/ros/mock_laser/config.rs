//! The simulated laser robot's parameters.

use std::path::PathBuf;

use crate::laser_sim::{LaserModel, Scenario};
use crate::ros::files;
use crate::ros::parameters::Parameters;
use crate::world::LoadOptions;

pub(in crate::ros) struct Config {
    pub(super) floor: String,
    pub(super) load: LoadOptions,
    pub(super) scenario: Scenario,
    pub(super) is_stamped: bool,
    pub(super) real_time_factor: f64,
    pub(super) picture: Option<PathBuf>,
}

impl Config {
    pub(in crate::ros) fn read(parameters: &mut Parameters) -> Self {
        let floor = parameters.world(
            "floor",
            "A map_server .yaml, a Moving AI .map, or a generator such as rooms:24,16.",
        );
        let seed = parameters.count(
            "seed",
            0,
            "Chooses the start, the odometry's errors and all noise.",
        );
        let laser = parameters.parsed(
            "laser",
            "",
            "A real laser, such as lds01, as for binocular drive.",
        );
        let mut load = LoadOptions::default();
        let mut scenario = laser.map(LaserModel::scenario).unwrap_or_default();
        let about = "What is wrong with the robot, as for binocular drive.";
        scenario.faults = parameters
            .parsed("faults", "runaway", about)
            .unwrap_or_default();
        (load.seed, scenario.seed) = (seed, seed);
        for (name, value, about) in [
            (
                "cell_size",
                &mut load.cell_size,
                "The side of a cell in a Moving AI map, in metres.",
            ),
            (
                "robot_radius",
                &mut scenario.driver.robot_radius,
                "The robot is a disc of this radius, in metres.",
            ),
            (
                "reach",
                &mut scenario.reach,
                "How far the laser sees, in metres.",
            ),
            (
                "odometry_error",
                &mut scenario.odometry_error,
                "At 1, odometry errs by 2 % in length and 3 % in turns.",
            ),
        ] {
            *value = parameters.number(name, *value, about);
        }
        let picture = parameters.path(
            "picture",
            "An .svg file for the floor, the map and the true path.",
        );
        files::declare_others(parameters);
        Self {
            floor,
            load,
            scenario,
            is_stamped: parameters.flag(
                "enable_stamped_cmd_vel",
                false,
                "Take TwistStamped on cmd_vel, not Twist.",
            ),
            real_time_factor: parameters.number(
                "real_time_factor",
                f64::INFINITY,
                "The most simulated seconds in a real one.",
            ),
            picture,
        }
    }
}
