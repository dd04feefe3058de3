//! Violation-weighted local search, on any model.
//!
//! A step picks a violated constraint, and tries to jump some of the decisions behind it to values
//! that would help. Where none does, it tries a move together with the repairs that this calls for,
//! and then makes the constraint weigh more. The objective is one more constraint, which asks for a
//! better solution. Luteberget and Sartor, "Feasibility Jump: an LP-free Lagrangian MIP heuristic",
//! Mathematical Programming Computation 2023; Davies, Didier and Perron, "ViolationLS:
//! constraint-based local search in CP-SAT", CPAIOR 2024.

#[cfg(test)]
pub(super) mod check;
mod groups;
mod network;
mod suggestions;

use std::rc::Rc;

use super::{Heuristic, Kind, Shared};
use crate::model::Backend;
use crate::model::decomposition::Decomposition;
use crate::presolve::structure::Structure;
use crate::search::End;
use crate::{IntSet, IntVar};
use groups::{Groups, Move};
use network::Network;

pub(super) const KIND: Kind = Kind {
    name: "local search",
    create,
    share: |parameters| parameters.share_local_search,
    least_favour: 0.05,
    is_specialist: false,
    needs_solution: false,
};

/// How many decisions behind a constraint one step tries, and for how few values it tries them all.
const SAMPLES: usize = 4;
const FEW_VALUES: u64 = 5;
/// The most repairs that follow the first change of a compound move.
const MAX_REPAIRS: usize = 3;

struct LocalSearch {
    network: Network,
    groups: Groups,
    /// The best solution of its own, if that is yet to be submitted.
    best: Vec<i64>,
    is_unsubmitted: bool,
    /// The cost of the best solution that it knows.
    known_cost: i64,
    /// The steps since it last started afresh or found a solution, and after how many it starts afresh.
    fruitless: u64,
    patience: u64,
    /// The decisions that the current compound move has changed.
    frozen: Vec<IntVar>,
    trial: Move,
}

fn create(shared: &mut Shared) -> Option<Box<dyn Heuristic>> {
    let stated = shared.model;
    let mut parts =
        Decomposition::new(stated, &stated.domains, Backend::Local, shared.options, shared.limits);
    parts.decompose_all(stated.constraints.len()).ok()?;
    let model = parts.model;
    let is_unchanged =
        model.constraints.len() == stated.constraints.len() && model.domains == stated.domains;
    let structure = if is_unchanged { shared.structure() } else { Rc::new(Structure::of(&model)) };
    let groups = Groups::new(stated, &model, &structure);
    let mut network = Network::new(model, structure)?;
    let start = groups.first_values(&network, &mut shared.rng);
    network.load(start);
    shared.work += 40 * network.size() as u64;
    let patience = 2000 + 10 * network.structure.decisions.len() as u64;
    let (best, frozen, trial) = Default::default();
    Some(Box::new(LocalSearch {
        network,
        groups,
        best,
        is_unsubmitted: false,
        known_cost: i64::MAX,
        fruitless: 0,
        patience,
        frozen,
        trial,
    }))
}

/// Any member of `values`, which is not empty.
fn any_value(values: &IntSet, rng: &mut fastrand::Rng) -> i64 {
    let (low, high) = values.bounds().unwrap_or_default();
    nearest_value(values, rng.i64(low..=high), rng.bool())
}

/// The first member of `values` from `value` on, upward or downward, or else the last before it.
fn nearest_value(values: &IntSet, value: i64, is_upward: bool) -> i64 {
    let runs = values.runs();
    let at = runs.partition_point(|run| run.1 < value);
    match runs.get(at) {
        Some(run) if run.0 <= value || is_upward || at == 0 => value.max(run.0),
        _ => runs[at - 1].1,
    }
}

