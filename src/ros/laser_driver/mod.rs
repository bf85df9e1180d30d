//! The `laser_driver` node: carries messages between ROS and a [`Driver`], and stops the robot
//! whenever driving is unsafe.
//!
//! [`Run`] passes the explorer's commands to the driver and publishes its answers. Around that:
//!
//! - `sensors` supplies the scans and the `odometry`. It looks up the laser's mount, and asks
//!   `freshness` whether the data is recent enough to drive by. Its `lookouts` read the `rays`
//!   of further sensors.
//! - `keep_outs` passes on the masks and fences that the user gives.
//! - `wheels` publishes the driver's velocities, and makes sure that the last one is zero.
//! - `charting` publishes the positions of the places and the transform to the odometry's frame.
//!   It adds what was `left_out`, and its `floor_worker` thread makes and saves the `drawing`.
//! - `job` keeps the state file, and passes on the battery's charge and hints of the pose.
//! - `reporter` tells the operator whether the robot drives, and if not, why.
//! - `robot_markers` shows the robot and its way in rviz.
//!
//! `check_setup` is another executable, which runs the same node for its checkup alone.

mod charting;
mod check_setup;
mod config;
mod drawing;
mod floor_worker;
mod freshness;
mod job;
mod keep_outs;
mod lanes;
mod left_out;
mod lookouts;
mod odometry;
mod rays;
mod reporter;
mod robot_markers;
mod sensors;
mod wheels;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use r2r::binocular_explorer::msg;

use self::charting::Charting;
pub(super) use self::check_setup::CheckConfig;
pub use self::check_setup::check_setup_main;
use self::config::Config;
use self::job::Job;
use self::keep_outs::KeepOutInputs;
use self::reporter::{Condition, Reporter};
use self::robot_markers::RobotMarkers;
use self::sensors::{ODOMETRY_WAIT, Sensors};
use self::wheels::Wheels;
use super::convert::{command_from, observation_message};
use super::endpoints::{Headers, Inbox, Outbox, TriggerRequest, respond};
use super::node::Node;
use super::program::Program;
use super::topics::{MOVE_COMMAND, OBSERVATION, PORTS_AHEAD, VOLATILE};
use crate::laser::{Driver, Scan};
use crate::protocol::{Command, Outcome, PortsAhead};
use crate::view;

/// The explorer counts as gone if it does not resend an unanswered command for this long. By
/// default it resends twice a second. DDS would take 20 s to notice that it was killed.
const EXPLORER_GONE_AFTER: Duration = Duration::from_millis(1500);
/// While the wheels may be turning, this bounds how long a silent sensor or a signal goes
/// unnoticed.
const WATCH_PERIOD: Duration = Duration::from_millis(10);
/// A spin takes one message from each topic, so the node spins up to this many times in a row to
/// catch up with a backlog.
const MAX_SPINS: usize = 100;
const UNKNOWN_RUN: &str = "the driver does not know this run: a job in a state_file goes on with a \
    new run, so start the explorer again, without a journal";

/// Runs the `laser_driver` executable.
pub fn laser_driver_main() -> ExitCode {
    let program = Program {
        name: "laser_driver",
        about: "Lets the explorer drive a robot that has a 2D laser and wheel odometry.",
        read: Config::read,
        run,
    };
    program.main()
}

fn run(node: &mut Node, config: Config) -> Result<bool> {
    let mut run = Run::new(node, &config)?;
    let robot = &config.driver;
    match config.map_only {
        true => node.log.info("mapping while someone else drives"),
        false => node.log.info(format_args!(
            "driving a robot of radius {} m at up to {} m/s and {} rad/s",
            robot.robot_radius, robot.max_speed, robot.max_turn_rate
        )),
    }
    while !node.is_stopping() {
        run.spin_once(node);
    }
    run.wheels.brake_and_wait();
    let is_kept = run.job.close();
    Ok(run.charting.close(&run.driver) && is_kept)
}

/// The driver and all its connections to ROS.
struct Run {
    /// Fields are dropped in order, so after a panic the robot stops before the floor is saved.
    wheels: Wheels,
    driver: Driver,
    sensors: Sensors,
    charting: Charting,
    job: Job,
    keep_outs: KeepOutInputs,
    reporter: Reporter,
    robot_markers: RobotMarkers,
    commands: Inbox<msg::MoveCommand>,
    ports_ahead: Inbox<msg::PortsAhead>,
    observations: Outbox<msg::Observation>,
    headers: Headers,
    stop: Inbox<TriggerRequest>,
    resume: Inbox<TriggerRequest>,
    go_home: Inbox<TriggerRequest>,
    /// The full name of `move_command`, for the operator.
    command_topic: String,
    /// The full name of `~/resume`, for the operator.
    resume_service: String,
    /// Whether someone else drives, so that the driver never gives a velocity.
    map_only: bool,
    obeys_explorer: bool,
    /// Whether `~/stop` was called, and `~/resume` not since.
    is_stopped: bool,
    /// The steady time at which the last command arrived.
    last_command: Duration,
}

