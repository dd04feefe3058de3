//! New variables that are functions of others, and so forbid nothing.

use crate::constraints::clause::negations;
use crate::constraints::prelude::*;

impl Decomposition<'_> {
    pub fn values_of<'x>(&self, xs: impl IntoIterator<Item = &'x IntVar>) -> IntSet {
        union_of(&self.model.domains, xs)
    }

    pub fn bounds(&self, x: IntVar) -> (i64, i64) {
        self.model.domain(x).bounds().unwrap_or((0, -1))
    }

    pub fn magnitude(&self, x: IntVar) -> i64 {
        let (low, high) = self.bounds(x);
        low.abs().max(high.abs())
    }

    /// A new variable of at most this `magnitude`, which is yet to be defined.
    pub fn within(&mut self, magnitude: i64) -> IntVar {
        self.model.int_var(-magnitude..=magnitude)
    }

    /// A Boolean for whether `constraint` holds.
    pub fn test(&mut self, constraint: Body) -> BoolVar {
        let result = self.model.bool_var();
        self.model.require(constraint).iff(result);
        result
    }

    /// A Boolean for `Σ terms relation rhs`.
    pub fn sum_is(&mut self, terms: &[(i64, IntVar)], relation: Relation, rhs: i64) -> BoolVar {
        self.test(Linear::body(terms, relation, rhs))
    }

    /// A Boolean for `x relation value`, which the engine makes the very literal of `x`.
    pub fn is(&mut self, x: IntVar, relation: Relation, value: i64) -> BoolVar {
        self.sum_is(&[(1, x)], relation, value)
    }

    /// Like [`is`](Self::is), but made only once.
    pub fn shared_test(&mut self, x: IntVar, relation: Relation, value: i64) -> BoolVar {
        if let Some(&known) = self.shared.tests.get(&(x, relation, value)) {
            return known;
        }
        let test = self.is(x, relation, value);
        self.shared.tests.insert((x, relation, value), test);
        test
    }

    /// A Boolean for `x = y`.
    pub fn equal(&mut self, x: IntVar, y: IntVar) -> BoolVar {
        self.sum_is(&[(1, x), (-1, y)], Relation::Eq, 0)
    }

    pub fn equalities(&mut self, x: IntVar, ys: &[IntVar]) -> Result<Vec<BoolVar>, Halt> {
        self.limits.poll(0)?;
        Ok(ys.iter().map(|&y| self.equal(x, y)).collect())
    }

    pub fn any(&mut self, bools: &[BoolVar]) -> BoolVar {
        self.test(Clause::body(bools))
    }

    pub fn all(&mut self, bools: &[BoolVar]) -> BoolVar {
        !self.any(&negations(bools))
    }

    pub fn absolute(&mut self, x: IntVar) -> IntVar {
        let result = self.model.int_var(0..=self.magnitude(x));
        self.model.abs(x, result);
        result
    }

    /// A variable that is `x` if `condition` holds, and else `otherwise`.
    pub fn either(&mut self, condition: BoolVar, x: IntVar, otherwise: i64) -> IntVar {
        let (low, high) = self.bounds(x);
        let result = self.model.int_var(IntSet::from_ranges([low..=high, otherwise..=otherwise]));
        self.model.compare(result, Relation::Eq, x).when(condition);
        self.model.linear(&[(1, result)], Relation::Eq, otherwise).when(!condition);
        result
    }
}
