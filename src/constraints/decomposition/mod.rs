//! Replacing the constraints that a back end does not take by their parts.
//!
//! This one decomposition serves switches, treatments, proofs and eager SAT. The original variables
//! and constraints keep their numbers, and a constraint that was replaced becomes an empty one.
//! What is added is an ordinary part of the copy, so the audit checks its explanations.

mod definitions;
mod intervals;
mod requirements;
mod sets;

pub(super) use intervals::{prunes_holes, widest};
pub(super) use sets::CHEAP_BOOLEANS;

use super::prelude::*;
use super::treatment_of;
use crate::Options;
use crate::base::annotation::Annotation;
use crate::base::limits::Limits;
use crate::base::relation::{open_terms, solutions_of};
use crate::model::Controlled;

/// Whether the constraint at `index` is replaced, or else goes to `backend` as it is.
pub(crate) fn is_decomposed(
    model: &Model,
    index: usize,
    backend: Backend,
    treatment: Option<Treatment>,
) -> bool {
    let Controlled { body, control } = &model.constraints[index];
    if body.treatments() != Treatments::None && model.annotation(index).is_implied {
        // An implied constraint is there only for its propagator.
        return backend != Backend::Engine;
    }
    if backend == Backend::Local {
        return body.as_function().is_none() && body.measure(model).is_none();
    }
    !(body.is_native(&Request { backend, treatment, model })
        && (*control == Control::Always || body.takes_switch()))
}

/// `domains` less the values that constraints on one variable exclude.
pub(crate) fn narrowed(model: &Model, domains: &[IntSet]) -> Vec<IntSet> {
    let mut domains = domains.to_vec();
    for constraint in &model.constraints {
        if let Some(InDomain { x, values }) = constraint.required() {
            domains[x.at()] = domains[x.at()].intersection(values);
        } else if let Some(Linear { terms, relation: Relation::Eq, rhs }) = constraint.required()
            && let Some(([(coefficient, x)], rhs)) = open_terms(terms, *rhs, &model.domains)
        {
            let values = solutions_of(coefficient, Relation::Eq, rhs);
            domains[x.at()] = domains[x.at()].intersection(&values);
        }
    }
    domains
}

impl<'a> Decomposition<'a> {
    /// Starts on a copy of `model`, whose variables have the finite `domains`.
    pub fn new(
        model: &Model,
        domains: &[IntSet],
        backend: Backend,
        options: &'a Options,
        limits: &'a Limits,
    ) -> Self {
        let mut model = model.clone();
        model.domains = narrowed(&model, domains);
        let (asked, outcomes, weakened, shared) = Default::default();
        Self {
            model,
            backend,
            options,
            limits,
            asked,
            control: Control::Always,
            outcomes,
            weakened,
            shared,
        }
    }

    /// Decomposes what needs it, parts included. The first `stated` constraints are the user's.
    pub fn decompose_all(&mut self, stated: usize) -> Result<(), Halt> {
        let mut index = 0;
        let mut checked = 0;
        loop {
            if self.model.domains[checked..].iter().any(IntSet::is_empty) {
                self.contradict();
            }
            checked = self.model.domains.len();
            let Some(constraint) = self.model.constraints.get(index) else { return Ok(()) };
            self.limits.poll(index)?;
            let treatment = match constraint.family() {
                _ if matches!(self.backend, Backend::Cnf | Backend::Local) => None,
                // The options' decompositions of ALL-DIFFERENT and GCC are for the user's own,
                // whose size has been checked.
                Some(Family::AllDifferent | Family::Gcc) if index >= stated => {
                    self.model.annotation(index).treatment
                }
                _ => treatment_of(&self.model, index, self.options),
            };
            if is_decomposed(&self.model, index, self.backend, treatment) {
                self.replace(index, treatment)?;
            }
            index += 1;
        }
    }

    fn replace(&mut self, index: usize, treatment: Option<Treatment>) -> Result<(), Halt> {
        let has_propagator = !is_decomposed(&self.model, index, Backend::Engine, treatment);
        self.asked = Annotation { treatment, ..self.model.annotation(index) };
        let Controlled { body, control } = self.model.remove(index);
        // Conditions become the clauses that the engine would make of them anyway.
        self.weakened.extend((has_propagator && !body.takes_switch()).then(|| body.kind()));
        if self.asked.is_implied {
            return Ok(());
        }
        self.model.derive_from([index]);
        self.control =
            if control.is_always(&self.model.domains) { Control::Always } else { control };
        if self.control != control {
            self.model.require(body);
            return Ok(());
        }
        body.decompose(self)?;
        if let Control::Iff(switch) = std::mem::replace(&mut self.control, Control::Always) {
            self.model.conjunction(&std::mem::take(&mut self.outcomes)).iff(switch);
        }
        Ok(())
    }

    /// Some variable has no value. No back end can declare it, so the model just says "false".
    fn contradict(&mut self) {
        self.model = self.model.with_constraints(|_| false);
        self.model.domains.fill([0].into());
        self.model.clause(&[]);
    }
}

impl Model {
    /// Takes the constraint at `index` out, and leaves an empty one in its place.
    pub(crate) fn remove(&mut self, index: usize) -> Controlled {
        static EMPTY: std::sync::LazyLock<Body> =
            std::sync::LazyLock::new(|| Conjunction::body(&[]));
        std::mem::replace(
            &mut self.constraints[index],
            Controlled { body: EMPTY.clone(), control: Control::Always },
        )
    }

    /// Says that the constraints that are added from now on stand for those at `parents`.
    pub(crate) fn derive_from(&mut self, parents: impl IntoIterator<Item = usize>) {
        self.lineage.add(self.constraints.len(), parents);
    }
}
