//! `result = |x|`, at bounds consistency.

use hallroot_explain::{Context, Lazy, Propagation, View, Why};

use crate::{Cost, Propagator, Setup, UNTAGGED};

// A token is one of these rules, plus 1 where it is applied to `-x`.
/// `result ≥ x`.
const RESULT_LB: u32 = 0;
/// `x ≤ result`.
const X_UB: u32 = 2;
/// `x ≥ result`, once `x` is too great to be `-result`.
const X_LB: u32 = 4;
/// `result ≤ max(x, -x)`.
const RESULT_UB: u32 = 6;

/// The propagator. `result` is not negative at the root.
#[derive(Debug)]
pub struct Abs {
    /// The argument.
    pub x: View,
    /// Its magnitude.
    pub result: View,
}

impl Propagator for Abs {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.on_bounds(self.x, UNTAGGED);
        setup.on_bounds(self.result, UNTAGGED);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        for (sign, x) in [(0, self.x), (1, -self.x)] {
            context.set_lb(self.result, context.lb(x), Lazy(RESULT_LB + sign))?;
            context.set_ub(x, context.ub(self.result), Lazy(X_UB + sign))?;
            if context.lb(x) > -context.lb(self.result) {
                context.set_lb(x, context.lb(self.result), Lazy(X_LB + sign))?;
            }
        }
        context.set_ub(self.result, context.ub(self.x).max(context.ub(-self.x)), Lazy(RESULT_UB))
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let x = if token & 1 == 0 { self.x } else { -self.x };
        match token & !1 {
            RESULT_LB => why.ge(x, why.needed(self.result)),
            X_UB => why.le(self.result, -why.needed(-x)),
            X_LB => {
                let magnitude = why.needed(x).max(1 - why.lb(x));
                why.ge(self.result, magnitude);
                why.ge(x, 1 - magnitude);
            }
            _ => {
                let magnitude = -why.needed(-self.result);
                why.le(x, magnitude);
                why.ge(x, -magnitude);
            }
        }
    }
}
