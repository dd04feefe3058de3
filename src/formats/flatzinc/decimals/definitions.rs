//! The order in which floats get their values: each from a constraint whose others have theirs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::encoding::{Encoded, Encoder};
use super::inexact::Float;
use super::inferred_bounds::Inference;
use super::statements::{Claim, Floats, Statement, Variable};
use super::substitution::Definitions;
use crate::base::relation::Control;
use crate::formats::{Result, refuse};
use crate::{BoolVar, Options, Relation, Solver, Status};

/// How many failures the proof may take that one of a float's cases always applies.
const MAX_FAILURES: u64 = 1000;

/// Gives each float its value in `encoder`, and adds every statement to the model. Returns what
/// each statement became there.
pub(super) fn define_all(floats: &mut Floats, encoder: &mut Encoder) -> Result<Vec<Range<usize>>> {
    let Floats { variables, statements, .. } = floats;
    let statement_count = statements.len();
    let mut definer = Definer {
        encoder,
        statements,
        uses: vec![Vec::new(); variables.len()],
        unknowns: Vec::new(),
        ready: BinaryHeap::new(),
        encoded: Vec::new(),
        cases: vec![None; variables.len()],
    };
    (0..statement_count).for_each(|index| definer.register(index));
    definer.follow_equations()?;
    let sums = Definitions::new(definer.statements, variables.len());
    let mut unexpanded = Vec::from_iter(0..statement_count);
    loop {
        definer.find_cases();
        if definer.follow_cases(variables)? {
            while definer.follow_cases(variables)? {}
        } else if definer.expand_sums(&sums, &mut unexpanded) {
            definer.follow_equations()?;
        } else {
            break;
        }
    }
    let undefined = variables.iter().zip(&definer.encoder.values).filter(|it| it.1.is_none());
    // Those that the compiler has defined lack a value only because another does.
    match undefined.map(|it| it.0).min_by_key(|var| (var.is_defined, var.is_introduced())) {
        Some(variable) => continuous(variable),
        None => Ok(definer.encoded.into_iter().map(Option::unwrap_or_default).collect()),
    }
}

fn continuous<T>(Variable { at, name, source, .. }: &Variable) -> Result<T> {
    let hint = if source.is_some() {
        ""
    } else {
        ". With MiniZinc, `--keep-paths` adds its line in the model"
    };
    let source = source.as_ref().map(|source| format!(" ({source})")).unwrap_or_default();
    refuse(
        *at,
        format!(
            "`{name}`{source} is a float variable that no equation defines from integers, and \
             continuous variables are not supported; choose a step and scale it, as in \
             `var int: hundredths; constraint {name} = hundredths / 100;`{hint}"
        ),
    )
}

struct Definer<'a, 'm> {
    encoder: &'a mut Encoder<'m>,
    statements: &'a mut Vec<Statement>,
    /// The statements of each undefined variable.
    uses: Vec<Vec<usize>>,
    /// How many variables of each statement are undefined.
    unknowns: Vec<usize>,
    /// Statements with at most one of those. Functions come first, so that they define their
    /// results and are not checked against an equation's.
    ready: BinaryHeap<Reverse<(bool, usize)>>,
    encoded: Vec<Option<Range<usize>>>,
    /// For a variable, reified equations of which one holds in every solution.
    cases: Vec<Option<Vec<usize>>>,
}

impl Definer<'_, '_> {
    /// Starts to track the statement at `index`, which follows all that are tracked.
    fn register(&mut self, index: usize) {
        let mut vars = self.statements[index].vars();
        vars.retain(|&var| self.is_undefined(var));
        vars.iter().for_each(|&var| self.uses[var].push(index));
        self.unknowns.push(vars.len());
        self.encoded.push(None);
        self.offer(index);
    }

    fn offer(&mut self, index: usize) {
        if self.unknowns[index] <= 1 {
            let statement = &self.statements[index];
            let is_function = matches!(statement.claim, Claim::Function { .. })
                || statement.sum_result().is_some();
            self.ready.push(Reverse((!is_function, index)));
        }
    }

    /// Adds the equations with one unknown that follow from `unexpanded` statements, and returns
    /// whether there were any.
    fn expand_sums(&mut self, sums: &Definitions, unexpanded: &mut Vec<usize>) -> bool {
        let count = self.statements.len();
        unexpanded.retain(|&index| {
            if self.encoded[index].is_some() {
                return false;
            }
            let expanded = sums.expand(self.statements, index, |var| self.is_undefined(var));
            let Some(expanded) = expanded else { return true };
            self.statements.push(expanded);
            self.register(self.statements.len() - 1);
            false
        });
        self.statements.len() > count
    }

