//! Which number a float literal stands for.
//!
//! MiniZinc computes expressions without variables in doubles. So `1 / 3` arrives as
//! 0.3333333333333333, and `0.8 - 0.7` as 0.1000000000000001. Read literally, these lose the
//! solutions that lie on a boundary. A short literal is therefore exact, and a long one is the
//! simple number that it is too near to for chance. Failing that, only an interval is known.

use std::cell::OnceCell;
use std::ops::RangeInclusive;

use super::fraction::{Checked, Fraction, Overflow};

/// With this many significant digits, a literal may be a rounded double that ends in zeros.
const DOUBTFUL_DIGITS: RangeInclusive<usize> = DOUBTFUL_DIGITS_START..=14;
const DOUBTFUL_DIGITS_START: usize = 13;
/// With this many it is presumed to be a rounded double. No double is printed with more.
const ROUNDED_DIGITS: RangeInclusive<usize> = 15..=17;
/// The relative error of one rounding to a double, and then to 16 digits.
pub(super) const PRINTING_ERROR: f64 = 7e-16;
/// The relative error of a long computation in which nothing cancels.
const FOLDING_ERROR: f64 = 32.0 * f64::EPSILON;
/// The greatest relative error that is put down to cancellation.
const CANCELLATION_ERROR: f64 = 1e-9;
/// A power of two below this may be all that cancellation has left of zero.
const MAX_RESIDUE: f64 = 1e-6;
/// A number is recognised if an arbitrary one would be as near to one as simple this seldom.
const MAX_CHANCE: f64 = 1e-3;

#[derive(Debug)]
pub(in super::super) struct Literal {
    pub at: usize,
    pub text: Box<str>,
    /// Whether it stands for an open end of a range.
    pub(super) is_open_end: bool,
    reading: OnceCell<Checked<Reading>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Exact(Fraction),
    /// The user has to be told of this reading.
    Presumed(Fraction),
    /// It was rounded from some number between these two.
    Between(Fraction, Fraction),
}

impl Literal {
    /// `text` is a number or an infinity.
    pub fn new(at: usize, text: &str) -> Self {
        Self { at, text: text.into(), is_open_end: false, reading: OnceCell::new() }
    }

    /// The double next to the open end `text`. MiniZinc also prints a rounded constant that way.
    pub fn inside(at: usize, text: &str, step_inward: fn(f64) -> f64) -> Self {
        let adjacent = step_inward(Self::new(at, text).approximate());
        Self { is_open_end: true, ..Self::new(at, &format!("{adjacent:?}")) }
    }

    pub(super) fn approximate(&self) -> f64 {
        self.text.parse().unwrap_or(f64::NAN)
    }

    pub(super) fn reading(&self) -> Checked<Reading> {
        *self.reading.get_or_init(|| self.read())
    }

    fn read(&self) -> Checked<Reading> {
        let (digits, count, exponent) = significant_digits(&self.text).ok_or(Overflow)?;
        let (written, magnitude) = (Fraction::decimal(digits, exponent)?, self.approximate().abs());
        let is_doubtful = DOUBTFUL_DIGITS.contains(&count);
        let is_exact_integer = written.is_whole() && magnitude < 2_f64.powi(53);
        if is_exact_integer || !(is_doubtful || ROUNDED_DIGITS.contains(&count)) {
            return Ok(Reading::Exact(written));
        }
        // Before 2.11, MiniZinc prints 9.95 as 9.949999999999999, which is the same double.
        if let Some((digits, ..DOUBTFUL_DIGITS_START, exponent)) =
            significant_digits(&format!("{:e}", self.approximate()))
        {
            return Fraction::decimal(digits, exponent).map(Reading::Exact);
        }
        // Three more digits give errors a unit that is fine enough.
        let (digits, exponent) = (digits * 1000, exponent - 3);
        let near = |error: f64| {
            let radius = (digits.abs() as f64 * error) as i128;
            let end = |digits| Fraction::decimal(digits, exponent);
            Ok((end(digits - radius)?, end(digits + radius)?))
        };
        let recognised = |error: f64| near(error).ok().and_then(|ends| recognise(ends, error));
        let noise = 4.0 * binary_grain(magnitude) / magnitude;
        let may_be_zero = noise >= 1.0 && magnitude < MAX_RESIDUE;
        let least = if is_doubtful { PRINTING_ERROR } else { FOLDING_ERROR };
        let errors = [least, noise.clamp(least, CANCELLATION_ERROR)];
        match errors.into_iter().filter_map(recognised).find(|&it| !is_doubtful || it != written) {
            Some(value) if !may_be_zero => Ok(Reading::Presumed(value)),
            _ if is_doubtful => Ok(Reading::Presumed(written)),
            _ => near(noise.max(CANCELLATION_ERROR)).map(|(low, high)| Reading::Between(low, high)),
        }
    }
}

