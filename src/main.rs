//! The `hallroot` executable.

fn main() -> std::process::ExitCode {
    hallroot::run_command_line(std::env::args_os())
}
