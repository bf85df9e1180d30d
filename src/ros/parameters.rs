//! Parameters that are read once, checked, and refused by name.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Result, bail};
use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue as Value};

/// Parameters by name, in the order of their declaration.
pub(super) type Table = IndexMap<String, Parameter>;

/// Above this, a double no longer holds every whole number.
const EXACT_DOUBLES: f64 = (1u64 << 53) as f64;

/// Each getter declares one parameter and returns its value. A bad value yields the default and
/// fails [`Parameters::finish`], so that a node's settings read as one plain list.
#[derive(Default)]
pub(super) struct Parameters {
    given: Table,
    declared: Table,
    problems: Vec<String>,
}

impl Parameters {
    pub(super) fn new(given: Table) -> Self {
        Self {
            given,
            ..Self::default()
        }
    }

    /// The parameters that `read` declares, with their defaults.
    pub(super) fn declared_by<T>(read: fn(&mut Self) -> T) -> Table {
        let mut parameters = Self::default();
        read(&mut parameters);
        parameters.declared
    }

    /// The parameters declared so far with their values, and the others that were given.
    pub(super) fn own_and_foreign(&self) -> [&Table; 2] {
        [&self.declared, &self.given]
    }

    /// The declared parameters with their values, unless one is bad or an unknown one was given.
    pub(super) fn finish(mut self, is_tolerated: impl Fn(&str) -> bool) -> Result<Table> {
        let known: Vec<&str> = self.declared.keys().map(String::as_str).collect();
        for name in self.given.keys().filter(|name| !is_tolerated(name)) {
            let known = known.join(", ");
            let problem = format!("unknown parameter `{name}`; this node has {known}");
            self.problems.push(problem);
        }
        if !self.problems.is_empty() {
            bail!(self.problems.join("; "));
        }
        Ok(self.declared)
    }

    pub(super) fn flag(&mut self, name: &str, default: bool, about: &'static str) -> bool {
        let read = |value: &Value| match *value {
            Value::Bool(flag) => Ok(flag),
            _ => Err(expected("true or false", value)),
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

    /// A whole number from 0, or -1, the default, for none.
    pub(super) fn optional_count(&mut self, name: &str, about: &'static str) -> Option<u64> {
        let read = |value: &Value| match value {
            Value::Integer(-1) => Ok(None),
            _ => read_count(value).map(Some),
        };
        let show = |count: &Option<u64>| Value::Integer(count.map_or(-1, |count| count as i64));
        self.declare(name, None, about, read, show)
    }

    /// Any number, infinite ones too. Its range is for the caller to check.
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

    pub(super) fn text(&mut self, name: &str, default: &str, about: &'static str) -> String {
        let read = |value: &Value| match value {
            Value::String(text) => Ok(text.clone()),
            _ => Err(expected("text", value)),
        };
        let show = |text: &String| Value::String(text.clone());
        self.declare(name, default.to_owned(), about, read, show)
    }

    /// One path. The default, empty text, is none.
    pub(super) fn path(&mut self, name: &str, about: &'static str) -> Option<PathBuf> {
        let path = self.text(name, "", about);
        (!path.is_empty()).then(|| path.into())
    }

    /// One path or a list of them. The default, empty text, is none.
    pub(super) fn paths(&mut self, name: &str, about: &'static str) -> Vec<PathBuf> {
        let read = |value: &Value| match value {
            Value::String(path) => Ok(vec![path.clone()]),
            Value::StringArray(paths) => Ok(paths.clone()),
            _ => Err(expected("a path or a list of paths", value)),
        };
        let show = |paths: &Vec<String>| match paths.as_slice() {
            [path] => Value::String(path.clone()),
            _ => Value::StringArray(paths.clone()),
        };
        let paths = self.declare(name, vec![String::new()], about, read, show);
        let paths = paths.into_iter().filter(|path| !path.is_empty());
        paths.map(PathBuf::from).collect()
    }

    /// What the command line would make of the same word, or `None` for empty text. Numbers count
    /// as words, since launch turns a vertex name `0` into one.
    pub(super) fn word<T>(&mut self, name: &str, default: &str, about: &'static str) -> Option<T>
    where
        T: FromStr<Err: Display>,
    {
        let read = |value: &Value| {
            let word = match value {
                Value::String(word) => word.clone(),
                Value::Integer(number) => number.to_string(),
                Value::Double(number) => format!("{number:?}"),
                _ => return Err(expected("text (in quotes, if need be) or a number", value)),
            };
            match word.parse::<T>() {
                Err(problem) if !word.is_empty() => Err(problem.to_string()),
                _ => Ok(word),
            }
        };
        let show = |word: &String| Value::String(word.clone());
        let word = self.declare(name, default.to_owned(), about, read, show);
        word.parse().ok().filter(|_| !word.is_empty())
    }

    fn time(&mut self, name: &str, default: Duration, about: &'static str, least: f64) -> Duration {
        let read = |value: &Value| match read_number(value)? {
            time if (least..=86_400.0).contains(&time) => Ok(Duration::from_secs_f64(time)),
            _ => Err(expected(&format!("{least} to 86400 seconds"), value)),
        };
        let show = |time: &Duration| Value::Double(time.as_secs_f64());
        self.declare(name, default, about, read, show)
    }

    fn declare<T>(
        &mut self,
        name: &str,
        default: T,
        description: &'static str,
        read: impl FnOnce(&Value) -> Result<T, String>,
        show: impl FnOnce(&T) -> Value,
    ) -> T {
        let given = self.given.shift_remove(name);
        let chosen = match given.map(|given| read(&given.value)) {
            None => default,
            Some(Ok(value)) => value,
            Some(Err(problem)) => {
                self.problems.push(format!("parameter `{name}`: {problem}"));
                default
            }
        };
        let value = show(&chosen);
        let parameter = Parameter { value, description };
        self.declared.insert(name.to_owned(), parameter);
        chosen
    }
}

fn read_number(value: &Value) -> Result<f64, String> {
    match *value {
        Value::Integer(number) => Ok(number as f64),
        Value::Double(number) if !number.is_nan() => Ok(number),
        _ => Err(expected("a number", value)),
    }
}

fn read_count(value: &Value) -> Result<u64, String> {
    match *value {
        Value::Integer(count @ 0..) => Ok(count as u64),
        Value::Double(count @ 0.0..EXACT_DOUBLES) if count.fract() == 0.0 => Ok(count as u64),
        _ => Err(expected("a whole number from 0", value)),
    }
}

fn expected(what: &str, value: &Value) -> String {
    format!("expected {what}, not {}", describe(value))
}

/// A value as one would type it.
pub(super) fn describe(value: &Value) -> String {
    match value {
        Value::Bool(flag) => flag.to_string(),
        Value::Integer(number) => number.to_string(),
        Value::Double(number) => format!("{number:?}"),
        Value::String(text) => format!("{text:?}"),
        _ => format!("this {}", value.type_name()),
    }
}
