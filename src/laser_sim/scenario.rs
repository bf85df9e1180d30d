//! The settings of a simulated run: the robot, its sensors and its faults.

use std::f64::consts::TAU;

use super::{Faults, Hidden, HiddenKind, Quirks, Upsets};
use crate::laser::{CoarseMask, Fences, Grid, Occupancy, ParameterError, Parameters, Pose};
use crate::plane::{Frame, Point};

/// One simulated run. Lengths are in metres, angles in radians, and positions in the frame of the
/// floor's file.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub driver: Parameters,
    pub return_home: bool,
    /// Chooses the start, the signs of the odometry's errors, and all noise.
    pub seed: u64,
    /// By default the robot starts at a random wall, with its nose 3 cm from it.
    pub start: Option<Pose>,
    /// The floor is redrawn turned by this angle about its origin, so that its walls are jagged.
    pub turn: f64,
    pub beams: u32,
    pub field_of_view: f64,
    pub reach: f64,
    /// Scans a second.
    pub scan_rate: f64,
    /// The standard deviation of a range.
    pub range_noise: f64,
    /// The share of beams that come back as +∞, NaN or 0.
    pub dropouts: f64,
    /// What the laser writes where nothing comes back: +∞, or 0 or NaN as some do.
    pub no_return: f32,
    /// The laser's pose on the robot.
    pub mount: Pose,
    pub upside_down: bool,
    /// Whether the beams of a scan are taken one after another while the robot moves.
    pub skew: bool,
    /// Whether they are so taken from the last to the first, which bears the stamp. The message
    /// claims the opposite, as those of TurtleBots do.
    pub reversed_sweep: bool,
    pub quirks: Quirks,
    pub faults: Faults,
    /// Readings of the odometry a second. By default there is one with each scan.
    pub odometry_rate: Option<f64>,
    /// At 1, the odometry errs by 2 % in length, 3 % in turns and 0.02 rad a metre, plus noise.
    pub odometry_error: f64,
    /// How often a wheel slips in 100 m.
    pub slips: f64,
    /// How often a person steps in the way in 100 m.
    pub people: f64,
    /// The number of doorways that get a door, which opens and shuts.
    pub doors: u32,
    pub panes: Vec<Pane>,
    pub hidden: Vec<Hidden>,
    pub bumper: bool,
    pub cliff_sensor: bool,
    /// Whether the robot has a depth camera beside its laser.
    pub obstacle_sensor: bool,
    /// Whether its wheels stand still against an obstacle. Otherwise they spin.
    pub wheels_stall: bool,
    /// Like `fences`, it lies in the frame of the robot's start.
    pub keepout: Option<Grid<Occupancy>>,
    pub fences: Fences,
    /// The driver gets both after this many metres, once the robot is clear of them.
    pub keepout_after: f64,
    /// After this many metres, the robot is put down at this pose.
    pub carried: Option<(f64, Pose)>,
    pub upsets: Upsets,
    /// The metres for which a full battery lasts. It charges while the robot stands at its start.
    pub battery: Option<f64>,
    /// The driver guesses one long loop wrongly by this shift.
    pub misjudged_loop: Option<[f64; 2]>,
    /// The run is given up after this many metres. 0 allows ten for each square metre of floor,
    /// or thirty with a `battery`.
    pub max_metres: f64,
}

/// A thin wall that stands from one second to another. They count from when the robot has left its
/// start, however long its checkup took.
#[derive(Clone, Debug)]
pub struct Pane {
    pub ends: [[f64; 2]; 2],
    pub seconds: std::ops::Range<f64>,
}

/// Why a scenario cannot be run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ScenarioError {
    #[error(transparent)]
    Parameter(#[from] ParameterError),
    #[error("the floor is too large: the limit is {0} cells of at most 5 cm")]
    TooLarge(usize),
    #[error("the floor has no room for a robot of radius {0} m")]
    NoRoom(f64),
    #[error("the robot does not fit at its start ({0}, {1})")]
    BadStart(f64, f64),
    #[error(transparent)]
    Mask(#[from] CoarseMask),
}

impl Scenario {
    /// From `point` on the turned floor to the nearest hidden thing whose kind `counts`.
    pub(super) fn distance_to_hidden(
        &self,
        point: Point,
        counts: impl Fn(HiddenKind) -> bool,
    ) -> f64 {
        let things = self.hidden.iter().filter(|thing| counts(thing.kind));
        let distances = things.map(|thing| thing.distance_to(Frame::rotation(-self.turn) * point));
        distances.fold(f64::INFINITY, f64::min)
    }

    pub(super) fn validate(&self) -> Result<(), ParameterError> {
        self.driver.validate()?;
        let off_centre = self.mount.x.hypot(self.mount.y);
        ParameterError::check(&[
            ("turn", self.turn.to_degrees(), -360.0, 360.0),
            ("beams", self.beams.into(), 60.0, 10_000.0),
            (
                "field_of_view",
                self.field_of_view.to_degrees(),
                60.0,
                360.0,
            ),
            ("reach", self.reach, 1.0, 100.0),
            ("scan_rate", self.scan_rate, 2.0, 100.0),
            ("range_noise", self.range_noise, 0.0, 1.0),
            ("dropouts", self.dropouts, 0.0, 1.0),
            ("mount", off_centre, 0.0, self.driver.robot_radius),
            ("false_points", self.quirks.false_points.into(), 0.0, 100.0),
            (
                "odometry_rate",
                self.odometry_rate.unwrap_or(1.0),
                0.1,
                200.0,
            ),
            ("odometry_error", self.odometry_error, 0.0, 10.0),
            ("slips", self.slips, 0.0, 100.0),
            ("people", self.people, 0.0, 100.0),
            ("max_metres", self.max_metres, 0.0, f64::INFINITY),
        ])
    }
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            driver: Parameters::default(),
            return_home: false,
            seed: 0,
            start: None,
            turn: 0.0,
            beams: 360,
            field_of_view: TAU,
            reach: 8.0,
            scan_rate: 10.0,
            range_noise: 0.01,
            dropouts: 0.0,
            no_return: f32::INFINITY,
            mount: Pose::default(),
            upside_down: false,
            skew: false,
            reversed_sweep: false,
            quirks: Quirks::default(),
            faults: Faults::default(),
            odometry_rate: None,
            odometry_error: 1.0,
            slips: 0.0,
            people: 0.0,
            doors: 0,
            panes: Vec::new(),
            hidden: Vec::new(),
            bumper: false,
            cliff_sensor: false,
            obstacle_sensor: false,
            wheels_stall: false,
            keepout: None,
            fences: Fences::default(),
            keepout_after: 0.0,
            carried: None,
            upsets: Upsets::default(),
            battery: None,
            misjudged_loop: None,
            max_metres: 0.0,
        }
    }
}
