//! The `viewpoint` node: publishes the frame that rviz looks at, so that its view fits the markers.

use std::process::ExitCode;

use anyhow::Result;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use super::geometry::transform_message;
use super::node::Node;
use super::parameters::Parameters;
use super::program::Program;
use super::topics::{FLOOR_MARKERS, LATCHED, MARKERS, TF_STATIC, WORLD_MARKERS};
use crate::plane::{Point, Pose, Vector, bounds};
use crate::view::markers::Framing;

/// The views' `Target Frame`.
const VIEW_FRAME: &str = "binocular_view";
/// The width of a letter over its height, in rviz's font.
const LETTER_WIDTH: f64 = 0.5;
/// Until a floor has been drawn, the view takes in this many metres to each side of the start.
const FIRST_REACH: f64 = 5.0;

pub(super) struct Config {
    frame_id: String,
    fit_floor: bool,
}

impl Config {
    pub(super) fn read(parameters: &mut Parameters) -> Self {
        Self {
            frame_id: parameters.text("frame_id", "map", "The frame of the markers."),
            fit_floor: parameters.flag(
                "fit_floor",
                false,
                "Fit the view to a laser robot's floor, not to the explorer's map.",
            ),
        }
    }
}

/// Runs the `viewpoint` executable.
pub fn viewpoint_main() -> ExitCode {
    let program = Program {
        name: "viewpoint",
        about: "Keeps the whole map in rviz's view, by moving the frame that it looks at.",
        read: Config::read,
        run,
    };
    program.main()
}

fn run(node: &mut Node, config: Config) -> Result<bool> {
    let topics: &[&str] = match config.fit_floor {
        true => &[FLOOR_MARKERS],
        false => &[MARKERS, WORLD_MARKERS],
    };
    let mut sources = Vec::new();
    for topic in topics {
        sources.push((node.subscribe::<MarkerArray>(topic, LATCHED)?, None));
    }
    let transforms = node.advertise(TF_STATIC, LATCHED)?;
    let (headers, mut framing) = (node.headers(&config.frame_id), Framing::default());
    let start = [-FIRST_REACH, FIRST_REACH].map(|reach| Point::new(reach, reach));
    while !node.is_stopping() {
        for (inbox, drawn) in &mut sources {
            if let Some(array) = inbox.last() {
                *drawn = bounds(array.markers.iter().flat_map(outline));
            }
        }
        let corners = sources.iter().filter_map(|source| source.1);
        let drawing = bounds(corners.flat_map(|(low, high)| [low, high]));
        if let Some([x, y, z]) = framing.fit(drawing.unwrap_or(start.into())) {
            let mut link = transform_message(headers.now(), VIEW_FRAME, Pose { x, y, yaw: 0.0 });
            link.transform.translation.z = z;
            transforms.send(&TFMessage {
                transforms: vec![link],
            });
        }
        node.spin_until(None);
    }
    Ok(true)
}

/// Points that span what `marker` draws.
fn outline(marker: &Marker) -> Vec<Point> {
    let at = Point::new(marker.pose.position.x, marker.pose.position.y);
    let lines = || marker.text.lines();
    let letters = lines().map(str::len).max().unwrap_or(0);
    let text = Vector::new(LETTER_WIDTH * letters as f64, lines().count() as f64);
    let text = (letters > 0).then(|| (at, text * marker.scale.z));
    let size = Vector::repeat(marker.scale.x);
    let points = (marker.points.iter()).map(|it| (at + Vector::new(it.x, it.y), size));
    let corners = |(centre, size): (Point, Vector)| [centre - size / 2.0, centre + size / 2.0];
    points.chain(text).flat_map(corners).collect()
}
