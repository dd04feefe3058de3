//! Questions about one model, and the judgement of the answers.
//!
//! A solution is checked against the plain definitions. Every other answer claims that some kind
//! of solution does not exist, and is held against all that are known: the planted one, those of
//! the other runs, and those of brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::draft::Draft;
use super::runner::Tally;
use super::settings;
use crate::base::limits::Limits;
use crate::harness::{brute_force, proofs};
use crate::model::Objective;
use crate::presolve::views::settle;
use crate::solve::closure::close_domains;
use crate::solve::minimal_conflict;
use crate::{
    BoolVar, Error, IntVar, Model, Options, Outcome, Relation, Solver, Statistics, Status,
};

/// Only a hang takes this long.
const HANG: Duration = Duration::from_secs(60);

type Solutions = Vec<Vec<i64>>;
/// Checking a nogood takes far longer than learning it.
const MAX_PROVED_FAILURES: u64 = 150;

type Test = Box<dyn Fn(&[i64]) -> bool>;

pub(super) struct Trial<'a> {
    pub draft: Draft,
    pub tally: &'a mut Tally,
    pub cost: IntVar,
    pub known: BTreeSet<Vec<i64>>,
    /// Where a model is too large for every run to finish.
    pub failure_limit: Option<u64>,
    /// What a run said, and the test for a solution that refutes it.
    pub claims: Vec<(String, Test)>,
}

