//! From the items of a FlatZinc file to a model.

use std::collections::HashSet;

use super::arguments::{Argument, Call, Scalar, mismatch};
use super::builtin::Builtins;
use super::decimals::{self, Constant, Literal, Ranges, Term, Variable};
use super::origins::{self, Origins, array_entry, given_name};
use super::output::{Outputs, as_float_var, labelled, labelled_by};
use super::scope::{Scope, Value};
use super::search;
use super::syntax::{self, ConstraintItem, Declaration, Expr, Goal, Kind, Type};
use crate::formats::{InputError, Item, Problem, Result, refuse};
use crate::model::MAX_UNIVERSE;
use crate::{BoolVar, Consistency, IntSet, IntVar, Treatment, Var};

/// The length of an array without entries. One short line could otherwise exhaust memory.
const MAX_IMPLICIT_LENGTH: usize = 1 << if cfg!(fuzzing) { 10 } else { 24 };

pub(super) struct Translator {
    scope: Scope,
    builtins: Builtins,
    outputs: Outputs,
    items: Vec<Item>,
    origins: Origins,
    assumptions: Vec<(BoolVar, usize)>,
    /// `None` unless they were asked for.
    names: Option<Vec<(String, Var)>>,
}

impl Translator {
    pub fn new(file_bytes: usize, with_names: bool) -> Self {
        Self {
            scope: Scope::new(file_bytes),
            builtins: Builtins::new(),
            outputs: Outputs::default(),
            items: Vec::new(),
            origins: Origins::default(),
            assumptions: Vec::new(),
            names: with_names.then(Vec::new),
        }
    }

    pub fn declare(&mut self, declaration: &Declaration) -> Result<()> {
        let &Declaration { at, name, annotations, .. } = declaration;
        let value = match (&declaration.value, declaration.length) {
            (Some(expr), _) => self.assigned(declaration, expr).map_err(|error| InputError {
                cause: format!("the value of `{name}`: {}", error.cause),
                ..error
            })?,
            (None, None) => self.fresh(declaration)?,
            (None, Some(length @ ..=MAX_IMPLICIT_LENGTH)) => {
                Value::array((0..length).map(|_| self.fresh(declaration)).collect::<Result<_>>()?)
            }
            (None, Some(_)) => {
                return refuse(at, format!("`{name}` has more than 2^24 entries, and lists none"));
            }
        };
        self.check_limits(at, name)?;
        let shape = syntax::annotation(annotations, "output_array");
        let index_sets = shape.map(|shape| index_sets(declaration, shape)).transpose()?;
        if let Some(names) = &mut self.names {
            names.extend(labelled(name, index_sets.as_deref().unwrap_or_default(), &value));
            names.extend(
                array_entry(annotations).iter().flat_map(|name| labelled(name, &[], &value)),
            );
        }
        if matches!(declaration.entry_type, Type::Float(_) | Type::Any) {
            let index_sets = index_sets.as_deref().unwrap_or_default();
            for (label, var) in labelled_by(name, index_sets, &value, as_float_var) {
                self.scope.floats.rename(var, label);
            }
        }
        if let Some(index_sets) = index_sets {
            check_printable(at, name, &value)?;
            self.outputs.add_shaped(name, &index_sets, value.clone());
        } else if syntax::annotation(annotations, "output_var").is_some() {
            check_printable(at, name, &value)?;
            self.outputs.add(name, value.clone());
        }
        self.scope.define(at, name, value)
    }

    /// Shows each of `names`, which come with their offsets, unless solutions show it already.
    pub fn show(&mut self, names: &[(usize, &str)]) -> Result<()> {
        let mut shown: HashSet<Box<str>> = self.outputs.names().map(Box::from).collect();
        for &(at, name) in names.iter().filter(|(_, name)| shown.insert(Box::from(*name))) {
            let value = self.scope.look_up(at, name)?;
            check_printable(at, name, value)?;
            self.outputs.add(name, value.clone());
        }
        Ok(())
    }

    pub fn constrain(&mut self, item: &ConstraintItem) -> Result<()> {
        self.post(item).map_err(|error| match given_name(item.annotations) {
            Some(name) => InputError {
                cause: format!("{} (in the constraint \"{name}\")", error.cause),
                ..error
            },
            None => error,
        })
    }

