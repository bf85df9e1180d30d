//! What the explorer and a robot say to each other, and the rules of that exchange.
//!
//! The explorer sends one numbered [`Command`] at a time, and repeats it until an [`Observation`]
//! with the same number answers it. On the robot, a [`Responder`] recognises the repeats. So
//! messages may be lost or doubled, and each move is still made once.

mod messages;
mod requester;
mod responder;
mod validate;

pub(crate) use messages::PortsAhead;
pub use messages::{Ball, Command, Neighbor, Observation, Outcome, Position, RimEdge};
pub use requester::LinkStats;
pub(crate) use requester::Requester;
pub use responder::{Duty, Responder};
pub use validate::InvalidObservation;
pub(crate) use validate::{MAX_DEGREE, MAX_RIM, MAX_TEXT_BYTES, Validator};
