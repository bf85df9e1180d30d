//! The simulated side: worlds, and the robots that walk in them.
//!
//! [`World::load`] makes a [`World`] from a file or a generator. A [`SimulatedRobot`] answers the
//! explorer's commands truthfully in that world, and a [`FaultyRobot`] adds lost messages, closed
//! doors and false observations.
//!
//! A world is stored as a plain graph, so the *vertices* of a world are its places.

mod error;
mod floor;
mod generate;
mod limits;
mod load;
mod model;
mod options;
mod read;
mod sim;
mod start;

pub use crate::graph::Classification;
pub use error::WorldError;
pub(crate) use error::one_line;
pub use load::load_floor;
pub(crate) use load::{load_mask, load_stations};
pub use model::World;
pub use options::LoadOptions;
pub(crate) use read::floor_image;
pub use sim::*;
