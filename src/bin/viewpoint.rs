//! The `viewpoint` node.

fn main() -> std::process::ExitCode {
    binocular_explorer::ros::viewpoint_main()
}
