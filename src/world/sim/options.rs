//! The options of a simulated robot: where it starts, what it recognises and how well it sees.

use std::str::FromStr;

use super::error::{RobotError, require, require_share};
use super::names::Names;

/// How the simulated robot sees its world.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RobotOptions {
    /// The seed for everything that is random, such as the ports, the start and the missed edges.
    pub seed: u64,
    /// The vertex to start on, as `World::vertex_named` takes it. With `None`, the robot starts on
    /// a saved map's homebase, or else on a random vertex. Give the same start to `LoadOptions`, so
    /// that its part of a disconnected graph is kept.
    pub start: Option<String>,
    /// The places that the robot recognises.
    pub landmarks: Landmarks,
    /// How edges are numbered. With `None`, the ports are those of the world's file if it has any,
    /// and are shuffled otherwise.
    pub ports: Option<Ports>,
    /// The quality of the odometry.
    pub drift: Drift,
    /// If false, the robot knows a label or landmark only while it stands there.
    pub see_neighbor_text: bool,
    /// The names that the robot reports in place of the world's labels.
    pub names: Names,
    /// The chance that a look misses an edge. A missed edge can still be crossed.
    pub miss_rate: f64,
    /// The share of edges that are doors. A shut door is in no ball, and cannot be crossed.
    pub doors: f64,
    /// After this many steps, each door is open or shut anew, with equal chance. The default is 10.
    pub door_period: u64,
}

impl Default for RobotOptions {
    fn default() -> Self {
        Self {
            seed: 0,
            start: None,
            landmarks: Landmarks::default(),
            ports: None,
            drift: Drift::default(),
            see_neighbor_text: true,
            names: Names::default(),
            miss_rate: 0.0,
            doors: 0.0,
            door_period: 10,
        }
    }
}

/// The places that the robot recognises.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Landmarks {
    /// The robot recognises no place.
    None,
    /// The landmarks of the world's file or, if it has none, a dock at the start.
    #[default]
    Dock,
    /// The landmarks of `Dock`, and further ones on this share of all vertices.
    Fraction(f64),
}

impl Landmarks {
    pub(super) fn validate(self) -> Result<Self, RobotError> {
        if let Self::Fraction(share) = self {
            require_share("landmarks", share)?;
        }
        Ok(self)
    }
}

impl FromStr for Landmarks {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "none" => Ok(Self::None),
            "dock" => Ok(Self::Dock),
            _ => text
                .parse()
                .ok()
                .and_then(|share| Self::Fraction(share).validate().ok())
                .ok_or_else(|| {
                    format!("expected none, dock or a fraction from 0 to 1, not {text:?}")
                }),
        }
    }
}

/// How each vertex numbers its edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ports {
    /// Ports are random numbers, and need not be consecutive.
    #[default]
    Shuffled,
    /// Ports follow the direction of their edges, so that most places on a grid look alike.
    Compass,
}

impl FromStr for Ports {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "shuffled" => Ok(Self::Shuffled),
            "compass" => Ok(Self::Compass),
            _ => Err(format!("expected shuffled or compass, not {text:?}")),
        }
    }
}

/// The quality of the robot's odometry.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Drift {
    /// The robot reports no positions.
    NoPositions,
    /// The standard deviation of the error that a move adds along each axis, as a share of the
    /// move's length.
    Sigma(f64),
}

impl Drift {
    pub(super) fn validate(self) -> Result<Self, RobotError> {
        if let Self::Sigma(sigma) = self {
            require("drift", sigma, 1e6, "between 0 and 1000000")?;
        }
        Ok(self)
    }
}

impl Default for Drift {
    fn default() -> Self {
        Self::Sigma(0.0)
    }
}

impl FromStr for Drift {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "none" {
            return Ok(Self::NoPositions);
        }
        text.parse()
            .ok()
            .and_then(|sigma| Self::Sigma(sigma).validate().ok())
            .ok_or_else(|| format!("expected none or a number from 0 to 1000000, not {text:?}"))
    }
}
