//! The domains of a model's variables, while presolve narrows them.
//!
//! A variable may lack a bound on either side, and what is inferred holds over all the integers.
//! Values beyond ±(2^62 − 1) are not told apart: on such a side a domain has them all, or none.

use std::cell::Cell;

use super::{BoolVar, Constraint, IntSet, IntVar, MAX_VALUE, Model, SetVar};
use crate::base::math::{ceil_div, floor_div};
use crate::base::variables::SetDecl;

/// The least and the greatest value of a sum. `None` is no bound.
pub(crate) type Ends = (Option<i128>, Option<i128>);

pub(crate) struct Narrowing {
    /// By variable. None is ever made empty.
    pub domains: Vec<IntSet>,
    pub sets: Vec<SetDecl>,
    /// Each change that has not been taken yet, with the domain before it.
    pub changes: Vec<(IntVar, IntSet)>,
    /// Whether some variable was found to have no value.
    pub has_failed: bool,
    /// About how many variables, values and cells have been looked at since this was last taken.
    pub work: Cell<u64>,
    /// By variable: room for the values of a constraint whose variables are all fixed.
    values: Vec<i64>,
}

impl Narrowing {
    pub fn new(domains: Vec<IntSet>, sets: Vec<SetDecl>) -> Self {
        let (changes, work, values) = Default::default();
        Self {
            has_failed: domains.iter().any(IntSet::is_empty),
            domains,
            sets,
            changes,
            work,
            values,
        }
    }

    pub fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// Whether `constraint` holds, if all its variables are fixed.
    pub fn truth_if_fixed(&mut self, constraint: &dyn Constraint, model: &Model) -> Option<bool> {
        let (mut count, mut are_fixed) = (1, true);
        self.values.resize(self.domains.len(), 0);
        constraint.for_each_var(model, |var, _| {
            count += 1;
            match are_fixed.then(|| self.value(var)).flatten() {
                Some(value) => self.values[var.at()] = value,
                None => are_fixed = false,
            }
        });
        self.charge(count);
        are_fixed.then(|| constraint.holds(model, &self.values))
    }

    pub fn domain(&self, x: IntVar) -> &IntSet {
        &self.domains[x.at()]
    }

    pub fn set(&self, set: SetVar) -> &SetDecl {
        &self.sets[set.index as usize]
    }

    pub fn low(&self, x: IntVar) -> Option<i64> {
        Some(self.domain(x).runs().first()?.0).filter(|&low| low != i64::MIN)
    }

    pub fn high(&self, x: IntVar) -> Option<i64> {
        Some(self.domain(x).runs().last()?.1).filter(|&high| high != i64::MAX)
    }

    /// Both bounds, if it has both.
    pub fn bounds(&self, x: IntVar) -> Option<(i64, i64)> {
        self.low(x).zip(self.high(x))
    }

    pub fn magnitude(&self, x: IntVar) -> Option<i128> {
        self.bounds(x).map(|(low, high)| low.abs().max(high.abs()).into())
    }

    pub fn value(&self, x: IntVar) -> Option<i64> {
        self.domain(x).single()
    }

    pub fn truth(&self, b: BoolVar) -> Option<bool> {
        self.value(b.var).map(|value| (value != 0) != b.negated)
    }

    /// The smallest interval that holds all the values of `xs`.
    pub fn hull(&self, xs: impl IntoIterator<Item = IntVar>) -> IntSet {
        let ends = xs.into_iter().filter_map(|x| self.domain(x).bounds());
        let hull = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        hull.map(|(low, high)| (low..=high).into()).unwrap_or_default()
    }

    pub fn ends(&self, terms: &[(i64, IntVar)]) -> Ends {
        let sum = |sign| terms.iter().map(|term| self.least(term, sign)).sum::<Option<i128>>();
        (sum(1), sum(-1).map(|least| -least))
    }

    /// The least value of `sign` times a term.
    fn least(&self, &(coefficient, x): &(i64, IntVar), sign: i128) -> Option<i128> {
        let coefficient = sign * i128::from(coefficient);
        let end = match coefficient {
            0 => 0,
            1.. => self.low(x)?,
            _ => self.high(x)?,
        };
        Some(coefficient * i128::from(end))
    }

    pub fn confine(&mut self, x: IntVar, allowed: &IntSet) {
        self.charge(self.domain(x).runs().len());
        if self.domain(x).is_subset(allowed) {
            return;
        }
        let mut values = self.domain(x).intersection(allowed);
        let Some((low, high)) = values.bounds() else { return self.fail() };
        if high > MAX_VALUE {
            values = values.union(&(MAX_VALUE + 1..=i64::MAX).into());
        }
        if low < -MAX_VALUE {
            values = values.union(&(i64::MIN..-MAX_VALUE).into());
        }
        if values != *self.domain(x) {
            self.changes.push((x, std::mem::replace(&mut self.domains[x.at()], values)));
        }
    }

    pub fn confine_to_indices(&mut self, xs: &[IntVar], first: i64, count: usize) {
        xs.iter().for_each(|&x| self.confine(x, &(first..first + count as i64).into()));
    }

    pub fn at_least(&mut self, x: IntVar, bound: i128) {
        let bound = bound.clamp(i64::MIN.into(), (MAX_VALUE + 1).into()) as i64;
        if self.low(x).map_or(bound > i64::MIN, |low| bound > low) {
            self.confine(x, &(bound..=i64::MAX).into());
        }
    }

    pub fn at_most(&mut self, x: IntVar, bound: i128) {
        let bound = bound.clamp((-MAX_VALUE - 1).into(), i64::MAX.into()) as i64;
        if self.high(x).is_none_or(|high| bound < high) {
            self.confine(x, &(i64::MIN..=bound).into());
        }
    }

    pub fn limit_magnitude(&mut self, x: IntVar, magnitude: Option<i128>) {
        if let Some(magnitude) = magnitude {
            self.at_least(x, -magnitude);
            self.at_most(x, magnitude);
        }
    }

    pub fn make_true(&mut self, b: BoolVar) {
        self.confine(b.var, &[i64::from(!b.negated)].into());
    }

    pub fn fail(&mut self) {
        self.has_failed = true;
    }

    /// `sign · Σ terms ≤ limit`.
    pub fn sum_at_most(&mut self, terms: &[(i64, IntVar)], sign: i128, limit: i128) {
        let minima: smallvec::SmallVec<Option<i128>, 8> =
            terms.iter().map(|term| self.least(term, sign)).collect();
        let open = minima.iter().filter(|least| least.is_none()).count();
        let slack = limit - minima.iter().flatten().sum::<i128>();
        if open == 0 && slack < 0 {
            return self.fail();
        }
        for (&(coefficient, x), least) in terms.iter().zip(minima) {
            let (coefficient, room) = (sign * i128::from(coefficient), slack + least.unwrap_or(0));
            match coefficient {
                _ if open != usize::from(least.is_none()) => {}
                0 => {}
                1.. => self.at_most(x, floor_div(room, coefficient)),
                _ => self.at_least(x, ceil_div(-room, -coefficient)),
            }
        }
    }
}
