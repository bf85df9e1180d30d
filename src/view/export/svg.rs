//! A picture of the map from above, with a caption and a legend.

use std::io::{self, Write};

use super::{svg_floor, svg_marks};
use crate::explore::{Map, State};
use crate::laser::Chart;
use crate::plane::{Grid, Occupancy, bounds};
use crate::view::Layout;
use crate::view::layout::is_measured;
use crate::view::style::{self, Color, Extent};
use crate::view::text::{self, xml};

// Lengths are in pixels, unless a comment says otherwise.
const WIDTH: f64 = 1000.0;
const MARGIN: f64 = 40.0;
const HEADING: f64 = 50.0;
const FOOTER: f64 = 30.0;
const ROW: f64 = 22.0;
/// The largest size of `Extent::unit` on the page, so that a small map is not blown up.
const MAX_UNIT: f64 = 120.0;
/// The largest `Extent::unit` on a floor, in metres, so that no vertex hides a doorway.
const MAX_UNIT_ON_FLOOR: f64 = 0.8;
const INK: Color = Color([0x22, 0x22, 0x22]);

/// The edges are split among several paths, since XML parsers limit the length of an attribute.
const EDGES_PER_PATH: usize = 2000;
/// If a map has more labels, or more landmarks, than this, those show only as tooltips.
const MAX_NAMES: usize = 60;
// The most characters shown of a label or landmark, and of the status's detail.
pub(super) const MAX_NAME_LENGTH: usize = 40;
const MAX_DETAIL_LENGTH: usize = 140;

/// The ways in which a vertex is drawn.
#[derive(Clone, Copy)]
enum Symbol {
    Visited,
    Unvisited,
    Homebase,
    Landmark,
    Robot,
}

