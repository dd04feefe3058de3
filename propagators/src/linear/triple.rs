//! `x + y + z = 0`, the commonest equation, in one propagator that keeps no state.
//!
//! It is bounds consistent. Where all three are tabulated, it also makes two of them mirror each
//! other's holes once the third is fixed. That is what the direct encoding of the equation would
//! give, for a few word operations, and it matters where the variables are also all different.

use hallroot_explain::{Context, Domains, Lazy, Propagation, View, Why};

use super::equality::for_each_extra_value;
use crate::{Cost, Propagator, Setup, UNTAGGED};

/// The propagator.
#[derive(Debug)]
pub struct Triple {
    terms: [View; 3],
    mirrors_holes: bool,
}

impl Triple {
    /// The three are different variables, whose magnitudes add up to at most 2^61.
    pub fn new(terms: [View; 3], bounds_only: bool, domains: &Domains) -> Self {
        Self {
            terms,
            mirrors_holes: !bounds_only && terms.iter().all(|&x| domains.is_tabulated(x)),
        }
    }

    /// The terms, starting at the one that `token` bounds, and negated if from below.
    #[inline]
    fn oriented(&self, token: u32) -> [View; 3] {
        let [x, y, z] = self.terms;
        let rotated = [[x, y, z], [y, z, x], [z, x, y]][token as usize / 2];
        if token & 1 == 0 { rotated } else { rotated.map(|x| -x) }
    }

    fn mirror_holes(&self, at: u32, context: &mut Context<'_>) -> Propagation {
        let [fixed, a, b] = self.oriented(2 * at);
        let value = context.lb(fixed);
        let b = (-b).plus(-value);
        for (from, to) in [(a, b), (b, a)] {
            if let Some(image) = context.fixed(from) {
                return context.fix(to, image, |why: &mut Why<'_>| {
                    why.eq(fixed, value);
                    why.eq(from, image);
                });
            }
        }
        [(a, b), (b, a)].into_iter().try_for_each(|(from, to)| {
            for_each_extra_value(context, from, to, |context, extra| {
                context.remove(to, extra, |why: &mut Why<'_>| {
                    why.eq(fixed, value);
                    why.ne(from, extra);
                })
            })
        })
    }
}

impl Propagator for Triple {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for x in self.terms {
            setup.on_bounds(x, UNTAGGED);
            if self.mirrors_holes {
                setup.on_hole(x, 0);
            }
        }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, _: u32, _: i64, domains: &mut Domains) -> bool {
        self.terms.iter().any(|&x| domains.is_fixed(x))
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let mut slack = -self.terms.iter().map(|&x| context.lb(x)).sum::<i64>();
        let mut room = self.terms.iter().map(|&x| context.ub(x)).sum::<i64>();
        let mut skipped_holes = false;
        for (token, &x) in (0..).step_by(2).zip(&self.terms) {
            let (lb, ub) = (context.lb(x), context.ub(x));
            if ub - lb > slack.min(room) {
                context.set_ub(x, lb + slack, Lazy(token))?;
                context.set_lb(x, ub - room, Lazy(token + 1))?;
                skipped_holes |=
                    context.lb(x) > lb.max(ub - room) || context.ub(x) < ub.min(lb + slack);
                slack -= context.lb(x) - lb;
                room -= ub - context.ub(x);
            }
        }
        if self.mirrors_holes
            && let Some(at) = (0..3).find(|&at| context.is_fixed(self.terms[at as usize]))
        {
            self.mirror_holes(at, context)?;
        } else if skipped_holes {
            return Ok(());
        }
        context.settle();
        Ok(())
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let [x, y, z] = self.oriented(token);
        let needed = why.needed(-x);
        // What is to spare goes to the premise that it comes nearer to making a root fact.
        let gain = |x: View| why.lb(x) - why.now().root_lb(x);
        let (weakened, other) = if gain(y) <= gain(z) { (y, z) } else { (z, y) };
        let from_weakened = (needed - why.lb(other)).max(why.now().root_lb(weakened));
        why.ge(weakened, from_weakened);
        why.ge(other, needed - from_weakened);
    }
}
