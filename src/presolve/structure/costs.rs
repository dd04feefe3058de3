//! What each choice costs in the objective.

use super::{Structure, Support};
use crate::base::relation::Control;
use crate::constraints::Linear;
use crate::{IntVar, Model, Relation};

/// The cost of a choice that the model forbids. Sums of a few million of these still fit.
pub(crate) const FORBIDDEN: i64 = 1 << 40;
/// A term that takes more definitions than this to compute is not tabulated.
const MAX_CONE: usize = 24;

impl Structure {
    /// The defined variables that `var` is computed through, in order and with itself.
    pub(super) fn cone_of(&self, var: IntVar, model: &Model) -> Option<Vec<IntVar>> {
        fn visit(
            structure: &Structure,
            var: IntVar,
            model: &Model,
            cone: &mut Vec<IntVar>,
            depth: usize,
        ) -> Option<()> {
            let Some(index) = structure.definer(var).filter(|_| !cone.contains(&var)) else {
                return Some(());
            };
            let mut result = (depth + cone.len() < MAX_CONE).then_some(());
            model.constraints[index].for_each_var(model, |input, _| {
                if input != var {
                    result = result.and_then(|()| visit(structure, input, model, cone, depth + 1));
                }
            });
            cone.push(var);
            result
        }
        let mut cone = Vec::new();
        visit(self, var, model, &mut cone, 0).map(|()| cone)
    }

    /// Whether some term of the objective depends on `x` alone.
    pub fn has_own_cost(&self, x: IntVar) -> bool {
        !self.own_costs[x.at()].is_empty()
    }

    /// The coefficient of the decision `x` in the objective, if its own cost is just that.
    pub fn slope_of(&self, x: IntVar) -> Option<i64> {
        match self.own_costs[x.at()] {
            [] => Some(0),
            [(weight, var)] if var == x => Some(weight),
            _ => None,
        }
    }

    /// The sum of the terms that depend on `x` alone, for each of `count` values from `first`.
    /// `values` has those of the fixed variables, and is otherwise scratch.
    pub fn cost_table(
        &self,
        x: IntVar,
        first: i64,
        count: usize,
        model: &Model,
        values: &mut [i64],
    ) -> Vec<i64> {
        let mut table = vec![FORBIDDEN; count];
        let allowed = model.domain(x).intersection(&(first..first + count as i64).into());
        allowed.iter().for_each(|value| table[(value - first) as usize] = 0);
        for &(weight, var) in &self.own_costs[x.at()] {
            // A sum over all values has as many terms, so each must take constant time.
            if let Some(value) = self.indicated_value(var, x, model) {
                allowed
                    .contains(value)
                    .then(|| add(&mut table[(value - first) as usize], Some(weight)));
            } else if let Some(cone) = self.cone_of(var, model) {
                for value in allowed.iter() {
                    values[x.at()] = value;
                    add(
                        &mut table[(value - first) as usize],
                        self.cost_of((weight, var), &cone, model, values),
                    );
                }
            }
        }
        table
    }

    /// The value of `term`, which is computed through `cone`, unless it has none.
    pub(super) fn cost_of(
        &self,
        term: (i64, IntVar),
        cone: &[IntVar],
        model: &Model,
        values: &mut [i64],
    ) -> Option<i64> {
        self.evaluate(cone, model, values).map(|()| term.0.saturating_mul(term.1.value(values)))
    }

    /// The value of `x` for which `var` is 1, if it is 0 for all others.
    fn indicated_value(&self, var: IntVar, x: IntVar, model: &Model) -> Option<i64> {
        let constraint = &model.constraints[self.definer(var)?];
        let Linear { terms, relation: Relation::Eq, rhs } = constraint.get()? else { return None };
        (matches!(constraint.control, Control::Iff(switch) if !switch.negated)
            && terms[..] == [(1, x)])
        .then_some(*rhs)
    }

    /// The terms of the objective that depend on just two decisions, with those.
    pub(super) fn pair_costs(&self) -> impl Iterator<Item = ((i64, IntVar), [IntVar; 2])> {
        self.costs.iter().filter_map(|&term| {
            if let Support::Two(x, y) = self.supports[term.1.at()] {
                Some((term, [x, y]))
            } else {
                None
            }
        })
    }
}

/// Adds `cost` to `sum`. `None`, and anything too large to be added up further, is forbidden.
pub(super) fn add(sum: &mut i64, cost: Option<i64>) {
    if *sum < FORBIDDEN {
        *sum = cost.map_or(FORBIDDEN, |cost| sum.saturating_add(cost).clamp(-FORBIDDEN, FORBIDDEN));
    }
}
