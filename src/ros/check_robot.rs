//! The `check_robot` node.

use std::process::ExitCode;

/// Runs the `check_robot` executable.
pub fn check_robot_main() -> ExitCode {
    unimplemented!()
}
