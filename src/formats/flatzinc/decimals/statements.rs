//! The float variables and constraints of a file, kept until all of it has been read.

use std::rc::Rc;

use super::super::arguments::{Call, Scalar};
use super::super::scope::{Scope, Value};
use super::super::syntax::{Expr, Kind};
use super::Literal;
use super::fraction::Fraction;
use crate::base::relation::Control;
use crate::formats::{Result, refuse};
use crate::{IntVar, Relation};

/// A union of ranges, each with both its ends.
pub(in super::super) type Ranges = Rc<Vec<(Term, Term)>>;

#[derive(Clone, Debug)]
pub(in super::super) enum Term {
    Whole(i64),
    Literal(Rc<Literal>),
    /// A coefficient of an equation that was derived from others.
    Exact(Fraction),
    /// An index into [`Floats::variables`].
    Var(usize),
}

impl Term {
    /// `None` for a variable.
    pub(super) fn approximate(&self) -> Option<f64> {
        match self {
            Self::Whole(value) => Some(*value as f64),
            Self::Literal(literal) => Some(literal.approximate()),
            Self::Exact(value) => Some(value.approximate()),
            Self::Var(_) => None,
        }
    }
}

impl Scalar for Term {
    const EXPECTED: &str = "a float";

    fn convert(_: &mut Scope, value: &Value) -> Option<Self> {
        match value {
            Value::Int(value) => Some(Self::Whole(*value)),
            Value::Float(literal) => Some(Self::Literal(literal.clone())),
            Value::FloatVar(var) => Some(Self::Var(*var)),
            _ => None,
        }
    }
}

/// A term that is no variable.
pub(in super::super) struct Constant(pub Term);

impl Scalar for Constant {
    const EXPECTED: &str = "a constant float";

