//! Tasks that may be left out of a schedule.

use crate::{BoolVar, IntVar};

/// A task that runs from `start` for `duration`, if it is `present`. The start of an absent task is
/// free. For a task that always runs, use [`Model::bool_constant`](crate::Model::bool_constant).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OptionalTask {
    /// When it begins.
    pub start: IntVar,
    /// How long it takes.
    pub duration: IntVar,
    /// Whether it runs at all.
    pub present: BoolVar,
}

impl OptionalTask {
    /// Its start and its end, if it is present in the assignment `values`.
    pub(crate) fn span(&self, values: &[i64]) -> Option<(i64, i64)> {
        let start = self.start.value(values);
        self.present.holds(values).then(|| (start, start + self.duration.value(values)))
    }
}
