//! The simulated side: worlds, and the robot that walks in them.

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
pub use model::World;
pub use options::LoadOptions;
pub(crate) use read::floor_image;
pub use sim::*;