    fn convert(scope: &mut Scope, value: &Value) -> Option<Self> {
        Term::convert(scope, value).filter(|term| !matches!(term, Term::Var(_))).map(Self)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Function {
    Integer(IntVar),
    Times,
    Div,
    Pow,
    Abs,
    Max,
    Min,
    Element(IntVar),
}

#[derive(Debug)]
pub(super) enum Claim {
    /// Each term has its constant coefficient before it.
    Linear {
        terms: Vec<(Term, Term)>,
        relation: Relation,
        rhs: Term,
    },
    Function {
        function: Function,
        arguments: Vec<Term>,
        result: Term,
    },
    Within {
        term: Term,
        ranges: Ranges,
    },
    /// `term` is within the end of a set, which is exactly `end` and was printed as `printed`.
    SetEnd {
        term: Term,
        relation: Relation,
        printed: Term,
        end: f64,
    },
    /// From the solver library of 0.1.0: the compiler's bound for `term` misses `number` by one double.
    ShortOf {
        term: Term,
        number: Rc<Literal>,
    },
}

#[derive(Debug)]
pub(super) struct Statement {
    pub at: usize,
    /// That of the builtin, or of the variable whose domain this is.
    pub name: Box<str>,
    /// The index of its item, unless it is the domain of a declaration.
    pub item: Option<usize>,
    pub claim: Claim,
    pub control: Control,
}

impl Statement {
    /// The variable that the solver library has introduced for this sum.
    pub fn sum_result(&self) -> Option<usize> {
        match self.claim {
            Claim::Linear { rhs: Term::Var(var), .. } if &*self.name == LINEAR => Some(var),
            _ => None,
        }
    }

    /// Each of its variables once.
    pub fn vars(&self) -> Vec<usize> {
        let terms: Vec<&Term> = match &self.claim {
            Claim::Linear { terms, rhs, .. } => terms.iter().map(|it| &it.1).chain([rhs]).collect(),
            Claim::Function { arguments, result, .. } => arguments.iter().chain([result]).collect(),
            Claim::Within { term, .. }
            | Claim::SetEnd { term, .. }
            | Claim::ShortOf { term, .. } => vec![term],
        };
        let as_var = |term: &Term| if let Term::Var(var) = *term { Some(var) } else { None };
        let mut vars = Vec::from_iter(terms.into_iter().filter_map(as_var));
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}

pub(in super::super) struct Variable {
    pub at: usize,
    pub name: String,
    /// Its file and line in the MiniZinc model, if the compiler has told them.
    pub source: Option<Box<str>>,
    /// Whether the compiler says that a constraint defines it.
    pub is_defined: bool,
}

impl Variable {
    pub(super) fn is_introduced(&self) -> bool {
        self.name.starts_with("X_INTRODUCED_")
    }
}

#[derive(Default)]
pub(in super::super) struct Floats {
    pub(super) variables: Vec<Variable>,
    pub(super) statements: Vec<Statement>,
    /// The doubles that the solver library has declared to be possible values.
    pub(super) constants: Vec<f64>,
}

impl Floats {
    pub fn declare(&mut self, variable: Variable) -> usize {
        self.variables.push(variable);
        self.variables.len() - 1
    }

    /// A new variable that is `constant`.
    pub fn fixed(&mut self, at: usize, name: &str, constant: Term) -> usize {
        let var = self.declare(Variable { at, name: name.into(), source: None, is_defined: true });
        self.restrict(at, name, Term::Var(var), vec![(constant.clone(), constant)].into());
        var
    }

    /// Gives `var` the name of its place in an array, if it has only the compiler's.
    pub fn rename(&mut self, var: usize, name: String) {
        if self.variables[var].is_introduced() {
            self.variables[var].name = name;
        }
    }

    /// Keeps `term` within the domain that the declaration of `name` states.
    pub fn restrict(&mut self, at: usize, name: &str, term: Term, ranges: Ranges) {
        let (claim, control) = (Claim::Within { term, ranges }, Control::Always);
        self.statements.push(Statement { at, name: name.into(), item: None, claim, control });
    }
}

pub(in super::super) fn is_float_builtin(name: &str) -> bool {
    ["float_", "int2float", "array_float_", "array_var_float_", "hallroot_float_", INT_TO_FLOAT]
        .iter()
        .any(|it| name.starts_with(it))
}

pub(super) const INT_TO_FLOAT: &str = "hallroot_int_to_float";
pub(super) const LINEAR: &str = "hallroot_float_linear";
const CONSTANT: &str = "hallroot_float_constant";
const SET_END: &str = "hallroot_float_end";
const MISSED_BOUND: &str = "hallroot_float_bound_short_of";

const IRRATIONAL: [&str; 17] = [
    "sqrt", "exp", "ln", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh",
    "cosh", "tanh", "asinh", "acosh", "atanh",
];

type Read = fn(&mut Call) -> Result<Claim>;

/// Each with its number of arguments. These also have a `_reif` and an `_imp` form.
const CONDITIONS: &[(&str, usize, Read)] = &[
    ("float_eq", 2, |call| compare(call, Relation::Eq)),
    ("float_ne", 2, |call| compare(call, Relation::Ne)),
    ("float_le", 2, |call| compare(call, Relation::Le)),
    ("float_lt", 2, |call| compare(call, Relation::Lt)),
    ("float_lin_eq", 3, |call| weighted_sum(call, Relation::Eq)),
    ("float_lin_ne", 3, |call| weighted_sum(call, Relation::Ne)),
    ("float_lin_le", 3, |call| weighted_sum(call, Relation::Le)),
    ("float_lin_lt", 3, |call| weighted_sum(call, Relation::Lt)),
    ("float_plus", 3, |call| {
        let (x, y, rhs) = call.arguments()?;
        let terms = vec![(Term::Whole(1), x), (Term::Whole(1), y)];
        Ok(Claim::Linear { terms, relation: Relation::Eq, rhs })
    }),
    ("float_in", 3, |call| {
        let (term, Constant(low), Constant(high)) = call.arguments()?;
        Ok(Claim::Within { term, ranges: vec![(low, high)].into() })
    }),
    (SET_END, 5, |call| {
        let (term, direction, Constant(printed)): (Term, i64, _) = call.arguments()?;
        let relation = if direction > 0 { Relation::Le } else { Relation::Ge };
        Ok(Claim::SetEnd { term, relation, printed, end: read_double(call, 3)? })
    }),
    ("float_dom", 2, |call| {
        let (term, ends): (Term, Vec<Constant>) = call.arguments()?;
        let (pairs, []) = ends.as_chunks() else {
            return call.refuse("each range needs both its ends");
        };
        let ranges = pairs.iter().map(|[low, high]| (low.0.clone(), high.0.clone()));
        Ok(Claim::Within { term, ranges: Rc::new(ranges.collect()) })
    }),
];

const FUNCTIONS: &[(&str, usize, Read)] = &[
    ("int2float", 2, convert),
    (INT_TO_FLOAT, 2, convert),
    (LINEAR, 3, |call| weighted_sum(call, Relation::Eq)),
    ("float_abs", 2, |call| {
        let (x, result) = call.arguments()?;
        Ok(Claim::Function { function: Function::Abs, arguments: vec![x], result })
    }),
    ("float_times", 3, |call| binary(call, Function::Times)),
    ("float_div", 3, |call| binary(call, Function::Div)),
    ("float_pow", 3, |call| binary(call, Function::Pow)),
    ("float_max", 3, |call| binary(call, Function::Max)),
    ("float_min", 3, |call| binary(call, Function::Min)),
    ("array_float_maximum", 2, |call| extremum(call, Function::Max)),
    ("array_float_minimum", 2, |call| extremum(call, Function::Min)),
    ("hallroot_float_maximum", 2, |call| extremum(call, Function::Max)),
    ("hallroot_float_minimum", 2, |call| extremum(call, Function::Min)),
    ("array_float_element", 3, element),
    ("array_var_float_element", 3, element),
    (MISSED_BOUND, 2, |call| match call.arguments()? {
        (term, Term::Literal(number)) => Ok(Claim::ShortOf { term, number }),
        _ => call.refuse("the bound has to be a float literal"),
    }),
];

/// Notes the constraint that `call` names, which is the file's item with that index.
pub(in super::super) fn note(call: &mut Call, item: usize) -> Result<()> {
    let (at, name) = (call.at, call.name);
    // MiniZinc 2.6 also reports on variables that it then removes as unused.
    if let (MISSED_BOUND | SET_END, [Expr { kind: Kind::Name(var), .. }, ..]) = (name, call.exprs)
        && call.scope.look_up(at, var).is_err()
    {
        return Ok(());
    }
    if name == CONSTANT && call.exprs.len() == 2 {
        let constant = read_double(call, 0)?;
        call.scope.floats.constants.push(constant);
        return Ok(());
    }
    let switched = name.strip_suffix("_reif").or(name.strip_suffix("_imp"));
    let plain = switched.unwrap_or(name);
    let functions = if switched.is_some() { &[] } else { FUNCTIONS };
    let Some(&(_, arity, read)) = CONDITIONS.iter().chain(functions).find(|it| it.0 == plain)
    else {
        if plain.strip_prefix("float_").is_some_and(|function| IRRATIONAL.contains(&function)) {
            return call.refuse(
                "its values are irrational, and floats are solved only as exact fractions; \
                 tabulate it over an integer, rounded as you need",
            );
        }
        return super::super::builtin::unknown(call);
    };
    let (expected, given) = (arity + usize::from(switched.is_some()), call.exprs.len());
    if given != expected {
        return refuse(at, format!("`{name}` takes {expected} arguments, not {given}"));
    }
    let claim = read(call)?;
    let control = match switched {
        None => Control::Always,
        Some(_) if name.ends_with("_imp") => Control::When(call.argument(arity)?),
        Some(_) => Control::Iff(call.argument(arity)?),
    };
    let control = if control.is_always(&call.model().domains) { Control::Always } else { control };
    let statement = Statement { at, name: name.into(), item: Some(item), claim, control };
    call.scope.floats.statements.push(statement);
    Ok(())
}

/// Reads a mantissa at `index`, and the binary exponent after it.
fn read_double(call: &mut Call, index: usize) -> Result<f64> {
    let (mantissa, exponent): (i64, i64) = (call.argument(index)?, call.argument(index + 1)?);
    Ok(mantissa as f64 * (exponent as f64).exp2())
}

fn convert(call: &mut Call) -> Result<Claim> {
    let (x, result) = call.arguments()?;
    Ok(Claim::Function { function: Function::Integer(x), arguments: Vec::new(), result })
}

fn compare(call: &mut Call, relation: Relation) -> Result<Claim> {
    // A constant goes on the right, where it need not be known exactly.
    let (term, relation, rhs) = match (call.arguments()?, relation) {
        ((x @ Term::Literal(_), y), Relation::Le) => (y, Relation::Ge, x),
        ((x @ Term::Literal(_), y), Relation::Lt) => (y, Relation::Gt, x),
        ((x @ Term::Literal(_), y), _) => (y, relation, x),
        ((x, y), _) => (x, relation, y),
    };
    Ok(Claim::Linear { terms: vec![(Term::Whole(1), term)], relation, rhs })
}

fn weighted_sum(call: &mut Call, relation: Relation) -> Result<Claim> {
    let (coefficients, terms, rhs): (Vec<Constant>, Vec<Term>, _) = call.arguments()?;
    call.same_length(&coefficients, &terms)?;
    let terms = coefficients.into_iter().map(|coefficient| coefficient.0).zip(terms).collect();
    Ok(Claim::Linear { terms, relation, rhs })
}

fn binary(call: &mut Call, function: Function) -> Result<Claim> {
    let (x, y, result) = call.arguments()?;
    Ok(Claim::Function { function, arguments: vec![x, y], result })
}

fn extremum(call: &mut Call, function: Function) -> Result<Claim> {
    let (result, arguments) = call.arguments()?;
    Ok(Claim::Function { function, arguments, result })
}

fn element(call: &mut Call) -> Result<Claim> {
    let (index, arguments, result) = call.arguments()?;
    Ok(Claim::Function { function: Function::Element(index), arguments, result })
}
