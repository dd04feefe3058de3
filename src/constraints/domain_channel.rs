//! DOMAIN: an integer as the index of the only true one of some Booleans.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct DomainChannel {
    pub x: IntVar,
    pub bools: Vec<BoolVar>,
    pub first: i64,
}

scope!(DomainChannel { x: Values, bools: Term });

signatures! {
    python(domain_channel) flatzinc(hallroot_domain_channel)
    |model, x: Int, bools: Bools, first: Number| model.domain_channel(x, &bools, first);
}

impl Model {
    /// DOMAIN: `x` is the number of the only true one of `bools`, which are numbered from `first`.
    pub fn domain_channel(&mut self, x: IntVar, bools: &[BoolVar], first: i64) -> Posted<'_> {
        let indices = self.indices(first, bools.len());
        let start = self.constraints.len();
        self.confine(&[x], &indices);
        self.post(DomainChannel { x, bools: bools.into(), first }).together_with(start)
    }
}

impl Constraint for DomainChannel {
    fn kind(&self) -> &'static str {
        "domain_channel"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        true_indices(&self.bools, self.first, values) == [self.x.value(values)]
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        for (index, &b) in (self.first..).zip(&self.bools) {
            parts.require_iff(b, Linear::body(&[(1, self.x)], Relation::Eq, index));
        }
        if parts.is_switched() {
            parts.confine_to_indices(&[self.x], self.first, self.bools.len());
        }
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (first, bools) = (case.first_index(), case.bools(0..=4));
        let x = case.int(first - 1..=first + 3);
        case.model.domain_channel(x, &bools, first);
    }

    #[test]
    fn channels_to_booleans_are_domain_consistent() {
        check(150, |case| {
            let (bools, first) = (case.bools(0..=4), case.first_index());
            if case.rng.bool() {
                let x = case.int(first - 1..=first + 3);
                case.model.domain_channel(x, &bools, first);
            } else {
                let s = case.set(first - 1..=first + 3);
                case.model.link_set_to_booleans(s, &bools, first);
            }
            case.promise = Some(Consistency::Domain);
        });
    }
}
