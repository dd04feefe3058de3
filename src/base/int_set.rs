//! Constant sets of integers.

use std::ops::{Range, RangeInclusive};

/// A constant set of integers, stored as ranges, so that a wide one is cheap.
///
/// ```
/// use hallroot::IntSet;
///
/// let set = IntSet::from([5, 1, 2, 3]);
/// assert!(set.contains(2) && !set.contains(4));
/// assert_eq!(set.ranges().collect::<Vec<_>>(), [1..=3, 5..=5]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntSet {
    /// Inclusive, increasing, and with a gap between neighbours.
    runs: Runs,
}

/// Most domains are one run. Held inline, it costs a large model no allocation or cache miss.
type Runs = smallvec::SmallVec<(i64, i64), 1>;

impl IntSet {
    /// Each way to take one value from each of `sets`, unless there are more than `most`.
    pub(crate) fn tuples(
        sets: &[Self],
        most: u64,
    ) -> Option<impl Iterator<Item = Vec<i64>> + use<>> {
        let count = sets.iter().map(Self::size).fold(1, u64::saturating_mul);
        (count <= most).then(|| {
            let listed = |set: &Self| set.iter().take(count as usize).collect();
            let sets: Vec<Vec<i64>> = sets.iter().map(listed).collect();
            (0..count as usize).map(move |mut rest| {
                let digit = |values: &Vec<i64>| {
                    let at = rest % values.len();
                    rest /= values.len();
                    values[at]
                };
                sets.iter().map(digit).collect()
            })
        })
    }

    /// The union of `ranges`, which may overlap, be empty and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<i64>>) -> Self {
        let mut runs: Runs = ranges
            .into_iter()
            .filter(|range| !range.is_empty())
            .map(RangeInclusive::into_inner)
            .collect();
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self { runs }
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: i64) -> bool {
        let at = self.runs.partition_point(|run| run.1 < value);
        self.runs.get(at).is_some_and(|run| run.0 <= value)
    }

    /// Whether the set has no members.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The members in increasing order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = i64> + '_ {
        self.ranges().flatten()
    }

    /// The maximal ranges of consecutive members, in increasing order.
    pub fn ranges(&self) -> impl DoubleEndedIterator<Item = RangeInclusive<i64>> + '_ {
        self.runs.iter().map(|&(low, high)| low..=high)
    }

    pub(crate) fn runs(&self) -> &[(i64, i64)] {
        &self.runs
    }

    /// The least and greatest member.
    pub(crate) fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.runs.first()?.0, self.runs.last()?.1))
    }

    /// The only member, if there is exactly one.
    pub(crate) fn single(&self) -> Option<i64> {
        self.bounds().filter(|(low, high)| low == high).map(|(low, _)| low)
    }

    /// The number of members, saturating.
    pub(crate) fn size(&self) -> u64 {
        self.runs.iter().fold(0, |size: u64, &(low, high)| {
            size.saturating_add(high.abs_diff(low)).saturating_add(1)
        })
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let mut runs = Runs::new();
        let (mut i, mut j) = (0, 0);
        while let (Some(&a), Some(&b)) = (self.runs.get(i), other.runs.get(j)) {
            if a.0.max(b.0) <= a.1.min(b.1) {
                runs.push((a.0.max(b.0), a.1.min(b.1)));
            }
            if a.1 < b.1 {
                i += 1;
            } else {
                j += 1;
            }
        }
        Self { runs }
    }

    pub(crate) fn is_subset(&self, other: &Self) -> bool {
        self.runs.iter().all(|&(low, high)| {
            let at = other.runs.partition_point(|run| run.1 < low);
            other.runs.get(at).is_some_and(|run| run.0 <= low && high <= run.1)
        })
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.ranges().chain(other.ranges()))
    }

    /// Every `i64` that is not a member.
    pub(crate) fn complement(&self) -> Self {
        let mut runs = Runs::with_capacity(self.runs.len() + 1);
        let mut next = Some(i64::MIN);
        for &(low, high) in &self.runs {
            runs.extend(next.filter(|&start| start < low).map(|start| (start, low - 1)));
            next = high.checked_add(1);
        }
        runs.extend(next.map(|start| (start, i64::MAX)));
        Self { runs }
    }
}

impl From<RangeInclusive<i64>> for IntSet {
    fn from(range: RangeInclusive<i64>) -> Self {
        let runs = if range.is_empty() { Runs::new() } else { [range.into_inner()].into() };
        Self { runs }
    }
}

impl From<Range<i64>> for IntSet {
    fn from(range: Range<i64>) -> Self {
        if range.is_empty() { Self::default() } else { (range.start..=range.end - 1).into() }
    }
}

impl FromIterator<i64> for IntSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_ranges(values.into_iter().map(|value| value..=value))
    }
}

impl<const N: usize> From<[i64; N]> for IntSet {
    fn from(values: [i64; N]) -> Self {
        values.into_iter().collect()
    }
}

impl From<&[i64]> for IntSet {
    fn from(values: &[i64]) -> Self {
        values.iter().copied().collect()
    }
}

impl From<Vec<i64>> for IntSet {
    fn from(values: Vec<i64>) -> Self {
        values.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_agree_with_membership() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut draw = || (-6..6).filter(|_| rng.bool()).collect::<IntSet>();
            let (a, b) = (draw(), draw());
            for v in -8..8 {
                assert_eq!(a.intersection(&b).contains(v), a.contains(v) && b.contains(v));
                assert_eq!(a.complement().contains(v), !a.contains(v));
            }
            assert_eq!(a.is_subset(&b), a.iter().all(|v| b.contains(v)));
            assert_eq!(a.size(), a.iter().count() as u64);
        }
    }

    #[test]
    fn the_ends_of_i64_do_not_overflow() {
        let all = IntSet::from_ranges([0..=i64::MAX, i64::MIN..=0, 5..=i64::MAX]);
        assert_eq!(all.size(), u64::MAX);
        assert!(all.complement().is_empty());
        assert_eq!(IntSet::default().complement(), all);
    }
}
