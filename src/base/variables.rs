//! Handles to variables, and what the model stores about a set variable.

use std::ops::Not;

use crate::IntSet;

/// An integer variable of one [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct IntVar {
    pub(crate) index: u32,
    /// Tells models apart, so that a handle used with the wrong one is an error.
    pub(crate) model: u32,
}

impl IntVar {
    #[inline]
    pub(crate) fn at(self) -> usize {
        self.index as usize
    }

    #[inline]
    pub(crate) fn value(self, values: &[i64]) -> i64 {
        values[self.at()]
    }
}

/// A Boolean variable of one [`Model`](crate::Model), or its negation (`!b`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BoolVar {
    /// A Boolean is an integer within 0..=1.
    pub(crate) var: IntVar,
    pub(crate) negated: bool,
}

impl BoolVar {
    #[inline]
    pub(crate) fn holds(self, values: &[i64]) -> bool {
        (self.var.value(values) != 0) != self.negated
    }
}

impl Not for BoolVar {
    type Output = Self;

    fn not(self) -> Self {
        Self { var: self.var, negated: !self.negated }
    }
}

/// A variable of one [`Model`](crate::Model) whose value is a set of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SetVar {
    pub(crate) index: u32,
    pub(crate) model: u32,
}

/// A variable of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Var {
    /// An integer variable.
    Int(IntVar),
    /// A Boolean variable.
    Bool(BoolVar),
    /// A set variable.
    Set(SetVar),
}

impl From<IntVar> for Var {
    fn from(var: IntVar) -> Self {
        Self::Int(var)
    }
}

impl From<BoolVar> for Var {
    fn from(var: BoolVar) -> Self {
        Self::Bool(var)
    }
}

impl From<SetVar> for Var {
    fn from(var: SetVar) -> Self {
        Self::Set(var)
    }
}

/// A set variable: one Boolean for each possible element, and its size once that is asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct SetDecl {
    /// In increasing order of element.
    pub members: Vec<(i64, BoolVar)>,
    pub cardinality: Option<IntVar>,
}

impl SetDecl {
    /// The Boolean for `element`, if it is a possible element.
    pub fn member(&self, element: i64) -> Option<BoolVar> {
        let at = self.members.binary_search_by_key(&element, |member| member.0).ok()?;
        Some(self.members[at].1)
    }

    pub fn contains(&self, element: i64, values: &[i64]) -> bool {
        self.member(element).is_some_and(|member| member.holds(values))
    }

    /// The elements under an assignment, in increasing order.
    pub fn elements<'a>(&'a self, values: &'a [i64]) -> impl Iterator<Item = i64> + 'a {
        self.members.iter().filter(|member| member.1.holds(values)).map(|member| member.0)
    }

    pub fn value(&self, values: &[i64]) -> IntSet {
        self.elements(values).collect()
    }

    /// Whether the cardinality variable, if there is one, counts the elements.
    pub fn cardinality_agrees(&self, values: &[i64]) -> bool {
        self.cardinality
            .is_none_or(|size| size.value(values) == self.elements(values).count() as i64)
    }
}

/// The most possible elements that a set variable may have.
pub(crate) const MAX_UNIVERSE: u64 = 1 << 20;

/// What to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Objective {
    Minimize(IntVar),
    Maximize(IntVar),
}

impl Objective {
    /// The value to minimise, in the assignment `values`.
    pub fn cost(self, values: &[i64]) -> i64 {
        match self {
            Self::Minimize(var) => var.value(values),
            Self::Maximize(var) => -var.value(values),
        }
    }

    pub fn var(self) -> IntVar {
        let (Self::Minimize(var) | Self::Maximize(var)) = self;
        var
    }
}

/// A variable is `scale · root + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Alias {
    pub root: usize,
    /// ±1, unless every constraint takes the variable as a mere term.
    pub scale: i64,
    pub offset: i64,
}

/// How a constraint looks at a variable, which decides how the engine has to represent it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// As a Boolean, or as a term of a sum: any view of another variable will do.
    Term,
    /// Through its bounds.
    Bounds,
    /// Value by value.
    Values,
}

/// The entry of `array` at `index`, when the entries are numbered from `first`.
pub(crate) fn entry<T>(array: &[T], first: i64, index: i64) -> Option<&T> {
    array.get(usize::try_from(index.checked_sub(first)?).ok()?)
}
