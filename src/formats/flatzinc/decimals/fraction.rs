//! Exact fractions in 128 bits. Every operation that could overflow says so.

use std::cmp::Ordering;
use std::fmt;

use crate::base::math::{ceil_div, floor_div, gcd};

/// A number is too large for exact arithmetic, or for the solver's integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) struct Overflow;

pub(super) type Checked<T> = Result<T, Overflow>;

/// How many significant digits a decimal may have and still be printed in full.
const MAX_PRINTED_DIGITS: usize = 40;

/// In lowest terms, with a positive denominator. The numerator can always be negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) struct Fraction {
    numerator: i128,
    denominator: i128,
}

fn product(a: i128, b: i128) -> Checked<i128> {
    a.checked_mul(b).filter(|&product| product != i128::MIN).ok_or(Overflow)
}

/// The least common multiple of two positive numbers.
pub(super) fn lcm(a: i128, b: i128) -> Checked<i128> {
    product(a / gcd(a, b), b)
}

impl Fraction {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    /// `denominator` is positive, and `numerator` is not `i128::MIN`.
    pub fn new(numerator: i128, denominator: i128) -> Self {
        let common = gcd(numerator.abs(), denominator);
        Self { numerator: numerator / common, denominator: denominator / common }
    }

    /// `digits · 10^exponent`.
    pub fn decimal(digits: i128, exponent: i32) -> Checked<Self> {
        let power = 10_i128.checked_pow(exponent.unsigned_abs()).ok_or(Overflow)?;
        Ok(if exponent < 0 {
            Self::new(digits, power)
        } else {
            Self::new(product(digits, power)?, 1)
        })
    }

    pub fn numerator(self) -> i128 {
        self.numerator
    }

    pub fn denominator(self) -> i128 {
        self.denominator
    }

    pub fn is_whole(self) -> bool {
        self.denominator == 1
    }

    /// It as a 64-bit integer, if it is one.
    pub fn whole(self) -> Checked<i64> {
        i64::try_from(self.numerator).ok().filter(|_| self.is_whole()).ok_or(Overflow)
    }

    pub fn floor(self) -> Self {
        Self::new(floor_div(self.numerator, self.denominator), 1)
    }

    pub fn ceil(self) -> Self {
        Self::new(ceil_div(self.numerator, self.denominator), 1)
    }

    pub fn plus(self, other: Self) -> Checked<Self> {
        let denominator = lcm(self.denominator, other.denominator)?;
        let scaled = |term: Self| product(term.numerator, denominator / term.denominator);
        let sum = scaled(self)?.checked_add(scaled(other)?).filter(|&sum| sum != i128::MIN);
        Ok(Self::new(sum.ok_or(Overflow)?, denominator))
    }

    pub fn minus(self, other: Self) -> Checked<Self> {
        self.plus(-other)
    }

    pub fn times(self, other: Self) -> Checked<Self> {
        let a = Self::new(self.numerator, other.denominator);
        let b = Self::new(other.numerator, self.denominator);
        Ok(Self::new(product(a.numerator, b.numerator)?, product(a.denominator, b.denominator)?))
    }

    /// `divisor` is not zero.
    pub fn over(self, divisor: Self) -> Checked<Self> {
        let Self { numerator, denominator } = divisor;
        self.times(Self::new(denominator * numerator.signum(), numerator.abs()))
    }

    /// The greatest fraction of which all of `values` are whole multiples, or 1 if all are zero.
    pub fn common_unit(values: impl IntoIterator<Item = Self>) -> Checked<Self> {
        let (mut numerator, mut denominator) = (0, 1);
        for value in values {
            numerator = gcd(numerator, value.numerator.abs());
            denominator = lcm(denominator, value.denominator)?;
        }
        Ok(Self::new(numerator.max(1), denominator))
    }

    /// The fraction with the least denominator from `low` to `high`, by continued fractions.
    pub fn simplest(low: Self, high: Self) -> Checked<Self> {
        if high < Self::ZERO {
            return Ok(-Self::simplest(-high, -low)?);
        }
        if low.ceil() <= high {
            return Ok(low.ceil().max(Self::ZERO));
        }
        let whole = low.floor();
        let inverse = |end: Self| Self::ONE.over(end.minus(whole)?);
        whole.plus(Self::ONE.over(Self::simplest(inverse(high)?, inverse(low)?)?)?)
    }

