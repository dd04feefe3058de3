//! Checks explanations against the model's plain definitions.
//!
//! An explanation is right if each premise was true before what it explains, and if no assignment
//! satisfies the constraint and the premises but not the conclusion. That is decided by
//! enumeration, which shares no code with any propagator. Where the assignments are too many, some
//! are sampled, and the explanation counts as skipped.

use std::collections::BTreeMap;

use hallroot_explain::{
    Atom, Cause, Conclusion, Domains, Lit, Meaning, Premises, Reason, Side, Step,
};

use crate::Error;
use crate::base::sampling::sample_assignment;
use crate::cdcl::{Engine, Interruption, UNATTACHED};
use crate::lower::Term;
use crate::model::{IntVar, Model};
use crate::search::load::Lowered;

/// The most assignments that are enumerated for one explanation.
const MAX_ASSIGNMENTS: u64 = if cfg!(test) { 1 << 20 } else { 1 << 14 };
/// The number of assignments that are sampled where there are more.
const SAMPLE_COUNT: usize = 32;

/// A variable of the engine that literals and terms are functions of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Base {
    Int(usize),
    Bool(usize),
}

fn base_of_lit(lit: Lit, domains: &Domains) -> Base {
    match domains.meaning(lit.var()) {
        Meaning::Plain => Base::Bool(lit.var()),
        Meaning::AtLeast(x, _) | Meaning::Equal(x, _) => Base::Int(x.int()),
    }
}

fn base_of_atom(atom: Atom, domains: &Domains) -> Base {
    match atom {
        Atom::Lit(lit) => base_of_lit(lit, domains),
        Atom::Bound(side, _) => Base::Int(side.int()),
    }
}

/// Whether `atom` holds when its base has `value`.
fn holds_at(atom: Atom, value: i64, domains: &Domains) -> bool {
    match atom {
        Atom::Bound(side, bound) => side.orient(value) >= bound,
        Atom::Lit(lit) => {
            lit.is_positive()
                == match domains.meaning(lit.var()) {
                    Meaning::Plain => value == 1,
                    Meaning::AtLeast(_, bound) => value >= bound,
                    Meaning::Equal(_, equal) => value == equal,
                }
        }
    }
}

/// The values of `base` at the root that satisfy `atoms`, or `None` if there are too many.
fn candidates(base: Base, atoms: &[Atom], domains: &Domains) -> Option<Vec<i64>> {
    let false_at_root = |lit: Lit| domains.is_false(lit) && domains.level_of(lit) == 0;
    let values: Vec<i64> = match base {
        Base::Bool(var) => {
            (0..=1).filter(|&value| !false_at_root(Lit::new(var, value == 1))).collect()
        }
        Base::Int(int) => {
            let x = Side::of(int);
            let (mut low, mut high) = (domains.root_lb(x), domains.root_ub(x));
            for atom in atoms {
                let (from, to) = match *atom {
                    Atom::Bound(side, bound) if side == x => (bound, high),
                    Atom::Bound(_, bound) => (low, -bound),
                    Atom::Lit(lit) => match (domains.meaning(lit.var()), lit.is_positive()) {
                        (Meaning::AtLeast(_, bound), true) => (bound, high),
                        (Meaning::AtLeast(_, bound), false) => (low, bound - 1),
                        (Meaning::Equal(_, value), true) => (value, value),
                        _ => (low, high),
                    },
                };
                (low, high) = (low.max(from), high.min(to));
            }
            let declared = domains
                .declared_values(x, low, high)
                .take(MAX_ASSIGNMENTS as usize + 1)
                .collect::<Vec<i64>>();
            if declared.len() as u64 > MAX_ASSIGNMENTS {
                return None;
            }
            declared
                .into_iter()
                .filter(|&value| {
                    !domains.existing_eq_lit(x.into(), value).is_some_and(false_at_root)
                })
                .collect()
        }
    };
    Some(
        values
            .into_iter()
            .filter(|&value| atoms.iter().all(|&atom| holds_at(atom, value, domains)))
            .collect(),
    )
}

