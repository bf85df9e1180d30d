//! The `laser_driver` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::laser_driver_main()
}
