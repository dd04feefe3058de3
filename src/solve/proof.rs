//! One run with a proof: its files, what it has to do without, and its conclusion.

mod trust;

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use hallroot_explain::Side;
use hallroot_explain::proof::{File, Script};

use super::{Answers, Job, drop_without_waiting};
use crate::base::limits::{Halt, Limits};
use crate::cdcl::Engine;
use crate::constraints::check_treatments;
use crate::model::decomposition::Decomposition;
use crate::model::{Backend, Objective};
use crate::proof::trimming::{self, Bits, Proof};
use crate::proof::{Formula, Prover};
use crate::solve::closure::Closure;
use crate::{Error, Family, IntSet, Model, Options, Statistics, Treatment, Var};

/// What is solved and stated in place of a model.
struct Decomposed {
    pub model: Model,
    pub options: Options,
    /// The kinds of constraint that have lost a propagator, sorted.
    pub kinds: Vec<&'static str>,
    /// Whether a treatment that was asked for is not used.
    pub lost_treatment: bool,
}

/// Where the formula and the proof go.
pub(crate) fn paths_of(stem: &Path) -> [PathBuf; 2] {
    [".opb", ".pbp"].map(|ending| OsString::from_iter([stem.as_os_str(), ending.as_ref()]).into())
}

/// Searches as [`Job::work`] does, and writes `stem`.opb and `stem`.pbp. `closure` is an error if
/// the run was stopped before it began.
pub(crate) fn run(
    job: Job<'_>,
    stem: &Path,
    closure: Result<Closure, Halt>,
    answers: &mut Answers<'_>,
) -> Result<(Halt, Statistics), Error> {
    check_request(answers, closure.as_ref().ok())?;
    let paths = paths_of(stem);
    let failure = |file: File, error: &std::io::Error| {
        Error::Io(format!("cannot write {}: {error}", paths[file as usize].display()))
    };
    let create = |file: File| -> Result<Box<dyn Write + Send>, Error> {
        let created = std::fs::File::create(&paths[file as usize]);
        Ok(Box::new(created.map_err(|error| failure(file, &error))?))
    };
    let script = Script::new(create(File::Formula)?, create(File::Proof)?);
    let objective = job.model.objective.map(|objective| match objective {
        Objective::Minimize(var) => Side::of(var.at()),
        Objective::Maximize(var) => -Side::of(var.at()),
    });
    let mut prover = Box::new(Prover::new(script, objective));
    let limits = job.limits.also_stopped_by(&prover.stop);

    let decomposed = match closure {
        Ok(closure) => decompose(job.model, closure.domains, job.options, &limits)?,
        Err(_) => None,
    };
    let stated = decomposed
        .filter(|found| state(&mut prover, &found.model, &job.options.names, &limits).is_ok());
    let mut ending = (Halt::Stopped, Statistics::default());
    if let Some(decomposed) = stated {
        for remark in remarks(job.model, job.options, &decomposed) {
            log::warn!("for the proof, {remark}");
            prover.script.comment(remark);
        }
        trust::list(job.model, &decomposed.model, |item| {
            prover.script.comment(format_args!("trusted: {item}"))
        });
        let mut engine = Engine::new(true, limits.clone());
        engine.start_proving(prover);
        let Decomposed { model, options, .. } = &decomposed;
        let result = Job { model, options, limits: &limits, ..job }.work_with(
            &mut engine,
            model.domains.clone(),
            false,
            None,
            |mut found| {
                found.values.truncate(job.model.domains.len());
                answers.accept(found)
            },
        );
        prover = engine.take_certifier();
        drop_without_waiting(engine);
        ending = prover.fault.take().map_or(result, Err)?;
        prover.conclude(ending.0);
    }
    match prover.script.error() {
        Some((file, error)) => return Err(failure(*file, error)),
        None if prover.script.current() == File::Formula => {
            log::warn!("there is no proof: the run was stopped before the model was written")
        }
        None => trim(&paths, job).map_err(|error| failure(File::Proof, &error))?,
    }
    Ok(ending)
}

/// Writes the finished proof anew, trimmed and with hints, unless that would break a limit.
fn trim(paths: &[PathBuf; 2], job: Job<'_>) -> std::io::Result<()> {
    /// About how many bytes of memory each byte of the files takes.
    const GROWTH: u64 = 12;
    let size = |path: &PathBuf| path.metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
    let room = job.options.memory_limit.map_or(u64::MAX, |limit| limit / 2 / GROWTH);
    let most = job.options.parameters.proof_max_trimmed.min(room);
    let goes_on = || !job.limits.reached();
    let fits = paths.iter().map(size).sum::<Option<u64>>().is_some_and(|size| size <= most);
    let read = |path| (fits && goes_on()).then(|| std::fs::read_to_string(path).ok()).flatten();
    let proof = read(&paths[1]);
    if let Some(ends) = proof.as_deref().and_then(trimming::without_steps) {
        return std::fs::write(&paths[1], ends);
    }
    let texts = read(&paths[0]).zip(proof);
    let trimmed = texts.as_ref().and_then(|(formula, proof)| {
        let attempt = |bits| Proof::read(formula, proof, goes_on)?.trim(bits, goes_on);
        attempt(Bits::Ignored).or_else(|| {
            log::debug!("some step of the proof may propagate on bits");
            attempt(Bits::Propagated)
        })
    });
    let Some(trimmed) = trimmed else {
        log::info!("the proof is not trimmed, and has no hints");
        return Ok(());
    };
    let mut out = BufWriter::with_capacity(1 << 16, std::fs::File::create(&paths[1])?);
    trimmed.write(&mut out).and_then(|()| out.flush())
}

