//! Dependencies between the modules point one way.

use std::fs;
use std::path::{Path, PathBuf};

/// Each module of `src`, and the modules that it may use.
const LAYERS: [(&str, &[&str]); 12] = [
    ("os", &[]),
    ("graph", &[]),
    ("plane", &[]),
    ("protocol", &[]),
    ("explore", &["protocol"]),
    ("laser", &["plane", "protocol", "explore"]),
    ("laser_sim", &["plane", "protocol", "explore", "laser"]),
    ("world", &["graph", "plane", "protocol", "explore"]),
    (
        "view",
        &["os", "graph", "plane", "protocol", "explore", "laser"],
    ),
    ("check", &["protocol"]),
    (
        "cli",
        &[
            "os",
            "protocol",
            "explore",
            "laser",
            "laser_sim",
            "world",
            "view",
        ],
    ),
    (
        "ros",
        &[
            "os",
            "plane",
            "protocol",
            "explore",
            "laser",
            "laser_sim",
            "world",
            "view",
            "check",
        ],
    ),
];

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

/// Whether the file is compiled into the product, and not only into its unit tests.
fn is_shipped(path: &Path) -> bool {
    let parts = path.strip_prefix(src()).unwrap().iter();
    !parts
        .map(|part| Path::new(part).file_stem().unwrap())
        .any(|part| part == "tests" || part == "fixtures")
}

#[test]
fn each_module_uses_only_those_below_it() {
    for (module, allowed) in LAYERS {
        for path in sources(&src().join(module))
            .iter()
            .filter(|path| is_shipped(path))
        {
            let code = code(path);
            let depth = path.strip_prefix(src()).unwrap().iter().count()
                - usize::from(path.ends_with("mod.rs"));
            assert!(
                !code.contains("crate::{"),
                "{path:?} hides its imports in braces"
            );
            assert!(
                !code.contains(&"super::".repeat(depth)),
                "{path:?} climbs to the root"
            );
            for (other, _) in LAYERS {
                let is_allowed = other == module || allowed.contains(&other);
                let code = code.replace(';', "::");
                assert!(
                    is_allowed || !code.contains(&format!("crate::{other}::")),
                    "{path:?} uses {other}"
                );
            }
        }
    }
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
