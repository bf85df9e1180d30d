//! The `mock_laser` node: the simulated laser robot on ROS topics.
//!
//! The simulation runs in lockstep with the driver: it publishes a scan, waits for the velocity
//! that answers it, and then advances by one scan period.

mod config;
mod referee;
mod sensors;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use r2r::binocular_explorer::msg::MoveCommand;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};

pub(super) use self::config::Config;
use self::referee::Referee;
use self::sensors::Sensors;
use super::convert::command_from;
use super::node::Node;
use super::program::Program;
use super::topics::{CMD_VEL, MOVE_COMMAND, VOLATILE};
use crate::laser::Velocity;
use crate::laser_sim::{LaserRobot, ScenarioError};
use crate::view;
use crate::world::load_floor;

/// How long a moving robot waits for the velocity that answers its scan. A longer wait would make
/// the driver take the sensors for stale, when it is silent on purpose.
const VELOCITY_TIMEOUT: Duration = Duration::from_millis(250);
const MIN_REAL_TIME_FACTOR: f64 = 0.5;

/// Runs the `mock_laser` executable.
pub fn mock_laser_main() -> ExitCode {
    let program = Program {
        name: "mock_laser",
        about: "A simulated robot with a laser, which also judges the run by its true floor.",
        read: Config::read,
        run,
    };
    program.main()
}

fn run(node: &mut Node, config: Config) -> Result<bool> {
    let mut robot = build_robot(node, &config)?;
    let mut referee = Referee::new(node, &robot, config.picture)?;
    let sensors = Sensors::new(node, &robot)?;
    let mut velocities: Box<dyn Iterator<Item = Twist>> = match config.is_stamped {
        true => Box::new(
            node.subscribe::<TwistStamped>(CMD_VEL, VOLATILE)?
                .map(|message| message.twist),
        ),
        false => Box::new(node.subscribe::<Twist>(CMD_VEL, VOLATILE)?),
    };
    let mut commands = node.subscribe::<MoveCommand>(MOVE_COMMAND, VOLATILE)?;
    let period = Duration::from_secs_f64(1.0 / config.scenario.scan_rate);
    let mut velocity = Velocity::default();

    while !node.is_stopping() {
        sensors.publish(&mut robot);
        let (sent, mut heard) = (node.now(), None);
        // An idle driver sends no velocity, so a standing robot waits only for one scan period.
        let mut next = sent
            + if velocity == Velocity::default() {
                period
            } else {
                VELOCITY_TIMEOUT
            };
        // The referee must receive every command. Until the first shows that DDS has discovered the
        // explorer, the simulation keeps to real time.
        let earliest = match referee.has_heard_explorer() {
            true => sent + period.div_f64(config.real_time_factor),
            false => sent + period,
        };
        while node.now() < next && !node.is_stopping() {
            node.spin_until(Some(next));
            for twist in &mut velocities {
                let (linear, angular) = (twist.linear.x, twist.angular.z);
                if linear.is_finite() && angular.is_finite() {
                    (heard, next) = (Some(Velocity { linear, angular }), earliest);
                }
            }
            for command in &mut commands {
                if referee.note_command(&command_from(&command)) {
                    next = earliest;
                }
            }
            referee.update(&robot);
        }
        velocity = robot.hear(heard);
        robot.drive(velocity);
    }
    Ok(true)
}

fn build_robot(node: &Node, config: &Config) -> Result<LaserRobot> {
    let (name, factor) = (&config.floor, config.real_time_factor);
    ensure!(
        !name.is_empty(),
        "parameter `floor` is missing; name a file, or a generator such as rooms:24,16"
    );
    ensure!(
        factor >= MIN_REAL_TIME_FACTOR,
        "parameter `real_time_factor` must be at least {MIN_REAL_TIME_FACTOR}, not {factor}"
    );
    if let Some(picture) = &config.picture {
        view::check_writable(picture).context("parameter `picture`")?;
    }
    let (floor, warnings) = load_floor(name, &config.load)?;
    warnings.iter().for_each(|warning| node.log.warn(warning));
    let robot = LaserRobot::new(&floor, &config.scenario).map_err(|problem| match problem {
        ScenarioError::Parameter(problem) => anyhow!("parameter {problem}"),
        problem => anyhow!("{name}: {problem}"),
    })?;
    node.log.info(format_args!(
        "driving on {name} by {}",
        node.resolve(CMD_VEL)?
    ));
    Ok(robot)
}
