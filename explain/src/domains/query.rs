//! Reading the current domains.

use super::Domains;
use super::integer::{ABSENT, Integer};
use crate::{Atom, Lit, Side, View};

impl Domains {
    /// Whether `lit` is true.
    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    /// Whether `lit` is false.
    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    /// Whether `lit` has a value.
    #[inline(always)]
    pub fn is_assigned(&self, lit: Lit) -> bool {
        self.values[lit.index()] != 0
    }

    /// By literal: 1 for true, −1 for false, 0 for unassigned.
    #[inline(always)]
    pub fn truth_values(&self) -> &[i8] {
        &self.values
    }

    /// Whether `atom` is true.
    #[inline]
    pub fn holds(&self, atom: Atom) -> bool {
        match atom {
            Atom::Lit(lit) => self.is_true(lit),
            Atom::Bound(side, value) => self.lb(side) >= value,
        }
    }

    /// The least value of `x`.
    #[inline(always)]
    pub fn lb(&self, x: impl Into<View>) -> i64 {
        let x = x.into();
        self.bounds[x.side.index()] + x.offset
    }

    /// The greatest value of `x`.
    #[inline(always)]
    pub fn ub(&self, x: impl Into<View>) -> i64 {
        -self.lb(-x.into())
    }

    /// The least value of `x` at the root.
    #[inline]
    pub fn root_lb(&self, x: impl Into<View>) -> i64 {
        let x = x.into();
        self.root_bounds[x.side.index()] + x.offset
    }

    /// The greatest value of `x` at the root.
    #[inline]
    pub fn root_ub(&self, x: impl Into<View>) -> i64 {
        -self.root_lb(-x.into())
    }

    /// Whether `x` has one value left.
    #[inline]
    pub fn is_fixed(&self, x: impl Into<View>) -> bool {
        let side = x.into().side;
        self.lb(side) == self.ub(side)
    }

    /// The value of `x`, if it has one left.
    #[inline]
    pub fn fixed(&self, x: impl Into<View>) -> Option<i64> {
        let x = x.into();
        self.is_fixed(x).then(|| self.lb(x))
    }

    /// Whether `x` has an equality literal for each value, and constant-time membership.
    #[inline]
    pub fn is_tabulated(&self, x: View) -> bool {
        self.integers[x.side.int()].is_tabulated()
    }

    /// Whether `value` is in the domain of `x`.
    #[inline]
    pub fn contains(&self, x: View, value: i64) -> bool {
        if value < self.lb(x) || value > self.ub(x) {
            return false;
        }
        let (integer, value) = (&self.integers[x.side.int()], x.side.orient(value - x.offset));
        if integer.is_tabulated() {
            let bit = (value - integer.min) as usize;
            self.word(integer, bit / 64) >> (bit % 64) & 1 == 1
        } else {
            integer.declares(value) && !self.is_removed(integer, value)
        }
    }

    /// The number of values of `x`.
    #[inline]
    pub fn size(&self, x: View) -> u64 {
        let variable = Side::of(x.side.int());
        self.count(&self.integers[variable.int()], self.lb(variable), self.ub(variable))
    }

    /// The number of values of `x` from `low` to `high`.
    pub fn count_within(&self, x: View, low: i64, high: i64) -> u64 {
        let (low, high) = (low.max(self.lb(x)), high.min(self.ub(x)));
        if low > high {
            return 0;
        }
        let (a, b) = (x.to_variable(low), x.to_variable(high));
        self.count(&self.integers[x.side.int()], a.min(b), a.max(b))
    }

