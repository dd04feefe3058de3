//! How constrained each variable is, for the hints that ask.

use hallroot_explain::{Atom, Cause, Clauses, Conclusion, Conflict, Domains, Lit, Meaning};

use crate::cdcl::Engine;
use crate::lower::Term;
use crate::model::{IntVar, Model, VarChoice};
use crate::search::load::Lowered;

/// Numbers the engine's integers and then its plain Booleans, so that a variable of the model
/// shares its number with its views.
#[derive(Debug, Default)]
pub(super) struct Slots {
    by_var: Vec<u32>,
    ints: usize,
    pub count: usize,
}

impl Slots {
    pub fn new(lowered: &Lowered, domains: &Domains) -> Self {
        let mut slots = Self {
            by_var: Vec::new(),
            ints: domains.int_count(),
            count: domains.int_count() + domains.bool_count(),
        };
        let slot = |term: &Term| match *term {
            Term::Int { side, .. } => side.int() as u32,
            Term::Bool { lit, .. } => slots.of_lit(lit, domains) as u32,
        };
        slots.by_var = lowered.terms.all().iter().map(slot).collect();
        slots
    }

    pub fn of(&self, var: IntVar) -> usize {
        self.by_var[var.at()] as usize
    }

    fn of_lit(&self, lit: Lit, domains: &Domains) -> usize {
        match domains.meaning(lit.var()) {
            Meaning::Plain => self.ints + lit.var(),
            Meaning::AtLeast(x, _) | Meaning::Equal(x, _) => x.int(),
        }
    }
}

/// Counts by slot. They are empty if no hint needs any.
#[derive(Debug, Default)]
pub(super) struct Weights {
    slots: Slots,
    degrees: Vec<u64>,
    failures: Vec<u64>,
    count_failures: bool,
}

impl Weights {
    /// The counts that `choices` need.
    pub fn new(
        mut choices: impl Iterator<Item = VarChoice> + Clone,
        model: &Model,
        lowered: &Lowered,
        domains: &Domains,
    ) -> Self {
        let count_failures = choices.clone().any(|choice| choice == VarChoice::DomWDeg);
        if !count_failures
            && !choices
                .any(|choice| matches!(choice, VarChoice::Occurrence | VarChoice::MostConstrained))
        {
            return Self::default();
        }
        let slots = Slots::new(lowered, domains);
        let mut degrees = vec![0; slots.count];
        for constraint in &model.constraints {
            constraint.for_each_var(model, |var, _| degrees[slots.of(var)] += 1);
        }
        Self { slots, failures: vec![0; degrees.len()], degrees, count_failures }
    }

    pub fn degree(&self, vars: &[IntVar]) -> u64 {
        vars.iter().map(|&var| self.degrees[self.slots.of(var)]).sum()
    }

    pub fn weighted_degree(&self, vars: &[IntVar]) -> f64 {
        let failures: u64 = vars.iter().map(|&var| self.failures[self.slots.of(var)]).sum();
        (1 + self.degree(vars) + failures) as f64
    }

    /// Blames the variables of the clause or constraint that failed.
    #[inline]
    pub fn blame(&mut self, conflict: Conflict, model: &Model, lowered: &Lowered, engine: &Engine) {
        if !self.count_failures {
            return;
        }
        let mut blame_slot =
            |slot: usize| self.failures.get_mut(slot).into_iter().for_each(|count| *count += 1);
        if let Some(origin) =
            engine.failed_propagator.and_then(|id| lowered.origins.get(id as usize))
        {
            let model = lowered.model(model);
            for &constraint in origin.constraints() {
                model.constraints[constraint as usize].for_each_var(model, |var, _| {
                    if var.at() < lowered.terms.all().len() {
                        blame_slot(self.slots.of(var))
                    }
                });
            }
        }
        match conflict.conclusion {
            Conclusion::Atom(Atom::Lit(lit)) => blame_slot(self.slots.of_lit(lit, &engine.domains)),
            Conclusion::Atom(Atom::Bound(side, _)) | Conclusion::Excluded(side, _) => {
                blame_slot(side.int())
            }
            Conclusion::False => {}
        }
        match conflict.reason.cause() {
            Cause::Clause(clause) => engine
                .clauses()
                .literals(clause)
                .iter()
                .for_each(|&lit| blame_slot(self.slots.of_lit(lit, &engine.domains))),
            Cause::Implied(lit) => blame_slot(self.slots.of_lit(lit, &engine.domains)),
            _ => {}
        }
    }
}
