//! Typed reading of the arguments of constraints and annotations.
//!
//! A builtin asks for a tuple of Rust types, which can mostly be inferred from their use:
//!
//! | FlatZinc | Rust |
//! |---|---|
//! | `int`, `bool`, `set of int` | `i64`, `bool`, `IntSet` |
//! | `var int`, `var bool`, `var set of int` | `IntVar`, `BoolVar`, `SetVar` |
//! | the same, with constants kept apart | [`IntTerm`], [`SetTerm`] |
//! | `array [int] of T` | `Vec<T>` |
//! | a constant array that is worth sharing | [`Table`], [`BoolTable`] |

use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use super::scope::{Scope, Value};
use super::syntax::{Expr, Kind};
use crate::formats::{InputError, Result, refuse};
use crate::model::signature;
use crate::{BoolVar, IntSet, IntVar, Model, SetVar};

/// A constraint or annotation that is being translated.
pub(super) struct Call<'a> {
    pub scope: &'a mut Scope,
    pub at: usize,
    pub name: &'a str,
    pub exprs: &'a [Expr<'a>],
}

impl Call<'_> {
    pub fn model(&mut self) -> &mut Model {
        &mut self.scope.model
    }

    /// The leading arguments, as a tuple.
    pub fn arguments<T: Arguments>(&mut self) -> Result<T> {
        T::read(self)
    }

    /// The argument at `index`, from 0.
    pub fn argument<T: Argument>(&mut self, index: usize) -> Result<T> {
        let Some(expr) = self.exprs.get(index) else {
            return self.refuse(format!("argument {} is missing", index + 1));
        };
        T::read(self.scope, expr).map_err(|InputError { at, cause }| InputError {
            at,
            cause: format!("argument {} of `{}`: {cause}", index + 1, self.name),
        })
    }

    /// The argument at `index`, for a parameter of that `kind` in a signature.
    pub fn of_kind(&mut self, index: usize, kind: signature::Kind) -> Result<signature::Argument> {
        use signature::{Argument, Kind};
        Ok(match kind {
            Kind::Int => Argument::Int(self.argument(index)?),
            Kind::Ints => Argument::Ints(self.argument(index)?),
            Kind::Bool => Argument::Bool(self.argument(index)?),
            Kind::Bools => Argument::Bools(self.argument(index)?),
            Kind::Set => Argument::Set(self.argument(index)?),
            Kind::Sets => Argument::Sets(self.argument(index)?),
            Kind::Number => Argument::Number(self.argument(index)?),
            Kind::Numbers => Argument::Numbers(self.argument(index)?),
            Kind::Table => Argument::Table(self.argument::<Table>(index)?.0),
            Kind::BoolTable => Argument::BoolTable(self.argument::<BoolTable>(index)?.0),
            Kind::Values => Argument::Values(self.argument(index)?),
            Kind::Labels => Argument::Labels(self.argument(index)?),
            Kind::Flag => Argument::Flag(self.argument(index)?),
            Kind::Rows | Kind::Edges | Kind::Relation | Kind::SetRelation => {
                unreachable!("only Python has such arguments")
            }
        })
    }

    /// Checks that two arrays pair up.
    pub fn same_length<A, B>(&self, first: &[A], second: &[B]) -> Result<()> {
        if first.len() == second.len() {
            return Ok(());
        }
        self.refuse(format!("its arrays differ in length, {} and {}", first.len(), second.len()))
    }

    /// An error about the call as a whole.
    pub fn refuse<T>(&self, cause: impl Display) -> Result<T> {
        refuse(self.at, format!("`{}`: {cause}", self.name))
    }
}

/// A tuple of arguments.
pub(super) trait Arguments: Sized {
    fn read(call: &mut Call) -> Result<Self>;
}

macro_rules! tuples {
    ($(($($type:ident $index:literal),+))+) => {$(
        impl<$($type: Argument),+> Arguments for ($($type,)+) {
            fn read(call: &mut Call) -> Result<Self> {
                Ok(($(call.argument::<$type>($index)?,)+))
            }
        }
    )+};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
}

/// A type that an argument can be read as.
pub(super) trait Argument: Sized {
    fn read(scope: &mut Scope, expr: &Expr) -> Result<Self>;
}

/// A type that an argument, or an entry of an array, can be read as.
pub(super) trait Scalar: Sized {
    /// For messages.
    const EXPECTED: &str;

    fn convert(scope: &mut Scope, value: &Value) -> Option<Self>;
}

