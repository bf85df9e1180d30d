//! Occupancy maps as Nav2's map_server stores them: a YAML file and an image.

mod metadata;
mod yaml;

use std::error::Error;
use std::path::{Path, PathBuf};

use image::{DynamicImage, GenericImageView, ImageDecoder, ImageReader, Rgba};

use self::metadata::Metadata;
use super::counted;
use super::text::filled_lines;
use crate::plane::{Grid, Occupancy, Pose};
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
    let (metadata, image) = load(text, path)?;
    // A tie such as 0.35 / 0.1 must not be decided by the error of the division.
    let ratio = (cell_size / metadata.resolution * 1e9).round() / 1e9;
    let pixels = (ratio.round_ties_even() as u32).max(1);
    let grid = cells(&metadata, &image, pixels, warnings);
    let index = |column: usize, row: usize| row * grid.width() + column;
    let is_free = |column: u32, row: u32| grid[index(column as _, row as _)] == Occupancy::Free;
    let centre = |column: f64, row: f64| {
        let centre = grid.centre(index(column as _, row as _));
        [centre.x, centre.y, 0.0]
    };
    let size = (grid.width() as u32, grid.height() as u32);
    floor(size, is_free, centre).map_err(|error| {
        WorldError::at(
            metadata.image_line,
            format!("{error}, at a cell size of {cell_size} m"),
        )
    })
}

/// The floor with a cell for each pixel.
pub(super) fn read_grid(
    text: &str,
    path: &Path,
    warnings: &mut Vec<String>,
) -> Result<Grid<Occupancy>, WorldError> {
    let (metadata, image) = load(text, path)?;
    Ok(cells(&metadata, &image, 1, warnings))
}

/// The file that holds the pixels, if `text` names one.
pub(super) fn image_file(text: &str, path: &Path) -> Option<PathBuf> {
    Some(image_path(&Metadata::parse(text).ok()?, path))
}

fn image_path(metadata: &Metadata, path: &Path) -> PathBuf {
    path.parent().unwrap_or(path).join(&metadata.image)
}

fn load(text: &str, path: &Path) -> Result<(Metadata, DynamicImage), WorldError> {
    let metadata = Metadata::parse(text)?;
    let image_path = image_path(&metadata, path);
    let image = open(&image_path).map_err(|error| {
        let cause = format!("cannot read the image {}: {error}", image_path.display());
        WorldError::at(metadata.image_line, cause)
    })?;
    Ok((metadata, image))
}

/// The image in cells that are `pixels` wide. A cell is free only if all its pixels are, and
/// otherwise is what the first of the others is.
fn cells(
    metadata: &Metadata,
    image: &DynamicImage,
    pixels: u32,
    warnings: &mut Vec<String>,
) -> Grid<Occupancy> {
    let mut disputed = 0;
    let cell = |column: usize, row: usize| {
        let by = |gray: fn([u8; 3]) -> u8| {
            let block = (0..pixels).flat_map(|y| (0..pixels).map(move |x| (x, y)));
            let mut block = block.map(|(x, y)| {
                let from_top = image.height() - 1 - (row as u32 * pixels + y);
                match image.get_pixel(column as u32 * pixels + x, from_top) {
                    Rgba([red, green, blue, u8::MAX]) => {
                        metadata.occupancy(gray([red, green, blue]))
                    }
                    _ => Occupancy::Unknown,
                }
            });
            block.find(|&pixel| pixel != Occupancy::Free)
        };
        let obstacle = by(luma);
        disputed +=
            usize::from(image.color().has_color() && obstacle.is_some() != by(mean).is_some());
        obstacle.unwrap_or(Occupancy::Free)
    };
    let size = [image.width(), image.height()].map(|side| (side / pixels) as usize);
    let [x, y, yaw] = metadata.origin;
    let side = f64::from(pixels) * metadata.resolution;
    let grid = Grid::from_fn(size.into(), side, Pose { x, y, yaw }.frame(), cell);
    if disputed > 0 {
        warnings.push(format!(
            "colours were weighed by brightness; older map_server releases average them, which changes {}",
            counted(disputed, "cell")
        ));
    }
    grid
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
