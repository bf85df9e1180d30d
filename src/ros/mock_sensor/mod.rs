//! The `mock_sensor` node: a simulated robot on ROS topics.

mod config;
mod referee;

use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use anyhow::{Result, ensure};
use r2r::binocular_explorer::msg::MoveCommand;

pub(super) use self::config::Config;
use self::referee::Referee;
use super::convert::{command_from, observation_message};
use super::node::Node;
use super::program::Program;
use super::reports::markers_message;
use super::topics::{LATCHED, MOVE_COMMAND, OBSERVATION, VOLATILE, WORLD_MARKERS};
use crate::explore::Map;
use crate::view::Layout;
use crate::view::markers::world_markers;
use crate::world::{FaultyRobot, SimulatedRobot, World};

/// Runs the `mock_sensor` executable.
pub fn mock_sensor_main() -> ExitCode {
    let program = Program {
        name: "mock_sensor",
        about: "A simulated robot, which also checks the finished map against its world.",
        read: Config::read,
        run,
    };
    program.main()
}

fn run(node: &mut Node, config: Config) -> Result<bool> {
    let mut robot = build_robot(node, &config)?;
    let mut referee = Referee::new(node)?;
    let observations = node.advertise(OBSERVATION, VOLATILE)?;
    let mut commands = node.subscribe::<MoveCommand>(MOVE_COMMAND, VOLATILE)?;
    let headers = node.headers(&config.frame_id);
    show_world(node, robot.robot().world_map(), &config.frame_id)?;

    while !node.is_stopping() {
        node.spin_until(robot.poll_timeout());
        for message in &mut commands {
            referee.note_run(message.run_id);
            let command = command_from(&message);
            node.log.command(&command);
            robot.handle_command(&command, node.now());
        }
        while let Some(observation) = robot.poll_observation(node.now()) {
            node.log.answer(&observation);
            observations.send(&observation_message(observation, headers.now()));
        }
        referee.update(robot.robot());
    }
    Ok(true)
}

fn build_robot(node: &Node, config: &Config) -> Result<FaultyRobot> {
    ensure!(
        !config.world.is_empty(),
        "parameter `world` is missing; name a file, or a generator such as king:30,40"
    );
    config.faults.validate()?;
    let (world, warnings) = World::load_for_robot(&config.world, &config.load)?;
    warnings.iter().for_each(|warning| node.log.warn(warning));
    let (vertices, edges) = (world.vertex_count(), world.edge_count());
    let robot = SimulatedRobot::new(Arc::new(world), &config.robot)?;
    node.log.info(format_args!(
        "serving {} ({vertices} vertices, {edges} edges) to commands on {}",
        config.world,
        node.resolve(MOVE_COMMAND)?
    ));
    Ok(FaultyRobot::new(robot, config.faults.clone())?)
}

/// Publishes the true world once, from a thread of its own because a layout can take seconds.
fn show_world(node: &mut Node, world: Map, frame_id: &str) -> Result<()> {
    let markers = node.advertise(WORLD_MARKERS, LATCHED)?;
    let frame_id = frame_id.to_owned();
    thread::spawn(move || {
        let positions = Layout::default().update(&world);
        markers.send(&markers_message(
            world_markers(&world, &positions),
            &frame_id,
        ));
    });
    Ok(())
}
