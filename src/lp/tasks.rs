//! Resources, whose rows are cuts.

use hallroot_explain::Lit;
use hallroot_propagators::relaxation::cuts::{Job, Resource};

use super::Rows;
use crate::{BoolVar, IntVar};

/// Capacities, and the energies of tasks, are below this.
const MAX_ENERGY: i64 = 1 << 20;

impl Rows<'_> {
    /// Tasks that take at most `capacity` at any time. Without `heights` each takes 1, and without
    /// `presences` all are present. Each counts at its least size, or not at all.
    pub fn resource(
        &mut self,
        starts: &[IntVar],
        durations: &[IntVar],
        heights: &[IntVar],
        presences: &[BoolVar],
        capacity: i64,
    ) {
        let job = |at: usize| {
            let least = |&x: &IntVar| self.terms.of(x).lb(self.domains);
            let (duration, height) = (least(&durations[at]), heights.get(at).map_or(1, least));
            (duration.min(height) > 0 && duration.saturating_mul(height) < MAX_ENERGY)
                .then_some(())?;
            let present = presences.get(at).map_or(Lit::TRUE, |&present| self.lit(present));
            Some(Job {
                start: self.affine(self.terms.of(starts[at]))?,
                duration,
                height,
                present: self.indicator(present),
            })
        };
        let jobs: Vec<Job> = (0..starts.len()).filter_map(job).collect();
        if jobs.len() > 1 && (1..MAX_ENERGY).contains(&capacity) {
            self.separate(Resource { jobs, capacity });
        }
    }
}
