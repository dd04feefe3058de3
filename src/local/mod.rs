//! The toolkit with which constraints tell local search how far they are from holding, and which
//! moves keep them satisfied. It knows no kind of constraint.

mod overlaps;
mod repeats;
mod subtours;

pub(crate) use overlaps::Overlaps;
pub(crate) use repeats::Repeats;
pub(crate) use subtours::Subtours;

use crate::IntVar;

/// How the violation of a constraint is measured. It is 0 exactly where the constraint holds.
pub(crate) enum Measure {
    /// The distance of `Σ terms` from `least..=most`. If `is_excluded`, the sum has to be outside.
    Sum {
        terms: Vec<(i64, IntVar)>,
        least: i128,
        most: i128,
        is_excluded: bool,
    },
    /// It is 1 where the plain definition fails.
    Plain,
    Own(Box<dyn Violation>),
}

/// The violation of one constraint, kept up to date under moves.
pub(crate) trait Violation {
    /// The variables that it hears of. Their places here are how it is told of them.
    fn watched(&self) -> Vec<IntVar>;

    /// Starts afresh from the assignment `values`.
    fn reset(&mut self, _values: &[i64]) {}

    /// Hears that the variable at `place` now has `value`, and returns the work that this took.
    fn update(&mut self, _place: usize, _value: i64) -> usize {
        0
    }

    /// The violation at `values`, of which it has heard, and the work that this took.
    fn amount(&mut self, values: &[i64]) -> (i64, usize);

    /// The place of a variable that takes part in the violation, and perhaps a value that would help.
    fn culprit(
        &mut self,
        _values: &[i64],
        _rng: &mut fastrand::Rng,
    ) -> Option<(usize, Option<i64>)> {
        None
    }
}

/// A violation that is computed afresh, in about `work` steps, whenever one of `vars` has changed.
pub(crate) fn afresh(
    vars: Vec<IntVar>,
    work: usize,
    amount: impl FnMut(&[i64]) -> i64 + 'static,
) -> Measure {
    struct Afresh<F>(Vec<IntVar>, usize, F);
    impl<F: FnMut(&[i64]) -> i64> Violation for Afresh<F> {
        fn watched(&self) -> Vec<IntVar> {
            self.0.clone()
        }

        fn amount(&mut self, values: &[i64]) -> (i64, usize) {
            (self.2(values), self.1)
        }
    }
    Measure::Own(Box::new(Afresh(vars, work, amount)))
}

/// Variables that have to move together for a constraint to stay satisfied.
#[derive(Clone, Debug)]
pub(crate) enum Group {
    /// No value is taken twice, so a variable that takes another's gives its own in return.
    Distinct(Vec<IntVar>),
    /// The number of variables with each value matters, so values are exchanged too.
    Counted(Vec<IntVar>),
    /// Two permutations that undo each other, each with the number of its first entry.
    Inverse([(Vec<IntVar>, i64); 2]),
    /// The successors in one tour, and the number of the first node.
    Circuit(Vec<IntVar>, i64),
}
