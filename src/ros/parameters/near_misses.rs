//! Warnings about overrides that a node ignores, though they look as if they were meant for it.

use super::sections::Section;
use super::{Given, Table};

/// Names of this length may have two typos. Two edits could turn a shorter name into another word.
const LENGTH_FOR_TWO_SLIPS: usize = 10;

/// Warns if an unknown name in a shared section resembles one of the node's parameters.
pub(super) fn of_name(given: &Given, declared: &Table) -> Option<String> {
    let Given { name, place, .. } = given;
    let meant = declared.keys().find(|known| is_slip(name, known))?;
    Some(format!(
        "passing over the unknown parameter `{name}`{place}; is it meant to be `{meant}`?"
    ))
}

/// Warns of a parameter of another of our nodes, in a section that is for this node alone.
pub(super) fn of_node(given: &Given) -> String {
    let Given { name, place, .. } = given;
    format!("passing over `{name}`{place}, which belongs in the section of another node")
}

/// Warns if a parameter of the node `full_name` is in a section that misspells the node's name.
pub(super) fn of_section(given: &Given, declared: &Table, full_name: &str) -> Option<String> {
    let section = Section(&given.section);
    let (namespace, meant) = full_name.rsplit_once('/')?;
    let named = section.node()?;
    // Names that differ in no letter are not typos: `explorer2` is a second explorer.
    let letters = |name: &str| name.replace(|letter: char| !letter.is_alphabetic(), "");
    let is_near = declared.contains_key(&given.name)
        && letters(named) != letters(meant)
        && is_slip(named, meant)
        && section.applies_to(&format!("{namespace}/{named}"));
    let Given { name, place, .. } = given;
    is_near.then(|| {
        format!("passing over `{name}`{place}, which is for `{named}`; this node is `{meant}`")
    })
}

fn is_slip(written: &str, meant: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace(['_', '-'], "");
    let most_slips = 1 + usize::from(meant.len() >= LENGTH_FOR_TWO_SLIPS);
    strsim::osa_distance(&plain(written), &plain(meant)) <= most_slips
}
