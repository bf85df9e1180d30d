//! Parameter overrides: the values from `-p` and from parameter files.
//!
//! We read them ourselves, since r2r skips most kinds of section, and chooses between two values
//! for one parameter by their types instead of their order.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::sections::Section;
use super::yaml::{self, SpeltValue};
use crate::ros::arguments::{Arguments, ParameterSource};

/// launch_ros writes the parameters that a launch file gives one node into files named like this.
const LAUNCH_FILE_PREFIX: &str = "launch_params_";

/// One value for one parameter. It may be meant for another node.
pub(in crate::ros) struct Override {
    /// The pattern of the nodes that the override is for, such as `/**`.
    pub(super) section: String,
    pub(super) name: String,
    pub(super) written: SpeltValue,
    /// Whether the override also reaches nodes of other kinds, so that an unknown name is no error.
    pub(super) is_shared: bool,
    pub(super) is_in_file: bool,
    /// Where the user wrote the override, as ` (in FILE, line N)` for messages. Empty unless that
    /// was in a file of the user's own.
    pub(super) location: String,
}

impl Override {
    /// All overrides, in the order of the command line.
    pub(in crate::ros) fn read_all(arguments: &Arguments) -> Result<Vec<Self>> {
        // Under launch, `-p` comes from a `set_parameter`, which reaches every node.
        let is_launched = arguments.parameter_files().any(is_from_launch);
        let mut all = Vec::new();
        for source in &arguments.parameter_sources {
            match source {
                ParameterSource::File(file) => all.extend(Self::read_file(file)?),
                ParameterSource::Assignment(rule) => all.push(Self {
                    section: rule.node.clone().unwrap_or_else(|| "/**".to_owned()),
                    name: rule.name.clone(),
                    written: yaml::read_value(&rule.value)
                        .with_context(|| format!("parameter `{}`", rule.name))?,
                    is_shared: is_launched && rule.node.is_none(),
                    is_in_file: false,
                    location: String::new(),
                }),
            }
        }
        Ok(all)
    }

    fn read_file(file: &str) -> Result<Vec<Self>> {
        let entries = fs::read(file)
            .map_err(anyhow::Error::from)
            .and_then(|bytes| yaml::read_file(&bytes))
            .with_context(|| format!("cannot read the parameter file {file}"))?;
        let given = |entry: yaml::Entry| Self {
            is_shared: Section(&entry.section).node().is_none(),
            is_in_file: true,
            location: match is_from_launch(file) {
                true => String::new(),
                false => format!(" (in {file}, line {})", entry.line),
            },
            section: entry.section,
            name: entry.name,
            written: entry.written,
        };
        Ok(entries.into_iter().map(given).collect())
    }
}

fn is_from_launch(file: &str) -> bool {
    let name = Path::new(file).file_name().and_then(|name| name.to_str());
    name.is_some_and(|name| name.starts_with(LAUNCH_FILE_PREFIX))
}