    pub fn approximate(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// As a float literal: in full if its digits end, and otherwise as the nearest double.
    pub fn as_float(self) -> String {
        let (magnitude, divisor) = (self.numerator.unsigned_abs(), self.denominator as u128);
        let sign = if self.numerator < 0 { "-" } else { "" };
        let mut text = format!("{sign}{}.", magnitude / divisor);
        let (mut rest, mut significant) = (magnitude % divisor, 0);
        loop {
            // Ten times the rest need not fit, so it is added up modulo the divisor.
            let (mut digit, mut tenfold) = (0, 0);
            for _ in 0..10 {
                tenfold += rest;
                if tenfold >= divisor {
                    (digit, tenfold) = (digit + 1, tenfold - divisor);
                }
            }
            text.push(char::from(b'0' + digit));
            significant += usize::from(significant > 0 || digit > 0);
            rest = tenfold;
            if rest == 0 {
                return text;
            }
            if significant == MAX_PRINTED_DIGITS {
                return text.parse::<f64>().map_or(text, |nearest| format!("{nearest:?}"));
            }
        }
    }
}

impl From<i64> for Fraction {
    fn from(value: i64) -> Self {
        Self { numerator: value.into(), denominator: 1 }
    }
}

impl std::ops::Neg for Fraction {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

impl Ord for Fraction {
    /// Compares continued fractions, since cross products might not fit.
    fn cmp(&self, other: &Self) -> Ordering {
        let split = |&Self { numerator, denominator }| {
            (numerator.div_euclid(denominator), numerator.rem_euclid(denominator))
        };
        match (split(self), split(other)) {
            ((a, rest_a), (b, rest_b)) if a == b && rest_a > 0 && rest_b > 0 => {
                let inverse = |numerator, denominator| Self { numerator, denominator };
                inverse(other.denominator, rest_b).cmp(&inverse(self.denominator, rest_a))
            }
            (a, b) => a.cmp(&b),
        }
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A decimal where there is a short one, and otherwise `numerator/denominator`.
impl fmt::Display for Fraction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if 10_i128.pow(18) % self.denominator == 0 {
            formatter.write_str(&self.as_float())
        } else {
            write!(formatter, "{}/{}", self.numerator, self.denominator)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_and_simplest_fractions_agree_with_enumeration() {
        let all = Vec::from_iter((1..=7).flat_map(|q| (-15..=15).map(move |p| (p, q))));
        for (&(a, b), &(c, d)) in all.iter().flat_map(|x| all.iter().map(move |y| (x, y))) {
            let (low, high) = (Fraction::new(a, b), Fraction::new(c, d));
            assert_eq!(low.cmp(&high), (a * d).cmp(&(c * b)));
            if low <= high {
                let first = all.iter().find(|&&(p, q)| a * q <= p * b && p * d <= c * q).unwrap();
                let simplest = Fraction::simplest(low, high).unwrap();
                assert!(low <= simplest && simplest <= high && simplest.denominator == first.1);
            }
        }
    }

    #[test]
    fn extremes_overflow_or_are_exact() {
        let (huge, tiny) = (Fraction::new(i128::MAX, 1), Fraction::new(1, i128::MAX));
        assert_eq!(huge.plus(Fraction::ONE), Err(Overflow));
        assert_eq!((-huge).minus(Fraction::ONE), Err(Overflow));
        assert_eq!(tiny.times(tiny), Err(Overflow));
        assert_eq!(huge.times(tiny), Ok(Fraction::ONE));
        assert_eq!(Fraction::new(i128::MAX - 1, i128::MAX).as_float(), "1.0");
    }

    #[test]
    fn floats_are_printed_in_full_where_they_end() {
        let print = |p, q| Fraction::new(p, q).as_float();
        assert_eq!([print(-1, 8), print(3, 1), print(0, 5)], ["-0.125", "3.0", "0.0"]);
        assert_eq!(print(100_000_000_000_000_000_001, 10), "10000000000000000000.1");
        assert_eq!(print(2, 3), "0.6666666666666666");
        assert_eq!(print(-1, 3_000_000_000), "-3.333333333333333e-10");
    }
}
