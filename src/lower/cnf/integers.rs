//! Integer variables as literals.
//!
//! Ohrimenko, Stuckey and Codish, "Propagation = Lazy Clause Generation", CP 2007.
//!
//! A variable gets order literals `x ≤ v`, direct literals `x = v`, or both, as its constraints
//! ask for them. So a clique of disequalities stays the plain direct encoding.

use std::rc::Rc;

use super::Encoder;
use super::formula::{Encoded, Lit, Obstacle};
use crate::{BoolVar, IntVar};

/// The most values that a variable may have.
pub(crate) const MAX_VALUES: u64 = 1 << 16;
/// Beyond this many values, order literals say "exactly one" in fewer clauses than pairs do.
const MAX_VALUES_FOR_PAIRS: usize = 64;

/// The literals of one variable. Each list is empty, or has one literal for each value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Int {
    /// Increasing. Empty until a constraint mentions the variable.
    pub values: Rc<[i64]>,
    pub order: Vec<Lit>,
    pub direct: Vec<Lit>,
}

impl Int {
    /// The number of values up to `bound`.
    fn rank(&self, bound: i128) -> usize {
        self.values.partition_point(|&value| i128::from(value) <= bound)
    }

    /// Needs the order literals.
    pub fn at_most(&self, bound: i128) -> Lit {
        self.rank(bound).checked_sub(1).map_or(Lit::FALSE, |at| self.order[at])
    }

    /// Needs the direct literals.
    pub fn equal(&self, value: i64) -> Lit {
        self.values.binary_search(&value).map_or(Lit::FALSE, |at| self.direct[at])
    }

    /// Literals of which one holds exactly when the variable is not `value`.
    pub fn differs_from(&self, value: i64) -> [Lit; 2] {
        if self.direct.is_empty() {
            [self.at_most(i128::from(value) - 1), !self.at_most(value.into())]
        } else {
            [!self.equal(value), Lit::FALSE]
        }
    }

    /// In either list, the first true literal is that of the value.
    pub fn value(&self, assignment: &[bool]) -> i64 {
        let lits = if self.direct.is_empty() { &self.order } else { &self.direct };
        self.values[lits.iter().position(|lit| lit.holds(assignment)).unwrap_or_default()]
    }
}

impl Encoder {
    /// Lists the values of `x`. The other methods need that done.
    pub fn declare(&mut self, x: IntVar) -> Encoded {
        if !self.ints[x.at()].values.is_empty() {
            return Ok(());
        }
        let domain = &self.domains[x.at()];

        let size = domain.size();
        if size > MAX_VALUES {
            return Err(Obstacle::TooWide { values: size });
        }
        self.formula.charge(size)?;
        let (order, direct) = match size {
            1 => (vec![Lit::TRUE], vec![Lit::TRUE]),
            2 => {
                let greater = self.formula.fresh();
                (vec![!greater, Lit::TRUE], vec![!greater, greater])
            }
            _ => Default::default(),
        };
        self.ints[x.at()] = Int { values: domain.iter().collect(), order, direct };
        Ok(())
    }

    pub fn values(&self, x: IntVar) -> Rc<[i64]> {
        self.ints[x.at()].values.clone()
    }

    pub fn bool(&self, b: BoolVar) -> Lit {
        self.ints[b.var.at()].equal(0).signed(b.negated)
    }

    /// `x`, with its order literals.
    pub fn ordered(&mut self, x: IntVar) -> Encoded<&Int> {
        let int = &mut self.ints[x.at()];
        if int.order.is_empty() {
            int.order.extend(int.values[1..].iter().map(|_| self.formula.fresh()));
            int.order.push(Lit::TRUE);
            int.order
                .array_windows()
                .try_for_each(|&[first, second]| self.formula.clause([!first, second]))?;
        }
        Ok(int)
    }

    /// The literal for `x = value`.
    pub fn equal(&mut self, x: IntVar, value: i64) -> Lit {
        let int = &mut self.ints[x.at()];
        if int.direct.is_empty() {
            int.direct.extend(int.values.iter().map(|_| self.formula.fresh()));
        }
        int.equal(value)
    }

    /// Each value of `x` with its direct literal.
    pub fn cases(&mut self, x: IntVar) -> Vec<(i64, Lit)> {
        self.values(x).iter().map(|&value| (value, self.equal(x, value))).collect()
    }

    /// The paper's A(i, l, u), for `low ≤ x ≤ high`. Constraints share it.
    pub fn within(&mut self, x: IntVar, low: i64, high: i64) -> Encoded<Lit> {
        let int = self.ordered(x)?;
        let (start, end) = (int.rank(i128::from(low) - 1), int.rank(high.into()));
        let (from_low, to_high) = (!int.at_most(i128::from(low) - 1), int.at_most(high.into()));
        let values = self.values(x);
        match values[start..end] {
            [] => return Ok(Lit::FALSE),
            [value] => return Ok(self.equal(x, value)),
            _ => {}
        }
        if let Some(&known) = self.intervals.get(&(x, start, end)) {
            return Ok(known);
        }
        let within = self.formula.and(from_low, to_high)?;
        // These let a full interval make holes in the domains of other variables.
        for &value in &values[start..end] {
            let equal = self.equal(x, value);
            self.formula.clause([within, !equal])?;
        }
        self.intervals.insert((x, start, end), within);
        Ok(within)
    }

    /// Makes the literals of `x` stand for exactly one value, once no constraint asks for more.
    pub fn complete(&mut self, x: IntVar) -> Encoded {
        let Int { values, order, direct } = &self.ints[x.at()];
        if values.len() <= 2 {
            return Ok(());
        }
        if order.is_empty() && !direct.is_empty() && values.len() <= MAX_VALUES_FOR_PAIRS {
            self.formula.clause(direct.iter().copied())?;
            return self.formula.at_most_one_pairwise(direct);
        }
        self.ordered(x)?;
        let Int { order, direct, .. } = &self.ints[x.at()];
        let mut below = Lit::FALSE;
        for (&equal, &at_most) in direct.iter().zip(order) {
            self.formula.define_and(equal, !below, at_most)?;
            below = at_most;
        }
        Ok(())
    }
}
