//! A step over ROS 2, against a bare r2r round trip with messages of the same size.
//!
//! This process plays the robot and times the gaps between commands. They come either from the real
//! `explorer`, with a third process subscribed to its map and markers, or from a bare peer that
//! sends the next command as soon as it has an answer. Against that peer the robot only sends the
//! same finished message each time. Half of the bare trips come before the run and half after it.

#[path = "common/ros.rs"]
mod ros;

use std::env;
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use binocular_explorer::ros::{command_from, observation_message};
use binocular_explorer::world::{LoadOptions, RobotOptions, SimulatedRobot, World};
use r2r::binocular_explorer::msg::{MoveCommand, Observation, TopologicalMap};
use r2r::std_msgs::msg::Header;
use r2r::visualization_msgs::msg::MarkerArray;
use r2r::{Context, Node, QosProfile};
use ros::{Helper, LATCHED, SPIN, namespace, take};

const WORLD: &str = "king:400,250";
const VOLATILE: QosProfile = QosProfile::default();
const PATIENCE: Duration = Duration::from_secs(30);
const MEDIAN_TARGET: f64 = 1.3;
const MEAN_TARGET: f64 = 2.0;

fn main() -> Result<ExitCode> {
    match env::args().nth(1).as_deref() {
        Some("peer") => bare_peer(),
        Some("viewer") => viewer(),
        _ => compare(),
    }
}

fn compare() -> Result<ExitCode> {
    let (world, _) = World::load(WORLD, &LoadOptions::default())?;
    let size = world.vertex_count();
    let mut robot = SimulatedRobot::new(Arc::new(world), &RobotOptions::default())?;
    // The start is almost surely an inner cell, whose ball is the size of nearly all the others.
    let first = MoveCommand {
        port: u32::MAX,
        look: true,
        ..MoveCommand::default()
    };
    let mut typical = observation_message(robot.answer(&command_from(&first)), header());

    let mut bare = time_bare_trips("before", &mut typical, size / 2)?;
    let real = time_steps(&mut robot, size)?;
    bare.extend(time_bare_trips("after", &mut typical, size / 2)?);

    let ((median, mean), (bare_median, bare_mean)) = (summarise(real), summarise(bare));
    let (median_ratio, mean_ratio) = (median / bare_median, mean / bare_mean);
    let verdict = match median_ratio <= MEDIAN_TARGET && mean_ratio <= MEAN_TARGET {
        true => "met",
        false => "missed",
    };
    println!("| What | On | Measured | Target | |\n|---|---|---|---|---|");
    println!(
        "| A step over ROS 2, against a bare r2r round trip | {WORLD}, with the map and markers \
         subscribed to | median {median_ratio:.2} times ({median:.0} against {bare_median:.0} µs), \
         mean {mean_ratio:.2} times ({mean:.0} against {bare_mean:.0} µs) | median at most \
         {MEDIAN_TARGET}, mean at most {MEAN_TARGET} | {verdict} |"
    );
    Ok(ExitCode::SUCCESS)
}

fn time_bare_trips(name: &str, answer: &mut Observation, count: usize) -> Result<Vec<Duration>> {
    let namespace = namespace(name);
    let _peer = Helper::start(Command::new(env::current_exe()?).arg("peer"), &namespace)?;
    serve(&namespace, |command, send| {
        answer.step = command.step;
        send(answer)?;
        Ok(command.step as usize >= count)
    })
}

fn time_steps(robot: &mut SimulatedRobot, size: usize) -> Result<Vec<Duration>> {
    let namespace = namespace("run");
    let _viewer = Helper::start(Command::new(env::current_exe()?).arg("viewer"), &namespace)?;
    let _explorer = Helper::start(
        &mut Command::new(env!("CARGO_BIN_EXE_explorer")),
        &namespace,
    )?;
    serve(&namespace, |command, send| {
        send(&observation_message(
            robot.answer(&command_from(command)),
            header(),
        ))?;
        Ok(robot.visited_count() == size)
    })
}

type Send<'a> = &'a dyn Fn(&Observation) -> r2r::Result<()>;

/// Lets `answer` deal with each command until it returns true, and gives the time of each step.
fn serve(
    namespace: &str,
    mut answer: impl FnMut(&MoveCommand, Send) -> Result<bool>,
) -> Result<Vec<Duration>> {
    let mut node = Node::create(Context::create()?, "robot", namespace)?;
    let observations = node.create_publisher("observation", VOLATILE)?;
    let mut commands = node.subscribe::<MoveCommand>("move_command", VOLATILE)?;
    let (mut last_step, mut last_time) = (0, Instant::now());
    let mut times = Vec::new();
    loop {
        ensure!(
            last_time.elapsed() < PATIENCE,
            "no command after step {last_step}"
        );
        node.spin_once(SPIN);
        let Some(command) = take(&mut commands) else {
            continue;
        };
        if command.step > last_step {
            let now = Instant::now();
            // Step 1 had to wait for discovery.
            times.extend((command.step > 1).then(|| now - last_time));
            (last_step, last_time) = (command.step, now);
        }
        if answer(&command, &|message| observations.publish(message))? {
            return Ok(times);
        }
    }
}

fn bare_peer() -> Result<ExitCode> {
    let mut node = Node::create(Context::create()?, "peer", "")?;
    let commands = node.create_publisher("move_command", VOLATILE)?;
    let mut observations = node.subscribe::<Observation>("observation", VOLATILE)?;
    let mut command = MoveCommand {
        header: header(),
        ..MoveCommand::default()
    };
    loop {
        node.spin_once(SPIN);
        match take(&mut observations) {
            Some(answer) if answer.step == command.step => command.step += 1,
            Some(_) => continue,
            None => {}
        }
        commands.publish(&command)?;
    }
}

/// Receives and decodes every map and every set of markers, as a display would.
fn viewer() -> Result<ExitCode> {
    let mut node = Node::create(Context::create()?, "viewer", "")?;
    let mut maps = node.subscribe::<TopologicalMap>("topological_map", LATCHED)?;
    let mut markers = node.subscribe::<MarkerArray>("markers", LATCHED)?;
    loop {
        node.spin_once(SPIN);
        drop((take(&mut maps), take(&mut markers)));
    }
}

fn header() -> Header {
    Header {
        frame_id: "map".to_owned(),
        ..Header::default()
    }
}

/// The median and the mean, in microseconds.
fn summarise(mut times: Vec<Duration>) -> (f64, f64) {
    times.sort_unstable();
    let mean = times.iter().sum::<Duration>() / times.len() as u32;
    let micros = |time: Duration| time.as_secs_f64() * 1e6;
    (micros(times[times.len() / 2]), micros(mean))
}
