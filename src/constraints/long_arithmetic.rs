//! Products, quotients, remainders and powers, as sums over the bits of one argument.

use super::prelude::*;

/// Long multiplication, by the bits of the narrower factor.
pub(super) fn times(parts: &mut Decomposition, x: IntVar, y: IntVar, product: IntVar) {
    let span = |var: IntVar| parts.bounds(var).1.abs_diff(parts.bounds(var).0);
    let (narrow, other) = if span(x) <= span(y) { (x, y) } else { (y, x) };
    let (least, bit_count) = (parts.bounds(narrow).0, u64::BITS - span(narrow).leading_zeros());
    let (mut spelling, mut summands) = (vec![(1, narrow)], vec![(-1, product), (least, other)]);
    for weight in (0..bit_count).map(|at| 1 << at) {
        let bit = parts.model.bool_var();
        spelling.push((-weight, bit.var));
        summands.push((weight, parts.either(bit, other, 0)));
    }
    parts.model.linear(&spelling, Relation::Eq, least);
    parts.model.linear(&summands, Relation::Eq, 0);
}

/// `x = quotient · y + remainder`, where the remainder has the sign of `x` and is smaller in
/// magnitude than `y`.
pub(super) fn divide(
    parts: &mut Decomposition,
    x: IntVar,
    y: IntVar,
    quotient: IntVar,
    remainder: IntVar,
) {
    let multiple = parts.within(parts.magnitude(x));
    times(parts, quotient, y, multiple);
    parts.model.linear(&[(1, multiple), (1, remainder), (-1, x)], Relation::Eq, 0);
    for relation in [Relation::Ge, Relation::Le] {
        let has_sign = parts.is(x, relation, 0);
        parts.model.linear(&[(1, remainder)], relation, 0).when(has_sign);
    }
    let size = parts.model.int_var(1..=parts.magnitude(y).max(1));
    parts.model.abs(y, size);
    parts.model.linear(&[(1, remainder), (-1, size)], Relation::Lt, 0);
    parts.model.linear(&[(-1, remainder), (-1, size)], Relation::Lt, 0);
}

/// Repeated products where `|x| ≥ 2`, which only small exponents survive, and cases elsewhere.
pub(super) fn power(parts: &mut Decomposition, x: IntVar, y: IntVar, result: IntVar) {
    let largest = parts.magnitude(result).max(1);
    let steps = parts.bounds(y).1.clamp(0, largest.ilog2().into());
    let is_large = parts.model.bool_var();
    parts.model.in_domain(x, -1..=1).iff(!is_large);
    parts.model.linear(&[(1, y)], Relation::Le, steps).when(is_large);
    let is_negative = parts.is(y, Relation::Lt, 0);
    let is_fraction = parts.all(&[is_large, is_negative]);
    let mut power = parts.model.as_int(!is_fraction);
    for step in 1..=steps {
        let reaches = parts.is(y, Relation::Ge, step);
        let applies = parts.all(&[is_large, reaches]);
        let (factor, next) = (parts.either(applies, x, 1), parts.within(largest));
        times(parts, power, factor, next);
        power = next;
    }
    parts.model.compare(result, Relation::Eq, power).when(is_large);

    let (half, is_odd) = (parts.within(parts.magnitude(y)), parts.model.bool_var());
    parts.model.linear(&[(2, half), (1, is_odd.var), (-1, y)], Relation::Eq, 0);
    let is_positive = parts.is(y, Relation::Gt, 0);
    for (base, shortfall) in
        [(-1, vec![(2, is_odd.var)]), (0, vec![(1, is_positive.var)]), (1, vec![])]
    {
        let is_base = parts.is(x, Relation::Eq, base);
        parts
            .model
            .linear(&[&[(1, result)], &shortfall[..]].concat(), Relation::Eq, 1)
            .when(is_base);
        if base == 0 {
            parts.model.clause(&[!is_base, !is_negative]);
        }
    }
}
