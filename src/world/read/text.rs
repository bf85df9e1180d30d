//! Reading a file as text with `\n` line ends, whatever its encoding and line ends were.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::events::Event;

use super::annotated::SAVED_FORMAT;
use crate::world::WorldError;
use crate::world::limits::{MAX_FILE_BYTES, MAX_IDLE_LINES};

/// How much of a file decides whether it is text, and in which encoding.
const HEAD_BYTES: usize = 4096;
/// The blank or comment lines that each line of data allows beyond `MAX_IDLE_LINES`.
const IDLE_LINES_PER_FILLED: u64 = 4;

const COMPRESSED: &str = "the file is compressed or an archive: unpack it first";
const IMAGE: &str = "this is an image: name the map_server YAML file that describes it";
pub(super) const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";
pub(super) const LFS_REMEDY: &str =
    "this is a Git LFS pointer, not the file itself: run `git lfs pull` in its repository";
/// The first bytes of files that cannot be read as a world, each with the message that refuses it.
const SIGNATURES: [(&[u8], &str); 15] = [
    (LFS_POINTER, LFS_REMEDY),
    (b"\x1f\x8b", COMPRESSED),
    (b"BZh91AY", COMPRESSED),
    (b"\xfd7zXZ", COMPRESSED),
    (b"\x28\xb5\x2f\xfd", COMPRESSED),
    (
        b"PK\x03\x04",
        "this is a zip archive or a spreadsheet: unpack it, or save it as CSV",
    ),
    (b"\x89PNG", IMAGE),
    (b"\xff\xd8\xff", IMAGE),
    (b"II*\0", IMAGE),
    (b"MM\0*", IMAGE),
    (b"GIF89a", IMAGE),
    (b"P5\n", IMAGE),
    (b"P2\n", IMAGE),
    (b"\xff\xfe\0\0", "the text is UTF-32: save it as UTF-8"),
    (b"\0\0\xfe\xff", "the text is UTF-32: save it as UTF-8"),
];

/// The text of the file at `path`. It is never blank, and has no NUL and no leading byte-order
/// mark.
pub(super) fn read(path: &Path, warnings: &mut Vec<String>) -> Result<String, WorldError> {
    let mut text = decode(bytes(path)?, warnings)?;
    refuse_padding(&text)?;
    if text.contains('\r') {
        // Text mode on Windows can turn a CRLF that is already there into CR CR LF.
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if text.trim().is_empty() {
        return Err(WorldError::at(1, "the file is empty"));
    }
    if let Some(offset) = text.find('\0') {
        let line = line_at(text.as_bytes(), offset);
        return Err(WorldError::at(
            line,
            "found a NUL byte, so this is not a text file",
        ));
    }
    Ok(text)
}

/// The number, from 1, of the line that holds the byte at `offset`.
pub(super) fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text
        .iter()
        .take(offset)
        .filter(|&&byte| byte == b'\n')
        .count()
}

/// The lines that are not blank, trimmed, each with its number.
pub(super) fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty())
}

/// The filled lines that are not comments.
pub(super) fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    filled_lines(text).filter(|(_, line)| !is_comment(line))
}

pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%']) || line.starts_with("//")
}

/// Refuses a file that is nearly all blank lines or comments. The readers scan the lines many
/// times, so such a file would take long to yield nothing.
fn refuse_padding(text: &str) -> Result<(), WorldError> {
    let (mut idle, mut filled) = (0, 0);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    for (number, line) in (1..).zip(text.split(line_end).map(str::trim_start)) {
        match line.is_empty() || is_comment(line) {
            true => idle += 1,
            false => filled += 1,
        }
        if idle > MAX_IDLE_LINES + IDLE_LINES_PER_FILLED * filled {
            let cause = format!(
                "the file is nearly all blank lines or comments: the limit is {MAX_IDLE_LINES}, \
                 and {IDLE_LINES_PER_FILLED} more for each other line"
            );
            return Err(WorldError::at(number, cause));
        }
    }
    Ok(())
}

/// The bytes of the file. One that is too large or plainly not text is refused before it is read
/// whole.
fn bytes(path: &Path) -> Result<Vec<u8>, WorldError> {
    let unreadable = |error| WorldError::new(format!("cannot read the file: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    (&file)
        .take(HEAD_BYTES as u64)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    // A saved map must open again however large it is, and GraphML takes over 500 bytes for each
    // cell of a floor.
    let limit = match String::from_utf8_lossy(&bytes).contains(SAVED_FORMAT) {
        true => length.max(MAX_FILE_BYTES),
        false => MAX_FILE_BYTES,
    };
    let check_length = |length: u64| {
        let cause = || format!("the file is too large: the limit is {MAX_FILE_BYTES} bytes");
        (length <= limit)
            .then_some(())
            .ok_or_else(|| WorldError::new(cause()))
    };
    check_length(length)?;
    if let Some((_, cause)) = SIGNATURES
        .iter()
        .find(|(start, _)| bytes.starts_with(start))
    {
        return Err(WorldError::at(1, cause));
    }
    if let Some(offset) = bytes.windows(4).position(|window| window == [0; 4]) {
        let line = line_at(&bytes, offset);
        return Err(WorldError::at(
            line,
            "found NUL bytes, so this is not a text file",
        ));
    }
    // A pipe has no length to check beforehand, so the read itself is bounded and checked.
    (&file)
        .take(limit)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    check_length(bytes.len() as u64)?;
    Ok(bytes)
}

fn decode(bytes: Vec<u8>, warnings: &mut Vec<String>) -> Result<String, WorldError> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let known = marked
        .or_else(|| unmarked_utf16(head))
        .or_else(|| declared_in_xml(head));
    if let Some(encoding) = known {
        let (text, _, damaged) = encoding.decode(&bytes);
        if damaged {
            let line = line_at(text.as_bytes(), text.find('\u{fffd}').unwrap_or(0));
            let cause = format!("the text is not valid {}", encoding.name());
            return Err(WorldError::at(line, cause));
        }
        return Ok(text.into_owned());
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| {
        let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
        warnings.push(format!(
            "line {line} is not UTF-8, so such text was read as Windows-1252; \
             save the file as UTF-8 if names look wrong"
        ));
        // Every byte has its own character in Windows-1252, so distinct names stay distinct. Valid
        // UTF-8 is kept as it is, so a name still matches itself in a file that mixes the
        // encodings.
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        text
    }))
}

/// Recognises UTF-16 without a byte-order mark. Every ASCII character then has a zero byte, and
/// always on the same side.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side| head.chunks_exact(2).filter(|pair| pair[side] == 0).count();
    [(UTF_16BE, 0), (UTF_16LE, 1)]
        .into_iter()
        .find(|&(_, side)| zeros(side) > head.len() / 8 + 1 && zeros(side) > 4 * zeros(1 - side))
        .map(|(encoding, _)| encoding)
}

/// The encoding that an XML declaration names, unless that is UTF-8 or UTF-16. A declaration that
/// can be read as ASCII is not in UTF-16, whatever it claims.
fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_str(head.trim_start()).read_event()
    else {
        return None;
    };
    let encoding = Encoding::for_label(declaration.encoding()?.ok()?.as_bytes())?;
    (encoding.output_encoding() != UTF_8).then_some(encoding)
}
