//! Warnings about overrides that a node ignores, though they look as if they were meant for it.

use super::sections::Section;
use super::{Override, Table};

/// Names of this length may have two typos. Two edits could turn a shorter name into another word.
const LENGTH_FOR_TWO_TYPOS: usize = 10;

/// Warns if an unknown name in a shared section resembles one of the node's parameters.
pub(super) fn of_name(given: &Override, declared: &Table) -> Option<String> {
    let Override { name, location, .. } = given;
    let meant = declared.keys().find(|known| is_typo(name, known))?;
    Some(format!(
        "passing over the unknown parameter `{name}`{location}; is it meant to be `{meant}`?"
    ))
}

/// Warns of a parameter of another of our nodes, in a section that is for this node alone.
pub(super) fn of_node(given: &Override) -> String {
    let Override { name, location, .. } = given;
    format!("passing over `{name}`{location}, which belongs in the section of another node")
}

/// Warns if a parameter of the node `full_name` is in a section that misspells the node's name.
pub(super) fn of_section(given: &Override, declared: &Table, full_name: &str) -> Option<String> {
    let section = Section(&given.section);
    let (namespace, meant) = full_name.rsplit_once('/')?;
    let named = section.node()?;
    // Names that differ in no letter are not typos: `explorer2` is a second explorer.
    let letters = |name: &str| name.replace(|letter: char| !letter.is_alphabetic(), "");
    let is_near = declared.contains_key(&given.name)
        && letters(named) != letters(meant)
        && is_typo(named, meant)
        && section.applies_to(&format!("{namespace}/{named}"));
    let Override { name, location, .. } = given;
    is_near.then(|| {
        format!("passing over `{name}`{location}, which is for `{named}`; this node is `{meant}`")
    })
}

fn is_typo(written: &str, meant: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace(['_', '-'], "");
    let max_typos = 1 + usize::from(meant.len() >= LENGTH_FOR_TWO_TYPOS);
    strsim::osa_distance(&plain(written), &plain(meant)) <= max_typos
}
