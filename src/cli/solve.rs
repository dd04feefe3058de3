//! Solving one FlatZinc, XCSP3 or DIMACS file.

use std::fs::File;
use std::io;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::flags::{SatFlags, SolverFlags};
use super::live_line::LiveLine;
use super::minizinc::{MODEL_VARIABLE, STARTED_VARIABLE};
use super::output_files::UsedFiles;
use super::printer::SharedPrinter;
use super::watchdog::{Watchdog, catch_signals};
use super::{Failure, explain_unsat, statistics, tell};
use crate::formats::{self, Format, InputError, Problem, read_all};
use crate::model::Objective;
use crate::solve::certification::Certification;
use crate::trace::{Legend, Trace};
use crate::{Options, Outcome, Status};

pub(super) fn run(
    file: &Path,
    flags: &SolverFlags,
    sat: &SatFlags,
    started: Instant,
) -> Result<ExitCode, Failure> {
    flags.check()?;
    if let Some(marker) = std::env::var_os(STARTED_VARIABLE) {
        // Without it, the command that started MiniZinc only gives a needless warning.
        let _ = File::create_new(marker);
    }
    let printer = Arc::new(SharedPrinter::default());
    let deadline = flags.time_limit().and_then(|limit| started.checked_add(limit));
    printer.lock().has_sat_statuses = sat.sat_exit_status;
    let with_proof = flags.writes_proof() || sat.drat.is_some();
    let watchdog = Watchdog::start(printer.clone(), deadline, flags, with_proof)?;
    let result = read_text(file).and_then(|(name, text)| {
        printer.lock().format = Some(Format::of(&text));
        if sat.drat.is_some() {
            check_drat(&name, &text)?;
        }
        let needs_names = flags.tracing.trace.is_some() || flags.writes_proof();
        let parsed = if needs_names || text.contains("fzn_assume") {
            parse_with_names(&name, &text)
        } else {
            parse(&name, &text)
        };
        if parsed.is_err() && Format::of(&text) == Format::Xcsp3 {
            let mut printer = printer.lock();
            printer.line("s UNSUPPORTED\n");
            printer.close();
        }
        // The process is about to end, and frees a large model faster than its destructor.
        let problem = ManuallyDrop::new(parsed?);
        check_outputs(file, flags, sat)?;
        let trace = flags.tracing.open()?;
        if let Some(trace) = &trace {
            describe_input(trace, &name, &text, &problem, flags);
            watchdog.watch_trace(trace)?;
        }
        let quotable = flags.explain_unsat.then_some(text);
        let options = || {
            let mut options = flags.options().stop_handle(&watchdog.stop);
            options.time_limit =
                options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
            options
        };
        let own = Options { trace, drat: sat.drat.clone(), ..options() };
        let status = solve(&problem, flags, own, (&printer, &watchdog), started)?;
        if let (Status::Unsatisfiable, Some(text)) = (status, quotable) {
            let report =
                explain_unsat::report(&problem, &text, &Options { proof: None, ..options() })?;
            printer.lock().comment(&report);
        }
        Ok(())
    });
    let mut printer = printer.lock();
    printer.close();
    result.map(|()| printer.exit_status.into())
}

fn check_drat(name: &str, text: &str) -> Result<(), Failure> {
    let other = match Format::of(text) {
        Format::Dimacs => return Ok(()),
        Format::Xcsp3 => "XCSP3",
        _ => "FlatZinc",
    };
    Err(format!("--drat needs DIMACS, and {name} is {other}; --proof takes that"))
}

fn check_outputs(input: &Path, flags: &SolverFlags, sat: &SatFlags) -> Result<(), Failure> {
    let mut used = UsedFiles::default();
    used.add_input(input);
    let drat = sat.drat.clone().map(|path| ("--drat".into(), path));
    flags
        .output_files()
        .into_iter()
        .chain(drat)
        .try_for_each(|(flag, path)| used.add_output(&flag, &path))
}

/// The name to use in messages, and the contents. `-` is standard input.
pub(super) fn read_text(file: &Path) -> Result<(String, String), Failure> {
    let (name, bytes) = if file == Path::new("-") {
        ("<stdin>".into(), read_all(io::stdin(), 0))
    } else {
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        (file.to_string_lossy(), File::open(file).and_then(|file| read_all(file, size)))
    };
    let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
    let text = formats::text_of(bytes).map_err(|cause| format!("{name}: {cause}"))?;
    Ok((name.into_owned(), text))
}

pub(super) fn parse(name: &str, text: &str) -> Result<Problem, Failure> {
    Format::of(text).read(text).map_err(|error| locate(&error, name, text))
}

