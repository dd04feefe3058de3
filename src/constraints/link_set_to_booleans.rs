//! A set as the indices of the true ones of some Booleans.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct LinkSetToBooleans {
    pub s: SetVar,
    pub bools: Vec<BoolVar>,
    pub first: i64,
}

scope!(LinkSetToBooleans { s: Term, bools: Term });

signatures! {
    python(link_set_to_booleans) flatzinc(hallroot_link_set_to_booleans)
    |model, s: Set, bools: Bools, first: Number| model.link_set_to_booleans(s, &bools, first);
}

impl Model {
    /// `s` holds the numbers of the true ones of `bools`, which are numbered from `first`.
    pub fn link_set_to_booleans(&mut self, s: SetVar, bools: &[BoolVar], first: i64) -> Posted<'_> {
        self.check_indices(first, bools.len());
        self.post(LinkSetToBooleans { s, bools: bools.into(), first })
    }
}

impl Constraint for LinkSetToBooleans {
    fn kind(&self) -> &'static str {
        "link_set_to_booleans"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        model.set(self.s).elements(values).eq(true_indices(&self.bools, self.first, values))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { s, ref bools, first } = self;
        for (&b, member) in bools.iter().zip(parts.index_members(s, first, bools.len())) {
            let sign = if b.negated { 1 } else { -1 };
            parts.linear(&[(1, member.var), (sign, b.var)], Relation::Eq, b.negated.into());
        }
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (first, bools) = (case.first_index(), case.bools(0..=4));
        let s = case.set(first - 1..=first + 3);
        case.model.link_set_to_booleans(s, &bools, first);
    }
}
