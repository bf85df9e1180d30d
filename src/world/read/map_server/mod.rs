//! Occupancy maps as Nav2's map_server stores them: a YAML file and an image.

mod metadata;
mod yaml;

use std::cell::Cell;
use std::error::Error;
use std::path::Path;

use image::{DynamicImage, GenericImageView, ImageDecoder, ImageReader, Rgba};

use self::metadata::Metadata;
use super::counted;
use super::text::filled_lines;
use crate::world::floor::floor;
use crate::world::limits::{MAX_FILE_BYTES, MAX_PIXELS};
use crate::world::{World, WorldError};

pub(super) fn recognises(text: &str) -> bool {
    let has = |key| {
        filled_lines(text)
            .take(100)
            .any(|(_, line)| line.starts_with(key))
    };
    has("image:") && has("resolution:")
}

pub(super) fn read(
    text: &str,
    path: &Path,
    cell_size: f64,
    warnings: &mut Vec<String>,
) -> Result<World, WorldError> {
    let metadata = Metadata::parse(text)?;
    let image_path = path.parent().unwrap_or(path).join(&metadata.image);
    let image = open(&image_path).map_err(|error| {
        let cause = format!("cannot read the image {}: {error}", image_path.display());
        WorldError::at(metadata.image_line, cause)
    })?;

    // A tie such as 0.35 / 0.1 must not be decided by the error of the division.
    let ratio = (cell_size / metadata.resolution * 1e9).round() / 1e9;
    let pixels = (ratio.round_ties_even() as u32).max(1);
    let (columns, rows) = (image.width() / pixels, image.height() / pixels);
    let disputed = Cell::new(0);
    let is_free = |column: u32, row: u32| {
        let all_free = |gray: fn([u8; 3]) -> u8| {
            let mut block = (0..pixels).flat_map(|y| (0..pixels).map(move |x| (x, y)));
            block.all(|(x, y)| {
                let from_top = image.height() - 1 - (row * pixels + y);
                let Rgba([red, green, blue, alpha]) =
                    image.get_pixel(column * pixels + x, from_top);
                alpha == u8::MAX && metadata.is_free(gray([red, green, blue]))
            })
        };
        let free = all_free(luma);
        if image.color().has_color() && free != all_free(mean) {
            disputed.set(disputed.get() + 1);
        }
        free
    };
    let side = f64::from(pixels) * metadata.resolution;
    let [origin_x, origin_y, yaw] = metadata.origin;
    let (sin, cos) = yaw.sin_cos();
    let centre = |column, row| {
        let (x, y) = ((column + 0.5) * side, (row + 0.5) * side);
        [
            origin_x + cos * x - sin * y,
            origin_y + sin * x + cos * y,
            0.0,
        ]
    };
    let world = floor((columns, rows), is_free, centre).map_err(|error| {
        WorldError::at(
            metadata.image_line,
            format!("{error}, at a cell size of {cell_size} m"),
        )
    })?;
    if disputed.get() > 0 {
        warnings.push(format!(
            "colours were weighed by brightness; older map_server releases average them, which changes {}",
            counted(disputed.get(), "cell")
        ));
    }
    Ok(world)
}

fn open(path: &Path) -> Result<DynamicImage, Box<dyn Error>> {
    // Opening a pipe would wait for ever.
    let file = path.metadata()?;
    if !file.is_file() || file.len() > MAX_FILE_BYTES {
        return Err(format!("it is not a regular file of at most {MAX_FILE_BYTES} bytes").into());
    }
    let decoder = ImageReader::open(path)?
        .with_guessed_format()?
        .into_decoder()?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS || decoder.total_bytes() > MAX_FILE_BYTES {
        return Err(format!(
            "{width} x {height} is too large: the limit is {MAX_PIXELS} pixels and {MAX_FILE_BYTES} bytes unpacked"
        )
        .into());
    }
    Ok(DynamicImage::from_decoder(decoder)?)
}

/// The Rec. 601 brightness, which is how Nav2's image library turns colour into gray.
fn luma(color: [u8; 3]) -> u8 {
    let [red, green, blue] = color.map(u32::from);
    ((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8
}

fn mean(color: [u8; 3]) -> u8 {
    ((color.into_iter().map(u32::from).sum::<u32>() + 1) / 3) as u8
}
