//! The last step before the engine is built, which a proof can follow too.
//!
//! It does not change the model. It says which variables are views of others, what values the rest
//! can take, and which constraints are thereby fully accounted for.

mod aliases;
mod duplicates;
mod switches;

use std::ops::RangeInclusive;

use aliases::Aliases;

use crate::base::limits::{Halt, Limits};
use crate::base::math::{ceil_div, clamp, floor_div};
use crate::base::relation::{Control, open_terms, solutions_of};
use crate::base::variables::{Alias, Role};
use crate::constraints::{Element, InDomain, Linear, Lookup};
use crate::model::{Controlled, IntSet, IntVar, Model};

pub(crate) struct Views {
    /// By variable. A root is its own alias.
    pub aliases: Vec<Alias>,
    /// By root: its values. Never empty.
    pub domains: Vec<IntSet>,
    /// By root: the most that any constraint asks of it or its views.
    pub roles: Vec<Role>,
    /// By constraint: whether the aliases and domains already enforce it.
    pub absorbed: Vec<bool>,
    /// The half-reified conditions, in increasing order, that are to be reified in full.
    pub reified: Vec<usize>,
}

impl Views {
    /// The control to use for the condition at `index`, which the model gives `control`.
    pub fn control(&self, index: usize, control: Control) -> Control {
        match control {
            Control::When(switch) if self.reified.binary_search(&index).is_ok() => {
                Control::Iff(switch)
            }
            _ => control,
        }
    }
}

/// The views of `model`, whose variables have the finite `domains`.
pub(crate) fn settle(model: &Model, domains: Vec<IntSet>, limits: &Limits) -> Result<Views, Halt> {
    if domains.iter().any(IntSet::is_empty) {
        return Err(Halt::Infeasible);
    }
    let Views { aliases, domains, roles, mut absorbed, reified } =
        find_views(model, domains, limits)?;
    let mut gaps = Gaps { aliases: &aliases, domains, gaps: Vec::new() };
    for var in (0..aliases.len()).filter(|&var| aliases[var].root != var) {
        let declared = std::mem::take(&mut gaps.domains[var]);
        gaps.confine(model.var(var), &declared);
    }
    for (index, constraint) in model.constraints.iter().enumerate() {
        limits.poll(index)?;
        absorbed[index] = absorbed[index] || gaps.absorb(model, constraint);
    }
    let domains = gaps.finish()?;
    duplicates::drop_duplicates(model, &aliases, &mut absorbed, limits)?;
    Ok(Views { aliases, domains, roles, absorbed, reified })
}

/// The hidden Booleans of which the views keep only some solutions, by tying them down.
pub(crate) fn tied_switches(model: &Model) -> impl Iterator<Item = IntVar> {
    let switches::Definitions { reified, exclusive } = switches::define(model);
    let reified = reified.into_iter().filter_map(|index| model.constraints[index].control.switch());
    reified.chain(exclusive.into_iter().flatten()).map(|switch| switch.var)
}

/// The first half of [`settle`], which leaves the domains as they are and finds no contradiction.
pub(crate) fn find_views(
    model: &Model,
    domains: Vec<IntSet>,
    limits: &Limits,
) -> Result<Views, Halt> {
    let mut roles = vec![Role::Term; domains.len()];
    for (index, constraint) in model.constraints.iter().enumerate() {
        limits.poll(index)?;
        constraint.for_each_var(model, |var, role| roles[var.at()] = roles[var.at()].max(role));
    }
    let mut absorbed = vec![false; model.constraints.len()];
    let switches::Definitions { reified, exclusive } = switches::define(model);
    let aliases = Aliases::find(model, &domains, &exclusive, &mut roles, &mut absorbed, limits)?;
    Ok(Views { aliases, domains, roles, absorbed, reified })
}

/// Collects the values that roots cannot take. They are removed together at the end, since one
/// at a time would be quadratic.
struct Gaps<'a> {
    aliases: &'a [Alias],
    domains: Vec<IntSet>,
    gaps: Vec<(usize, RangeInclusive<i64>)>,
}

impl Gaps<'_> {
    /// Takes what `constraint` says about single variables, and returns whether that is all.
    fn absorb(&mut self, model: &Model, constraint: &Controlled) -> bool {
        if let Some(InDomain { x, values }) = constraint.required() {
            self.confine(*x, values);
            return true;
        } else if let Some(Linear { terms, relation, rhs }) = constraint.required() {
            if let Some(([(coefficient, x)], rhs)) = open_terms(terms, *rhs, &model.domains) {
                self.confine(x, &solutions_of(coefficient, *relation, rhs));
                return true;
            }
        } else if let Some(lookup @ Lookup { index, first, table, result }) = constraint.required()
        {
            let indices =
                model.domain(*index).intersection(&(*first..*first + table.len() as i64).into());
            self.confine(*index, &indices);
            self.confine(*result, &indices.iter().filter_map(|at| lookup.entry(at)).collect());
        } else if let Some(Element { index, first, array, .. }) = constraint.required() {
            self.confine(*index, &(*first..*first + array.len() as i64).into());
        }
        false
    }

    fn confine(&mut self, var: IntVar, allowed: &IntSet) {
        let Alias { root, scale, offset } = self.aliases[var.at()];
        for &(low, high) in allowed.complement().runs() {
            // A gap that runs to an end of i64 has no end, since scaled values go further.
            let shift = |end: i64| match end {
                i64::MIN | i64::MAX => i128::from(end) << 40,
                _ => i128::from(end) - i128::from(offset),
            };
            let (low, high) =
                if scale > 0 { (shift(low), shift(high)) } else { (-shift(high), -shift(low)) };
            let (low, high) =
                (ceil_div(low, scale.abs().into()), floor_div(high, scale.abs().into()));
            self.gaps.push((root, clamp(low)..=clamp(high)));
        }
    }

    fn finish(mut self) -> Result<Vec<IntSet>, Halt> {
        self.gaps.sort_unstable_by_key(|gap| gap.0);
        for gaps in self.gaps.chunk_by(|a, b| a.0 == b.0) {
            let domain = &mut self.domains[gaps[0].0];
            *domain = domain.intersection(
                &IntSet::from_ranges(gaps.iter().map(|gap| gap.1.clone())).complement(),
            );
            if domain.is_empty() {
                return Err(Halt::Infeasible);
            }
        }
        Ok(self.domains)
    }
}
