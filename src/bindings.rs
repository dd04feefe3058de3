//! What the Python package needs beyond the public interface. It is built from the same source
//! tree, so nothing here is stable.
//!
//! Python names variables by their indices, which are the same in every copy of a model.

use std::ops::ControlFlow;

use crate::base::relation::Control;
pub use crate::constraints::signatures;
use crate::formats::{self, Format, Problem};
use crate::model::Objective;
pub use crate::model::signature::{Argument, Kind, Signature};
use crate::solve::certification::Certification;
pub use crate::solve::incremental::Cut;
use crate::{
    BoolVar, Consistency, Error, IntVar, Model, Options, Outcome, SetVar, Solution, Solver,
    Treatment,
};

/// Turns indices into the variables that a model had when this was made.
#[derive(Clone, Copy)]
pub struct Handles {
    model: u32,
    ints: usize,
    sets: usize,
}

impl Handles {
    /// Those of `model`.
    pub fn of(model: &Model) -> Self {
        Self { model: model.id, ints: model.domains.len(), sets: model.sets.len() }
    }

    /// The integer variable at `index`.
    pub fn int(self, index: i64) -> Result<IntVar, Error> {
        Ok(IntVar { index: below(self.ints, index)?, model: self.model })
    }

    /// The Boolean at index `literal`, or the negation of the one at `!literal`.
    pub fn bool(self, literal: i64) -> Result<BoolVar, Error> {
        Ok(BoolVar { var: self.int(literal.max(!literal))?, negated: literal < 0 })
    }

    /// The set variable at `index`.
    pub fn set(self, index: i64) -> Result<SetVar, Error> {
        Ok(SetVar { index: below(self.sets, index)?, model: self.model })
    }
}

fn below(count: usize, index: i64) -> Result<u32, Error> {
    u32::try_from(index).ok().filter(|&at| (at as usize) < count).ok_or(Error::ForeignVariable)
}

/// The inverse of [`Handles::int`].
pub fn int_index(var: IntVar) -> i64 {
    var.index.into()
}

/// The inverse of [`Handles::bool`].
pub fn literal(b: BoolVar) -> i64 {
    if b.negated { !int_index(b.var) } else { int_index(b.var) }
}

/// The inverse of [`Handles::set`].
pub fn set_index(set: SetVar) -> i64 {
    set.index.into()
}

/// Each possible element of `set`, with the index of its Boolean.
pub fn members(model: &Model, set: SetVar) -> Vec<(i64, i64)> {
    model.set(set).members.iter().map(|&(element, member)| (element, literal(member))).collect()
}

/// The number of constraints so far.
pub fn constraint_count(model: &Model) -> usize {
    model.constraints.len()
}

/// Fails on a mistake in building, or in the constraints from the index `first` on.
pub fn check_since(model: &Model, first: usize) -> Result<(), Error> {
    model.mistake.clone().map_or(Ok(()), Err)?;
    (first..model.constraints.len()).try_for_each(|index| model.validate_constraint(index))
}

/// [`Posted::consistency`](crate::Posted::consistency), for the constraint at `index`.
pub fn set_consistency(model: &mut Model, index: usize, level: Consistency) {
    model.annotations.entry(index).or_default().consistency = Some(level);
}

/// [`Posted::treatment`](crate::Posted::treatment), for the constraint at `index`.
pub fn set_treatment(model: &mut Model, index: usize, treatment: Treatment) {
    model.treat(index, treatment);
}

/// [`Posted::iff`](crate::Posted::iff) or `when`, for the constraint at `index`.
pub fn set_switch(model: &mut Model, index: usize, switch: BoolVar, is_full: bool) {
    model.switch(index, if is_full { Control::Iff(switch) } else { Control::When(switch) });
}

/// The index of the objective, and whether it is maximised.
pub fn objective(model: &Model) -> Option<(i64, bool)> {
    model.objective.map(|goal| (int_index(goal.var()), matches!(goal, Objective::Maximize(_))))
}

