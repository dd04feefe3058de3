//! Proving that an objective improves without end.
//!
//! The proof is a solution, and a direction in which every further step is a better solution. Near
//! a solution most constraints are linear, so the direction is found by solving a small linear model.

use crate::base::relation::Control;
use crate::base::variables::entry;
use crate::constraints::abs::Abs;
use crate::constraints::extremum::Extremum;
use crate::constraints::operation::{Operation, Operator};
use crate::constraints::{Element, InDomain, Linear};
use crate::model::{Controlled, Objective};
use crate::{IntSet, IntVar, Model, Relation};

/// The most that a variable changes by in one step.
const MAX_STEP: i64 = 1 << 24;

/// The model of a direction from the solution `values`. Each variable stands for its own step.
struct Ray<'a> {
    steps: Model,
    values: &'a [i64],
}

/// A model whose solutions are the directions in which `values`, a solution of `model`, improves
/// for ever. Only the `open` variables, by index, may move. `None` if there is plainly none.
pub(super) fn directions(model: &Model, open: &[bool], values: &[i64]) -> Option<Model> {
    let objective = model.objective.filter(|objective| open[objective.var().at()])?;
    let mut ray = Ray { steps: model.with_constraints(|_| false), values };
    (ray.steps.objective, ray.steps.projection, ray.steps.hints) = Default::default();
    ray.steps.domains = open
        .iter()
        .map(|&is_open| if is_open { -MAX_STEP..=MAX_STEP } else { 0..=0 }.into())
        .collect();
    let sense =
        if matches!(objective, Objective::Minimize(_)) { Relation::Lt } else { Relation::Gt };
    ray.steps.linear(&[(1, objective.var())], sense, 0);
    for at in (0..open.len()).filter(|&at| open[at]) {
        ray.stay_in(model.var(at), &model.domains[at]);
    }
    for constraint in &model.constraints {
        let mut moving = Vec::new();
        constraint.for_each_var(model, |var, _| moving.extend(open[var.at()].then_some(var)));
        let is_idle = matches!(constraint.control, Control::When(switch) if !switch.holds(values));
        if !moving.is_empty()
            && !is_idle
            && ray.keep(constraint, constraint.body.holds(model, values)).is_none()
        {
            moving.into_iter().for_each(|var| ray.require(&[(1, var)], Relation::Eq));
        }
    }
    ray.steps.validate().is_ok().then_some(ray.steps)
}

impl Ray<'_> {
    fn require(&mut self, steps: &[(i64, IntVar)], relation: Relation) {
        self.steps.linear(steps, relation, 0);
    }

    /// Keeps `var` within the run of `allowed` that it is in.
    fn stay_in(&mut self, var: IntVar, allowed: &IntSet) {
        let value = var.value(self.values);
        for (ahead, relation) in
            [(value..=i64::MAX, Relation::Le), (i64::MIN..=value, Relation::Ge)]
        {
            if !IntSet::from(ahead).is_subset(allowed) {
                self.require(&[(1, var)], relation);
            }
        }
    }

    /// Keeps the truth of `constraint`, which is `holds`. `None` if it is of no kind that can move.
    fn keep(&mut self, constraint: &Controlled, holds: bool) -> Option<()> {
        let values = self.values;
        if let Some(linear) = constraint.get::<Linear>() {
            let relation = match if holds { linear.relation } else { linear.relation.negated() } {
                Relation::Eq => Relation::Eq,
                Relation::Le | Relation::Lt => Relation::Le,
                Relation::Ne if linear.sum(values) < linear.rhs.into() => Relation::Le,
                Relation::Ge | Relation::Gt | Relation::Ne => Relation::Ge,
            };
            self.require(&linear.terms, relation);
        } else if let Some(InDomain { x, values: allowed }) = constraint.get() {
            self.stay_in(*x, &if holds { allowed.clone() } else { allowed.complement() });
        } else if !holds {
            return None;
        } else if let Some(&Extremum { ref xs, result, sign }) = constraint.get() {
            let leader = *xs.iter().find(|x| x.value(values) == result.value(values))?;
            self.require(&[(1, leader), (-1, result)], Relation::Eq);
            xs.iter().for_each(|&x| self.require(&[(sign, x), (-sign, result)], Relation::Le));
        } else if let Some(&Abs { x, result }) = constraint.get() {
            let sign = if x.value(values) < 0 { -1 } else { 1 };
            self.require(&[(sign, x), (-1, result)], Relation::Eq);
            self.require(&[(1, result)], Relation::Ge);
        } else if let Some(&Element { index, first, ref array, result }) = constraint.get() {
            self.require(&[(1, index)], Relation::Eq);
            self.require(
                &[(1, *entry(array, first, index.value(values))?), (-1, result)],
                Relation::Eq,
            );
        } else {
            let &Operation { operator: Operator::Times, x, y, result } = constraint.get()? else {
                return None;
            };
            let (moving, still) =
                if self.steps.domain(x).single().is_some() { (y, x) } else { (x, y) };
            self.require(&[(1, still)], Relation::Eq);
            self.require(&[(still.value(values), moving), (-1, result)], Relation::Eq);
        }
        Some(())
    }
}
