//! Floats that are functions of integers, solved exactly in fractions.
//!
//! MiniZinc states a float's definition anywhere in the file, often after its uses. So the float
//! constraints are only noted as they are read. At the end, each float becomes a quotient of
//! integer variables, and each constraint becomes integer ones. The model never holds a float.

mod definitions;
mod encoding;
mod fraction;
mod inexact;
mod inferred_bounds;
mod literal;
mod objective;
mod quotient;
mod statements;
mod substitution;
mod sum;
mod values;

pub(super) use literal::Literal;
pub(crate) use objective::FloatObjective;
pub(super) use statements::{Constant, Floats, Ranges, Term, Variable, is_float_builtin, note};
pub(super) use values::Shown;

use crate::formats::{Item, Result};
use crate::{BoolVar, HashMap, IntVar, Model};
use encoding::{Encoder, Refusal};
use inexact::Float;
use quotient::Quotient;

/// The float variables of a file, once they have their values.
#[derive(Default)]
pub(super) struct Defined {
    variables: Vec<Variable>,
    values: Vec<Float>,
    /// The value that solutions show, by variable, for those that have been asked for.
    printed_values: HashMap<usize, Quotient>,
}

impl Floats {
    /// Adds all that was noted to `model`, and tells `items` what they became. `assumptions` keep
    /// the indices of their constraints. It also returns warnings.
    pub fn define(
        mut self,
        model: &mut Model,
        items: &mut [Item],
        assumptions: &mut [(BoolVar, usize)],
    ) -> Result<(Defined, Vec<String>)> {
        let mut encoder = Encoder::new(model, &self);
        let encoded = definitions::define_all(&mut self, &mut encoder)?;
        if let Some(comparison) =
            inexact::find_unproved(encoder.model, &encoder.inexact_comparisons)
            && let Some(literal) = comparison.difference.rounded_literal()
        {
            return Err(encoding::rounded(literal).of(literal.at, ""));
        }
        let readings = encoder.presumed.iter().map(|(text, value)| format!("{text} as {value}"));
        let readings = listed(readings)
            .map(|list| format!("floats that look rounded are read exactly: {list}"));
        let bounds = listed(encoder.missed_bounds.iter().map(Box::to_string)).map(|list| {
            format!(
                "MiniZinc has left a float's bound just short of {list}, which is taken for \
                 rounding; if the model excludes such a value with `!=`, write `<` or `>` instead"
            )
        });
        let values = encoder.values.into_iter().flatten().collect();
        for (statement, added) in self.statements.iter().zip(encoded) {
            if let Some(item) = statement.item {
                items[item].constraints = added.start as u32..added.end as u32;
            }
        }
        if !self.statements.is_empty() {
            let moved = sort_by_item(model, items);
            assumptions.iter_mut().for_each(|assumption| assumption.1 = moved[assumption.1]);
        }
        Ok((
            Defined { variables: self.variables, values, ..Defined::default() },
            readings.into_iter().chain(bounds).collect(),
        ))
    }
}

/// The first few of `entries` for a warning, if there are any.
fn listed(entries: impl ExactSizeIterator<Item = String>) -> Option<String> {
    const MAX_LISTED: usize = 5;
    let more = entries.len().saturating_sub(MAX_LISTED);
    let mut list = Vec::from_iter(entries.take(MAX_LISTED));
    list.extend((more > 0).then(|| format!("and {more} more")));
    (!list.is_empty()).then(|| list.join(", "))
}

/// Puts the constraints in the order of their items, as traces need, after those that have none.
/// Returns the new index of each.
fn sort_by_item(model: &mut Model, items: &mut [Item]) -> Vec<usize> {
    let mut owners = vec![None; model.constraints.len()];
    for (owner, item) in items.iter().enumerate() {
        item.constraints.clone().for_each(|index| owners[index as usize] = Some(owner));
    }
    let mut order = Vec::from_iter(0..owners.len());
    order.sort_by_key(|&index| owners[index]);
    let mut moved = vec![0; order.len()];
    order.iter().enumerate().for_each(|(new, &old)| moved[old] = new);
    model.constraints = order.iter().map(|&old| model.constraints[old].clone()).collect();
    model.annotations = model.annotations.drain().map(|(old, it)| (moved[old], it)).collect();
    let mut next = owners.iter().filter(|owner| owner.is_none()).count() as u32;
    for item in items {
        item.constraints = next..next + item.constraints.len() as u32;
        next = item.constraints.end;
    }
    moved
}

impl Defined {
    pub fn shown(&mut self, model: &mut Model, var: usize) -> Result<Shown> {
        let value = self.printed_value(model, var)?;
        self.blame(var, Shown::new(&value))
    }

    /// An integer variable that is in the same order as `var`.
    pub fn rank(&mut self, model: &mut Model, var: usize) -> Result<IntVar> {
        let value = self.printed_value(model, var)?;
        self.blame(var, values::rank(model, &value))
    }

    pub fn as_objective(&mut self, model: &mut Model, var: usize) -> Result<FloatObjective> {
        if let Some(literal) = self.values[var].rounded_literal()
            && !self.values[var].has_fixed_order()
        {
            return Err(encoding::rounded(literal).of(literal.at, ""));
        }
        let value = self.printed_value(model, var)?;
        self.blame(var, FloatObjective::new(model, &value))
    }

    /// Integer variables that tell apart the solutions in which `var` differs.
    pub fn witnesses(&mut self, model: &mut Model, var: usize) -> Result<Vec<IntVar>> {
        // The rank is the same for 1/2 and 2/4. Where it is too large, both may be printed.
        match self.printed_value(model, var)?.divisor.and_then(|_| self.rank(model, var).ok()) {
            Some(rank) => Ok(vec![rank]),
            None => Ok(self.shown(model, var)?.vars().collect()),
        }
    }

    fn printed_value(&mut self, model: &mut Model, var: usize) -> Result<Quotient> {
        if let Some(value) = self.printed_values.get(&var) {
            return Ok(value.clone());
        }
        let value = self.values[var].printed_value(model).and_then(|it| it.condensed(model));
        let value = self.blame(var, value)?;
        self.printed_values.insert(var, value.clone());
        Ok(value)
    }

    fn blame<T>(&self, var: usize, result: fraction::Checked<T>) -> Result<T> {
        let Variable { at, name, .. } = &self.variables[var];
        result.map_err(|_| Refusal::Overflow.of(*at, name))
    }
}
