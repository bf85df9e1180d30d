//! A picture of the lanes on their floor.

use std::io::{self, Write};

use super::{LaidLanes, lines};
use crate::plane::Point;
use crate::view::export::svg::{FloorPage, MAX_NAME_LENGTH, one_line};
use crate::view::export::{seal, svg_floor};
use crate::view::style::{LANDMARK, LANE, ROBOT};

/// A lane is drawn this many metres wide, within these bounds in pixels.
const STROKE: (f64, [f64; 2]) = (0.08, [1.2, 3.0]);

pub(super) fn write(laid: &LaidLanes, out: &mut impl Write) -> io::Result<()> {
    let (lanes, measures) = (laid.lanes, &laid.lanes.measures);
    let detail = format!(
        "{:.0} m in all, with at least {:.2} m of room; {:.1} % of the floor is served",
        measures.metres,
        measures.least_room,
        100.0 * measures.served
    );
    let page = FloorPage::begin(laid.floor, [&laid.caption(), &detail], out)?;
    writeln!(out, "<metadata>{}</metadata>", seal::BLANK)?;
    svg_floor::draw_floor(laid.floor, page.origin, page.scale, out)?;
    let on_page = |at: Point| svg_floor::page_of(page.origin, page.scale)(at.into());
    let stroke = (STROKE.0 * page.scale).clamp(STROKE.1[0], STROKE.1[1]);
    writeln!(
        out,
        r#"<g stroke="{LANE}" stroke-width="{stroke:.1}" fill="white">"#
    )?;
    let strokes = lanes.lanes.iter().map(|lane| {
        let [[x1, y1], [x2, y2]] = lane.ends.map(|end| on_page(lanes.nodes[end].at));
        format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}"/>"#)
    });
    let dots = lanes.nodes.iter().map(|node| {
        let ([x, y], radius) = (on_page(node.at), 1.2 * stroke);
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"/>"#)
    });
    lines(out, strokes.chain(dots))?;
    writeln!(out, "</g>")?;

    let reached = lanes
        .nodes
        .iter()
        .filter_map(|node| Some((node.station.as_ref()?, LANDMARK, "")));
    let lost = lanes
        .unreached_stations()
        .map(|it| (it, ROBOT, " (not reached)"));
    let stations = reached.chain(lost).map(|(station, color, remark)| {
        let ([x, y], name) = (on_page(station.at), one_line(&station.name, MAX_NAME_LENGTH));
        format!(
            r#"<g transform="translate({x:.1} {y:.1})" fill="{color}"><path d="M-6 -6h12v12h-12z"/><text x="9" y="-7">{name}{remark}</text></g>"#
        )
    });
    lines(out, stations)?;
    page.end(out)
}
