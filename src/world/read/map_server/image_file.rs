//! Finding and opening the image that a map_server file names.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::metadata::Metadata;
use crate::world::WorldError;
use crate::world::limits::{MAX_FILE_BYTES, MAX_PIXELS};
use crate::world::read::text::{LFS_POINTER, LFS_REMEDY};

/// The path of the image for the YAML file at `path`: as named or, if that is missing, beside the
/// YAML file.
pub(super) fn locate(metadata: &Metadata, path: &Path) -> PathBuf {
    let [named, beside] = candidates(metadata, path);
    match !named.exists() && beside.is_file() {
        true => beside,
        false => named,
    }
}

/// The two paths where the image may be: as named, and under the same file name beside the YAML
/// file. Map savers write the path that they were given, which is wrong once the files have moved.
fn candidates(metadata: &Metadata, path: &Path) -> [PathBuf; 2] {
    let folder = path.parent().unwrap_or(path);
    let name = metadata.image.rsplit(['/', '\\']).next();
    [&metadata.image, name.unwrap_or_default()].map(|name| folder.join(name))
}

pub(super) fn load(
    metadata: &Metadata,
    path: &Path,
    warnings: &mut Vec<String>,
) -> Result<DynamicImage, WorldError> {
    let ([named, beside], found) = (candidates(metadata, path), locate(metadata, path));
    if found != named {
        warnings.push(format!(
            "the image {} is missing, so {} beside this file was used",
            metadata.image,
            found.display()
        ));
    }
    open(&found).map_err(|error| {
        let mut cause = format!("cannot read the image {}: {error}", found.display());
        if let Some(ImageError::Unsupported(_)) = error.downcast_ref() {
            cause += "; convert it to PNG";
        }
        if !found.exists() && beside != named {
            cause += &format!("; nor is there a {}", beside.display());
        }
        WorldError::at(metadata.image_line, cause)
    })
}

fn open(path: &Path) -> Result<DynamicImage, Box<dyn Error>> {
    // Opening a pipe would wait for ever.
    let file = path.metadata()?;
    if !file.is_file() || file.len() > MAX_FILE_BYTES {
        return Err(format!("it is not a regular file of at most {MAX_FILE_BYTES} bytes").into());
    }
    let mut start = [0; LFS_POINTER.len()];
    if File::open(path)?.read_exact(&mut start).is_ok() && start == LFS_POINTER {
        return Err(LFS_REMEDY.into());
    }
    let reader = ImageReader::open(path)?.with_guessed_format()?;
    if reader.format() == Some(ImageFormat::Jpeg) && is_cut_short(&std::fs::read(path)?) {
        return Err("the JPEG data is cut short".into());
    }
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS || decoder.total_bytes() > MAX_FILE_BYTES {
        return Err(format!(
            "{width} x {height} is too large: the limit is {MAX_PIXELS} pixels and \
             {MAX_FILE_BYTES} bytes unpacked"
        )
        .into());
    }
    Ok(DynamicImage::from_decoder(decoder)?)
}

/// Whether the JPEG lacks an end marker after its last scan. The decoder would silently fill in the
/// missing rows.
fn is_cut_short(jpeg: &[u8]) -> bool {
    let last = |marker: u8| jpeg.windows(2).rposition(|pair| pair == [0xff, marker]);
    let (scan, end) = (0xda, 0xd9);
    last(end) < last(scan)
}
