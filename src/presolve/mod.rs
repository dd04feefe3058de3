//! Simplifying a copy of the model to a fixpoint, and mapping its solutions back.
//!
//! The design follows Achterberg, Bixby, Gu, Rothberg and Weninger, "Presolve reductions in mixed
//! integer programming", INFORMS Journal on Computing 2020. The copy keeps the numbers of the
//! user's variables and constraints, so that traces and cores can still speak of them. A variable
//! that goes is fixed, and a constraint that goes becomes an empty one. All work is counted, so the
//! result never depends on the clock.
//!
//! [`counting`] and [`views`] come later, when the engine is built, and always run.

mod alternatives;
mod at_most_one;
mod cliques;
pub(crate) mod components;
mod congruences;
pub(crate) mod counting;
mod definitions;
mod dual;
pub(crate) mod extract;
mod fixpoint;
mod objective;
mod one_hot;
pub(crate) mod structure;
mod substitution;
pub(crate) mod symmetry;
pub(crate) mod unbounded;
pub(crate) mod views;

use crate::base::limits::{Halt, Limits};
use crate::constraints::treatment_of;
use crate::model::hints::Branching;
use crate::model::{Controlled, Narrowing};
use crate::{IntSet, IntVar, Model, Options};
use definitions::Definition;
use fixpoint::{Fixpoint, Inferred, infer};

/// Which solutions presolve has to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// All of them, in the same variables, since any may be assumed later.
    Everything,
    /// One for each assignment of the variables that tell solutions apart.
    Distinct,
    /// One, and an optimal one if there is an objective.
    Best,
}

/// What presolve may do to a variable, beyond what holds in every solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Licence {
    Nothing,
    /// It may be fixed to a value that is as good as any. The search wants to branch on it.
    Fix,
    /// It may also be left out, and be computed from the others afterwards.
    Remove,
}

pub(crate) struct Presolved {
    /// Its domains are finite and not empty.
    pub model: Model,
    /// The numbers of the constraints that are left, in increasing order.
    pub live: Vec<u32>,
    /// By variable.
    licences: Vec<Licence>,
    /// The postsolve stack.
    definitions: Vec<Definition>,
    stated_variables: usize,
}

impl Presolved {
    /// The solution of the user's model that `values`, one of the presolved model, stands for.
    pub fn postsolve(&self, mut values: Vec<i64>) -> Vec<i64> {
        self.definitions
            .iter()
            .rev()
            .for_each(|definition| definition.compute(&self.model, &mut values));
        values.truncate(self.stated_variables);
        values
    }
}

/// The state of presolve. While it lasts, the domains are in `known`, and not in `model`.
struct Presolver<'a> {
    model: Model,
    known: Narrowing,
    /// It may still list constraints that have gone since it was last tidied.
    live: Vec<u32>,
    is_gone: Vec<bool>,
    licences: Vec<Licence>,
    definitions: Vec<Definition>,
    options: &'a Options,
    limits: &'a Limits,
}

/// Presolves `model`, whose domains are finite. The variables that are `pinned`, by index, keep all
/// their solutions. That list may be empty.
pub(crate) fn presolve(
    mut model: Model,
    pinned: &[bool],
    keep: Keep,
    options: &Options,
    limits: &Limits,
) -> Result<Presolved, Halt> {
    let (stated_variables, count) = (model.domains.len(), model.constraints.len());
    let mut presolver = Presolver {
        licences: licences(&model, pinned, keep, options),
        known: Narrowing::new(std::mem::take(&mut model.domains), model.sets.clone()),
        live: (0..count as u32).collect(),
        is_gone: vec![false; count],
        definitions: Vec::new(),
        model,
        options,
        limits,
    };
    presolver.run(keep)?;
    let Presolver { mut model, known, live, licences, definitions, .. } = presolver;
    model.domains = known.domains;
    Ok(Presolved { model, live, licences, definitions, stated_variables })
}

