//! `condition → Σ terms ≠ value`, which acts once at most one term is open.

use hallroot_explain::{Cell, Context, Domains, Lazy, Lit, Propagation, Why};

use super::Sum;
use crate::{Cost, Propagator, Setup};

/// The tag and token of the condition. Terms are numbered from 0, integers first.
const CONDITION: u32 = u32::MAX - 1;

/// The propagator.
#[derive(Debug)]
pub struct NotEqual {
    sum: Sum,
    value: i128,
    condition: Lit,
    open_terms: Cell,
}

impl NotEqual {
    /// `condition → sum ≠ value`.
    pub fn new(sum: Sum, value: i128, condition: Lit) -> Self {
        Self { sum, value, condition, open_terms: Cell::default() }
    }
}

impl Propagator for NotEqual {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let mut open = 0;
        for &(_, x) in &self.sum.ints {
            setup.on_fixed(x.into(), 0);
            open += i64::from(!setup.domains.is_fixed(x));
        }
        for &(_, lit) in &self.sum.bools {
            setup.on_assigned(lit, 0);
            open += i64::from(!setup.domains.is_assigned(lit));
        }
        setup.on_true(self.condition, CONDITION);
        self.open_terms = setup.domains.new_cell(open);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn notify(&mut self, tag: u32, _: i64, domains: &mut Domains) -> bool {
        let open = domains.cell(self.open_terms) - i64::from(tag != CONDITION);
        domains.set_cell(self.open_terms, open);
        open <= i64::from(domains.is_true(self.condition))
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        if context.cell(self.open_terms) > i64::from(context.is_true(self.condition)) {
            return Ok(());
        }
        let missing = self.value - self.sum.min(context);
        if let Some((token, &(coefficient, x))) =
            (0..).zip(&self.sum.ints).find(|(_, term)| !context.is_fixed(term.1))
        {
            return match i64::try_from(i128::from(context.lb(x)) + missing / coefficient) {
                Ok(value) if missing % coefficient == 0 => {
                    context.remove(x.into(), value, Lazy(token))
                }
                _ => Ok(()),
            };
        }
        let mut bools = (self.sum.ints.len() as u32..).zip(&self.sum.bools);
        match bools.find(|(_, term)| !context.is_assigned(term.1)) {
            Some((token, &(_, lit))) if missing == 0 => context.set(lit, Lazy(token)),
            Some((token, &(coefficient, lit))) if missing == coefficient => {
                context.set(!lit, Lazy(token))
            }
            None if missing == 0 => context.set(!self.condition, Lazy(CONDITION)),
            _ => Ok(()),
        }
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        if token != CONDITION {
            why.lit(self.condition);
        }
        for (_, &(_, x)) in (0..).zip(&self.sum.ints).filter(|term| term.0 != token) {
            why.eq(x.into(), why.lb(x));
        }
        for (_, &(_, lit)) in
            (self.sum.ints.len() as u32..).zip(&self.sum.bools).filter(|term| term.0 != token)
        {
            why.lit(lit.signed(why.was_true(lit)));
        }
    }
}
