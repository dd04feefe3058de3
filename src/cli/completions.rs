//! `hallroot completions`: a script that teaches a shell the subcommands and flags.

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{CommandLine, Failure, print_all};

pub(super) fn run(shell: Shell) -> Result<ExitCode, Failure> {
    // The generator panics if it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "hallroot", &mut script);
    print_all(&script).map(|()| ExitCode::SUCCESS)
}
