//! Lowering linear constraints, each to the cheapest form that fits it.

use hallroot_explain::{Domains, Lit, MAX_VALUE, Side, View};
use hallroot_propagators::linear::{
    AtMost, AtMostOne, Difference, Equality, NotEqual, Sum, Triple, WideAtMost,
};

use super::Demand;
use super::{Lowering, Term};
use crate::base::limits::Halt;
use crate::base::math::{clamp, floor_div, gcd, merge_terms};
use crate::{Consistency, Relation};

/// A sum, and the constant that it is compared with.
#[derive(Clone, Debug)]
struct Comparison {
    sum: Sum,
    rhs: i128,
}

impl Comparison {
    /// Both sides negated, with the coefficients kept positive.
    fn negated(&self) -> Self {
        let Sum { ints, bools } = &self.sum;
        let sum = Sum {
            ints: ints.iter().map(|&(a, x)| (a, -x)).collect(),
            bools: bools.iter().map(|&(a, lit)| (a, !lit)).collect(),
        };
        Self { sum, rhs: bools.iter().map(|term| term.0).sum::<i128>() - self.rhs }
    }

    fn plus(mut self, shift: i128) -> Self {
        self.rhs += shift;
        self
    }

    /// For `sum ≤ rhs`, which is not entailed: lowers each coefficient that is larger than it
    /// takes for one step down of its term to satisfy the constraint.
    fn tighten(&mut self, domains: &Domains) {
        let excess = self.sum.max(domains) - self.rhs;
        for (coefficient, x) in self.sum.ints.iter_mut().filter(|term| term.0 > excess) {
            self.rhs -=
                (std::mem::replace(coefficient, excess) - excess) * i128::from(domains.ub(*x));
        }
        for (coefficient, lit) in self.sum.bools.iter_mut().filter(|term| term.0 > excess) {
            self.rhs -= (std::mem::replace(coefficient, excess) - excess)
                * i128::from(!domains.is_false(*lit));
        }
        self.reduce();
    }

    /// Divides by the coefficients' common factor, rounding the right-hand side down. Returns
    /// whether that was exact.
    fn reduce(&mut self) -> bool {
        let Sum { ints, bools } = &mut self.sum;
        let factor =
            ints.iter().map(|term| term.0).chain(bools.iter().map(|term| term.0)).fold(0, gcd);
        if factor <= 1 {
            return true;
        }
        ints.iter_mut().for_each(|term| term.0 /= factor);
        bools.iter_mut().for_each(|term| term.0 /= factor);
        let exact = self.rhs % factor == 0;
        self.rhs = floor_div(self.rhs, factor);
        exact
    }
}

