//! `x = y` and `x ≠ y`, each under a condition.

use hallroot_explain::{Context, Lazy, Lit, Propagation, View, Why};

use crate::{Cost, Propagator, Setup, UNTAGGED};

/// `equal_if → x = y` and `differ_if → x ≠ y`. Either may be [`Lit::FALSE`].
#[derive(Debug)]
pub struct Equality {
    /// `x` and `y`, which are different variables.
    pub pair: [View; 2],
    /// When they are equal.
    pub equal_if: Lit,
    /// When they differ.
    pub differ_if: Lit,
}

impl Equality {
    /// The pair as seen by a bound's token: either way round, and negated for upper bounds.
    fn oriented(&self, token: u32) -> (View, View) {
        let (from, to) = (self.pair[token as usize & 1], self.pair[!token as usize & 1]);
        if token & 2 == 0 { (from, to) } else { (-from, -to) }
    }

    fn make_equal(&self, context: &mut Context<'_>) -> Propagation {
        let condition = self.equal_if;
        for token in 0..2 {
            let (from, to) = self.oriented(token);
            if let Some(value) = context.fixed(from)
                && context.is_tabulated(to)
            {
                return context.fix(to, value, |why: &mut Why<'_>| {
                    why.lit(condition);
                    why.eq(from, value);
                });
            }
        }
        for token in 0..4 {
            let (from, to) = self.oriented(token);
            context.set_lb(to, context.lb(from), Lazy(token))?;
        }
        if context.is_tabulated(self.pair[0]) && context.is_tabulated(self.pair[1]) {
            for token in 0..2 {
                let (from, to) = self.oriented(token);
                copy_holes(context, from, to, condition)?;
            }
        }
        Ok(())
    }

    fn check_can_be_equal(&self, context: &mut Context<'_>) -> Propagation {
        for token in 0..2 {
            let (x, y) = self.oriented(token);
            if let Some(value) = context.fixed(x)
                && context.existing_eq_lit(y, value).is_some_and(|lit| context.is_false(lit))
            {
                return context.set(!self.equal_if, |why: &mut Why<'_>| {
                    why.eq(x, value);
                    why.ne(y, value);
                });
            }
        }
        for token in 0..2 {
            let (x, y) = self.oriented(token);
            if context.lb(x) > context.ub(y) {
                return context.set(!self.equal_if, |why: &mut Why<'_>| {
                    let threshold = (why.ub(y) + 1).max(why.now().root_lb(x));
                    why.ge(x, threshold);
                    why.le(y, threshold - 1);
                });
            }
        }
        Ok(())
    }

    fn keep_apart(&self, context: &mut Context<'_>) -> Propagation {
        for token in 0..2 {
            let (x, y) = self.oriented(token);
            let Some(value) = context.fixed(x) else { continue };
            if context.is_true(self.differ_if) {
                return context.remove(y, value, |why: &mut Why<'_>| {
                    why.lit(self.differ_if);
                    why.eq(x, value);
                });
            }
            if context.fixed(y) == Some(value) {
                return context.set(!self.differ_if, |why: &mut Why<'_>| {
                    why.eq(x, value);
                    why.eq(y, value);
                });
            }
        }
        Ok(())
    }
}

/// Removes from `to` the values that `from` lacks, since `condition` makes them equal.
pub(crate) fn copy_holes(
    context: &mut Context<'_>,
    from: View,
    to: View,
    condition: Lit,
) -> Propagation {
    for_each_extra_value(context, from, to, |context, value| {
        context.remove(to, value, |why: &mut Why<'_>| {
            why.lit(condition);
            why.ne(from, value);
        })
    })
}

/// Calls `act` on each value that `to` has and `from` lacks. `to` is tabulated.
#[inline]
pub(super) fn for_each_extra_value(
    context: &mut Context<'_>,
    from: View,
    to: View,
    mut act: impl FnMut(&mut Context<'_>, i64) -> Propagation,
) -> Propagation {
    let mut start = context.lb(to);
    while start <= context.ub(to) {
        let mut extra = context.window(to, start) & !context.window(from, start);
        while extra != 0 {
            act(context, start + i64::from(extra.trailing_zeros()))?;
            extra &= extra - 1;
        }
        start += 64;
    }
    Ok(())
}

impl Propagator for Equality {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for x in self.pair {
            if setup.domains.is_false(self.equal_if) {
                setup.on_fixed(x, UNTAGGED);
            } else {
                setup.on_domain(x, 0);
            }
        }
        setup.on_true(self.equal_if, UNTAGGED);
        setup.on_true(self.differ_if, 0);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, _: u32, _: i64, domains: &mut hallroot_explain::Domains) -> bool {
        let [x, y] = self.pair;
        let apart = domains.lb(x) > domains.ub(y) || domains.lb(y) > domains.ub(x);
        if domains.is_false(self.equal_if) {
            !apart
                && (domains.is_fixed(x) || domains.is_fixed(y))
                && !domains.is_false(self.differ_if)
        } else {
            apart || domains.is_fixed(x) || domains.is_fixed(y) || domains.is_true(self.equal_if)
        }
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        if context.is_true(self.equal_if) {
            self.make_equal(context)?;
        } else if !context.is_false(self.equal_if) {
            self.check_can_be_equal(context)?;
        }
        if context.is_false(self.differ_if) { Ok(()) } else { self.keep_apart(context) }
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let (from, to) = self.oriented(token);
        why.lit(self.equal_if);
        why.ge(from, why.needed(to));
    }
}
