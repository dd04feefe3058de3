//! The equation that defines the objective, where it constrains nothing else.

use crate::base::relation::Control;
use crate::constraints::Linear;
use crate::model::{Controlled, Narrowing, Objective};
use crate::{IntVar, Model, Relation};

/// An equation that stays satisfied, with an objective that is no worse, whenever `Σ costs` falls.
pub(super) struct CostEquation {
    pub index: usize,
    pub costs: Vec<(i64, IntVar)>,
}

/// That equation, if it is among the `constraints` and no other has the objective in it.
pub(super) fn cost_equation<'a>(
    model: &Model,
    constraints: impl Iterator<Item = (usize, &'a Controlled)>,
    known: &Narrowing,
) -> Option<CostEquation> {
    let (objective, sense) = match model.objective? {
        Objective::Minimize(var) => (var, 1),
        Objective::Maximize(var) => (var, -1),
    };
    let mut uses = Vec::new();
    for entry in constraints {
        entry.1.for_each_var(model, |var, _| uses.extend((var == objective).then_some(entry)));
        (uses.len() <= 1).then_some(())?;
    }
    let (index, constraint) = uses.pop().filter(|only| only.1.control == Control::Always)?;
    let Linear { terms, relation: Relation::Eq, rhs } = constraint.get()? else { return None };
    let own @ (1 | -1) = terms.iter().find(|term| term.1 == objective)?.0 else { return None };
    let cost = |&(a, x): &(i64, IntVar)| Some((a.checked_mul(-own * sense)?, x));
    let costs: Vec<(i64, IntVar)> =
        terms.iter().filter(|term| term.1 != objective).map(cost).collect::<Option<_>>()?;
    // The objective's own domain must not stop the sum on its way down.
    let least = known.ends(&costs).0? + i128::from(*rhs) * i128::from(own * sense);
    let allows_all =
        known.domain(objective).runs().len() == 1 && known.ends(&[(sense, objective)]).0? <= least;
    allows_all.then_some(CostEquation { index, costs })
}
