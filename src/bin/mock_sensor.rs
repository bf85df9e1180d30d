//! The `mock_sensor` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::mock_sensor_main()
}
