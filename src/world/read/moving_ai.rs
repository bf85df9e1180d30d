//! The grid maps of the Moving AI path-finding benchmarks.

use super::text::{data_lines, filled_lines, is_comment};
use crate::plane::{Frame, Grid, Occupancy, Vector};
use crate::world::error::excerpt;
use crate::world::floor::floor;
use crate::world::{World, WorldError};

pub(super) fn recognises(text: &str) -> bool {
    let lines = data_lines(text);
    let keys: Vec<String> = lines
        .take(6)
        .map(|(_, line)| header_entry(line).0)
        .collect();
    ["height", "width", "map"]
        .iter()
        .all(|wanted| keys.iter().any(|key| key == wanted))
        || text.trim_start().starts_with("type octile")
}

pub(super) fn read(text: &str, cell_size: f64) -> Result<World, WorldError> {
    let (map_line, rows) = rows(text)?;
    let size = (rows[0].len() as u32, rows.len() as u32);
    let top = f64::from(size.1);
    let centre = |x, y| [(x + 0.5) * cell_size, (top - y - 0.5) * cell_size, 0.0];
    let is_free = |x: u32, y: u32| occupancy(rows[y as usize][x as usize]) == Occupancy::Free;
    floor(size, Vector::x() * cell_size, is_free, centre).map_err(|error| error.on_line(map_line))
}

pub(super) fn read_grid(text: &str, cell_size: f64) -> Result<Grid<Occupancy>, WorldError> {
    let (_, rows) = rows(text)?;
    let size = (rows[0].len(), rows.len());
    let cell = |column: usize, row: usize| occupancy(rows[size.1 - 1 - row][column]);
    Ok(Grid::from_fn(size, cell_size, Frame::identity(), cell))
}

fn occupancy(character: u8) -> Occupancy {
    match character {
        b'.' | b'G' | b'S' => Occupancy::Free,
        _ => Occupancy::Occupied,
    }
}

/// The number of the line `map`, and the rows of cells from the top. There is at least one row.
fn rows(text: &str) -> Result<(usize, Vec<&[u8]>), WorldError> {
    let mut lines = filled_lines(text);
    let (map_line, width, height) = header(&mut lines)?;
    let mut rows: Vec<&[u8]> = Vec::new();
    let mut last_line = map_line;
    for (number, line) in lines {
        let complete = rows.len() == height as usize;
        let cause = if complete && is_comment(line) && line.len() != width as usize {
            continue;
        } else if complete {
            format!("the map has more rows than its height of {height}")
        } else if let Some(odd) = line.chars().find(|cell| !cell.is_ascii_graphic()) {
            format!("{odd:?} is not a map character")
        } else if line.len() != width as usize {
            format!("the row has {} cells, but the width is {width}", line.len())
        } else {
            rows.push(line.as_bytes());
            last_line = number;
            continue;
        };
        return Err(WorldError::at(number, cause));
    }
    if rows.len() < height as usize {
        let cause = format!("the map ends after {} of its {height} rows", rows.len());
        return Err(WorldError::at(last_line, cause));
    }
    Ok((map_line, rows))
}

/// Reads up to the line `map`, and returns that line's number, the width and the height.
fn header<'a>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
) -> Result<(usize, u32, u32), WorldError> {
    let (mut width, mut height, mut last_line) = (None, None, 1);
    for (number, line) in lines.filter(|(_, line)| !is_comment(line)) {
        last_line = number;
        let (key, value) = header_entry(line);
        let side = || match value.parse() {
            Ok(cells) if cells > 0 => Ok(Some(cells)),
            _ => {
                let cause = format!(
                    "the {key} must be a positive number of cells, not {}",
                    excerpt(value)
                );
                Err(WorldError::at(number, cause))
            }
        };
        match (key.as_str(), width, height) {
            ("width", ..) => width = side()?,
            ("height", ..) => height = side()?,
            ("map", Some(width), Some(height)) => return Ok((number, width, height)),
            // The `type` line is skipped, and so is a title above the width and the height.
            ("type", ..) | (_, None, None) if key != "map" => {}
            _ => {
                let cause = format!(
                    "expected `height`, `width` and then `map`, found {}",
                    excerpt(line)
                );
                return Err(WorldError::at(number, cause));
            }
        }
    }
    let cause = "a Moving AI map needs the lines `height N`, `width N` and `map` above its rows";
    Err(WorldError::at(last_line, cause))
}

fn header_entry(line: &str) -> (String, &str) {
    let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (key.to_lowercase(), value.trim())
}
