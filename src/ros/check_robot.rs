//! The `check_robot` node: the check of `crate::check`, over the real topics.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use r2r::binocular_explorer::msg::MoveCommand;

use super::answers::Answers;
use super::convert::{command_message, observation_from};
use super::endpoints::{Headers, Outbox};
use super::files::JunitFile;
use super::node::Node;
use super::parameters::Parameters;
use super::program::Program;
use super::topics::{MOVE_COMMAND, OBSERVATION, VOLATILE};
use crate::check::{Limits, Received, Relaxations, Transport, check};
use crate::protocol::Command;

/// Runs the `check_robot` executable.
pub fn check_robot_main() -> ExitCode {
    let program = Program {
        name: "check_robot",
        about: "Checks that a robot's driver keeps the rules of the exchange. It moves the robot.",
        read: Config::read,
        run,
    };
    program.main()
}

pub(super) struct Config {
    limits: Limits,
    relaxations: Relaxations,
    start_delay: Duration,
    junit: Option<PathBuf>,
}

impl Config {
    pub(super) fn read(parameters: &mut Parameters) -> Self {
        let default = Limits::default();
        let about = "The most edges to cross, the way home included.";
        let max_moves = parameters.count("max_moves", default.max_moves, about);
        let about = "Seconds between the warning and the first command.";
        let start_delay = parameters.seconds("start_delay", Duration::from_secs(3), about);
        let mut period = |name, default, about| parameters.period(name, default, about);
        let limits = Limits {
            max_moves,
            resend_period: period(
                "resend_period",
                default.resend_period,
                "Seconds until an unanswered command is sent again.",
            ),
            connect_timeout: period(
                "connect_timeout",
                default.connect_timeout,
                "Seconds to wait for the first answer.",
            ),
            answer_timeout: period(
                "answer_timeout",
                default.answer_timeout,
                "Seconds to wait for an answer that needs no driving.",
            ),
            move_timeout: period(
                "move_timeout",
                default.move_timeout,
                "Seconds to wait for a move.",
            ),
        };
        let relaxations = Relaxations {
            labels_are_names: parameters.flag(
                "labels_are_names",
                false,
                "A place may change its label, but no two places may share one.",
            ),
            changing_world: parameters.flag("changing_world", false, "A ball may lack edges."),
        };
        Self {
            limits,
            relaxations,
            start_delay,
            junit: parameters.path("junit", "A file for the results as JUnit XML."),
        }
    }
}

fn run(node: &mut Node, config: Config) -> Result<bool> {
    let junit = config.junit.as_deref().map(JunitFile::create).transpose()?;
    let mut transport = TopicTransport {
        commands: node.advertise(MOVE_COMMAND, VOLATILE)?,
        answers: Answers::new(node)?,
        headers: node.headers(""),
        node,
    };
    transport.announce(&config)?;
    let report = check(
        &mut transport,
        &config.limits,
        config.relaxations,
        // The top bit is set to catch a driver that cannot hold all 64 bits of a run id.
        rand::random::<u64>() | 1 << 63,
    );
    // If standard output is closed, the exit code and the JUnit file still tell the result.
    let _ = writeln!(io::stdout(), "{report}");
    junit.map(|file| file.write(&report.suite())).transpose()?;
    Ok(report.passed())
}

/// The check's transport over the ROS topics.
struct TopicTransport<'a> {
    node: &'a mut Node,
    commands: Outbox<MoveCommand>,
    answers: Answers,
    headers: Headers,
}

impl TopicTransport<'_> {
    /// Warns that the robot will move, and waits so that the operator can press Ctrl-C.
    fn announce(&mut self, config: &Config) -> Result<()> {
        let (moves, delay) = (config.limits.max_moves, config.start_delay);
        let (commands, answers) = (&self.commands.topic, self.node.resolve(OBSERVATION)?);
        self.node.log.warn(format_args!(
            "the robot will move: in {delay:?} it is sent across up to {moves} edges and back to \
             its start. Keep clear, or press Ctrl-C"
        ));
        let topics = format_args!("sending on {commands} and waiting for answers on {answers}");
        self.node.log.info(topics);
        let start = self.now() + delay;
        while self.now() < start && !matches!(self.receive(start), Received::Interrupted) {}
        Ok(())
    }
}

impl Transport for TopicTransport<'_> {
    fn now(&self) -> Duration {
        self.node.now()
    }

    fn send(&mut self, command: &Command) {
        if !self.node.is_stopping() {
            let message = command_message(command, self.headers.now());
            self.commands.send(&message);
            self.node.log.command(command);
        }
    }

    fn receive(&mut self, deadline: Duration) -> Received {
        if self.node.is_stopping() {
            return Received::Interrupted;
        }
        let message = self.answers.next().or_else(|| {
            self.node.spin_until(Some(deadline));
            self.answers.next()
        });
        match message.map(observation_from) {
            None => Received::Nothing,
            Some(Ok(observation)) => {
                self.node.log.answer(&observation);
                Received::Observation(observation)
            }
            Some(Err(error)) => Received::Undecodable(error.to_string()),
        }
    }
}
