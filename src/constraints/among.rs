//! AMONG: how many variables take one of some values.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005. Its ROOTS has a constant T, and so is
//! written out as its implications.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Among {
    pub xs: Vec<IntVar>,
    pub values: IntSet,
    pub n: IntVar,
}

scope!(Among { xs: Bounds, n: Bounds });

signatures! {
    python(among) |model, xs: Ints, values: Values, n: Int| model.among(&xs, values, n);
    flatzinc(fzn_among) |model, n: Int, xs: Ints, values: Values| model.among(&xs, values, n);
}

impl Model {
    /// Exactly `n` of `xs` take one of `values`.
    pub fn among(&mut self, xs: &[IntVar], values: impl Into<IntSet>, n: IntVar) -> Posted<'_> {
        let start = self.constraints.len();
        self.confine_counts(&[n], xs.len());
        self.post(Among { xs: xs.into(), values: values.into(), n }).together_with(start)
    }
}

impl Constraint for Among {
    fn kind(&self) -> &'static str {
        "among"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        of(&self.xs, values).filter(|&value| self.values.contains(value)).count() as i64
            == self.n.value(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref xs, ref values, n } = self;
        let member = |&x: &IntVar| {
            let (lb, ub) = parts.bounds(x);
            match *values.intersection(&(lb..=ub).into()).runs() {
                [(low, high)] if low == high => parts.is(x, Relation::Eq, low),
                [(low, high)] if low == lb => parts.is(x, Relation::Le, high),
                [(low, high)] if high == ub => parts.is(x, Relation::Ge, low),
                _ => parts.test(InDomain::body(x, values.clone())),
            }
        };
        let members: Vec<BoolVar> = xs.iter().map(member).collect();
        parts.tally(&members, Relation::Eq, n);
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Counted(self.xs.clone()))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, values, n) = (case.ints(0..=4, -1..=2), case.subset(-1..=2), case.int(-1..=4));
        case.model.among(&xs, values, n);
    }

    #[test]
    fn among_is_domain_consistent() {
        check(100, |case| {
            let (xs, values, n) =
                (case.ints(0..=4, 0..=4), case.subset(-1..=4), case.model.int_var(1..=2));
            case.model.among(&xs, values, n);
            case.promise = Some(Consistency::Domain);
        });
    }
}
