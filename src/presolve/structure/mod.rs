//! What a model is about, read from its constraints alone.
//!
//! Nothing here has to be exact. Heuristics use it to propose solutions, and each of those is
//! completed and checked against the whole model.

mod costs;
pub(crate) mod flows;
pub(crate) mod routes;
pub(crate) mod tasks;

pub(crate) use costs::FORBIDDEN;

use super::definitions::defined_value;
use super::dual::count_locks;
use crate::base::lists::Lists;
use crate::base::relation::Control;
use crate::constraints::Linear;
use crate::model::hints::Branching;
use crate::model::{Controlled, Objective};
use crate::{IntVar, Model, Relation};

const NONE: u32 = u32::MAX;

/// The decisions that a variable's value depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Support {
    Nothing,
    One(IntVar),
    /// In increasing order.
    Two(IntVar, IntVar),
    Many,
}

impl Support {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, only) | (only, Self::Nothing) => only,
            _ if self == other => self,
            (Self::One(x), Self::One(y)) => Self::Two(x.min(y), x.max(y)),
            (Self::One(z), Self::Two(x, y)) | (Self::Two(x, y), Self::One(z))
                if z == x || z == y =>
            {
                Self::Two(x, y)
            }
            _ => Self::Many,
        }
    }
}

pub(crate) struct Structure {
    /// The variables that are neither fixed nor defined.
    pub decisions: Vec<IntVar>,
    /// The variables that one constraint computes from others, each after all those.
    pub defined: Vec<IntVar>,
    /// By variable: the number of that constraint, or [`NONE`].
    definers: Vec<u32>,
    /// By variable that is not fixed: the constraints that it is in.
    pub occurrences: Lists<u32>,
    /// By constraint: how many places it has for variables that are not fixed.
    pub lengths: Vec<u32>,
    /// By variable.
    pub supports: Vec<Support>,
    /// By variable: whether the hints branch on it.
    pub is_hinted: Vec<bool>,
    /// What is to be minimised, up to a constant: a sum of variables that no equation defines.
    pub costs: Vec<(i64, IntVar)>,
    /// By decision: the terms of `costs` that depend on it alone.
    own_costs: Lists<(i64, IntVar)>,
}

impl Structure {
    /// The domains of `model` are finite and not empty.
    pub fn of(model: &Model) -> Self {
        let count = model.domains.len();
        let is_open: Vec<bool> =
            model.domains.iter().map(|domain| domain.single().is_none()).collect();
        let mut pairs = Vec::new();
        for (index, constraint) in (0..).zip(&model.constraints) {
            constraint.for_each_var(model, |var, _| {
                pairs.extend(is_open[var.at()].then_some((var.index, index)))
            });
        }
        let occurrences = Lists::new(count, &pairs);
        pairs.iter_mut().for_each(|pair| *pair = (pair.1, pair.0));
        let scopes = Lists::new(model.constraints.len(), &pairs);

        let is_hinted = hinted(model);
        let mut definers = choose_definers(model, &is_open, &is_hinted, &occurrences);
        let order = sort_topologically(&mut definers, &scopes, &is_hinted);
        let open = order.into_iter().filter(|&at| is_open[at]).map(|at| model.var(at));
        let (mut decisions, defined): (Vec<IntVar>, Vec<IntVar>) =
            open.partition(|var| definers[var.at()] == NONE);
        decisions.sort_unstable();
        let mut supports = vec![Support::Nothing; count];
        decisions.iter().for_each(|&var| supports[var.at()] = Support::One(var));
        for var in &defined {
            let inputs = scopes[definers[var.at()] as usize].iter();
            supports[var.at()] = inputs
                .fold(Support::Nothing, |support, &input| support.and(supports[input as usize]));
        }
        let costs = flatten_objective(model, &defined, &definers).unwrap_or_default();
        let own = |&term: &(i64, IntVar)| {
            if let Support::One(x) = supports[term.1.at()] { Some((x.index, term)) } else { None }
        };
        let own_costs = Lists::new(count, &Vec::from_iter(costs.iter().filter_map(own)));
        let lengths =
            (0..model.constraints.len()).map(|index| scopes[index].len() as u32).collect();
        Self {
            lengths,
            decisions,
            defined,
            definers,
            occurrences,
            supports,
            is_hinted,
            costs,
            own_costs,
        }
    }

    /// The number of the constraint that defines `var`.
    pub fn definer(&self, var: IntVar) -> Option<usize> {
        Some(self.definers[var.at()]).filter(|&index| index != NONE).map(|index| index as usize)
    }

    pub fn is_decision(&self, var: IntVar) -> bool {
        self.supports[var.at()] == Support::One(var)
    }

    /// Computes the defined variables of `cone`, in that order. `None` if one gets no legal value.
    fn evaluate(&self, cone: &[IntVar], model: &Model, values: &mut [i64]) -> Option<()> {
        for &var in cone {
            let value = defined_value(var, &model.constraints[self.definer(var)?], model, values)?;
            values[var.at()] = model.domain(var).contains(value).then_some(value)?;
        }
        Some(())
    }
}

/// Each variable at its least value.
pub(crate) fn least_values(model: &Model) -> Vec<i64> {
    model.domains.iter().map(|domain| domain.runs()[0].0).collect()
}

fn hinted(model: &Model) -> Vec<bool> {
    let mut is_hinted = vec![false; model.domains.len()];
    for phase in &model.hints.phases {
        match &phase.vars {
            Branching::Ints(vars) => vars.iter().for_each(|var| is_hinted[var.at()] = true),
            Branching::Sets(sets) => sets
                .iter()
                .flat_map(|&set| &model.set(set).members)
                .for_each(|member| is_hinted[member.1.var.at()] = true),
        }
    }
    model.objective.iter().for_each(|objective| is_hinted[objective.var().at()] = false);
    is_hinted
}

