//! Calls a builder of the Rust model by its name. A constraint's arguments follow its signature.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use hallroot::bindings::{self, Argument, Kind, Signature, int_index, literal, set_index};
use hallroot::{BoolVar, IntSet, IntVar, Model, Restarts, SetVar, Var};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::custom::Delegate;
use crate::errors::exception;
use crate::names::{Named, named};

/// Returns the variable that the builder gives, or else the number of constraints.
pub fn call(
    model: &mut Model,
    names: &mut Vec<(Var, String)>,
    name: &str,
    arguments: &[Bound<'_, PyAny>],
) -> PyResult<i64> {
    let a = &mut Arguments { rest: arguments.iter(), model: bindings::Handles::of(model) };
    Ok(match name {
        "int_var" => int_index(model.int_var(a.values()?)),
        "unbounded_int_var" => int_index(model.unbounded_int_var()),
        "constant" => int_index(model.constant(a.plain()?)),
        "bool_var" => literal(model.bool_var()),
        "as_int" => int_index(model.as_int(a.bool()?)),
        "set_var" => set_index(model.set_var(a.values()?)),
        "set_constant" => set_index(model.set_constant(a.values()?)),
        "contains" => literal(model.contains(a.set()?, a.plain()?)),
        "cardinality" => int_index(model.cardinality(a.set()?)),
        "name_int" => add_name(names, a.int()?, a.plain()?),
        "name_bool" => add_name(names, a.bool()?, a.plain()?),
        "name_set" => add_name(names, a.set()?, a.plain()?),
        _ => {
            match signature(name) {
                Some(signature) => post(model, signature, a)?,
                None => steer(model, name, a)?,
            }
            bindings::constraint_count(model) as i64
        }
    })
}

fn add_name(names: &mut Vec<(Var, String)>, var: impl Into<Var>, name: String) -> i64 {
    names.push((var.into(), name));
    0
}

/// By its name in Python or in FlatZinc.
pub fn signature(name: &str) -> Option<&'static Signature> {
    static BY_NAME: LazyLock<HashMap<&str, &Signature>> = LazyLock::new(|| {
        let named = |signature: &'static Signature| {
            let names = signature.python.into_iter().chain(signature.flatzinc.iter().copied());
            names.map(move |name| (name, signature))
        };
        bindings::signatures().flat_map(named).collect()
    });
    BY_NAME.get(name).copied()
}

/// One more argument may follow: `None`, or a switch and whether the reification is full.
fn post(model: &mut Model, signature: &Signature, a: &mut Arguments) -> PyResult<()> {
    let arguments = signature.parameters.iter().map(|parameter| a.of_kind(parameter.1));
    (signature.build)(model, arguments.collect::<PyResult<_>>()?);
    if a.rest.len() > 0
        && let Some((switch, is_full)) = a.plain::<Option<(i64, bool)>>()?
    {
        let (index, switch) = (bindings::constraint_count(model) - 1, a.model.bool(switch));
        bindings::set_switch(model, index, switch.map_err(exception)?, is_full);
    }
    Ok(())
}

/// The objective, hints, annotations, and what the user has written.
fn steer(model: &mut Model, name: &str, a: &mut Arguments) -> PyResult<()> {
    match name {
        "minimize" => model.minimize(a.int()?),
        "maximize" => model.maximize(a.int()?),
        "distinguish_by" => {
            let (ints, sets) = (a.ints()?.into_iter(), a.sets()?.into_iter());
            model.distinguish_by(ints.map(Var::from).chain(sets.map(Var::from)));
        }
        "branch" => model.branch(&a.ints()?, a.name()?, a.name()?),
        "branch_sets" => model.branch_sets(&a.sets()?, a.name()?, a.name()?),
        "propagator" => {
            let (xs, object, name) = (a.ints()?, a.next()?, a.plain()?);
            model.propagator(&xs, Delegate::new(object, name, &a.plain::<Vec<_>>()?)?);
        }
        "brancher" => model.brancher(&a.ints()?, Delegate::new(a.next()?, String::new(), &[])?),
        "restarts" => model.restarts(restarts(&a.plain::<String>()?, a.plain()?, a.plain()?)?),
        "relax_and_reconstruct" => model.relax_and_reconstruct(&a.ints()?, a.plain()?),
        "warm_start" => model.warm_start(a.int()?, a.plain()?),
        "clear_warm_start" => model.clear_warm_start(),
        "warm_start_set" => model.warm_start_set(a.set()?, a.values()?),
        "consistency" => bindings::set_consistency(model, a.plain()?, a.name()?),
        "switch" => bindings::set_switch(model, a.plain()?, a.bool()?, a.plain()?),
        "treatment" => bindings::set_treatment(model, a.plain()?, a.name()?),
        _ => return Err(PyValueError::new_err(format!("there is no builder {name:?}"))),
    }
    Ok(())
}

