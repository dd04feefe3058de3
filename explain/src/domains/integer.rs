//! What is stored about one integer variable besides its bounds.

use super::NONE;
use crate::Lit;

/// Stands for a literal that has not been created.
pub(super) const ABSENT: Lit = Lit(NONE);

/// The literals of one value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub value: i64,
    /// `[x ≥ value]`, or `ABSENT`.
    pub at_least: Lit,
    /// `[x = value]`, or `ABSENT`. At the ends of the domain it is an order literal.
    pub equal: Lit,
}

#[derive(Debug)]
pub(super) struct Integer {
    /// The least and greatest declared value.
    pub min: i64,
    pub max: i64,
    /// The number of declared values, saturating.
    size: u32,
    /// In increasing order: one for every value of the span if tabulated, and otherwise only
    /// those that have a literal, so that a wide domain costs next to nothing.
    pub points: Vec<Point>,
    /// If tabulated, the first cell of a bit set over the span in which removed values are 0.
    /// Bounds leave it alone, so it is only meaningful between them. Otherwise `NONE`.
    pub bits: u32,
    /// Where in `points` each bound was last looked up. Only a hint, so it needs no undoing.
    pub cursors: [u32; 2],
    /// The declared runs of values, or nothing if there is only one.
    pub runs: Box<[(i64, i64)]>,
}

impl Integer {
    pub fn new(runs: &[(i64, i64)]) -> Self {
        Self {
            min: runs[0].0,
            max: runs[runs.len() - 1].1,
            size: runs
                .iter()
                .map(|run| (run.1 - run.0) as u64 + 1)
                .sum::<u64>()
                .try_into()
                .unwrap_or(u32::MAX),
            points: Vec::new(),
            bits: NONE,
            cursors: [0; 2],
            runs: if runs.len() > 1 { runs.into() } else { Box::default() },
        }
    }

    #[inline]
    pub fn is_tabulated(&self) -> bool {
        self.bits != NONE
    }

    /// For an integer without a table: whether every declared value has a point.
    #[inline]
    pub fn all_have_points(&self) -> bool {
        self.points.len() == self.size as usize
    }

    /// The least declared value from `value` on, which is at most `max`.
    #[inline]
    pub fn round_up(&self, value: i64) -> i64 {
        if self.runs.is_empty() {
            return value;
        }
        self.runs[self.runs.partition_point(|run| run.1 < value)].0.max(value)
    }

    /// The greatest declared value up to `value`, which is at least `min`.
    #[inline]
    pub fn round_down(&self, value: i64) -> i64 {
        if self.runs.is_empty() {
            return value;
        }
        self.runs[self.runs.partition_point(|run| run.0 <= value) - 1].1.min(value)
    }

    #[inline]
    pub fn declares(&self, value: i64) -> bool {
        self.min <= value && value <= self.max && self.round_up(value) == value
    }

    /// The index of the first point from `value` on, which is within `min..=max`.
    #[inline]
    pub fn index_from(&self, value: i64) -> usize {
        if self.is_tabulated() {
            (value - self.min) as usize
        } else {
            self.points.partition_point(|point| point.value < value)
        }
    }

    /// Like `index_from` for the bound `end` (0 lower, 1 upper), which seldom moves far.
    #[inline]
    pub fn seek(&self, end: usize, value: i64) -> usize {
        if self.is_tabulated() {
            return (value - self.min) as usize;
        }
        let at = self.cursors[end] as usize;
        let after_previous = at == 0 || self.points[at - 1].value < value;
        if after_previous && self.points.get(at).is_none_or(|point| point.value >= value) {
            at
        } else {
            self.index_from(value)
        }
    }

    /// The point of `value`, which is within `min..=max`, if it has one.
    #[inline]
    pub fn point(&self, value: i64) -> Option<&Point> {
        self.points.get(self.index_from(value)).filter(|point| point.value == value)
    }

    /// The point of `value`, which is within `min..=max`; created if need be.
    pub fn point_mut(&mut self, value: i64) -> &mut Point {
        let at = self.index_from(value);
        if self.points.get(at).is_none_or(|point| point.value != value) {
            self.points.insert(at, Point { value, at_least: ABSENT, equal: ABSENT });
        }
        &mut self.points[at]
    }
}