impl Run {
    fn new(node: &mut Node, config: &Config) -> Result<Self> {
        let mut driver =
            Driver::new(config.driver).map_err(|problem| anyhow!("parameter {problem}"))?;
        driver.allow_silence();
        driver.audit_aside();
        config.check_names()?;
        if let Some(output) = &config.map_output {
            view::check_writable_floor(output).context("parameter `map_output`")?;
        }
        node.signals
            .watch_terminal()
            .context("cannot handle signals")?;
        Ok(Self {
            wheels: Wheels::new(node, &config.topics.cmd_vel, config.is_stamped)?,
            sensors: Sensors::new(node, config)?,
            charting: Charting::new(node, config)?,
            job: Job::new(node, config, &mut driver)?,
            keep_outs: KeepOutInputs::new(node, config, &mut driver)?,
            reporter: Reporter::new(node)?,
            robot_markers: RobotMarkers::new(node, config)?,
            commands: node.subscribe(MOVE_COMMAND, VOLATILE)?,
            ports_ahead: node.subscribe(PORTS_AHEAD, VOLATILE)?,
            observations: node.advertise(OBSERVATION, VOLATILE)?,
            headers: node.headers(&config.frame_id),
            stop: node.offer("~/stop")?,
            resume: node.offer("~/resume")?,
            go_home: node.offer("~/go_home")?,
            command_topic: node.resolve(MOVE_COMMAND)?,
            resume_service: node.resolve("~/resume")?,
            map_only: config.map_only,
            obeys_explorer: !config.map_only,
            is_stopped: false,
            last_command: Duration::ZERO,
            driver,
        })
    }

    /// Waits for messages, brakes if need be, works through the scans, and publishes the answers.
    fn spin_once(&mut self, node: &mut Node) {
        let wait = match self.sensors.has_queued_scan() {
            true => Some(ODOMETRY_WAIT),
            false => self.wheels.may_be_turning().then_some(WATCH_PERIOD),
        };
        if let Err(problem) = self.sensors.lookouts.connect(node) {
            node.log.warn(format_args!("{problem:#}"));
        }
        node.spin_until(wait.map(|wait| node.now() + wait));
        for _ in 0..MAX_SPINS {
            if !self.receive(node) {
                break;
            }
            node.spin_until(Some(Duration::ZERO));
        }

        // Freshness is judged before the scans are processed. No message is received during that
        // work, so afterwards the sensors could seem stale.
        let now = node.now();
        let condition = self.condition(now);
        if !condition.is_driving() {
            self.wheels.brake(now);
            self.driver.interrupt();
        }
        while let Some(scan) = self.sensors.next_scan(&self.driver, now) {
            self.steer_by(&scan, now);
        }
        let condition = Condition::of_halted(&self.driver).unwrap_or(condition);
        self.reporter.note_findings(&self.driver);
        self.job.follow(&self.driver);
        self.reporter.state_trouble.clone_from(&self.job.trouble);
        self.reporter
            .update(&condition, &self.sensors.freshness, now);
        while let Some(answer) = self.driver.poll_observation() {
            match answer.outcome {
                Outcome::Lost if self.job.is_kept() && self.driver.halt().is_none() => {
                    self.reporter.tell_explorer(&Condition::Halted {
                        cause: UNKNOWN_RUN.to_owned(),
                        doubts_map: false,
                    });
                }
                Outcome::Lost => self.reporter.tell_explorer(&condition),
                _ => {
                    self.charting.update(&self.driver, &answer);
                    self.reporter.note_headway(&self.driver, now);
                }
            }
            node.log.answer(&answer);
            let message = observation_message(answer, self.headers.now());
            self.observations.send(&message);
        }
        if !self.is_steering() {
            self.charting.follow(&self.driver);
        }
    }