fn check_request(answers: &Answers<'_>, closure: Option<&Closure>) -> Result<(), Error> {
    let obstacle = if answers.enumerates() {
        "a proof shows unsatisfiability or optimality, and cannot go with enumeration"
    } else if closure.is_some_and(|closure| !closure.assumed.is_empty() && !closure.is_refuted) {
        "a proof needs bounds on every variable, and some have none that the constraints imply"
    } else {
        return Ok(());
    };
    Err(Error::Unsupported(obstacle.into()))
}

/// How the run differs from one without a proof.
fn remarks(model: &Model, options: &Options, decomposed: &Decomposed) -> Vec<String> {
    let optimises = model.objective.is_some();
    let techniques = [
        ("presolve, but for views", true),
        ("symmetry breaking", true),
        ("counts across constraints, and their costs", true),
        (
            "the relaxation's flows, and its cuts from covers, resources, capacities, graphs and triangles",
            optimises,
        ),
        ("all threads but one", options.threads > 1),
        (
            "the treatments `lazy-intervals` and, of RANGE, `implications`",
            decomposed.lost_treatment,
        ),
    ];
    let off: Vec<&str> = techniques.iter().filter(|entry| entry.1).map(|entry| entry.0).collect();
    let mut remarks = vec![format!("these are switched off: {}", off.join("; "))];
    if !decomposed.kinds.is_empty() {
        remarks.push(format!("these are decomposed: {}", decomposed.kinds.join(", ")));
    }
    if !model.is_bounded() {
        remarks.push(
            "the bounds that were inferred for unbounded variables are taken as given".into(),
        );
    }
    remarks
}

/// `model` with only the constraints that a proof can follow. Its variables have the finite
/// `domains`. `None` if a limit was reached.
fn decompose(
    model: &Model,
    domains: Vec<IntSet>,
    options: &Options,
    limits: &Limits,
) -> Result<Option<Decomposed>, Error> {
    check_treatments(model, &domains, options)?;
    let mut parts = Decomposition::new(model, &domains, Backend::Proof, options, limits);
    if parts.decompose_all(model.constraints.len()).is_err() {
        return Ok(None);
    }
    let Decomposition { mut model, weakened: mut kinds, .. } = parts;
    model.projection = None;
    model.validate().map_err(|error| {
        Error::Unsupported(format!("a decomposition that the proof needs is too large: {error}"))
    })?;
    kinds.sort_unstable();
    kinds.dedup();
    let mut options = options.clone().threads(1);
    let lost_treatment = drop_unjustified_treatments(&mut model, &mut options);
    Ok(Some(Decomposed { model, options, kinds, lost_treatment }))
}

/// These treatments add literals that the formula knows nothing of. Returns whether any was there.
fn drop_unjustified_treatments(model: &mut Model, options: &mut Options) -> bool {
    let is_unjustified = |family: Option<Family>, treatment: Treatment| {
        treatment == Treatment::LazyIntervals
            || treatment == Treatment::Implications && family != Some(Family::Roots)
    };
    let asked = options.treatments.iter_mut().map(|(family, treatment)| (Some(*family), treatment));
    let annotated = model.annotations.iter_mut().filter_map(|(&index, annotation)| {
        Some((model.constraints[index].family(), annotation.treatment.as_mut()?))
    });
    let dropped = asked.chain(annotated).filter(|entry| is_unjustified(entry.0, *entry.1));
    dropped.map(|entry| *entry.1 = Treatment::Propagator).count() > 0
}

/// Writes the formula of `model`, which is decomposed.
fn state(
    prover: &mut Prover,
    model: &Model,
    names: &[(String, Var)],
    limits: &Limits,
) -> Result<(), Halt> {
    let mut formula = Formula::start(prover, &model.domains, &model.sets, names);
    for (index, constraint) in model.constraints.iter().enumerate() {
        limits.poll(if constraint.body.takes_switch() { index } else { 0 })?;
        formula
            .add(constraint.kind(), constraint.control, |formula| constraint.body.state(formula));
    }
    formula.finish();
    Ok(())
}
