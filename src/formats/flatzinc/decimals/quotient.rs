//! The exact value of a float in terms of integer variables, and arithmetic on such values.
//!
//! Each operation adds the integer variables and constraints that its result needs.

use super::fraction::{Checked, Fraction, Overflow, lcm};
use super::sum::{Bounds, Sum, bounds_of, corners, hull, in_range, new_var};
use crate::{HashMap, IntSet, IntVar, Model, Reifiable, Relation};

/// The most values that a divisor may span for its reciprocals to be listed.
const MAX_RECIPROCALS: i64 = 1 << 12;

#[derive(Clone, Debug)]
pub(super) struct Quotient {
    pub dividend: Sum,
    /// It is positive in every solution. `None` stands for 1.
    pub divisor: Option<IntVar>,
}

impl<T: Into<Sum>> From<T> for Quotient {
    fn from(dividend: T) -> Self {
        Self { dividend: dividend.into(), divisor: None }
    }
}

impl Quotient {
    pub fn as_constant(&self) -> Option<Fraction> {
        self.dividend.as_constant().filter(|_| self.divisor.is_none())
    }

    /// The same value with at most one variable in its dividend.
    pub fn condensed(&self, model: &mut Model) -> Checked<Self> {
        let dividend = match self.dividend.terms.len() {
            0 | 1 => self.dividend.clone(),
            _ => self.dividend.condensed(model)?,
        };
        Ok(Self { dividend, ..*self })
    }

    pub fn bounds(&self, model: &Model) -> Checked<Bounds> {
        corners(self.dividend.bounds(model)?, divisor_bounds(model, self.divisor), Fraction::over)
    }

    /// None of its values has a greater denominator than this, if it has a limit.
    pub fn greatest_denominator(&self, model: &Model) -> Checked<Option<Fraction>> {
        let own = Fraction::new(Sum::unit([&self.dividend])?.denominator(), 1);
        divisor_bounds(model, self.divisor).map(|(_, most)| most.times(own)).transpose()
    }

    pub fn weighted(model: &mut Model, parts: &[(Fraction, Self)]) -> Checked<Self> {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|part| part.1.divisor);
        let add_up = |same: &[&(Fraction, Self)]| {
            let dividend = Sum::weighted(same.iter().map(|part| (part.0, &part.1.dividend)))?;
            Ok(Self { dividend, divisor: same[0].1.divisor })
        };
        let groups = parts.chunk_by(|a, b| a.1.divisor == b.1.divisor).map(add_up);
        let (dividends, divisor) = over_one_divisor(model, &groups.collect::<Checked<Vec<_>>>()?)?;
        let dividend = Sum::weighted(dividends.iter().map(|each| (Fraction::ONE, each)))?;
        Ok(Self { dividend, divisor })
    }

    pub fn compare<'m>(
        &self,
        model: &'m mut Model,
        relation: Relation,
        other: &Self,
    ) -> Checked<Reifiable<'m>> {
        let sides = [(Fraction::ONE, self.clone()), (-Fraction::ONE, other.clone())];
        Self::weighted(model, &sides)?.dividend.compare_with_zero(model, relation)
    }

    pub fn times(&self, model: &mut Model, other: &Self) -> Checked<Self> {
        let dividend = self.dividend.times(model, &other.dividend)?;
        Ok(Self {
            dividend,
            divisor: product(model, self.divisor.into_iter().chain(other.divisor))?,
        })
    }

    /// It also requires that `self` is not zero.
    pub fn reciprocal(&self, model: &mut Model) -> Checked<Self> {
        let flipped = as_sum(self.divisor);
        if let Some(constant) = self.dividend.as_constant().filter(|&it| it != Fraction::ZERO) {
            return Ok(flipped.scaled(Fraction::ONE.over(constant)?)?.into());
        }
        let bounds = self.dividend.bounds(model)?;
        let is_negative = bounds.is_some_and(|(_, high)| high <= Fraction::ZERO);
        let unit = Sum::unit([&self.dividend])?;
        let unit = if is_negative { -unit } else { unit };
        let mut divisor = self.dividend.in_units(model, unit)?;
        let mut dividend = flipped.scaled(Fraction::ONE.over(unit)?)?;
        if model.domain(divisor).bounds().is_some_and(|(low, _)| low < 0) {
            let (signed, sign) = (divisor, model.int_var([-1, 1]));
            divisor = magnitude(model, signed)?;
            model.times(sign, divisor, signed);
            dividend = dividend.times(model, &Sum::term(Fraction::ONE, sign))?;
        }
        if model.domain(divisor).contains(0) {
            model.linear(&[(1, divisor)], Relation::Ge, 1);
        }
        Ok(Self { dividend, divisor: Some(divisor) })
    }

    pub fn power(&self, model: &mut Model, exponent: i64) -> Checked<Self> {
        let base = if exponent < 0 { self.reciprocal(model)? } else { self.clone() };
        let (mut result, exponent) = (Self::from(Fraction::ONE), exponent.unsigned_abs());
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            result = result.times(model, &result)?;
            if exponent >> bit & 1 == 1 {
                result = result.times(model, &base)?;
            }
        }
        Ok(result)
    }

    pub fn abs(&self, model: &mut Model) -> Checked<Self> {
        let unit = Sum::unit([&self.dividend])?;
        let signed = self.dividend.in_units(model, unit)?;
        Ok(Self { dividend: Sum::term(unit, magnitude(model, signed)?), ..*self })
    }

    /// A new value with room for any of `options`, which `tie` relates to them as integers.
    pub fn one_of(
        model: &mut Model,
        options: &[Self],
        tie: impl FnOnce(&mut Model, &[IntVar], IntVar),
    ) -> Checked<Self> {
        let (dividends, divisor) = over_one_divisor(model, options)?;
        let unit = Sum::unit(&dividends)?;
        let vars = dividends.iter().map(|dividend| dividend.in_units(model, unit));
        let vars = vars.collect::<Checked<Vec<_>>>()?;
        let constants = vars.iter().map(|&var| model.domain(var).single());
        let result = match constants.collect::<Option<IntSet>>() {
            Some(values) if !values.is_empty() => model.int_var(values),
            _ => new_var(model, hull(vars.iter().map(|&var| bounds_of(model, var))))?,
        };
        tie(model, &vars, result);
        Ok(Self { dividend: Sum::term(unit, result), divisor })
    }

    /// The entry of `array` at `index`, from 1.
    pub fn element(model: &mut Model, array: &[Self], index: IntVar) -> Checked<Self> {
        let Some(constants) = array.iter().map(Self::as_constant).collect::<Option<Vec<_>>>()
        else {
            return Self::one_of(model, array, |model, entries, result| {
                model.element(entries, 1, index, result);
            });
        };
        Ok(look_up(model, &constants, 1, index)?.into())
    }
}

