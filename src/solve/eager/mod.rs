//! The eager SAT back end: the whole model as clauses, solved by splr or written as DIMACS.
//!
//! It shares nothing with the engine but the model and the bounds inferred for unbounded
//! variables, so the two are a check on each other.

mod dimacs;
mod sat;

use std::ops::ControlFlow;
use std::time::Instant;

use sat::Sat;

use crate::base::limits::{Halt, Limits};
use crate::base::relation::Control;
use crate::lower::cnf::{Encoded, Encoder, Lit, MAX_LITERALS, MAX_VALUES, Obstacle};
use crate::model::decomposition::Decomposition;
use crate::model::{Backend, Objective};
use crate::search::{End, Found};
use crate::solve::Answers;
use crate::solve::closure::{Closure, close_domains};
use crate::{Error, IntSet, IntVar, Model, Options, Outcome, Solution, Statistics};

/// A model with its clauses.
pub(crate) struct Encoding<'a> {
    model: &'a Model,
    encoder: Encoder,
}

/// Encodes `model`, which is valid. `None` means that a limit was reached first.
pub(crate) fn encode<'a>(
    model: &'a Model,
    options: &Options,
    limits: &Limits,
) -> Result<Option<Encoding<'a>>, Error> {
    let closure = match close_domains(model, limits).and_then(Closure::if_feasible) {
        Ok(closure) => closure,
        Err(Halt::Stopped) => return Ok(None),
        Err(Halt::Infeasible) => Closure {
            domains: vec![IntSet::default(); model.domains.len()],
            assumed: Vec::new(),
            is_refuted: true,
        },
    };
    let named = |index: usize| format!("{} (constraint {index})", model.constraints[index].kind());
    // Decomposing a constraint on such a variable could take long, and would be in vain.
    let obstacle_of = |x: IntVar| match closure.domains[x.at()].size() {
        _ if closure.assumed.get(x.at()) == Some(&true) => Some(Obstacle::Unbounded),
        values => (values > MAX_VALUES).then_some(Obstacle::TooWide { values }),
    };
    for (index, constraint) in model.constraints.iter().enumerate() {
        let mut found = None;
        constraint.for_each_var(model, |x, _| found = found.or_else(|| obstacle_of(x)));
        if let Some(obstacle) = found {
            return refuse(&named(index), obstacle);
        }
    }
    if closure.assumed.contains(&true) {
        return refuse("the model's variables", Obstacle::Unbounded);
    }
    let mut parts = Decomposition::new(model, &closure.domains, Backend::Cnf, options, limits);
    if parts.decompose_all(model.constraints.len()).is_err() {
        return Ok(None);
    }
    let whole = parts.model;
    let mut encoder = Encoder::new(whole.domains.clone(), whole.sets.clone(), options, limits);
    for index in 0..whole.constraints.len() {
        if let Err(obstacle) = encode_constraint(&mut encoder, &whole, index) {
            return refuse(&named(whole.lineage.ancestors(&(index as u32))[0] as usize), obstacle);
        }
    }
    match encode_variables(&mut encoder, &whole) {
        Ok(()) => Ok(Some(Encoding { model, encoder })),
        Err(obstacle) => refuse("the model's variables", obstacle),
    }
}

fn encode_constraint(encoder: &mut Encoder, model: &Model, index: usize) -> Encoded {
    let constraint = &model.constraints[index];
    let mut declared = Ok(());
    constraint.for_each_var(model, |x, _| declared = declared.and_then(|()| encoder.declare(x)));
    declared?;
    (encoder.holds_if, encoder.fails_if) = match constraint.control {
        Control::Always => (Lit::TRUE, Lit::FALSE),
        Control::When(switch) => (encoder.bool(switch), Lit::FALSE),
        Control::Iff(switch) => (encoder.bool(switch), encoder.bool(!switch)),
    };
    encoder.asked = model.annotation(index);
    constraint.body.encode(encoder)
}

fn encode_variables(encoder: &mut Encoder, model: &Model) -> Encoded {
    let mut vars = (0..model.domains.len()).map(|index| model.var(index));
    vars.clone().try_for_each(|x| encoder.declare(x))?;
    if let Some(objective) = model.objective {
        encoder.ordered(objective.var())?;
    }
    vars.try_for_each(|x| encoder.complete(x))
}

fn refuse<T>(what: &str, obstacle: Obstacle) -> Result<Option<T>, Error> {
    let why = match obstacle {
        Obstacle::Stopped => return Ok(None),

        Obstacle::Unbounded => "a variable is unbounded".into(),
        Obstacle::TooWide { values } => {
            format!("a variable has {values} values, and the limit is {MAX_VALUES}")
        }
        Obstacle::TooLarge => format!(
            "the clauses would have more than {MAX_LITERALS} literals; narrower domains or a \
             limit on the size of Hall intervals make fewer"
        ),
    };
    Err(Error::Unsupported(format!("eager SAT cannot encode {what}: {why}")))
}

impl Encoding<'_> {
    /// Adds the clause that asks for a better solution than `values`, or for another one.
    fn exclude(&mut self, values: &[i64]) {
        let differs = |at: usize| self.encoder.ints[at].differs_from(values[at]);
        let at_most = |x: IntVar, offset| {
            self.encoder.ints[x.at()].at_most(i128::from(x.value(values)) + offset)
        };
        let clause: Vec<Lit> = match (self.model.objective, &self.model.projection) {
            (Some(Objective::Minimize(x)), _) => vec![at_most(x, -1)],
            (Some(Objective::Maximize(x)), _) => vec![!at_most(x, 0)],
            (None, Some(shown)) => shown.iter().flat_map(|x| differs(x.at())).collect(),
            (None, None) => (0..values.len()).flat_map(differs).collect(),
        };
        self.encoder.formula.cnf.add(clause);
    }
}

pub(crate) fn solve(
    model: &Model,
    options: &Options,
    limits: &Limits,
    on_solution: &mut dyn FnMut(&Solution) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    // Ignoring either would make a comparison say something that it did not measure.
    if !options.learning || options.failure_limit.is_some() {
        let why = "eager SAT always learns and has no failure limit, since splr offers no choice";
        return Err(Error::Unsupported(why.into()));
    }
    let started = Instant::now();
    let sat = Sat { limits, seed: options.seed };
    let encoding = encode(model, options, limits)?;
    let mut statistics = Statistics { init_time: started.elapsed(), ..Statistics::default() };
    let (mut answers, mut exhausted) = (Answers::new(model, options, on_solution), false);

    if let Some(mut encoding) = encoding {
        statistics.bool_variables = encoding.encoder.formula.cnf.variables as u64;
        while !limits.reached() {
            let answer = sat.solve(&encoding.encoder.formula.cnf, &mut statistics)?;
            exhausted = answer == Err(Halt::Infeasible);
            let Ok(assignment) = answer else { break };
            let stated = &encoding.encoder.ints[..model.domains.len()];
            let values: Vec<i64> = stated.iter().map(|int| int.value(&assignment)).collect();
            encoding.exclude(&values);
            match answers.accept(Found { values, method: "eager SAT" }) {
                Ok(()) => {}
                Err(End::Fault(error)) => return Err(error),
                Err(_) => break,
            }
        }
    }
    statistics.solve_time = started.elapsed() - statistics.init_time;
    Ok(answers.conclude(exhausted, false, None, statistics))
}