    /// The values from `low` to `high` that the integer `x` (not negated) was declared with.
    pub fn declared_values(&self, x: Side, low: i64, high: i64) -> impl Iterator<Item = i64> + '_ {
        let integer = &self.integers[x.int()];
        let from = move |value: i64| (value <= integer.max).then(|| integer.round_up(value));
        std::iter::successors(from(low.max(integer.min)), move |&value| from(value + 1))
            .take_while(move |&value| value <= high)
    }

    /// The number of values from `low` to `high`, which are within the current bounds.
    #[inline]
    fn count(&self, integer: &Integer, low: i64, high: i64) -> u64 {
        if integer.is_tabulated() {
            let (low, high) = ((low - integer.min) as usize, (high - integer.min) as usize);
            let ones = |at: usize| {
                let from = if at == low / 64 { low % 64 } else { 0 };
                let above = if at == high / 64 { 63 - high % 64 } else { 0 };
                u64::from((self.word(integer, at) << above >> above >> from).count_ones())
            };
            return (low / 64..high / 64 + 1).map(ones).sum();
        }
        let overlap = |run: &(i64, i64)| (run.1.min(high) - run.0.max(low) + 1).max(0) as u64;
        let declared = if integer.runs.is_empty() {
            overlap(&(low, high))
        } else {
            integer.runs.iter().map(overlap).sum()
        };
        let within = integer.points[integer.index_from(low)..]
            .iter()
            .take_while(|point| point.value <= high);
        declared
            - within.filter(|point| point.equal != ABSENT && self.is_false(point.equal)).count()
                as u64
    }

    /// The least value of `x` from `from` on. For the greatest up to a value, ask about `-x`.
    #[inline]
    pub fn next_value(&self, x: View, from: i64) -> Option<i64> {
        if from <= self.lb(x) {
            return Some(self.lb(x));
        }
        if from > self.ub(x) {
            return None;
        }
        // The far bound is a value, so each of these scans ends.
        let (integer, start) = (&self.integers[x.side.int()], x.side.orient(from - x.offset));
        let found = match (integer.is_tabulated(), x.side.is_negated()) {
            (true, false) => {
                integer.min + self.bit_from(integer, (start - integer.min) as usize) as i64
            }
            (true, true) => {
                integer.min + self.bit_up_to(integer, (start - integer.min) as usize) as i64
            }
            (false, downward) => self.scan_points(integer, start, downward),
        };
        Some(x.side.orient(found) + x.offset)
    }

    /// The values of `x` in increasing order.
    #[inline]
    pub fn values(&self, x: View) -> Values<'_> {
        Values { domains: self, x, from: self.lb(x) }
    }

    /// 64 values at once: bit `i` says whether `from + i` is in the domain of `x`.
    #[inline]
    pub fn window(&self, x: View, from: i64) -> u64 {
        let (low, high) = (self.lb(x).max(from), self.ub(x).min(from.saturating_add(63)));
        if low > high {
            return 0;
        }
        let integer = &self.integers[x.side.int()];
        let width = (high - low) as usize + 1;
        let least = x.side.orient(if x.side.is_negated() { high } else { low } - x.offset);
        let bits = if integer.is_tabulated() {
            let start = (least - integer.min) as usize;
            let spills = start % 64 + width > 64;
            let upper =
                if spills { self.word(integer, start / 64 + 1) << (64 - start % 64) } else { 0 };
            self.word(integer, start / 64) >> (start % 64) | upper
        } else {
            self.bits_without_table(integer, least, least + (high - low))
        };
        let bits = if x.side.is_negated() { bits.reverse_bits() } else { bits << (64 - width) };
        bits >> (64 - width) << (low - from)
    }

    /// The values from `low` to `high`, which are within the bounds and fewer than 65, as bits.
    fn bits_without_table(&self, integer: &Integer, low: i64, high: i64) -> u64 {
        let ones = |run: &(i64, i64)| {
            u64::MAX >> (63 - (run.1.min(high) - run.0.max(low))) << (run.0.max(low) - low)
        };
        let runs = integer.runs[integer.runs.partition_point(|run| run.1 < low)..].iter();
        let whole = if integer.runs.is_empty() { ones(&(low, high)) } else { 0 };
        let declared =
            runs.take_while(|run| run.0 <= high).fold(whole, |bits, run| bits | ones(run));
        let points = integer.points[integer.index_from(low)..]
            .iter()
            .take_while(|point| point.value <= high);
        let removed = points.filter(|point| point.equal != ABSENT && self.is_false(point.equal));
        removed.fold(declared, |bits, point| bits & !(1 << (point.value - low)))
    }

    /// The first value that is left of an integer without a table, from `start` in one direction.
    fn scan_points(&self, integer: &Integer, start: i64, downward: bool) -> i64 {
        let round =
            |value| if downward { integer.round_down(value) } else { integer.round_up(value) };
        let (mut value, step) = (round(start), if downward { -1 } else { 1 });
        // Only declared values have points, so a run of removed values is a run of points.
        let mut at = integer.index_from(value);
        while integer.points.get(at).is_some_and(|point| {
            point.value == value && point.equal != ABSENT && self.is_false(point.equal)
        }) {
            at = at.wrapping_add_signed(step as isize);
            value = if integer.all_have_points() {
                integer.points[at].value
            } else {
                round(value + step)
            };
        }
        value
    }

    #[inline]
    fn word(&self, integer: &Integer, at: usize) -> u64 {
        self.cells[integer.bits as usize + at] as u64
    }

    #[inline]
    fn bit_from(&self, integer: &Integer, mut bit: usize) -> usize {
        loop {
            match self.word(integer, bit / 64) >> (bit % 64) {
                0 => bit = (bit | 63) + 1,
                rest => return bit + rest.trailing_zeros() as usize,
            }
        }
    }

    #[inline]
    fn bit_up_to(&self, integer: &Integer, mut bit: usize) -> usize {
        loop {
            match self.word(integer, bit / 64) << (63 - bit % 64) {
                0 => bit = (bit & !63) - 1,
                rest => return bit - rest.leading_zeros() as usize,
            }
        }
    }

    #[inline]
    fn is_removed(&self, integer: &Integer, value: i64) -> bool {
        integer
            .point(value)
            .is_some_and(|point| point.equal != ABSENT && self.is_false(point.equal))
    }
}

/// The values of a variable in increasing order.
#[derive(Clone)]
pub struct Values<'a> {
    domains: &'a Domains,
    x: View,
    from: i64,
}

impl Iterator for Values<'_> {
    type Item = i64;

    #[inline]
    fn next(&mut self) -> Option<i64> {
        let value = self.domains.next_value(self.x, self.from)?;
        self.from = value + 1;
        Some(value)
    }
}