    pub fn finish(mut self, goal: &Goal, annotations: &[Expr]) -> Result<Problem> {
        let float_objective = self.float_objective(goal)?;
        let floats = std::mem::take(&mut self.scope.floats);
        let (defined, roundings) =
            floats.define(&mut self.scope.model, &mut self.items, &mut self.assumptions)?;
        self.scope.defined = defined;
        let mut warnings = search::read(&mut self.scope, annotations);
        warnings.extend(roundings);
        if let Some(first) = annotations.first() {
            self.check_limits(first.at, "solve")?;
        }
        if let Goal::Minimize(expr) | Goal::Maximize(expr) = goal {
            let objective = match float_objective {
                Some(var) => {
                    let Scope { defined, model, .. } = &mut self.scope;
                    self.outputs.objective = Some(defined.as_objective(model, var)?);
                    defined.rank(model, var)?
                }
                None => IntVar::read(&mut self.scope, expr)?,
            };
            self.check_limits(expr.at, "solve")?;
            match goal {
                Goal::Minimize(_) => self.scope.model.minimize(objective),
                _ => self.scope.model.maximize(objective),
            }
        }
        let mut model = std::mem::take(&mut self.scope.model);
        model.distinguish_by(self.outputs.vars());
        for var in Vec::from_iter(self.outputs.float_vars()) {
            self.outputs.floats.insert(var, self.scope.defined.shown(&mut model, var)?);
            if model.objective.is_none() {
                let witnesses = self.scope.defined.witnesses(&mut model, var)?;
                model.distinguish_by(witnesses);
            }
        }
        let mut names = self.names.take().unwrap_or_default();
        names.sort_by_key(|(name, _)| (name.starts_with("X_INTRODUCED_"), name.contains("[#")));
        self.origins.name(&mut self.items);
        let Self { outputs, items, assumptions, .. } = self;
        Ok(Problem { model, writer: Box::new(outputs), warnings, items, names, assumptions })
    }

    /// The float variable that `goal` is about, if it is about a float.
    fn float_objective(&mut self, goal: &Goal) -> Result<Option<usize>> {
        let (Goal::Minimize(expr) | Goal::Maximize(expr)) = goal else { return Ok(None) };
        Ok(match self.scope.evaluate(expr)? {
            Value::Float(it) => Some(self.scope.floats.fixed(expr.at, "solve", Term::Literal(it))),
            other => as_float_var(&other),
        })
    }

    fn post(&mut self, item: &ConstraintItem) -> Result<()> {
        let &ConstraintItem { at, name, arguments, annotations } = item;
        let before = self.scope.model.constraints.len();
        let call = &mut Call { scope: &mut self.scope, at, name, exprs: arguments };
        let mut posted = None;
        if let ("fzn_assume", [_]) = (name, arguments) {
            for assumed in call.argument::<Vec<BoolVar>>(0)? {
                self.assumptions.push((assumed, call.model().constraints.len()));
                call.model().clause(&[assumed]);
            }
        } else if decimals::is_float_builtin(name) {
            decimals::note(call, self.items.len())?;
        } else {
            posted = Some(self.builtins.post(call)?);
        }
        let model = &mut self.scope.model;
        let added = before..model.constraints.len();
        self.origins.note(self.items.len(), annotations);
        self.items.push(Item {
            at,
            constraints: added.start as u32..added.end as u32,
            name: origins::label(annotations),
            is_definition: origins::defines_its_switch(item),
        });
        if let Some(level) = annotations.iter().find_map(consistency)
            && let Some(last) = posted
        {
            model.annotations.entry(last).or_default().consistency = Some(level);
        }
        // MiniZinc copies an annotation to all that a constraint flattens to, sums included.
        if let Some(treatment) = treatment(at, annotations)?
            && let Some(last) = posted
            && model.constraints[last].has_treatments()
        {
            model.treat(last, treatment);
        }
        if let Some(mistake) =
            added.into_iter().find_map(|index| model.validate_constraint(index).err())
        {
            model.note_mistake(mistake);
        }
        self.check_limits(at, name)
    }

    /// Blames the item at `at` for any mistake that the model has noted.
    fn check_limits(&self, at: usize, name: &str) -> Result<()> {
        match &self.scope.model.mistake {
            Some(mistake) => refuse(at, format!("`{name}`: {mistake}")),
            None => Ok(()),
        }
    }

