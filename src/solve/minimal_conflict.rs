//! A minimal set of constraints that makes a model unsatisfiable.
//!
//! Junker, "QuickXplain: preferred explanations and relaxations for over-constrained problems",
//! AAAI 2004. Each test solves a part of the model afresh, so it works for every constraint, with
//! its own propagator and without reification.

use std::ops::Range;

use crate::base::limits::Limits;
use crate::constraints::Linear;
use crate::{Error, Model, Options, Status};

/// Groups of constraints that cannot all hold.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// In increasing order. Empty if the domains alone have no solution.
    pub groups: Vec<usize>,
    /// Whether each is known to be needed. Not so if a limit cut a test short.
    pub is_minimal: bool,
}

struct Shrinker<'a> {
    model: Model,
    groups: &'a [Vec<Range<usize>>],
    /// By constraint: whether it takes part in every test.
    background: Vec<bool>,
    options: Options,
    limits: Limits,
    is_minimal: bool,
}

/// `model` is unsatisfiable, and each of `groups` lists ranges of its constraints. Those in no
/// group always hold.
pub(crate) fn find(
    model: &Model,
    groups: &[Vec<Range<usize>>],
    options: &Options,
) -> Result<Conflict, Error> {
    let background = background(model, groups);
    let mut model = model.clone();
    model.objective = None;
    let limits = options.limits();
    let options = Options {
        all_solutions: false,
        solution_limit: None,
        free_search: true,
        ..options.clone()
    };
    let mut shrinker = Shrinker { model, groups, background, options, limits, is_minimal: true };
    let groups =
        shrinker.shrink(&mut Vec::new(), true, &(0..groups.len()).collect::<Vec<usize>>())?;
    Ok(Conflict { groups, is_minimal: shrinker.is_minimal })
}

/// By constraint: whether it holds whichever `groups` are left out.
pub(crate) fn background(model: &Model, groups: &[Vec<Range<usize>>]) -> Vec<bool> {
    let mut background = vec![true; model.constraints.len()];
    groups.iter().flatten().for_each(|range| background[range.clone()].fill(false));
    // What a set's cardinality means is no part of the constraint that first asked for it.
    let mut undefined: std::collections::HashSet<_> =
        model.sets.iter().filter_map(|set| set.cardinality).collect();
    for (index, constraint) in model.constraints.iter().enumerate() {
        if let Some(Linear { terms, .. }) = constraint.required() {
            background[index] |= terms.last().is_some_and(|term| undefined.remove(&term.1));
        }
    }
    background
}

impl Shrinker<'_> {
    /// The part of `candidates` that `kept` needs to be unsatisfiable. With all of them it is.
    fn shrink(
        &mut self,
        kept: &mut Vec<usize>,
        kept_grew: bool,
        candidates: &[usize],
    ) -> Result<Vec<usize>, Error> {
        if kept_grew && self.is_unsatisfiable(kept)? {
            return Ok(Vec::new());
        }
        if candidates.len() <= 1 {
            return Ok(candidates.to_vec());
        }
        let ((early, late), before) = (candidates.split_at(candidates.len() / 2), kept.len());
        kept.extend(early);
        let needed_late = self.shrink(kept, true, late)?;
        kept.truncate(before);
        kept.extend(&needed_late);
        let needed_early = self.shrink(kept, !needed_late.is_empty(), early)?;
        kept.truncate(before);
        Ok([needed_early, needed_late].concat())
    }

    fn is_unsatisfiable(&mut self, groups: &[usize]) -> Result<bool, Error> {
        if self.limits.reached() {
            self.is_minimal = false;
            return Ok(false);
        }
        let mut included = self.background.clone();
        groups
            .iter()
            .flat_map(|&group| &self.groups[group])
            .for_each(|range| included[range.clone()].fill(true));
        self.options.time_limit = self.limits.time_left();
        let status =
            self.model.with_constraints(|index| included[index]).solve(&self.options)?.status;
        self.is_minimal &= status != Status::Unknown;
        Ok(status == Status::Unsatisfiable)
    }
}
