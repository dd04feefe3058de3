//! Comparisons, and the switches that say when they have to hold.

use std::cmp::Ordering;

use super::math::{ceil_div, clamp, floor_div};
use crate::{BoolVar, IntSet, IntVar};

/// A comparison between two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `=`
    Eq,
    /// `≠`
    Ne,
    /// `≤`
    Le,
    /// `<`
    Lt,
    /// `≥`
    Ge,
    /// `>`
    Gt,
}

impl Relation {
    pub(crate) fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Le => order.is_le(),
            Self::Lt => order.is_lt(),
            Self::Ge => order.is_ge(),
            Self::Gt => order.is_gt(),
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Le => Self::Gt,
            Self::Lt => Self::Ge,
            Self::Ge => Self::Lt,
            Self::Gt => Self::Le,
        }
    }
}

/// A comparison between two sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SetRelation {
    /// The same elements.
    Eq,
    /// Not the same elements.
    Ne,
    /// Every element of the first is in the second.
    Subset,
    /// The first's sorted elements are lexicographically at most the second's.
    Le,
    /// The first's sorted elements are lexicographically less than the second's.
    Lt,
}

/// When a constraint has to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    Always,
    When(BoolVar),
    Iff(BoolVar),
}

impl Control {
    pub fn accepts(self, condition_holds: bool, values: &[i64]) -> bool {
        match self {
            Self::Always => condition_holds,
            Self::When(switch) => condition_holds || !switch.holds(values),
            Self::Iff(switch) => condition_holds == switch.holds(values),
        }
    }

    /// Whether the constraint has to hold whatever the assignment.
    pub fn is_always(self, domains: &[IntSet]) -> bool {
        self.switch().is_none_or(|switch| {
            domains[switch.var.at()].single() == Some((!switch.negated).into())
        })
    }

    pub fn switch(self) -> Option<BoolVar> {
        match self {
            Self::Always => None,
            Self::When(switch) | Self::Iff(switch) => Some(switch),
        }
    }
}

/// The terms on variables that are not constants, if there are exactly `N`, and the right-hand
/// side with the constants moved into it.
pub(crate) fn open_terms<const N: usize>(
    terms: &[(i64, IntVar)],
    rhs: i64,
    domains: &[IntSet],
) -> Option<([(i128, IntVar); N], i128)> {
    let mut open = [(0, terms.first()?.1); N];
    let (mut count, mut rhs) = (0, i128::from(rhs));
    for &(coefficient, var) in terms.iter().filter(|term| term.0 != 0) {
        if let Some(value) = domains[var.at()].single() {
            rhs -= i128::from(coefficient) * i128::from(value);
        } else {
            *open.get_mut(count)? = (coefficient.into(), var);
            count += 1;
        }
    }
    (count == N).then_some((open, rhs))
}

/// The `x` for which `coefficient · x` stands in `relation` to `rhs`.
pub(crate) fn solutions_of(coefficient: i128, relation: Relation, rhs: i128) -> IntSet {
    let at_most = |coefficient: i128, rhs: i128| -> IntSet {
        if coefficient > 0 {
            (i64::MIN..=clamp(floor_div(rhs, coefficient))).into()
        } else {
            (clamp(ceil_div(-rhs, -coefficient))..=i64::MAX).into()
        }
    };
    match relation {
        Relation::Le => at_most(coefficient, rhs),
        Relation::Lt => at_most(coefficient, rhs - 1),
        Relation::Eq if rhs % coefficient == 0 => [clamp(rhs / coefficient)].into(),
        Relation::Eq => IntSet::default(),
        Relation::Ne | Relation::Ge | Relation::Gt => {
            solutions_of(coefficient, relation.negated(), rhs).complement()
        }
    }
}
