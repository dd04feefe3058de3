//! SYMALLDIFF: the variables pair their own indices up.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct SymmetricAllDifferent {
    pub xs: Vec<IntVar>,
    pub first: i64,
}

scope!(SymmetricAllDifferent { xs: Values });

signatures! {
    python(symmetric_all_different) flatzinc(hallroot_symmetric_all_different)
    |model, xs: Ints, first: Number| model.symmetric_all_different(&xs, first);
}

impl Model {
    /// `xs[i] = j` exactly when `xs[j] = i`, where `xs` is numbered from `first`.
    pub fn symmetric_all_different(&mut self, xs: &[IntVar], first: i64) -> Posted<'_> {
        let indices = self.indices(first, xs.len());
        let start = self.constraints.len();
        self.confine(xs, &indices);
        self.post(SymmetricAllDifferent { xs: xs.into(), first }).together_with(start)
    }
}

impl Constraint for SymmetricAllDifferent {
    fn kind(&self) -> &'static str {
        "symmetric_all_different"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let partner =
            |x: &IntVar| entry(&self.xs, self.first, x.value(values)).map(|y| y.value(values));
        (self.first..).zip(&self.xs).all(|(i, x)| partner(x) == Some(i))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref xs, first } = self;
        if parts.asked.treatment == Some(Treatment::Specification) {
            return symmetric_by_roots(parts, xs, first);
        }
        for (i, &x) in (first..).zip(xs) {
            parts.limits.poll(0)?;
            let partners = parts.model.domain(x).intersection(&indices(first, xs.len()));
            for j in partners.iter().filter(|&j| j != i) {
                let partner = xs[(j - first) as usize];
                let paired = [parts.is(x, Relation::Ne, j), parts.is(partner, Relation::Eq, i)];
                parts.clause(&paired);
            }
        }
        if parts.is_switched() {
            parts.confine_to_indices(xs, first, xs.len());
        } else {
            parts.part(AllDifferent { xs: xs.clone() });
        }
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::AllDifferent)
    }

    fn extent(&self, _: Treatment, domains: &[IntSet]) -> [u64; 3] {
        [self.xs.len() as u64, union_of(domains, &self.xs).size(), self.xs.len() as u64]
    }
}

fn symmetric_by_roots(parts: &mut Decomposition, xs: &[IntVar], first: i64) -> Result<(), Halt> {
    let indices = first..first + xs.len() as i64;
    let (all, one) = (parts.model.set_constant(indices.clone()), parts.model.constant(1));
    parts.range_part(xs, first, all, all);
    for (index, &x) in indices.zip(xs) {
        parts.limits.poll(0)?;
        let partners = parts.roots_of_value(xs, first, index);
        parts.model.member(x, partners);
        parts.size_is(partners, Relation::Eq, one);
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let first = case.first_index();
        let xs = case.ints(0..=4, first - 1..=first + 3);
        case.model.symmetric_all_different(&xs, first);
    }

    #[test]
    fn symmetric_all_different_in_each_treatment() {
        check(120, |case| {
            let first = case.first_index();
            let xs = case.ints(0..=4, first..=first + 3);
            case.model.symmetric_all_different(&xs, first);
            treat_at_random(case, &[Family::AllDifferent]);
        });
    }
}
