//! SAME: two arrays take the same values as often.
//!
//! Bessiere, Katsirelos, Narodytska, Quimper and Walsh, "Decompositions of All Different, Global
//! Cardinality and Related Constraints", IJCAI 2009.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Same {
    pub xs: Vec<IntVar>,
    pub ys: Vec<IntVar>,
}

scope!(Same { xs: Values, ys: Values });

signatures! {
    python(same) flatzinc(hallroot_same) |model, xs: Ints, ys: Ints| model.same(&xs, &ys);
}

impl Model {
    /// The values of `ys` are those of `xs` in some order. Both have the same length.
    pub fn same(&mut self, xs: &[IntVar], ys: &[IntVar]) -> Posted<'_> {
        self.check_sizes("same", xs.len(), ys.len() as u64);
        self.post(Same { xs: xs.into(), ys: ys.into() })
    }
}

impl Constraint for Same {
    fn kind(&self) -> &'static str {
        "same"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        sorted(of(&self.xs, values)) == sorted(of(&self.ys, values))
    }

    /// Two global cardinality constraints with the same counts.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let Self { xs, ys } = self;
        if parts.asked.treatment == Some(Treatment::Intervals) {
            return same_by_intervals(parts, xs, ys);
        }
        if parts.is_switched() || parts.are_wide(xs, ys) {
            return same_by_pairs(parts, xs, ys);
        }
        let values = parts.values_of(xs).intersection(&parts.values_of(ys));
        let quota = |value| {
            let count = parts.model.int_var(0..=xs.len() as i64);
            Quota { value, least: count, most: count }
        };
        let quotas: Vec<Quota> = values.iter().map(quota).collect();
        for vars in [xs, ys] {
            vars.iter().for_each(|&x| _ = parts.model.in_domain(x, values.clone()));
            parts.part(GlobalCardinality { xs: vars.clone(), quotas: quotas.clone() });
        }
        Ok(())
    }

    fn narrow(&self, known: &mut Narrowing) {
        for (these, others) in [(&self.xs, &self.ys), (&self.ys, &self.xs)] {
            let hull = known.hull(others.iter().copied());
            these.iter().for_each(|&x| known.confine(x, &hull));
        }
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::Same)
    }

    fn extent(&self, _: Treatment, domains: &[IntSet]) -> [u64; 3] {
        [
            2 * self.xs.len() as u64,
            union_of(domains, self.xs.iter().chain(&self.ys)).size(),
            u64::MAX,
        ]
    }
}

fn same_by_intervals(parts: &mut Decomposition, xs: &[IntVar], ys: &[IntVar]) -> Result<(), Halt> {
    let values: Vec<i64> = parts.values_of(xs.iter().chain(ys)).iter().collect();
    let counts = [parts.interval_counts(xs, &values)?, parts.interval_counts(ys, &values)?];
    for (&left, &right) in counts[0].iter().flatten().zip(counts[1].iter().flatten()) {
        parts.model.compare(left, Relation::Eq, right);
    }
    parts.add_up_prefixes(&counts[0]);
    Ok(())
}

/// The value of each of `xs` is taken as often on both sides.
fn same_by_pairs(parts: &mut Decomposition, xs: &[IntVar], ys: &[IntVar]) -> Result<(), Halt> {
    for &x in xs {
        let (own, other) = (parts.equalities(x, xs)?, parts.equalities(x, ys)?);
        let terms = own.iter().map(|b| (1, b.var)).chain(other.iter().map(|b| (-1, b.var)));
        parts.linear(&Vec::from_iter(terms), Relation::Eq, 0);
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let xs = mixed_ints(case, 0..=3, 0..=2);
        let ys = case.ints(xs.len()..=xs.len(), 0..=2);
        case.model.same(&xs, &ys);
    }
}