fn parse_with_names(name: &str, text: &str) -> Result<Problem, Failure> {
    Format::of(text).read_with_names(text).map_err(|error| locate(&error, name, text))
}

/// Tells `trace` what the file calls its variables and constraints.
fn describe_input(trace: &Trace, name: &str, text: &str, problem: &Problem, flags: &SolverFlags) {
    let document = std::env::var(MODEL_VARIABLE).unwrap_or_else(|_| name.into());
    let legend = Legend::new(document, flags.arguments(), text.into(), &problem.items);
    trace.recorder().set_document(legend, problem.names.clone());
    if let Some(objective) = problem.writer.float_objective() {
        trace.recorder().set_objective_decoder(Box::new(move |value| objective.approximate(value)));
    }
}

fn locate(error: &InputError, name: &str, text: &str) -> Failure {
    let (line, column) = error.position(text);
    format!("{name}:{line}:{column}: {}", error.cause)
}

fn solve(
    problem: &Problem,
    flags: &SolverFlags,
    mut options: Options,
    (printer, watchdog): (&SharedPrinter, &Watchdog),
    started: Instant,
) -> Result<Status, Failure> {
    let Problem { model, writer, warnings, .. } = problem;
    let reading = started.elapsed();
    warnings.iter().for_each(|warning| tell("warning", warning));
    let (variables, constraints) = (model.domains.len(), model.constraints.len());
    log::info!("read {variables} variables and {constraints} constraints in {reading:.2?}");

    // The values of an XCSP3 solution follow the verdict.
    let holds_back = model.objective.is_some() || printer.lock().format == Some(Format::Xcsp3);
    printer.lock().only_last = holds_back && !flags.prints_every_solution();
    printer.lock().float_objective = writer.float_objective();
    if !flags.verbose {
        let progress = options.progress.insert(Arc::default());
        let maximizing = matches!(model.objective, Some(Objective::Maximize(_)));
        printer.lock().live_line =
            LiveLine::on_terminal(progress, maximizing, model.is_bounded(), started);
    }
    let solving_since = Instant::now();
    options.names = problem.names.as_slice().into();
    let certification = flags.certify.then(|| Certification::prepare(&mut options));
    let certification = certification.transpose().map_err(|error| error.to_string())?.flatten();
    let mut text = String::new();
    let outcome = model
        .solve_with(&options, |solution| {
            text.clear();
            writer.write(solution, &mut text);
            printer.lock().solution(&text, solution.objective());
            ControlFlow::Continue(())
        })
        .map_err(|error| error.to_string())?;

    let mut verdict = None;
    if let Some(certification) = certification {
        watchdog.dismiss();
        printer.lock().flush();
        let signalled = catch_signals()?;
        let checked = certification.check(model, &outcome, || signalled.load(Ordering::Relaxed));
        verdict = checked.map_err(|error| error.to_string())?;
    }
    if outcome.status == Status::Unsatisfiable && !problem.assumptions.is_empty() {
        printer.lock().proved = Some(outcome.status);
        options.time_limit =
            options.time_limit.map(|limit| limit.saturating_sub(solving_since.elapsed()));
        let core = super::core::report(problem, &Options { proof: None, ..options })?;
        printer.lock().line(&core);
    }
    let mut printer = printer.lock();
    printer.is_unbounded = outcome.unbounded;
    if outcome.reached_memory_limit {
        printer.exhausted_memory = flags.memory_limit();
    }
    let mut list = Vec::new();
    if flags.statistics {
        list = statistics::of_solutions(&printer);
        list.extend(
            outcome
                .objective_bound
                .map(|bound| ("objectiveBound".into(), printer.objective_text(bound))),
        );
        list.extend(statistics::of_search(&outcome.statistics, reading, flags.audit));
    }
    printer.end(outcome.status, &list);
    printer
        .comment(&Vec::from_iter(verdict.map(|verdict| format!("VeriPB has verified {verdict}"))));
    drop(printer);
    log::info!("{:?} after {:.2?}", outcome.status, started.elapsed());
    remark_on(&outcome, flags);
    Ok(outcome.status)
}

fn remark_on(outcome: &Outcome, flags: &SolverFlags) {
    if outcome.limited_by_range && !outcome.unbounded {
        tell(
            "warning",
            "the search covered all values within ±(2^62 - 1), but a variable without bounds may \
             have solutions beyond them; give it bounds to get a complete answer",
        );
    }
    if flags.audit && outcome.statistics.audit_skipped == 0 {
        tell("audit", format!("{} explanations checked", outcome.statistics.audited));
    }
}
