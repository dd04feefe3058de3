//! The parts of a decomposition that have to hold, under the switch of what is decomposed.

use crate::constraints::prelude::*;
use crate::constraints::xor::differ;

impl Decomposition<'_> {
    pub fn is_switched(&self) -> bool {
        self.control != Control::Always
    }

    /// Whether the switch can also ask for the constraint to be violated.
    pub fn may_fail(&self) -> bool {
        matches!(self.control, Control::Iff(_))
    }

    pub fn require(&mut self, part: Body) {
        match self.control {
            Control::Always => _ = self.model.require(part),
            Control::When(switch) => self.model.require(part).when(switch),
            Control::Iff(_) => {
                let outcome = self.test(part);
                self.outcomes.push(outcome);
            }
        }
    }

    /// `condition → part`.
    pub fn require_if(&mut self, condition: BoolVar, part: Body) {
        if self.is_switched() {
            let holds = self.test(part);
            self.clause(&[!condition, holds]);
        } else {
            self.model.require(part).when(condition);
        }
    }

    /// `condition ↔ part`.
    pub fn require_iff(&mut self, condition: BoolVar, part: Body) {
        if self.is_switched() {
            let holds = self.test(part);
            self.require(differ(condition, !holds));
        } else {
            self.model.require(part).iff(condition);
        }
    }

    pub fn require_one_of(&mut self, ways: Vec<Body>) {
        let switches = if ways.len() == 2 && !self.is_switched() {
            let first = self.model.bool_var();
            vec![first, !first]
        } else {
            let switches = self.model.bool_vars(ways.len());
            self.clause(&switches);
            switches
        };
        for (way, switch) in ways.into_iter().zip(switches) {
            let (may_fail, way) = (self.may_fail(), self.model.require(way));
            if may_fail { way.iff(switch) } else { way.when(switch) }
        }
    }

    pub fn linear(&mut self, terms: &[(i64, IntVar)], relation: Relation, rhs: i64) {
        self.require(Linear::body(terms, relation, rhs));
    }

    pub fn compare(&mut self, x: IntVar, relation: Relation, y: IntVar) {
        self.linear(&[(1, x), (-1, y)], relation, 0);
    }

    pub fn clause(&mut self, bools: &[BoolVar]) {
        self.require(Clause::body(bools));
    }

    pub fn confine_to_indices(&mut self, xs: &[IntVar], first: i64, count: usize) {
        xs.iter().for_each(|&x| self.require(InDomain::body(x, indices(first, count))));
    }

    /// `index` picks one of `entries`, which are numbered from `first`, and its `part` holds.
    pub fn choose<T>(
        &mut self,
        index: IntVar,
        first: i64,
        entries: &[T],
        part: impl Fn(&T) -> Body,
    ) -> Result<(), Halt> {
        self.confine_to_indices(&[index], first, entries.len());
        for (at, entry) in (first..).zip(entries) {
            if self.model.domain(index).contains(at) {
                let is_chosen = self.shared_test(index, Relation::Eq, at);
                self.require_if(is_chosen, part(entry));
            }
        }
        self.limits.poll(0)
    }

    /// The number of true `bools` stands in `relation` to `n`.
    pub fn tally(&mut self, bools: &[BoolVar], relation: Relation, n: IntVar) {
        let signed = bools.iter().map(|b| (if b.negated { -1 } else { 1 }, b.var));
        let terms: Vec<(i64, IntVar)> = signed.chain([(-1, n)]).collect();
        self.linear(&terms, relation, -(bools.iter().filter(|b| b.negated).count() as i64));
    }

    /// `[i ∈ s]` for `len` indices from `first`. Other indices are excluded from `s`.
    pub fn index_members(&mut self, s: SetVar, first: i64, len: usize) -> Vec<BoolVar> {
        let indices = first..first + len as i64;
        let outside =
            self.model.set(s).members.iter().filter(|member| !indices.contains(&member.0));
        let excluded: Vec<BoolVar> = outside.map(|member| !member.1).collect();
        self.require(Conjunction::body(&excluded));
        indices.map(|index| self.model.contains(s, index)).collect()
    }

    /// The size of `set` stands in `relation` to `n`.
    pub fn size_is(&mut self, set: SetVar, relation: Relation, n: IntVar) {
        let size = self.model.cardinality(set);
        self.compare(size, relation, n);
    }
}
