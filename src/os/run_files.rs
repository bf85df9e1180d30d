//! Checks that no file of a run is written over another.

use std::path::{Path, PathBuf};

use super::paths::are_one_file;

/// The files that a run reads and writes. Each has a role, such as "the journal", which names it in
/// the error message.
#[derive(Debug, Default)]
pub(crate) struct RunFiles(Vec<RunFile>);

#[derive(Clone, Debug)]
struct RunFile {
    role: &'static str,
    path: PathBuf,
    is_written: bool,
}

/// A file that the run writes is also another of its files.
#[derive(Debug, thiserror::Error)]
#[error(
    "{} {} would overwrite {} {}; give each a file of its own",
    written.role, written.path.display(), other.role, other.path.display()
)]
pub(crate) struct SharedFile {
    written: RunFile,
    other: RunFile,
}

impl RunFiles {
    pub(crate) fn reads<P: AsRef<Path>>(
        self,
        role: &'static str,
        paths: impl IntoIterator<Item = P>,
    ) -> Self {
        self.with(role, paths, false)
    }

    pub(crate) fn writes<P: AsRef<Path>>(
        self,
        role: &'static str,
        paths: impl IntoIterator<Item = P>,
    ) -> Self {
        self.with(role, paths, true)
    }

    /// Adds the files that are `written`, and those that are `read` before any of them is. A file may be both.
    pub(crate) fn updates(
        self,
        role: &'static str,
        written: &[PathBuf],
        read: (&'static str, &[PathBuf]),
    ) -> Self {
        let only_read = read
            .1
            .iter()
            .filter(|path| !written.iter().any(|other| are_one_file(path, other)));
        self.writes(role, written).reads(read.0, only_read)
    }

    pub(crate) fn check(&self) -> Result<(), SharedFile> {
        let files = self.0.iter().enumerate();
        for (index, written) in files.filter(|(_, file)| file.is_written) {
            let (earlier, later) = (self.0[..index].iter(), self.0[index + 1..].iter());
            let mut others = earlier.chain(later.filter(|file| !file.is_written));
            if let Some(other) = others.find(|other| written.would_overwrite(other)) {
                let (written, other) = (written.clone(), other.clone());
                return Err(SharedFile { written, other });
            }
        }
        Ok(())
    }

    fn with<P: AsRef<Path>>(
        mut self,
        role: &'static str,
        paths: impl IntoIterator<Item = P>,
        is_written: bool,
    ) -> Self {
        self.0.extend(paths.into_iter().map(|path| RunFile {
            role,
            path: path.as_ref().to_owned(),
            is_written,
        }));
        self
    }
}

impl RunFile {
    /// Whether both paths lead to one file. An output that is named twice in the same format does
    /// not count, since writing it twice loses nothing.
    fn would_overwrite(&self, other: &Self) -> bool {
        let is_repeat = self.role == other.role && self.path.extension() == other.path.extension();
        !is_repeat && are_one_file(&self.path, &other.path)
    }
}
