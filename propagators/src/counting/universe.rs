//! The values that a constraint counts, numbered from 0.

use hallroot_explain::{Domains, MAX_VALUE, View};

use super::{Level, bits};

/// Consecutive values: the first and the last.
pub(super) type Run = (i64, i64);

/// The values that a constraint counts. It is fastest if they are consecutive.
#[derive(Clone, Debug, Default)]
pub struct Universe {
    values: Vec<i64>,
    consecutive: bool,
    /// Whether no variable has a value beyond these.
    closed: bool,
}

impl Universe {
    /// `values` increase. With `closed`, they include every value that the variables have.
    pub fn new(values: Vec<i64>, closed: bool) -> Self {
        Self { consecutive: are_consecutive(&values), values, closed }
    }

    /// The values in increasing order.
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closed
    }

    /// Makes it the open universe of `values`, which may come in any order and repeat.
    pub(super) fn refill(&mut self, values: impl Iterator<Item = i64>) {
        self.values.clear();
        self.values.extend(values);
        self.values.sort_unstable();
        self.values.dedup();
        (self.consecutive, self.closed) = (are_consecutive(&self.values), false);
    }

    /// The number of values below `value`.
    #[inline]
    pub(super) fn rank(&self, value: i64) -> usize {
        if self.consecutive {
            value.saturating_sub(self.values[0]).clamp(0, self.values.len() as i64) as usize
        } else {
            self.values.partition_point(|&known| known < value)
        }
    }

    #[inline]
    pub(super) fn index(&self, value: i64) -> Option<usize> {
        let at = self.rank(value);
        (self.values.get(at) == Some(&value)).then_some(at)
    }

    /// The numbers of the values within `run`.
    #[inline]
    pub(super) fn indices(&self, run: Run) -> std::ops::Range<usize> {
        self.rank(run.0)..self.rank(run.1 + 1)
    }

    /// The longest run around `value`, which is not in the universe, that holds none of it.
    pub(super) fn gap_around(&self, value: i64) -> Run {
        let at = self.rank(value);
        let low = at.checked_sub(1).map_or(-MAX_VALUE, |below| self.values[below] + 1);
        (low, self.values.get(at).map_or(MAX_VALUE, |above| above - 1))
    }

    /// Word `at` of the set of values that `x` has.
    #[inline]
    pub(super) fn word(&self, domains: &Domains, x: View, at: usize) -> u64 {
        if self.consecutive {
            let from = self.values[0] + 64 * at as i64;
            return domains.window(x, from) & bits::below(self.values.len(), at);
        }
        let within = self.indices((domains.lb(x), domains.ub(x)));
        (within.start.max(64 * at)..within.end.min(64 * at + 64))
            .filter(|&index| domains.contains(x, self.values[index]))
            .fold(0, |word, index| word | 1 << (index % 64))
    }

    /// Writes the values that `level` sees in `x`.
    #[inline]
    pub(super) fn load(&self, domains: &Domains, x: View, level: Level, row: &mut [u64]) {
        if level == Level::Domain {
            row.iter_mut().enumerate().for_each(|(at, word)| *word = self.word(domains, x, at));
        } else {
            let hull = self.indices((domains.lb(x), domains.ub(x)));
            for (at, word) in row.iter_mut().enumerate() {
                *word = bits::below(hull.end, at) & !bits::below(hull.start, at);
            }
        }
    }

    /// Whether `row`, just loaded from `x`, holds all that `level` sees in it.
    #[inline]
    pub(super) fn covers(&self, domains: &Domains, x: View, level: Level, row: &[u64]) -> bool {
        self.closed || bits::count(row) as u64 == size_at(level, domains, x)
    }

    /// Writes `set` as runs. A run may pass over values that no variable has.
    pub(super) fn runs_of(&self, set: &[u64], runs: &mut Vec<Run>) {
        runs.clear();
        let mut next = usize::MAX;
        for index in bits::ones(set) {
            let value = self.values[index];
            match runs.last_mut() {
                Some(run) if index == next && (self.closed || run.1 + 1 == value) => run.1 = value,
                _ => runs.push((value, value)),
            }
            next = index + 1;
        }
    }
}

/// The number of values that `level` sees in `x`.
#[inline]
pub(super) fn size_at(level: Level, domains: &Domains, x: View) -> u64 {
    match level {
        Level::Domain => domains.size(x),
        Level::Bounds | Level::Range => domains.ub(x).abs_diff(domains.lb(x)) + 1,
    }
}

fn are_consecutive(values: &[i64]) -> bool {
    values.last().is_some_and(|last| last.abs_diff(values[0]) == values.len() as u64 - 1)
}
