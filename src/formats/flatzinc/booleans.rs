//! The standard constraints on Booleans.

use super::arguments::{Call, IntTerm};
use super::builtin::Builtin;
use super::integers::linear;
use crate::constraints::{Clause, Conjunction, Xor};
use crate::formats::Result;
use crate::model::Body;
use crate::{BoolVar, Relation};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::condition("bool_eq", 2, |call| pair(call, |a, b| Xor::body(&[a, !b]))),
    Builtin::condition("bool_not", 2, |call| pair(call, |a, b| Xor::body(&[a, b]))),
    Builtin::condition("bool_ne", 2, |call| pair(call, |a, b| Xor::body(&[a, b]))),
    Builtin::condition("bool_le", 2, |call| pair(call, |a, b| Clause::body(&[!a, b]))),
    Builtin::condition("bool_lt", 2, |call| pair(call, |a, b| Conjunction::body(&[!a, b]))),
    Builtin::connective("bool_and", 2, |call| pair(call, |a, b| Conjunction::body(&[a, b]))),
    Builtin::connective("bool_or", 2, |call| pair(call, |a, b| Clause::body(&[a, b]))),
    Builtin::connective("bool_xor", 2, |call| pair(call, |a, b| Xor::body(&[a, b]))),
    Builtin::connective("array_bool_and", 1, |call| array(call, Conjunction::body)),
    Builtin::connective("array_bool_or", 1, |call| array(call, Clause::body)),
    Builtin::connective("array_bool_xor", 1, |call| array(call, Xor::body)),
    Builtin::condition("bool_clause", 2, |call| {
        let (positive, negative): (Vec<BoolVar>, Vec<BoolVar>) = call.arguments()?;
        let bools = positive.into_iter().chain(negative.into_iter().map(|b| !b)).collect();
        Ok(std::sync::Arc::new(Clause { bools }))
    }),
    Builtin::condition("bool2int", 2, |call| {
        let (b, x) = call.arguments()?;
        let b = IntTerm::Var(call.model().as_int(b));
        linear(call, [(1, b)], Relation::Eq, x)
    }),
    Builtin::condition("bool_lin_eq", 3, |call| weighted_sum(call, Relation::Eq)),
    Builtin::condition("bool_lin_ne", 3, |call| weighted_sum(call, Relation::Ne)),
    Builtin::condition("bool_lin_le", 3, |call| weighted_sum(call, Relation::Le)),
];

fn weighted_sum(call: &mut Call, relation: Relation) -> Result<Body> {
    let (coefficients, bools, rhs): (Vec<i64>, Vec<_>, _) = call.arguments()?;
    call.same_length(&coefficients, &bools)?;
    let terms: Vec<IntTerm> =
        bools.into_iter().map(|b| IntTerm::Var(call.model().as_int(b))).collect();
    linear(call, coefficients.into_iter().zip(terms), relation, rhs)
}

fn pair(call: &mut Call, state: fn(BoolVar, BoolVar) -> Body) -> Result<Body> {
    call.arguments().map(|(a, b)| state(a, b))
}

fn array(call: &mut Call, state: fn(&[BoolVar]) -> Body) -> Result<Body> {
    call.argument(0).map(|bools: Vec<_>| state(&bools))
}
