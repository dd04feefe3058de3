//! Products and quotients of variables that are never negative, on bounds.
//!
//! Schulte and Stuckey, "When do bounds and domain propagation lead to the same search space?",
//! TOPLAS 2005. Each explanation keeps one premise as it was, and weakens the other as far as the
//! needed bound allows.

use hallroot_explain::{Context, Lazy, Propagation, View, Why};

use super::clamp;
use crate::{Cost, Propagator, Setup, UNTAGGED};

fn times(a: i64, b: i64) -> i64 {
    clamp(i128::from(a) * i128::from(b))
}

/// Rounds up, for `dividend ≥ 0` and `divisor > 0`.
fn ceil_div(dividend: i64, divisor: i64) -> i64 {
    (dividend as u64).div_ceil(divisor as u64) as i64
}

/// `result = factors[0] · factors[1]`, where none of the three is negative at the root.
#[derive(Debug)]
pub struct Product {
    /// What is multiplied.
    pub factors: [View; 2],
    /// Their product.
    pub result: View,
}

// Tokens. Those about a factor have its index added.
const RESULT_LB: u32 = 0;
const RESULT_UB: u32 = 1;
const FACTOR_LB: u32 = 2;
const FACTOR_UB: u32 = 4;

impl Propagator for Product {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.factors.iter().chain([&self.result]).for_each(|&x| setup.on_bounds(x, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let ([x, y], z) = (self.factors, self.result);
        context.set_lb(z, times(context.lb(x), context.lb(y)), Lazy(RESULT_LB))?;
        context.set_ub(z, times(context.ub(x), context.ub(y)), Lazy(RESULT_UB))?;
        for (index, x, y) in [(0, x, y), (1, y, x)] {
            if context.ub(y) > 0 && times(context.lb(x), context.ub(y)) < context.lb(z) {
                context.set_lb(
                    x,
                    ceil_div(context.lb(z), context.ub(y)),
                    Lazy(FACTOR_LB + index),
                )?;
            }
            if times(context.ub(x), context.lb(y)) > context.ub(z) {
                context.set_ub(x, context.ub(z) / context.lb(y), Lazy(FACTOR_UB + index))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let (x, y, z) =
            (self.factors[token as usize & 1], self.factors[!token as usize & 1], self.result);
        match token {
            RESULT_LB => {
                let from_x = ceil_div(why.needed(z), why.lb(y));
                why.ge(x, from_x);
                why.ge(y, ceil_div(why.needed(z), from_x));
            }
            RESULT_UB => match [x, y].into_iter().find(|&factor| why.ub(factor) == 0) {
                Some(zero) => why.le(zero, 0),
                None => {
                    why.le(y, why.ub(y));
                    why.le(x, -why.needed(-z) / why.ub(y));
                }
            },
            _ if token < FACTOR_UB => {
                let excluded = why.needed(x) - 1;
                if excluded > 0 {
                    why.le(y, why.ub(y));
                }
                why.ge(z, times(excluded, why.ub(y)) + 1);
            }
            _ => {
                let excluded = 1 - why.needed(-x);
                let from_y = why.ub(z) / excluded + 1;
                why.ge(y, from_y);
                why.le(z, times(excluded, from_y) - 1);
            }
        }
    }
}

/// `result = ⌊dividend / divisor⌋`, where at the root the divisor is positive and the others are
/// not negative.
#[derive(Debug)]
pub struct Quotient {
    /// What is divided.
    pub dividend: View,
    /// What it is divided by.
    pub divisor: View,
    /// The quotient.
    pub result: View,
}

impl Propagator for Quotient {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        [self.dividend, self.divisor, self.result]
            .into_iter()
            .for_each(|x| setup.on_bounds(x, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    /// The six rules are `q·d ≤ n` and `n < (q + 1)·d`, solved for each variable.
    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let (n, d, q) = (self.dividend, self.divisor, self.result);
        context.set_lb(n, times(context.lb(q), context.lb(d)), Lazy(0))?;
        context.set_ub(q, context.ub(n) / context.lb(d), Lazy(1))?;
        if context.lb(q) > 0 {
            context.set_ub(d, context.ub(n) / context.lb(q), Lazy(2))?;
        }
        context.set_ub(n, times(context.ub(q) + 1, context.ub(d)) - 1, Lazy(3))?;
        context.set_lb(q, context.lb(n) / context.ub(d), Lazy(4))?;
        context.set_lb(d, context.lb(n) / (context.ub(q) + 1) + 1, Lazy(5))
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let (n, d, q) = (self.dividend, self.divisor, self.result);
        match token {
            0 => {
                why.ge(d, why.lb(d));
                why.ge(q, ceil_div(why.needed(n), why.lb(d)));
            }
            1 | 2 => {
                let (pruned, other) = if token == 1 { (q, d) } else { (d, q) };
                why.ge(other, why.lb(other));
                why.le(n, times(1 - why.needed(-pruned), why.lb(other)) - 1);
            }
            3 => {
                why.le(d, why.ub(d));
                why.le(q, (1 - why.needed(-n)) / why.ub(d) - 1);
            }
            4 => {
                why.le(d, why.ub(d));
                why.ge(n, times(why.needed(q), why.ub(d)));
            }
            _ => {
                why.le(q, why.ub(q));
                why.ge(n, times(why.needed(d) - 1, why.ub(q) + 1));
            }
        }
    }
}
