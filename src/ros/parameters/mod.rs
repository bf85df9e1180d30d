//! A node's parameters, which are read and checked once, at its start.
//!
//! `overrides` collects the values from the command line and its files, with the help of `yaml`.
//! `sections` decides which of them apply to this node. [`Parameters`] checks those against what
//! the node declares, `near_misses` warns of likely typos, and `services` serves the result to
//! `ros2 param`.

mod near_misses;
mod overrides;
mod sections;
mod services;
mod yaml;

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Error, Result, anyhow, bail};
use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue as Value};

pub(super) use self::overrides::Override;
use self::sections::Section;
pub(super) use self::services::serve;
use self::yaml::SpeltValue;
use super::home_dir;

/// Parameters by name, in the order of their declaration.
pub(super) type Table = IndexMap<String, Parameter>;

/// Above this, a double no longer holds every whole number.
const EXACT_DOUBLES: f64 = (1u64 << 53) as f64;

/// The declarations and overrides of one node.
///
/// Each getter declares one parameter and returns its value. For a bad value it returns the default
/// and makes [`Parameters::finish`] fail, so that a node's settings read as one plain list.
#[derive(Default)]
pub(super) struct Parameters {
    node: String,
    /// The overrides that apply to this node. Of two with one name, the later wins.
    overrides: Vec<Override>,
    for_other_nodes: Vec<Override>,
    declared: Table,
    /// The messages with which [`Parameters::finish`] will fail.
    problems: Vec<String>,
}

impl Parameters {
    /// The parameters of the node with the full name `node`.
    pub(super) fn new(all: Vec<Override>, node: String) -> Self {
        let applies = |given: &Override| Section(&given.section).applies_to(&node);
        let (overrides, for_other_nodes) = all.into_iter().partition(applies);
        Self {
            node,
            overrides,
            for_other_nodes,
            ..Self::default()
        }
    }

    /// The parameters that `read` declares, with their defaults.
    pub(super) fn declared_by<T>(read: fn(&mut Self) -> T) -> Table {
        let mut parameters = Self::default();
        read(&mut parameters);
        parameters.declared
    }

    /// The parameters declared so far, with their values.
    pub(super) fn own(&self) -> &Table {
        &self.declared
    }

    /// The overrides that apply to this node, but that it has not declared.
    pub(super) fn foreign(&self) -> Table {
        let entry = |given: &Override| {
            let value = given.written.value.clone();
            (given.name.clone(), Parameter::new(value))
        };
        self.undeclared().map(entry).collect()
    }

    /// Warnings about ignored overrides that look like mistakes. `ours` holds the parameters of all
    /// our nodes.
    pub(super) fn near_misses(&self, ours: &Table) -> Vec<String> {
        let names = self.undeclared().filter_map(|given| {
            match (given.is_shared, ours.contains_key(&given.name)) {
                (true, false) => near_misses::of_name(given, &self.declared),
                (false, true) if given.is_in_file => Some(near_misses::of_node(given)),
                _ => None,
            }
        });
        let sections = (self.for_other_nodes.iter())
            .filter_map(|given| near_misses::of_section(given, &self.declared, &self.node));
        names.chain(sections).collect()
    }

    /// Returns the declared parameters with their values. Fails if a value is bad, or if an unknown
    /// parameter was given to this node alone. A parameter of our other nodes, as listed in `ours`,
    /// is tolerated in any section of a file.
    pub(super) fn finish(mut self, ours: &Table) -> Result<Table> {
        let is_tolerated = |given: &Override| given.is_in_file && ours.contains_key(&given.name);
        let unknown: Vec<String> = (self.undeclared())
            .filter(|given| !given.is_shared && !is_tolerated(given))
            .map(|given| format!("unknown parameter `{}`{}", given.name, given.location))
            .collect();
        if !unknown.is_empty() {
            let known: Vec<&str> = self.declared.keys().map(String::as_str).collect();
            self.problems.extend(unknown);
            self.problems
                .push(format!("this node has {}", known.join(", ")));
        }
        if !self.problems.is_empty() {
            bail!(self.problems.join("; "));
        }
        Ok(self.declared)
    }

