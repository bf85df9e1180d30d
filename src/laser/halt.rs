//! The reasons for which the driver gives up.

/// Why the driver has stopped for good. From then on it answers
/// [`Outcome::Lost`](crate::protocol::Outcome::Lost).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Halt {
    /// The scans have stopped fitting the ones before.
    #[error("the robot has lost track: its scans no longer fit, as if it had been carried away")]
    LostTrack,
    /// The robot is not on the place where it should be.
    #[error("the robot is not on the place where it should be, as if it had been carried away")]
    Displaced,
    /// The robot can neither go on nor get back, or has no room to leave its start.
    #[error("the robot is boxed in: it has no way with room for its radius and margin")]
    BoxedIn,
    /// Floor is left that seems to be in reach, but no place can be planned on the way there.
    #[error("the robot sees floor that it has not visited, and finds no way there")]
    NoWay,
    /// The laser does not show what lies ahead.
    #[error("the laser does not see what lies ahead of the robot")]
    BlindAhead,
    /// Scans, odometry and commands do not agree.
    /// [`Driver::cause_of_halt`](super::Driver::cause_of_halt) says how.
    #[error("the robot is set up wrongly")]
    WrongSetUp,
    /// Every place was visited, but the floor contradicts the graph.
    #[error("an edge of the map passes through an obstacle of the floor")]
    FalseEdge,
    /// Every place was visited, but the scans contradict a loop, or the robot's stops on one place
    /// lie too far apart.
    #[error("a place of the map may stand for two spots of the floor")]
    FalseMerge,
    /// Every place was visited, but two of them lie on one spot.
    #[error("a spot of the floor is on the map twice")]
    Twins,
    /// The robot seems to be on old floor again and again, and nothing there fixes its position.
    #[error("the robot seems to go round a loop in which nothing tells one spot from another")]
    UnprovedLoop,
    /// No scan has been of use for minutes.
    #[error("the laser has shown nothing of use for minutes")]
    NoScans,
    /// The robot has searched for its pose on the map, and found none or more than one.
    #[error(
        "the robot cannot tell where on its map it is, after it was switched on or carried away"
    )]
    Unlocated,
    /// The robot has charged again and again, and had to turn back each time.
    #[error("a charge does not take the robot to the floor that is left and back")]
    ShortRange,
    /// The robot has waited at its start for an hour, and its charge has not risen.
    #[error("the robot has come home, and is not being charged")]
    NotCharging,
    /// The robot has run into something, and no wall shows for how long its wheels have spun.
    #[error(
        "the robot's wheels have spun against something, where no wall shows how far it had got"
    )]
    SpunWheels,
    /// The hazard signal has lasted for minutes, whichever way the robot has faced.
    #[error("the hazard signal does not end when the robot turns away")]
    LastingHazard,
    /// The robot has stood for minutes on floor that its mask forbids, or may forbid.
    #[error("the robot stands in a keep-out, or too near a new one to tell on which side it is")]
    InKeepOut,
    /// The robot has no bumper, and no wall has shown for a long way that its wheels move it.
    #[error(
        "the robot has driven far with no wall in the laser's reach, and cannot tell whether it still moves"
    )]
    NoWalls,
    /// Every place was visited, but some walls are on the floor twice, at an angle to each other.
    #[error("the map is bent, as if a wheel had slipped where the laser saw no wall")]
    Bent,
}

impl Halt {
    /// Whether a wrong map may be the cause. Such a halt must
    /// [refute](crate::explore::Explorer::refute) a map that was complete before the trip home.
    pub fn doubts_map(self) -> bool {
        match self {
            Self::Displaced
            | Self::Unlocated
            | Self::NoWay
            | Self::FalseEdge
            | Self::FalseMerge
            | Self::Bent
            | Self::Twins
            | Self::UnprovedLoop
            | Self::SpunWheels => true,
            Self::LostTrack
            | Self::BoxedIn
            | Self::BlindAhead
            | Self::WrongSetUp
            | Self::NoScans
            | Self::ShortRange
            | Self::NotCharging
            | Self::LastingHazard
            | Self::InKeepOut
            | Self::NoWalls => false,
        }
    }

    /// What would help, if the site is the cause.
    pub(super) fn remedy(self) -> Option<&'static str> {
        match self {
            Self::FalseMerge | Self::Twins | Self::UnprovedLoop | Self::Bent => Some(
                "Put a box or two there for the laser to tell the spot by, or use a laser that sees more",
            ),
            Self::FalseEdge => {
                Some("Make thin obstacles there wider, or use a laser that sees more")
            }
            Self::NoWay => Some("Clear the way there, or shut it"),
            Self::NoScans => Some("Check the laser, and start the robot within sight of a wall"),
            Self::Unlocated => Some(
                "Put it on mapped floor, start it again with its state_file, and give its pose on initialpose",
            ),
            Self::ShortRange => Some("Lower return_below, raise resume_above, or set max_distance"),
            Self::NotCharging => Some("Dock it, and start it again with its state_file"),
            Self::SpunWheels => Some("Give a fence there, or publish the bumper on hazard"),
            Self::LastingHazard => Some("Free the robot, and check its bumper and cliff sensors"),
            Self::InKeepOut => Some("Move it out, or change the mask"),
            Self::NoWalls => Some(
                "Put a box or two there, publish the bumper on hazard, or use a laser that sees more",
            ),
            _ => None,
        }
    }
}