    /// A new variable of the declared type.
    fn fresh(&mut self, declaration: &Declaration) -> Result<Value> {
        let &Declaration { at, name, .. } = declaration;
        let model = &mut self.scope.model;
        Ok(match &declaration.entry_type {
            Type::Bool if declaration.is_var => Value::BoolVar(model.bool_var()),
            Type::Int(domain) if declaration.is_var => Value::IntVar(match domain {
                None => model.unbounded_int_var(),
                Some(domain) if is_open_ended(domain) => {
                    let var = model.unbounded_int_var();
                    model.in_domain(var, domain.clone());
                    var
                }
                Some(domain) => model.int_var(domain.clone()),
            }),
            Type::Set(Some(universe)) if declaration.is_var => {
                Value::SetVar(model.set_var(universe.clone()))
            }
            Type::Set(None) if declaration.is_var => {
                return refuse(at, format!("the set variable `{name}` needs a finite universe"));
            }
            Type::Float(_) if declaration.is_var => {
                let annotations = declaration.annotations;
                let var = Value::FloatVar(self.scope.floats.declare(Variable {
                    at,
                    name: array_entry(annotations).unwrap_or_else(|| name.into()),
                    source: origins::source_line(annotations),
                    is_defined: syntax::annotation(annotations, "is_defined_var").is_some(),
                }));
                self.hold_to_type(declaration, at, &var)?;
                var
            }
            Type::FloatSet if declaration.is_var => {
                return refuse(at, format!("the set variable `{name}` has to hold integers"));
            }
            _ => return refuse(at, format!("the parameter `{name}` has no value")),
        })
    }

    /// The value after `=`, held to the declared type.
    fn assigned(&mut self, declaration: &Declaration, expr: &Expr) -> Result<Value> {
        let value = self.scope.evaluate(expr)?;
        match (&value, declaration.length) {
            (Value::Array(array), Some(length)) if array.entries.len() == length => {
                for (index, entry) in array.entries.iter().enumerate() {
                    let at =
                        if let Kind::Array(exprs) = expr.kind { exprs[index].at } else { expr.at };
                    self.hold_to_type(declaration, at, entry)?;
                }
            }
            (Value::Array(array), Some(length)) => {
                let found = array.entries.len();
                return refuse(expr.at, format!("expected {length} entries, found {found}"));
            }
            (other, Some(_)) => return mismatch(expr.at, "an array", other),
            (scalar, None) => self.hold_to_type(declaration, expr.at, scalar)?,
        }
        Ok(value)
    }

    /// Refuses a value of another type. One outside the declared domain is no error: it makes
    /// the model unsatisfiable.
    fn hold_to_type(&mut self, declaration: &Declaration, at: usize, value: &Value) -> Result<()> {
        let is_var = matches!(
            value,
            Value::BoolVar(_) | Value::IntVar(_) | Value::SetVar(_) | Value::FloatVar(_)
        );
        if is_var && !declaration.is_var {
            return mismatch(at, "a constant", value);
        }
        let model = &mut self.scope.model;
        match (&declaration.entry_type, value) {
            (Type::Int(Some(domain)), Value::IntVar(var)) => self.scope.restrict(*var, domain),
            (Type::Int(Some(domain)), Value::Int(value)) if !domain.contains(*value) => {
                model.clause(&[]);
            }
            (Type::Set(Some(universe)), Value::SetVar(set)) => {
                let members = model.set(*set).members.iter();
                let outside = members.filter(|member| !universe.contains(member.0));
                model.conjunction(&outside.map(|member| !member.1).collect::<Vec<_>>());
            }
            (Type::Set(Some(universe)), Value::Set(set)) if set.intersection(universe) != **set => {
                model.clause(&[]);
            }
            (Type::Float(Some(domain)), _) => {
                let Some(term) = Term::convert(&mut self.scope, value) else {
                    return mismatch(at, "a float", value);
                };
                let ranges = self.float_ranges(domain)?;
                self.scope.floats.restrict(declaration.at, declaration.name, term, ranges);
            }
            (Type::Bool, Value::Bool(_) | Value::BoolVar(_))
            | (Type::Int(_), Value::Int(_) | Value::IntVar(_))
            | (Type::Set(_), Value::Set(_) | Value::SetVar(_))
            | (Type::Float(None), Value::Float(_) | Value::FloatVar(_) | Value::Int(_))
            | (Type::FloatSet, Value::FloatSet | Value::Set(_))
            | (Type::Any, _) => {}
            (Type::Bool, _) => return mismatch(at, "a Boolean", value),
            (Type::Int(_), _) => return mismatch(at, "an integer", value),
            (Type::Set(_), _) => return mismatch(at, "a set", value),
            (Type::Float(None), _) => return mismatch(at, "a float", value),
            (Type::FloatSet, _) => return mismatch(at, "a set of floats", value),
        }
        Ok(())
    }

