//! What the explorer and a robot say to each other, and the rules of that exchange.

mod messages;
mod requester;
mod responder;
mod validate;

pub use messages::{Ball, Command, Neighbor, Observation, Outcome, Position, RimEdge};
pub use requester::LinkStats;
pub(crate) use requester::Requester;
pub use responder::{Duty, Responder};
pub use validate::InvalidObservation;
pub(crate) use validate::{MAX_DEGREE, MAX_RIM, MAX_TEXT_BYTES, Validator};
