//! Statements about the variables of a proof.

use std::ops::Not;

use crate::{MAX_VALUE, Side};

/// A statement about one integer of a proof. A Boolean is an integer with two values. The sides
/// here number the proof's variables, which are not the engine's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    /// It always holds, or never.
    Constant(bool),
    /// The side is at least the value, which is at most 1 beyond the range of variables.
    AtLeast(Side, i64),
    /// The variable with this number has the value.
    Equal(u32, i64),
    /// The variable with this number has another value.
    Differs(u32, i64),
}

impl Fact {
    /// `side ≥ value`, for any value.
    pub fn at_least(side: Side, value: i128) -> Self {
        let limit = i128::from(MAX_VALUE);
        Self::AtLeast(side, value.clamp(-limit, limit + 1) as i64)
    }

    /// The number of the variable that it is about.
    #[inline]
    pub fn var(self) -> Option<u32> {
        match self {
            Self::Constant(_) => None,
            Self::AtLeast(side, _) => Some(side.int() as u32),
            Self::Equal(var, _) | Self::Differs(var, _) => Some(var),
        }
    }

    /// Itself if `keep`, otherwise its negation.
    #[inline]
    pub fn signed(self, keep: bool) -> Self {
        if keep { self } else { !self }
    }
}

impl Not for Fact {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::AtLeast(side, value) => Self::AtLeast(-side, 1 - value),
            Self::Equal(var, value) => Self::Differs(var, value),
            Self::Differs(var, value) => Self::Equal(var, value),
        }
    }
}
