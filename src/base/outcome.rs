//! What a run returns.

use std::sync::Arc;
use std::time::Duration;

use crate::base::variables::SetDecl;
use crate::{BoolVar, IntSet, IntVar, SetVar};

/// What a run established.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// A solution was found. There may be others, or better ones.
    Satisfiable,
    /// Every solution was found, and there is at least one.
    AllSolutions,
    /// The last solution is optimal.
    Optimal,
    /// There is no solution.
    Unsatisfiable,
    /// No solution was found, and none was ruled out.
    Unknown,
}

impl Status {
    /// `exhausted` says that no solution is left to find after `last`.
    pub(crate) fn after_search(exhausted: bool, last: Option<&Solution>) -> Self {
        match (exhausted, last) {
            (true, None) => Self::Unsatisfiable,
            (true, Some(last)) if last.objective.is_some() => Self::Optimal,
            (true, Some(_)) => Self::AllSolutions,
            (false, Some(_)) => Self::Satisfiable,
            (false, None) => Self::Unknown,
        }
    }
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was established.
    pub status: Status,
    /// The last solution, which is the best one when there is an objective.
    pub solution: Option<Solution>,
    /// No solution has a better objective than this. It is the optimum once that is proved.
    pub objective_bound: Option<i64>,
    /// Where [`Solver::solve`](crate::Solver::solve) finds no solution: some of its assumptions
    /// that cannot all hold, in their order. They need not be the fewest.
    pub core: Vec<BoolVar>,
    /// The search covered all values within ±(2^62 − 1), but an unbounded variable might have
    /// further solutions beyond. The status is then `Satisfiable` or `Unknown`.
    pub limited_by_range: bool,
    /// The objective was proved to improve without end, so the run stopped. The status is then
    /// `Satisfiable`, and `limited_by_range` is set.
    pub unbounded: bool,
    /// The run was stopped by [`Options::memory_limit`](crate::Options::memory_limit). The status
    /// is then `Satisfiable` or `Unknown`.
    pub reached_memory_limit: bool,
    /// What the run cost.
    pub statistics: Statistics,
}

/// A value for every variable, checked against the model's constraints.
///
/// The accessors panic if they are given a variable of another model.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) model: u32,
    pub(crate) values: Vec<i64>,
    pub(crate) sets: Arc<[SetDecl]>,
    pub(crate) objective: Option<i64>,
}

impl Solution {
    /// The value of an integer variable.
    pub fn int(&self, var: IntVar) -> i64 {
        assert_eq!(var.model, self.model, "a variable of another model");
        var.value(&self.values)
    }

    /// The value of a Boolean variable.
    pub fn bool(&self, var: BoolVar) -> bool {
        (self.int(var.var) != 0) != var.negated
    }

    /// The value of a set variable.
    pub fn set(&self, var: SetVar) -> IntSet {
        assert_eq!(var.model, self.model, "a variable of another model");
        self.sets[var.index as usize].value(&self.values)
    }

    /// The value of the objective, if the model has one.
    pub fn objective(&self) -> Option<i64> {
        self.objective
    }
}

/// Counters of one run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Solutions found.
    pub solutions: u64,
    /// Branches taken.
    pub nodes: u64,
    /// Conflicts met.
    pub failures: u64,
    /// Restarts made.
    pub restarts: u64,
    /// Runs of propagators.
    pub propagations: u64,
    /// Literals whose clauses were visited.
    pub unit_propagations: u64,
    /// Nogoods learned.
    pub nogoods: u64,
    /// Literals in those nogoods.
    pub nogood_literals: u64,
    /// Conflicts after which the search went back more than one level.
    pub backjumps: u64,
    /// The most decisions that were open at once.
    pub peak_depth: u64,
    /// Integer variables in the engine.
    pub int_variables: u64,
    /// Boolean variables in the engine at the end, the literals of integers included.
    pub bool_variables: u64,
    /// Propagators in the engine.
    pub propagators: u64,
    /// Hall reasoning by size, in increasing order, for the sizes that occurred.
    pub hall: Vec<HallStatistics>,
    /// Explanations that the audit verified by enumeration.
    pub audited: u64,
    /// Explanations that the audit could not verify. It checked that each premise was true, and
    /// sampled assignments where it could. Unless this is 0, the audit is incomplete.
    pub audit_skipped: u64,
    /// Time spent preparing the engine.
    pub init_time: Duration,
    /// Time spent searching.
    pub solve_time: Duration,
    pub(crate) techniques: Techniques,
}

