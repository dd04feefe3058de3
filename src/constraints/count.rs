//! COUNT, ATMOST and ATLEAST: how often one value is taken.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Count {
    pub xs: Vec<IntVar>,
    pub value: IntVar,
    pub relation: Relation,
    pub n: IntVar,
}

scope!(Count { xs: Values, value: Term, n: Term });

signatures! {
    python(count) |model, xs: Ints, value: Int, relation: Relation, n: Int| {
        model.count(&xs, value, relation, n)
    };
    python(at_most) |model, xs: Ints, value: Number, n: Number| model.at_most(&xs, value, n);
    python(at_least) |model, xs: Ints, value: Number, n: Number| model.at_least(&xs, value, n);
    // MiniZinc's names compare n with the count, not the count with n.
    flatzinc(fzn_count_eq) |model, xs: Ints, y: Int, n: Int| model.count(&xs, y, Relation::Eq, n);
    flatzinc(fzn_count_neq) |model, xs: Ints, y: Int, n: Int| model.count(&xs, y, Relation::Ne, n);
    flatzinc(fzn_count_geq) |model, xs: Ints, y: Int, n: Int| model.count(&xs, y, Relation::Le, n);
    flatzinc(fzn_count_gt) |model, xs: Ints, y: Int, n: Int| model.count(&xs, y, Relation::Lt, n);
    flatzinc(fzn_count_leq) |model, xs: Ints, y: Int, n: Int| model.count(&xs, y, Relation::Ge, n);
    flatzinc(fzn_count_lt) |model, xs: Ints, y: Int, n: Int| model.count(&xs, y, Relation::Gt, n);
    flatzinc(fzn_at_most_int) |model, n: Number, xs: Ints, value: Number| model.at_most(&xs, value, n);
    flatzinc(fzn_at_least_int) |model, n: Number, xs: Ints, value: Number| model.at_least(&xs, value, n);
    flatzinc(fzn_exactly_int) |model, n: Number, xs: Ints, value: Number| {
        model.count_constants(&xs, value, Relation::Eq, n)
    };
}

impl Model {
    /// The number of `xs` that equal `value` stands in `relation` to `n`.
    pub fn count(
        &mut self,
        xs: &[IntVar],
        value: IntVar,
        relation: Relation,
        n: IntVar,
    ) -> Posted<'_> {
        let start = self.constraints.len();
        if relation == Relation::Eq {
            self.confine_counts(&[n], xs.len());
        }
        self.post(Count { xs: xs.into(), value, relation, n }).together_with(start)
    }

    /// At most `n` of `xs` are `value`.
    pub fn at_most(&mut self, xs: &[IntVar], value: i64, n: i64) -> Posted<'_> {
        self.count_constants(xs, value, Relation::Le, n)
    }

    /// At least `n` of `xs` are `value`.
    pub fn at_least(&mut self, xs: &[IntVar], value: i64, n: i64) -> Posted<'_> {
        self.count_constants(xs, value, Relation::Ge, n)
    }

    pub(crate) fn count_constants(
        &mut self,
        xs: &[IntVar],
        value: i64,
        relation: Relation,
        n: i64,
    ) -> Posted<'_> {
        let (value, n) = (self.constant(value), self.constant(n.clamp(-1, xs.len() as i64 + 1)));
        self.count(xs, value, relation, n)
    }
}

impl Constraint for Count {
    fn kind(&self) -> &'static str {
        "count"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let count = of(&self.xs, values).filter(|&taken| taken == self.value.value(values)).count();
        self.relation.accepts((count as i64).cmp(&self.n.value(values)))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let members: Vec<BoolVar> = self.xs.iter().map(|&x| parts.equal(x, self.value)).collect();
        parts.tally(&members, self.relation, self.n);
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Counted(self.xs.clone()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        sketch.paint([self.relation as i64, 0]);
        self.xs.iter().for_each(|&x| sketch.name(0, (0, 0), x));
        sketch.name(0, (1, 0), self.value);
        sketch.number((2, 0), self.n);
        true
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, value, n, relation) =
            (case.ints(0..=3, -1..=2), case.int(-1..=2), case.int(-1..=3), case.relation());
        case.model.count(&xs, value, relation, n);
    }

    #[test]
    fn counts_over_one_array() {
        check(150, |case| {
            let xs = mixed_ints(case, 0..=4, 0..=2);
            for value in 0..case.rng.i64(1..=3) {
                let value = match case.rng.u8(..8) {
                    0 => case.int(0..=2),
                    _ => case.model.constant(value),
                };
                let (relation, n) =
                    (case.pick(&[Relation::Eq, Relation::Le, Relation::Ge]), case.int(0..=2));
                let relation = if case.rng.u8(..4) == 0 { case.relation() } else { relation };
                case.model.count(&xs, value, relation, n);
            }
        });
    }
}
