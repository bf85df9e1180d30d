//! The worlds that are kept outside the repository.

use std::path::{Path, PathBuf};

/// Their folder. Where it is absent, this says that `table` is skipped.
pub fn worlds_for(table: &str) -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/worlds");
    if !folder.is_dir() {
        println!("SKIPPED: the table of {table} needs the worlds in ../shared/worlds");
        return None;
    }
    Some(folder)
}
