//! What all heuristics have in common: the model's structure, the pool, and small models.

use std::cell::OnceCell;
use std::rc::Rc;

use super::pool::Pool;
use crate::base::limits::{Halt, Limits};
use crate::base::parameters::Parameters;
use crate::base::progress::Progress;
use crate::cdcl::Engine;
use crate::presolve::structure::Structure;
use crate::presolve::structure::routes::{self, Routing};
use crate::presolve::structure::tasks::{self, Project};
use crate::presolve::{Keep, presolve};
use crate::search::load::lower;
use crate::search::{End, Search, Task};
use crate::{IntVar, Model, Options, Statistics};

/// The work of presolving one variable's place in one constraint, and of loading it.
const WORK_PER_PLACE: u64 = 12;
/// The work of making an engine for next to nothing.
const WORK_PER_ENGINE: u64 = 3000;
/// The failures in which the variables that a proposal leaves open have to be found.
const FAILURES_TO_COMPLETE: u64 = 100;

pub(super) struct Shared<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub limits: &'a Limits,
    pub rng: fastrand::Rng,
    pub pool: Pool,
    /// The latest proposal that could not be completed, once for the engine and once for local search.
    pub near_misses: [Option<Vec<(IntVar, i64)>>; 2],
    /// The work of all heuristics so far. A unit takes about ten nanoseconds.
    pub work: u64,
    pub turn_end: u64,
    next_poll: u64,
    /// How many places for variables the model's constraints have.
    pub size: u64,
    pub statistics: Statistics,
    structure: OnceCell<Rc<Structure>>,
    routing: OnceCell<Option<Rc<Routing>>>,
    project: OnceCell<Option<Rc<Project>>>,
}

/// How the search of a small model ended.
pub(super) struct Verdict {
    /// The last solution.
    pub values: Option<Vec<i64>>,
    /// Whether there is none that is better.
    pub is_exhausted: bool,
}

pub(super) fn size_of(model: &Model) -> u64 {
    let mut size = 0;
    model
        .constraints
        .iter()
        .for_each(|constraint| constraint.for_each_var(model, |_, _| size += 1));
    size
}

impl<'a> Shared<'a> {
    pub fn new(model: &'a Model, options: &'a Options, limits: &'a Limits, seed: u64) -> Self {
        let (pool, near_misses, statistics, structure, routing, project) = Default::default();
        let (rng, size) = (fastrand::Rng::with_seed(seed), size_of(model));
        Self {
            model,
            options,
            limits,
            rng,
            pool,
            near_misses,
            work: 0,
            turn_end: 0,
            next_poll: 0,
            size,
            statistics,
            structure,
            routing,
            project,
        }
    }

    pub fn structure(&self) -> Rc<Structure> {
        self.structure.get_or_init(|| Rc::new(Structure::of(self.model))).clone()
    }

    pub fn routing(&self) -> Option<Rc<Routing>> {
        self.routing
            .get_or_init(|| routes::find(self.model, &self.structure()).map(Rc::new))
            .clone()
    }

    pub fn project(&self) -> Option<Rc<Project>> {
        self.project
            .get_or_init(|| tasks::find(self.model, &self.structure(), self.limits).map(Rc::new))
            .clone()
    }

    /// Counts `work`, and returns whether the turn goes on.
    #[inline]
    pub fn has_time(&mut self, work: usize) -> Result<bool, End> {
        self.work += work as u64;
        if self.work >= self.next_poll {
            self.next_poll = self.work + 100_000;
            self.limits.poll(0)?;
        }
        Ok(self.work < self.turn_end)
    }

    /// Takes in a full assignment that should be a solution. It is a fault if it is not.
    pub fn submit(&mut self, values: Vec<i64>) -> Result<(), End> {
        self.work += self.size / 2;
        self.model.check_solution(&values).map_err(End::Fault)?;
        self.pool.add(self.model, values.into());
        Ok(())
    }

    /// Looks for the best solution with the values of `assignment`, and returns whether there is one.
    pub fn propose(&mut self, assignment: Vec<(IntVar, i64)>) -> Result<bool, End> {
        let mut fixed = self.model.clone();
        for &(var, value) in &assignment {
            fixed.domains[var.at()] = fixed.domains[var.at()].intersection(&[value].into());
        }
        let values = self.solve(fixed, None, FAILURES_TO_COMPLETE, self.options.parameters)?.values;
        let is_feasible = values.is_some();
        match values {
            Some(values) => self.submit(values)?,
            None => self.near_misses = [Some(assignment.clone()), Some(assignment)],
        }
        Ok(is_feasible)
    }

    /// Presolves `model`, and searches it on a fresh engine for about this many `failures`. The
    /// search leans toward the assignment `guide`.
    pub fn solve(
        &mut self,
        model: Model,
        guide: Option<&[i64]>,
        failures: u64,
        parameters: Parameters,
    ) -> Result<Verdict, End> {
        let stated_size = size_of(&model);
        self.work += WORK_PER_ENGINE + WORK_PER_PLACE * stated_size;
        let options = &Options {
            parameters,
            free_search: true,
            trace: None,
            seed: self.rng.u64(1..),
            failure_limit: Some(failures),
            ..self.options.clone()
        };
        let mut verdict = Verdict { values: None, is_exhausted: true };
        let presolved = match presolve(model, &[], Keep::Best, options, self.limits) {
            Ok(presolved) => presolved,
            Err(Halt::Infeasible) => return Ok(verdict),
            Err(Halt::Stopped) => return Err(Halt::Stopped.into()),
        };
        let model = &presolved.model;
        let mut engine = Engine::new(true, self.limits.clone());
        let most_work = failures * parameters.submodels_work_per_failure + 50 * stated_size;
        let mut search = || -> Result<(), End> {
            let lowered = lower(model, model.domains.clone(), options, &mut engine)?;
            let progress = &Progress::default();
            let task = Task {
                stated: model,
                model,
                options,
                lowered: &lowered,
                progress,
                enumerate: false,
                assumptions: None,
                team: None,
            };
            let mut search = Search::new(task, &mut engine);
            search.limit_work(most_work);
            guide.into_iter().for_each(|guide| search.lean_toward(guide));
            loop {
                verdict.values = Some(presolved.postsolve(search.next_solution()?.values));
                if model.objective.is_none() {
                    return Ok(());
                }
                search.exclude_solution()?;
            }
        };
        let end = search();
        let built = (engine.domains.bool_count() + engine.domains.int_count()) as u64
            + engine.clause_words() as u64 / 4;
        self.work += engine.work() + parameters.heuristics_work_per_literal * built;
        let [audited, audit_skipped] = engine.count_audited();
        self.statistics.audited += audited;
        self.statistics.audit_skipped += audit_skipped;
        match end {
            Err(End::Halt(Halt::Stopped)) => Ok(Verdict { is_exhausted: false, ..verdict }),
            Ok(()) | Err(End::Halt(Halt::Infeasible)) => Ok(verdict),
            Err(end) => Err(end),
        }
    }
}
