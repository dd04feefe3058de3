//! Freeing the literals of integers that no clause holds any more.
//!
//! On a wide domain nearly every nogood brings new literals. Left there after it is forgotten,
//! they would fill memory, and each move of a bound would have more of them to assign.

use hallroot_explain::{Atom, Clauses, Lit};

use super::Engine;
use super::clauses::BINARY;
use crate::base::limits::Halt;

/// Fewer loose literals are not worth a pass over the clauses, or the loss of their activity.
const LEAST_LOOSE: usize = if cfg!(test) { 2 } else { 1 << 14 };
/// The pass also waits for one loose literal in this many variables.
const VARIABLES_PER_LOOSE: usize = if cfg!(test) { usize::MAX } else { 8 };

impl Engine {
    /// Whether enough literals have gathered since the last time.
    #[inline]
    pub fn recycling_is_due(&self) -> bool {
        let least = LEAST_LOOSE.max(self.domains.bool_count() / VARIABLES_PER_LOOSE);
        self.domains.loose_vars().len() >= least + self.kept_loose + self.kept_loose / 2
    }

    /// Keeps all the literals that exist now for good, since something else may hold them.
    pub fn pin_literals(&mut self) {
        self.domains.pin_literals();
        self.kept_loose = 0;
    }

    /// Frees the loose literals that are in no clause, and not among `held`. At the root.
    pub fn recycle_literals(&mut self, held: impl Iterator<Item = Atom>) -> Result<(), Halt> {
        self.settle_root()?;
        self.forget_root_trail();
        self.track_new_variables();
        let mut is_held = vec![false; self.domains.bool_count()];
        for atom in held {
            if let Atom::Lit(lit) = atom {
                is_held[lit.var()] = true;
            }
        }
        let arena = &self.clauses.arena;
        for clause in arena.clauses_from(self.reducer.permanent_end) {
            arena.literals(clause).iter().for_each(|lit| is_held[lit.var()] = true);
        }
        // Reading a solution needs the clauses that elimination took away.
        let taken = self.eliminated.iter().flat_map(|entry| &entry.1).flatten();
        taken.for_each(|lit| is_held[lit.var()] = true);
        self.drop_satisfied_binaries();
        let watches = &mut self.clauses.watches;
        let is_watched = |var: usize| watches[2 * var..][..2].iter().any(|list| !list.is_empty());
        let freed = self.domains.recycle(|var| is_held[var] || is_watched(var));
        for &var in freed {
            watches[2 * var as usize..][..2].fill(Vec::new());
            self.phases.forget(var as usize);
        }
        self.activity.forget(freed);
        self.statistics.techniques.recycled_literals += freed.len() as u64;
        self.kept_loose = self.domains.loose_vars().len();
        Ok(())
    }

    /// Drops the binary clauses on loose literals that are satisfied at the root. A watch may
    /// stay in the list of a true literal, which is never visited.
    fn drop_satisfied_binaries(&mut self) {
        let (domains, watches) = (&self.domains, &mut self.clauses.watches);
        watches.resize_with(2 * domains.bool_count(), Vec::new);
        let loose = domains.loose_vars().iter().map(|&var| Lit::new(var as usize, true));
        let mut lists: Vec<Lit> = loose.flat_map(|lit| [lit, !lit]).collect();
        let satisfied = lists.iter().filter(|&&lit| domains.is_true(lit));
        let binaries =
            satisfied.flat_map(|lit| &watches[lit.index()]).filter(|w| w.clause == BINARY);
        lists.extend(Vec::from_iter(binaries.map(|watch| watch.blocker)));
        lists.sort_unstable();
        lists.dedup();
        for lit in lists {
            watches[lit.index()].retain(|watch| {
                watch.clause != BINARY || !(domains.is_true(lit) || domains.is_true(watch.blocker))
            });
        }
    }
}
