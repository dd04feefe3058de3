//! Floats with coefficients that are known only to lie in an interval.
//!
//! A comparison of such a float is encoded with one number from each interval. That is accepted
//! once a solver has proved that no assignment comes near enough to equality for the choice to matter.

use std::rc::Rc;

use super::Literal;
use super::fraction::{Checked, Fraction};
use super::literal::PRINTING_ERROR;
use super::quotient::Quotient;
use super::sum::Bounds;
use crate::{Model, Options, Relation, Solver, Status};

/// The failure limit of each proof that a comparison does not depend on rounding.
const MAX_FAILURES: u64 = 20_000;

/// A positive number from `low` to `high`, which was read from `literal`.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    pub literal: Rc<Literal>,
    pub low: Fraction,
    pub high: Fraction,
}

impl Interval {
    /// A short decimal in the interval, and a bound on its distance from both ends.
    fn center_and_radius(&self) -> Checked<(Fraction, Fraction)> {
        let exponent = self.high.minus(self.low)?.approximate().log10().floor() as i32;
        let step = Fraction::decimal(1, exponent)?;
        Ok((self.low.over(step)?.ceil().times(step)?, Fraction::decimal(2, exponent + 1)?))
    }

    /// A fraction that prints like the middle of the interval.
    fn midpoint(&self) -> Checked<Fraction> {
        let middle = self.low.approximate().midpoint(self.high.approximate());
        let exponent = middle.log10().floor() as i32 - 17;
        let end = |error: f64| {
            Fraction::decimal((middle * (1.0 + error) / 10_f64.powi(exponent)) as i128, exponent)
        };
        Fraction::simplest(end(-PRINTING_ERROR)?, end(PRINTING_ERROR)?)
    }

    pub fn reciprocal(&self) -> Checked<Self> {
        // The ends are rounded outward to decimals, since their difference would overflow.
        let exponent = self.high.approximate().recip().log10().floor() as i32 - 15;
        let step = Fraction::decimal(1, exponent)?;
        let count_steps = |end: Fraction| Fraction::ONE.over(end)?.over(step);
        let low = count_steps(self.high)?.floor().times(step)?;
        let high = count_steps(self.low)?.ceil().times(step)?;
        Ok(Self { literal: self.literal.clone(), low, high })
    }
}

/// `exact`, plus each of `inexact` times its number. No interval occurs twice.
#[derive(Clone, Debug)]
pub(super) struct Float {
    pub exact: Quotient,
    pub inexact: Vec<(Interval, Quotient)>,
}

impl<T: Into<Quotient>> From<T> for Float {
    fn from(exact: T) -> Self {
        Self { exact: exact.into(), inexact: Vec::new() }
    }
}

impl Float {
    /// The literal to blame where only an exact value is supported.
    pub fn rounded_literal(&self) -> Option<&Rc<Literal>> {
        self.inexact.first().map(|part| &part.0.literal)
    }

    /// Applies `function`, which has to be linear.
    pub fn map(&self, mut function: impl FnMut(&Quotient) -> Checked<Quotient>) -> Checked<Self> {
        let exact = function(&self.exact)?;
        let inexact = self.inexact.iter().map(|part| Ok((part.0.clone(), function(&part.1)?)));
        Ok(Self { exact, inexact: inexact.collect::<Checked<_>>()? })
    }

    pub fn weighted(model: &mut Model, parts: &[(Fraction, Self)]) -> Checked<Self> {
        let exact = Vec::from_iter(parts.iter().map(|part| (part.0, part.1.exact.clone())));
        let mut sum = Self::from(Quotient::weighted(model, &exact)?);
        let mut inexact = Vec::from_iter(parts.iter().flat_map(|(weight, part)| {
            part.inexact.iter().map(move |(interval, factor)| (interval, *weight, factor))
        }));
        inexact.sort_by_key(|part| part.0.low);
        for same in inexact.chunk_by(|a, b| (a.0.low, a.0.high) == (b.0.low, b.0.high)) {
            let factors = Vec::from_iter(same.iter().map(|part| (part.1, part.2.clone())));
            let factor = Quotient::weighted(model, &factors)?;
            if factor.dividend.as_constant() != Some(Fraction::ZERO) {
                sum.inexact.push((same[0].0.clone(), factor));
            }
        }
        Ok(sum)
    }

