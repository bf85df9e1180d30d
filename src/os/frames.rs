//! A file that only grows and survives a crash: a header, then checksummed frames.
//!
//! The header is the format's magic and the version. A frame is the payload's length, a CRC-32 of
//! that length, a CRC-32 of the payload, and the payload. Numbers are 32-bit little-endian. Each
//! frame is synced before the next is written, so only the last can be torn.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

const FRAME_HEAD: usize = 12;

/// One kind of such a file.
#[derive(Debug)]
pub(crate) struct Format {
    pub(crate) magic: &'static [u8],
    /// The version of new files. An older one keeps its own when it is continued.
    pub(crate) version: u32,
    /// What messages call the file, and the program that writes it.
    pub(crate) name: &'static str,
    pub(crate) writer: &'static str,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum FrameError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not a regular file")]
    NotAFile,
    #[error("another {} holds it", .0.writer)]
    Locked(&'static Format),
    #[error("the file is not a {}, or its header is damaged", .0.name)]
    Foreign(&'static Format),
    #[error("it has format version {found}, and this release reads versions 1 to {newest}")]
    UnknownVersion { found: u32, newest: u32 },
    #[error("it is damaged at byte {offset}: {what}")]
    Damaged { offset: u64, what: &'static str },
}

impl Format {
    fn header(&self, version: u32) -> Vec<u8> {
        [self.magic, &version.to_le_bytes()].concat()
    }

    /// Whether the file at `path` begins as one of any version does.
    pub(crate) fn is_that_of(&self, path: &Path) -> bool {
        let mut start = vec![0; self.magic.len()];
        open_to_read(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
            && start == self.magic
    }
}

/// The payload's length and checksum, if `head` is intact.
fn parse_head(head: &[u8]) -> Option<(usize, u32)> {
    let word = |index: usize| {
        Some(u32::from_le_bytes(
            head.get(4 * index..4 * index + 4)?.try_into().ok()?,
        ))
    };
    let length = word(0)?;
    (crc32fast::hash(&length.to_le_bytes()) == word(1)?).then_some((length as usize, word(2)?))
}

/// Opens a file to read it. That needs no lock, so the file of a live run can be read.
pub(crate) fn open_to_read(path: &Path) -> Result<File, FrameError> {
    refuse_special(path)?;
    Ok(File::open(path)?)
}

/// A file that no other process can write to.
#[derive(Debug)]
pub(crate) struct LockedFile(pub(crate) File);

impl Drop for LockedFile {
    /// Closing the file is not enough. If another thread is starting a process just then, the child
    /// holds the file, and with it the lock, until its program is loaded.
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

/// Opens or creates a file and locks it. The lock ends with the process, however that ends.
pub(crate) fn open_to_write(
    path: &Path,
    format: &'static Format,
) -> Result<LockedFile, FrameError> {
    refuse_special(path)?;
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(LockedFile(file)),
        Err(TryLockError::WouldBlock) => Err(FrameError::Locked(format)),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

/// Opening a pipe would block, and a device cannot be synced.
fn refuse_special(path: &Path) -> Result<(), FrameError> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(FrameError::NotAFile),
        _ => Ok(()),
    }
}

/// Reads the frames in order, and tells a torn last frame from damage before the end.
pub(crate) struct Reader<'a> {
    input: BufReader<&'a File>,
    version: u32,
    file_length: u64,
    frame_start: u64,
    /// Where the intact part of the file ends, as far as it has been read.
    intact: u64,
    payload: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(file: &'a File, format: &'static Format) -> Result<Self, FrameError> {
        let file_length = file.metadata()?.len();
        let mut input = BufReader::with_capacity(1 << 16, file);
        let mut header = Vec::new();
        input
            .by_ref()
            .take(format.header(0).len() as u64)
            .read_to_end(&mut header)?;
        let mut reader = Self {
            input,
            version: format.version,
            file_length,
            frame_start: 0,
            intact: 0,
            payload: Vec::new(),
        };
        // A crash while the file is created leaves the start of a header, perhaps followed by
        // zeros.
        let is_torn = |version| {
            let pairs = header.iter().zip(format.header(version));
            let mut rest = pairs.skip_while(|(found, expected)| *found == expected);
            rest.all(|(&found, _)| found == 0)
        };
        if let Some(version) =
            (1..=format.version).find(|&version| header == format.header(version))
        {
            (reader.version, reader.intact) = (version, header.len() as u64);
        } else if (1..=format.version).any(is_torn) && file_length == header.len() as u64 {
            reader.file_length = 0;
        } else {
            let version = header
                .strip_prefix(format.magic)
                .and_then(|rest| rest.try_into().ok());
            let newest = format.version;
            return Err(match version.map(u32::from_le_bytes) {
                Some(found) => FrameError::UnknownVersion { found, newest },
                None => FrameError::Foreign(format),
            });
        }
        Ok(reader)
    }

    pub(crate) fn version(&self) -> u32 {
        self.version
    }

    pub(crate) fn intact_length(&self) -> u64 {
        self.intact
    }

    /// The error for a fault in the frame that was read last.
    pub(crate) fn damage(&self, what: &'static str) -> FrameError {
        FrameError::Damaged {
            offset: self.frame_start,
            what,
        }
    }

    /// The next payload, or `None` at the end of the file or at a torn last frame.
    pub(crate) fn next(&mut self) -> Result<Option<&[u8]>, FrameError> {
        self.frame_start = self.intact;
        let Some(room) = (self.file_length - self.intact).checked_sub(FRAME_HEAD as u64) else {
            return Ok(None);
        };
        let mut head = [0; FRAME_HEAD];
        self.input.read_exact(&mut head)?;
        let Some((length, checksum)) = parse_head(&head) else {
            return match self.has_later_frame()? {
                true => Err(self.damage("a record's length fails its checksum")),
                false => Ok(None),
            };
        };
        if length as u64 > room {
            return Ok(None);
        }
        self.payload.resize(length, 0);
        self.input.read_exact(&mut self.payload)?;
        if crc32fast::hash(&self.payload) != checksum {
            return match (length as u64) < room {
                true => Err(self.damage("a record fails its checksum")),
                false => Ok(None),
            };
        }
        self.intact += (FRAME_HEAD + length) as u64;
        Ok(Some(&self.payload))
    }

    /// Whether another frame begins after a broken head. If so, the break is damage, and not a torn
    /// last frame.
    fn has_later_frame(&mut self) -> io::Result<bool> {
        let mut window = [0; FRAME_HEAD];
        for byte in self.input.by_ref().bytes() {
            window.rotate_left(1);
            window[FRAME_HEAD - 1] = byte?;
            // Erased flash memory reads as all ones, which passes the checksum of a head. The test
            // of the length rules that out.
            if parse_head(&window).is_some_and(|(length, _)| length as u64 <= self.file_length) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Appends frames, and with `is_synced` syncs each to disk.
#[derive(Debug)]
pub(crate) struct Writer {
    file: LockedFile,
    is_synced: bool,
    frame: Vec<u8>,
}

impl Writer {
    pub(crate) fn new(file: LockedFile, is_synced: bool) -> Self {
        Self {
            file,
            is_synced,
            frame: Vec::new(),
        }
    }

    /// Drops a torn frame, so that the next follows the first `intact` bytes of the file at `path`.
    pub(crate) fn continue_after(
        &mut self,
        intact: u64,
        path: &Path,
        format: &Format,
    ) -> io::Result<()> {
        if self.file.0.metadata()?.len() != intact {
            self.file.0.set_len(intact)?;
        }
        self.file.0.seek(SeekFrom::Start(intact))?;
        if intact == 0 {
            self.file.0.write_all(&format.header(format.version))?;
        }
        // A killed process may have written its last frame without syncing it.
        self.sync()?;
        if self.is_synced
            && cfg!(unix)
            && let Some(folder) = path.canonicalize()?.parent()
        {
            File::open(folder)?.sync_all()?;
        }
        Ok(())
    }

    pub(crate) fn append(&mut self, payload: &[u8]) -> io::Result<()> {
        let length = u32::try_from(payload.len())
            .map_err(io::Error::other)?
            .to_le_bytes();
        let checksums = [crc32fast::hash(&length), crc32fast::hash(payload)].map(u32::to_le_bytes);
        self.frame.clear();
        for part in [&length, checksums.as_flattened(), payload] {
            self.frame.extend_from_slice(part);
        }
        self.file.0.write_all(&self.frame)?;
        self.sync()
    }

    /// The length of the file up to the end of the last frame that was appended.
    pub(crate) fn length(&mut self) -> io::Result<u64> {
        self.file.0.stream_position()
    }

    fn sync(&self) -> io::Result<()> {
        if self.is_synced {
            self.file.0.sync_data()
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lock_ends_with_its_holder_though_a_child_process_still_has_the_file() {
        const FORMAT: Format = Format {
            magic: b"test",
            version: 1,
            name: "test",
            writer: "test",
        };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.journal");
        let holder = open_to_write(&path, &FORMAT).unwrap();
        let _inherited = holder.0.try_clone().unwrap();
        assert!(matches!(
            open_to_write(&path, &FORMAT),
            Err(FrameError::Locked(_))
        ));
        drop(holder);
        open_to_write(&path, &FORMAT).unwrap();
    }
}
