//! From the integer objective that the solver sees back to the float that the file asked for.

use super::fraction::{Checked, Fraction, Overflow};
use super::quotient::Quotient;
use super::sum::Sum;
use super::values::{Affine, fineness};
use crate::Model;

/// The inverse of [`rank`](super::values::rank).
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatObjective {
    affine: Affine,
    /// For a quotient: what it was multiplied by before it was rounded down.
    fineness: Option<i128>,
}

impl FloatObjective {
    /// The dividend of `value` has at most one term.
    pub(super) fn new(model: &Model, value: &Quotient) -> Checked<Self> {
        let Quotient { dividend, divisor } = value;
        if divisor.is_none() {
            return Ok(Self {
                affine: Affine::new(dividend.step()?, dividend.constant)?,
                fineness: None,
            });
        }
        let affine = Affine::new(Sum::unit([dividend])?, Fraction::ZERO)?;
        Ok(Self { affine, fineness: Some(fineness(model, value)?.numerator()) })
    }

    /// For an integer objective that is `scale` times the float, both positive.
    pub fn scaled(scale: i64, fineness: Option<i64>) -> Self {
        let affine = Affine::new(Fraction::new(1, scale.into()), Fraction::ZERO);
        Self { affine: affine.expect("`scale` has 64 bits"), fineness: fineness.map(i128::from) }
    }

    /// The numerator and the denominator for a value or a bound of the integer objective.
    pub fn fraction(self, rank: i64) -> (i128, i128) {
        let value = self.value(rank);
        (value.numerator(), value.denominator())
    }

    /// The same as a float literal.
    pub fn text(self, rank: i64) -> String {
        self.value(rank).as_float()
    }

    /// The same as a double.
    pub fn approximate(self, rank: i64) -> f64 {
        self.value(rank).approximate()
    }

    fn value(self, rank: i64) -> Fraction {
        let Some(fineness) = self.fineness else { return self.affine.at(rank, 1) };
        // At most one value of the quotient has this rank, and it is the simplest fraction that does.
        let end = |offset| Fraction::new(i128::from(rank) + offset, fineness);
        let simplest = Fraction::simplest(end(0), end(1)).and_then(|simplest| {
            let whole = |part| i64::try_from(part).or(Err(Overflow));
            Ok((whole(simplest.numerator())?, whole(simplest.denominator())?))
        });
        let (numerator, denominator) =
            simplest.expect("it is no larger than the rank and fineness");
        self.affine.at(numerator, denominator)
    }
}
