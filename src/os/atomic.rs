//! Replaces a file all at once, or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::paths::{behind_links, folder_of};

pub(crate) type Buffer = BufWriter<File>;

/// A temporary file that `commit` renames to its destination. Dropping it uncommitted removes it.
pub(crate) struct Replacement {
    destination: PathBuf,
    buffer: Buffer,
    temporary: TempPath,
}

impl Replacement {
    pub(crate) fn begin(path: &Path) -> io::Result<Self> {
        let destination = behind_links(path)?;
        let permissions = existing_permissions(&destination)?;
        let folder = folder_of(&destination);
        if !folder.is_dir() {
            let message = format!("there is no folder {}", folder.display());
            return Err(io::Error::new(ErrorKind::NotFound, message));
        }
        // tempfile would make the file private to its owner. `create_new` gives the usual
        // permissions.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".binocular-")
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        if let Some(permissions) = permissions {
            // Some file systems, such as FAT, have no permissions to set.
            file.set_permissions(permissions).ok();
        }
        Ok(Self {
            destination,
            buffer: BufWriter::with_capacity(1 << 16, file),
            temporary,
        })
    }

    pub(crate) fn writer(&mut self) -> &mut Buffer {
        &mut self.buffer
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        self.buffer.into_inner()?.sync_all()?;
        self.temporary.persist(&self.destination)?;
        // Syncing the folder makes the rename outlast a power cut. Not every system can do it.
        if let Ok(folder) = File::open(folder_of(&self.destination)) {
            folder.sync_all().ok();
        }
        Ok(())
    }
}

/// The permissions of the file at `path`, if there is one. A rename would replace a device or a
/// read-only file without asking, so those are errors.
fn existing_permissions(path: &Path) -> io::Result<Option<Permissions>> {
    let refuse = |reason: &str| Err(io::Error::other(reason));
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return refuse("it names a folder");
    }
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => refuse("it is a folder"),
        Ok(found) if !found.is_file() => refuse("it is not a regular file"),
        Ok(found) if found.permissions().readonly() => refuse("the file is read-only"),
        Ok(found) => Ok(Some(found.permissions())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}