    fn define(&mut self, var: usize, value: Float) -> Encoded<()> {
        // One variable for each float keeps a chain of long sums linear in size.
        self.encoder.values[var] = Some(value.map(|part| part.condensed(self.encoder.model))?);
        for index in std::mem::take(&mut self.uses[var]) {
            self.unknowns[index] -= 1;
            self.offer(index);
        }
        Ok(())
    }

    fn follow_equations(&mut self) -> Result<()> {
        while let Some(Reverse((_, index))) = self.ready.pop() {
            let (at, name) = (self.statements[index].at, &self.statements[index].name.clone());
            let first = self.encoder.model.constraints.len();
            if self.encoded[index].is_none()
                && self.encode(index).map_err(|refusal| refusal.of(at, name))?
            {
                let model = &self.encoder.model;
                let added = first..model.constraints.len();
                if let Some(mistake) =
                    added.clone().find_map(|it| model.validate_constraint(it).err())
                {
                    return refuse(at, format!("`{name}`: {mistake}"));
                }
                self.encoded[index] = Some(added);
            }
        }
        Ok(())
    }

    /// Returns whether the statement is in the model now.
    fn encode(&mut self, index: usize) -> Encoded<bool> {
        let statement = &self.statements[index];
        let Some(var) = statement.vars().into_iter().find(|&var| self.is_undefined(var)) else {
            return self.encoder.require(statement).map(|()| true);
        };
        if statement.control != Control::Always {
            return Ok(false);
        }
        let Some(value) = self.encoder.solve_for(statement, var)? else { return Ok(false) };
        if let Ok(Some(bounds)) = value.bounds(self.encoder.model) {
            let known = &mut self.encoder.inferences;
            known[var] = Inference::of(&statement.claim, var, bounds, known);
        }
        self.define(var, value).map(|()| true)
    }

    fn is_undefined(&self, var: usize) -> bool {
        self.encoder.values[var].is_none()
    }

    /// Defines the variables whose cases all have values, and returns whether there were any.
    fn follow_cases(&mut self, variables: &[Variable]) -> Result<bool> {
        let mut has_defined = false;
        for (var, Variable { at, name, .. }) in variables.iter().enumerate() {
            if self.define_by_cases(var).map_err(|refusal| refusal.of(*at, name))? {
                self.follow_equations()?;
                has_defined = true;
            }
        }
        Ok(has_defined)
    }

    /// The variable gets room for the value of each case, and its equations then tie it down.
    fn define_by_cases(&mut self, var: usize) -> Encoded<bool> {
        let is_ready = |cases: &mut Vec<usize>| cases.iter().all(|&it| self.unknowns[it] == 1);
        let cases = self.cases[var].take_if(is_ready).filter(|_| self.is_undefined(var));
        let Some(cases) = cases else { return Ok(false) };
        let mut options = Vec::new();
        for index in cases {
            let Some(value) = self.encoder.solve_for(&self.statements[index], var)? else {
                return Ok(false);
            };
            options.push(value);
        }
        let value = self.encoder.one_of(options)?;
        self.define(var, value).map(|()| true)
    }

    /// Finds the cases of variables such as the result of an `if`. A solver for the constraints
    /// so far proves that they cannot all be off.
    fn find_cases(&mut self) {
        let mut solver = None;
        let options = Options::new().presolve(false).heuristics(false).failure_limit(MAX_FAILURES);
        for var in 0..self.uses.len() {
            let equations =
                self.uses[var].iter().map(|&it| Some((it, switch(&self.statements[it])?)));
            let mut equations = Vec::from_iter(equations.flatten());
            if equations.is_empty() {
                continue;
            }
            // The core favours the first assumptions, so those go first that have values already.
            equations.sort_by_key(|equation| self.unknowns[equation.0]);
            let off = Vec::from_iter(equations.iter().map(|equation| !equation.1));
            let Ok(solver) =
                solver.get_or_insert_with(|| Solver::new(self.encoder.model, &options))
            else {
                return;
            };
            if let Some(outcome) =
                solver.solve(&off).ok().filter(|outcome| outcome.status == Status::Unsatisfiable)
            {
                equations.retain(|equation| outcome.core.contains(&!equation.1));
                self.cases[var] = Some(equations.iter().map(|equation| equation.0).collect());
            }
        }
    }
}

/// The Boolean that makes `statement` hold, if it is a reified equation.
fn switch(statement: &Statement) -> Option<BoolVar> {
    let is_equation = matches!(statement.claim, Claim::Linear { relation: Relation::Eq, .. });
    statement.control.switch().filter(|_| is_equation)
}