    pub(super) fn flag(&mut self, name: &str, default: bool, about: &'static str) -> bool {
        let read = |written: &SpeltValue| match written.value {
            Value::Bool(flag) => Ok(flag),
            _ => Err(expected("true or false", written)),
        };
        self.declare(name, default, about, read, |&flag| Value::Bool(flag))
    }

    /// A whole number from 0.
    pub(super) fn count(&mut self, name: &str, default: u64, about: &'static str) -> u64 {
        let show = |&count: &u64| Value::Integer(count as i64);
        self.declare(name, default, about, read_count, show)
    }

    /// A whole number from 0. One too large for the type counts as the largest that fits.
    pub(super) fn small_count(&mut self, name: &str, default: u32, about: &'static str) -> u32 {
        u32::try_from(self.count(name, default.into(), about)).unwrap_or(u32::MAX)
    }

    /// A whole number from 0. The default, -1, gives `None`.
    pub(super) fn optional_count(&mut self, name: &str, about: &'static str) -> Option<u64> {
        let read = |written: &SpeltValue| match written.value {
            Value::Integer(-1) => Ok(None),
            _ => read_count(written).map(Some),
        };
        let show = |count: &Option<u64>| Value::Integer(count.map_or(-1, |count| count as i64));
        self.declare(name, None, about, read, show)
    }

    /// Any number but NaN, so infinite ones too. The caller must check its range.
    pub(super) fn number(&mut self, name: &str, default: f64, about: &'static str) -> f64 {
        let show = |&number: &f64| Value::Double(number);
        self.declare(name, default, about, read_number, show)
    }

    /// A time from 0 to a day, in seconds.
    pub(super) fn seconds(
        &mut self,
        name: &str,
        default: Duration,
        about: &'static str,
    ) -> Duration {
        self.time(name, default, about, 0.0)
    }

    /// A time from a millisecond to a day, in seconds.
    pub(super) fn period(
        &mut self,
        name: &str,
        default: Duration,
        about: &'static str,
    ) -> Duration {
        self.time(name, default, about, 0.001)
    }

    /// Text as it was spelt, even if it looks like a number.
    pub(super) fn text(&mut self, name: &str, default: &str, about: &'static str) -> String {
        self.declare(name, default.to_owned(), about, read_text, show_text)
    }

    /// The path of a file, or the name of a generator. The default is empty.
    pub(super) fn world(&mut self, name: &str, about: &'static str) -> String {
        self.declare(name, String::new(), about, read_path, show_text)
    }

    /// One path. The default is empty text, which gives `None`.
    pub(super) fn path(&mut self, name: &str, about: &'static str) -> Option<PathBuf> {
        let path = self.declare(name, String::new(), about, read_path, show_text);
        (!path.is_empty()).then(|| path.into())
    }

    /// One path or a list of them. The default is empty text, which gives no path.
    pub(super) fn paths(&mut self, name: &str, about: &'static str) -> Vec<PathBuf> {
        let read = |written: &SpeltValue| match &written.value {
            Value::StringArray(paths) => {
                Ok(paths.iter().map(|path| home_dir::expand(path)).collect())
            }
            _ => read_path(written).map(|path| vec![path]),
        };
        let show = |paths: &Vec<String>| match paths.as_slice() {
            [path] => Value::String(path.clone()),
            _ => Value::StringArray(paths.clone()),
        };
        let paths = self.declare(name, vec![String::new()], about, read, show);
        let paths = paths.into_iter().filter(|path| !path.is_empty());
        paths.map(PathBuf::from).collect()
    }

    /// A list of names, or a text with commas or blanks between them. The default is empty text.
    pub(super) fn names(&mut self, name: &str, about: &'static str) -> Vec<String> {
        let read = |written: &SpeltValue| match &written.value {
            Value::StringArray(names) => Ok(names.join(",")),
            _ => read_text(written),
        };
        let text = self.declare(name, String::new(), about, read, show_text);
        // A launch argument is passed on as text, even if it is written as a list.
        let names = text.split([',', ' ', '[', ']', '"', '\'']);
        names
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect()
    }

