//! Solving a MiniZinc model: an installed MiniZinc compiles it and calls this program back.

mod files;
mod guard;
mod passed_on;
mod relay;
mod version;

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, Stdio};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::flags::SolverFlags;
use super::output_files::cannot_write;
use super::{Failure, Sources, register, tell, temporary_folder, watchdog};
use guard::Guard;
pub(super) use passed_on::PassedOn;
use relay::Relays;
pub(super) use version::supports_set_ranges;

const NOT_INSTALLED: &str = "a .mzn model needs MiniZinc, and `minizinc` is not on the PATH. \
    Install it with `apt install minizinc` or `brew install minizinc`, or from \
    https://www.minizinc.org/downloads/. FlatZinc and DIMACS files need nothing else";

/// Tells the solver that MiniZinc calls back which model its temporary file was compiled from.
pub(super) const MODEL_VARIABLE: &str = "HALLROOT_MODEL";

/// Names a file that the solver creates, which shows that MiniZinc has started it.
pub(super) const STARTED_VARIABLE: &str = "HALLROOT_STARTED";

/// MiniZinc looks for a signal only after it has waited for the solver. So one that comes while it is
/// printing goes unheeded for as long as the solver is silent, and has to be sent again.
const TIME_BETWEEN_INTERRUPTS: Duration = Duration::from_secs(1);

pub(super) fn run(
    sources: &Sources,
    flags: &SolverFlags,
    passed_on: &PassedOn,
) -> Result<ExitCode, Failure> {
    flags.check()?;
    let signalled = watchdog::catch_signals()?;
    let registration = temporary_folder()?;
    let configuration = register::install(registration.path())?;
    files::check_outputs(&configuration, sources, flags, passed_on)?;
    let mut command = command(&configuration, sources, flags);
    command.args(&passed_on.input_arguments).args(&passed_on.other_arguments);
    // It starts before the relays, so that it inherits none of their pipes.
    let mut guard = Guard::start(registration.path());
    let mut relays = Relays::new();
    relays.relay_stdout(&mut command)?;
    for (flag, path) in &passed_on.output_files {
        let file = File::create(path).map_err(|error| cannot_write(path, &error))?;
        command.arg(flag).arg(relays.relay_file(file, path)?);
    }
    let files = sources.files.iter().map(|file| file.to_string_lossy());
    let started_marker = registration.path().join("started");
    command.env(MODEL_VARIABLE, Vec::from_iter(files).join(" "));
    command.env(STARTED_VARIABLE, &started_marker);
    log::info!("running {command:?}");
    let mut child = guard.spawn(&mut command).map_err(cannot_run)?;
    drop(command);

    let mut write_error = None;
    let exit_code = wait_for_exit(&mut child, || {
        let has_failed = write_error.is_none() && {
            write_error = relays.take_error();
            write_error.is_some()
        };
        signalled.swap(false, Ordering::Relaxed) || has_failed
    })?;
    write_error.map_or_else(|| relays.finish(), Err)?;
    if exit_code == ExitCode::SUCCESS && !started_marker.exists() {
        warn_of_missing_evidence(flags);
    }
    Ok(exit_code)
}

/// Interrupts MiniZinc whenever `should_interrupt` returns true.
fn wait_for_exit(
    child: &mut Child,
    mut should_interrupt: impl FnMut() -> bool,
) -> Result<ExitCode, Failure> {
    let mut interrupted: Option<Instant> = None;
    loop {
        if let Some(status) = child.try_wait().map_err(cannot_run)? {
            return match status.code() {
                Some(code) => Ok(ExitCode::from(u8::try_from(code).unwrap_or(1))),
                None if interrupted.is_some() || lost_its_reader(status) => Ok(ExitCode::SUCCESS),
                None => Err(format!("minizinc ended abnormally ({status})")),
            };
        }
        let is_unheeded = interrupted.is_some_and(|sent| sent.elapsed() >= TIME_BETWEEN_INTERRUPTS);
        if should_interrupt() || is_unheeded {
            interrupted = Some(Instant::now());
            interrupt(child);
        }
        std::thread::sleep(watchdog::TICK);
    }
}

