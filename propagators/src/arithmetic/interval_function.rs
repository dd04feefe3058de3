//! `result = f(x, y)` for any signs, by interval arithmetic.
//!
//! The result is confined to the image of the arguments' bounds. Each argument is narrowed by
//! bisection, shaving off the ends whose image misses the result: box consistency, from Benhamou,
//! McAllester and Van Hentenryck, "CLP(Intervals) revisited", ILPS 1994.

use hallroot_explain::{Context, Propagation, View, Why};

use super::clamp;
use crate::{Cost, Propagator, Setup, UNTAGGED};

/// Inclusive bounds.
type Interval = (i64, i64);

/// A function of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// `x · y`.
    Times,
    /// `x / y`, toward zero.
    Div,
    /// `x % y`, with the sign of `x`.
    Mod,
    /// `x^y`; for a negative `y`, `1 / x^-y` toward zero.
    Pow,
}

fn hull(values: impl Iterator<Item = i64>) -> Option<Interval> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The ends of `interval`, and those of `inner` that it holds.
fn landmarks<const N: usize>(
    (low, high): Interval,
    inner: [i64; N],
) -> impl Iterator<Item = i64> + Clone {
    [low, high]
        .into_iter()
        .chain(inner.into_iter().filter(move |value| (low..=high).contains(value)))
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    // From 64 on only the parity of the exponent matters, since the result saturates.
    let capped = if exponent.abs() < 64 { exponent.abs() } else { 64 + (exponent & 1) };
    let positive_power = base.saturating_pow(capped as u32).max(-i64::MAX);
    if exponent >= 0 { Some(positive_power) } else { 1_i64.checked_div(positive_power) }
}

/// The remainders of `x`, which is not negative, by divisors with magnitudes within `sizes`.
fn remainders(x: Interval, sizes: Interval) -> Interval {
    let quotient = x.0 / sizes.1;
    if x.1 / sizes.0 == quotient {
        (x.0 - quotient * sizes.1, x.1 - quotient * sizes.0)
    } else {
        (0, x.1.min(sizes.1 - 1))
    }
}

impl Function {
    /// Bounds on the function over a box, exact on a single point, and saturating at 64 bits.
    /// `None` if it is defined nowhere in it.
    pub fn image(self, x: Interval, y: Interval) -> Option<Interval> {
        let divisors = || landmarks(y, [-1, 1]).filter(|&divisor| divisor != 0);
        match self {
            Self::Times => {
                hull(landmarks(x, []).flat_map(|a| {
                    landmarks(y, []).map(move |b| clamp(i128::from(a) * i128::from(b)))
                }))
            }
            Self::Div => hull(landmarks(x, []).flat_map(|a| divisors().map(move |b| a / b))),
            Self::Mod => {
                let sizes = hull(divisors().map(i64::abs))?;
                let above = (x.1 >= 0).then(|| remainders((x.0.max(0), x.1), sizes));
                let below = (x.0 < 0)
                    .then(|| remainders((-x.1.min(-1), -x.0), sizes))
                    .map(|(low, high)| (-high, -low));
                hull(above.into_iter().chain(below).flat_map(<[i64; 2]>::from))
            }
            Self::Pow => {
                let exponents = landmarks(y, [y.0 + 1, y.1 - 1, -2, -1, 0, 1, 2]);
                hull(
                    landmarks(x, [-2, -1, 0, 1, 2])
                        .flat_map(|a| exponents.clone().filter_map(move |b| power(a, b))),
                )
            }
        }
    }
}

/// The propagator.
#[derive(Debug)]
pub struct IntervalFunction {
    /// What is computed.
    pub function: Function,
    /// From what.
    pub arguments: [View; 2],
    /// Into what.
    pub result: View,
}

impl IntervalFunction {
    /// Raises the lower bound of argument `index`, or if `negated` lowers its upper bound.
    fn shave(&self, context: &mut Context<'_>, index: usize, negated: bool) -> Propagation {
        let (other, result) = (self.arguments[1 - index], self.result);
        let x = if negated { -self.arguments[index] } else { self.arguments[index] };
        let (lb, others) = (context.lb(x), (context.lb(other), context.ub(other)));
        let misses_up_to = |last: i64| {
            let own = if negated { (-last, -lb) } else { (lb, last) };
            let image = if index == 0 {
                self.function.image(own, others)
            } else {
                self.function.image(others, own)
            };
            image.is_none_or(|(low, high)| high < context.lb(result) || low > context.ub(result))
        };
        if !misses_up_to(lb) {
            return Ok(());
        }
        let (mut missing, mut untested) = (lb, context.ub(x));
        while missing < untested {
            let middle = untested - (untested - missing) / 2;
            if misses_up_to(middle) {
                missing = middle;
            } else {
                untested = middle - 1;
            }
        }
        context.set_lb(x, missing + 1, |why: &mut Why<'_>| {
            why.ge(x, lb);
            why.bounds(other);
            why.bounds(result);
        })
    }
}

impl Propagator for IntervalFunction {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.arguments.iter().chain([&self.result]).for_each(|&x| setup.on_bounds(x, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let [x, y] = self.arguments.map(|x| (context.lb(x), context.ub(x)));
        let the_box = |why: &mut Why<'_>| self.arguments.into_iter().for_each(|x| why.bounds(x));
        let Some((low, high)) = self.function.image(x, y) else {
            return context.fail(the_box);
        };
        context.set_lb(self.result, low, the_box)?;
        context.set_ub(self.result, high, the_box)?;
        [(0, false), (0, true), (1, false), (1, true)]
            .into_iter()
            .try_for_each(|(index, negated)| self.shave(context, index, negated))
    }
}