    /// Bounds that hold for every number in the intervals.
    pub fn bounds(&self, model: &Model) -> Checked<Bounds> {
        let mut total = self.exact.bounds(model)?;
        for (interval, factor) in &self.inexact {
            let (center, radius) = interval.center_and_radius()?;
            let ends = Some((center.minus(radius)?, center.plus(radius)?));
            let part = super::sum::corners(factor.bounds(model)?, ends, Fraction::times)?;
            let Some((a, b)) = total.zip(part) else { return Ok(None) };
            total = Some((a.0.plus(b.0)?, a.1.plus(b.1)?));
        }
        Ok(total)
    }

    /// Its value at the center of each interval.
    pub fn center(&self, model: &mut Model) -> Checked<Quotient> {
        self.substitute(model, |interval| Ok(interval.center_and_radius()?.0))
    }

    /// Its value for solutions. Several precise fractions would overflow their common denominator.
    pub fn printed_value(&self, model: &mut Model) -> Checked<Quotient> {
        match self.inexact.len() {
            1 => self.substitute(model, Interval::midpoint).or_else(|_| self.center(model)),
            _ => self.center(model),
        }
    }

    /// Whether its values are in the same order for every number in the intervals.
    pub fn has_fixed_order(&self) -> bool {
        let parts = self.inexact.iter().map(|part| &part.1).chain([&self.exact]);
        parts.filter(|part| part.as_constant().is_none()).count() <= 1
    }

    fn substitute(
        &self,
        model: &mut Model,
        choose: impl Fn(&Interval) -> Checked<Fraction>,
    ) -> Checked<Quotient> {
        let mut parts = vec![(Fraction::ONE, self.exact.clone())];
        for (interval, factor) in &self.inexact {
            parts.push((choose(interval)?, factor.clone()));
        }
        Quotient::weighted(model, &parts)
    }
}

/// A comparison of `difference` with zero, which the constraint at `constraint_index` encodes.
pub(super) struct InexactComparison {
    pub difference: Float,
    pub constraint_index: usize,
}

/// The first of `comparisons` whose outcome is not proved to be independent of rounding.
pub(super) fn find_unproved<'a>(
    model: &Model,
    comparisons: &'a [InexactComparison],
) -> Option<&'a InexactComparison> {
    let first = comparisons.first()?;
    // The proof must not assume the outcomes that are in question.
    let mut relaxed = model.clone();
    relaxed.linear(&[], Relation::Eq, 0);
    let tautology = relaxed.constraints[model.constraints.len()].clone();
    let mut are_near = Vec::new();
    for comparison in comparisons {
        relaxed.constraints[comparison.constraint_index] = tautology.clone();
        let is_near = relaxed.bool_var();
        if require_near_zero(&mut relaxed, &comparison.difference, is_near).is_err() {
            return Some(comparison);
        }
        are_near.push(is_near);
    }
    let options = Options::new().presolve(false).heuristics(false).failure_limit(MAX_FAILURES);
    let Ok(mut solver) = Solver::new(&relaxed, &options) else { return Some(first) };
    let mut is_refuted = |is_near| {
        solver.solve(&[is_near]).is_ok_and(|outcome| outcome.status == Status::Unsatisfiable)
    };
    comparisons.iter().zip(are_near).find(|pair| !is_refuted(pair.1)).map(|pair| pair.0)
}

/// If `is_near`, the rounding error of `value` is positive and at least its distance from zero.
fn require_near_zero(model: &mut Model, value: &Float, is_near: crate::BoolVar) -> Checked<()> {
    let mut errors = Vec::new();
    for (interval, factor) in &value.inexact {
        errors.push((interval.center_and_radius()?.1, factor.abs(model)?));
    }
    let (center, error) = (value.center(model)?, Quotient::weighted(model, &errors)?);
    error.compare(model, Relation::Gt, &Fraction::ZERO.into())?.when(is_near);
    center.abs(model)?.compare(model, Relation::Le, &error)?.when(is_near);
    Ok(())
}
