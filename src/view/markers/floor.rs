//! The markers of what lies on a laser robot's floor, with a caption above it and a legend below.

use std::f64::consts::TAU;

use super::robot::{BODY, WAY};
use super::{Marker, PROOF, Shape, caption, labelled, lifted};
use crate::explore::Status;
use crate::lanes::Lanes;
use crate::laser::Marks;
use crate::plane::{Grid, Occupancy, Point, Vector, bounds, direction};
use crate::view::style::{self, Color};

const INK: Color = Color([0x10, 0x10, 0x10]);
const KEEP_OUT: Color = style::TOO_NARROW;
const HAZARD: Color = style::ROBOT;
const LEGEND: [(&str, Color); 8] = [
    ("robot", BODY),
    ("its way", WAY),
    ("visited", style::VISITED),
    ("open", style::UNVISITED),
    ("loop proof", PROOF),
    ("keep-out", KEEP_OUT),
    ("hazard", HAZARD),
    ("lane", style::LANE),
];
/// This many stations are named, and as many marks. Each name is a marker of its own.
const NAMES: usize = 64;
/// A mark is a ring of this radius in metres, with this many sides.
const RING: (f64, u32) = (0.4, 16);
const LINE_WIDTH: f64 = 0.07;
/// Lanes and names lie this many metres above the floor, and so above the places.
const HEIGHT: f64 = 0.15;

pub(crate) struct FloorScene<'a> {
    pub(crate) floor: &'a Grid<Occupancy>,
    /// Of the keep-outs and the hazards.
    pub(crate) mask: Option<&'a Grid<Occupancy>>,
    pub(crate) hazards: &'a [Point],
    pub(crate) marks: &'a Marks,
    pub(crate) lanes: Option<&'a Lanes>,
    /// `None` while someone else drives.
    pub(crate) status: Option<&'a Status>,
}

impl FloorScene<'_> {
    pub(crate) fn markers(&self) -> Vec<Marker> {
        let (low, high) = bounds(self.floor.outline()).unwrap_or_default();
        // Text keeps its size on a screen that shows the whole floor.
        let height = (high.x - low.x).max(1.5 * (high.y - low.y)) / 45.0;
        let middle = (low.x + high.x) / 2.0;
        let above = [middle, high.y + 1.5 * height, HEIGHT];
        let status = self.status.map(|it| caption(it, (INK, height), above));
        let [a, b, c, d] = self.floor.outline();
        let masked = self.mask.map(occupied_runs).unwrap_or_default();
        let mut markers = vec![
            status.unwrap_or(Marker::new("status", Shape::Text, INK, height)),
            Marker::new("border", Shape::LineStrip, INK, height / 20.0)
                .at_points([a, b, c, d, a])
                .faded(0.2),
            Marker::new(
                "keep_outs",
                Shape::LineList,
                KEEP_OUT,
                self.floor.resolution(),
            )
            .at_points(masked)
            .raised(0.02),
            Marker::new("hazards", Shape::SphereList, HAZARD, 0.2)
                .at_points(self.hazards.iter().copied()),
        ];
        markers.extend(self.left_out(height));
        markers.extend(self.lanes(height));
        markers.extend(legend(Point::new(middle, low.y - height), height));
        markers
    }

    fn left_out(&self, height: f64) -> impl Iterator<Item = Marker> {
        let [narrow, shut, beyond, _, _, doubt] = self.marks.kinds();
        let marks = [doubt, shut, narrow, beyond]
            .into_iter()
            .flat_map(|kind| (kind.positions.iter()).map(move |&at| (Point::from(at), kind.name)));
        let rings = marks.clone().flat_map(|(at, _)| {
            let corner = move |step| direction(TAU * f64::from(step) / f64::from(RING.1));
            (0..RING.1).flat_map(move |step| [step, step + 1].map(|it| at + corner(it) * RING.0))
        });
        let rings = Marker::new("left_out", Shape::LineList, INK, LINE_WIDTH).at_points(rings);
        let height = 0.7 * height;
        let names = marks.map(move |(at, name)| {
            let below = at - Vector::y() * (RING.0 + 0.7 * height);
            (lifted(below, HEIGHT), name.to_owned())
        });
        labelled(("left_out_names", NAMES), (INK, height), names).chain([rings.raised(HEIGHT)])
    }

    fn lanes(&self, height: f64) -> impl Iterator<Item = Marker> {
        let nodes = self.lanes.map_or(&[][..], |lanes| &lanes.nodes);
        let lanes = self.lanes.iter().flat_map(|lanes| &lanes.lanes);
        let ends = lanes.flat_map(|lane| lane.ends.map(|end| nodes[end].at));
        let width = LINE_WIDTH.max(height / 8.0);
        let names = nodes.iter().filter_map(move |node| {
            let above = node.at + Vector::y() * (0.7 * height + 2.0 * width);
            Some((
                lifted(above, 2.0 * HEIGHT),
                node.station.as_ref()?.name.clone(),
            ))
        });
        let drawn = [
            Marker::new("lanes", Shape::LineList, style::LANE, width).at_points(ends),
            Marker::new("lane_nodes", Shape::CubeList, style::LANE, 2.0 * width)
                .at_points(nodes.iter().map(|node| node.at)),
        ];
        let drawn = drawn.into_iter().map(|marker| marker.raised(HEIGHT));
        drawn.chain(labelled(("stations", NAMES), (INK, height), names))
    }
}

/// The two ends of each stretch of occupied cells in a row.
fn occupied_runs(mask: &Grid<Occupancy>) -> Vec<Point> {
    let (half, mut first) = (Vector::x() * mask.resolution() / 2.0, 0);
    let mut ends = Vec::new();
    for run in (mask.cells().chunks(mask.width())).flat_map(|row| row.chunk_by(|a, b| a == b)) {
        if run[0] == Occupancy::Occupied {
            let last = first + run.len() - 1;
            ends.extend([mask.centre(first) - half, mask.centre(last) + half]);
        }
        first += run.len();
    }
    ends
}

/// A row of colours around `middle`, each above its meaning.
fn legend(middle: Point, height: f64) -> impl Iterator<Item = Marker> {
    (0..).zip(LEGEND).flat_map(move |(id, (meaning, color))| {
        let columns = f64::from(id) - (LEGEND.len() - 1) as f64 / 2.0;
        let at = middle + Vector::x() * columns * 5.0 * height;
        let swatch = Marker::new("legend", Shape::LineList, color, 0.4 * height);
        [
            Marker {
                id: 2 * id,
                ..swatch.at_points([-height, height].map(|x| at + Vector::x() * x))
            },
            Marker {
                id: 2 * id + 1,
                position: lifted(at - Vector::y() * height, 0.0),
                text: meaning.to_owned(),
                ..Marker::new("legend", Shape::Text, INK, 0.8 * height)
            },
        ]
    })
}
