//! Opens a file, undoes its compression, and tells its format by its first bytes.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use super::error::Cause;

pub(super) const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
/// Every format shows within this many bytes. A tar archive's mark comes last.
const HEAD_BYTES: u64 = 262;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Mcap,
    Sqlite,
    /// Anything else, which may be a CARMEN log.
    Text,
}

pub(super) struct Input {
    pub(super) format: Format,
    pub(super) is_compressed: bool,
    /// The content from its first byte, uncompressed.
    pub(super) content: Box<dyn Read>,
    /// How many bytes of the file itself have been read.
    pub(super) position: Rc<Cell<u64>>,
}

struct Counted(File, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.set(self.1.get() + count as u64);
        Ok(count)
    }
}

/// Returns the first bytes of `content`, and a reader that starts with them again.
fn peek(mut content: impl Read + 'static) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    content.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(content))))
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self, Cause> {
        let position = Rc::default();
        let file = Counted(File::open(path)?, Rc::clone(&position));
        let (head, raw) = peek(BufReader::with_capacity(1 << 16, file))?;
        let (is_compressed, content): (bool, Box<dyn Read>) = match head.as_slice() {
            [0x1f, 0x8b, ..] => (true, Box::new(flate2::read::MultiGzDecoder::new(raw))),
            [b'B', b'Z', b'h', ..] => (true, Box::new(bzip2::read::MultiBzDecoder::new(raw))),
            head if head.starts_with(ZSTD_MAGIC) => (true, Box::new(zstd::Decoder::new(raw)?)),
            _ => (false, raw),
        };
        let (head, content) = peek(content)
            .map_err(|error| Cause::Damaged(format!("it cannot be decompressed: {error}")))?;
        let format = match head.as_slice() {
            [] => return Err(Cause::Empty),
            head if head.starts_with(b"#ROSBAG V") => return Err(Cause::Ros1Bag),
            head if head.starts_with(b"PK\x03\x04") => return Err(Cause::Packed("zip")),
            head if head.starts_with(b"\xfd7zXZ") => return Err(Cause::Packed("xz")),
            head if head.get(257..) == Some(b"ustar") => return Err(Cause::Packed("tar")),
            head if head.starts_with(mcap::MAGIC) => Format::Mcap,
            head if head.starts_with(b"SQLite format 3\0") => Format::Sqlite,
            _ => Format::Text,
        };
        Ok(Self {
            format,
            is_compressed,
            content,
            position,
        })
    }
}

pub(super) fn size_of(path: &Path) -> u64 {
    path.metadata().map_or(0, |metadata| metadata.len())
}
