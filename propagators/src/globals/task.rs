//! Tasks, as the scheduling propagators see them.

use hallroot_explain::{Domains, Lit, View, Why};

use crate::Setup;

/// Takes `height` of a resource from `start` for `duration`, if it is `present`. Neither is negative.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    /// When it begins.
    pub start: View,
    /// How long it takes.
    pub duration: View,
    /// How much of the resource it takes.
    pub height: View,
    /// Whether it runs at all. Its variables are only pruned once it does.
    pub present: Lit,
}

impl Task {
    /// Wakes when the start moves, and when the task grows or turns out to be present.
    pub(super) fn subscribe(&self, setup: &mut Setup<'_>, start_tag: u32, size_tag: u32) {
        setup.on_bounds(self.start, start_tag);
        setup.on_lb(self.duration, size_tag);
        setup.on_lb(self.height, size_tag);
        if self.present != Lit::TRUE {
            setup.on_true(self.present, size_tag);
        }
    }

    /// Whether sums of the tasks' energies, and of windows' areas, stay far within 64 bits.
    pub fn energies_fit(tasks: &[Self], capacity: i64, domains: &Domains) -> bool {
        let reach = |task: &Self| {
            let start = domains.lb(task.start).abs().max(domains.ub(task.start).abs());
            start + domains.ub(task.duration)
        };
        let tallest = tasks.iter().map(|task| domains.ub(task.height)).fold(capacity, i64::max);
        let horizon = tasks.iter().map(reach).fold(1, i64::max);
        horizon.saturating_mul(tallest.max(1)).saturating_mul(tasks.len() as i64 + 1) < 1 << 58
    }
}

/// A task at its least duration and height, with time running forwards or backwards.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snapshot {
    pub start: View,
    pub earliest: i64,
    pub latest: i64,
    pub duration: i64,
    pub height: i64,
    /// Its place among the tasks.
    pub task: u32,
}

impl Snapshot {
    /// Fills `snapshots` with the present tasks that take some of the resource, by earliest start.
    pub fn take(snapshots: &mut Vec<Self>, tasks: &[Task], mirrored: bool, domains: &Domains) {
        snapshots.clear();
        for (task, of) in (0..).zip(tasks) {
            let (duration, height) = (domains.lb(of.duration), domains.lb(of.height));
            if duration > 0 && height > 0 && domains.is_true(of.present) {
                let start = if mirrored { -of.start.plus(duration) } else { of.start };
                let (earliest, latest) = (domains.lb(start), domains.ub(start));
                snapshots.push(Self { start, earliest, latest, duration, height, task });
            }
        }
        snapshots.sort_unstable_by_key(|snapshot| snapshot.earliest);
    }

    #[inline]
    pub fn earliest_end(&self) -> i64 {
        self.earliest + self.duration
    }

    #[inline]
    pub fn latest_end(&self) -> i64 {
        self.latest + self.duration
    }

    /// Adds the premises that the task is present, and as long and as high as this.
    #[inline]
    pub fn cite_size(&self, tasks: &[Task], why: &mut Why<'_>) {
        why.lit(tasks[self.task as usize].present);
        why.ge(tasks[self.task as usize].duration, self.duration);
        why.ge(tasks[self.task as usize].height, self.height);
    }
}
