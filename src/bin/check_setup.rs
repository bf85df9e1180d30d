//! The `check_setup` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::check_setup_main()
}