fn licences(model: &Model, pinned: &[bool], keep: Keep, options: &Options) -> Vec<Licence> {
    let is_all_shown =
        keep == Keep::Everything || keep == Keep::Distinct && model.projection.is_none();
    let mut licences =
        vec![if is_all_shown { Licence::Nothing } else { Licence::Remove }; model.domains.len()];
    let mut limit = |var: IntVar, most: Licence| licences[var.at()] = licences[var.at()].min(most);
    // Fixed search has to find the solutions in the order that the hints give.
    let hinted = if options.free_search { Licence::Fix } else { Licence::Nothing };
    for phase in &model.hints.phases {
        match &phase.vars {
            Branching::Ints(vars) => vars.iter().for_each(|&var| limit(var, hinted)),
            Branching::Sets(sets) => sets
                .iter()
                .flat_map(|&set| &model.set(set).members)
                .for_each(|member| limit(member.1.var, hinted)),
        }
    }
    model
        .hints
        .relaxation
        .iter()
        .flat_map(|relaxation| &relaxation.0)
        .for_each(|&var| limit(var, Licence::Fix));
    let shown = model.projection.iter().flatten().copied().filter(|_| keep == Keep::Distinct);
    let warm = model.hints.warm_start.iter().map(|start| start.0);
    let pinned = (0..pinned.len()).filter(|&at| pinned[at]).map(|at| model.var(at));
    let objective = model.objective.map(|objective| objective.var());
    shown.chain(warm).chain(pinned).chain(objective).for_each(|var| limit(var, Licence::Nothing));
    licences
}

impl Presolver<'_> {
    fn run(&mut self, keep: Keep) -> Result<(), Halt> {
        let parameters = &self.options.parameters;
        self.share_starts();
        let mut due = self.live.clone();
        for round in 1..=parameters.presolve_rounds {
            self.simplify(due)?;
            due = if parameters.presolve_substitution { self.substitute()? } else { Vec::new() };
            if parameters.presolve_definitions {
                self.remove_definitions()?;
            }
            if parameters.presolve_dual {
                self.fix_dually()?;
            }
            if due.is_empty() && self.known.changes.is_empty() {
                break;
            } else if round == parameters.presolve_rounds {
                self.simplify(std::mem::take(&mut due))?;
            }
        }
        if parameters.presolve_congruences {
            self.join_congruences()?;
        }
        self.gather_at_most_ones()?;
        if parameters.presolve_one_hot && keep != Keep::Everything {
            self.recover_integers()?;
        }
        self.tidy();
        self.restore_views();
        Ok(())
    }

    /// Lets each constraint narrow the domains and simplify itself, until none can. It begins with
    /// those that are `due`, and those on variables that have changed.
    fn simplify(&mut self, due: Vec<u32>) -> Result<(), Halt> {
        self.tidy();
        let mut fixpoint = Fixpoint::new(
            &self.model,
            &self.live,
            self.known.domains.len(),
            self.options.parameters.presolve_effort,
        );
        due.into_iter().for_each(|index| fixpoint.wake(index));
        while let Some(index) =
            fixpoint.next(&mut self.known, self.limits)?.filter(|_| !self.known.has_failed)
        {
            if self.is_gone[index] {
                continue;
            }
            match infer(&self.model.constraints[index], &self.model, &mut self.known) {
                Inferred::Nothing => {}
                Inferred::Redundant => _ = self.remove(index),
                // Whoever asks for a treatment wants to see it at work.
                Inferred::Equivalent(_)
                    if treatment_of(&self.model, index, self.options).is_some() => {}
                Inferred::Equivalent(simpler) => {
                    self.model.constraints[index] = simpler;
                    fixpoint.wake(index as u32);
                }
            }
        }
        self.tidy();
        if self.known.has_failed { Err(Halt::Infeasible) } else { Ok(()) }
    }

    fn remove(&mut self, index: usize) -> Controlled {
        self.is_gone[index] = true;
        self.model.remove(index)
    }

    /// Adds the constraints that `build` posts, which stand for those at `parents`.
    fn derive(&mut self, parents: impl IntoIterator<Item = usize>, build: impl FnOnce(&mut Model)) {
        self.model.derive_from(parents);
        std::mem::swap(&mut self.model.domains, &mut self.known.domains);
        build(&mut self.model);
        std::mem::swap(&mut self.model.domains, &mut self.known.domains);
        self.live.extend(self.is_gone.len() as u32..self.model.constraints.len() as u32);
        self.is_gone.resize(self.model.constraints.len(), false);
        self.licences.resize(self.known.domains.len(), Licence::Remove);
    }

    fn tidy(&mut self) {
        self.live.retain(|&index| !self.is_gone[index as usize]);
    }

    /// The constraints that are left, with their numbers.
    fn constraints(&self) -> impl Iterator<Item = (usize, &Controlled)> {
        let live =
            self.live.iter().map(|&index| index as usize).filter(|&index| !self.is_gone[index]);
        live.map(|index| (index, &self.model.constraints[index]))
    }

    fn fix(&mut self, var: IntVar, value: i64) {
        self.known.confine(var, &IntSet::from(value..=value));
    }
}
