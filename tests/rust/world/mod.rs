//! Generated worlds, their classes, and the simulated robot.

mod classify;
mod generators;
mod robot;
mod robot_changes;
mod robot_faults;
