//! Finding and creating the literals of integers.

use super::integer::{ABSENT, Point};
use super::{Assignment, Domains, Meaning};
use crate::{Atom, Cause, Lit, Side, View};

impl Domains {
    /// The literal that stands for `atom`; created if need be, at any level.
    pub fn lit_of(&mut self, atom: Atom) -> Lit {
        match atom {
            Atom::Lit(lit) => lit,
            Atom::Bound(side, value) if side.is_negated() => !self.order_lit(-side, 1 - value),
            Atom::Bound(side, value) => self.order_lit(side, value),
        }
    }

    /// The literal that stands for `side ≥ value`, if it has been created.
    #[inline]
    pub fn existing_bound_lit(&self, side: Side, value: i64) -> Option<Lit> {
        let integer = &self.integers[side.int()];
        let threshold = if side.is_negated() { 1 - value } else { value };
        if threshold <= integer.min || threshold > integer.max {
            return None;
        }
        let lit = integer.point(integer.round_up(threshold))?.at_least;
        (lit != ABSENT).then(|| lit.signed(!side.is_negated()))
    }

    /// `[x = value]` if it has been created, or [`Lit::FALSE`] if `value` was never possible.
    #[inline]
    pub fn existing_eq_lit(&self, x: View, value: i64) -> Option<Lit> {
        let (integer, value) = (&self.integers[x.side.int()], x.to_variable(value));
        if value < integer.min || value > integer.max {
            return Some(Lit::FALSE);
        }
        match integer.point(value) {
            Some(point) if point.equal != ABSENT => Some(point.equal),
            _ => (!integer.declares(value)).then_some(Lit::FALSE),
        }
    }

    /// `[x = value]`; created if need be. Away from the root, creating one takes an unfixed `x`
    /// that has `value` in its domain.
    #[inline]
    pub fn eq_lit(&mut self, x: View, value: i64) -> Lit {
        match self.existing_eq_lit(x, value) {
            Some(lit) => lit,
            None => self.create_eq_lit(Side::of(x.side.int()), x.to_variable(value)),
        }
    }

    /// Gives a new integer its table of points, its bit set and all its equality literals.
    pub(super) fn tabulate(&mut self, x: Side, runs: &[(i64, i64)]) {
        let (min, max) = (self.lb(x), self.ub(x));
        let bits = self.cells.len();
        self.cells.resize(bits + (max - min) as usize / 64 + 1, 0);
        let integer = &mut self.integers[x.int()];
        integer.bits = bits as u32;
        integer.points =
            (min..=max).map(|value| Point { value, at_least: ABSENT, equal: ABSENT }).collect();
        for value in runs.iter().flat_map(|&(low, high)| low..=high) {
            let bit = (value - min) as usize;
            self.cells[bits + bit / 64] |= 1 << (bit % 64);
            self.create_eq_lit(x, value);
        }
    }

    fn create_eq_lit(&mut self, x: Side, value: i64) -> Lit {
        let (root_lb, root_ub) = (self.root_lb(x), -self.root_lb(-x));
        if value < root_lb || value > root_ub {
            return Lit::FALSE;
        }
        // Sharing the order literal at an end lets one nogood serve both readings.
        let lit = if value == root_lb {
            !self.order_lit(x, value + 1)
        } else if value == root_ub {
            self.order_lit(x, value)
        } else {
            // Analysis finds an equality literal by walking the trail, so it cannot be late.
            let undecided = self.lb(x) <= value && value <= self.ub(x) && !self.is_fixed(x);
            assert!(undecided, "an equality literal was created after its truth was known");
            self.new_integer_lit(Meaning::Equal(x, value))
        };
        self.integers[x.int()].point_mut(value).equal = lit;
        lit
    }

    /// `[x ≥ value]` for a side that is not negated.
    fn order_lit(&mut self, x: Side, value: i64) -> Lit {
        if value <= self.root_lb(x) {
            return Lit::TRUE;
        }
        if value > -self.root_lb(-x) {
            return Lit::FALSE;
        }
        let integer = &mut self.integers[x.int()];
        let value = integer.round_up(value);
        let existing = integer.point_mut(value).at_least;
        if existing != ABSENT {
            return existing;
        }
        let lit = self.new_integer_lit(Meaning::AtLeast(x, value));
        self.integers[x.int()].point_mut(value).at_least = lit;
        if value <= self.lb(x) {
            self.assign_late(lit, self.change_implying(x, value));
        } else if value > self.ub(x) {
            self.assign_late(!lit, self.change_implying(-x, 1 - value));
        }
        lit
    }

    /// Makes a new order literal true as of the bound change that already implies it.
    fn assign_late(&mut self, lit: Lit, change: u32) {
        let (level, position) =
            (self.changes[change as usize].level, self.changes[change as usize].position);
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var()] =
            Assignment { reason: Cause::Alias(change).into(), level, position };
        if self.late_lits.len() <= level as usize {
            self.late_lits.resize(level as usize + 1, Vec::new());
        }
        self.late_lits[level as usize].push(lit);
    }
}
