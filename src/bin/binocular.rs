//! The `binocular` command.

fn main() -> std::process::ExitCode {
    binocular_explorer::cli::main()
}
