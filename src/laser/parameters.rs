//! What the driver must be told about its robot and its task.

/// Places lie at most this share of the laser's reach apart. By trial, with a reach of 3.5 m.
const SPACING_PER_REACH: f64 = 0.7;

/// The options of a [`Driver`](super::Driver), in metres, radians and seconds. Start from
/// `Parameters::default()` and set the fields that differ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// The radius of a disc around the turning point that holds the whole robot.
    pub robot_radius: f64,
    /// The room that edges leave between the robot and any obstacle.
    pub margin: f64,
    /// The highest speed forwards. The robot never reverses, but for `back_off`.
    pub max_speed: f64,
    /// The highest rate of turning.
    pub max_turn_rate: f64,
    /// The farthest that a new place lies from its neighbour. A laser of short reach lowers it.
    pub place_spacing: f64,
    /// The longest loop that scan matching alone may close. Longer loops are proved at the dock.
    /// Infinity trusts scan matching throughout.
    pub trusted_loop: f64,
    /// No place is planned farther than this from the start. 0 is no limit.
    pub max_distance: f64,
    /// Whether the robot senses its dock. Otherwise the start is recognised by its scan.
    pub dock_sensor: bool,
    /// The robot goes home in time to have this share of a full battery left there. 0 never does.
    pub return_below: f64,
    /// It goes on once the battery has this share.
    pub resume_above: f64,
    /// After it has run into something, the robot reverses along its own track by up to this much.
    pub back_off: f64,
}

/// A parameter is out of range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} must be from {least} to {most}, not {value}")]
pub struct ParameterError {
    pub(crate) name: &'static str,
    value: f64,
    least: f64,
    most: f64,
}

impl ParameterError {
    /// Checks each row, which is a name, a value, and the least and the most that it may be.
    pub(crate) fn check(rows: &[(&'static str, f64, f64, f64)]) -> Result<(), Self> {
        for &(name, value, least, most) in rows {
            if !(least..=most).contains(&value) {
                return Err(Self {
                    name,
                    value,
                    least,
                    most,
                });
            }
        }
        Ok(())
    }
}

impl Parameters {
    pub(crate) fn validate(&self) -> Result<(), ParameterError> {
        ParameterError::check(&[
            ("robot_radius", self.robot_radius, 0.05, 1.5),
            ("margin", self.margin, 0.03, 1.0),
            ("max_speed", self.max_speed, 0.02, 2.0),
            ("max_turn_rate", self.max_turn_rate, 0.05, 4.0),
            ("place_spacing", self.place_spacing, 1.0, 8.0),
            (
                "trusted_loop",
                self.trusted_loop,
                self.shortest_loop(),
                f64::INFINITY,
            ),
            ("max_distance", self.max_distance, 0.0, f64::INFINITY),
            ("return_below", self.return_below, 0.0, 1.0),
            ("resume_above", self.resume_above, self.return_below, 1.0),
            ("back_off", self.back_off, 0.0, 0.5),
        ])
    }

    /// The length of a loop through a few neighbouring places, which must always be trusted.
    pub(super) fn shortest_loop(&self) -> f64 {
        4.0 * self.place_spacing
    }

    /// The length of a route to the places whose local maps overlap with that of its start.
    pub(super) fn neighbourhood(&self) -> f64 {
        3.0 * self.place_spacing
    }

    /// How far an edge stays from obstacles.
    pub(super) fn clearance(&self) -> f64 {
        self.robot_radius + self.margin
    }

    /// How far from the dock a place may lie.
    pub(super) fn limit(&self) -> f64 {
        match self.max_distance {
            0.0 => f64::INFINITY,
            limit => limit,
        }
    }

    /// Lowers `place_spacing` until a laser of this `reach` sees well past the next place.
    pub(super) fn within_reach(self, reach: f64) -> Self {
        let place_spacing = self.place_spacing.min(SPACING_PER_REACH * reach);
        Self {
            place_spacing,
            ..self
        }
    }
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            robot_radius: 0.2,
            margin: 0.1,
            max_speed: 0.3,
            max_turn_rate: 1.0,
            place_spacing: 3.0,
            trusted_loop: 30.0,
            max_distance: 0.0,
            dock_sensor: false,
            return_below: 0.0,
            resume_above: 0.9,
            back_off: 0.0,
        }
    }
}
