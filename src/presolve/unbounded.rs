//! Inferring bounds for variables that were declared without any.
//!
//! What is inferred here holds over all the integers. The constraints narrow the domains to a
//! fixpoint. Then each choice that could matter is probed, and what follows from all its branches
//! is kept: Savelsbergh, "Preprocessing and probing techniques for mixed integer programming
//! problems", ORSA Journal on Computing 1994.

use super::fixpoint::{Fixpoint, infer};
use crate::base::limits::{Halt, Limits};
use crate::constraints::Clause;
use crate::model::Narrowing;
use crate::{BoolVar, HashMap, IntSet, IntVar, Model};

/// Further runs of the constraints may cost this many times their first. Bounds are worth more
/// than presolve's other gains.
const EFFORT: u64 = 64;

/// Whether `domain` lacks a bound.
pub(crate) fn is_open(domain: &IntSet) -> bool {
    domain.contains(i64::MIN) || domain.contains(i64::MAX)
}

/// Narrows the `known` domains by the constraints of `model`. It goes on after a contradiction,
/// since a proof still needs the bounds.
pub(crate) fn infer_bounds(
    model: &Model,
    known: &mut Narrowing,
    limits: &Limits,
) -> Result<(), Halt> {
    let all: Vec<u32> = (0..model.constraints.len() as u32).collect();
    let mut inference = Inference {
        fixpoint: Fixpoint::new(model, &all, known.domains.len(), EFFORT),
        model,
        known,
        limits,
    };
    all.into_iter().for_each(|index| inference.fixpoint.wake(index));
    inference.settle()?;
    let count_open = |known: &Narrowing| {
        known
            .domains
            .iter()
            .flat_map(|domain| [i64::MIN, i64::MAX].map(|end| domain.contains(end)))
            .filter(|&open| open)
            .count()
    };
    let mut before = usize::MAX;
    while !inference.known.has_failed && (1..before).contains(&count_open(inference.known)) {
        before = count_open(inference.known);
        for ways in inference.choices() {
            inference.probe(&ways)?;
        }
    }
    Ok(())
}

struct Inference<'a> {
    model: &'a Model,
    known: &'a mut Narrowing,
    fixpoint: Fixpoint,
    limits: &'a Limits,
}

impl Inference<'_> {
    fn settle(&mut self) -> Result<(), Halt> {
        while let Some(index) = self.fixpoint.next(self.known, self.limits)? {
            infer(&self.model.constraints[index], self.model, self.known);
        }
        Ok(())
    }

    /// Lists of Booleans of which one is true, and some switch a constraint on an open variable.
    fn choices(&self) -> Vec<Vec<BoolVar>> {
        let mut matters = vec![false; self.known.domains.len()];
        let mut choices = Vec::new();
        for constraint in &self.model.constraints {
            let Some(switch) = constraint.control.switch() else { continue };
            let mut is_on_open = false;
            constraint
                .for_each_var(self.model, |var, _| is_on_open |= is_open(self.known.domain(var)));
            if is_on_open && !std::mem::replace(&mut matters[switch.var.at()], true) {
                choices.push(vec![switch, !switch]);
            }
        }
        // The switches may hang on a condition, as those of if-then-else do.
        let clauses = self
            .model
            .constraints
            .iter()
            .filter(|constraint| constraint.control.is_always(&self.known.domains));
        for Clause { bools } in clauses.filter_map(|constraint| constraint.get()) {
            if bools.iter().any(|b| matters[b.var.at()]) {
                choices.push(bools.to_vec());
                choices.extend(bools.iter().filter(|b| !matters[b.var.at()]).map(|&b| vec![b, !b]));
            }
        }
        choices
    }

    /// Keeps only the values that some of the `ways` leaves.
    fn probe(&mut self, ways: &[BoolVar]) -> Result<(), Halt> {
        if self.known.has_failed || ways.iter().any(|&way| self.known.truth(way) == Some(true)) {
            return Ok(());
        }
        let mut common: Option<HashMap<IntVar, IntSet>> = None;
        for &way in ways {
            let Some(mut narrowed) = self.suppose(way)? else { continue };
            if let Some(earlier) = common {
                narrowed.retain(|var, values| {
                    earlier.get(var).map(|others| *values = values.union(others)).is_some()
                });
            }
            common = Some(narrowed);
        }
        let Some(common) = common else {
            self.known.fail();
            return Ok(());
        };
        let mut common = Vec::from_iter(common);
        common.sort_unstable_by_key(|entry| entry.0);
        common.iter().for_each(|(var, values)| self.known.confine(*var, values));
        self.settle()
    }

    /// The domains that change if `way` is true, unless it cannot be. They are put back.
    fn suppose(&mut self, way: BoolVar) -> Result<Option<HashMap<IntVar, IntSet>>, Halt> {
        self.known.make_true(way);
        let mut heard = 0;
        while !self.known.has_failed {
            self.fixpoint.hear(&self.known.changes[heard..], self.known);
            heard = self.known.changes.len();
            let Some(index) = self.fixpoint.pop(self.known, self.limits)? else { break };
            infer(&self.model.constraints[index], self.model, self.known);
        }
        self.fixpoint.clear();
        let mut narrowed = HashMap::default();
        while let Some((var, before)) = self.known.changes.pop() {
            let after = std::mem::replace(&mut self.known.domains[var.at()], before);
            narrowed.entry(var).or_insert(after);
        }
        Ok((!std::mem::take(&mut self.known.has_failed)).then_some(narrowed))
    }
}
