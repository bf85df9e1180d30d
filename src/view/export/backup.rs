//! Keeping the file that a new map is about to replace.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{format, map_server, seal};
use crate::os::{Replacement, behind_links};

/// An unfinished map says that it is unfinished within this many bytes, in every format.
const HEAD_BYTES: u64 = 1 << 14;
/// For each format, the text that introduces the map's state, and the text that follows it in an
/// unfinished map. Only the earliest match in a file counts, since a label may contain the same
/// text.
const STATE_MARKERS: [(&str, &str); 6] = [
    (r#""complete":"#, "false"),
    (r#"<data key="complete">"#, "false"),
    ("<title>", "UNFINISHED MAP"),
    ("graph [label=", "\"UNFINISHED MAP"),
    (r#""layoutDescription": ""#, "UNFINISHED MAP"),
    (map_server::UNFINISHED_COMMENT, ""),
];

/// Why an earlier file may be worth keeping.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    /// The new map is unfinished. Any file is kept but an unfinished map of ours.
    Unfinished,
    /// It is a route graph. Any is kept but one of ours that nobody has changed.
    Edited,
    /// The new lanes lack a station, whose name the earlier ones may hold.
    LostStation,
}

impl Reason {
    pub(super) fn holds_for(self, path: &Path) -> bool {
        path.metadata().is_ok_and(|file| file.len() > 0)
            && match self {
                Self::Unfinished => !is_unfinished_map(path),
                Self::Edited => !seal::is_intact(path),
                Self::LostStation => true,
            }
    }
}

/// Backs up the file at `path`, and returns the backup's name.
pub(super) fn keep(path: &Path) -> io::Result<PathBuf> {
    let is_free = |name: &Path| name.symlink_metadata().is_err();
    let mut names = (1_u64..).map(|number| backup_name(path, number));
    let backup = names
        .find(|name| is_free(name) && map_server::image_beside(name).is_none_or(|it| is_free(&it)))
        .expect("a folder holds finitely many names");
    let images = map_server::image_beside(path).zip(map_server::image_beside(&backup));
    let kept = match images.filter(|(image, _)| image.is_file()) {
        Some((image, kept_image)) => duplicate(&image, &kept_image)
            .and_then(|()| copy_floor(path, &backup, [&image, &kept_image])),
        None => duplicate(path, &backup),
    };
    kept.map_err(|error| {
        let reason = format!(
            "cannot keep the earlier file as {}: {error}",
            backup.display()
        );
        io::Error::new(error.kind(), reason)
    })?;
    Ok(backup)
}

fn is_unfinished_map(path: &Path) -> bool {
    let mut head = Vec::new();
    if (File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head))).is_err() {
        return false;
    }
    let head = String::from_utf8_lossy(&head);
    let matches = STATE_MARKERS.iter().filter_map(|(start, unfinished)| {
        let (before, after) = head.split_once(start)?;
        Some((before.len(), after.starts_with(unfinished)))
    });
    matches
        .min()
        .is_some_and(|(_, is_unfinished)| is_unfinished)
}

/// `map.backup.json`, `map.backup-2.json` and so on. The extensions stay last, so that a backup
/// opens in the same format.
fn backup_name(path: &Path, number: u64) -> PathBuf {
    let (mut stem, mut extensions) = (path, Vec::new());
    for _ in 0..format::extension_count(path) {
        extensions.insert(0, stem.extension());
        stem = Path::new(stem.file_stem().unwrap_or_default());
    }
    let mut name = stem.as_os_str().to_owned();
    match number {
        1 => name.push(".backup"),
        _ => name.push(format!(".backup-{number}")),
    }
    for extension in extensions.into_iter().flatten() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// Makes `backup` a hard link, which takes no room, or a copy where the file system has no links.
fn duplicate(path: &Path, backup: &Path) -> io::Result<()> {
    fs::hard_link(behind_links(path)?, backup).or_else(|_| {
        let mut copy = Replacement::begin(backup)?;
        io::copy(&mut File::open(path)?, copy.writer())?;
        copy.commit()
    })
}

/// Copies a floor's YAML file so that it names the backup of its image.
fn copy_floor(path: &Path, backup: &Path, images: [&Path; 2]) -> io::Result<()> {
    let [old, new] = images.map(|image| image.file_name().unwrap_or_default().to_string_lossy());
    let Ok(text) = fs::read_to_string(path) else {
        return duplicate(path, backup);
    };
    let mut copy = Replacement::begin(backup)?;
    let renamed = [' ', '"', '\'', '/'].iter().fold(text, |text, before| {
        text.replace(&format!("{before}{old}"), &format!("{before}{new}"))
    });
    copy.writer().write_all(renamed.as_bytes())?;
    copy.commit()
}
