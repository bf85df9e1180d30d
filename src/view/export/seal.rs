//! A checksum within a route graph, which shows whether someone has edited the file.

use std::io::Write;
use std::path::Path;

use super::Cause;

const PREFIX: &str = "crc32:";
/// A writer puts this into the head of its file. The sum is that of the file with this in it.
pub(super) const BLANK: &str = "crc32:00000000";

/// Passes on to `out` what `body` writes, with the checksum filled in.
pub(super) fn write(
    out: &mut impl Write,
    body: impl FnOnce(&mut Vec<u8>) -> Result<(), Cause>,
) -> Result<(), Cause> {
    let mut text = Vec::new();
    body(&mut text)?;
    Ok(out.write_all(&sealed(text).expect("each writer leaves a blank"))?)
}

/// Whether the file is one of ours, and just as it was written.
pub(super) fn is_intact(path: &Path) -> bool {
    std::fs::read(path).is_ok_and(|text| sealed(text.clone()) == Some(text))
}

fn sealed(mut text: Vec<u8>) -> Option<Vec<u8>> {
    let start = (text.windows(BLANK.len())).position(|part| part.starts_with(PREFIX.as_bytes()))?;
    let place = start..start + BLANK.len();
    text[place.clone()].copy_from_slice(BLANK.as_bytes());
    let seal = format!("{PREFIX}{:08x}", crc32fast::hash(&text));
    text[place].copy_from_slice(seal.as_bytes());
    Some(text)
}