/// The digits without the zeros at either end, how many they are, and their power of ten.
fn significant_digits(text: &str) -> Option<(i128, usize, i32)> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.trim_start_matches(['-', '+']);
    let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let all = [whole, decimals].concat();
    let significant = all.trim_matches('0');
    if significant.is_empty() {
        return Some((0, 0, 0));
    }
    let zeros = all.len() - all.trim_end_matches('0').len();
    let exponent =
        exponent.parse::<i64>().ok()?.checked_add(zeros as i64 - decimals.len() as i64)?;
    let sign = if mantissa.starts_with('-') { -1 } else { 1 };
    Some((sign * significant.parse::<i128>().ok()?, significant.len(), exponent.try_into().ok()?))
}

/// The greatest power of two of which `magnitude` was a multiple before it was printed.
///
/// The difference of two large doubles is a multiple of their last place, and is off by about as
/// much. So this tells the error of `1000000.4 - 1000000.1` from a small term that was meant.
fn binary_grain(magnitude: f64) -> f64 {
    let mut grain = magnitude.log2().ceil().exp2();
    while ((magnitude / grain).round() * grain - magnitude).abs() > magnitude * PRINTING_ERROR {
        grain /= 2.0;
    }
    grain
}

/// The simple fraction or short decimal between two ends, which are a relative `error` from their
/// middle. About `n · error` of all such intervals hold a fraction `p/q` with `p · q ≤ n`, or a
/// decimal whose digits make at most `n`.
fn recognise((low, high): (Fraction, Fraction), error: f64) -> Option<Fraction> {
    let fraction = Fraction::simplest(low, high)
        .map(|value| (value.numerator().abs() as f64 * value.denominator() as f64, value));
    let leading = high.approximate().abs().log10().ceil() as i32;
    let decimal = (leading - 13..=leading).rev().find_map(|exponent| {
        let unit = Fraction::decimal(1, exponent).ok()?;
        let digits = low.over(unit).ok()?.ceil();
        let value = digits.times(unit).ok().filter(|&value| value <= high)?;
        Some((digits.approximate().abs(), value))
    });
    let (size, value) = fraction.into_iter().chain(decimal).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (size * error <= MAX_CHANCE).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Checked<Reading> {
        Literal::new(0, text).reading()
    }

    /// As MiniZinc prints it.
    fn folded(value: f64) -> Option<Fraction> {
        match read(&format!("{value:.15e}")).unwrap() {
            Reading::Exact(value) | Reading::Presumed(value) => Some(value),
            Reading::Between(..) => None,
        }
    }

    #[test]
    fn short_and_very_long_literals_are_exact() {
        for (text, numerator, denominator) in [
            ("0.1", 1, 10),
            ("-0.0", 0, 1),
            ("0e999999999999", 0, 1),
            ("+12.50E-1", 5, 4),
            ("-3e2", -300, 1),
            ("0.333333333333", 333_333_333_333, 10_i128.pow(12)),
            ("9007199254740991.0", (1 << 53) - 1, 1),
            ("1.00000000000000000001", 10_i128.pow(20) + 1, 10_i128.pow(20)),
        ] {
            assert_eq!(read(text), Ok(Reading::Exact(Fraction::new(numerator, denominator))));
        }
        for text in ["1e39", "1e-39", "1e9999999999999999999999", "infinity"] {
            assert_eq!(read(text), Err(Overflow), "{text}");
        }
    }

    #[test]
    fn folded_fractions_and_prices_are_recovered() {
        for (p, q) in (1..60).flat_map(|p| (1..200).map(move |q| (p, q))) {
            let (x, y) = (f64::from(p), f64::from(q));
            let exact = |p: i32, q: i32| Some(Fraction::new(p.into(), q.into()));
            assert_eq!(folded(-x * (1.0 / y)), exact(-p, q));
            assert_eq!(folded(x / 7.0 + 1.0 / y), exact(p * q + 7, 7 * q));
            assert_eq!(folded(x * 1.19 * (y + 0.99)), exact(p * 119 * (100 * q + 99), 10_000));
            assert_eq!(folded((y * 100.0 + x / 100.0) - y * 100.0), exact(p, 100), "{p} {q}");
        }
    }

    #[test]
    fn other_long_literals_are_not_guessed() {
        let residues = [0.1 + 0.2 - 0.3, 2_f64.powi(-30)];
        let meant = [1.0 / 3.0 + 1e-10, std::f64::consts::PI, 2_f64.sqrt()];
        assert!(residues.into_iter().chain(meant).all(|value| folded(value).is_none()));
        assert_eq!(folded(1.0 + 1e-12), Some(Fraction::new(10_i128.pow(12) + 1, 10_i128.pow(12))));
    }
}
