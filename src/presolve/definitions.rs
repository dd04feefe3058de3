//! Removing the variables that are only defined and never used, with their definitions.

use super::{Licence, Presolver};
use crate::base::limits::Halt;
use crate::base::relation::Control;
use crate::constraints::Linear;
use crate::model::{Controlled, Narrowing};
use crate::{IntSet, IntVar, Model, Relation};

/// How many variables of one constraint are tested for being defined by it.
const MAX_TRIES: u8 = 4;

/// A constraint that some value of `var` satisfies, whatever values its other variables take.
pub(super) struct Definition {
    var: IntVar,
    constraint: Controlled,
    /// The number that the constraint had, and the domain that the variable had.
    index: usize,
    domain: IntSet,
}

impl Definition {
    /// Gives the variable that value.
    pub fn compute(&self, model: &Model, values: &mut [i64]) {
        // A wrong value is caught, since every solution is checked.
        values[self.var.at()] =
            defined_value(self.var, &self.constraint, model, values).unwrap_or(0);
    }
}

/// The value that `constraint` gives `var`, which is its switch, its result, or a term with the
/// coefficient ±1 of its equation. `None` where it gives none.
pub(super) fn defined_value(
    var: IntVar,
    constraint: &Controlled,
    model: &Model,
    values: &[i64],
) -> Option<i64> {
    if let Some(switch) = constraint.control.switch() {
        Some((constraint.body.holds(model, values) != switch.negated).into())
    } else if let Some(equation) = constraint.get::<Linear>() {
        let shortfall = i128::from(equation.rhs) - equation.sum(values);
        (i128::from(var.value(values)) + shortfall * i128::from(coefficient_of(var, equation)))
            .try_into()
            .ok()
    } else {
        constraint.body.as_function()?.evaluate(values)
    }
}

fn coefficient_of(var: IntVar, equation: &Linear) -> i64 {
    equation.terms.iter().find(|term| term.1 == var).map_or(0, |term| term.0)
}

/// Whether `constraint`, in which `var` occurs once, is a [`Definition`] of it.
fn defines(constraint: &Controlled, var: IntVar, known: &Narrowing) -> bool {
    let image = match constraint.control {
        Control::When(switch) | Control::Iff(switch) => return switch.var == var,
        Control::Always => match constraint.get::<Linear>() {
            Some(equation) => solve_for(var, equation, known),
            None => constraint
                .body
                .as_function()
                .filter(|function| function.result() == var)
                .and_then(|function| function.image(known)),
        },
    };
    image.is_some_and(|image| image.is_subset(known.domain(var)))
}

/// A set that holds each value which `equation` can give `var`, if it always gives one.
fn solve_for(var: IntVar, equation: &Linear, known: &Narrowing) -> Option<IntSet> {
    let sign = coefficient_of(var, equation);
    (equation.relation == Relation::Eq && sign.unsigned_abs() == 1).then_some(())?;
    let others: Vec<(i64, IntVar)> =
        equation.terms.iter().copied().filter(|term| term.1 != var).collect();
    if let ([(a, equal)], 0) = (&others[..], equation.rhs)
        && *a == -sign
    {
        return Some(known.domain(*equal).clone());
    }
    let (least, most) = known.ends(&others);
    let [a, b] = [least?, most?]
        .map(|sum| i64::try_from((i128::from(equation.rhs) - sum) * i128::from(sign)).ok());
    Some((a?.min(b?)..=a?.max(b?)).into())
}

impl Presolver<'_> {
    /// Brings back each shown variable that is a view of one that is left. It costs the engine
    /// nothing, and a trace may know it by name.
    pub(super) fn restore_views(&mut self) {
        let mut is_shown = vec![self.model.projection.is_none(); self.known.domains.len()];
        self.model.projection.iter().flatten().for_each(|var| is_shown[var.at()] = true);
        let mut stack = Vec::new();
        while let Some(definition) = self.definitions.pop() {
            let Definition { var, index, .. } = definition;
            let terms = definition
                .constraint
                .required::<Linear>()
                .map_or(&[][..], |equation| &equation.terms);
            if is_shown[var.at()]
                && terms.len() == 2
                && terms.iter().any(|term| self.known.value(term.1).is_none())
            {
                (self.model.constraints[index], self.known.domains[var.at()]) =
                    (definition.constraint, definition.domain);
                self.is_gone[index] = false;
                self.live.push(index as u32);
            } else {
                stack.push(definition);
            }
        }
        stack.reverse();
        self.definitions = stack;
        self.live.sort();
        self.live.dedup();
    }

    pub(super) fn remove_definitions(&mut self) -> Result<(), Halt> {
        // By variable: how often it occurs, and the exclusive or of the constraints' numbers. With
        // one occurrence, that is the number of its constraint.
        let mut uses = vec![(0_u32, 0_u32); self.known.domains.len()];
        for (index, constraint) in self.constraints() {
            self.limits.poll(index)?;
            constraint.for_each_var(&self.model, |var, _| {
                let (count, mix) = &mut uses[var.at()];
                (*count, *mix) = (*count + 1, *mix ^ index as u32);
            });
        }
        let mut candidates: Vec<IntVar> =
            (0..uses.len()).filter(|&at| uses[at].0 == 1).map(|at| self.model.var(at)).collect();
        // A long sum may be the only constraint of each of its variables.
        let mut tries = vec![0_u8; self.model.constraints.len()];
        while let Some(var) = candidates.pop() {
            let (1, index) = uses[var.at()] else { continue };
            let index = index as usize;
            if self.licences[var.at()] != Licence::Remove
                || self.known.value(var).is_some()
                || tries[index] == MAX_TRIES
            {
                continue;
            }
            tries[index] += 1;
            if defines(&self.model.constraints[index], var, &self.known) {
                let constraint = self.remove(index);
                constraint.for_each_var(&self.model, |other, _| {
                    let (count, mix) = &mut uses[other.at()];
                    (*count, *mix) = (*count - 1, *mix ^ index as u32);
                    candidates.extend((*count == 1).then_some(other));
                });
                let any = self.known.domain(var).runs()[0].0;
                let domain = std::mem::replace(&mut self.known.domains[var.at()], [any].into());
                self.definitions.push(Definition { var, constraint, index, domain });
            }
        }
        Ok(())
    }
}