impl Trial<'_> {
    /// Asks for the least or the greatest value of `objective`.
    pub fn optimise(&mut self, objective: Objective) -> Result<(), String> {
        let (mut model, options) = self.variant(None);
        model.objective = Some(objective);
        let Some((outcome, found)) = self.solve(&model, &options)? else { return Ok(()) };
        let values = found.iter().map(|values| badness(objective, objective.var().value(values)));
        if !values.is_sorted_by(|earlier, later| earlier > later) {
            return Err(format!(
                "a solution is no better than the last, {}",
                about(&model, &options)
            ));
        }
        self.tally.add("optima proved", u64::from(outcome.status == Status::Optimal));
        self.claim_outcome(&model, &options, &outcome, |_| true)
    }

    /// Asks for one solution that costs at most `cap`.
    pub fn satisfy(&mut self, cap: i64) -> Result<(), String> {
        let ((model, options), cost) = (self.variant(Some(cap)), self.cost);
        let Some((outcome, _)) = self.solve(&model, &options)? else { return Ok(()) };
        self.claim_outcome(&model, &options, &outcome, move |values| cost.value(values) <= cap)
    }

    /// Asks for all solutions that cost at most `cap`.
    pub fn enumerate(&mut self, cap: i64) -> Result<(), String> {
        let ((model, options), cost) = (self.variant(Some(cap)), self.cost);
        let options = options.all_solutions(true);
        let Some((outcome, found)) = self.solve(&model, &options)? else { return Ok(()) };
        let shown = model.projection.clone();
        let project = move |values: &[i64]| match &shown {
            Some(shown) => shown.iter().map(|x| x.value(values)).collect(),
            None => values.to_vec(),
        };
        let seen: BTreeSet<Vec<i64>> = found.iter().map(|values| project(values)).collect();
        if seen.len() < found.len() {
            return Err(format!("a solution came twice, {}", about(&model, &options)));
        }
        self.tally.add("enumerations completed", u64::from(outcome.status == Status::AllSolutions));
        self.claim_outcome(&model, &options, &outcome, move |values| {
            cost.value(values) <= cap && !seen.contains(&project(values))
        })
    }

    /// Asks for the least cost, with a proof that VeriPB has to accept.
    pub fn certify(&mut self) -> Result<(), String> {
        let (mut model, options) = self.variant(None);
        model.objective = Some(Objective::Minimize(self.cost));
        // Each step of a bound that creeps would be written out, and VeriPB overflows near 2^63.
        let is_modest = |(at, values): (usize, &crate::IntSet)| {
            let (low, high) = values.bounds().unwrap_or_default();
            low.unsigned_abs().max(high.unsigned_abs()) < 1 << 56
                && (values.size() <= 1000 || at == self.cost.at())
        };
        if !model.domains.iter().enumerate().all(is_modest) {
            return Ok(());
        }
        let options = options.learning(true).eager_sat(false).failure_limit(MAX_PROVED_FAILURES);
        let options = Options { trace: None, ..options };
        let outcome = match proofs::certify(&model, &options) {
            Ok(Some(outcome)) => outcome,
            Ok(None) => return Ok(()),
            Err(fault) => return Err(format!("{fault}, {}", about(&model, &options))),
        };
        self.tally.add("proofs", 1);
        self.known.extend(outcome.solution.as_ref().map(|solution| solution.values.clone()));
        self.claim_outcome(&model, &options, &outcome, |_| true)
    }

    /// Asks one solver several times, under assumptions.
    pub fn assume(&mut self) -> Result<(), String> {
        let (mut model, options) = self.variant(None);
        model.objective = self.draft.one_in(2).then_some(Objective::Minimize(self.cost));
        let options = self.limited(&model, options.learning(true).eager_sat(false));
        let mut solver = match Solver::new(&model, &options) {
            Err(Error::Unsupported(_)) if may_refuse(&model, &options) => return Ok(()),
            solver => solver.map_err(|error| error.to_string())?,
        };
        for _ in 0..4 {
            let count = self.draft.case.rng.usize(..=self.draft.scale.arity);
            let assumed: Vec<BoolVar> = self.draft.several(count, |d| {
                let b = d.case.pick(&d.pools.bools);
                if b.holds(&d.planted) == d.one_in(3) { !b } else { b }
            });
            let outcome = unless_hung(|| solver.solve(&assumed))?
                .map_err(|error| format!("{error}, {}", about(&model, &options)))?;
            let values = outcome.solution.as_ref().map(|solution| solution.values.clone());
            if values.iter().any(|values| !assumed.iter().all(|b| b.holds(values)))
                || !outcome.core.iter().all(|b| assumed.contains(b))
            {
                return Err(format!("{outcome:?} ignores the assumptions {assumed:?}"));
            }
            self.known.extend(values);
            self.tally.add("calls under assumptions", 1);
            self.tally.add("cores of assumptions", u64::from(!outcome.core.is_empty()));
            let blamed = if outcome.status == Status::Unsatisfiable {
                outcome.core.clone()
            } else {
                assumed
            };
            self.claim_outcome(&model, &options, &outcome, move |values| {
                blamed.iter().all(|b| b.holds(values))
            })?;
        }
        Ok(())
    }

    /// Asks which constraints are to blame for there being no solution within `domains`.
    pub fn explain(&mut self, model: &Model, domains: &[Vec<i64>]) -> Result<(), String> {
        let options = settings::options(&mut self.draft.case).time_limit(HANG);
        let groups = &self.draft.groups;
        let conflict = match unless_hung(|| minimal_conflict::find(model, groups, &options))? {
            Err(Error::Unsupported(_)) if may_refuse(model, &options) => return Ok(()),
            conflict => conflict.map_err(|error| error.to_string())?,
        };
        let background = minimal_conflict::background(model, groups);
        let part = |left_out: Option<usize>| {
            let kept = conflict.groups.iter().filter(|&&group| Some(group) != left_out);
            let ranges: Vec<_> = kept.flat_map(|&group| &groups[group]).collect();
            model.with_constraints(|at| background[at] || ranges.iter().any(|r| r.contains(&at)))
        };
        let solutions = brute_force::solutions_within(&part(None), domains, super::STEPS);
        let is_needed = |&group: &usize| {
            part(Some(group)).solve(&Options::new()).is_ok_and(|outcome| outcome.solution.is_some())
        };
        self.tally.add("minimal conflicts", 1);
        if solutions.is_some_and(|all| !all.is_empty()) || !conflict.groups.iter().all(is_needed) {
            return Err(format!("{conflict:?} of {groups:?} is wrong, {}", about(model, &options)));
        }
        Ok(())
    }

    /// Holds every claim against every known solution.
    pub fn judge(&self) -> Result<(), String> {
        for values in &self.known {
            let model = &self.draft.case.model;
            model.check_solution(values).map_err(|error| format!("{error}: {values:?}"))?;
            if let Some((claim, _)) = self.claims.iter().find(|claim| claim.1(values)) {
                return Err(format!("the solution {values:?} refutes {claim}"));
            }
        }
        Ok(())
    }

    /// The model with random hints and shown variables, and random options.
    fn variant(&mut self, cap: Option<i64>) -> (Model, Options) {
        let draft = &mut self.draft;
        let mut model = draft.case.model.clone();
        cap.into_iter().for_each(|cap| _ = model.linear(&[(1, self.cost)], Relation::Le, cap));
        settings::add_hints(&mut draft.case, &mut model, &draft.pools.sets, &draft.planted);
        if !draft.one_in(3) {
            let chances = draft.case.pick(&[2, 4, 12]);
            model.distinguish_by(settings::some_vars(&mut draft.case, &model, chances));
        }
        let is_tiny = self.failure_limit.is_none() && model.domains.iter().all(|d| d.size() <= 200);
        let mut options = settings::options(&mut draft.case).audit(is_tiny && draft.one_in(8));
        if !draft.suits_treatments() {
            options.treatments.clear();
        }
        if is_tiny && draft.one_in(4) {
            let Options { consistency, treatments, hall_max_size, seed, .. } = options;
            options = Options { consistency, treatments, hall_max_size, seed, ..Options::new() };
            options.eager_sat = true;
        }
        (model, options)
    }

    fn limited(&mut self, model: &Model, options: Options) -> Options {
        // Enumeration changes its ways after a thousand solutions.
        let usual = self.draft.case.pick(&[300, 300, 300, 300, 300, 300, 300, 3000]);
        let most = if options.eager_sat || options.audit { 20 } else { usual };
        let is_open_ended = options.all_solutions || model.objective.is_some();
        // Classic search may have to go through a loosely declared domain value by value.
        let is_wide = model.domains.iter().any(|values| values.size() > 1000);
        Options {
            solution_limit: is_open_ended.then_some(most),
            failure_limit: self.failure_limit.or((is_wide && !options.learning).then_some(5000)),
            ..options.time_limit(HANG)
        }
    }

    /// The outcome and the solutions, or `None` if the options rightly were refused.
    fn solve(
        &mut self,
        model: &Model,
        options: &Options,
    ) -> Result<Option<(Outcome, Solutions)>, String> {
        let (options, mut found) = (self.limited(model, options.clone()), Vec::new());
        let record = |solution: &crate::Solution| {
            found.push(solution.values.clone());
            ControlFlow::Continue(())
        };
        let fault = |fault: &dyn std::fmt::Display| format!("{fault}, {}", about(model, &options));
        let outcome =
            match unless_hung(|| model.solve_with(&options, record)).map_err(|e| fault(&e))? {
                Err(Error::Unsupported(_)) if may_refuse(model, &options) => return Ok(None),
                outcome => outcome.map_err(|error| fault(&error))?,
            };
        let was_cut_short = found.len() as u64 >= options.solution_limit.unwrap_or(1)
            || options.failure_limit.is_some_and(|limit| outcome.statistics.failures >= limit)
            || outcome.limited_by_range && !model.is_bounded();
        if matches!(outcome.status, Status::Satisfiable | Status::Unknown) && !was_cut_short {
            return Err(fault(&"the search gave up for no reason"));
        }
        self.known.extend(found.iter().cloned());
        count_run(self.tally, self.failure_limit.is_none(), &options, &outcome.statistics);
        count_settle(self.tally, model);
        self.tally.add("refutations", u64::from(outcome.status == Status::Unsatisfiable));
        Ok(Some((outcome, found)))
    }

    /// Notes what `outcome` claims about the solutions that are `wanted` and were not reported.
    fn claim_outcome(
        &mut self,
        model: &Model,
        options: &Options,
        outcome: &Outcome,
        wanted: impl Fn(&[i64]) -> bool + 'static,
    ) -> Result<(), String> {
        let (status, bound) = (outcome.status, outcome.objective_bound);
        let claim = format!("{status:?} with the bound {bound:?}, {}", about(model, options));
        let best = outcome.solution.as_ref().and_then(|solution| solution.objective());
        if status == Status::Optimal && bound != best {
            return Err(format!("the objective is {best:?}, but {claim}"));
        }
        let test: Test = match (status, model.objective.zip(bound)) {
            (Status::Unsatisfiable | Status::AllSolutions, _) => Box::new(wanted),
            (_, Some((objective, bound))) => Box::new(move |values| {
                wanted(values)
                    && badness(objective, objective.var().value(values)) < badness(objective, bound)
            }),
            _ => return Ok(()),
        };
        self.claims.push((claim, test));
        Ok(())
    }
}