pub(crate) struct Audit<'a> {
    model: &'a Model,
    lowered: &'a Lowered,
    /// An assignment to the model's variables, of which each check fills in those it needs.
    values: Vec<i64>,
    rng: fastrand::Rng,
}

impl<'a> Audit<'a> {
    pub fn new(model: &'a Model, lowered: &'a Lowered) -> Self {
        let model = lowered.model(model);
        Self {
            model,
            lowered,
            values: vec![0; model.domains.len()],
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// Checks every explanation that the latest propagation left, which ended with `result`.
    pub fn check_news(
        &mut self,
        engine: &mut Engine,
        result: Result<(), Interruption>,
    ) -> Result<(), Error> {
        for position in
            engine.latest_propagation.max(engine.domains.level_end(0))..engine.domains.trail_len()
        {
            match engine.domains.step(position) {
                Step::Lit(lit) => self.check(
                    engine,
                    engine.domains.reason_of(lit),
                    Conclusion::Atom(Atom::Lit(lit)),
                    position,
                )?,
                Step::Bound(change) => {
                    // Analysis may ask for any bound that the change passed.
                    let change = *engine.domains.change(change);
                    let mut bounds = vec![change.justified];
                    if matches!(change.reason.cause(), Cause::Lazy(..)) {
                        bounds.extend([
                            change.old + (change.justified - change.old + 1) / 2,
                            change.old + 1,
                        ]);
                        bounds.dedup();
                    }
                    for bound in bounds {
                        self.check(
                            engine,
                            change.reason,
                            Conclusion::Atom(Atom::Bound(change.side, bound)),
                            position,
                        )?;
                    }
                }
                Step::Hole(_) | Step::Fixed(_) => {}
            }
        }
        match result {
            Err(Interruption::Conflict(conflict)) => {
                self.check(engine, conflict.reason, conflict.conclusion, engine.domains.trail_len())
            }
            _ => Ok(()),
        }
    }

    fn check(
        &mut self,
        engine: &mut Engine,
        reason: Reason,
        conclusion: Conclusion,
        position: usize,
    ) -> Result<(), Error> {
        let Some(propagator) = reason.propagator().filter(|_| !engine.limits.reached()) else {
            return Ok(());
        };
        let mut premises = Premises::default();
        engine.sources().expand(reason, conclusion, position as u32, &mut premises);
        let named = match reason.cause() {
            Cause::Lazy(_, token) => engine.propagator(propagator).constraints_behind(token),
            // The relaxation adds up rows from all over the model.
            _ if propagator == UNATTACHED => {
                Some((0..self.model.constraints.len() as u32).collect())
            }
            _ => None,
        };
        let origin = self.lowered.origins.get(propagator as usize);
        let Some(constraints) = named.or(origin.map(|origin| origin.constraints().to_vec())) else {
            // The sums that core-guided search adds are in no constraint of the model.
            engine.statistics.audit_skipped += 1;
            return Ok(());
        };
        let model = self.model;
        let fault = |what: String| {
            let kinds: Vec<String> = constraints
                .iter()
                .map(|&c| format!("{c} ({})", model.constraints[c as usize].kind()))
                .collect();
            Err(Error::Internal(format!(
                "an explanation of constraint {} {what}",
                kinds.join(", ")
            )))
        };
        let domains = &engine.domains;
        if let Some(atom) =
            premises.atoms().find(|&atom| !domains.held_before(atom, position as u32))
        {
            return fault(format!(
                "has the premise {atom:?}, which was not true before {conclusion:?}"
            ));
        }
        let stated = premises.clone();
        conclusion.deny(&mut premises);
        self.lowered.interval_literals.iter().for_each(|known| known.spell_out(&mut premises));
        match self.counterexample(&constraints, &premises, domains) {
            Ok(Some(values)) => {
                return fault(format!(
                    "does not imply {conclusion:?}: {values:?} satisfies it and {stated:?}"
                ));
            }
            Ok(None) => engine.statistics.audited += 1,
            Err(TooLarge) => engine.statistics.audit_skipped += 1,
        }
        Ok(())
    }

    /// Values of the constraints' variables that satisfy them and all of `atoms`.
    fn counterexample(
        &mut self,
        constraints: &[u32],
        atoms: &Premises,
        domains: &Domains,
    ) -> Result<Option<Vec<(usize, i64)>>, TooLarge> {
        let model = self.model;
        let mut bases: BTreeMap<Base, (Vec<IntVar>, Vec<Atom>)> = BTreeMap::new();
        for &constraint in constraints {
            model.constraints[constraint as usize].for_each_var(model, |var, _| {
                let base = match self.lowered.terms.of(var) {
                    Term::Int { side, .. } => Base::Int(side.int()),
                    Term::Bool { lit, .. } => base_of_lit(lit, domains),
                };
                bases.entry(base).or_default().0.push(var);
            });
        }
        for atom in atoms.atoms() {
            let (vars, restrictions) = bases.entry(base_of_atom(atom, domains)).or_default();
            // What a helper literal means is in clauses, which the definitions know nothing of.
            if vars.is_empty()
                && matches!(atom, Atom::Lit(lit) if lit.var() != 0 && domains.meaning(lit.var()) == Meaning::Plain)
            {
                return Err(TooLarge);
            }
            restrictions.push(atom);
        }
        let mut choices = Vec::new();
        for (base, (vars, restrictions)) in bases {
            match candidates(base, &restrictions, domains) {
                Some(values) if values.is_empty() => return Ok(None),
                values => choices.push(values.map(|values| (vars, values))),
            }
        }
        let (vars, candidates): (Vec<Vec<IntVar>>, Vec<Vec<i64>>) =
            choices.into_iter().collect::<Option<_>>().ok_or(TooLarge)?;
        // Gives the first bases the values in `changed`, and returns the assignment if it is a solution.
        let mut test = |changed: &mut dyn Iterator<Item = i64>| {
            for (vars, value) in vars.iter().zip(changed) {
                for &var in vars {
                    self.values[var.at()] = value_at(self.lowered.terms.of(var), value, domains);
                }
            }
            let holds = |&index: &u32| model.constraints[index as usize].holds(model, &self.values);
            let assignment = vars.iter().flatten().map(|var| (var.at(), var.value(&self.values)));
            constraints.iter().all(holds).then(|| assignment.collect())
        };
        let sizes = candidates.iter().map(|values| values.len() as u64);
        if sizes.fold(1, u64::saturating_mul) > MAX_ASSIGNMENTS {
            let mut samples =
                (0..SAMPLE_COUNT).map(|_| sample_assignment(&candidates, &mut self.rng));
            return samples
                .find_map(|values| test(&mut values.into_iter()))
                .map(Some)
                .ok_or(TooLarge);
        }

        // An odometer, in which only the wheels up to the one that turned need writing.
        let mut wheels = vec![0; candidates.len()];
        let mut changed = candidates.len();
        loop {
            let values = candidates.iter().zip(&wheels).map(|(values, &wheel)| values[wheel]);
            if let Some(solution) = test(&mut values.take(changed)) {
                return Ok(Some(solution));
            }
            let Some(turning) = (0..wheels.len()).find(|&at| wheels[at] + 1 < candidates[at].len())
            else {
                return Ok(None);
            };
            wheels[..turning].fill(0);
            wheels[turning] += 1;
            changed = turning + 1;
        }
    }
}

struct TooLarge;

/// The value of `term` when its base has `value`.
fn value_at(term: Term, value: i64, domains: &Domains) -> i64 {
    match term {
        Term::Int { side, scale, offset } => scale * side.orient(value) + offset,
        Term::Bool { lit, low, high } => {
            if holds_at(Atom::Lit(lit), value, domains) {
                high
            } else {
                low
            }
        }
    }
}