    /// Empties every inbox. Returns whether a command or sensor message arrived, in which case more
    /// may be waiting in the middleware.
    fn receive(&mut self, node: &Node) -> bool {
        self.charting.serve(&self.driver, self.is_steering());
        // `~/stop` is served last, so that it wins if both calls arrive together.
        for request in &mut self.resume {
            let outcome = match self.driver.cause_of_halt() {
                Some(cause) => Err(anyhow!("halted: {cause}")),
                None => Ok("resumed".to_owned()),
            };
            self.is_stopped = false;
            self.driver.go_on();
            respond(request, outcome, &node.log);
        }
        while let Some(request) = self.go_home.next() {
            respond(request, self.send_home(), &node.log);
        }
        self.job.receive(&mut self.driver);
        if self.keep_outs.receive(&mut self.driver) {
            self.charting.show_keep_outs(&self.driver);
        }
        for request in &mut self.stop {
            self.is_stopped = true;
            self.wheels.brake(node.now());
            respond(request, Ok("stopped".to_owned()), &node.log);
        }
        let mut has_any = self.sensors.receive(&mut self.driver, node.now());
        if std::mem::take(&mut self.sensors.must_stop) {
            self.wheels.brake(node.now());
        }
        for message in &mut self.ports_ahead {
            self.driver.handle_ports_ahead(PortsAhead {
                run_id: message.run_id,
                step: message.step,
                ports: message.ports,
            });
            has_any = true;
        }
        while let Some(message) = self.commands.next() {
            if self.obeys_explorer {
                let command = command_from(&message);
                node.log.command(&command);
                self.obey(&command, node.now());
                has_any = true;
            }
        }
        has_any
    }

    fn send_home(&mut self) -> Result<String> {
        if let Some(cause) = self.driver.cause_of_halt() {
            bail!("halted: {cause}");
        }
        ensure!(!self.map_only, "with map_only, the driver never drives");
        ensure!(
            !self.is_stopped,
            "stopped until a call to {}",
            self.resume_service
        );
        self.driver.go_home();
        Ok("going home".to_owned())
    }

    fn obey(&mut self, command: &Command, now: Duration) {
        self.driver.handle_command(command);
        self.reporter.note_command(command);
        self.last_command = now;
    }

    fn steer_by(&mut self, scan: &Scan, now: Duration) {
        let is_held = self.is_stopped
            || self.is_explorer_gone(now)
            || self.sensors.forbids_driving(now)
            || self.wheels.missing_base().is_some();
        self.driver.hold(is_held);
        if let Some(velocity) = self.driver.handle_scan(scan) {
            self.wheels
                .headers
                .frame_id
                .clone_from(&self.sensors.odometry.base_frame);
            self.wheels.drive(velocity, now);
        }
        self.charting
            .track(&self.driver, scan.stamp, &self.sensors.odometry.frame);
        let robot = (&self.driver, self.charting.pose_of(&self.driver));
        (self.robot_markers).send(robot, self.keep_outs.first_end, now);
    }

    /// Whether the driver owes the robot its velocities, which no slow work may hold up.
    fn is_steering(&self) -> bool {
        self.wheels.may_be_turning() || (self.driver.has_work() && !self.is_stopped)
    }

    /// The way home needs no explorer.
    fn is_explorer_gone(&self, now: Duration) -> bool {
        self.driver.is_busy()
            && self.driver.recess().is_none()
            && now > self.last_command + EXPLORER_GONE_AFTER
    }

    fn condition(&self, now: Duration) -> Condition {
        let commands = &self.command_topic;
        if let Some(halted) = Condition::of_halted(&self.driver) {
            halted
        } else if self.is_stopped {
            Condition::Stopped(self.resume_service.clone())
        } else if let Some(what) = self
            .sensors
            .missing()
            .or_else(|| self.wheels.missing_base().filter(|_| !self.map_only))
        {
            Condition::Waiting(what)
        } else if let Some(fault) = self.driver.stream_fault() {
            Condition::Standing(fault.text)
        } else if let Some(why) = self.sensors.stale(now) {
            Condition::Standing(why)
        } else if self.is_explorer_gone(now) {
            Condition::Standing(format!(
                "the explorer has gone, or its resend_period is too long: it repeats no command on \
                 {commands}"
            ))
        } else if let Some(fault) = self.driver.scan_fault() {
            Condition::Standing(fault.to_string())
        } else if let Some(cause) = self.driver.hindrance() {
            Condition::Standing(cause.to_string())
        } else if self.map_only {
            Condition::Mapping
        } else if self.driver.is_searching() && self.driver.has_work() {
            Condition::Searching
        } else if let Some(recess) = self.driver.recess() {
            match (recess.is_home, recess.is_called) {
                (false, _) => Condition::Returning,
                (true, true) => Condition::Home(format!("a call to {}", self.resume_service)),
                (true, false) => Condition::Home("its battery to be charged".to_owned()),
            }
        } else if self.driver.has_work() {
            Condition::Driving
        } else {
            Condition::Idle
        }
    }
}
