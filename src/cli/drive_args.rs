//! The arguments of `binocular drive`. The doc comments here are its `--help`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::lanes::RunLanesArgs;
use super::values::{numbers, pose, positive};
use crate::laser::{Fences, Parameters, Pose};
use crate::laser_sim::{Faults, Hidden, LaserModel, Quirks, Scenario, Upsets};
use crate::world::LoadOptions;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct DriveArgs {
    /// A map_server .yaml, a Moving AI .map, or rooms:W,H, hall:W,H, racks:W,H or corridors:W,H
    #[arg(value_name = "FLOOR", value_hint = ValueHint::FilePath)]
    pub(super) spec: String,
    /// Chooses everything that is random: the same arguments give the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The side of a cell in a Moving AI map
    #[arg(long, value_name = "METRES", value_parser = positive)]
    #[arg(default_value_t = LoadOptions::default().cell_size)]
    cell_size: f64,
    /// Redraw the floor turned by this angle
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0)]
    turn: f64,
    /// Where the robot starts [default: at a wall that the seed chooses, facing it]
    #[arg(long, value_name = "X,Y,DEGREES", value_parser = pose, allow_hyphen_values = true)]
    start: Option<Pose>,
    /// Give up after driving this far [default: 10 m for each square metre of floor, or 30 m with --battery]
    #[arg(long, value_name = "METRES", value_parser = positive)]
    max_metres: Option<f64>,
    /// Drive back to the start at the end
    #[arg(long)]
    return_home: bool,
    /// Save the map as .svg, .geojson, .rmf.yaml, .lif.json, .json, .graphml or .dot, or the floor
    /// as .yaml; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(super) output: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) lanes: RunLanesArgs,
    /// Record the scans and the odometry as a ROS 2 bag in MCAP
    #[arg(long, value_name = "FILE")]
    pub(super) record: Option<PathBuf>,
    /// Keep the job in this file, and go on from it if it exists. The robot wakes up at its start
    #[arg(long, value_name = "FILE")]
    pub(super) state_file: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(super) json: bool,
    /// Exit with 1 if the map does not fit the true floor, even if the run is complete
    #[arg(long)]
    pub(super) require_match: bool,
    #[command(flatten)]
    driver: DriverArgs,
    #[command(flatten)]
    robot: RobotArgs,
}

#[derive(Args)]
#[command(next_help_heading = "The driver")]
struct DriverArgs {
    /// The radius of a disc that holds the whole robot
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().robot_radius)]
    robot_radius: f64,
    /// The room that edges leave between the robot and any obstacle
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().margin)]
    margin: f64,
    /// The highest speed
    #[arg(long, value_name = "M/S", default_value_t = Parameters::default().max_speed)]
    max_speed: f64,
    /// The highest rate of turning
    #[arg(long, value_name = "RAD/S", default_value_t = Parameters::default().max_turn_rate)]
    max_turn_rate: f64,
    /// How far a new place lies from its neighbour at most
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().place_spacing)]
    place_spacing: f64,
    /// Longer loops are proved at the dock; inf trusts scan matching throughout
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().trusted_loop)]
    trusted_loop: f64,
    /// Lay no place farther than this from the start, 0 for no limit
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().max_distance)]
    max_distance: f64,
    /// The robot senses its dock, and need not recognise it by its scan
    #[arg(long)]
    dock_sensor: bool,
    /// Go home in time to have this share of the battery left there, 0 for never
    #[arg(long, value_name = "SHARE", default_value_t = Parameters::default().return_below)]
    return_below: f64,
    /// Go on once the battery has this share
    #[arg(long, value_name = "SHARE", default_value_t = Parameters::default().resume_above)]
    resume_above: f64,
    /// A mask as for Nav2's keep-out filter, in the frame of the robot's start
    #[arg(long, value_name = "FILE")]
    keepout: Option<PathBuf>,
    /// Lines that the robot must not cross, in that frame: X,Y,X,Y and so on, with ; between two
    #[arg(long, value_name = "POINTS", allow_hyphen_values = true)]
    fences: Option<Fences>,
    /// Give the driver both only after so much driving
    #[arg(long, value_name = "METRES", value_parser = positive)]
    keepout_after: Option<f64>,
    /// After running into something, reverse along the robot's own track by up to this much
    #[arg(long, value_name = "METRES", default_value_t = Parameters::default().back_off)]
    back_off: f64,
}

