//! Runs that are carried out elsewhere. This is private to `hallroot-cluster`, which only carries
//! lines and files between the two ends.
//!
//! With `--delegate`, a comparison announces the runs that it lacks in its first line of output,
//! and reads one row for each from standard input. With `--carry-out`, another process makes such a
//! row. Either takes the end of its input for an interruption, so neither outlives its caller.

use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::row::{Goal, Identity, Row};
use super::{Configuration, Instance, Run, Runner};
use crate::cli::Failure;

/// All that a run needs besides its file.
#[derive(Serialize, Deserialize)]
struct Job {
    run: Identity,
    goal: Goal,
}

/// One line: `{"runs": [{"file": ..., "job": ...}, ...]}`.
pub(super) fn announce(runs: &[&Run]) -> Result<String, Failure> {
    let describe = |run: &&Run| {
        let (job, file) =
            (Job { run: run.identity(), goal: run.instance.goal }, &run.instance.file);
        let file = file.to_str().ok_or_else(|| format!("{} is not UTF-8", file.display()))?;
        Ok(json!({ "file": file, "job": json!(job).to_string() }))
    };
    let runs = runs.iter().map(describe).collect::<Result<Vec<_>, Failure>>()?;
    Ok(format!("{}\n", json!({ "runs": runs })))
}

/// The lines of standard input, read on a thread so that signals are noticed meanwhile.
pub(super) fn input_lines() -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        io::stdin().lines().map_while(Result::ok).all(|line| sender.send(line).is_ok())
    });
    receiver
}

pub(super) fn row_of(line: &str) -> Result<Row, Failure> {
    serde_json::from_str(line).map_err(|error| format!("this is not a result ({error}): {line}"))
}

/// Prints the row of `job`, or nothing if it was interrupted.
pub(super) fn carry_out(job: &str, file: &Path, mut runner: Runner) -> Result<ExitCode, Failure> {
    let Job { run, goal } =
        serde_json::from_str(job).map_err(|error| format!("this is not a job ({error}): {job}"))?;
    let version = env!("CARGO_PKG_VERSION");
    if run.solver_version != version {
        return Err(format!("a run of hallroot {} reached hallroot {version}", run.solver_version));
    }
    let interrupt = runner.interrupter();
    std::thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        interrupt();
    });
    let Identity { instance, digest, configuration, flags, seed, time_limit_ms, .. } = run;
    let instance = &Instance { name: instance, file: file.into(), digest, goal };
    let configuration = &Configuration::new(&configuration, &flags)?;
    for row in runner.run(&[Run { instance, configuration, seed, time_limit_ms }])? {
        runner.print(&format!("{}\n", json!(row)))?;
    }
    Ok(runner.finish())
}
