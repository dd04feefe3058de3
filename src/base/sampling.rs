//! Random assignments, for checking a definition on more assignments than can be enumerated.

use fastrand::Rng;

/// How often a value is drawn again because another variable has it.
const MAX_REDRAWS: usize = 32;

/// One value from each of `domains`, none of which is empty.
///
/// Half of the samples avoid equal values. Uniform samples almost never satisfy a constraint that
/// contains an all-different.
pub(crate) fn sample_assignment(domains: &[Vec<i64>], rng: &mut Rng) -> Vec<i64> {
    let redraws = if rng.bool() { MAX_REDRAWS } else { 0 };
    let mut order = Vec::from_iter(0..domains.len());
    order.sort_by_key(|&index| domains[index].len());
    let (mut values, mut taken) = (vec![0; domains.len()], fxhash::FxHashSet::default());
    for index in order {
        for _ in 0..=redraws {
            values[index] = domains[index][rng.usize(..domains[index].len())];
            if taken.insert(values[index]) {
                break;
            }
        }
    }
    values
}
