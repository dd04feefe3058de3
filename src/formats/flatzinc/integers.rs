//! The standard comparisons of integers.

use super::arguments::{Call, IntTerm};
use super::builtin::Builtin;
use crate::Relation;
use crate::constraints::Linear;
use crate::formats::Result;
use crate::model::Body;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::condition("int_eq", 2, |call| compare(call, Relation::Eq)),
    Builtin::condition("int_ne", 2, |call| compare(call, Relation::Ne)),
    Builtin::condition("int_le", 2, |call| compare(call, Relation::Le)),
    Builtin::condition("int_lt", 2, |call| compare(call, Relation::Lt)),
    Builtin::condition("int_ge", 2, |call| compare(call, Relation::Ge)),
    Builtin::condition("int_gt", 2, |call| compare(call, Relation::Gt)),
    Builtin::condition("int_lin_eq", 3, |call| weighted_sum(call, Relation::Eq)),
    Builtin::condition("int_lin_ne", 3, |call| weighted_sum(call, Relation::Ne)),
    Builtin::condition("int_lin_le", 3, |call| weighted_sum(call, Relation::Le)),
    Builtin::condition("int_plus", 3, |call| {
        let (x, y, sum) = call.arguments()?;
        linear(call, [(1, x), (1, y)], Relation::Eq, sum)
    }),
];

/// `Σ coefficient · term` in `relation` to `rhs`, with all constants folded into one.
pub(super) fn linear(
    call: &mut Call,
    sum: impl IntoIterator<Item = (i64, IntTerm)>,
    relation: Relation,
    rhs: IntTerm,
) -> Result<Body> {
    let sum = sum.into_iter();
    let mut terms = smallvec::SmallVec::with_capacity(
        sum.size_hint().0 + matches!(rhs, IntTerm::Var(_)) as usize,
    );
    let mut constant = Some(0_i128);
    for (coefficient, term) in sum.chain([(-1, rhs)]) {
        match term {
            IntTerm::Var(var) => terms.push((coefficient, var)),
            IntTerm::Constant(value) => {
                let product = i128::from(coefficient) * i128::from(value);
                constant = constant.and_then(|constant| constant.checked_sub(product));
            }
        }
    }
    let rhs = match constant.map(i64::try_from) {
        Some(Ok(rhs)) => rhs,
        // What exceeds 64 bits goes back to the left, as a multiple of a fixed variable.
        _ => {
            const UNIT: i128 = 1 << 61;
            let split = constant.and_then(|c| Some((i64::try_from(-(c / UNIT)).ok()?, c % UNIT)));
            let Some((units, remainder)) = split else {
                return call.refuse("its constants add up to more than 2^124");
            };
            terms.push((units, call.model().constant(UNIT as i64)));
            remainder as i64
        }
    };
    Ok(std::sync::Arc::new(Linear { terms, relation, rhs }))
}

fn compare(call: &mut Call, relation: Relation) -> Result<Body> {
    let (x, y) = call.arguments()?;
    linear(call, [(1, x)], relation, y)
}

fn weighted_sum(call: &mut Call, relation: Relation) -> Result<Body> {
    let (coefficients, xs, rhs): (Vec<i64>, Vec<IntTerm>, _) = call.arguments()?;
    call.same_length(&coefficients, &xs)?;
    linear(call, coefficients.into_iter().zip(xs), relation, rhs)
}