impl LocalSearch {
    /// The best of some moves that might mend the constraint at `node`, with its change of the score.
    fn best_move(&mut self, node: u32, rng: &mut fastrand::Rng) -> Option<(f64, Move)> {
        let mut best: Option<(f64, Move)> = None;
        for _ in 0..SAMPLES {
            let Some((var, target)) =
                self.network.suggest(node, rng).filter(|found| !self.frozen.contains(&found.0))
            else {
                continue;
            };
            let (domain, current) = (self.network.model.domain(var), self.network.value(var));
            let near = |value: i64| nearest_value(domain, value, value > current);
            let mut values: smallvec::SmallVec<i64, { FEW_VALUES as usize }> = match domain.size() {
                ..=FEW_VALUES => domain.iter().collect(),
                _ => [
                    near(target.unwrap_or(current + if rng.bool() { 1 } else { -1 })),
                    any_value(domain, rng),
                ]
                .into_iter()
                .collect(),
            };
            values.retain(|value| *value != current);
            for value in values {
                for is_grouped in [true, false] {
                    self.trial.clear();
                    if is_grouped {
                        self.groups.complete(var, value, &mut self.network, rng, &mut self.trial);
                    } else if !self.groups.is_bound(var) || rng.u8(..16) == 0 {
                        self.trial.push((var, value));
                    }
                    if !self.trial.is_empty() {
                        let (mark, change) = self.network.make(&self.trial);
                        self.network.undo(mark);
                        if best.as_ref().is_none_or(|best| change < best.0) {
                            best = Some((change, self.trial.clone()));
                        }
                    }
                }
            }
            // A violated constraint among many is not worth the best move, but only a good one.
            if best.as_ref().is_some_and(|best| best.0 < 0.0) && self.network.violated().len() > 20
            {
                break;
            }
        }
        best
    }

    fn step(&mut self, rng: &mut fastrand::Rng) {
        let node = self.network.violated()[rng.usize(..self.network.violated().len())];
        let (start, mut total, mut next) = (self.network.mark(), 0.0, Some(node));
        self.frozen.clear();
        for _ in 0..=MAX_REPAIRS {
            let Some((change, best)) = next.and_then(|node| self.best_move(node, rng)) else {
                break;
            };
            let (mark, _) = self.network.make(&best);
            total += change;
            if total < -1e-9 || total < 1e-9 && rng.u8(..4) == 0 {
                return self.network.commit();
            }
            self.frozen.extend(best.iter().map(|change| change.0));
            next = self.network.most_worsened(mark);
        }
        self.network.undo(start);
        self.network.weigh_more(node);
    }

    /// Gives the decisions of `assignment` their values there.
    fn start_from(&mut self, assignment: impl Iterator<Item = (IntVar, i64)>) {
        let mut values = self.network.values().to_vec();
        assignment
            .filter(|&(var, value)| self.network.model.domain(var).contains(value))
            .for_each(|(var, value)| values[var.at()] = value);
        self.network.load(values);
        self.fruitless = 0;
    }
}

impl Heuristic for LocalSearch {
    fn run(&mut self, shared: &mut Shared) -> Result<bool, End> {
        let model = shared.model;
        let vars = || (0..model.domains.len()).map(|at| model.var(at));
        if let Some(best) = shared.pool.best().filter(|best| best.cost < self.known_cost) {
            self.known_cost = best.cost;
            self.network.demand_less_than(best.cost);
            self.start_from(vars().zip(best.values.iter().copied()));
        }
        if let Some(near_miss) = shared.near_misses[1].take() {
            self.start_from(near_miss.into_iter());
        }
        while shared.has_time(5 + self.network.take_work())? {
            if self.network.violated().is_empty() {
                self.network.update_copy(&mut self.best);
                (self.is_unsubmitted, self.fruitless) = (true, 0);
                let Some(cost) = self.network.cost() else { break };
                self.known_cost = cost;
                self.network.demand_less_than(cost);
            }
            self.step(&mut shared.rng);
            self.fruitless += 1;
            if self.fruitless > self.patience {
                self.patience += self.patience / 4;
                let values = shared.pool.any(&mut shared.rng).map(|member| member.values.to_vec());
                let values = values
                    .unwrap_or_else(|| self.groups.first_values(&self.network, &mut shared.rng));
                self.start_from((0..).map(|at| model.var(at)).zip(values));
            }
        }
        if std::mem::take(&mut self.is_unsubmitted) {
            shared.submit(self.best[..model.domains.len()].to_vec())?;
        }
        shared.statistics.techniques.local_moves += self.network.take_moves();
        Ok(true)
    }
}
