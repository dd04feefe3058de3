//! `result = max(xs)`, at bounds consistency. A minimum is the maximum of the negations.

use hallroot_explain::{Context, Domains, Lazy, Propagation, View, Why};

use crate::{Cost, Propagator, Setup, UNTAGGED};

// A token is one of these rules, plus four times the index of the entry that it concerns.
/// `result ≥ x`.
const RESULT_LB: u32 = 0;
/// `x ≤ result`.
const ENTRY_UB: u32 = 1;
/// `x ≥ result`, since no other entry can be.
const ENTRY_LB: u32 = 2;
/// `result ≤` the greatest upper bound.
const RESULT_UB: u32 = 3;

/// The tag of the result's lower bound. An entry's is twice its index, plus 1 for its upper bound.
const RESULT_ROSE: u32 = u32::MAX - 2;

/// The propagator.
#[derive(Debug)]
pub struct Maximum {
    xs: Vec<View>,
    result: View,
    /// The entries that had the two greatest upper bounds at the last run, on whatever branch.
    tallest: [u32; 2],
}

impl Maximum {
    /// `xs` is not empty.
    pub fn new(xs: Vec<View>, result: View) -> Self {
        Self { xs, result, tallest: [0; 2] }
    }
}

impl Propagator for Maximum {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (index, &x) in (0..).zip(&self.xs) {
            setup.on_lb(x, 2 * index);
            setup.on_ub(x, 2 * index + 1);
        }
        setup.on_lb(self.result, RESULT_ROSE);
        setup.on_ub(self.result, UNTAGGED);
    }

    fn cost(&self) -> Cost {
        if self.xs.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    fn notify(&mut self, tag: u32, _: i64, domains: &mut Domains) -> bool {
        let least = domains.lb(self.result);
        if tag.is_multiple_of(2) {
            return domains.lb(self.xs[tag as usize / 2]) > least;
        }
        let [first, second] = self.tallest.map(|index| self.xs[index as usize]);
        let has_rival = self.tallest[0] != self.tallest[1] && domains.ub(second) >= least;
        domains.ub(first) < domains.ub(self.result) || !has_rival && domains.lb(first) < least
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let (mut greatest_lb, mut leader) = (i64::MIN, 0);
        let (mut greatest_ub, mut second_ub) = (i64::MIN, i64::MIN);
        for (index, &x) in (0..).zip(&self.xs) {
            context.set_ub(x, context.ub(self.result), Lazy(4 * index + ENTRY_UB))?;
            if context.lb(x) > greatest_lb {
                (greatest_lb, leader) = (context.lb(x), index);
            }
            let ub = context.ub(x);
            if ub > greatest_ub {
                (second_ub, greatest_ub, self.tallest) =
                    (greatest_ub, ub, [index, self.tallest[0]]);
            } else if ub > second_ub {
                (second_ub, self.tallest[1]) = (ub, index);
            }
        }
        let tallest = self.tallest[0];
        context.set_lb(self.result, greatest_lb, Lazy(4 * leader + RESULT_LB))?;
        context.set_ub(self.result, greatest_ub, Lazy(RESULT_UB))?;
        let least = context.lb(self.result);
        if second_ub < least {
            context.set_lb(self.xs[tallest as usize], least, Lazy(4 * tallest + ENTRY_LB))?;
        }
        Ok(())
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let index = token as usize / 4;
        let x = self.xs[index];
        match token % 4 {
            RESULT_LB => why.ge(x, why.needed(self.result)),
            ENTRY_UB => why.le(self.result, -why.needed(-x)),
            ENTRY_LB => {
                let others = || self.xs[..index].iter().chain(&self.xs[index + 1..]);
                let threshold =
                    others().map(|&other| why.ub(other) + 1).fold(why.needed(x), i64::max);
                why.ge(self.result, threshold);
                others().for_each(|&other| why.le(other, threshold - 1));
            }
            _ => {
                let bound = -why.needed(-self.result);
                self.xs.iter().for_each(|&x| why.le(x, bound));
            }
        }
    }
}
