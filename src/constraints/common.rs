//! COMMON: how many variables of each array take a value of the other.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Common {
    pub xs: Vec<IntVar>,
    pub ys: Vec<IntVar>,
    pub n: IntVar,
    pub m: IntVar,
}

scope!(Common { xs: Values, ys: Values, n: Term, m: Term });

signatures! {
    python(common) |model, xs: Ints, ys: Ints, n: Int, m: Int| model.common(&xs, &ys, n, m);
    flatzinc(hallroot_common)
    |model, n: Int, m: Int, xs: Ints, ys: Ints| model.common(&xs, &ys, n, m);
}

impl Model {
    /// `n` of `xs` take a value that one of `ys` takes, and `m` of `ys` one that one of `xs` takes.
    pub fn common(&mut self, xs: &[IntVar], ys: &[IntVar], n: IntVar, m: IntVar) -> Posted<'_> {
        let start = self.constraints.len();
        self.confine_counts(&[n], xs.len());
        self.confine_counts(&[m], ys.len());
        self.post(Common { xs: xs.into(), ys: ys.into(), n, m }).together_with(start)
    }
}

impl Constraint for Common {
    fn kind(&self) -> &'static str {
        "common"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        in_common(&self.xs, &self.ys, values) == self.n.value(values)
            && in_common(&self.ys, &self.xs, values) == self.m.value(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref xs, ref ys, n, m } = self;
        for (counted, others, count) in [(xs, ys, n), (ys, xs, m)] {
            if parts.are_wide(xs, ys) {
                in_common_by_pairs(parts, counted, others, count)?;
            } else {
                let taken = parts.values_taken(others);
                let sharing = parts.roots_of(counted, 0, taken);
                parts.size_is(sharing, Relation::Eq, count);
            }
        }
        Ok(())
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }
}

/// The number of `xs` whose value one of `ys` has.
pub(super) fn in_common(xs: &[IntVar], ys: &[IntVar], values: &[i64]) -> i64 {
    let taken = distinct(of(ys, values));
    of(xs, values).filter(|value| taken.binary_search(value).is_ok()).count() as i64
}

/// `n` of `xs` take a value that one of `ys` takes.
pub(super) fn in_common_by_pairs(
    parts: &mut Decomposition,
    xs: &[IntVar],
    ys: &[IntVar],
    n: IntVar,
) -> Result<(), Halt> {
    let mut shared = Vec::new();
    for &x in xs {
        let matches = parts.equalities(x, ys)?;
        shared.push(parts.any(&matches));
    }
    parts.tally(&shared, Relation::Eq, n);
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::Options;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, ys) = (mixed_ints(case, 0..=3, 0..=2), case.ints(0..=2, 0..=3));
        let (n, m) = (case.int(0..=3), case.int(0..=2));
        case.model.common(&xs, &ys, n, m);
    }

    /// Posts one of the constraints on two arrays.
    fn post_on_two_arrays(case: &mut Case, xs: &[IntVar], ys: &[IntVar]) {
        let (n, both) = (case.int(0..=2), xs.len().min(ys.len()));
        match case.rng.u8(..4) {
            0 => case.model.uses(xs, ys),
            1 => case.model.same(&xs[..both], &ys[..both]),
            2 => case.model.assign_and_nvalues(&xs[..both], &ys[..both], n),
            _ => {
                let m = case.int(0..=2);
                case.model.common(xs, ys, n, m)
            }
        };
    }

    #[test]
    fn constraints_on_two_arrays_in_each_treatment() {
        check(250, |case| {
            let (xs, ys) = (mixed_ints(case, 0..=3, 0..=2), case.ints(0..=3, 0..=2));
            post_on_two_arrays(case, &xs, &ys);
            treat_at_random(case, &[Family::Same, Family::Range, Family::Roots]);
        });
    }

    #[test]
    fn domains_too_wide_for_a_set_of_values() {
        let mut counts = [0; 2];
        for (wide, total) in [false, true].into_iter().zip(&mut counts) {
            for seed in 0..60 {
                let mut case = Case::new(3 * seed + 1);
                // Presolve narrows them, but only after the decomposition has been chosen.
                let ints =
                    [(); 2].map(|()| case.model.int_vars(3, 0..=if wide { 1 << 40 } else { 2 }));
                for &x in ints.iter().flatten() {
                    case.model.linear(&[(1, x)], Relation::Le, 2);
                }
                if seed % 5 == 0 {
                    let n = case.int(0..=3);
                    case.model.nvalue(&ints[0], n);
                } else {
                    post_on_two_arrays(&mut case, &ints[0], &ints[1]);
                }
                let outcome = case.model.solve(&Options::new().all_solutions(true)).unwrap();
                *total += outcome.statistics.solutions;
            }
        }
        assert!(counts[0] > 0 && counts[0] == counts[1], "{counts:?}");
    }
}
