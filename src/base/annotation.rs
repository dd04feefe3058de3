//! What a user can ask of one constraint, beyond that it holds.

/// How much a propagator prunes, from weakest to strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Consistency {
    /// Acts only on variables that are fixed.
    Value,
    /// Both bounds of each variable have a support within the other variables' bounds.
    Bounds,
    /// Every value of each variable has a support within the other variables' bounds.
    Range,
    /// Every value of each variable has a support within the other variables' domains.
    Domain,
}

/// What the user said about one constraint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    pub consistency: Option<Consistency>,
    pub treatment: Option<Treatment>,
    /// Set by the solver: other constraints enforce this one, and only its Hall reasoning is new.
    pub is_implied: bool,
    /// How many constraints just before this one were added with it, and share its switch.
    pub companions: usize,
}

/// A way of solving a counting constraint. All give the same solutions.
///
/// ```
/// use hallroot::{Family, Model, Options, Status, Treatment};
///
/// let mut model = Model::new();
/// let pigeons = model.int_vars(5, 1..=4);
/// model.all_different(&pigeons);
///
/// let failures = |treatment| {
///     let outcome = model.solve(&Options::new().treatment(Family::AllDifferent, treatment))?;
///     assert_eq!(outcome.status, Status::Unsatisfiable);
///     Ok::<_, hallroot::Error>(outcome.statistics.failures)
/// };
/// assert!(failures(Treatment::Intervals)? < failures(Treatment::Clique)?);
/// # Ok::<(), hallroot::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Treatment {
    /// The constraint's own propagators, run to their fixpoint every time.
    Propagator,
    /// Hall propagators that explain with a literal `x ∈ [l, u]` where conflicts keep needing it.
    LazyIntervals,
    /// A disequality for each pair of variables.
    Clique,
    /// The specification in RANGE and ROOTS. For RANGE itself, hybrid consistency with no
    /// reasoning on the sizes of its sets.
    Specification,
    /// The decomposition with a Boolean `A(i, l, u)` for `x[i] ∈ [l, u]` and counts `N(l, u)`.
    Intervals,
    /// The plain implications of RANGE or ROOTS, as clauses.
    Implications,
    /// RANGE with the sizes of its sets, through a global cardinality constraint.
    Gcc,
}

/// Constraints that have the same [`Treatment`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// With PERMUTATION and SYMALLDIFF: `Propagator`, `LazyIntervals`, `Clique`, `Specification`
    /// or `Intervals`.
    AllDifferent,
    /// `Propagator`, `LazyIntervals`, `Specification` or `Intervals`.
    Gcc,
    /// `Propagator` or `Intervals`.
    Same,
    /// `Propagator` or `Specification`.
    NValue,
    /// `Propagator` or `Specification`, for an array of variables.
    Element,
    /// `Propagator` or `Specification`.
    Contiguity,
    /// `Propagator`, `Specification`, `Implications` or `Gcc`.
    Range,
    /// `Propagator` or `Implications`.
    Roots,
}

impl Treatment {
    /// Each with its name in flags and annotations.
    pub(crate) const NAMED: [(Self, &str); 7] = [
        (Self::Propagator, "propagator"),
        (Self::LazyIntervals, "lazy-intervals"),
        (Self::Clique, "clique"),
        (Self::Specification, "specification"),
        (Self::Intervals, "intervals"),
        (Self::Implications, "implications"),
        (Self::Gcc, "gcc"),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].1
    }
}

impl Family {
    /// Each with its name in flags.
    pub(crate) const NAMED: [(Self, &str); 8] = [
        (Self::AllDifferent, "all-different"),
        (Self::Gcc, "gcc"),
        (Self::Same, "same"),
        (Self::NValue, "nvalue"),
        (Self::Element, "element"),
        (Self::Contiguity, "contiguity"),
        (Self::Range, "range"),
        (Self::Roots, "roots"),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].1
    }

    pub(crate) fn offers(self, treatment: Treatment) -> bool {
        match treatment {
            Treatment::Propagator => true,
            Treatment::LazyIntervals => matches!(self, Self::AllDifferent | Self::Gcc),
            Treatment::Clique => self == Self::AllDifferent,
            Treatment::Specification => !matches!(self, Self::Same | Self::Roots),
            Treatment::Intervals => matches!(self, Self::AllDifferent | Self::Gcc | Self::Same),
            Treatment::Implications => matches!(self, Self::Range | Self::Roots),
            Treatment::Gcc => self == Self::Range,
        }
    }
}

/// The techniques that are switched off, to measure what they are worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ablations {
    pub no_lifting: bool,
    pub no_recursive_minimisation: bool,
    pub no_semantic_minimisation: bool,
    pub no_vivification: bool,
    pub no_restarts: bool,
    pub no_clause_deletion: bool,
}
