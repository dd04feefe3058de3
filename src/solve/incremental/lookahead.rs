//! Choosing the cuts that split a cube: the variables most active in conflicts are each halved both
//! ways, and the greatest product of the two amounts of propagation wins.
//!
//! Heule and van Maaren, "Look-ahead based SAT solvers", Handbook of Satisfiability, 2009.

use std::collections::HashSet;

use hallroot_explain::Meaning;

use super::{Cut, atom_of};
use crate::IntVar;
use crate::cdcl::{Engine, Interruption};
use crate::lower::Term;
use crate::search::load::Lowered;

/// Bounds that creep are given up after this many steps.
const MAX_STEPS: usize = 1 << 20;

/// Lookahead ended early, at a limit or on creeping bounds.
struct GaveUp;

pub(super) struct Lookahead<'a> {
    engine: &'a mut Engine,
    lowered: &'a Lowered,
    /// One variable of the model for each open one of the engine, the most active first.
    ranking: Vec<(u32, f64)>,
    splits: Vec<(Vec<Cut>, Cut)>,
}

impl<'a> Lookahead<'a> {
    /// `engine` has started, and is at a fixpoint at the root.
    pub fn new(engine: &'a mut Engine, lowered: &'a Lowered, objective: Option<IntVar>) -> Self {
        // Propagation may have made literals that have no activity yet.
        engine.start();
        let domains = &engine.domains;
        let activity = |var| engine.activity.score(var);
        let mut int_activity = vec![0.0; domains.int_count()];
        for var in 0..domains.bool_count() {
            if let Meaning::AtLeast(side, _) | Meaning::Equal(side, _) = domains.meaning(var) {
                int_activity[side.int()] += activity(var);
            }
        }
        let identity = |term| match term {
            Term::Int { side, .. } => (true, side.int()),
            Term::Bool { lit, .. } => (false, lit.var()),
        };
        // Both halves of the objective's range would need much the same proof.
        let mut seen: HashSet<_> =
            objective.map(|var| identity(lowered.terms.of(var))).into_iter().collect();
        let mut ranking: Vec<(u32, f64)> = (0..)
            .zip(lowered.terms.all())
            .filter(|(_, term)| !term.is_fixed(domains) && seen.insert(identity(**term)))
            .map(|(index, &term)| match identity(term) {
                (true, int) => (index, int_activity[int]),
                (false, var) => (index, activity(var)),
            })
            .collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { engine, lowered, ranking, splits: Vec::new() }
    }

    pub fn split(mut self, cube: &[Cut], depth: usize) -> Vec<(Vec<Cut>, Cut)> {
        let trail_limit = std::mem::replace(&mut self.engine.trail_limit, MAX_STEPS);
        if cube.iter().all(|&cut| matches!(self.enter(cut), Ok(true))) {
            // The splits that were made before giving up are as good as any.
            let _ = self.descend(&mut cube.to_vec(), depth);
        }
        self.engine.abandon_search();
        self.engine.trail_limit = trail_limit;
        self.splits
    }

    fn descend(&mut self, cube: &mut Vec<Cut>, depth: usize) -> Result<(), GaveUp> {
        let Some((var, value, _)) = (if depth > 0 { self.choose()? } else { None }) else {
            return Ok(());
        };
        self.splits.push((cube.clone(), (var, value, true)));
        let level = self.engine.domains.level();
        for holds in [true, false] {
            cube.push((var, value, holds));
            if self.enter((var, value, holds))? {
                self.descend(cube, depth - 1)?;
            }
            cube.pop();
            self.engine.backtrack(level);
        }
        Ok(())
    }

    /// The best cut of which neither side fails at once.
    fn choose(&mut self) -> Result<Option<Cut>, GaveUp> {
        let (domains, terms) = (&self.engine.domains, self.lowered.terms.all());
        let halve = |&(var, activity): &(u32, f64)| {
            let term = terms[var as usize];
            let (low, high) = (term.lb(domains), term.ub(domains));
            (low < high).then(|| (var, high - (high - low) / 2, activity))
        };
        let candidates: Vec<_> = self
            .ranking
            .iter()
            .filter_map(halve)
            .take(self.engine.parameters.cubes_candidates)
            .collect();
        let mut best: Option<(f64, Cut)> = None;
        for (var, value, activity) in candidates {
            let above = self.consequences((var, value, true))?;
            let below = self.consequences((var, value, false))?;
            let Some((above, below)) = above.zip(below) else { continue };
            let merit = above as f64 * below as f64 * activity.max(f64::MIN_POSITIVE);
            if best.is_none_or(|best| merit > best.0) {
                best = Some((merit, (var, value, true)));
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// The number of steps that `cut` puts on the trail, or `None` if it fails.
    fn consequences(&mut self, cut: Cut) -> Result<Option<usize>, GaveUp> {
        let level = self.engine.domains.level();
        let consistent = self.enter(cut)?;
        let domains = &self.engine.domains;
        let steps = consistent.then(|| domains.trail_len() - domains.level_end(level));
        self.engine.backtrack(level);
        Ok(steps)
    }

    /// Decides `cut` unless it is false, and says whether propagation accepts it.
    fn enter(&mut self, cut: Cut) -> Result<bool, GaveUp> {
        let atom = atom_of(cut, self.lowered);
        if self.engine.domains.holds(!atom) {
            return Ok(false);
        }
        self.engine.decide(atom);
        match self.engine.propagate() {
            Ok(()) => Ok(true),
            Err(Interruption::Conflict(_)) => Ok(false),
            Err(Interruption::Stopped | Interruption::Overlong) => Err(GaveUp),
        }
    }
}
