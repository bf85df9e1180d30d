//! Real lasers, as their drivers write them. The figures are from the drivers' sources, and from
//! recordings, against which a test holds them.

use std::f64::consts::{FRAC_PI_2, PI};
use std::str::FromStr;

use clap::ValueEnum;

use super::{Quirks, Scenario};
use crate::plane::Pose;

/// A laser, where it sits on its usual robot. The doc comments here are the `--help` of `--laser`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum LaserModel {
    /// A TurtleBot 3's LDS-01
    Lds01,
    /// A TurtleBot 3's LDS-02
    Lds02,
    /// A TurtleBot 3's LDS-03
    Lds03,
    /// A TurtleBot 4's RPLIDAR
    Tb4,
    /// An RPLIDAR A1 with Slamtec's driver
    Rplidar,
    /// A Neato's laser
    Neato,
    /// Hokuyo's URG-04LX
    Urg,
    /// A row of a depth camera's picture
    Camera,
}

impl FromStr for LaserModel {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        ValueEnum::from_str(name, false).map_err(|_| {
            let models = Self::value_variants()
                .iter()
                .filter_map(Self::to_possible_value);
            let names: Vec<String> = models.map(|model| model.get_name().to_owned()).collect();
            format!("{name:?} is none of {}", names.join(", "))
        })
    }
}

impl LaserModel {
    /// The default scenario with this laser.
    pub fn scenario(self) -> Scenario {
        let at = |x, yaw| Pose { x, y: 0.0, yaw };
        let quirks = |least_range, range_min, range_max| Quirks {
            least_range,
            range_min,
            range_max: Some(range_max),
            has_one_code: true,
            ..Quirks::default()
        };
        let spinning = Scenario {
            reversed_sweep: true,
            odometry_rate: Some(20.0),
            ..Scenario::default()
        };
        let turtlebot3 = Scenario {
            mount: at(-0.032, 0.0),
            no_return: f32::NAN,
            ..spinning.clone()
        };
        match self {
            Self::Lds01 => Scenario {
                scan_rate: 5.0,
                reach: 4.2,
                no_return: 0.0,
                dropouts: 0.01,
                quirks: Quirks {
                    angle_min: Some(0.0),
                    ..quirks(0.12, 0.12, 3.5)
                },
                ..turtlebot3
            },
            Self::Lds02 => Scenario {
                beams: 203,
                scan_rate: 11.0,
                dropouts: 0.06,
                quirks: Quirks {
                    angle_min: Some(0.0),
                    crops: true,
                    ..quirks(0.16, 0.0, 100.0)
                },
                ..turtlebot3
            },
            Self::Lds03 => Scenario {
                beams: 399,
                reach: 12.0,
                dropouts: 0.02,
                quirks: Quirks {
                    angle_min: Some(0.0),
                    missing_beams: 2.0,
                    ..quirks(0.15, 0.1, 100.0)
                },
                ..turtlebot3
            },
            Self::Tb4 => Scenario {
                beams: 720,
                scan_rate: 7.6,
                reach: 14.0,
                dropouts: 0.25,
                mount: at(-0.04, FRAC_PI_2),
                quirks: Quirks {
                    lateness: 0.03,
                    ..quirks(0.15, 0.15, 12.0)
                },
                ..spinning
            },
            Self::Rplidar => Scenario {
                beams: 720,
                scan_rate: 5.5,
                reach: 12.0,
                dropouts: 0.05,
                quirks: Quirks {
                    stamps_start: Some(true),
                    ..quirks(0.15, 0.15, 12.0)
                },
                ..spinning
            },
            Self::Neato => Scenario {
                scan_rate: 4.7,
                reach: 4.5,
                dropouts: 0.05,
                mount: at(-0.084, PI),
                skew: true,
                quirks: Quirks {
                    fading: 0.9,
                    lateness: 0.13,
                    stamps_start: Some(false),
                    ..quirks(0.12, 0.02, 5.0)
                },
                ..Scenario::default()
            },
            Self::Urg => Scenario {
                beams: 726,
                field_of_view: 255_f64.to_radians(),
                reach: 5.6,
                no_return: f32::NAN,
                skew: true,
                quirks: Quirks {
                    angle_min: Some(-135_f64.to_radians()),
                    ..quirks(0.02, 0.02, 5.6)
                },
                ..Scenario::default()
            },
            Self::Camera => Scenario {
                beams: 320,
                field_of_view: 70_f64.to_radians(),
                reach: 4.0,
                no_return: f32::NAN,
                mount: at(0.15, 0.0),
                quirks: quirks(0.45, 0.45, 4.0),
                ..Scenario::default()
            },
        }
    }
}
