//! When a run of the search ends.
//!
//! Luby, Sinclair and Zuckerman, "Optimal speedup of Las Vegas algorithms", IPL 1993. Biere and
//! Fröhlich, "Evaluating CDCL restart schemes", POS 2015.

use crate::model::Restarts;

/// Term `index`, from 0, of 1, 1, 2, 1, 1, 2, 4, ...
pub(super) fn luby(index: u64) -> u64 {
    let mut position = index + 1;
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

/// How many failures run number `run`, from 0, may have.
pub(super) fn cutoff(restarts: Restarts, run: u64) -> u64 {
    let failures = match restarts {
        Restarts::Never => u64::MAX,
        Restarts::Constant(scale) => scale,
        Restarts::Linear(scale) => scale.saturating_mul(run + 1),
        Restarts::Luby(scale) => scale.saturating_mul(luby(run)),
        Restarts::Geometric { base, scale } => (scale as f64 * base.powf(run as f64)) as u64,
    };
    failures.max(1)
}

/// An exponential moving average that is a plain mean while it has few samples.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Average {
    pub value: f64,
    samples: f64,
}

impl Average {
    pub fn add(&mut self, sample: f64, window: f64) {
        self.samples = window.min(self.samples + 1.0);
        self.value += (sample - self.value) / self.samples;
    }
}

/// Tells when the latest nogoods are worse than usual, a sign of a poor branch.
#[derive(Debug, Default)]
pub(super) struct GlueTrend {
    recent: Average,
    usual: Average,
}

impl GlueTrend {
    pub fn add(&mut self, glue: u16) {
        self.recent.add(glue.into(), 32.0);
        self.usual.add(glue.into(), 16384.0);
    }

    pub fn is_worsening(&self, margin: f64) -> bool {
        self.recent.value > margin * self.usual.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cutoffs_follow_their_sequences() {
        let first = |restarts| (0..8).map(|run| cutoff(restarts, run)).collect::<Vec<_>>();
        assert_eq!(first(Restarts::Luby(3)), [3, 3, 6, 3, 3, 6, 12, 3]);
        assert_eq!(first(Restarts::Linear(2)), [2, 4, 6, 8, 10, 12, 14, 16]);
        assert_eq!(
            first(Restarts::Geometric { base: 2.0, scale: 1 }),
            [1, 2, 4, 8, 16, 32, 64, 128]
        );
        assert_eq!(first(Restarts::Constant(0)), [1; 8]);
    }
}
