//! What the names of a FlatZinc file stand for, and the model that they belong to.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use super::decimals::{Defined, Floats, Literal};
use super::names::Names;
use super::syntax::{self, Expr, Kind};
use crate::formats::{Result, refuse};
use crate::{BoolVar, HashMap, IntSet, IntVar, Model, SetVar};

/// What an expression stands for.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Bool(bool),
    Int(i64),
    Set(Rc<IntSet>),
    Float(Rc<Literal>),
    /// One may be declared, but not used.
    FloatSet,
    BoolVar(BoolVar),
    IntVar(IntVar),
    SetVar(SetVar),
    /// Its number among the file's float variables.
    FloatVar(usize),
    Array(Rc<Array>),
}

#[derive(Debug)]
pub(super) struct Array {
    pub entries: Vec<Value>,
    /// The entries as a table, shared by all the constraints that look it up.
    pub table: OnceCell<Arc<[i64]>>,
}

impl Value {
    pub fn array(entries: Vec<Self>) -> Self {
        Self::Array(Rc::new(Array { entries, table: OnceCell::new() }))
    }

    /// Its type, for messages.
    pub fn description(&self) -> &'static str {
        match self {
            Self::Bool(_) => "a Boolean",
            Self::Int(_) => "an integer",
            Self::Set(_) => "a set",
            Self::Float(_) => "a float",
            Self::FloatSet => "a set of floats",
            Self::FloatVar(_) => "a float variable",
            Self::BoolVar(_) => "a Boolean variable",
            Self::IntVar(_) => "an integer variable",
            Self::SetVar(_) => "a set variable",
            Self::Array(_) => "an array",
        }
    }
}

pub(super) struct Scope {
    pub model: Model,
    pub floats: Floats,
    /// What `floats` come to. It is empty until the solve item.
    pub defined: Defined,
    names: Names<Value>,
    constant_sets: HashMap<Rc<IntSet>, SetVar>,
}

impl Scope {
    pub fn new(file_bytes: usize) -> Self {
        Self {
            model: Model::new(),
            floats: Floats::default(),
            defined: Defined::default(),
            names: Names::new(file_bytes),
            constant_sets: HashMap::default(),
        }
    }

    pub fn define(&mut self, at: usize, name: &str, value: Value) -> Result<()> {
        let earlier = self.names.insert(name, value);
        earlier.map_or(Ok(()), |_| refuse(at, format!("`{name}` is declared twice")))
    }

    pub fn look_up(&self, at: usize, name: &str) -> Result<&Value> {
        self.names.get(name).map_or_else(|| refuse(at, format!("`{name}` is not declared")), Ok)
    }

    pub fn evaluate(&self, expr: &Expr) -> Result<Value> {
        Ok(match expr.kind {
            Kind::Bool(value) => Value::Bool(value),
            Kind::Int(value) => Value::Int(value),
            Kind::Float(text) => Value::Float(Rc::new(Literal::new(expr.at, text))),
            Kind::FloatSet(_) | Kind::OpenEnd(_) => Value::FloatSet,
            Kind::Set(ranges) => Value::Set(Rc::new(syntax::int_set(ranges))),
            Kind::Name(name) => self.look_up(expr.at, name)?.clone(),
            Kind::Entry(name, index) => {
                let Value::Array(array) = self.look_up(expr.at, name)? else {
                    return refuse(expr.at, format!("`{name}` is not an array"));
                };
                match crate::base::variables::entry(&array.entries, 1, index) {
                    Some(entry) => entry.clone(),
                    None => return refuse(expr.at, format!("`{name}` has no entry {index}")),
                }
            }
            Kind::Array(exprs) => {
                let mut entries = Vec::with_capacity(exprs.len());
                for entry in exprs {
                    match self.evaluate(entry)? {
                        Value::Array(_) => return refuse(entry.at, "arrays cannot be nested"),
                        value => entries.push(value),
                    }
                }
                Value::array(entries)
            }
            Kind::Text(_) => return refuse(expr.at, "a string is allowed only in an annotation"),
            Kind::Call(name, _) => {
                return refuse(expr.at, format!("expected a value, found a call of `{name}`"));
            }
        })
    }

    /// The set variable that is fixed to `elements`.
    pub fn constant_set(&mut self, elements: &Rc<IntSet>) -> SetVar {
        let known = self.constant_sets.entry(elements.clone());
        *known.or_insert_with(|| self.model.set_constant(IntSet::clone(elements)))
    }

    /// Keeps `var` within `values`, at no cost if its domain already does.
    pub fn restrict(&mut self, var: IntVar, values: &IntSet) {
        let domain = self.model.domain(var);
        if domain.intersection(values) != *domain {
            self.model.in_domain(var, values.clone());
        }
    }
}