fn restarts(policy: &str, scale: u64, base: f64) -> PyResult<Restarts> {
    Ok(match policy {
        "never" => Restarts::Never,
        "constant" => Restarts::Constant(scale),
        "linear" => Restarts::Linear(scale),
        "luby" => Restarts::Luby(scale),
        "geometric" => Restarts::Geometric { base, scale },
        _ => return Err(PyValueError::new_err(format!("{policy:?} is no restart policy"))),
    })
}

/// Each method reads the next argument.
struct Arguments<'a, 'py> {
    rest: std::slice::Iter<'a, Bound<'py, PyAny>>,
    model: bindings::Handles,
}

impl<'a, 'py> Arguments<'a, 'py> {
    fn next(&mut self) -> PyResult<&'a Bound<'py, PyAny>> {
        self.rest.next().ok_or_else(|| PyTypeError::new_err("an argument is missing"))
    }

    fn plain<T: FromPyObjectOwned<'py>>(&mut self) -> PyResult<T> {
        self.next()?.extract().map_err(Into::into)
    }

    fn name<T: Named>(&mut self) -> PyResult<T> {
        named(self.next()?)
    }

    fn numbers(&mut self) -> PyResult<Vec<i64>> {
        self.plain()
    }

    fn ranges(&mut self) -> PyResult<Vec<RangeInclusive<i64>>> {
        Ok(ranges(self.plain()?).collect())
    }

    fn values(&mut self) -> PyResult<IntSet> {
        Ok(IntSet::from_ranges(self.ranges()?))
    }

    fn edges(&mut self) -> PyResult<Vec<(usize, IntSet, usize)>> {
        let edge = |(from, label, to)| (from, IntSet::from_ranges(ranges(label)), to);
        Ok(self.plain::<Vec<_>>()?.into_iter().map(edge).collect())
    }

    fn int(&mut self) -> PyResult<IntVar> {
        let index = self.plain()?;
        self.model.int(index).map_err(exception)
    }

    fn bool(&mut self) -> PyResult<BoolVar> {
        let literal = self.plain()?;
        self.model.bool(literal).map_err(exception)
    }

    fn set(&mut self) -> PyResult<SetVar> {
        let index = self.plain()?;
        self.model.set(index).map_err(exception)
    }

    fn ints(&mut self) -> PyResult<Vec<IntVar>> {
        self.numbers()?.into_iter().map(|index| self.model.int(index).map_err(exception)).collect()
    }

    fn bools(&mut self) -> PyResult<Vec<BoolVar>> {
        self.numbers()?.into_iter().map(|lit| self.model.bool(lit).map_err(exception)).collect()
    }

    fn sets(&mut self) -> PyResult<Vec<SetVar>> {
        self.numbers()?.into_iter().map(|index| self.model.set(index).map_err(exception)).collect()
    }

    fn of_kind(&mut self, kind: Kind) -> PyResult<Argument> {
        Ok(match kind {
            Kind::Int => Argument::Int(self.int()?),
            Kind::Ints => Argument::Ints(self.ints()?),
            Kind::Bool => Argument::Bool(self.bool()?),
            Kind::Bools => Argument::Bools(self.bools()?),
            Kind::Set => Argument::Set(self.set()?),
            Kind::Sets => Argument::Sets(self.sets()?),
            Kind::Number => Argument::Number(self.plain()?),
            Kind::Numbers => Argument::Numbers(self.numbers()?),
            Kind::Table => Argument::Table(self.numbers()?.into()),
            Kind::BoolTable => Argument::BoolTable(self.numbers()?.into()),
            Kind::Values => Argument::Values(self.values()?),
            Kind::Labels => {
                let labels = self.plain::<Vec<_>>()?.into_iter();
                Argument::Labels(labels.map(|runs| IntSet::from_ranges(ranges(runs))).collect())
            }
            Kind::Flag => Argument::Flag(self.plain()?),
            Kind::Rows => Argument::Rows(self.plain()?),
            Kind::Edges => Argument::Edges(self.edges()?),
            Kind::Relation => Argument::Relation(self.name()?),
            Kind::SetRelation => Argument::SetRelation(self.name()?),
        })
    }
}

fn ranges(runs: Vec<(i64, i64)>) -> impl Iterator<Item = RangeInclusive<i64>> {
    runs.into_iter().map(|(low, high)| low..=high)
}