impl Lowering<'_> {
    /// Makes `demand` of `Σ terms relation rhs`.
    pub fn linear(
        &mut self,
        terms: &[(i64, Term)],
        relation: Relation,
        rhs: i64,
        demand: Demand,
    ) -> Result<(), Halt> {
        let comparison = self.normalize(terms, rhs);
        let (at_most, demand) = match relation {
            Relation::Eq => return self.equation(comparison, demand),
            Relation::Ne => return self.equation(comparison, demand.negated()),
            Relation::Le => (comparison, demand),
            Relation::Lt => (comparison.plus(-1), demand),
            Relation::Gt => (comparison, demand.negated()),
            Relation::Ge => (comparison.plus(-1), demand.negated()),
        };
        if !self.domains().is_false(demand.fails_if) {
            self.at_most(at_most.negated().plus(-1), demand.fails_if)?;
        }
        self.at_most(at_most, demand.holds_if)
    }

    /// Moves constants to the right, merges repeated variables and makes coefficients positive.
    fn normalize(&self, terms: &[(i64, Term)], rhs: i64) -> Comparison {
        let (mut sum, mut rhs) = (Sum::default(), i128::from(rhs));
        for &(coefficient, term) in terms {
            let a = i128::from(coefficient);
            match term {
                _ if term.is_fixed(self.domains()) => {
                    rhs -= a * i128::from(term.lb(self.domains()))
                }
                Term::Int { side, scale, offset } => {
                    rhs -= a * i128::from(offset);
                    sum.ints.push((a * i128::from(side.orient(scale)), Side::of(side.int())));
                }
                Term::Bool { lit, low, high } => {
                    let (off, on) = if lit.is_positive() { (low, high) } else { (high, low) };
                    rhs -= a * i128::from(off);
                    sum.bools.push((a * i128::from(on - off), Lit::new(lit.var(), true)));
                }
            }
        }
        merge_terms(&mut sum.ints);
        merge_terms(&mut sum.bools);
        for term in sum.ints.iter_mut().filter(|term| term.0 < 0) {
            *term = (-term.0, -term.1);
        }
        for term in sum.bools.iter_mut().filter(|term| term.0 < 0) {
            rhs -= term.0;
            *term = (-term.0, !term.1);
        }
        Comparison { sum, rhs }
    }

    /// `condition → sum ≤ rhs`.
    fn at_most(&mut self, mut comparison: Comparison, condition: Lit) -> Result<(), Halt> {
        if comparison.sum.max(self.domains()) <= comparison.rhs
            || self.domains().is_false(condition)
        {
            return Ok(());
        }
        if comparison.sum.min(self.domains()) > comparison.rhs {
            return self.clause([!condition]);
        }
        comparison.reduce();
        comparison.tighten(self.domains());
        let Comparison { sum, rhs } = comparison;
        let excess = sum.max(self.domains()) - rhs;
        let bound = |a: i128, x: Side, rhs: i128| View::from(x).at_most(clamp(floor_div(rhs, a)));
        match (&sum.ints[..], &sum.bools[..]) {
            (&[(a, x)], []) => self.imply(condition, bound(a, x, rhs))?,
            (&[(a, x)], &[(b, lit)]) => {
                self.imply(condition, bound(a, x, rhs))?;
                let tighter = self.engine.domains.lit_of(bound(a, x, rhs - b));
                self.clause([!condition, !lit, tighter])?;
            }
            (&[(1, x), (1, y)], []) if rhs.abs() <= MAX_VALUE.into() => {
                self.difference(x, y, rhs, condition)
            }
            (&[(1, x), (1, y)], &[(b, lit)])
                if self.domains().is_true(condition) && rhs.abs() + b <= MAX_VALUE.into() =>
            {
                if excess > b {
                    self.difference(x, y, rhs, Lit::TRUE);
                }
                self.difference(x, y, rhs - b, lit);
            }
            ([], bools)
                if bools
                    .iter()
                    .all(|term| term.0 >= excess && !self.domains().is_assigned(term.1)) =>
            {
                self.imply_any(condition, bools.iter().map(|term| !term.1))?;
            }
            ([], bools)
                if bools.len() <= self.options.parameters.encoding_max_pairwise
                    && rhs <= 1
                    && bools.iter().all(|term| term.0 == 1) =>
            {
                for (at, &(_, first)) in bools.iter().enumerate() {
                    if rhs == 0 {
                        self.clause([!condition, !first])?;
                    }
                    bools[..at]
                        .iter()
                        .try_for_each(|&(_, second)| self.clause([!condition, !first, !second]))?;
                }
            }
            ([], bools)
                if rhs == 1
                    && self.domains().is_true(condition)
                    && bools.iter().all(|term| term.0 == 1) =>
            {
                self.post(AtMostOne::new(bools.iter().map(|term| term.1)));
            }
            _ if sum.reach(self.domains()) <= AtMost::MAX_REACH => {
                self.note_at_most(&sum, rhs, condition);
                self.post(AtMost::new(&sum, rhs, condition, self.domains()))
            }
            _ => {
                self.note_at_most(&sum, rhs, condition);
                self.post(WideAtMost { sum, limit: rhs, condition })
            }
        }
        Ok(())
    }

    /// `condition → x + y ≤ rhs`.
    fn difference(&mut self, x: Side, y: Side, rhs: i128, condition: Lit) {
        self.differences.push(Difference {
            from: x,
            to: -y,
            gap: -rhs as i64,
            condition,
            constraint: self.current,
        });
    }

    /// Makes `demand` of `sum = rhs`.
    fn equation(&mut self, mut comparison: Comparison, demand: Demand) -> Result<(), Halt> {
        let divisible = comparison.reduce();
        let Comparison { sum, rhs } = &comparison;
        if !divisible || !(sum.min(self.domains())..=sum.max(self.domains())).contains(rhs) {
            return self.clause([!demand.holds_if]);
        }
        match (&sum.ints[..], &sum.bools[..]) {
            ([], []) => return self.clause([!demand.fails_if]),
            (&[(_, x)], []) => {
                let lit = self.engine.domains.eq_lit(x.into(), *rhs as i64);
                return self.demand_any(&[lit], demand);
            }
            ([], bools @ ([_] | [_, _])) => return self.boolean_equation(bools, *rhs, demand),
            (&[(a, x)], &[(b, lit)]) => {
                let solve = |rhs: i128| (rhs % a == 0).then(|| clamp(rhs / a));
                let cases = [(!lit, solve(*rhs)), (lit, solve(rhs - b))];
                let values = cases.iter().filter_map(|case| case.1).collect();
                let term = Term::Int { side: x, scale: 1, offset: 0 };
                self.imply_in_domain(demand.holds_if, term, &values)?;
                return cases.into_iter().try_for_each(|(case, value)| {
                    let domains = &mut self.engine.domains;
                    let equal = value.map_or(Lit::FALSE, |value| domains.eq_lit(x.into(), value));
                    self.clause([!demand.holds_if, !case, equal])?;
                    self.clause([!demand.fails_if, !case, !equal])
                });
            }
            (&[(1, x), (1, y)], [])
                if self.fits_as_view(-y, *rhs) && !self.domains().is_true(demand.holds_if) =>
            {
                let pair = [x.into(), View { side: -y, offset: *rhs as i64 }];
                self.note_equation(&comparison, demand.holds_if);
                self.post(Equality { pair, equal_if: demand.holds_if, differ_if: demand.fails_if });
                return Ok(());
            }
            (&[(1, x), (1, y), (1, z)], [])
                if self.domains().is_true(demand.holds_if)
                    && sum.reach(self.domains()) <= AtMost::MAX_REACH =>
            {
                let terms = [x.into(), y.into(), View { side: z, offset: -*rhs as i64 }];
                let asked = self.asked.consistency;
                let bounds_only = asked.is_some_and(|level| level <= Consistency::Bounds);
                self.note_equation(&comparison, Lit::TRUE);
                self.post(Triple::new(terms, bounds_only, self.domains()));
                return self.clause([!demand.fails_if]);
            }
            _ => {}
        }
        if !self.domains().is_false(demand.fails_if) {
            self.post(NotEqual::new(sum.clone(), *rhs, demand.fails_if));
        }
        self.at_most(comparison.negated(), demand.holds_if)?;
        self.at_most(comparison, demand.holds_if)
    }

    fn note_equation(&mut self, comparison: &Comparison, condition: Lit) {
        for side in [comparison, &comparison.negated()] {
            self.note_at_most(&side.sum, side.rhs, condition);
        }
    }

    /// An equation in one or two Booleans, by its truth table.
    fn boolean_equation(
        &mut self,
        bools: &[(i128, Lit)],
        rhs: i128,
        demand: Demand,
    ) -> Result<(), Halt> {
        let lits =
            |row: u32| (0..bools.len()).map(move |at| bools[at].1.signed(row >> at & 1 == 1));
        let total = |row: u32| -> i128 {
            (0..bools.len()).map(|at| bools[at].0 * i128::from(row >> at & 1)).sum()
        };
        let (rows, others): (Vec<u32>, Vec<u32>) =
            (0..1 << bools.len()).partition(|&row| rhs == total(row));
        rows.iter().try_for_each(|&row| self.imply_any(demand.fails_if, lits(!row)))?;
        match rows[..] {
            // Clauses against each other row would not propagate that.
            [only] => self.imply_all(demand.holds_if, lits(only)),
            _ => others.iter().try_for_each(|&row| self.imply_any(demand.holds_if, lits(!row))),
        }
    }

    fn fits_as_view(&self, side: Side, offset: i128) -> bool {
        let ends = [0, self.domains().root_lb(side), self.domains().root_ub(side)];
        ends.into_iter().all(|end| (i128::from(end) + offset).abs() <= MAX_VALUE.into())
    }
}