    /// Text that `T` parses, as for the same option of the `binocular` command. Empty text gives
    /// `None`.
    pub(super) fn parsed<T>(&mut self, name: &str, default: &str, about: &'static str) -> Option<T>
    where
        T: FromStr<Err: Display>,
    {
        let read = |written: &SpeltValue| {
            let word = read_text(written)?;
            match (word.parse::<T>(), &written.value) {
                // `T` may not parse a YAML integer such as `0x10`, so it gets the decimal form.
                (Err(_), Value::Integer(number)) if number.to_string().parse::<T>().is_ok() => {
                    Ok(number.to_string())
                }
                (Err(problem), _) if !word.is_empty() => Err(anyhow!("{problem}")),
                _ => Ok(word),
            }
        };
        let word = self.declare(name, default.to_owned(), about, read, show_text);
        word.parse().ok().filter(|_| !word.is_empty())
    }

    fn undeclared(&self) -> impl Iterator<Item = &Override> {
        (self.overrides.iter()).filter(|given| !self.declared.contains_key(&given.name))
    }

    fn time(&mut self, name: &str, default: Duration, about: &'static str, least: f64) -> Duration {
        let read = |written: &SpeltValue| match read_number(written)? {
            time if (least..=86_400.0).contains(&time) => Ok(Duration::from_secs_f64(time)),
            _ => Err(expected(&format!("{least} to 86400 seconds"), written)),
        };
        let show = |time: &Duration| Value::Double(time.as_secs_f64());
        self.declare(name, default, about, read, show)
    }

    /// Declares a parameter and returns its value. `read` checks and converts an override, and
    /// `show` converts the chosen value back for `ros2 param`.
    fn declare<T>(
        &mut self,
        name: &str,
        default: T,
        description: &'static str,
        read: impl FnOnce(&SpeltValue) -> Result<T>,
        show: impl FnOnce(&T) -> Value,
    ) -> T {
        let given = self.overrides.iter().rfind(|given| given.name == name);
        let chosen = match given.map(|given| (read(&given.written), &given.location)) {
            None => default,
            Some((Ok(value), _)) => value,
            Some((Err(problem), location)) => {
                self.problems
                    .push(format!("parameter `{name}`{location}: {problem}"));
                default
            }
        };
        let value = show(&chosen);
        let parameter = Parameter { value, description };
        self.declared.insert(name.to_owned(), parameter);
        chosen
    }
}

fn read_number(written: &SpeltValue) -> Result<f64> {
    match written.value {
        Value::Integer(number) => Ok(number as f64),
        Value::Double(number) if !number.is_nan() => Ok(number),
        _ => Err(expected("a number", written)),
    }
}

fn read_count(written: &SpeltValue) -> Result<u64> {
    match written.value {
        Value::Integer(count @ 0..) => Ok(count as u64),
        Value::Double(count @ 0.0..EXACT_DOUBLES) if count.fract() == 0.0 => Ok(count as u64),
        _ => Err(expected("a whole number from 0", written)),
    }
}

fn read_text(written: &SpeltValue) -> Result<String> {
    (written.spelling.clone()).ok_or_else(|| expected("text", written))
}

fn read_path(written: &SpeltValue) -> Result<String> {
    match (&written.value, &written.spelling) {
        // `journal: false` cannot mean a file of that name. But `y` and `n` may be file names,
        // since launch writes them without quotes.
        (Value::Bool(_), Some(word)) if word.len() > 1 => Err(expected("a path", written)),
        (_, Some(path)) => Ok(home_dir::expand(path)),
        (_, None) => Err(expected("a path", written)),
    }
}

fn show_text(text: &impl ToString) -> Value {
    Value::String(text.to_string())
}

fn expected(what: &str, written: &SpeltValue) -> Error {
    match (&written.value, &written.spelling) {
        (Value::String(text), _) => anyhow!("expected {what}, not {text:?}"),
        (_, Some(spelling)) => anyhow!("expected {what}, not {spelling}"),
        (_, None) => anyhow!("expected {what}, not this list"),
    }
}