/// By variable: a constraint that could compute it. There may be cycles.
fn choose_definers(
    model: &Model,
    is_open: &[bool],
    is_hinted: &[bool],
    occurrences: &Lists<u32>,
) -> Vec<u32> {
    let mut definers = vec![NONE; is_open.len()];
    let is_once_in = |var: IntVar, index: u32| {
        let list = &occurrences[var.at()];
        list.get(list.partition_point(|&other| other < index) + 1) != Some(&index)
    };
    let locks = count_locks(model, model.constraints.iter());
    let objective = model.objective.map(Objective::var);
    for (index, constraint) in (0..).zip(&model.constraints) {
        let var = match constraint.control {
            Control::Iff(switch) => Some(switch.var),
            // A switch that only its own constraint objects to may as well be on wherever it can.
            Control::When(switch) => Some(switch.var).filter(|&var| {
                locks[var.at()][usize::from(!switch.negated)] == 1 && Some(var) != objective
            }),
            Control::Always => constraint.body.as_function().map(|function| function.result()),
        };
        if let Some(var) = var.filter(|&var| {
            is_open[var.at()] && definers[var.at()] == NONE && is_once_in(var, index)
        }) {
            definers[var.at()] = index;
        }
    }
    // Of two variables that could define each other, the one that is shown stays the decision.
    let mut ranks = vec![0_u8; is_open.len()];
    model.projection.iter().flatten().for_each(|var| ranks[var.at()] = 1);
    for (index, constraint) in (0..).zip(&model.constraints) {
        let Some(candidates) = solvable_for(constraint, model) else { continue };
        let is_pair = constraint.get::<Linear>().is_some_and(|equation| equation.terms.len() == 2);
        let free = candidates.into_iter().filter(|&var| {
            is_open[var.at()]
                && definers[var.at()] == NONE
                && is_once_in(var, index)
                && (is_pair || !is_hinted[var.at()])
        });
        if let Some(var) = free.max_by_key(|&var| {
            (Some(var) == objective, !is_hinted[var.at()], !ranks[var.at()], var)
        }) {
            definers[var.at()] = index;
        }
    }
    definers
}

/// If `constraint` is an equation, the variables that it reads as the definition of: those that
/// stand alone on their side, or can take most of the values that the others give.
fn solvable_for(constraint: &Controlled, model: &Model) -> Option<Vec<IntVar>> {
    let Linear { terms, relation: Relation::Eq, .. } = constraint.required()? else { return None };
    let width = |&(a, x): &(i64, IntVar)| {
        let (low, high) = model.domain(x).bounds().unwrap_or_default();
        (a as f64 * (high - low) as f64).abs()
    };
    let (total, positive) =
        (terms.iter().map(width).sum::<f64>(), terms.iter().filter(|term| term.0 > 0).count());
    let stands_alone =
        |term: &(i64, IntVar)| (if term.0 > 0 { positive } else { terms.len() - positive }) == 1;
    let is_objective = |var| model.objective.is_some_and(|objective| objective.var() == var);
    let fits = |term: &&(i64, IntVar)| {
        term.0.unsigned_abs() == 1
            && (terms.len() == 2
                || stands_alone(term)
                || is_objective(term.1)
                || 2.5 * width(term) >= total)
    };
    Some(terms.iter().filter(fits).map(|term| term.1).collect())
}

/// All variables, each after those that it is computed from. A variable on each cycle loses its
/// definition.
fn sort_topologically(definers: &mut [u32], scopes: &Lists<u32>, is_hinted: &[bool]) -> Vec<usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        Open,
        Done,
    }
    let (mut states, mut order) =
        (vec![State::New; definers.len()], Vec::with_capacity(definers.len()));
    let mut stack: Vec<(usize, usize)> = Vec::new();
    for root in 0..definers.len() {
        stack.extend((states[root] == State::New).then_some((root, 0)));
        while let Some((var, next)) = stack.pop() {
            states[var] = State::Open;
            let inputs = if definers[var] == NONE { &[] } else { &scopes[definers[var] as usize] };
            let Some(input) = inputs.get(next).map(|&input| input as usize) else {
                states[var] = State::Done;
                order.push(var);
                continue;
            };
            stack.push((var, next + 1));
            match states[input] {
                State::New => stack.push((input, 0)),
                State::Open if input != var && definers[input] != NONE => {
                    let freed = [var, input].into_iter().max_by_key(|&at| (is_hinted[at], !at));
                    definers[freed.unwrap_or(var)] = NONE;
                }
                State::Open | State::Done => {}
            }
        }
    }
    order
}

/// The objective, with each variable that an equation defines replaced by that. `None` on overflow.
fn flatten_objective(
    model: &Model,
    defined: &[IntVar],
    definers: &[u32],
) -> Option<Vec<(i64, IntVar)>> {
    let mut weights = vec![0_i64; model.domains.len()];
    let objective = model.objective?;
    weights[objective.var().at()] =
        if matches!(objective, Objective::Minimize(_)) { 1 } else { -1 };
    for &var in defined.iter().rev() {
        let weight = weights[var.at()];
        if weight != 0
            && let Some(Linear { terms, .. }) =
                model.constraints[definers[var.at()] as usize].required()
        {
            let factor = weight.checked_mul(terms.iter().find(|term| term.1 == var)?.0)?;
            for &(coefficient, x) in terms {
                weights[x.at()] = weights[x.at()].checked_sub(factor.checked_mul(coefficient)?)?;
            }
        }
    }
    let counts = |&at: &usize| weights[at] != 0 && model.domains[at].single().is_none();
    Some((0..weights.len()).filter(counts).map(|at| (weights[at], model.var(at))).collect())
}
