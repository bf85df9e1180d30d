//! The files of a bag, in the order in which they were recorded.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::recording::error::{Cause, RecordingError};

pub(in crate::recording) const METADATA: &str = "metadata.yaml";
/// The list of splits lies well within this many bytes of the metadata.
const MAX_METADATA_BYTES: u64 = 16 << 20;
const COMPRESSED: &str = ".zstd";

/// Replaces each folder among `paths`, and each folder's metadata, by the bag's files.
pub(in crate::recording) fn files_of(
    paths: &[PathBuf],
    warnings: &mut Vec<String>,
) -> Result<Vec<PathBuf>, RecordingError> {
    let mut files = Vec::new();
    for path in paths {
        let folder = match path.ends_with(METADATA) && path.is_file() {
            true => path.with_file_name("."),
            false => path.clone(),
        };
        match folder.is_dir() {
            true => files.extend(list(&folder, warnings).map_err(|cause| cause.in_file(path))?),
            false => files.push(folder),
        }
    }
    files.sort_by_cached_key(|path| split_order(path));
    files.dedup();
    Ok(files)
}

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.trim_end_matches(COMPRESSED).to_owned()
}

fn is_split(name: &str) -> bool {
    // macOS leaves a hidden file beside each one that it copies.
    !name.starts_with('.') && (name.ends_with(".mcap") || name.ends_with(".db3"))
}

/// Splits are named `NAME_0.mcap`, `NAME_1.mcap` and so on, with no leading zeros.
fn split_order(path: &Path) -> (PathBuf, Option<u64>) {
    let name = name_of(path);
    let numbered = name.rsplit_once('.').and_then(|(stem, _)| {
        let (bag, number) = stem.rsplit_once('_')?;
        Some((path.with_file_name(bag), Some(number.parse().ok()?)))
    });
    numbered.unwrap_or_else(|| (path.to_owned(), None))
}

/// The folder's own listing counts, since a recorder that crashes writes no metadata.
fn list(folder: &Path, warnings: &mut Vec<String>) -> Result<Vec<PathBuf>, Cause> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut files = entries.collect::<Result<Vec<PathBuf>, Cause>>()?;
    files.retain(|path| is_split(&name_of(path)));
    // Playing a compressed bag leaves each file twice. The plain one sorts first.
    files.sort();
    files.dedup_by_key(|path| name_of(path));
    if files.is_empty() {
        return Err(Cause::NoBagFiles);
    }
    let mut metadata = String::new();
    let read = File::open(folder.join(METADATA))
        .and_then(|file| file.take(MAX_METADATA_BYTES).read_to_string(&mut metadata));
    let folder = folder.display();
    if read.is_err() {
        warnings.push(format!(
            "{folder}: there is no readable {METADATA}, so the recording may have been cut off"
        ));
    }
    let items = metadata
        .lines()
        .filter_map(|line| line.trim().strip_prefix("- "));
    let listed = items.map(|item| name_of(Path::new(item.trim_matches(['"', '\'']))));
    let mut missing = listed.filter(|name| {
        is_split(name) && !name.contains(": ") && files.iter().all(|path| name_of(path) != *name)
    });
    if let Some(name) = missing.next() {
        let count = 1 + missing.count();
        warnings.push(format!(
            "{folder}: {count} of the files that {METADATA} lists are missing, such as {name}"
        ));
    }
    Ok(files)
}
