//! `condition → Σ terms ≤ limit` in 128 bits, for the rare sums that do not fit in 64.

use hallroot_explain::{Context, Lazy, Lit, Propagation, Why};

use super::Sum;
use crate::{Cost, Propagator, Setup, UNTAGGED};

const CONDITION: u32 = u32::MAX;

/// The propagator for sums beyond [`AtMost::MAX_REACH`](super::AtMost::MAX_REACH).
#[derive(Debug)]
pub struct WideAtMost {
    /// The terms.
    pub sum: Sum,
    /// What they may add up to.
    pub limit: i128,
    /// When they have to.
    pub condition: Lit,
}

impl Propagator for WideAtMost {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.sum.ints.iter().for_each(|term| setup.on_lb(term.1, UNTAGGED));
        self.sum.bools.iter().for_each(|term| setup.on_true(term.1, UNTAGGED));
        setup.on_true(self.condition, UNTAGGED);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let slack = self.limit - self.sum.min(context);
        if slack < 0 {
            return context.set(!self.condition, Lazy(CONDITION));
        }
        if !context.is_true(self.condition) {
            return Ok(());
        }
        for (token, &(coefficient, x)) in (0..).zip(&self.sum.ints) {
            if let Ok(ub) = i64::try_from(i128::from(context.lb(x)) + slack / coefficient) {
                context.set_ub(x, ub, Lazy(token))?;
            }
        }
        for (token, &(coefficient, lit)) in (self.sum.ints.len() as u32..).zip(&self.sum.bools) {
            if coefficient > slack && !context.is_assigned(lit) {
                context.set(!lit, Lazy(token))?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        if token != CONDITION {
            why.lit(self.condition);
        }
        for (at, &(_, x)) in (0..).zip(&self.sum.ints) {
            if at != token {
                why.ge(x, why.lb(x));
            }
        }
        for &(_, lit) in &self.sum.bools {
            if why.was_true(lit) {
                why.lit(lit);
            }
        }
    }
}
