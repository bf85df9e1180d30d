//! The `main` that our nodes share.

use std::env;
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};

use super::arguments::Arguments;
use super::node::Node;
use super::parameters::{Parameters, describe};

/// What makes one of our executables.
pub(super) struct Program<C> {
    pub(super) name: &'static str,
    /// The first line of `--help`.
    pub(super) about: &'static str,
    pub(super) read: fn(&mut Parameters) -> C,
    /// An error is bad input, and exits with 2.
    pub(super) run: fn(&mut Node, C) -> Result<ExitCode>,
}

impl<C> Program<C> {
    pub(super) fn main(&self) -> ExitCode {
        self.try_main().unwrap_or_else(|problem| {
            eprintln!("{}: {problem:#}", self.name);
            ExitCode::from(2)
        })
    }

    fn try_main(&self) -> Result<ExitCode> {
        let words = env::args_os().skip(1).map(|word| word.into_string());
        let words: Result<Vec<_>, _> = words.collect();
        let words = words.map_err(|word| anyhow!("the argument {word:?} is not UTF-8"))?;
        let arguments = Arguments::parse(words);
        match arguments.others.first().map(String::as_str) {
            Some("-h" | "--help") => print!("{}", self.help()),
            Some("-V" | "--version") => println!("{} {}", self.name, env!("CARGO_PKG_VERSION")),
            Some(word) => {
                bail!("unexpected {word:?}; set parameters with --ros-args -p NAME:=VALUE")
            }
            None => {
                let (mut node, config) = Node::start(self.name, arguments, self.read)?;
                return (self.run)(&mut node, config);
            }
        }
        Ok(ExitCode::SUCCESS)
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
