//! Sums as decision diagrams over order literals.
//!
//! Eén and Sörensson, "Translating Pseudo-Boolean Constraints into SAT", JSAT 2006, and Abío and
//! Stuckey, "Encoding Linear Constraints into SAT", CP 2014.
//!
//! A node says that the remaining terms add up to at most some number. Unit propagation on the
//! diagram keeps the sum consistent. For Booleans it is the sequential counter.

use std::collections::BTreeMap;

use super::Encoder;
use super::formula::{Encoded, Formula, Lit};
use crate::{IntVar, Relation};

/// The values of a term in increasing order, each with the literal for being at least that.
type Ladder = Vec<(i128, Lit)>;

/// The literal for `term ≤ bound`.
fn at_most(term: &Ladder, bound: i128) -> Lit {
    term.get(term.partition_point(|step| step.0 <= bound)).map_or(Lit::TRUE, |step| !step.1)
}

impl Formula {
    /// At most `limit` of `lits` hold.
    pub fn count_at_most(&mut self, lits: &[Lit], limit: usize) -> Encoded {
        let open = lits.iter().filter(|&&lit| lit != Lit::TRUE && lit != Lit::FALSE);
        let terms = open.map(|&lit| vec![(0, Lit::TRUE), (1, lit)]).collect();
        let certain = lits.iter().filter(|&&lit| lit == Lit::TRUE).count();
        self.sum_at_most(Lit::TRUE, terms, limit as i128 - certain as i128)
    }

    /// At least `wanted` of `lits` hold. There are that many of them.
    pub fn count_at_least(&mut self, lits: &[Lit], wanted: usize) -> Encoded {
        if wanted == 1 {
            return self.clause(lits.iter().copied());
        }
        let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        self.count_at_most(&negated, lits.len() - wanted)
    }

    fn sum_at_most(&mut self, guard: Lit, mut terms: Vec<Ladder>, bound: i128) -> Encoded {
        // The last term needs no nodes, since its own literals serve. So the widest goes there.
        terms.sort_by_key(Vec::len);
        let last = terms.pop().unwrap_or_else(|| vec![(0, Lit::TRUE)]);
        if terms.is_empty() {
            return self.clause([!guard, at_most(&last, bound)]);
        }
        let ends = |term: &Ladder| (term[0].0, term[term.len() - 1].0);
        let (mut least, mut most) =
            terms.iter().map(ends).fold(ends(&last), |sum, end| (sum.0 + end.0, sum.1 + end.1));
        let mut layer = BTreeMap::from([(bound, guard)]);
        for (position, term) in terms.iter().enumerate() {
            (least, most) = (least - ends(term).0, most - ends(term).1);
            let mut next = BTreeMap::new();
            for (room, node) in layer {
                let first_that_binds = term.partition_point(|step| room - step.0 >= most);
                for &(value, reached) in &term[first_that_binds..] {
                    let child = match room - value {
                        left if left < least => Lit::FALSE,
                        left if position + 1 == terms.len() => at_most(&last, left),
                        left => *next.entry(left).or_insert_with(|| self.fresh()),
                    };
                    self.clause([!node, !reached, child])?;
                    if child == Lit::FALSE {
                        break;
                    }
                }
            }
            layer = next;
        }
        Ok(())
    }
}

impl Encoder {
    /// Where `guard` holds, the sum of `terms` stands in `relation` to `rhs`.
    pub fn linear(
        &mut self,
        guard: Lit,
        terms: &[(i64, IntVar)],
        relation: Relation,
        rhs: i64,
    ) -> Encoded {
        let (mut open, mut rhs) = (Vec::new(), i128::from(rhs));
        for &(coefficient, x) in terms.iter().filter(|term| term.0 != 0) {
            match *self.values(x) {
                [value] => rhs -= i128::from(coefficient) * i128::from(value),
                _ => open.push((i128::from(coefficient), x)),
            }
        }
        match (relation, &open[..]) {
            (Relation::Le, _) => self.signed_sum_at_most(guard, 1, &open, rhs),
            (Relation::Lt, _) => self.signed_sum_at_most(guard, 1, &open, rhs - 1),
            (Relation::Ge, _) => self.signed_sum_at_most(guard, -1, &open, -rhs),
            (Relation::Gt, _) => self.signed_sum_at_most(guard, -1, &open, -rhs - 1),
            (Relation::Eq, _) => {
                self.signed_sum_at_most(guard, 1, &open, rhs)?;
                self.signed_sum_at_most(guard, -1, &open, -rhs)
            }
            (Relation::Ne, &[term]) => {
                let equal = self.term_equal(term, rhs);
                self.formula.clause([!guard, !equal])
            }
            (Relation::Ne, &[(coefficient, x), other]) => {
                self.cases(x).into_iter().try_for_each(|(value, taken)| {
                    let equal = self.term_equal(other, rhs - coefficient * i128::from(value));
                    self.formula.clause([!guard, !taken, !equal])
                })
            }
            (Relation::Ne, _) => {
                let (less, greater) = (self.formula.fresh(), self.formula.fresh());
                self.formula.clause([!guard, less, greater])?;
                self.signed_sum_at_most(less, 1, &open, rhs - 1)?;
                self.signed_sum_at_most(greater, -1, &open, -rhs - 1)
            }
        }
    }

    fn term_equal(&mut self, (coefficient, x): (i128, IntVar), product: i128) -> Lit {
        let value = i64::try_from(product / coefficient).ok();
        value
            .filter(|_| product % coefficient == 0)
            .map_or(Lit::FALSE, |value| self.equal(x, value))
    }

    fn signed_sum_at_most(
        &mut self,
        guard: Lit,
        sign: i128,
        terms: &[(i128, IntVar)],
        bound: i128,
    ) -> Encoded {
        let ladders = terms.iter().map(|&(coefficient, x)| self.ladder(sign * coefficient, x));
        let ladders = ladders.collect::<Encoded<_>>()?;
        self.formula.sum_at_most(guard, ladders, bound)
    }

    fn ladder(&mut self, coefficient: i128, x: IntVar) -> Encoded<Ladder> {
        self.formula.charge(self.values(x).len() as u64)?;
        let int = self.ordered(x)?;
        let products = int.values.iter().map(|&value| coefficient * i128::from(value));
        Ok(if coefficient > 0 {
            let at_least = std::iter::once(Lit::TRUE).chain(int.order.iter().map(|&lit| !lit));
            products.zip(at_least).collect()
        } else {
            products.zip(int.order.iter().copied()).rev().collect()
        })
    }
}