impl Symbol {
    fn name(self) -> &'static str {
        match self {
            Self::Visited => "visited",
            Self::Unvisited => "seen only",
            Self::Homebase => "homebase",
            Self::Landmark => "landmark",
            Self::Robot => "robot",
        }
    }

    /// The tag and the attributes of the SVG element that draws this symbol.
    fn element(self, [x, y]: [f64; 2], radius: f64) -> (&'static str, String) {
        let disc = |radius: f64, color: Color| {
            let position = format!(r#"cx="{x:.2}" cy="{y:.2}" r="{radius:.2}""#);
            ("circle", format!(r#"{position} fill="{color}""#))
        };
        // The robot, the homebase and landmarks have a minimum size, to stay visible on a large
        // map.
        let r = (1.6 * radius).max(6.0);
        let shape =
            |outline: String, color: Color| ("path", format!(r#"d="{outline}z" fill="{color}""#));
        match self {
            Self::Visited => disc(radius, style::VISITED),
            Self::Unvisited => disc(1.3 * radius, style::UNVISITED),
            Self::Robot => disc(r, style::ROBOT),
            Self::Homebase => {
                let (left, top, side) = (x - r, y - r, 2.0 * r);
                shape(
                    format!("M{left:.2} {top:.2}h{side:.2}v{side:.2}h-{side:.2}"),
                    INK,
                )
            }
            Self::Landmark => {
                let top = y - r;
                let outline =
                    format!("M{x:.2} {top:.2}l{r:.2} {r:.2} -{r:.2} {r:.2} -{r:.2} -{r:.2}");
                shape(outline, style::LANDMARK)
            }
        }
    }

    fn draw(
        self,
        out: &mut impl Write,
        at: [f64; 2],
        radius: f64,
        tooltip: &str,
    ) -> io::Result<()> {
        let (tag, attributes) = self.element(at, radius);
        match tooltip {
            "" => writeln!(out, "<{tag} {attributes}/>"),
            _ => writeln!(
                out,
                "<{tag} {attributes}><title>{}</title></{tag}>",
                xml(tooltip)
            ),
        }
    }
}

/// A map fitted to the page.
struct Picture<'a> {
    map: &'a Map,
    points: Vec<[f64; 2]>,
    /// Where the point (0, 0) is on the page.
    origin: [f64; 2],
    pixels_per_metre: f64,
    has_floor: bool,
    /// The radius of a visited vertex.
    radius: f64,
    edge_width: f64,
    height: f64,
}

pub(super) fn write(map: &Map, chart: Option<&Chart>, out: &mut impl Write) -> io::Result<()> {
    let picture = Picture::of(map, chart);
    begin_page(
        picture.height,
        &text::caption(&map.status),
        &map.status.detail,
        out,
    )?;
    if let Some(chart) = chart {
        svg_floor::draw(chart, picture.origin, picture.pixels_per_metre, out)?;
    }
    picture.draw_edges(out)?;
    picture.draw_vertices(out)?;
    picture.draw_names(out)?;
    picture.draw_legend(out)?;
    if let Some(chart) = chart {
        let on_page = svg_floor::page_of(picture.origin, picture.pixels_per_metre);
        svg_marks::draw(&chart.marks, on_page, out)?;
        svg_marks::draw_legend(&chart.marks, [MARGIN, picture.height - FOOTER - ROW], out)?;
    }
    if is_measured(map) {
        draw_scale_bar(picture.pixels_per_metre, picture.height, out)?;
    }
    writeln!(out, "</svg>")
}

impl<'a> Picture<'a> {
    fn of(map: &'a Map, chart: Option<&Chart>) -> Self {
        let positions = Layout::default().update(map);
        let mut extent = Extent::of(map, &positions);
        for corner in chart.iter().flat_map(|chart| chart.floor.outline()) {
            let corner = corner.coords.push(0.0);
            (extent.low, extent.high) = (extent.low.inf(&corner), extent.high.sup(&corner));
            extent.unit = extent.unit.min(MAX_UNIT_ON_FLOOR);
        }
        let scale = ((WIDTH - 2.0 * MARGIN) / extent.span()).min(MAX_UNIT / extent.unit);
        let size = (extent.high - extent.low) * scale;
        let (left, top) = ((WIDTH - size.x) / 2.0, HEADING + MARGIN);
        let on_page = |&[x, y, _]: &[f64; 3]| {
            [
                left + (x - extent.low.x) * scale,
                top + (extent.high.y - y) * scale,
            ]
        };
        Self {
            map,
            points: positions.iter().map(on_page).collect(),
            origin: on_page(&[0.0; 3]),
            pixels_per_metre: scale,
            has_floor: chart.is_some(),
            radius: (0.2 * extent.unit * scale).clamp(0.3, 8.0),
            edge_width: (0.8 * extent.edge_width * scale).min(2.0),
            height: (top + size.y + MARGIN + FOOTER).ceil(),
        }
    }

    fn draw_edges(&self, out: &mut impl Write) -> io::Result<()> {
        let (color, width) = (style::EDGE, self.edge_width);
        writeln!(
            out,
            r#"<g fill="none" stroke="{color}" stroke-width="{width:.3}">"#
        )?;
        for edges in self.map.edges.chunks(EDGES_PER_PATH) {
            write!(out, r#"<path d=""#)?;
            for edge in edges {
                let [[ax, ay], [bx, by]] = [edge.a, edge.b].map(|id| self.points[id as usize]);
                write!(out, "M{ax:.2} {ay:.2} {bx:.2} {by:.2}")?;
            }
            writeln!(out, r#""/>"#)?;
        }
        writeln!(out, "</g>")
    }

    fn draw_vertices(&self, out: &mut impl Write) -> io::Result<()> {
        let placed = || self.map.vertices.iter().zip(&self.points);
        for (vertex, &at) in placed() {
            let symbol = if vertex.visited {
                Symbol::Visited
            } else {
                Symbol::Unvisited
            };
            symbol.draw(out, at, self.radius, &vertex.label)?;
        }
        if let Some(&at) = self.points.get(self.map.homebase as usize) {
            Symbol::Homebase.draw(out, at, self.radius, "")?;
        }
        for (vertex, &at) in placed().filter(|(vertex, _)| !vertex.landmark.is_empty()) {
            Symbol::Landmark.draw(out, at, self.radius, &vertex.landmark)?;
        }
        self.robot()
            .map_or(Ok(()), |at| Symbol::Robot.draw(out, at, self.radius, ""))
    }

    /// Where the robot stopped, which is of interest only if it did not finish.
    fn robot(&self) -> Option<[f64; 2]> {
        let at = self.points.get(self.map.current as usize).copied();
        at.filter(|_| self.map.status.state != State::Complete)
    }

    /// Writes landmarks above their vertices and labels below.
    fn draw_names(&self, out: &mut impl Write) -> io::Result<()> {
        let clearance = (1.6 * self.radius).max(6.0) + 5.0;
        let vertices = || self.map.vertices.iter();
        let landmarks: Vec<&String> = vertices().map(|vertex| &vertex.landmark).collect();
        // On a floor, the labels are the laser driver's own names, which mean nothing to a reader.
        let labelled = vertices().filter(|_| !self.has_floor);
        let labels: Vec<&String> = labelled.map(|vertex| &vertex.label).collect();
        for (names, y_offset) in [(landmarks, -clearance), (labels, clearance + 8.0)] {
            let named = || {
                names
                    .iter()
                    .zip(&self.points)
                    .filter(|(name, _)| !name.is_empty())
            };
            if named().nth(MAX_NAMES).is_some() {
                continue;
            }
            for (name, &[x, y]) in named() {
                // Near a side of the page, the text runs inwards.
                let anchor =
                    ["start", "middle", "middle", "middle", "end"][(5.0 * x / WIDTH) as usize % 5];
                let position = format!(
                    r#"x="{x:.2}" y="{:.2}" text-anchor="{anchor}""#,
                    y + y_offset
                );
                let name = one_line(name, MAX_NAME_LENGTH);
                writeln!(
                    out,
                    r#"<text {position} stroke="white" stroke-width="4" stroke-linejoin="round" paint-order="stroke">{name}</text>"#
                )?;
            }
        }
        Ok(())
    }

    fn draw_legend(&self, out: &mut impl Write) -> io::Result<()> {
        let vertices = &self.map.vertices;
        let entries = [
            (Symbol::Visited, vertices.iter().any(|v| v.visited)),
            (Symbol::Unvisited, vertices.iter().any(|v| !v.visited)),
            (Symbol::Homebase, !vertices.is_empty()),
            (
                Symbol::Landmark,
                vertices.iter().any(|v| !v.landmark.is_empty()),
            ),
            (Symbol::Robot, self.robot().is_some()),
        ];
        let y = self.height - FOOTER;
        let shown = entries.iter().filter(|entry| entry.1);
        for (column, (symbol, _)) in shown.clone().enumerate() {
            let x = MARGIN + 120.0 * column as f64;
            symbol.draw(out, [x, y], 4.0, "")?;
            let (x, y, name) = (x + 13.0, y + 5.0, symbol.name());
            writeln!(out, r#"<text x="{x}" y="{y}">{name}</text>"#)?;
        }
        match self.has_floor {
            true => svg_floor::draw_legend_entry([MARGIN + 120.0 * shown.count() as f64, y], out),
            false => Ok(()),
        }
    }
}

/// Draws a floor that has no graph on it.
pub(super) fn write_floor(
    chart: &Chart,
    heading: [&str; 2],
    out: &mut impl Write,
) -> io::Result<()> {
    let page = FloorPage::begin(&chart.floor, heading, out)?;
    svg_floor::draw(chart, page.origin, page.scale, out)?;
    svg_floor::draw_legend_entry([MARGIN, page.height - FOOTER], out)?;
    page.end(out)
}

/// A page that a floor fills.
pub(super) struct FloorPage {
    /// Where the floor's point (0, 0) lies.
    pub(super) origin: [f64; 2],
    /// In pixels per metre.
    pub(super) scale: f64,
    height: f64,
}

impl FloorPage {
    pub(super) fn begin(
        floor: &Grid<Occupancy>,
        [caption, detail]: [&str; 2],
        out: &mut impl Write,
    ) -> io::Result<Self> {
        let (low, high) = bounds(floor.outline()).unwrap_or_default();
        let scale = (WIDTH - 2.0 * MARGIN) / (high - low).max();
        let (size, top) = ((high - low) * scale, HEADING + MARGIN);
        let height = (top + size.y + MARGIN + FOOTER).ceil();
        begin_page(height, caption, detail, out)?;
        let origin = [(WIDTH - size.x) / 2.0 - low.x * scale, top + high.y * scale];
        Ok(Self {
            origin,
            scale,
            height,
        })
    }

    pub(super) fn end(self, out: &mut impl Write) -> io::Result<()> {
        draw_scale_bar(self.scale, self.height, out)?;
        writeln!(out, "</svg>")
    }
}

/// Opens the document, and writes its heading.
fn begin_page(height: f64, caption: &str, detail: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="14" fill="{INK}">"#
    )?;
    writeln!(out, "<title>{caption}</title>")?;
    writeln!(out, "<desc>{}</desc>", xml(detail))?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(
        out,
        r#"<text x="{MARGIN}" y="34" font-size="18">{caption}</text>"#
    )?;
    let detail = one_line(detail, MAX_DETAIL_LENGTH);
    writeln!(
        out,
        r#"<text x="{MARGIN}" y="56" font-size="12">{detail}</text>"#
    )
}

/// A bar that is a power of ten metres long, on a page of this `height`.
fn draw_scale_bar(pixels_per_metre: f64, height: f64, out: &mut impl Write) -> io::Result<()> {
    let metres = 10_f64.powf((250.0 / pixels_per_metre).log10().floor());
    let length = metres * pixels_per_metre;
    let (x, y) = (WIDTH - MARGIN - length, height - FOOTER);
    writeln!(
        out,
        r#"<path d="M{x:.2} {y}h{length:.2}" stroke="{INK}" stroke-width="2"/>"#
    )?;
    let (x, y, metres) = (x - 8.0, y + 5.0, metres as f32);
    writeln!(
        out,
        r#"<text x="{x:.2}" y="{y}" text-anchor="end">{metres} m</text>"#
    )
}

pub(super) fn one_line(raw: &str, limit: usize) -> String {
    xml(&text::shortened(
        &text::escaped(raw, text::is_printable),
        limit,
    ))
}