    fn float_ranges(&mut self, domain: &Kind) -> Result<Ranges> {
        let mut ranges = Vec::new();
        if let Kind::Set(whole) = domain {
            ranges.extend(whole.iter().map(|&(low, high)| (Term::Whole(low), Term::Whole(high))));
        } else if let Kind::FloatSet(ends) = domain {
            for [low, high] in ends.as_chunks().0 {
                let mut read_end = |end: &Expr, step_inward: fn(f64) -> f64| match end.kind {
                    Kind::OpenEnd(text) => {
                        Ok(Term::Literal(Literal::inside(end.at, text, step_inward).into()))
                    }
                    _ => Constant::read(&mut self.scope, end).map(|end| end.0),
                };
                ranges.push((read_end(low, f64::next_up)?, read_end(high, f64::next_down)?));
            }
        }
        Ok(ranges.into())
    }
}

fn is_open_ended(domain: &IntSet) -> bool {
    domain.bounds().is_some_and(|(low, high)| low == i64::MIN || high == i64::MAX)
}

fn consistency(annotation: &Expr) -> Option<Consistency> {
    match annotation.as_annotation()?.0 {
        "value_propagation" => Some(Consistency::Value),
        "bounds" | "bounds_propagation" => Some(Consistency::Bounds),
        "range_propagation" => Some(Consistency::Range),
        "domain" | "domain_propagation" => Some(Consistency::Domain),
        _ => None,
    }
}

fn treatment(at: usize, annotations: &[Expr]) -> Result<Option<Treatment>> {
    let Some(arguments) = syntax::annotation(annotations, "hallroot_treatment") else {
        return Ok(None);
    };
    let is_named =
        |name| matches!(arguments, &[Expr { kind: Kind::Text(text), .. }] if text == name);
    match Treatment::NAMED.into_iter().find(|named| is_named(named.1)) {
        Some((treatment, _)) => Ok(Some(treatment)),
        None => {
            let names = Treatment::NAMED.map(|named| format!("\"{}\"", named.1)).join(", ");
            refuse(at, format!("`hallroot_treatment` takes one of {names}"))
        }
    }
}

/// The ranges in the arguments of `output_array`.
fn index_sets(declaration: &Declaration, arguments: &[Expr]) -> Result<Vec<(i64, i64)>> {
    let &Declaration { at, name, length, .. } = declaration;
    let [Expr { kind: Kind::Array(sets @ [_, ..]), .. }] = arguments else {
        return refuse(at, "`output_array` takes an array of index sets");
    };
    let mut ranges = Vec::new();
    let mut entries = 1_u64;
    for set in *sets {
        let (first, last) = match set.kind {
            Kind::Set(&[range]) => range,
            Kind::Set([]) => (1, 0),
            _ => return refuse(set.at, "an index set has to be a range"),
        };
        entries = entries.saturating_mul(IntSet::from(first..=last).size());
        ranges.push((first, last));
    }
    if length.map(|length| length as u64) != Some(entries) {
        return refuse(at, format!("`output_array` needs `{name}` to have {entries} entries"));
    }
    Ok(ranges)
}

fn check_printable(at: usize, name: &str, value: &Value) -> Result<()> {
    match value {
        Value::FloatSet => {
            refuse(at, format!("`{name}` holds a set of floats, which is not shown"))
        }
        Value::Set(set) if set.runs().len() > 1 && set.size() > MAX_UNIVERSE => {
            refuse(at, format!("`{name}` holds a set of more than 2^20 elements, too many to show"))
        }
        Value::Array(array) => {
            array.entries.iter().try_for_each(|entry| check_printable(at, name, entry))
        }
        _ => Ok(()),
    }
}
