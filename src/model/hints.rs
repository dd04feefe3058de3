//! Search hints: they steer the search and never change the set of solutions.

use super::{BoolVar, IntVar, Model, SetVar};
use crate::custom::{Brancher, SharedBrancher};

/// Which unfixed variable to branch on. Ties go to the earliest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VarChoice {
    /// The first.
    InputOrder,
    /// The fewest values.
    FirstFail,
    /// The most values.
    AntiFirstFail,
    /// The least lower bound.
    Smallest,
    /// The greatest upper bound.
    Largest,
    /// The least upper bound.
    SmallestLargest,
    /// The greatest lower bound.
    LargestSmallest,
    /// The most constraints.
    Occurrence,
    /// The fewest values, and then the most constraints.
    MostConstrained,
    /// The widest gap between its two least values.
    MaxRegret,
    /// The fewest values relative to its part in failures.
    DomWDeg,
    /// The greatest average reduction of the search space in its past branchings.
    Impact,
    /// Any, at random.
    Random,
}

/// What to try first for the chosen variable.
///
/// For a set variable, the `Exclude` choices leave an undecided element out and the others put
/// one in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueChoice {
    /// Its least value.
    Min,
    /// Its greatest value.
    Max,
    /// The value nearest to the mean of its bounds.
    Middle,
    /// The middle one of its values.
    Median,
    /// Any value, at random.
    Random,
    /// The lower half of its range.
    Split,
    /// The upper half of its range.
    ReverseSplit,
    /// Either half of its range, at random.
    SplitRandom,
    /// Its first run of consecutive values, or the lower half if it has no holes.
    Interval,
    /// Anything but its least value.
    ExcludeMin,
    /// Anything but its greatest value.
    ExcludeMax,
    /// Anything but the middle one of its values.
    ExcludeMedian,
    /// Anything but a random value.
    ExcludeRandom,
}

/// After how many failures the search that follows the model's hints starts again from the top.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Restarts {
    /// It never does.
    Never,
    /// Always after this many.
    Constant(u64),
    /// After this many times 1, 2, 3, ...
    Linear(u64),
    /// After this many times 1, 1, 2, 1, 1, 2, 4, ...
    Luby(u64),
    /// After `scale` times 1, `base`, `base`², ...
    Geometric {
        /// The factor from one run to the next.
        base: f64,
        /// The length of the first run.
        scale: u64,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Branching {
    Ints(Vec<IntVar>),
    Sets(Vec<SetVar>),
}

#[derive(Clone, Debug)]
pub(crate) struct Phase {
    pub vars: Branching,
    pub var_choice: VarChoice,
    pub value_choice: ValueChoice,
    /// It chooses in place of those two.
    pub own: Option<SharedBrancher>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    pub phases: Vec<Phase>,
    pub restarts: Option<Restarts>,
    /// In the order of the first call for each variable.
    pub warm_start: Vec<(IntVar, i64)>,
    /// The index of each variable in `warm_start`.
    warm_start_indices: crate::HashMap<IntVar, usize>,
    /// The variables of neighbourhoods, and the percentage of them to keep.
    pub relaxation: Option<(Vec<IntVar>, u8)>,
}

impl Model {
    /// Branches on `vars`, once the variables of earlier calls are fixed.
    pub fn branch(&mut self, vars: &[IntVar], var_choice: VarChoice, value_choice: ValueChoice) {
        self.hints.phases.push(Phase {
            vars: Branching::Ints(vars.into()),
            var_choice,
            value_choice,
            own: None,
        });
    }

    /// Like [`branch`](Self::branch), for sets. A set's values are its undecided elements.
    pub fn branch_sets(
        &mut self,
        vars: &[SetVar],
        var_choice: VarChoice,
        value_choice: ValueChoice,
    ) {
        self.hints.phases.push(Phase {
            vars: Branching::Sets(vars.into()),
            var_choice,
            value_choice,
            own: None,
        });
    }

    /// Like [`branch`](Self::branch), with a [brancher of your own](crate::custom::Brancher).
    pub fn brancher(&mut self, vars: &[IntVar], brancher: impl Brancher) {
        self.hints.phases.push(Phase {
            vars: Branching::Ints(vars.into()),
            var_choice: VarChoice::InputOrder,
            value_choice: ValueChoice::Min,
            own: Some(SharedBrancher::new(brancher)),
        });
    }

    /// Sets when the search restarts.
    pub fn restarts(&mut self, restarts: Restarts) {
        self.hints.restarts = Some(restarts);
    }

    /// When optimising, also searches neighbourhoods of the best solution in which a random
    /// `percent_kept` of `vars` keep their values. The search stays complete.
    pub fn relax_and_reconstruct(&mut self, vars: &[IntVar], percent_kept: u8) {
        self.hints.relaxation = Some((vars.into(), percent_kept.min(100)));
    }

    /// Tries `value` for `var` first, in place of any earlier one. It need not be feasible, nor even
    /// in the domain.
    pub fn warm_start(&mut self, var: IntVar, value: i64) {
        let Hints { warm_start, warm_start_indices, .. } = &mut self.hints;
        match *warm_start_indices.entry(var).or_insert(warm_start.len()) {
            index if index < warm_start.len() => warm_start[index].1 = value,
            _ => warm_start.push((var, value)),
        }
    }

    /// Removes the warm start of every variable.
    pub fn clear_warm_start(&mut self) {
        self.hints.warm_start.clear();
        self.hints.warm_start_indices.clear();
    }

    /// Like [`warm_start`](Self::warm_start), for a Boolean.
    pub fn warm_start_bool(&mut self, var: BoolVar, value: bool) {
        self.warm_start(var.var, (value != var.negated).into());
    }

    /// Like [`warm_start`](Self::warm_start), for a set.
    pub fn warm_start_set(&mut self, var: SetVar, value: impl Into<super::IntSet>) {
        let value = value.into();
        let members = self.checked_set(var).map(|decl| decl.members.clone());
        for (element, member) in members.unwrap_or_default() {
            self.warm_start_bool(member, value.contains(element));
        }
    }
}
