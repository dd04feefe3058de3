//! The violation of ALL-DIFFERENT: how many variables would have to change.

use super::Violation;
use crate::{IntSet, IntVar};

pub(crate) struct Repeats {
    xs: Vec<IntVar>,
    excepted: IntSet,
    /// By place: its value.
    taken: Vec<i64>,
    /// By value, from `least`: how many variables have it.
    counts: Vec<u32>,
    least: i64,
    excess: i64,
}

impl Repeats {
    /// `None` if the values of `hull`, which the variables stay within, are too many to count.
    pub fn new(xs: &[IntVar], excepted: IntSet, hull: &IntSet) -> Option<Self> {
        let (least, most) = hull.bounds()?;
        let width = usize::try_from(most - least + 1)
            .ok()
            .filter(|&width| width <= (1 << 16).max(64 * xs.len()))?;
        Some(Self {
            xs: xs.into(),
            excepted,
            taken: Vec::new(),
            counts: vec![0; width],
            least,
            excess: 0,
        })
    }

    fn count(&mut self, value: i64, step: i32) {
        if self.excepted.is_empty() || !self.excepted.contains(value) {
            let count = &mut self.counts[(value - self.least) as usize];
            self.excess -= i64::from(count.saturating_sub(1));
            *count = count.wrapping_add_signed(step);
            self.excess += i64::from(count.saturating_sub(1));
        }
    }
}

impl Violation for Repeats {
    fn watched(&self) -> Vec<IntVar> {
        self.xs.clone()
    }

    fn reset(&mut self, values: &[i64]) {
        self.counts.fill(0);
        self.excess = 0;
        self.taken = self.xs.iter().map(|x| x.value(values)).collect();
        (0..self.xs.len()).for_each(|place| self.count(self.taken[place], 1));
    }

    fn update(&mut self, place: usize, value: i64) -> usize {
        let old = std::mem::replace(&mut self.taken[place], value);
        self.count(old, -1);
        self.count(value, 1);
        1
    }

    fn amount(&mut self, _: &[i64]) -> (i64, usize) {
        (self.excess, 0)
    }

    fn culprit(&mut self, _: &[i64], rng: &mut fastrand::Rng) -> Option<(usize, Option<i64>)> {
        let mut around = |count: usize| {
            let start = rng.choice(0..count).unwrap_or(0);
            (start..count).chain(0..start)
        };
        let place = around(self.xs.len())
            .find(|&place| self.counts[(self.taken[place] - self.least) as usize] > 1)?;
        let unused = around(self.counts.len()).find(|&value| self.counts[value] == 0);
        Some((place, unused.map(|value| self.least + value as i64)))
    }
}
