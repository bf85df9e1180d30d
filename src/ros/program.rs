//! The `main` that our nodes share.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, thread};

use anyhow::{Result, anyhow, bail};
use r2r::ParameterValue as Value;

use super::arguments::Arguments;
use super::home_dir;
use super::node::Node;
use super::parameters::Parameters;

/// How long the middleware may take to shut down. `ros2 launch` starts to kill a node after 5 s.
const MAX_SHUTDOWN_TIME: Duration = Duration::from_secs(2);
/// Rust's usual exit code for a panic. Panics are caught only to limit their shutdown time too.
const PANIC_EXIT_CODE: u8 = 101;

/// One of our executables, whose configuration has the type `C`.
pub(super) struct Program<C> {
    pub(super) name: &'static str,
    /// The first line of `--help`.
    pub(super) about: &'static str,
    /// Declares the node's parameters, and makes the configuration from their values.
    pub(super) read: fn(&mut Parameters) -> C,
    /// Runs the node. The exit code is 0 for `Ok(true)`, 1 for `Ok(false)`, and 2 for an error such
    /// as bad input.
    pub(super) run: fn(&mut Node, C) -> Result<bool>,
}

impl<C> Program<C> {
    pub(super) fn main(&self) -> ExitCode {
        self.main_as(self.name)
    }

    /// Like `main`, with another name for the node than that of the executable.
    pub(super) fn main_as(&self, node_name: &str) -> ExitCode {
        // The node lives here, so that the outcome is reported before the node is destroyed.
        let mut node: Option<Node> = None;
        let code = match catch_unwind(AssertUnwindSafe(|| self.try_main(node_name, &mut node))) {
            Ok(Ok(success)) => u8::from(!success),
            Ok(Err(problem)) => {
                // The terminal may have closed, and then `eprintln!` would panic.
                let _ = writeln!(io::stderr(), "{}: {problem:#}", self.name);
                if let Some(node) = &node {
                    node.log.publish_fatal(format_args!("{problem:#}"));
                }
                2
            }
            Err(_) => PANIC_EXIT_CODE,
        };
        self.limit_shutdown(code);
        ExitCode::from(code)
    }

    /// Exits with `code` if the process is still alive after [`MAX_SHUTDOWN_TIME`]. Fast DDS can
    /// spin for ever if a node is destroyed during discovery traffic from a peer, as when Ctrl-C
    /// ends several nodes at once.
    fn limit_shutdown(&self, code: u8) {
        let name = self.name;
        thread::spawn(move || {
            thread::sleep(MAX_SHUTDOWN_TIME);
            let notice = "the middleware did not shut down; leaving without it";
            let _ = writeln!(io::stderr(), "{name}: {notice}");
            // `process::exit` would run the middleware's static destructors, which wait too.
            signal_hook::low_level::exit(code.into());
        });
    }

    fn try_main(&self, node_name: &str, node: &mut Option<Node>) -> Result<bool> {
        let words = env::args_os().skip(1).map(|word| word.into_string());
        let words: Result<Vec<_>, _> = words.collect();
        let words = words.map_err(|word| anyhow!("the argument {word:?} is not UTF-8"))?;
        home_dir::restart_if_needed(&words)?;
        let arguments = Arguments::parse(words);
        match arguments.others.first().map(String::as_str) {
            Some("-h" | "--help") => print!("{}", self.help()),
            Some("-V" | "--version") => println!("{} {}", self.name, env!("CARGO_PKG_VERSION")),
            Some(word) => {
                bail!("unexpected {word:?}; set parameters with --ros-args -p NAME:=VALUE")
            }
            None => {
                let node = node.insert(Node::start(node_name, arguments)?);
                let config = node.configure(self.read)?;
                return (self.run)(node, config);
            }
        }
        Ok(true)
    }

    fn help(&self) -> String {
        let (about, name) = (self.about, self.name);
        let mut help = format!("{about}\n\nUsage: {name} --ros-args [-p NAME:=VALUE]...\n\n");
        for (name, parameter) in Parameters::declared_by(self.read) {
            let default = format!("{name}:={}", describe(&parameter.value));
            help += &format!("  {default:<26} {}\n", parameter.description);
        }
        help
    }
}

/// Formats a default value as one would type it after `:=`.
fn describe(value: &Value) -> String {
    match value {
        Value::Bool(flag) => flag.to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Double(number) => format!("{number:?}"),
        Value::String(text) => format!("{text:?}"),
        _ => value.type_name().to_owned(),
    }
}