/// The value of each variable, by index.
pub fn values(solution: &Solution) -> &[i64] {
    &solution.values
}

/// The solution with `values`, which came from elsewhere, if the plain definitions accept it.
pub fn checked_solution(model: &Model, values: Vec<i64>) -> Result<Solution, Error> {
    if values.len() != model.domains.len() {
        return Err(Error::Internal("a solution belongs to another model".into()));
    }
    model.check_solution(&values)?;
    let objective = model.objective.map(|objective| objective.var().value(&values));
    Ok(Solution { model: model.id, values, sets: model.sets.clone().into(), objective })
}

/// [`Model::solve_with`], and then what VeriPB has verified, if it is installed.
pub fn solve_certified(
    model: &Model,
    options: &Options,
    on_solution: &mut dyn FnMut(&Solution) -> ControlFlow<()>,
) -> Result<(Outcome, Option<String>), Error> {
    let mut options = options.clone();
    let certification = Certification::prepare(&mut options)?;
    let outcome = model.solve_with(&options, on_solution)?;
    let verdict = certification.map(|it| it.check(model, &outcome, || options.stop.is_stopped()));
    Ok((outcome, verdict.transpose()?.flatten()))
}

/// [`Solver::solve`] with a callback, and with the limits and stop handle of `options`.
pub fn solve_assuming(
    solver: &mut Solver,
    assumptions: &[BoolVar],
    options: &Options,
    on_solution: &mut dyn FnMut(&Solution) -> ControlFlow<()>,
) -> Result<Outcome, Error> {
    solver.solve_with(assumptions, options, on_solution)
}

/// See `Solver::conquer`.
pub fn conquer(
    solver: &mut Solver,
    cube: &[Cut],
    best: Option<i64>,
    options: &Options,
) -> Result<(Outcome, Option<usize>), Error> {
    solver.conquer(cube, best, options)
}

/// See `Solver::split`.
pub fn split(
    solver: &mut Solver,
    cube: &[Cut],
    depth: usize,
    options: &Options,
) -> Result<Vec<(Vec<Cut>, Cut)>, Error> {
    solver.split(cube, depth, options)
}

/// A FlatZinc, XCSP3 or DIMACS file that has been read.
pub struct File(Problem, Format);

impl File {
    /// A message starts with `name` and the place.
    pub fn read(name: &str, bytes: Vec<u8>) -> Result<Self, String> {
        let text = formats::decode(bytes).map_err(|cause| format!("{name}: {cause}"))?;
        let format = Format::of(&text);
        format.read(&text).map(|problem| Self(problem, format)).map_err(|error| {
            let (line, column) = error.position(&text);
            format!("{name}:{line}:{column}: {}", error.cause)
        })
    }

    /// Moves the model out.
    pub fn take_model(&mut self) -> Model {
        std::mem::take(&mut self.0.model)
    }

    /// Parts of the file that are not followed.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Whether it is DIMACS.
    pub fn is_dimacs(&self) -> bool {
        self.1 == Format::Dimacs
    }

    /// Whether it is XCSP3.
    pub fn is_xcsp3(&self) -> bool {
        self.1 == Format::Xcsp3
    }

    /// A value or a bound of the model's objective as a numerator and a denominator, if the file's
    /// objective is a float.
    pub fn float_objective(&self, value: i64) -> Option<(i128, i128)> {
        self.0.writer.float_objective().map(|float| float.fraction(value))
    }

    /// `solution` as the format prescribes it.
    pub fn show(&self, solution: &Solution) -> String {
        let mut text = String::new();
        self.0.writer.write(solution, &mut text);
        text
    }
}

/// Makes a trace file show a fractional objective. The integer objective is `scale` times that, and
/// for a quotient also `fineness` times, rounded down.
pub fn set_trace_objective(trace: &crate::trace::Trace, scale: i64, fineness: Option<i64>) {
    let objective = formats::flatzinc::FloatObjective::scaled(scale, fineness);
    trace.recorder().set_objective_decoder(Box::new(move |value| objective.approximate(value)));
}
