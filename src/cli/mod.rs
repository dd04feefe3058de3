//! The `hallroot` command.

mod compare;
mod completions;
mod core;
mod encode;
mod experiments;
mod explain_unsat;
mod flags;
mod live_line;
mod minizinc;
mod output_files;
mod parameters;
mod printer;
mod register;
mod report;
mod solve;
mod statistics;
mod watchdog;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Args, Parser, Subcommand};

use crate::base::scratch::temporary_folder;
use flags::{SatFlags, SolverFlags};
#[cfg(fuzzing)]
pub(crate) use report::html_of;

/// A lazy clause generation constraint solver for MiniZinc, FlatZinc, XCSP3 and DIMACS CNF.
#[derive(Parser)]
#[command(name = "hallroot", version, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(args_override_self = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    flags: SolverFlags,
    #[command(flatten)]
    sat: SatFlags,
    #[command(flatten)]
    passed_on: minizinc::PassedOn,
}

#[derive(Subcommand)]
enum Command {
    /// Make `minizinc --solver hallroot` work
    Register {
        /// Write into DIR, instead of MiniZinc's folder for this user's solvers
        #[arg(long)]
        dir: Option<PathBuf>,
    },
    /// Run instances under several configurations and seeds, and tabulate the results
    Compare(compare::Comparison),
    /// Turn a trace, or the results of a comparison, into one HTML page
    Report(report::Request),
    /// Write a model as DIMACS CNF, for any SAT solver
    Encode(encode::Encoding),
    /// Rerun the experiments of the papers on RANGE, ROOTS and Hall intervals
    Experiments(experiments::Selection),
    /// List the tunable constants that --set takes, with their defaults and ranges
    Parameters,
    /// Print a script that makes a shell complete hallroot's subcommands and flags
    Completions {
        /// The shell to print it for
        shell: clap_complete::Shell,
    },
}

/// Where a model comes from.
#[derive(Args)]
struct Sources {
    /// FlatZinc, FlatZinc JSON, XCSP3 or DIMACS CNF, which may be compressed (`-` reads standard
    /// input), or a MiniZinc model (.mzn) with its data (.dzn, .json)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Data for a MiniZinc model, such as "n = 8"
    #[arg(short = 'D', long = "cmdline-data", value_name = "DATA")]
    data: Vec<OsString>,
}

/// Why a command failed, in words for its user.
type Failure = String;

/// Runs the `hallroot` command with `args`, the first of which is the program's name.
///
/// This is meant to be all of a `main` function. It takes over SIGINT and SIGTERM, does not free
/// the model, and ends the process itself if a run does not stop in time or its output is closed.
pub fn run_command_line(args: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let started = Instant::now();
    let command_line = match CommandLine::try_parse_from(args.into_iter().map(Into::into)) {
        Ok(command_line) => command_line,
        Err(usage) => {
            let _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
        }
    };
    let CommandLine { command, sources, flags, sat, passed_on } = command_line;
    start_logging(flags.verbose);
    let result = refuse_compressed_minizinc(&sources.files).and_then(|()| match command {
        Some(Command::Register { dir }) => register::run(dir),
        Some(Command::Compare(comparison)) => compare::run(comparison),
        Some(Command::Report(request)) => report::run(request),
        Some(Command::Completions { shell }) => completions::run(shell),
        Some(Command::Parameters) => parameters::run(),
        Some(Command::Encode(encoding)) => encode::run(encoding),
        Some(Command::Experiments(selection)) => experiments::run(selection),
        None if sources.has_minizinc_model() && sat != SatFlags::default() => {
            Err("--drat and --sat-exit-status cannot go with a MiniZinc model".into())
        }
        None if sources.has_minizinc_model() => minizinc::run(&sources, &flags, &passed_on),
        None if let Some(flag) = passed_on.first_flag() => {
            Err(format!("{} needs a MiniZinc model (.mzn)", flag.display()))
        }
        None => sources.only_file().and_then(|file| solve::run(file, &flags, &sat, started)),
    });
    result.unwrap_or_else(|failure| {
        tell("error", failure);
        ExitCode::FAILURE
    })
}

impl Sources {
    fn has_minizinc_model(&self) -> bool {
        let mut extensions = self.files.iter().filter_map(|file| file.extension());
        extensions.any(|extension| extension.eq_ignore_ascii_case("mzn"))
    }

    fn only_file(&self) -> Result<&PathBuf, Failure> {
        match (&self.files[..], &self.data[..]) {
            ([file], []) if file.extension().is_none_or(|extension| extension != "dzn") => Ok(file),
            _ => Err("data and further files need a MiniZinc model (.mzn) to go with".into()),
        }
    }
}

/// MiniZinc opens its files itself, and such a model would otherwise be taken for FlatZinc.
fn refuse_compressed_minizinc(files: &[PathBuf]) -> Result<(), Failure> {
    let is_compressed = |file: &&PathBuf| {
        let name = file.to_string_lossy().to_lowercase();
        name.rsplit_once('.').is_some_and(|(stem, extension)| {
            matches!(extension, "gz" | "bz2" | "xz" | "lzma")
                && (stem.ends_with(".mzn") || stem.ends_with(".dzn"))
        })
    };
    files.iter().find(is_compressed).map_or(Ok(()), |file| {
        Err(format!("MiniZinc does not read compressed files; decompress {}", file.display()))
    })
}

/// The program that MiniZinc and comparisons start. Where this runs inside an interpreter, as in
/// the Python package, `HALLROOT_EXECUTABLE` names the script.
fn executable() -> Result<PathBuf, Failure> {
    let named = std::env::var_os("HALLROOT_EXECUTABLE").filter(|path| !path.is_empty());
    named
        .map_or_else(std::env::current_exe, std::path::absolute)
        .map_err(|error| format!("cannot locate this executable: {error}"))
}

fn start_logging(verbose: bool) {
    let level = env_logger::Env::new().default_filter_or(if verbose { "info" } else { "warn" });
    // This fails only if the embedding program has its own logger, which then gets the log.
    let _ = env_logger::Builder::from_env(level)
        .format(|out, record| {
            writeln!(out, "{}: {}", record.level().as_str().to_lowercase(), record.args())
        })
        .try_init();
}

/// Writes to standard output. It is no failure if the reader has left.
fn print_all(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = std::io::stdout();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(kind: &str, message: impl Display) {
    let _ = std::io::stderr().write_all(format!("{kind}: {message}\n").as_bytes());
}
