//! From a model to an outcome.

pub(crate) mod certification;
pub(crate) mod closure;
mod drat;
pub(crate) mod eager;
pub(crate) mod incremental;
mod job;
pub(crate) mod minimal_conflict;
mod portfolio;
pub(crate) mod proof;
mod ray;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use crate::base::limits::{Halt, Limits};
use crate::base::progress::Progress;
use crate::base::variables::SetDecl;
use crate::model::Objective;
use crate::search::{End, Found};
use crate::trace::Trace;
use crate::{Error, Model, Options, Outcome, Solution, Statistics, Status};
use closure::close_domains;
use job::{Job, drain, drop_without_waiting};

impl Model {
    /// Solves the model.
    pub fn solve(&self, options: &Options) -> Result<Outcome, Error> {
        self.solve_with(options, |_| ControlFlow::Continue(()))
    }

    /// Solves the model, and passes each solution to `on_solution`, which may end the run. With
    /// an objective, each is better than the one before.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use hallroot::{Model, Options};
    ///
    /// let mut model = Model::new();
    /// let x = model.int_var([2, 3, 5]);
    /// let mut seen = Vec::new();
    /// model.solve_with(&Options::new().all_solutions(true), |solution| {
    ///     seen.push(solution.int(x));
    ///     ControlFlow::Continue(())
    /// })?;
    /// seen.sort();
    /// assert_eq!(seen, [2, 3, 5]);
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn solve_with(
        &self,
        options: &Options,
        mut on_solution: impl FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let (started, limits) = (Instant::now(), options.limits());
        self.validate()?;
        options.check()?;
        let result = if options.eager_sat {
            crate::solve::eager::solve(self, options, &limits, &mut on_solution)
        } else {
            self.solve_lazily(options, &limits, started, &mut on_solution)
        };
        finish(result, options, &limits)
    }

    fn solve_lazily(
        &self,
        options: &Options,
        limits: &Limits,
        started: Instant,
        on_solution: &mut dyn FnMut(&Solution) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let progress = options.progress.clone().unwrap_or_default();
        let job = Job {
            stated: self,
            model: self,
            options,
            limits,
            progress: &progress,
            started,
            is_aside: false,
        };
        let mut answers = Answers::new(self, options, on_solution);
        let closure = close_domains(self, limits);
        let assumes_bounds = closure
            .as_ref()
            .is_ok_and(|closure| !closure.assumed.is_empty() && !closure.is_refuted);
        options
            .trace
            .iter()
            .for_each(|trace| trace.recorder().begin(self.objective, !assumes_bounds));
        let (halt, statistics) = match (&options.proof, &options.drat, closure) {
            (Some(stem), _, closure) => proof::run(job, stem, closure, &mut answers)?,
            (_, Some(path), _) => drat::run(job, path, &mut answers)?,
            (.., Ok(closure)) if !closure.is_refuted => job.run(closure, &mut answers)?,
            (.., Ok(_)) => (Halt::Infeasible, Statistics::default()),
            (.., Err(halt)) => (halt, Statistics::default()),
        };
        let exhausted = halt == Halt::Infeasible;
        let limited_by_range = answers.is_unbounded
            || exhausted && assumes_bounds && !job.nothing_lies_beyond(answers.best.as_ref())?;
        Ok(answers.conclude(
            exhausted,
            limited_by_range,
            (!assumes_bounds).then_some(&progress),
            statistics,
        ))
    }
}

/// The last step of every run.
pub(crate) fn finish(
    result: Result<Outcome, Error>,
    options: &Options,
    limits: &Limits,
) -> Result<Outcome, Error> {
    let result = limits.fault().cloned().map_or(result, Err);
    let traced =
        options.trace.iter().try_for_each(|trace| trace.recorder().end(result.as_ref().ok()));
    let mut outcome = result?;
    let Statistics { audited, audit_skipped, .. } = outcome.statistics;
    if audit_skipped > 0 {
        log::warn!(
            "the audit is incomplete: {audit_skipped} of {} explanations could not be verified by \
             enumeration, and were at most sampled",
            audited + audit_skipped
        );
    }
    outcome.reached_memory_limit = limits.ran_out_of_memory()
        && matches!(outcome.status, Status::Satisfiable | Status::Unknown);
    traced.map(|()| outcome)
}

