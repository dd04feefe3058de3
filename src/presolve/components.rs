//! Solving the small independent parts of a model ahead of the rest.
//!
//! Parts that share no variable, or only the sum that is the objective, can each be solved alone.
//! Their difficulties then add up, where one search would multiply them. Gamrath, Koch, Martin,
//! Miltenberger and Weninger, "Progress in presolving for mixed integer programming", Mathematical
//! Programming Computation 2015.

use super::extract::Extract;
use super::objective::cost_equation;
use super::{Licence, Presolved};
use crate::base::partition::Partition;
use crate::model::scope::Renaming;
use crate::model::{MAX_VALUE, Narrowing};
use crate::{HashMap, IntVar, Model, Relation};

/// After this many components that were too hard, the larger ones are not tried.
const MAX_UNSOLVED: usize = 2;

#[derive(Default)]
struct Component {
    constraints: Vec<usize>,
    /// Its part of the objective, to be minimised.
    costs: Vec<(i64, IntVar)>,
    /// How many variables its constraints have in all.
    size: usize,
    /// Whether it has a variable that may not be fixed.
    is_pinned: bool,
}

impl Presolved {
    /// Fixes each component but the largest to the solution that `solve` gives for it, which has to
    /// be optimal. Where that gives none, the component stays. Returns how many were fixed.
    pub fn solve_components<E>(
        &mut self,
        mut solve: impl FnMut(&Model) -> Result<Option<Vec<i64>>, E>,
    ) -> Result<u64, E> {
        let mut components = self.components();
        components.sort_by_key(|component| (component.size, component.constraints[0]));
        components.pop();
        let (mut solved, mut unsolved) = (Vec::new(), 0);
        for component in components.iter().filter(|component| !component.is_pinned) {
            let domain_of = |var| self.model.domain(var).clone();
            let mut extract = Extract::new(&self.model, &domain_of);
            component.constraints.iter().for_each(|&index| extract.add(index));
            let Some(values) = add_objective(&mut extract, &component.costs)
                .map(|()| solve(&extract.part))
                .transpose()?
                .flatten()
            else {
                unsolved += 1;
                if unsolved == MAX_UNSOLVED { break } else { continue }
            };
            for (var, copy) in extract.copies {
                self.model.domains[var.at()] = [copy.value(&values)].into();
            }
            solved.push(&component.constraints);
        }
        let mut gone: Vec<usize> = solved.iter().copied().flatten().copied().collect();
        gone.sort_unstable();
        gone.iter().for_each(|&index| _ = self.model.remove(index));
        self.live.retain(|&index| gone.binary_search(&(index as usize)).is_err());
        Ok(solved.len() as u64)
    }

    fn components(&mut self) -> Vec<Component> {
        let known = Narrowing::new(std::mem::take(&mut self.model.domains), Vec::new());
        let (model, live) = (&self.model, self.live.iter().map(|&index| index as usize));
        let equation = cost_equation(
            model,
            live.clone().map(|index| (index, &model.constraints[index])),
            &known,
        );
        let mut classes = Partition::new(known.domains.len());
        let mut anchors = Vec::new();
        for index in
            live.filter(|&index| equation.as_ref().is_none_or(|equation| equation.index != index))
        {
            let (mut anchor, mut size, mut is_pinned) = (None, 0, false);
            model.constraints[index].for_each_var(model, |var, _| {
                if known.value(var).is_none() {
                    classes.join(var.index, *anchor.get_or_insert(var.index));
                    (size, is_pinned) =
                        (size + 1, is_pinned || self.licences[var.at()] == Licence::Nothing);
                }
            });
            anchors.extend(anchor.map(|anchor| (anchor, index, size, is_pinned)));
        }
        let mut components: HashMap<u32, Component> = HashMap::default();
        for (anchor, index, size, is_pinned) in anchors {
            let component = components.entry(classes.root(anchor)).or_default();
            component.constraints.push(index);
            (component.size, component.is_pinned) =
                (component.size + size, component.is_pinned || is_pinned);
        }
        for cost in equation.into_iter().flat_map(|equation| equation.costs) {
            components
                .get_mut(&classes.root(cost.1.index))
                .into_iter()
                .for_each(|component| component.costs.push(cost));
        }
        self.model.domains = known.domains;
        components.into_values().collect()
    }
}

/// Makes the part minimise `costs`, unless their sum is too large for a variable.
fn add_objective(extract: &mut Extract, costs: &[(i64, IntVar)]) -> Option<()> {
    if costs.is_empty() {
        return Some(());
    }
    let mut terms: Vec<(i64, IntVar)> =
        costs.iter().map(|&(cost, var)| (cost, extract.int(var))).collect();
    let model = &mut extract.part;
    let (least, most) = Narrowing::new(model.domains.clone(), Vec::new()).ends(&terms);
    let [least, most] = [least, most].map(|end| end.filter(|end| end.abs() <= MAX_VALUE.into()));
    let total = model.int_var(least? as i64..=most? as i64);
    terms.push((-1, total));
    model.linear(&terms, Relation::Eq, 0);
    model.minimize(total);
    Some(())
}
