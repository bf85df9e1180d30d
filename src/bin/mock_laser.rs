//! The `mock_laser` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::mock_laser_main()
}