pub(super) fn mismatch<T>(at: usize, expected: &str, found: &Value) -> Result<T> {
    refuse(at, format!("expected {expected}, found {}", found.description()))
}

fn convert<T: Scalar>(scope: &mut Scope, at: usize, value: &Value) -> Result<T> {
    T::convert(scope, value).map_or_else(|| mismatch(at, T::EXPECTED, value), Ok)
}

impl<T: Scalar> Argument for T {
    fn read(scope: &mut Scope, expr: &Expr) -> Result<Self> {
        let value = scope.evaluate(expr)?;
        convert(scope, expr.at, &value)
    }
}

impl<T: Scalar> Argument for Vec<T> {
    fn read(scope: &mut Scope, expr: &Expr) -> Result<Self> {
        let mut entries = Vec::new();
        if let Kind::Array(exprs) = expr.kind {
            entries.reserve_exact(exprs.len());
            for entry in exprs {
                entries.push(T::read(scope, entry)?);
            }
            return Ok(entries);
        }
        match scope.evaluate(expr)? {
            Value::Array(array) => {
                entries.reserve_exact(array.entries.len());
                for entry in &array.entries {
                    entries.push(convert(scope, expr.at, entry)?);
                }
                Ok(entries)
            }
            other => mismatch(expr.at, "an array", &other),
        }
    }
}

/// An array of constant integers. A named one is stored once, however often it is used.
pub(super) struct Table(pub Arc<[i64]>);

/// Like [`Table`], for constant Booleans as 0 and 1.
pub(super) struct BoolTable(pub Arc<[i64]>);

impl Argument for Table {
    fn read(scope: &mut Scope, expr: &Expr) -> Result<Self> {
        shared_table::<i64>(scope, expr).map(Self)
    }
}

impl Argument for BoolTable {
    fn read(scope: &mut Scope, expr: &Expr) -> Result<Self> {
        shared_table::<bool>(scope, expr).map(Self)
    }
}

fn shared_table<T: Scalar + Into<i64>>(scope: &mut Scope, expr: &Expr) -> Result<Arc<[i64]>> {
    let array = match scope.evaluate(expr)? {
        Value::Array(array) => array,
        other => return mismatch(expr.at, "an array", &other),
    };
    let mut entries = array.entries.iter().map(|v| convert::<T>(scope, expr.at, v).map(T::into));
    if let Some(table) = array.table.get() {
        // The entries have proved to be of one type, which may not be this one.
        entries.next().transpose()?;
        return Ok(table.clone());
    }
    let table = entries.collect::<Result<_>>()?;
    Ok(array.table.get_or_init(|| table).clone())
}

/// An integer whose constants may have any 64-bit value, unlike those of an `IntVar`.
#[derive(Clone, Copy)]
pub(super) enum IntTerm {
    Constant(i64),
    Var(IntVar),
}

/// A set whose constants may have any size, unlike those of a `SetVar`.
pub(super) enum SetTerm {
    Constant(Rc<IntSet>),
    Var(SetVar),
}

macro_rules! scalar {
    ($type:ty, $expected:literal, |$scope:pat_param| { $($value:pat => $result:expr,)+ }) => {
        impl Scalar for $type {
            const EXPECTED: &str = $expected;

            fn convert($scope: &mut Scope, value: &Value) -> Option<Self> {
                match value {
                    $($value => Some($result),)+
                    _ => None,
                }
            }
        }
    };
}

scalar!(i64, "a constant integer", |_| {
    Value::Int(value) => *value,
});
scalar!(bool, "a constant Boolean", |_| {
    Value::Bool(value) => *value,
});
scalar!(IntSet, "a constant set", |_| {
    Value::Set(set) => IntSet::clone(set),
});
scalar!(IntVar, "an integer", |scope| {
    Value::IntVar(var) => *var,
    Value::Int(value) => scope.model.constant(*value),
});
scalar!(BoolVar, "a Boolean", |scope| {
    Value::BoolVar(var) => *var,
    Value::Bool(value) => scope.model.bool_constant(*value),
});
scalar!(SetVar, "a set", |scope| {
    Value::SetVar(var) => *var,
    Value::Set(set) => scope.constant_set(set),
});
scalar!(IntTerm, "an integer", |_| {
    Value::IntVar(var) => Self::Var(*var),
    Value::Int(value) => Self::Constant(*value),
});
scalar!(SetTerm, "a set", |_| {
    Value::SetVar(var) => Self::Var(*var),
    Value::Set(set) => Self::Constant(set.clone()),
});
