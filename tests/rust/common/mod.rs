//! Helpers that several tests share.

pub mod binocular;
pub mod floors;
pub mod hubs;
pub mod referee;
pub mod run;
pub mod shared;
pub mod simulation;
pub mod small_graphs;
pub mod table_robot;
pub mod world_files;
