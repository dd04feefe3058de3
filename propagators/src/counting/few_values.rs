//! NVALUE on bounds: variables whose intervals are apart all take different values.
//!
//! Beldiceanu, "Pruning for the minimum constraint family and for the number of distinct values
//! constraint family", CP 2001.
//!
//! A greedy chain of such variables from below, and another from above, are both as long as any.
//! If the count may be no larger, a value between the first j of one chain and the last k − j of
//! the other would be one too many.

use hallroot_explain::{Context, Propagation, View, Why};

use crate::{Cost, Propagator, Setup, UNTAGGED};

/// A variable of a chain, and its upper bound.
type Link = (View, i64);

/// The propagator for: `xs` take at most `count` different values.
#[derive(Debug)]
pub struct FewValues {
    /// The variables and their negations, each in the order of their latest upper bounds.
    sides: [Vec<View>; 2],
    chains: [Vec<Link>; 2],
    count: View,
}

impl FewValues {
    /// `xs` take at most `count` different values.
    pub fn new(xs: Vec<View>, count: View) -> Self {
        let negated = xs.iter().map(|&x| -x).collect();
        Self { sides: [xs, negated], chains: Default::default(), count }
    }

    fn build_chain(&mut self, context: &Context<'_>, side: usize) {
        self.sides[side].sort_unstable_by_key(|&x| context.ub(x));
        let chain = &mut self.chains[side];
        chain.clear();
        for &x in &self.sides[side] {
            if chain.last().is_none_or(|link| link.1 < context.lb(x)) {
                chain.push((x, context.ub(x)));
            }
        }
    }
}

/// Each variable is above the one before. With `capped`, the last has its upper bound stated too.
fn explain_chain(why: &mut Why<'_>, chain: &[Link], capped: bool) {
    for &[(lower, threshold), (upper, _)] in chain.array_windows() {
        why.le(lower, threshold);
        why.ge(upper, threshold + 1);
    }
    if let Some(&(x, ub)) = chain.last().filter(|_| capped) {
        why.le(x, ub);
    }
}

impl Propagator for FewValues {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.sides[0].iter().for_each(|&x| setup.on_bounds(x, UNTAGGED));
        setup.on_ub(self.count, UNTAGGED);
    }

    fn cost(&self) -> Cost {
        Cost::Sorting
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        self.build_chain(context, 0);
        let (count, length) = (self.count, self.chains[0].len());
        if context.ub(count) != length as i64 {
            let enough = length.min(context.ub(count).max(-1).saturating_add(1) as usize);
            let chain = &self.chains[0][..enough];
            return context.set_lb(count, enough as i64, |why: &mut Why<'_>| {
                explain_chain(why, chain, false)
            });
        }
        self.build_chain(context, 1);
        let chain = &self.chains[0];
        context
            .set_lb(count, length as i64, |why: &mut Why<'_>| explain_chain(why, chain, false))?;
        for side in 0..2 {
            let (near, far) = (&self.chains[side], &self.chains[1 - side]);
            for &x in &self.sides[side] {
                let passed = near.partition_point(|link| link.1 < context.lb(x));
                let (behind, ahead) = (&near[..passed], &far[..length - passed]);
                let next = ahead.last().map_or(context.ub(x) + 1, |link| -link.1);
                context.set_lb(x, next, |why: &mut Why<'_>| {
                    why.le(count, length as i64);
                    explain_chain(why, behind, true);
                    explain_chain(why, ahead, true);
                    behind.last().into_iter().for_each(|link| why.ge(x, link.1 + 1));
                })?;
            }
        }
        Ok(())
    }
}