/// How often each technique took part.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    pub deleted_clauses: u64,
    pub vivified_clauses: u64,
    pub probed_facts: u64,
    pub neighbourhoods: u64,
    pub cores: u64,
    pub eliminated_variables: u64,
    pub symmetries: u64,
    pub relaxation_cutoffs: u64,
    pub cuts: u64,
    pub imported_nogoods: u64,
    pub imported_solutions: u64,
    pub recycled_literals: u64,
    pub presolved_constraints: u64,
    pub components: u64,
    pub local_moves: u64,
    pub submodels: u64,
    pub heuristic_solutions: u64,
    pub range_prunings: u64,
    pub roots_prunings: u64,
    pub cost_prunings: u64,
}

impl Techniques {
    /// Each counter, with its name as a statistic.
    pub fn named(&mut self) -> impl Iterator<Item = (&'static str, &mut u64)> {
        [
            ("deletedClauses", &mut self.deleted_clauses),
            ("vivifiedClauses", &mut self.vivified_clauses),
            ("probedFacts", &mut self.probed_facts),
            ("neighbourhoods", &mut self.neighbourhoods),
            ("cores", &mut self.cores),
            ("eliminatedVariables", &mut self.eliminated_variables),
            ("symmetries", &mut self.symmetries),
            ("relaxationCutoffs", &mut self.relaxation_cutoffs),
            ("cuts", &mut self.cuts),
            ("importedNogoods", &mut self.imported_nogoods),
            ("importedSolutions", &mut self.imported_solutions),
            ("recycledLiterals", &mut self.recycled_literals),
            ("presolvedConstraints", &mut self.presolved_constraints),
            ("solvedComponents", &mut self.components),
            ("localMoves", &mut self.local_moves),
            ("neighbourhoodModels", &mut self.submodels),
            ("heuristicSolutions", &mut self.heuristic_solutions),
            ("rangePrunings", &mut self.range_prunings),
            ("rootsPrunings", &mut self.roots_prunings),
            ("costPrunings", &mut self.cost_prunings),
        ]
        .into_iter()
    }
}

impl Statistics {
    /// Adds the counters of another worker on the same model.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.failures += other.failures;
        self.restarts += other.restarts;
        self.propagations += other.propagations;
        self.unit_propagations += other.unit_propagations;
        self.nogoods += other.nogoods;
        self.nogood_literals += other.nogood_literals;
        self.backjumps += other.backjumps;
        self.audited += other.audited;
        self.audit_skipped += other.audit_skipped;
        for (own, other) in self.techniques.named().zip({ other.techniques }.named()) {
            *own.1 += *other.1;
        }
        self.peak_depth = self.peak_depth.max(other.peak_depth);
        self.int_variables = self.int_variables.max(other.int_variables);
        self.bool_variables = self.bool_variables.max(other.bool_variables);
        self.propagators = self.propagators.max(other.propagators);
        self.init_time = self.init_time.max(other.init_time);
        self.solve_time = self.solve_time.max(other.solve_time);
        for row in &other.hall {
            match self.hall.binary_search_by_key(&row.size, |own| own.size) {
                Ok(at) => {
                    self.hall[at].prunings += row.prunings;
                    self.hall[at].conflict_uses += row.conflict_uses;
                }
                Err(at) => self.hall.insert(at, *row),
            }
        }
    }
}

/// What the Hall intervals, or Hall sets, of one size did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HallStatistics {
    /// The number of values in the interval.
    pub size: usize,
    /// Prunings and failures that such intervals caused.
    pub prunings: u64,
    /// Times that conflict analysis used one of those.
    pub conflict_uses: u64,
}
