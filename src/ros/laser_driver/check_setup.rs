//! The `check_setup` executable: the driver's checkup alone, as a hardware-in-the-loop test.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

use super::reporter::Condition;
use super::{Config, Run};
use crate::check::junit::{Case, Suite};
use crate::laser::{Finding, Halt, Verdict};
use crate::protocol::Command;
use crate::ros::files::JunitFile;
use crate::ros::node::Node;
use crate::ros::parameters::Parameters;
use crate::ros::program::Program;

/// Runs the `check_setup` executable.
pub fn check_setup_main() -> ExitCode {
    let program = Program {
        name: "check_setup",
        about: "Checks that a laser robot's scans, odometry and commands agree. It moves the robot.",
        read: CheckConfig::read,
        run,
    };
    // Under this name, the driver's section of a parameter file applies.
    program.main_as("laser_driver")
}

pub(in crate::ros) struct CheckConfig {
    driver: Config,
    start_delay: Duration,
    connect_timeout: Duration,
    junit: Option<PathBuf>,
}

impl CheckConfig {
    pub(in crate::ros) fn read(parameters: &mut Parameters) -> Self {
        let seconds = Duration::from_secs;
        Self {
            driver: Config {
                map_only: false,
                publish_tf: false,
                map_output: None,
                state_file: None,
                lanes_output: Vec::new(),
                stations: Vec::new(),
                ..Config::read(parameters)
            },
            start_delay: parameters.seconds(
                "start_delay",
                seconds(3),
                "Seconds between the warning and the first move.",
            ),
            connect_timeout: parameters.period(
                "connect_timeout",
                seconds(20),
                "Seconds to wait, in all, for what the robot lacks.",
            ),
            junit: parameters.path("junit", "A file for the results as JUnit XML."),
        }
    }
}

fn run(node: &mut Node, config: CheckConfig) -> Result<bool> {
    let junit = config.junit.as_deref().map(JunitFile::create).transpose()?;
    let mut run = Run::new(node, &config.driver)?;
    run.obeys_explorer = false;
    node.log.warn(format_args!(
        "the robot will move: in {} s it turns on the spot and creeps forwards. Keep clear, or press Ctrl-C",
        config.start_delay.as_secs_f64()
    ));
    let trouble = drive(&mut run, node, &config);
    run.wheels.brake_and_wait();

    let mut findings = vec![Finding {
        name: "ran_to_the_end",
        verdict: trouble.as_ref().map_or(Verdict::Good, |_| Verdict::Fault),
        text: trouble
            .unwrap_or("scans, odometry and transforms came, and the robot had room".to_owned()),
    }];
    findings.extend(run.driver.findings().unwrap_or_default());
    let suite = suite_of(&findings, node.now());
    // If standard output is closed, the exit code and the JUnit file still tell the result.
    let _ = write!(io::stdout(), "{}", suite.output);
    junit.map(|file| file.write(&suite)).transpose()?;
    Ok(findings
        .iter()
        .all(|finding| finding.verdict < Verdict::Warning))
}

/// Runs the checkup. Returns what kept it from judging the set-up, if anything.
fn drive(run: &mut Run, node: &mut Node, config: &CheckConfig) -> Option<String> {
    let first_look = Command {
        run_id: rand::random(),
        step: 0,
        port: None,
        look: true,
    };
    let (start, mut waited) = (node.now() + config.start_delay, Duration::ZERO);
    while run.driver.findings().is_none() {
        let before = node.now();
        if before >= start {
            run.obey(&first_look, before);
        }
        run.spin_once(node);
        let condition = run.condition(node.now());
        if before >= start && condition != Condition::Driving {
            waited += node.now() - before;
        }
        if node.is_stopping() {
            return Some("the check was interrupted".to_owned());
        } else if waited > config.connect_timeout {
            return Some(condition.to_string());
        }
    }
    let halt = run.driver.halt().filter(|&halt| halt != Halt::WrongSetUp);
    halt.map(|halt| halt.to_string())
}

/// A test is stricter than a run: what the driver only warns of fails here.
fn suite_of(findings: &[Finding], took: Duration) -> Suite<'_> {
    let (mut cases, mut output) = (Vec::new(), String::new());
    for Finding {
        name,
        verdict,
        text,
    } in findings
    {
        let (word, case) = match verdict {
            Verdict::Good => ("PASS", Case::Passed),
            Verdict::NotMeasured => ("SKIP", Case::Skipped(text, text)),
            Verdict::Warning | Verdict::Fault => ("FAIL", Case::Failed(text, text)),
        };
        output += &format!("{word} {name:16} {text}\n");
        cases.push((*name, case));
    }
    Suite {
        name: "check_setup",
        cases,
        took,
        output,
    }
}
