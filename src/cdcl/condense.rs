//! Keeping the trail short while bounds creep through wide domains.

use hallroot_explain::{Atom, Context, Premises, Why};

use super::{Engine, UNATTACHED};

impl Engine {
    /// In the middle of a propagation above the root: replaces the steps of the current level by
    /// what they came to, with all the decisions as its reason. Propagation can then go on.
    pub fn condense_level(&mut self) {
        // A proof needs each step.
        if self.proof.is_some() {
            return;
        }
        let level = self.domains.level();
        let facts: Vec<Atom> =
            self.consequences(level).filter(|&atom| self.is_tight(atom)).collect();
        let decision = self.decisions[level as usize - 1];
        self.scheduler.cancel();
        self.backtrack(level - 1);
        self.decide(decision);
        self.condensed_at = Some(self.moment());
        let reason = Context::new(&mut self.domains, &mut self.reasons, UNATTACHED).store(
            |why: &mut Why<'_>| {
                self.decisions.iter().for_each(|&atom| match atom {
                    Atom::Lit(lit) => why.lit(lit),
                    Atom::Bound(side, value) => why.ge(side, value),
                })
            },
        );
        for fact in facts {
            if !self.domains.holds(fact) {
                self.domains.assert(fact, reason);
            }
        }
    }

    /// If the conflict ends a propagation that was condensed, puts the decisions in place of its
    /// premises. The first UIP would rule out only the last step, and the bounds would creep again.
    #[inline]
    pub(super) fn blame_decisions_for_creep(&self, contradiction: &mut Premises) {
        if self.condensed_at == Some(self.moment()) {
            contradiction.clear();
            self.decisions.iter().for_each(|&atom| contradiction.push(atom));
        }
    }

    /// Differs between any two propagations that follow a branch or a nogood.
    fn moment(&self) -> u64 {
        self.statistics.nodes + self.statistics.nogoods
    }

    /// Whether the true `atom` has not been overtaken by a stronger bound.
    fn is_tight(&self, atom: Atom) -> bool {
        !matches!(atom, Atom::Bound(side, value) if value < self.domains.lb(side))
    }
}
