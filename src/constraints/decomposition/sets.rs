//! New sets, by RANGE and ROOTS, for the specifications of counting constraints.

use crate::base::annotation::Annotation;
use crate::constraints::prelude::*;
use crate::constraints::{Range, Roots};
use crate::model::MAX_UNIVERSE;

/// A specification may always have this many Booleans for values.
pub(crate) const CHEAP_BOOLEANS: u64 = 1 << 12;

impl Decomposition<'_> {
    /// Adds the definition `counting` at the consistency that was asked for, and with the treatment if it has it.
    pub fn part(&mut self, counting: impl Constraint) -> &mut Annotation {
        self.model.post(counting);
        let index = self.model.constraints.len() - 1;
        let family = self.model.constraints[index].family();
        let offered = |&treatment: &Treatment| family.is_some_and(|f| f.offers(treatment));
        let annotation = self.model.annotations.entry(index).or_default();
        annotation.consistency = self.asked.consistency;
        annotation.treatment = self.asked.treatment.filter(offered);
        annotation
    }

    /// Whether a Boolean for each value would cost more than comparing the variables in pairs.
    pub fn are_wide(&self, xs: &[IntVar], ys: &[IntVar]) -> bool {
        let affordable = (16 * (xs.len() + ys.len()) as u64).clamp(CHEAP_BOOLEANS, MAX_UNIVERSE);
        [xs, ys].into_iter().any(|vars| self.values_of(vars).size() > affordable)
    }

    /// The T of `RANGE(xs, all indices, T)`.
    pub fn values_taken(&mut self, xs: &[IntVar]) -> SetVar {
        let (all, values) = (self.model.set_constant(0..xs.len() as i64), self.values_of(xs));
        let taken = self.model.set_var(values);
        self.range_part(xs, 0, all, taken);
        taken
    }

    pub fn range_part(&mut self, xs: &[IntVar], first: i64, s: SetVar, t: SetVar) {
        self.model.cardinality(s);
        self.model.cardinality(t);
        self.part(Range { xs: xs.into(), first, s, t });
    }

    /// The S of `ROOTS(xs, S, t)`.
    pub fn roots_of(&mut self, xs: &[IntVar], first: i64, t: SetVar) -> SetVar {
        let s = self.model.set_var(first..first + xs.len() as i64);
        self.part(Roots { xs: xs.into(), first, s, t });
        s
    }

    pub fn roots_of_value(&mut self, xs: &[IntVar], first: i64, value: i64) -> SetVar {
        let t = self.model.set_constant([value]);
        self.roots_of(xs, first, t)
    }

    /// For each element that any of `sets` may hold, in increasing order, their Booleans for it.
    pub fn aligned<const N: usize>(&mut self, sets: [SetVar; N]) -> Vec<[BoolVar; N]> {
        let members = sets.iter().flat_map(|&set| &self.model.set(set).members);
        let universe: IntSet = members.map(|member| member.0).collect();
        universe.iter().map(|element| sets.map(|set| self.model.contains(set, element))).collect()
    }
}
