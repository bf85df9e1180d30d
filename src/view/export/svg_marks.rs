//! The spots that a laser run's ending points to, as rings on its picture.

use std::io::{self, Write};

use crate::laser::{Mark, Marks};
use crate::view::style::{self, Color};

/// For each kind of mark, its colour and the strokes inside its ring, which tell it without colour.
const LOOKS: [(Color, &str); 6] = [
    (style::TOO_NARROW, "m-2 -4v8m4 -8v8"),
    (style::ROBOT, "m-5 0h10"),
    (style::BEYOND_LIMIT, "m-2 -4l4 4 -4 4"),
    (style::ROBOT, "m0 -5v6m0 2v2"),
    (style::BEYOND_LIMIT, "m-5 5l10 -10"),
    (style::ROBOT, "m-4 -4l8 8m0 -8l-8 8"),
];
/// The pixels between two entries of the legend.
const COLUMN: f64 = 160.0;

pub(super) fn draw(
    marks: &Marks,
    on_page: impl Fn([f64; 2]) -> [f64; 2],
    out: &mut impl Write,
) -> io::Result<()> {
    for (Mark { name, positions }, look) in marks.kinds().into_iter().zip(LOOKS) {
        for &at in positions {
            ring(on_page(at), look, name, out)?;
        }
    }
    Ok(())
}

/// Draws a row of the legend, with the kinds that occur.
pub(super) fn draw_legend(marks: &Marks, [x, y]: [f64; 2], out: &mut impl Write) -> io::Result<()> {
    let kinds = marks.kinds().into_iter().zip(LOOKS);
    let shown = kinds.filter(|(mark, _)| !mark.positions.is_empty());
    for (column, (Mark { name, .. }, look)) in shown.enumerate() {
        let x = x + COLUMN * column as f64;
        ring([x, y], look, "legend", out)?;
        writeln!(
            out,
            r#"<text x="{}" y="{}">{name}</text>"#,
            x + 13.0,
            y + 5.0
        )?;
    }
    Ok(())
}

fn ring(
    [x, y]: [f64; 2],
    (color, strokes): (Color, &str),
    title: &str,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(
        out,
        r#"<g stroke="{color}" stroke-width="2" fill="none"><title>{title}</title><circle cx="{x:.2}" cy="{y:.2}" r="8" fill="white" fill-opacity="0.7"/><path d="M{x:.2} {y:.2}{strokes}"/></g>"#
    )
}
