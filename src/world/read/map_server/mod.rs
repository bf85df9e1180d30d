//! Occupancy maps as Nav2's map_server stores them: a YAML file and an image.

mod image_file;
mod metadata;

use std::path::{Path, PathBuf};

use image::{DynamicImage, GenericImageView, Rgba};

use self::metadata::Metadata;
use super::counted;
use super::part::one_part;
use super::yaml::Value;
use crate::plane::{Grid, Occupancy, Pose, direction};
use crate::world::floor::floor;
use crate::world::{LoadOptions, World, WorldError};

/// The comment at the end of a YAML file that a laser robot saved before its map was complete.
const UNFINISHED: &str = "\n# UNFINISHED MAP";
/// A part that holds at least this share of the image's border cells is probably the outside. A map
/// that is cropped to what a laser saw touches the border too, but only at a few cells.
const BORDER_SHARE: f64 = 0.1;

/// A map_server file together with its decoded image.
pub(super) struct Floor {
    metadata: Metadata,
    image: DynamicImage,
}

/// The path of the image that a map_server file names. `root` is the parsed file at `path`.
pub(super) fn image_path(root: Value, path: &Path) -> Option<PathBuf> {
    let metadata = Metadata::parse(root, &mut Vec::new()).ok()?;
    Some(image_file::locate(&metadata, path))
}

impl Floor {
    /// Reads the metadata and loads the image. `root` is the parsed `text` of the file at `path`.
    pub(super) fn open(
        root: Value,
        text: &str,
        path: &Path,
        warnings: &mut Vec<String>,
    ) -> Result<Self, WorldError> {
        let metadata = Metadata::parse(root, warnings)?;
        let image = image_file::load(&metadata, path, warnings)?;
        if text.contains(UNFINISHED) {
            warnings
                .push("the floor is unfinished: it was saved before its map was complete".into());
        }
        Ok(Self { metadata, image })
    }

    /// The graph of the floor in cells of about `cell_size`. Only the part with the start is kept,
    /// or else the largest part.
    pub(super) fn world(
        &self,
        cell_size: f64,
        start: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Result<World, WorldError> {
        let (world, size) = self.all_parts(cell_size, warnings)?;
        let world = one_part(world, start, warnings);
        warnings.extend(border_warning(&world, size));
        Ok(world)
    }

    /// The floor with a cell for each pixel.
    pub(super) fn grid(&self, start: Option<&str>, warnings: &mut Vec<String>) -> Grid<Occupancy> {
        let grid = to_grid(&self.metadata, &self.image, 1, warnings);
        // The warning about the outside needs the part that the robot can drive in. Cells of the
        // default size are about as wide as a small robot, so their graph shows that part.
        let unreported = &mut Vec::new();
        if let Ok((world, size)) = self.all_parts(LoadOptions::default().cell_size, unreported)
            && start.is_none_or(|start| world.vertex_named(start).is_some())
        {
            warnings.extend(border_warning(&one_part(world, start, unreported), size));
        }
        grid
    }

    /// The graph of all free cells, and the numbers of columns and rows.
    fn all_parts(
        &self,
        cell_size: f64,
        warnings: &mut Vec<String>,
    ) -> Result<(World, (u32, u32)), WorldError> {
        // The ratio is first rounded to nine decimals, so that floating-point error does not decide
        // a tie such as 0.35 / 0.1.
        let ratio = (cell_size / self.metadata.resolution * 1e9).round() / 1e9;
        let pixels = (ratio.round_ties_even() as u32).max(1);
        let grid = to_grid(&self.metadata, &self.image, pixels, warnings);
        let index = |column: usize, row: usize| row * grid.width() + column;
        let is_free = |column: u32, row: u32| grid[index(column as _, row as _)] == Occupancy::Free;
        let centre = |column: f64, row: f64| {
            let centre = grid.centre(index(column as _, row as _));
            [centre.x, centre.y, 0.0]
        };
        let size = (grid.width() as u32, grid.height() as u32);
        let side = direction(self.metadata.origin[2]) * grid.resolution();
        let world = floor(size, side, is_free, centre).map_err(|error| {
            let cause = format!(
                "{error}, at a cell size of {cell_size} m and a `free_thresh` of {}",
                self.metadata.free_threshold
            );
            WorldError::at(self.metadata.image_line, cause)
        })?;
        Ok((world, size))
    }
}

/// Warns if `part` runs along the image's border. On a race track, or any map with a white
/// surround, the largest part is the outside, which the user hardly meant.
fn border_warning(part: &World, (width, height): (u32, u32)) -> Option<String> {
    let is_on_border = |&&(column, row): &&(u32, u32)| {
        column == 0 || row == 0 || column == width - 1 || row == height - 1
    };
    let on_border = part.cells.iter().filter(is_on_border).count() as f64;
    let inner = f64::from(width.saturating_sub(2)) * f64::from(height.saturating_sub(2));
    let share = on_border / (f64::from(width) * f64::from(height) - inner);
    (share >= BORDER_SHARE).then(|| {
        format!(
            "the chosen part of the floor runs along {:.0} % of the image's border, so it may be \
             the outside; to choose another part, give a start within that",
            100.0 * share
        )
    })
}

/// The image in square cells that are `pixels` wide. A cell is free if all its pixels are.
/// Otherwise it takes the occupancy of its first pixel that is not free.
fn to_grid(
    metadata: &Metadata,
    image: &DynamicImage,
    pixels: u32,
    warnings: &mut Vec<String>,
) -> Grid<Occupancy> {
    // Counts the cells that are free by only one of `luma` and `mean`.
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
            "colours were weighed by brightness; older map_server releases average them, \
             which changes {}",
            counted(disputed, "cell")
        ));
    }
    grid
}

/// The Rec. 601 brightness, which is how Nav2's image library turns colour into gray.
fn luma(color: [u8; 3]) -> u8 {
    let [red, green, blue] = color.map(u32::from);
    ((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8
}

/// The mean of the channels, which is how older map_server releases turn colour into gray.
fn mean(color: [u8; 3]) -> u8 {
    ((color.into_iter().map(u32::from).sum::<u32>() + 1) / 3) as u8
}
