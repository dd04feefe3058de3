//! What a run has achieved so far, readable from any thread.

use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};

#[derive(Debug)]
pub(crate) struct Progress {
    failures: AtomicU64,
    /// No solution that beats the best one is below this, with a maximised objective negated.
    bound: AtomicI64,
}

impl Default for Progress {
    fn default() -> Self {
        Self { failures: AtomicU64::new(0), bound: AtomicI64::new(i64::MIN) }
    }
}

impl Progress {
    pub fn add_failures(&self, failures: u64) {
        self.failures.fetch_add(failures, Ordering::Relaxed);
    }

    pub fn failures(&self) -> u64 {
        self.failures.load(Ordering::Relaxed)
    }

    pub fn raise_bound(&self, bound: i64) {
        self.bound.fetch_max(bound, Ordering::Relaxed);
    }

    /// The bound on solutions that are better than the best one, as a value to minimise.
    pub fn minimized_bound(&self) -> Option<i64> {
        Some(self.bound.load(Ordering::Relaxed)).filter(|&bound| bound != i64::MIN)
    }

    /// The bound on all solutions, of which the `best` is known, in the objective's own sign.
    pub fn objective_bound(&self, maximizing: bool, best: Option<i64>) -> Option<i64> {
        let sign = if maximizing { -1 } else { 1 };
        self.minimized_bound().map(|bound| sign * best.map_or(bound, |best| bound.min(sign * best)))
    }
}