/// The bounds of a divisor in any solution.
pub(super) fn divisor_bounds(model: &Model, divisor: Option<IntVar>) -> Bounds {
    let Some(var) = divisor else { return Some((Fraction::ONE, Fraction::ONE)) };
    bounds_of(model, var).map(|(low, high)| (low.max(Fraction::ONE), high.max(Fraction::ONE)))
}

fn as_sum(divisor: Option<IntVar>) -> Sum {
    divisor.map_or(Fraction::ONE.into(), |var| Sum::term(Fraction::ONE, var))
}

fn magnitude(model: &mut Model, signed: IntVar) -> Checked<IntVar> {
    let bounds = bounds_of(model, signed).map(|(low, high)| (Fraction::ZERO, high.max(-low)));
    let result = new_var(model, bounds)?;
    model.abs(signed, result);
    Ok(result)
}

fn look_up(model: &mut Model, table: &[Fraction], first: i64, index: IntVar) -> Checked<Sum> {
    let unit = Fraction::common_unit(table.iter().copied())?;
    let result = hull(table.iter().map(|&entry| Some((entry, entry))));
    let result = new_var(model, corners(result, Some((unit, unit)), Fraction::over)?)?;
    let table = table.iter().map(|entry| in_range(entry.over(unit)?));
    model.lookup(table.collect::<Checked<Vec<_>>>()?, first, index, result);
    Ok(Sum::term(unit, result))
}

fn product(model: &mut Model, divisors: impl Iterator<Item = IntVar>) -> Checked<Option<IntVar>> {
    let mut result = as_sum(None);
    for divisor in divisors {
        result = result.times(model, &as_sum(Some(divisor)))?;
    }
    Ok(result.terms.first().map(|term| term.1))
}

/// The dividends that `values` have over a common divisor, and that divisor.
///
/// It is the product of their divisors. Where the least common multiple of all that those may be is
/// less, as for many ratios of small numbers, each reciprocal is looked up and no divisor is left.
fn over_one_divisor(model: &mut Model, values: &[Quotient]) -> Checked<(Vec<Sum>, Option<IntVar>)> {
    let mut divisors = Vec::from_iter(values.iter().filter_map(|value| value.divisor));
    divisors.sort();
    divisors.dedup();
    let looks_up = divisors.len() > 1 && prefers_reciprocals(model, &divisors);
    let mut factors: HashMap<Option<IntVar>, Sum> = HashMap::default();
    let common = if looks_up { None } else { product(model, divisors.iter().copied())? };
    let mut dividends = Vec::new();
    for &Quotient { ref dividend, divisor } in values {
        let factor = match (factors.get(&divisor), divisor) {
            (Some(known), _) => known.clone(),
            (None, None) => as_sum(common),
            (None, Some(own)) if looks_up => reciprocals(model, own)?,
            (None, Some(own)) => {
                as_sum(product(model, divisors.iter().copied().filter(|&other| other != own))?)
            }
        };
        dividends.push(dividend.times(model, &factor)?);
        factors.insert(divisor, factor);
    }
    Ok((dividends, common))
}

/// The ends of the range of `divisor`, if it is short enough to list.
fn listed_range(model: &Model, divisor: IntVar) -> Checked<(i64, i64)> {
    let (low, high) = divisor_bounds(model, Some(divisor)).ok_or(Overflow)?;
    let (low, high) = (low.whole()?, high.whole()?);
    if high - low < MAX_RECIPROCALS { Ok((low, high)) } else { Err(Overflow) }
}

fn prefers_reciprocals(model: &Model, divisors: &[IntVar]) -> bool {
    let sizes = divisors.iter().try_fold((1, 1.0), |(multiple, product), &divisor| {
        let (low, high) = listed_range(model, divisor)?;
        let mut values = (low..=high).filter(|&value| model.domain(divisor).contains(value));
        let multiple = values.try_fold(multiple, |multiple, value| lcm(multiple, value.into()))?;
        Checked::Ok((multiple, product * high as f64))
    });
    sizes.is_ok_and(|(multiple, product)| multiple as f64 <= product)
}

fn reciprocals(model: &mut Model, divisor: IntVar) -> Checked<Sum> {
    let (low, high) = listed_range(model, divisor)?;
    let entry = |value| Fraction::new(model.domain(divisor).contains(value).into(), value.into());
    let table = Vec::from_iter((low..=high).map(entry));
    look_up(model, &table, low, divisor)
}