fn warn_of_missing_evidence(flags: &SolverFlags) {
    let missing = [
        (flags.certify, "the answer is not certified"),
        (flags.proof.is_some(), "no proof was written"),
        (flags.tracing.trace.is_some(), "no trace was written"),
    ];
    for (_, consequence) in missing.into_iter().filter(|entry| entry.0) {
        let cause = "MiniZinc refuted the model or was stopped while compiling, and ran no solver";
        tell("warning", format!("{consequence}: {cause}"));
    }
}

/// Compiles a model to a FlatZinc file within `directory`. MiniZinc prints its own messages.
pub(super) fn flatten(
    sources: &Sources,
    directory: &Path,
    is_interrupted: &dyn Fn() -> bool,
) -> Result<PathBuf, Failure> {
    let file = directory.join("model.fzn");
    let mut command = command(&register::install(directory)?, sources, &SolverFlags::default());
    command.args(["--compile", "--no-output-ozn", "--fzn"]).arg(&file);
    command.stdin(Stdio::null()).stdout(std::io::stderr());
    let mut guard = Guard::start(directory);
    let mut child = guard.spawn(&mut command).map_err(cannot_run)?;
    loop {
        match child.try_wait().map_err(cannot_run)? {
            Some(status) if status.success() => return Ok(file),
            Some(status) => return Err(format!("MiniZinc could not compile the model ({status})")),
            None if is_interrupted() => drop(child.kill()),
            None => {}
        }
        std::thread::sleep(watchdog::TICK);
    }
}

fn cannot_run(error: std::io::Error) -> Failure {
    match error.kind() {
        ErrorKind::NotFound => NOT_INSTALLED.into(),
        _ => format!("cannot run minizinc: {error}"),
    }
}

fn command(configuration: &Path, sources: &Sources, flags: &SolverFlags) -> Command {
    let mut command = Command::new("minizinc");
    command.arg("--solver").arg(configuration);
    // MiniZinc drops `-n` for an optimisation, and its `-t` does not count the time spent compiling.
    let solver_flags = SolverFlags {
        all_solutions: flags.all_solutions || flags.solution_limit.is_some(),
        solution_limit: None,
        milliseconds: None,
        ..flags.clone()
    };
    command.args(solver_flags.arguments());
    if let Some(limit) = flags.solution_limit {
        command.arg("--fzn-flags").arg(format!("-n {limit}"));
    }
    let names_constraints = flags.explain_unsat || flags.tracing.trace.is_some();
    command.args(names_constraints.then_some("--keep-paths"));
    if let Some(limit) = flags.time_limit() {
        command.arg("--time-limit").arg(limit.as_millis().min(i32::MAX as u128).to_string());
    }
    add_sources(&mut command, sources);
    command
}

fn add_sources(command: &mut Command, sources: &Sources) {
    for data in &sources.data {
        command.arg("-D").arg(data);
    }
    for file in &sources.files {
        let looks_like_flag = file.as_os_str().as_encoded_bytes().starts_with(b"-");
        command.arg(if looks_like_flag { Path::new(".").join(file) } else { file.clone() });
    }
}

/// Asks MiniZinc to stop the solver and print its best solution.
#[cfg(unix)]
fn interrupt(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process};
    // It fails only if MiniZinc has just ended.
    let _ = kill_process(Pid::from_child(child), Signal::INT);
}

/// The console has sent its Ctrl-C to MiniZinc as well.
#[cfg(not(unix))]
fn interrupt(_: &mut Child) {}

#[cfg(unix)]
fn lost_its_reader(status: std::process::ExitStatus) -> bool {
    std::os::unix::process::ExitStatusExt::signal(&status) == Some(signal_hook::consts::SIGPIPE)
}

#[cfg(not(unix))]
fn lost_its_reader(_: std::process::ExitStatus) -> bool {
    false
}
