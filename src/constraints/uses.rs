//! USES: the values of one array are among those of another.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005.

use super::common::{in_common, in_common_by_pairs};
use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Uses {
    pub xs: Vec<IntVar>,
    pub ys: Vec<IntVar>,
}

scope!(Uses { xs: Values, ys: Values });

signatures! {
    python(uses) flatzinc(hallroot_uses) |model, xs: Ints, ys: Ints| model.uses(&xs, &ys);
}

impl Model {
    /// Each value that one of `ys` takes is also taken by one of `xs`.
    pub fn uses(&mut self, xs: &[IntVar], ys: &[IntVar]) -> Posted<'_> {
        self.post(Uses { xs: xs.into(), ys: ys.into() })
    }
}

impl Constraint for Uses {
    fn kind(&self) -> &'static str {
        "uses"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        in_common(&self.ys, &self.xs, values) == self.ys.len() as i64
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let Self { xs, ys } = self;
        if parts.are_wide(xs, ys) {
            let all = parts.model.constant(ys.len() as i64);
            return in_common_by_pairs(parts, ys, xs, all);
        }
        let (offered, needed) = (parts.values_taken(xs), parts.values_taken(ys));
        parts.require(Arc::new(CompareSets {
            a: needed,
            relation: SetRelation::Subset,
            b: offered,
        }));
        Ok(())
    }

    fn narrow(&self, known: &mut Narrowing) {
        let hull = known.hull(self.xs.iter().copied());
        self.ys.iter().for_each(|&y| known.confine(y, &hull));
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, ys) = (mixed_ints(case, 0..=3, 0..=2), case.ints(0..=2, 0..=3));
        case.model.uses(&xs, &ys);
    }
}
