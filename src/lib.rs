//! Makes a robot visit every place, know that it is done, and hand over an exact topological map.
//!
//! The world is a graph of places that the robot cannot tell apart. The robot leaves a place
//! through a numbered *port*, and its *binoculars* show the neighbours and the edges between them.
//! If it also recognises one place, such as its dock, every finite world is mapped exactly.
//!
//! | Module | For |
//! |---|---|
//! | [`explore`] | The explorer, its settings, its map and its journal |
//! | [`protocol`] | Commands, observations, and the robot's end of the exchange |
//! | [`laser`] | Places and ports for a robot with a 2D laser and wheels |
//! | [`world`] | Generated and stored worlds, and simulated robots |
//! | [`view`] | Saving a map for other tools |
//!
//! # Driving the explorer from your own loop
//!
//! The explorer does no I/O and reads no clock. You carry its commands to the robot, bring back
//! the answers, and tell it the time. Here the robot is simulated, and every third answer is lost.
//!
//! ```
//! use std::sync::Arc;
//! use std::time::Duration;
//!
//! use binocular_explorer::explore::{Explorer, Settings, State};
//! use binocular_explorer::world::{LoadOptions, RobotOptions, SimulatedRobot, World};
//!
//! let (world, _warnings) = World::load("pillars:20,14", &LoadOptions::default())?;
//! let mut robot = SimulatedRobot::new(Arc::new(world), &RobotOptions::default())?;
//!
//! let run_id = 0x5eed; // With a real robot, draw a random one.
//! let mut explorer = Explorer::new(Settings::default(), run_id);
//! let (mut now, mut sent) = (Duration::ZERO, 0);
//! while !explorer.state().is_final() {
//!     if let Some(command) = explorer.poll_command(now) {
//!         let observation = robot.answer(&command);
//!         sent += 1;
//!         if sent % 3 != 0 {
//!             explorer.handle_observation(&observation, now);
//!         }
//!     } else if let Some(deadline) = explorer.poll_timeout() {
//!         // A real loop waits here for an observation, until the deadline at most.
//!         now = deadline;
//!     }
//! }
//!
//! assert_eq!(explorer.state(), State::Complete);
//! assert!(robot.matches(&explorer.map()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To survive a crash, drive an [`explore::Session`] in the same way.

#![warn(missing_docs)]

#[cfg(any(feature = "ros", test))]
mod check;
#[doc(hidden)]
pub mod cli;
pub mod explore;
mod graph;
mod lanes;
pub mod laser;
#[doc(hidden)]
pub mod laser_sim;
mod os;
mod plane;
pub mod protocol;
#[doc(hidden)]
pub mod recording;
#[cfg(feature = "ros")]
#[doc(hidden)]
pub mod ros;
mod state_file;
pub mod view;
pub mod world;
