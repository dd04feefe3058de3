//! Forgetting learned clauses, by tiers of glue.
//!
//! Oh, "Between SAT and UNSAT: the fundamental difference in CDCL SAT", SAT 2015.

use std::cmp::Reverse;

use hallroot_explain::{Cause, Clauses};

use super::Engine;
use super::arena::{ClauseRef, Status};
use crate::base::parameters::Parameters;

const REDUCTIONS_BETWEEN_TRIMS: u64 = 16;

/// How many reductions a clause survives without being used.
pub(super) fn grace_for(glue: u16, parameters: &Parameters) -> u8 {
    if glue <= parameters.nogoods_core_glue {
        30
    } else {
        1 + u8::from(glue <= parameters.nogoods_middle_glue)
    }
}

#[derive(Debug, Default)]
pub(super) struct Reducer {
    /// The model's clauses end here, so reduction need not look before.
    pub permanent_end: ClauseRef,
    pub is_off: bool,
    reductions: u64,
    /// The number of nogoods at the last reduction, and of their literals.
    last: u64,
    last_literals: u64,
}

impl Engine {
    /// Deletes the less useful learned clauses, if it is time to.
    pub fn reduce_if_due(&mut self) {
        let interval = self.parameters.nogoods_reduction_interval
            * ((self.reducer.reductions + 4) as f64).sqrt();
        let is_due = (self.statistics.nogoods - self.reducer.last) as f64 >= interval
            || self.statistics.nogood_literals - self.reducer.last_literals
                >= self.parameters.nogoods_max_new_literals;
        if !is_due || self.reducer.is_off {
            return;
        }
        self.reducer.reductions += 1;
        self.reducer.last = self.statistics.nogoods;
        self.reducer.last_literals = self.statistics.nogood_literals;

        let mut reasons = Vec::new();
        self.domains.for_each_reason(|reason| {
            if let Cause::Clause(clause) = reason.cause() {
                reasons.push(clause);
            }
        });
        reasons.sort_unstable();

        let (arena, domains) = (&mut self.clauses.arena, &self.domains);
        let learned: Vec<ClauseRef> = arena
            .clauses_from(self.reducer.permanent_end)
            .filter(|&c| arena.status(c).learned)
            .collect();
        let mut candidates = Vec::new();
        for clause in learned {
            let mut status = arena.status(clause);
            if reasons.binary_search(&clause).is_ok() {
                continue;
            }
            if arena
                .literals(clause)
                .iter()
                .any(|&lit| domains.is_true(lit) && domains.level_of(lit) == 0)
            {
                status.deleted = true;
            } else if status.grace > 0 {
                status.grace -= 1;
            } else {
                candidates.push((Reverse((status.glue, arena.literals(clause).len())), clause));
            }
            arena.set_status(clause, status);
        }
        candidates.sort_unstable();
        candidates.truncate(candidates.len() * self.parameters.nogoods_percent_deleted / 100);
        self.statistics.techniques.deleted_clauses += candidates.len() as u64;
        for (_, clause) in candidates {
            arena.set_status(clause, Status { deleted: true, ..arena.status(clause) });
        }
        self.collect_garbage();
        if self.reducer.reductions.is_multiple_of(REDUCTIONS_BETWEEN_TRIMS) {
            self.clauses.trim_watches();
        }
    }
}
