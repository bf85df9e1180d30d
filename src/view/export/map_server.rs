//! A floor for Nav2's map server: a YAML file, and a PGM image beside it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Cause, Format, begin_replacement};
use crate::os::Replacement;
use crate::plane::{Grid, Occupancy, Pose};

/// The comment that ends the YAML file of a floor whose map is not complete.
pub(super) const UNFINISHED_COMMENT: &str = "\n# UNFINISHED MAP";

/// The path of a floor's image, or `None` if `path` does not name a floor's YAML file.
pub(crate) fn image_beside(path: &Path) -> Option<PathBuf> {
    (Format::of(path)? == Format::Floor).then(|| path.with_extension("pgm"))
}

/// The path of the keep-out mask that goes with the floor at `path`.
pub(super) fn mask_beside(path: &Path) -> Option<PathBuf> {
    image_beside(path).map(|_| path.with_extension("keepout.yaml"))
}

/// That path, and its image.
pub(crate) fn mask_files(path: &Path) -> Vec<PathBuf> {
    let mask = mask_beside(path);
    (mask
        .as_deref()
        .and_then(image_beside)
        .into_iter()
        .chain(mask))
    .collect()
}

/// The floor's pixels from the top left, given the shades of free, occupied and unknown floor.
pub(super) fn pixels(floor: &Grid<Occupancy>, [free, occupied, unknown]: [u8; 3]) -> Vec<u8> {
    let cells = floor.cells().chunks(floor.width()).rev().flatten();
    let shade = |cell: &Occupancy| match cell {
        Occupancy::Free => free,
        Occupancy::Occupied => occupied,
        Occupancy::Unknown => unknown,
    };
    cells.map(shade).collect()
}

/// Writes both files beside their destinations, so that neither is replaced until both are whole.
pub(super) fn prepare(
    floor: &Grid<Occupancy>,
    is_complete: bool,
    path: &Path,
) -> Result<Vec<Replacement>, Cause> {
    let image = image_beside(path).ok_or(Cause::NotYaml)?;
    if !floor.cells().contains(&Occupancy::Free) {
        return Err(Cause::NoFloor);
    }
    let (mut picture, mut yaml) = (begin_replacement(&image)?, begin_replacement(path)?);
    let (width, height) = (floor.width(), floor.height());
    write!(picture.writer(), "P5\n{width} {height}\n255\n")?;
    picture.writer().write_all(&pixels(floor, [254, 0, 205]))?;

    let name = image.file_name().and_then(|name| name.to_str());
    let name = name.ok_or_else(|| io::Error::other("its name is not valid UTF-8"))?;
    // A JSON string is a YAML string too.
    let name = serde_json::Value::from(name);
    let (Pose { x, y, yaw }, resolution) = (floor.origin(), floor.resolution());
    let remark = if is_complete { "" } else { UNFINISHED_COMMENT };
    // The gray 205 is an occupancy of 0.19608, which this `free_thresh` leaves unknown.
    writeln!(
        yaml.writer(),
        "image: {name}\nmode: trinary\nresolution: {resolution}\norigin: [{x:.3}, {y:.3}, {yaw}]\n\
         negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196{remark}"
    )?;
    yaml.writer().flush()?;
    picture.writer().flush()?;
    Ok(vec![picture, yaml])
}
