//! Finite domains for the variables that were declared without bounds.
//!
//! Search needs them. A side for which no bound can be inferred is cut at ±(2^62 − 1), and that is
//! an assumption which no answer may rest on.

use crate::base::limits::{Halt, Limits};
use crate::cdcl::Engine;
use crate::model::{MAX_VALUE, Narrowing};
use crate::presolve::unbounded::{infer_bounds, is_open};
use crate::search::load::lower;
use crate::{IntSet, Model, Options};

/// How often the engine's propagators and the inference on open domains take turns.
const MAX_ROUNDS: usize = 4;

/// Finite domains for all variables.
pub(crate) struct Closure {
    pub domains: Vec<IntSet>,
    /// By variable: whether one of its bounds is merely assumed. Empty if none is.
    pub assumed: Vec<bool>,
    /// Whether the model was found to have no solution over all the integers.
    pub is_refuted: bool,
}

impl Closure {
    /// The closure, unless the model is refuted.
    pub fn if_feasible(self) -> Result<Self, Halt> {
        if self.is_refuted { Err(Halt::Infeasible) } else { Ok(self) }
    }
}

/// It fails only if a limit is reached. The declared bounds stay as they are.
pub(crate) fn close_domains(model: &Model, limits: &Limits) -> Result<Closure, Halt> {
    if model.is_bounded() {
        return Ok(Closure {
            domains: model.domains.clone(),
            assumed: Vec::new(),
            is_refuted: false,
        });
    }
    // An empty domain refutes the model, and inference needs values to work on.
    let inhabited = |domain: &IntSet| if domain.is_empty() { [0].into() } else { domain.clone() };
    let mut known =
        Narrowing::new(model.domains.iter().map(inhabited).collect(), model.sets.clone());
    known.has_failed = model.domains.iter().any(IntSet::is_empty);
    infer_bounds(model, &mut known, limits)?;
    for _ in 0..MAX_ROUNDS {
        if known.has_failed || !known.domains.iter().any(is_open) {
            break;
        }
        match propagate_bounded_part(model, &mut known, limits) {
            Err(Halt::Infeasible) => known.fail(),
            Err(Halt::Stopped) => return Err(Halt::Stopped),
            Ok(()) if known.changes.is_empty() => break,
            Ok(()) => infer_bounds(model, &mut known, limits)?,
        }
    }
    let closed = |(declared, inferred): (&IntSet, &IntSet)| {
        if is_open(declared) { cut(inferred) } else { declared.clone() }
    };
    let domains = model.domains.iter().zip(&known.domains).map(closed).collect();
    let mut assumed: Vec<bool> = known.domains.iter().map(is_open).collect();
    if !assumed.contains(&true) {
        assumed.clear();
    }
    Ok(Closure { domains, assumed, is_refuted: known.has_failed })
}

/// The hull of `domain` within the range of variables. It is never empty.
fn cut(domain: &IntSet) -> IntSet {
    let (low, high) = domain.bounds().unwrap_or_default();
    (low.clamp(-MAX_VALUE, MAX_VALUE)..=high.clamp(-MAX_VALUE, MAX_VALUE)).into()
}

/// `model` without its constraints on the variables that are `open`, by index, and without all
/// that could change its solutions or make it large.
pub(super) fn bounded_part(model: &Model, open: impl Fn(usize) -> bool) -> Model {
    let mut part = model.with_constraints(|index| {
        let mut is_bounded = true;
        model.constraints[index].for_each_var(model, |var, _| is_bounded &= !open(var.at()));
        is_bounded
    });
    (part.objective, part.projection) = (None, None);
    part.annotations.values_mut().for_each(|annotation| annotation.treatment = None);
    part
}

/// Narrows the `known` domains by all that the engine infers at the root from the bounded part.
fn propagate_bounded_part(
    model: &Model,
    known: &mut Narrowing,
    limits: &Limits,
) -> Result<(), Halt> {
    let mut part = bounded_part(model, |at| is_open(&known.domains[at]));
    part.domains = known
        .domains
        .iter()
        .map(|domain| if is_open(domain) { cut(domain) } else { domain.clone() })
        .collect();
    let mut engine = Engine::new(true, limits.clone());
    let lowered = lower(&part, part.domains.clone(), &Options::new(), &mut engine)?;
    engine.start();
    engine.settle_root()?;
    for (at, term) in lowered.terms.all().iter().enumerate() {
        if !is_open(&known.domains[at]) {
            known.confine(
                model.var(at),
                &(term.lb(&engine.domains)..=term.ub(&engine.domains)).into(),
            );
        }
    }
    Ok(())
}