fn badness(objective: Objective, value: i64) -> i64 {
    if matches!(objective, Objective::Minimize(_)) { value } else { -value }
}

fn unless_hung<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let (started, result) = (Instant::now(), work());
    if started.elapsed() < HANG { Ok(result) } else { Err("a hang".into()) }
}

/// Eager SAT lacks some constraints, and a treatment that was asked for may be too large.
fn may_refuse(model: &Model, options: &Options) -> bool {
    let is_wide = |values: &crate::IntSet| values.bounds().is_some_and(|b| b.1.abs_diff(b.0) > 30);
    let has_treatments = !options.treatments.is_empty()
        || model.annotations.values().any(|annotation| annotation.treatment.is_some());
    options.eager_sat
        || has_treatments && model.domains.iter().any(is_wide)
        || has_treatments && !model.is_bounded()
}

fn about(model: &Model, options: &Options) -> String {
    let Model { objective, hints, projection, constraints, .. } = model;
    let last = constraints.last();
    format!("under {options:?}\n{objective:?} {hints:?}\nshown {projection:?}\nending {last:?}")
}

fn count_run(tally: &mut Tally, is_small: bool, options: &Options, statistics: &Statistics) {
    tally.add("runs", 1);
    tally.add("runs without learning", u64::from(!options.learning));
    tally.add("runs with threads", u64::from(options.threads > 1 && options.learning));
    tally.add("runs with ablations", u64::from(options.ablations != Default::default()));
    tally.add("runs with a trace", u64::from(options.trace.is_some()));
    tally.add("solutions", statistics.solutions);
    tally.add("failures", statistics.failures);
    tally.add("restarts", statistics.restarts);
    if is_small {
        tally.add("runs of eager SAT", u64::from(options.eager_sat));
        tally.add("explanations audited", statistics.audited);
    } else {
        { statistics.techniques }.named().for_each(|(name, count)| tally.add(name, *count));
    }
}

fn count_settle(tally: &mut Tally, model: &Model) {
    let limits = Limits::default();
    let Ok(presolved) =
        close_domains(model, &limits).and_then(|closure| settle(model, closure.domains, &limits))
    else {
        return;
    };
    let views = presolved.aliases.iter().enumerate().filter(|(var, alias)| alias.root != *var);
    tally.add("presolve: views", views.count() as u64);
    tally.add(
        "presolve: constraints absorbed",
        presolved.absorbed.iter().filter(|&&a| a).count() as u64,
    );
    tally.add("presolve: switches defined", presolved.reified.len() as u64);
}
