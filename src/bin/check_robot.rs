//! The `check_robot` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::check_robot_main()
}
