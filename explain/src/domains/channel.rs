//! Assigning literals and moving bounds, with each kept in step with the other.

use super::integer::{ABSENT, Point};
use super::{Assignment, BoundChange, Cell, Domains, Meaning, Step};
use crate::{Atom, Cause, Lit, Reason, Side};

impl Domains {
    /// Makes the unassigned `lit` true.
    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(!self.is_assigned(lit));
        if self.plain[lit.var()] {
            self.record(lit, reason);
        } else {
            self.assign_integer_lit(lit, reason);
        }
    }

    /// Makes `atom` true. It is neither true nor false yet.
    pub fn assert(&mut self, atom: Atom, reason: Reason) {
        match atom {
            Atom::Lit(lit) => self.assign(lit, reason),
            Atom::Bound(side, value) => self.raise(side, value, reason),
        }
    }

    /// Makes `side ≥ value`, where `value` is above the lower bound and at most the upper.
    pub(crate) fn raise(&mut self, side: Side, value: i64, reason: Reason) {
        let integer = &self.integers[side.int()];
        let new =
            if side.is_negated() { -integer.round_down(-value) } else { integer.round_up(value) };
        let mut equal = self.move_bound(side, value, new, reason);
        if equal != ABSENT && self.is_false(equal) {
            equal = self.skip_holes(side);
        }
        self.note_if_fixed(side, equal);
    }

    #[inline(always)]
    fn record(&mut self, lit: Lit, reason: Reason) {
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var()] =
            Assignment { reason, level: self.level(), position: self.trail.len() as u32 };
        self.trail.push(Step::Lit(lit).into());
    }

    #[inline(never)]
    fn assign_integer_lit(&mut self, lit: Lit, reason: Reason) {
        match (self.meanings[lit.var()], lit.is_positive()) {
            (Meaning::AtLeast(x, value), true) => self.raise(x, value, reason),
            (Meaning::AtLeast(x, value), false) => self.raise(-x, 1 - value, reason),
            (Meaning::Equal(x, value), true) => {
                self.record(lit, reason);
                for (side, bound) in [(x, value), (-x, -value)] {
                    if self.lb(side) < bound {
                        self.move_bound(side, bound, bound, Cause::Implied(lit).into());
                    }
                }
                self.trail.push(Step::Fixed(x).into());
            }
            (Meaning::Equal(x, value), false) => {
                self.record(lit, reason);
                self.punch_hole(x, value);
            }
            (Meaning::Plain, _) => unreachable!("plain literals are assigned inline"),
        }
    }

    fn punch_hole(&mut self, x: Side, value: i64) {
        let side = match value {
            _ if value == self.lb(x) => x,
            _ if value == self.ub(x) => -x,
            _ => {
                let integer = &self.integers[x.int()];
                if integer.is_tabulated() {
                    let bit = (value - integer.min) as u32;
                    let word = Cell(integer.bits + bit / 64);
                    self.set_cell(word, self.cell(word) & !(1 << (bit % 64)));
                }
                self.trail.push(Step::Hole(x).into());
                return;
            }
        };
        let equal = self.skip_holes(side);
        self.note_if_fixed(side, equal);
    }

    /// Moves a bound that is on a removed value to the next that is left.
    fn skip_holes(&mut self, side: Side) -> Lit {
        let next =
            self.next_value(side.into(), self.lb(side) + 1).expect("the other bound is a value");
        self.move_bound(side, next, next, Cause::Holes.into())
    }

    #[inline]
    fn note_if_fixed(&mut self, side: Side, equal: Lit) {
        if self.is_fixed(side) {
            if equal != ABSENT && !self.is_assigned(equal) {
                self.record(equal, Cause::BoundsMet.into());
            }
            self.trail.push(Step::Fixed(Side::of(side.int())).into());
        }
    }

    /// Records the change and assigns the literals that it passes. Returns the equality literal
    /// of the new bound, or `ABSENT`.
    #[inline]
    fn move_bound(&mut self, side: Side, justified: i64, new: i64, reason: Reason) -> Lit {
        let (change, level) = (self.changes.len() as u32, self.level());
        let old = std::mem::replace(&mut self.bounds[side.index()], new);
        let previous = std::mem::replace(&mut self.latest[side.index()], change);
        let position = self.trail.len() as u32;
        self.changes.push(BoundChange {
            side,
            previous,
            old,
            new,
            justified,
            reason,
            level,
            position,
        });
        self.trail.push(Step::Bound(change).into());
        if level == 0 {
            self.root_bounds[side.index()] = new;
        }

        let Self { integers, values, assignments, trail, .. } = self;
        let integer = &mut integers[side.int()];
        if integer.points.is_empty() {
            return ABSENT;
        }
        let mut follow = |lit: Lit, cause: Cause| {
            if values[lit.index()] == 0 {
                values[lit.index()] = 1;
                values[(!lit).index()] = -1;
                assignments[lit.var()] =
                    Assignment { reason: cause.into(), level, position: trail.len() as u32 };
                trail.push(Step::Lit(lit).into());
            }
        };
        // Order literals go first, since an equality literal at an end is one of them.
        let (passed, landing): (&[Point], Option<&Point>);
        if side.is_negated() {
            let top = integer.seek(1, -old + 1);
            let kept = top
                - integer.points[..top].iter().rev().take_while(|point| point.value > -new).count();
            integer.cursors[1] = kept as u32;
            passed = &integer.points[kept..top];
            landing = integer.points[..kept].last().filter(|point| point.value == -new);
            for point in passed.iter().filter(|point| point.at_least != ABSENT) {
                follow(!point.at_least, Cause::Alias(change));
            }
        } else {
            let bottom = integer.seek(0, old);
            let kept = bottom
                + integer.points[bottom..].iter().take_while(|point| point.value < new).count();
            integer.cursors[0] = kept as u32;
            passed = &integer.points[bottom..kept];
            landing = integer.points.get(kept).filter(|point| point.value == new);
            for point in passed.iter().chain(landing).filter(|point| point.at_least != ABSENT) {
                follow(point.at_least, Cause::Alias(change));
            }
        }
        for point in passed.iter().filter(|point| point.equal != ABSENT) {
            follow(!point.equal, Cause::Passed(change));
        }
        landing.map_or(ABSENT, |point| point.equal)
    }

    /// Calls `visit` on `[x ≠ v]` for the values that `side` passed from `from` up to below `to`.
    pub(crate) fn for_each_hole(&self, side: Side, from: i64, to: i64, mut visit: impl FnMut(Lit)) {
        let integer = &self.integers[side.int()];
        let (low, high) = if side.is_negated() { (1 - to, -from) } else { (from, to - 1) };
        let points = integer.points[integer.index_from(low)..].iter();
        for point in points.take_while(|point| point.value <= high) {
            if point.equal != ABSENT {
                visit(!point.equal);
            }
        }
    }
}
