//! How FlatZinc and Python name a constraint and pass its arguments.

use std::sync::Arc;

use super::{BoolVar, IntSet, IntVar, Model, SetVar};
use crate::{Relation, SetRelation};

/// One way to call a constraint's builder.
pub struct Signature {
    /// The name of the builder in Python, if this is how Python calls it.
    pub python: Option<&'static str>,
    /// Its names in FlatZinc. Each also has a `_reif` and an `_imp` form.
    pub flatzinc: &'static [&'static str],
    /// The name and the kind of each parameter.
    pub parameters: &'static [(&'static str, Kind)],
    /// Adds the constraint, last of all that it adds. The arguments are of the right kinds.
    pub build: fn(&mut Model, Vec<Argument>),
}

/// Lists a module's signatures: their names, and a closure that takes the model and the arguments.
macro_rules! signatures {
    ($(
        $(python($python:ident))? $(flatzinc($($flatzinc:ident),+))?
        |$model:ident $(, $parameter:ident: $kind:ident)+| $build:expr;
    )+) => {
        pub(super) const SIGNATURES: &[$crate::model::signature::Signature] = &[$(
            $crate::model::signature::Signature {
                python: [$(Some(stringify!($python)),)? None][0],
                flatzinc: &[$($(stringify!($flatzinc)),+)?],
                parameters: &[$((stringify!($parameter), $crate::model::signature::Kind::$kind)),+],
                build: |$model, arguments| {
                    let mut arguments = arguments.into_iter();
                    $(
                        let Some($crate::model::signature::Argument::$kind($parameter)) = arguments.next() else {
                            unreachable!("the reader follows the signature")
                        };
                    )+
                    let _ = $build;
                },
            }
        ),+];
    };
}
pub(crate) use signatures;

macro_rules! kinds {
    ($($(#[$doc:meta])+ $kind:ident($type:ty),)+) => {
        /// The type of a parameter.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($(#[$doc])+ $kind,)+
        }

        /// A value for a parameter of the [`Kind`] of the same name.
        #[derive(Debug)]
        pub enum Argument {
            $($(#[$doc])+ $kind($type),)+
        }
    };
}

kinds! {
    /// An integer variable.
    Int(IntVar),
    /// An array of them.
    Ints(Vec<IntVar>),
    /// A Boolean variable.
    Bool(BoolVar),
    /// An array of them.
    Bools(Vec<BoolVar>),
    /// A set variable.
    Set(SetVar),
    /// An array of them.
    Sets(Vec<SetVar>),
    /// A constant integer.
    Number(i64),
    /// An array of them.
    Numbers(Vec<i64>),
    /// An array of them that many constraints may share.
    Table(Arc<[i64]>),
    /// Such an array of constant Booleans, as 0 and 1.
    BoolTable(Arc<[i64]>),
    /// A constant set.
    Values(IntSet),
    /// An array of them.
    Labels(Vec<IntSet>),
    /// A constant Boolean.
    Flag(bool),
    /// In Python only: rows of constant integers.
    Rows(Vec<Vec<i64>>),
    /// In Python only: edges, each from a node, with a set of values, to a node.
    Edges(Vec<(usize, IntSet, usize)>),
    /// In Python only: a comparison of integers.
    Relation(Relation),
    /// In Python only: a comparison of sets.
    SetRelation(SetRelation),
}
