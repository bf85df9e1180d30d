//! The floor and the robot's path, as the backdrop of a picture.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::map_server::pixels;
use crate::laser::Chart;
use crate::plane::{Grid, Occupancy};
use crate::view::style;

/// The grays of free, occupied and unknown floor.
const SHADES: [u8; 3] = [255, 20, 228];
/// The path is split into several lines, since XML parsers limit the length of an attribute.
const POINTS_PER_LINE: usize = 4000;

/// Puts points of the floor on the page. `origin` is where the point (0, 0) is there, and `scale` is
/// in pixels per metre.
pub(super) fn page_of(origin: [f64; 2], scale: f64) -> impl Fn([f64; 2]) -> [f64; 2] {
    move |[x, y]| [origin[0] + x * scale, origin[1] - y * scale]
}

/// Draws the floor and the robot's path.
pub(super) fn draw(
    chart: &Chart,
    origin: [f64; 2],
    scale: f64,
    out: &mut impl Write,
) -> io::Result<()> {
    let on_page = page_of(origin, scale);
    draw_floor(&chart.floor, origin, scale, out)?;
    for start in (0..chart.path.len()).step_by(POINTS_PER_LINE) {
        let points = chart.path[start..].iter().take(POINTS_PER_LINE + 1);
        line(points.map(|&point| on_page(point)), out)?;
    }
    Ok(())
}

pub(super) fn draw_floor(
    floor: &Grid<Occupancy>,
    origin: [f64; 2],
    scale: f64,
    out: &mut impl Write,
) -> io::Result<()> {
    let (columns, rows) = (floor.width() as u32, floor.height() as u32);
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(&pixels(floor, SHADES), columns, rows, ExtendedColorType::L8)
        .map_err(io::Error::other)?;
    let [x, y] = page_of(origin, scale)(floor.outline()[3].into());
    let [width, height] =
        [columns, rows].map(|cells| f64::from(cells) * floor.resolution() * scale);
    let turn = match floor.origin().yaw.to_degrees() {
        0.0 => String::new(),
        degrees => format!(r#" transform="rotate({:.4} {x:.2} {y:.2})""#, -degrees),
    };
    writeln!(
        out,
        r#"<image x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}"{turn} href="data:image/png;base64,{}"/>"#,
        BASE64_STANDARD.encode(png)
    )
}

/// Draws the legend's entry for the robot's path.
pub(super) fn draw_legend_entry([x, y]: [f64; 2], out: &mut impl Write) -> io::Result<()> {
    line([[x - 8.0, y], [x + 8.0, y]].into_iter(), out)?;
    let (x, y) = (x + 13.0, y + 5.0);
    writeln!(out, r#"<text x="{x}" y="{y}">driven</text>"#)
}

fn line(points: impl Iterator<Item = [f64; 2]>, out: &mut impl Write) -> io::Result<()> {
    let color = style::UNVISITED;
    write!(
        out,
        r#"<polyline fill="none" stroke="{color}" stroke-opacity="0.6" stroke-width="4" stroke-linejoin="round" points=""#
    )?;
    for [x, y] in points {
        write!(out, "{x:.1},{y:.1} ")?;
    }
    writeln!(out, r#""/>"#)
}
