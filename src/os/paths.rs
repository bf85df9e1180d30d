//! Where a path really leads.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Linux follows this many symbolic links before it reports a loop.
const MAX_LINKS: usize = 40;

/// The file that an ordinary write to `path` would reach, even if it does not exist yet.
pub(crate) fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

pub(super) fn folder_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}

/// Whether two paths lead to one file, or will once it exists.
pub(super) fn are_one_file(one: &Path, other: &Path) -> bool {
    let (Ok(one), Ok(other)) = (behind_links(one), behind_links(other)) else {
        return false;
    };
    one == other
        || share_inode(&one, &other)
        || one.file_name() == other.file_name() && share_inode(folder_of(&one), folder_of(&other))
}

/// Whether both paths exist and have one inode, which also sees through hard links and bind mounts.
/// The files are not opened, since opening a named pipe could block.
#[cfg(unix)]
fn share_inode(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    inode(one).is_some_and(|one| Some(one) == inode(other))
}

#[cfg(not(unix))]
fn share_inode(one: &Path, other: &Path) -> bool {
    let real = |path: &Path| path.canonicalize().ok();
    real(one).is_some_and(|one| Some(one) == real(other))
}
