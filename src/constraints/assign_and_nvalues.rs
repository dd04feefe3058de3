//! ASSIGN&NVALUES: a limit on the different values in each bin.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005.

use super::decomposition::CHEAP_BOOLEANS;
use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct AssignAndNValues {
    pub bins: Vec<IntVar>,
    pub xs: Vec<IntVar>,
    pub n: IntVar,
}

scope!(AssignAndNValues { bins: Values, xs: Values, n: Term });

signatures! {
    python(assign_and_nvalues) flatzinc(hallroot_assign_and_nvalues)
    |model, bins: Ints, xs: Ints, n: Int| model.assign_and_nvalues(&bins, &xs, n);
}

impl Model {
    /// Item `i` goes into bin `bins[i]` and has the value `xs[i]`. No bin holds more than `n`
    /// different values.
    pub fn assign_and_nvalues(&mut self, bins: &[IntVar], xs: &[IntVar], n: IntVar) -> Posted<'_> {
        self.check_sizes("assign_and_nvalues", bins.len(), xs.len() as u64);
        self.post(AssignAndNValues { bins: bins.into(), xs: xs.into(), n })
    }
}

impl Constraint for AssignAndNValues {
    fn kind(&self) -> &'static str {
        "assign_and_nvalues"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let mut pairs: Vec<(i64, i64)> = of(&self.bins, values).zip(of(&self.xs, values)).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let fullest = pairs.chunk_by(|a, b| a.0 == b.0).map(<[_]>::len).max();
        fullest.unwrap_or(0) as i64 <= self.n.value(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref bins, ref xs, n } = self;
        parts.linear(&[(1, n)], Relation::Ge, (!xs.is_empty()).into());
        let values = parts.values_of(xs);
        // Each bin gets a Boolean for each value.
        let booleans = parts.values_of(bins).size().saturating_mul(values.size());
        if parts.are_wide(bins, xs) || booleans > CHEAP_BOOLEANS.max(16 * (xs.len() as u64).pow(2))
        {
            return assign_and_nvalues_by_pairs(parts, bins, xs, n);
        }
        for bin in parts.values_of(bins).iter() {
            parts.limits.poll(0)?;
            let items = parts.roots_of_value(bins, 0, bin);
            let held = parts.model.set_var(values.clone());
            parts.range_part(xs, 0, items, held);
            parts.size_is(held, Relation::Le, n);
        }
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }
}

/// For each item, counts the items of its bin that are the first there with their value.
fn assign_and_nvalues_by_pairs(
    parts: &mut Decomposition,
    bins: &[IntVar],
    xs: &[IntVar],
    n: IntVar,
) -> Result<(), Halt> {
    let (mut together, mut repeats) = (Vec::new(), Vec::new());
    for (at, &x) in xs.iter().enumerate() {
        together.push(parts.equalities(bins[at], bins)?);
        let alike = parts.equalities(x, &xs[..at])?.into_iter().zip(&together[at]);
        let twins: Vec<BoolVar> = alike.map(|(a, &b)| !parts.any(&[!a, !b])).collect();
        repeats.push(parts.any(&twins));
    }
    for mates in together {
        parts.limits.poll(0)?;
        let firsts: Vec<BoolVar> =
            mates.iter().zip(&repeats).map(|(&mate, &old)| !parts.any(&[!mate, old])).collect();
        parts.tally(&firsts, Relation::Le, n);
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use crate::Options;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let xs = mixed_ints(case, 0..=3, 0..=2);
        let (bins, n) = (case.ints(xs.len()..=xs.len(), 0..=1), case.int(-1..=2));
        case.model.assign_and_nvalues(&bins, &xs, n);
    }

    #[test]
    fn few_items_with_many_bins_and_values_stay_small() {
        let mut model = crate::Model::new();
        let (bins, xs, one) =
            (model.int_vars(4, 1..=500), model.int_vars(4, 1..=500), model.constant(1));
        model.assign_and_nvalues(&bins, &xs, one);
        let outcome = model.solve(&Options::new()).unwrap();
        assert!(outcome.solution.is_some() && outcome.statistics.bool_variables < 20_000);
    }
}
