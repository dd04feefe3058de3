//! What a trace tells.

use std::time::Duration;

use crate::{BoolVar, IntVar, SetVar, Status};

/// Something that happened in a run. Each `time` counts from the creation of the trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A nogood was learned.
    Nogood(Nogood),
    /// Nogoods were used. This comes about once a second, and at the end of a run.
    #[non_exhaustive]
    Uses {
        /// When they were counted.
        time: Duration,
        /// For each [`Nogood::id`] whose count changed: the conflicts that it has been resolved
        /// into so far.
        counts: Vec<(u64, u64)>,
    },
    /// A solution was found. Where they come very fast some are left out, but not the last.
    #[non_exhaustive]
    Solution {
        /// When.
        time: Duration,
        /// Its objective, if the model has one.
        objective: Option<i64>,
        /// The way of searching that found it, such as "local search". Names may change.
        method: &'static str,
        /// How many nogoods had been learned.
        nogoods: u64,
    },
    /// The bound on the objective got tighter. Some are left out, as with solutions.
    #[non_exhaustive]
    Bound {
        /// When.
        time: Duration,
        /// No solution is better than this.
        bound: i64,
        /// How many nogoods had been learned.
        nogoods: u64,
    },
    /// A run ended.
    #[non_exhaustive]
    End {
        /// When.
        time: Duration,
        /// What it established, or `None` if it ended with an error.
        status: Option<Status>,
        /// The objective of its best solution.
        objective: Option<i64>,
        /// No solution is better than this.
        bound: Option<i64>,
        /// How many solutions it found.
        solutions: u64,
        /// How many nogoods were learned, in all the runs of this trace.
        nogoods: u64,
        /// How many of those the trace has.
        traced: u64,
    },
}

/// Atoms that cannot all hold in a solution that is still wanted: a new one, or a better one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Nogood {
    /// Its number among all the nogoods that were learned, from 1.
    pub id: u64,
    /// When it was learned.
    pub time: Duration,
    /// The thread that learned it, from 0.
    pub worker: usize,
    /// How many nogoods it stands for under sampling.
    pub weight: u64,
    /// The atoms.
    pub atoms: Vec<Atom>,
    /// Literals in the clause. Two bounds of one variable are two literals, but one atom.
    pub length: usize,
    /// The number of decision levels that those literals span.
    pub lbd: u32,
    /// The level of the conflict.
    pub level: u32,
    /// How many levels were undone.
    pub backjump: u32,
    /// The constraints resolved into it, by their position in the model from 0, in that order.
    pub constraints: Vec<usize>,
    /// The earlier nogoods resolved into it, as far as the trace has them.
    pub nogoods: Vec<u64>,
    /// The Hall intervals and sets resolved into it.
    pub hall: Vec<HallSet>,
}

/// Values that some variables use up between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct HallSet {
    /// The position of the constraint that found it.
    pub constraint: Option<usize>,
    /// The number of values. They are an interval if it is `high − low + 1`.
    pub size: usize,
    /// The least value.
    pub low: i64,
    /// The greatest value.
    pub high: i64,
}

/// One statement of a nogood. It displays as `x[3] ≤ 7`, `4 ∈ S` or `y ∈ [2, 4]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub(crate) fact: Option<Fact>,
    pub(crate) text: String,
}

impl Atom {
    /// What it says, unless it is about a variable that the solver added.
    pub fn fact(&self) -> Option<Fact> {
        self.fact
    }
}

impl std::fmt::Display for Atom {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&self.text)
    }
}

/// A statement about one variable of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fact {
    /// `x ≥ value`.
    AtLeast(IntVar, i64),
    /// `x ≤ value`.
    AtMost(IntVar, i64),
    /// `x = value`.
    Equal(IntVar, i64),
    /// `x ≠ value`.
    NotEqual(IntVar, i64),
    /// `x ∈ [low, high]`.
    Within(IntVar, i64, i64),
    /// `x ∉ [low, high]`.
    Outside(IntVar, i64, i64),
    /// The Boolean, which may be a negation, is true. An integer within 0..=1 counts as one,
    /// unless it was [named](super::Trace::name) as an integer.
    Holds(BoolVar),
    /// `element ∈ set`.
    Contains(SetVar, i64),
    /// `element ∉ set`.
    Lacks(SetVar, i64),
}
