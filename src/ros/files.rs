//! Checks that the files which a node's parameters name do not overwrite each other.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use r2r::ParameterValue as Value;

use super::home_dir;
use super::parameters::{Parameters, Table};
use crate::check::junit::Suite;
use crate::explore::is_journal;
use crate::os::RunFiles;
use crate::view::{image_beside, mask_files};
use crate::world::floor_image;

/// Declares `other_files`, by which a launch file tells a node about the files of other nodes.
pub(super) fn declare_others(parameters: &mut Parameters) {
    let about = "Files of the run's other nodes, which none of this node's may be.";
    parameters.paths("other_files", about);
}

/// Refuses parameters that would have one file written over another.
///
/// Overrides that are meant for our other nodes count too, as when a `/**` section sets `world` and
/// `output`. The nodes of a run can destroy each other's files as well as their own.
pub(super) fn check<'a>(
    parameters: &Parameters,
    parameter_files: impl Iterator<Item = &'a str>,
) -> Result<()> {
    let (own, foreign) = (parameters.own(), &parameters.foreign());
    let paths = |name| [paths_in(own, name), paths_in(foreign, name)].concat();
    let mut others = paths_in(own, "other_files");
    // A file that also arrives under its own parameter name must not clash with itself.
    let named_twice = ["world", "map_output", "output"]
        .map(|name| paths_in(foreign, name))
        .concat();
    others.retain(|other| !named_twice.contains(other));
    let worlds = [paths("world"), paths("floor")].concat();
    let their_images = others
        .iter()
        .filter_map(|other| floor_image(other).or(image_beside(other)));
    let files = RunFiles::default()
        .reads("the parameter file", parameter_files)
        .reads("`world`", paths("world"))
        .reads("`floor`", paths("floor"))
        .reads(
            "the floor's image",
            worlds.iter().filter_map(|world| floor_image(world)),
        )
        .reads("`keepout`", paths("keepout"))
        .reads(
            "the image of `keepout`",
            paths("keepout").iter().filter_map(|mask| floor_image(mask)),
        )
        .writes(
            "the mask beside `map_output`",
            paths("map_output")
                .iter()
                .flat_map(|floor| mask_files(floor)),
        )
        .writes("another node's file", &others)
        .writes("another node's image", their_images)
        .writes("`journal`", paths("journal"))
        .writes("`state_file`", paths("state_file"))
        .writes("`output`", paths("output"))
        .writes("`map_output`", paths("map_output"))
        .writes(
            "the image of `map_output`",
            paths("map_output")
                .iter()
                .filter_map(|floor| image_beside(floor)),
        )
        .updates(
            "`lanes_output`",
            &paths("lanes_output"),
            ("`stations`", &paths("stations")),
        )
        .writes("`picture`", paths("picture"))
        .writes("`junit`", paths("junit"));
    Ok(files.check()?)
}

/// The file of the parameter `junit`. It is created before the robot moves, so that a bad path
/// shows in time and no old report is left.
pub(super) struct JunitFile(PathBuf, File);

impl JunitFile {
    pub(super) fn create(path: &Path) -> Result<Self> {
        ensure!(
            !is_journal(path),
            "{}: the file holds the journal of a run",
            cannot_write(path)
        );
        let file = File::create(path).with_context(|| cannot_write(path))?;
        Ok(Self(path.to_owned(), file))
    }

    pub(super) fn write(self, suite: &Suite) -> Result<()> {
        suite.write(self.1).with_context(|| cannot_write(&self.0))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("junit: cannot write {}", path.display())
}

fn paths_in(table: &Table, name: &str) -> Vec<PathBuf> {
    let texts = match table.get(name).map(|parameter| &parameter.value) {
        Some(Value::String(text)) => std::slice::from_ref(text),
        Some(Value::StringArray(texts)) => texts,
        _ => &[],
    };
    let named = texts.iter().filter(|text| !text.is_empty());
    named.map(|text| home_dir::expand(text).into()).collect()
}
