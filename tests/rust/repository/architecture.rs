//! Dependencies between the modules point one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::imports::Modules;

/// The manual's table: each top-level module, and the modules that it uses.
fn documented_layers() -> BTreeMap<&'static str, BTreeSet<&'static str>> {
    let manual = include_str!("../../../docs/architecture.md");
    let (_, table) = manual.split_once("| Module | Job | Uses |\n").unwrap();
    let rows = table.lines().skip(1).take_while(|row| !row.is_empty());
    rows.map(|row| {
        let cells: Vec<_> = row.split('|').collect();
        let used = cells[3].split('`').skip(1).step_by(2);
        (cells[1].trim_matches([' ', '`']), used.collect())
    })
    .collect()
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                sources(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The file's code without comments and spaces, up to its unit tests.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let lines = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(str::split_whitespace)
        .collect()
}

#[test]
fn the_manual_lists_every_module_with_exactly_those_that_it_uses() {
    let modules = Modules::read(&src());
    let documented = documented_layers();
    assert_eq!(modules.top_level(), documented.keys().copied().collect());

    let dependencies = modules.dependencies();
    let mut unused = documented.clone();
    for (user, used) in &dependencies {
        if let (Some(from), Some(to)) = (user.first(), used.first())
            && from != to
        {
            let is_listed = documented[from.as_str()].contains(to.as_str());
            assert!(is_listed, "{} uses {to}", user.join("::"));
            unused.get_mut(from.as_str()).unwrap().remove(to.as_str());
        }
    }
    unused.retain(|_, used| !used.is_empty());
    assert!(unused.is_empty(), "listed, but not used: {unused:?}");
}

/// Two modules with one parent are siblings, and each stands for all the modules inside it. A
/// module and its own parent may use each other.
#[test]
fn no_sibling_modules_import_each_other_in_a_circle() {
    let mut edges = BTreeSet::new();
    for (user, used) in Modules::read(&src()).dependencies() {
        if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
            edges.insert((user[..=fork].join("::"), used[..=fork].join("::")));
        }
    }
    assert!(edges.contains(&("explore::explorer".into(), "explore::exploration".into())));
    // An edge that has none before it or none after it lies on no circle.
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let count = edges.len();
        edges.retain(|(from, to)| targets.contains(from) && sources.contains(to));
        if edges.len() == count {
            break;
        }
    }
    let circles: Vec<_> = edges.iter().map(|(a, b)| format!("{a} uses {b}")).collect();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn only_ros_names_r2r() {
    let (inside, outside): (Vec<_>, Vec<_>) = sources(&src())
        .into_iter()
        .partition(|path| path.starts_with(src().join("ros")));
    assert!(inside.iter().any(|path| code(path).contains("r2r")));
    for path in outside {
        assert!(!code(&path).contains("r2r"), "{path:?}");
    }
}

#[test]
fn the_core_reads_no_clock_and_only_the_journal_touches_files() {
    let core = ["explore", "protocol", "plane", "laser", "laser_sim"];
    for path in core.iter().flat_map(|module| sources(&src().join(module))) {
        let code = code(&path);
        assert!(
            !code.contains("Instant") && !code.contains("SystemTime") && !code.contains("std::env"),
            "{path:?}"
        );
        assert!(
            path.starts_with(src().join("explore/journal")) || !code.contains("std::fs"),
            "{path:?}"
        );
    }
}
