//! The `explorer` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::explorer_main()
}