/// Checks, counts and passes on the solutions of one run.
pub(crate) struct Answers<'a> {
    model: &'a Model,
    sets: Arc<[SetDecl]>,
    on_solution: &'a mut dyn FnMut(&Solution) -> ControlFlow<()>,
    wanted: u64,
    count: u64,
    best: Option<Solution>,
    trace: Option<Trace>,
    /// Whether the objective was shown to improve without end.
    is_unbounded: bool,
}

impl<'a> Answers<'a> {
    pub fn new(
        model: &'a Model,
        options: &Options,
        on_solution: &'a mut dyn FnMut(&Solution) -> ControlFlow<()>,
    ) -> Self {
        let unlimited = options.all_solutions || model.objective.is_some();
        let wanted = options.solution_limit.unwrap_or(if unlimited { u64::MAX } else { 1 });
        let (sets, trace) = (model.sets.clone().into(), options.trace.clone());
        Self { model, sets, on_solution, wanted, count: 0, best: None, trace, is_unbounded: false }
    }

    /// Whether more than one solution is wanted, of a model without an objective.
    pub fn enumerates(&self) -> bool {
        self.wanted > 1 && self.model.objective.is_none()
    }

    /// Takes an assignment, and fails with [`Halt::Stopped`] if no more are wanted. One that is
    /// no better than the best, because another worker was quicker, is passed over.
    pub fn accept(&mut self, Found { values, method }: Found) -> Result<(), End> {
        let model = self.model;
        model.check_solution(&values).map_err(End::Fault)?;
        let objective = model.objective.map(|objective| objective.var().value(&values));
        if let Some((value, best)) = objective.zip(self.best.as_ref().and_then(Solution::objective))
            && (if self.maximizing() { value <= best } else { value >= best })
        {
            return Ok(());
        }
        if self.count < self.wanted {
            self.count += 1;
            self.trace.iter().for_each(|trace| trace.recorder().solution(objective, method));
            match objective {
                Some(objective) => {
                    log::info!("{method} found a solution with the objective {objective}")
                }
                None if self.count == 1 => log::info!("{method} found a solution"),
                None => {}
            }
            let solution = self.best.insert(Solution {
                model: model.id,
                values,
                sets: Arc::clone(&self.sets),
                objective,
            });
            if (self.on_solution)(solution).is_break() {
                self.wanted = self.count;
            }
        }
        if self.count < self.wanted { Ok(()) } else { Err(Halt::Stopped.into()) }
    }

    /// `progress` is given if its bound holds over all the integers.
    pub fn conclude(
        self,
        exhausted: bool,
        limited_by_range: bool,
        progress: Option<&Progress>,
        statistics: Statistics,
    ) -> Outcome {
        let status = Status::after_search(exhausted && !limited_by_range, self.best.as_ref());
        let best = self.best.as_ref().and_then(Solution::objective);
        let objective_bound = match status {
            Status::Optimal | Status::Unsatisfiable => best,
            _ => progress.and_then(|progress| progress.objective_bound(self.maximizing(), best)),
        };
        let statistics = Statistics { solutions: self.count, ..statistics };
        Outcome {
            status,
            solution: self.best,
            objective_bound,
            core: Vec::new(),
            limited_by_range,
            unbounded: self.is_unbounded,
            reached_memory_limit: false,
            statistics,
        }
    }

    fn maximizing(&self) -> bool {
        matches!(self.model.objective, Some(Objective::Maximize(_)))
    }
}
