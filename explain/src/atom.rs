//! The things that can be said about variables.

use std::ops::{Neg, Not};

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub u32);

impl Lit {
    /// Variable 0 is always true.
    pub const TRUE: Self = Self(0);
    /// The negation of [`TRUE`](Self::TRUE).
    pub const FALSE: Self = Self(1);

    /// The literal that says that variable `var` has the value `positive`.
    #[inline]
    pub fn new(var: usize, positive: bool) -> Self {
        Self((var as u32) << 1 | u32::from(!positive))
    }

    /// The variable's number.
    #[inline]
    pub fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it is the variable itself.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Its place in arrays with one entry for each literal.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Itself if `keep`, otherwise its negation.
    #[inline]
    pub fn signed(self, keep: bool) -> Self {
        Self(self.0 ^ u32::from(!keep))
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// An integer variable `x` or its negation `-x`. Only lower bounds are stored: the upper bound
/// of `x` is minus the lower bound of `-x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side(pub u32);

impl Side {
    /// Integer variable `int`, not negated.
    #[inline]
    pub fn of(int: usize) -> Self {
        Self((int as u32) << 1)
    }

    /// The variable's number.
    #[inline]
    pub fn int(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it is `-x`.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its place in arrays with one entry for each side.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Converts between a value of the side and a value of the variable, in either direction.
    #[inline]
    pub fn orient(self, value: i64) -> i64 {
        if self.is_negated() { -value } else { value }
    }
}

impl Neg for Side {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `±x + offset`: what propagators see as an integer variable. Its values are all within
/// ±[`MAX_VALUE`](crate::MAX_VALUE).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View {
    /// `±x`.
    pub side: Side,
    /// What is added to it.
    pub offset: i64,
}

impl View {
    /// The constant `value`. Integer variable 0 is always 0.
    #[inline]
    pub fn constant(value: i64) -> Self {
        Self { side: Side(0), offset: value }
    }

    /// `self + offset`.
    #[inline]
    pub fn plus(self, offset: i64) -> Self {
        Self { side: self.side, offset: self.offset + offset }
    }

    /// The value of the side at which the view is `value`. A value that is far out of range
    /// stays out of range, and safe to negate and step.
    #[inline]
    pub fn to_side(self, value: i64) -> i64 {
        value.saturating_sub(self.offset).clamp(-crate::MAX_VALUE - 1, crate::MAX_VALUE + 1)
    }

    /// The value of the underlying variable at which the view is `value`.
    #[inline]
    pub fn to_variable(self, value: i64) -> i64 {
        self.side.orient(self.to_side(value))
    }

    /// `self ≥ value`.
    #[inline]
    pub fn at_least(self, value: i64) -> Atom {
        Atom::Bound(self.side, self.to_side(value))
    }

    /// `self ≤ value`.
    #[inline]
    pub fn at_most(self, value: i64) -> Atom {
        Atom::Bound(-self.side, -self.to_side(value))
    }
}

impl From<Side> for View {
    #[inline]
    fn from(side: Side) -> Self {
        Self { side, offset: 0 }
    }
}

impl Neg for View {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { side: -self.side, offset: -self.offset }
    }
}

/// A statement that can be on the trail. A bound needs no literal until a nogood holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// The literal is true.
    Lit(Lit),
    /// The side is at least the value.
    Bound(Side, i64),
}

impl Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::Lit(lit) => Self::Lit(!lit),
            Self::Bound(side, value) => Self::Bound(-side, 1 - value),
        }
    }
}
