//! The Booleans A(i, l, u) and the counts N(l, u), which ALL-DIFFERENT, GCC and SAME share.
//!
//! Bessiere, Katsirelos, Narodytska, Quimper and Walsh, "Decompositions of All Different, Global
//! Cardinality and Related Constraints", IJCAI 2009. The numbers in comments are its formulas'.
//! Intervals run over the values that some variable has, so that gaps cost nothing.

use crate::Options;
use crate::constraints::prelude::*;

/// The most values in an interval. Single values are what makes a decomposition correct.
pub(crate) fn widest(options: &Options, level: Option<Consistency>) -> usize {
    match level.or(options.consistency) {
        Some(Consistency::Value) => 1,
        _ => options.hall_max_size.unwrap_or(usize::MAX).max(1),
    }
}

pub(crate) fn prunes_holes(options: &Options, level: Option<Consistency>) -> bool {
    level.or(options.consistency) != Some(Consistency::Bounds)
}

/// N(l, u) by the number of l and then by the number of values after it.
type Counts = Vec<Vec<IntVar>>;

impl Decomposition<'_> {
    /// (8): N(1, u) = N(1, k) + N(k + 1, u).
    pub fn add_up_prefixes(&mut self, counts: &Counts) {
        for last in 0..counts.first().map_or(0, Vec::len) {
            for split in 0..last {
                let (whole, front) = (counts[0][last], counts[0][split]);
                let back = counts[split + 1][last - split - 1];
                self.model.linear(&[(1, front), (1, back), (-1, whole)], Relation::Eq, 0);
            }
        }
    }

    /// (7): N(l, u) is the sum of the A(i, l, u).
    pub fn interval_counts(&mut self, xs: &[IntVar], values: &[i64]) -> Result<Counts, Halt> {
        let mut sorted = xs.to_vec();
        sorted.sort_unstable();
        let known = self.shared.scopes.len();
        let scope = *self.shared.scopes.entry(sorted).or_insert(known);
        let widest = widest(self.options, self.asked.consistency);
        let mut counts = vec![Vec::new(); values.len()];
        for (first, &low) in values.iter().enumerate() {
            for (last, &high) in values.iter().enumerate().skip(first).take(widest) {
                if !self.shared.counts.contains_key(&(scope, low, high)) {
                    let count = self.model.int_var(0..=xs.len() as i64);
                    let within = self.all_within(xs, low, high)?;
                    self.model
                        .lineage
                        .add_interval(self.model.constraints.len(), &values[first..=last]);
                    self.tally(&within, Relation::Eq, count);
                    self.shared.counts.insert((scope, low, high), count);
                }
                counts[first].push(self.shared.counts[&(scope, low, high)]);
            }
        }
        Ok(counts)
    }

    /// The A(i, l, u) that can be true.
    pub fn all_within(&mut self, xs: &[IntVar], low: i64, high: i64) -> Result<Vec<BoolVar>, Halt> {
        self.limits.poll(0)?;
        Ok(xs.iter().filter_map(|&x| self.in_interval(x, low, high)).collect())
    }

    /// (3) and (4) on bounds, with the clauses that make them (1) on ranges.
    fn in_interval(&mut self, x: IntVar, low: i64, high: i64) -> Option<BoolVar> {
        let values = self.model.domain(x).intersection(&(low..=high).into());
        let ((low, high), (lb, ub)) = (values.bounds()?, self.bounds(x));
        let holes = prunes_holes(self.options, self.asked.consistency);
        if low == lb {
            return Some(self.shared_test(x, Relation::Le, high));
        } else if high == ub {
            return Some(self.shared_test(x, Relation::Ge, low));
        } else if holes && low == high {
            return Some(self.shared_test(x, Relation::Eq, low));
        } else if let Some(&known) = self.shared.within.get(&(x, low, high, holes)) {
            return Some(known);
        }
        let ends =
            [self.shared_test(x, Relation::Ge, low), self.shared_test(x, Relation::Le, high)];
        let within = self.model.bool_var();
        self.model.conjunction(&ends).iff(within);
        if holes {
            let each: Vec<BoolVar> =
                values.iter().map(|value| self.shared_test(x, Relation::Eq, value)).collect();
            self.model.clause(&each).iff(within);
        }
        self.shared.within.insert((x, low, high, holes), within);
        Some(within)
    }
}
