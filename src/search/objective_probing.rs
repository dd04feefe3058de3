//! Objective probing: asking for more than a slightly better solution, while better ones come easily.
//!
//! An objective with a wide range would otherwise improve by 1 at a time.

use hallroot_explain::{Atom, Domains};

use crate::lower::Term;

#[derive(Debug)]
pub(super) struct ObjectiveProbing {
    objective: Term,
    /// A solution is easy if it took at most this many conflicts, and a probe ends after them.
    patience: u64,
    best: Option<i64>,
    /// By how much the next solution should be better.
    step: i64,
    conflicts: u64,
}

impl ObjectiveProbing {
    pub fn new(objective: Term, patience: u64) -> Self {
        Self { objective, patience, best: None, step: 1, conflicts: 0 }
    }

    pub fn record_solution(&mut self, value: i64) {
        let easy = std::mem::take(&mut self.conflicts) <= self.patience;
        let gain = self.best.replace(value).filter(|_| easy).map(|previous| previous - value);
        self.step = gain.map_or(1, |gain| gain.min(self.step.saturating_mul(2)).saturating_mul(2));
    }

    /// Counts a conflict, and returns whether that ends the current probe.
    pub fn record_conflict(&mut self) -> bool {
        self.conflicts += 1;
        self.conflicts > self.patience && std::mem::replace(&mut self.step, 1) > 1
    }

    /// The bound to assume, at the root. It never asks for more than half of what is possible.
    pub fn assumption(&self, domains: &Domains) -> Option<Atom> {
        let best = self.best?;
        let step = self.step.min((best - self.objective.lb(domains)) / 2);
        (step > 1).then(|| self.objective.at_most(best - step))
    }
}