#[derive(Args)]
#[command(next_help_heading = "The simulated robot")]
struct RobotArgs {
    /// A real laser, as its driver writes it. The options below change it
    #[arg(long, value_name = "MODEL")]
    laser: Option<LaserModel>,
    /// The laser's beams [default: 360]
    #[arg(long, value_name = "N")]
    beams: Option<u32>,
    /// The angle that they span [default: 360]
    #[arg(long, value_name = "DEGREES")]
    field_of_view: Option<f64>,
    /// How far they reach [default: 8]
    #[arg(long, value_name = "METRES")]
    reach: Option<f64>,
    /// How far the laser claims that they reach [default: the truth]
    #[arg(long, value_name = "METRES")]
    range_max: Option<f64>,
    /// Scans a second [default: 10]
    #[arg(long, value_name = "HZ")]
    scan_rate: Option<f64>,
    /// The standard deviation of a range [default: 0.01]
    #[arg(long, value_name = "METRES")]
    range_noise: Option<f64>,
    /// The share of beams that are lost [default: 0]
    #[arg(long, value_name = "FRACTION")]
    dropouts: Option<f64>,
    /// The beams in each scan that return from nothing, within 0.6 m
    #[arg(long, value_name = "N", default_value_t = 0)]
    false_points: u32,
    /// What the laser writes where nothing comes back, such as 0, -1 or nan [default: inf]
    #[arg(long, value_name = "RANGE")]
    no_return: Option<f32>,
    /// The laser's pose on the robot [default: 0,0,0]
    #[arg(long, value_name = "X,Y,DEGREES", value_parser = pose, allow_hyphen_values = true)]
    mount: Option<Pose>,
    /// The laser hangs upside down
    #[arg(long)]
    upside_down: bool,
    /// The beams are taken one after another while the robot moves
    #[arg(long)]
    skew: bool,
    /// Like --skew, but in reverse and stamped at the end, as a TurtleBot's laser sweeps
    #[arg(long)]
    reversed_sweep: bool,
    /// At 1, odometry errs by 2 % in length, 3 % in turns and 0.02 rad a metre, plus noise
    #[arg(long, value_name = "FACTOR", default_value_t = Scenario::default().odometry_error)]
    odometry_error: f64,
    /// Readings of the odometry a second [default: one with each scan]
    #[arg(long, value_name = "HZ")]
    odometry_rate: Option<f64>,
    /// Set the robot up wrongly: any of mount=DEGREES, shift=METRES, mirror, dead=DEGREES, deaf,
    /// swapped, runaway, delay=SECONDS, stamp, clock=SECONDS and wheels=PERCENT, with commas
    #[arg(long, value_name = "LIST")]
    faults: Option<Faults>,
    /// Interrupt the run after so many metres: reboot=METRES where it stands, dock=METRES to wake up
    /// on the dock, anywhere=METRES to wake up on mapped floor, and carry=METRES, with commas
    #[arg(long, value_name = "LIST")]
    upsets: Option<Upsets>,
    /// How far a full battery takes the robot [default: it has none]
    #[arg(long, value_name = "METRES", value_parser = positive)]
    battery: Option<f64>,
    /// How often a wheel slips in 100 m
    #[arg(long, value_name = "RATE", default_value_t = 0.0)]
    slips: f64,
    /// How often a person steps in the way in 100 m
    #[arg(long, value_name = "RATE", default_value_t = 0.0)]
    people: f64,
    /// The number of doorways with a door, which is shut a quarter of the time
    #[arg(long, value_name = "N", default_value_t = 0)]
    doors: u32,
    /// Something that the laser cannot see: glass, pallet, drop or table, between two corners in the
    /// frame of FLOOR; may be repeated
    #[arg(long, value_name = "KIND=X,Y,X,Y")]
    hidden: Vec<Hidden>,
    /// The robot signals when its front half is pressed
    #[arg(long)]
    bumper: bool,
    /// The robot signals when its front is over a drop
    #[arg(long)]
    cliff_sensor: bool,
    /// The robot has a depth camera too, which sees pallets and tables
    #[arg(long)]
    obstacle_sensor: bool,
    /// Against an obstacle the wheels stand still, and do not spin
    #[arg(long)]
    wheels_stall: bool,
    /// Make the driver guess one long loop wrongly by this shift, where the floor allows it
    #[arg(long, value_name = "X,Y", value_parser = numbers::<2>, allow_hyphen_values = true)]
    misjudge_loop: Option<[f64; 2]>,
}

