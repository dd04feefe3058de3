//! ALL-DIFFERENT at value consistency: a fixed variable's value is taken from all the others.
//! It prunes as the clique of disequalities does, in linear space.

use hallroot_explain::{Because, Context, Domains, Lit, Propagation, View, Why};

use super::universe::{Run, Universe};
use crate::{Cost, Propagator, Setup};

/// The propagator.
#[derive(Debug)]
pub struct DistinctValues {
    xs: Vec<View>,
    /// Values that may repeat, as increasing runs.
    excepted: Vec<Run>,
    /// The values of the variables that have all their equality literals.
    universe: Universe,
    /// Those of value `v` are `holders[starts[v]..starts[v + 1]]`, each with its variable.
    starts: Vec<u32>,
    holders: Vec<(Lit, u32)>,
    /// The other variables.
    untabulated: Vec<u32>,
    newly_fixed: Vec<u32>,
}

impl DistinctValues {
    /// The values within the increasing runs `excepted` may repeat.
    pub fn new(xs: Vec<View>, excepted: Vec<(i64, i64)>, domains: &Domains) -> Self {
        let (mut held, mut untabulated) = (Vec::new(), Vec::new());
        for (at, &x) in (0..).zip(&xs) {
            if let Some(value) = domains.fixed(x) {
                held.push((value, (Lit::TRUE, at)));
            } else if domains.is_tabulated(x) {
                let holder = |value| Some((value, (domains.existing_eq_lit(x, value)?, at)));
                held.extend(domains.values(x).filter_map(holder));
            } else {
                untabulated.push(at);
            }
        }
        held.sort_by_key(|entry| entry.0);
        let (mut values, mut starts) = (Vec::new(), vec![0]);
        for column in held.chunk_by(|a, b| a.0 == b.0) {
            values.push(column[0].0);
            starts.push(starts[starts.len() - 1] + column.len() as u32);
        }
        Self {
            xs,
            excepted,
            universe: Universe::new(values, false),
            starts,
            holders: held.into_iter().map(|entry| entry.1).collect(),
            untabulated,
            newly_fixed: Vec::new(),
        }
    }

    #[inline]
    fn take_from_others(
        &self,
        context: &mut Context<'_>,
        owner: u32,
        value: i64,
        because: impl Because + Copy,
    ) -> Propagation {
        if let Some(at) = self.universe.index(value) {
            for &(lit, x) in &self.holders[self.starts[at] as usize..self.starts[at + 1] as usize] {
                if x != owner {
                    context.set(!lit, because)?;
                }
            }
        }
        let mut others = self.untabulated.iter().filter(|&&x| x != owner);
        others.try_for_each(|&x| context.remove(self.xs[x as usize], value, because))
    }
}

impl Propagator for DistinctValues {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (tag, &x) in (0..).zip(&self.xs) {
            setup.on_fixed(x, tag);
            self.newly_fixed.extend(setup.domains.is_fixed(x).then_some(tag));
        }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, tag: u32, _: i64, _: &mut Domains) -> bool {
        self.newly_fixed.push(tag);
        true
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        for &owner in &self.newly_fixed {
            let x = self.xs[owner as usize];
            let value = context.lb(x);
            let next_run = self.excepted.partition_point(|run| run.1 < value);
            if self.excepted.get(next_run).is_some_and(|run| run.0 <= value) {
                continue;
            }
            if let Some(lit) = context.existing_eq_lit(x, value) {
                self.take_from_others(context, owner, value, lit)?;
            } else {
                let reason = context.store(|why: &mut Why<'_>| why.eq(x, value));
                self.take_from_others(context, owner, value, reason)?;
            }
        }
        self.newly_fixed.clear();
        Ok(())
    }

    fn cancel(&mut self) {
        self.newly_fixed.clear();
    }
}
