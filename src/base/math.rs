//! Integer arithmetic that the standard library lacks.

pub(crate) use hallroot_propagators::arithmetic::clamp;

/// Rounds down. `divisor` is positive.
pub(crate) fn floor_div(dividend: i128, divisor: i128) -> i128 {
    if divisor == 1 { dividend } else { dividend.div_euclid(divisor) }
}

/// Rounds up. `divisor` is positive.
pub(crate) fn ceil_div(dividend: i128, divisor: i128) -> i128 {
    -floor_div(-dividend, divisor)
}

/// The greatest common divisor of two numbers that are not negative.
pub(crate) fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

/// Adds up the coefficients of each key, and drops those that cancel.
pub(crate) fn merge_terms<K: Ord + Copy>(terms: &mut Vec<(i128, K)>) {
    terms.sort_by_key(|term| term.1);
    terms.dedup_by(|next, kept| {
        let same = next.1 == kept.1;
        kept.0 += if same { next.0 } else { 0 };
        same
    });
    terms.retain(|term| term.0 != 0);
}