impl DriveArgs {
    pub(super) fn load_options(&self) -> LoadOptions {
        LoadOptions {
            cell_size: self.cell_size,
            line: None,
            seed: self.seed,
            start: self.start.map(|pose| format!("{}m,{}m", pose.x, pose.y)),
        }
    }

    pub(super) fn keepout(&self) -> Option<&Path> {
        self.driver.keepout.as_deref()
    }

    /// All but the mask, which must be read from its file.
    pub(super) fn scenario(&self) -> Scenario {
        let (driver, robot) = (&self.driver, &self.robot);
        let laser = robot.laser.map(LaserModel::scenario).unwrap_or_default();
        Scenario {
            driver: Parameters {
                robot_radius: driver.robot_radius,
                margin: driver.margin,
                max_speed: driver.max_speed,
                max_turn_rate: driver.max_turn_rate,
                place_spacing: driver.place_spacing,
                trusted_loop: driver.trusted_loop,
                max_distance: driver.max_distance,
                dock_sensor: driver.dock_sensor,
                return_below: driver.return_below,
                resume_above: driver.resume_above,
                back_off: driver.back_off,
            },
            return_home: self.return_home,
            seed: self.seed,
            start: self.start,
            turn: self.turn.to_radians(),
            beams: robot.beams.unwrap_or(laser.beams),
            field_of_view: robot
                .field_of_view
                .map_or(laser.field_of_view, f64::to_radians),
            reach: robot.reach.unwrap_or(laser.reach),
            scan_rate: robot.scan_rate.unwrap_or(laser.scan_rate),
            range_noise: robot.range_noise.unwrap_or(laser.range_noise),
            dropouts: robot.dropouts.unwrap_or(laser.dropouts),
            no_return: robot.no_return.unwrap_or(laser.no_return),
            mount: robot.mount.unwrap_or(laser.mount),
            upside_down: robot.upside_down,
            skew: robot.skew || laser.skew,
            reversed_sweep: robot.reversed_sweep || laser.reversed_sweep,
            quirks: Quirks {
                range_max: robot.range_max.or(laser.quirks.range_max),
                false_points: robot.false_points,
                ..laser.quirks
            },
            faults: robot.faults.clone().unwrap_or_default(),
            odometry_rate: robot.odometry_rate.or(laser.odometry_rate),
            odometry_error: robot.odometry_error,
            upsets: robot.upsets.clone().unwrap_or_default(),
            battery: robot.battery,
            slips: robot.slips,
            people: robot.people,
            doors: robot.doors,
            hidden: robot.hidden.clone(),
            bumper: robot.bumper,
            cliff_sensor: robot.cliff_sensor,
            obstacle_sensor: robot.obstacle_sensor,
            wheels_stall: robot.wheels_stall,
            fences: driver.fences.clone().unwrap_or_default(),
            keepout_after: driver.keepout_after.unwrap_or_default(),
            misjudged_loop: robot.misjudge_loop,
            max_metres: self.max_metres.unwrap_or_default(),
            ..laser
        }
    }
}
