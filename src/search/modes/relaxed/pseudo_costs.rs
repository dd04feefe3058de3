//! Branching on the column whose two branches have so far raised the bound most.
//!
//! Bénichou, Gauthier, Girodet, Hentges, Ribière and Vincent, "Experiments in mixed-integer linear
//! programming", Mathematical Programming 1971, with the product of Achterberg's thesis, 2007.

/// The mean gain of the bound for each unit that a column was moved.
#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    total: f64,
    count: f64,
}

#[derive(Debug)]
pub(super) struct PseudoCosts {
    /// By column: downwards, and upwards.
    columns: Vec<[Mean; 2]>,
    overall: Mean,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            columns: vec![Default::default(); columns],
            overall: Mean { total: 1e-6, count: 1.0 },
        }
    }

    /// Hears that moving `column` by `step` raised the bound by `gain`.
    pub fn record(&mut self, column: usize, step: f64, gain: f64) {
        for mean in [&mut self.columns[column][usize::from(step > 0.0)], &mut self.overall] {
            *mean = Mean {
                total: mean.total + gain.max(0.0) / step.abs().max(0.05),
                count: mean.count + 1.0,
            };
        }
    }

    /// What each branch may gain. A column that is little known counts as average, less so the wider it is.
    pub fn gains(&self, column: usize, value: f64, width: i64) -> [f64; 2] {
        let (usual, fraction) =
            (self.overall.total / self.overall.count / width.max(1) as f64, value - value.floor());
        let [down, up] =
            self.columns[column].map(|mean| (mean.total + 0.5 * usual) / (mean.count + 0.5));
        [down * fraction, up * (1.0 - fraction)]
    }
}
