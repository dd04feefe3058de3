//! Running constraints on the domains until none has more to say, or the work is used up.

use std::collections::VecDeque;

use crate::base::limits::{Halt, Limits};
use crate::base::lists::Lists;
use crate::base::relation::Control;
use crate::model::{Controlled, Narrowing, Simplified};
use crate::{IntSet, Model};

/// A variable that has changed this often is creeping, and wakes its constraints only for news.
const MAX_WAKE_UPS: u8 = 64;
/// Even a tiny model may have this much work.
const LEAST_WORK: u64 = 1 << 14;

pub(super) enum Inferred {
    Nothing,
    /// The domains now enforce the constraint.
    Redundant,
    /// Within the domains, it holds exactly when this simpler one does.
    Equivalent(Controlled),
}

/// Narrows the `known` domains by `constraint`, one of `model`, and says what is left of it.
pub(super) fn infer(constraint: &Controlled, model: &Model, known: &mut Narrowing) -> Inferred {
    let Controlled { body, control } = constraint;
    let unswitched = match (control, control.switch().and_then(|switch| known.truth(switch))) {
        (_, None) => None,
        (_, Some(true)) => Some(body.clone()),
        (Control::Iff(_), Some(false)) => body.negation(),
        (_, Some(false)) => return Inferred::Redundant,
    };
    if let Some(body) = unswitched {
        let required = Controlled { body, control: Control::Always };
        return match infer(&required, model, known) {
            Inferred::Nothing => Inferred::Equivalent(required),
            simpler => simpler,
        };
    }
    if *control == Control::Always {
        body.narrow(known);
    }
    let holds = match known
        .truth_if_fixed(&**body, model)
        .map_or_else(|| body.simplify(known), Simplified::Decided)
    {
        Simplified::Same => return Inferred::Nothing,
        Simplified::Equivalent(body) => {
            return Inferred::Equivalent(Controlled { body, control: *control });
        }
        Simplified::Decided(holds) => holds,
    };
    match (*control, holds) {
        (Control::Always | Control::When(_), true) => {}
        (Control::Always, false) => known.fail(),
        (Control::Iff(switch), true) => known.make_true(switch),
        (Control::When(switch) | Control::Iff(switch), false) => known.make_true(!switch),
    }
    Inferred::Redundant
}

/// The queue of constraints whose variables have changed.
pub(super) struct Fixpoint {
    /// By variable: its constraints.
    occurrences: Lists<u32>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    wake_ups: Vec<u8>,
    /// By constraint: whether it has had its first run, which sets the budget and is free.
    has_run: Vec<bool>,
    /// Whether the latest run was a first one.
    was_first: bool,
    effort: u64,
    budget: u64,
    steps: usize,
}

impl Fixpoint {
    /// For the `live` constraints of `model`. Their further runs may cost `effort` times their first.
    pub fn new(model: &Model, live: &[u32], variables: usize, effort: u64) -> Self {
        let mut pairs = Vec::new();
        for &index in live {
            model.constraints[index as usize]
                .for_each_var(model, |var, _| pairs.push((var.index, index)));
        }
        let count = model.constraints.len();
        Self {
            occurrences: Lists::new(variables, &pairs),
            queue: VecDeque::new(),
            is_queued: vec![false; count],
            wake_ups: vec![0; variables],
            has_run: vec![false; count],
            was_first: false,
            effort,
            budget: effort * LEAST_WORK,
            steps: 0,
        }
    }

    pub fn wake(&mut self, index: u32) {
        if !std::mem::replace(&mut self.is_queued[index as usize], true) {
            self.queue.push_back(index);
        }
    }

    /// Takes the changes out of `known`, and returns the next constraint to run.
    pub fn next(&mut self, known: &mut Narrowing, limits: &Limits) -> Result<Option<usize>, Halt> {
        let changes = std::mem::take(&mut known.changes);
        self.hear(&changes, known);
        known.changes = changes;
        known.changes.clear();
        self.pop(known, limits)
    }

    /// Wakes the constraints on the variables that have `changed` from those domains.
    pub fn hear(&mut self, changed: &[(crate::IntVar, IntSet)], known: &Narrowing) {
        let open_sides = |values: &IntSet| [i64::MIN, i64::MAX].map(|end| values.contains(end));
        for (var, before) in changed {
            let wake_ups = &mut self.wake_ups[var.at()];
            *wake_ups = wake_ups.saturating_add(1);
            if *wake_ups <= MAX_WAKE_UPS
                || known.value(*var).is_some()
                || open_sides(before) != open_sides(known.domain(*var))
            {
                for &index in &self.occurrences[var.at()] {
                    if !std::mem::replace(&mut self.is_queued[index as usize], true) {
                        self.queue.push_back(index);
                    }
                }
            }
        }
    }

    /// The next constraint to run. Once the budget is spent, only first runs are left.
    pub fn pop(&mut self, known: &Narrowing, limits: &Limits) -> Result<Option<usize>, Halt> {
        let spent = known.work.take();
        self.budget = if self.was_first {
            self.budget + self.effort * spent
        } else {
            self.budget.saturating_sub(spent)
        };
        self.steps += 1;
        limits.poll(if spent > LEAST_WORK { 0 } else { self.steps })?;
        self.was_first = false;
        while let Some(index) = self.queue.pop_front() {
            self.is_queued[index as usize] = false;
            self.was_first = !std::mem::replace(&mut self.has_run[index as usize], true);
            if self.was_first || self.budget > 0 {
                return Ok(Some(index as usize));
            }
        }
        Ok(None)
    }

    /// Forgets the constraints that are waiting.
    pub fn clear(&mut self) {
        self.queue.drain(..).for_each(|index| self.is_queued[index as usize] = false);
    }
}
