//! Serial schedule generation: each task in turn starts as early as it can.
//!
//! Kolisch, "Serial and parallel resource-constrained project scheduling methods revisited",
//! European Journal of Operational Research 1996.

use std::rc::Rc;

use crate::presolve::structure::tasks::{Mode, Project};

const UNSCHEDULED: i64 = i64::MIN;

#[derive(Clone)]
pub(super) struct Schedule {
    /// By how much it misses deadlines, and then its weighted starts.
    pub cost: (i64, i128),
    /// The nodes by their starts.
    pub order: Vec<u32>,
    /// By node.
    pub starts: Vec<i64>,
    pub modes: Vec<u32>,
    /// How many schedules were made before it.
    pub birth: u64,
}

/// How much of each resource is free, by stretches of time. Their number does not depend on the horizon.
#[derive(Default)]
struct Profile {
    /// Where each stretch begins, and where its row of `free` does.
    stretches: Vec<(i64, usize)>,
    free: Vec<i64>,
    width: usize,
}

impl Profile {
    fn reset(&mut self, capacities: &[i64]) {
        self.stretches.clear();
        self.stretches.push((i64::MIN, 0));
        capacities.clone_into(&mut self.free);
        self.width = capacities.len();
    }

    /// The earliest start of `mode` from `start` on, the stretch that it is in, and the work.
    #[inline]
    fn fit(&self, mode: &Mode, mut start: i64) -> (i64, usize, usize) {
        let mut first = self.stretches.partition_point(|stretch| stretch.0 <= start) - 1;
        let mut at = first;
        let from = first;
        while let Some(&(_, row)) =
            self.stretches.get(at).filter(|stretch| stretch.0 < start + mode.duration)
        {
            at += 1;
            // The last stretch is all free, so one that is too full has a next.
            if mode
                .uses
                .iter()
                .any(|&(resource, height)| self.free[row + resource as usize] < height)
                && at < self.stretches.len()
            {
                (start, first) = (self.stretches[at].0, at);
            }
        }
        (start, first, 3 + (at - from) / 2)
    }

    /// Makes a stretch begin at `time`, which is within the one at `at`. Returns its place.
    #[inline]
    fn split(&mut self, at: usize, time: i64) -> usize {
        let (begin, row) = self.stretches[at];
        if begin < time {
            self.stretches.insert(at + 1, (time, self.free.len()));
            self.free.extend_from_within(row..row + self.width);
        }
        at + usize::from(begin < time)
    }

    #[inline]
    fn take(&mut self, mode: &Mode, start: i64, first: usize) {
        let (mut at, end) = (self.split(first, start), start + mode.duration);
        while self.stretches[at].0 < end {
            if self.stretches.get(at + 1).is_none_or(|next| next.0 > end) {
                self.split(at, end);
            }
            let row = self.stretches[at].1;
            mode.uses
                .iter()
                .for_each(|&(resource, height)| self.free[row + resource as usize] -= height);
            at += 1;
        }
    }
}

pub(super) struct Generator {
    project: Rc<Project>,
    profile: Profile,
    /// Whether a pass backward in time can help, which it does only for a makespan.
    justifies: bool,
    stack: Vec<u32>,
    durations: Vec<i64>,
    births: u64,
    work: usize,
}

impl Generator {
    pub fn new(project: Rc<Project>) -> Self {
        let (justifies, durations) = (project.makespan().is_some(), vec![0; project.nodes.len()]);
        Self {
            project,
            profile: Profile::default(),
            justifies,
            stack: Vec::new(),
            durations,
            births: 0,
            work: 0,
        }
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// The schedule of `order`, which need not keep the precedences. Without `modes`, each task takes
    /// the one that ends first.
    pub fn generate(
        &mut self,
        order: Vec<u32>,
        modes: Option<Vec<u32>>,
        rng: &mut fastrand::Rng,
    ) -> Schedule {
        let (count, chooses) = (order.len(), modes.is_none());
        let modes = modes.unwrap_or_else(|| vec![0; count]);
        self.births += 1;
        let mut schedule =
            Schedule { cost: (0, 0), order, starts: vec![0; count], modes, birth: self.births };
        self.pass::<true>(&mut schedule, chooses.then_some(rng));
        if self.justifies {
            let mut justified = schedule.clone();
            justified.order.reverse();
            justified.order.sort_by_key(|&node| {
                -(justified.starts[node as usize] + self.durations[node as usize])
            });
            self.pass::<false>(&mut justified, None);
            justified.order.reverse();
            justified.order.sort_by_key(|&node| {
                -(justified.starts[node as usize] + self.durations[node as usize])
            });
            self.pass::<true>(&mut justified, None);
            if justified.cost <= schedule.cost {
                schedule = justified;
            }
        }
        schedule.order.sort_by_key(|&node| schedule.starts[node as usize]);
        self.work += 12 * count;
        schedule
    }

    /// Schedules all nodes. Backward, time is mirrored, so that a start stands for a negated end.
    fn pass<const IS_FORWARD: bool>(
        &mut self,
        schedule: &mut Schedule,
        mut choice: Option<&mut fastrand::Rng>,
    ) {
        let (project, Schedule { order, starts, modes, .. }) = (&*self.project, &mut *schedule);
        self.profile.reset(&project.capacities);
        starts.fill(UNSCHEDULED);
        self.stack.extend(order.iter().rev());
        'nodes: while let Some(&node) = self.stack.last() {
            let (at, own) = (node as usize, &project.nodes[node as usize]);
            if starts[at] != UNSCHEDULED {
                self.stack.pop();
                continue;
            }
            let mut release = if IS_FORWARD { own.earliest } else { 0 };
            for arc in if IS_FORWARD { &project.incoming[at] } else { &project.outgoing[at] } {
                let other = if IS_FORWARD { arc.from } else { arc.to };
                if starts[other as usize] == UNSCHEDULED {
                    self.stack.push(other);
                    continue 'nodes;
                }
                let lag =
                    arc.lag + if arc.is_from_end { self.durations[arc.from as usize] } else { 0 };
                let mirroring = if IS_FORWARD {
                    0
                } else {
                    self.durations[other as usize] - self.durations[at]
                };
                release = release.max(starts[other as usize] + lag + mirroring);
                self.work += 1;
            }
            let mut fit = |mode: &Mode| {
                let (start, stretch, work) = if mode.uses.is_empty() || mode.duration == 0 {
                    (release, usize::MAX, 1)
                } else {
                    self.profile.fit(mode, release)
                };
                self.work += work;
                (start, stretch)
            };
            if let Some(rng) = choice.as_deref_mut().filter(|_| own.modes.len() > 1) {
                // A short mode leaves more room for the others, so its duration counts twice at most.
                let score = |entry: &(u32, &Mode)| {
                    fit(entry.1).0 + entry.1.duration + rng.i64(0..=entry.1.duration)
                };
                modes[at] = (0..).zip(&own.modes).min_by_key(score).map_or(0, |entry| entry.0);
            }
            let mode = &own.modes[modes[at] as usize];
            let (start, stretch) = fit(mode);
            if stretch != usize::MAX {
                self.profile.take(mode, start, stretch);
                self.work +=
                    6 + self.profile.width / 4 + (self.profile.stretches.len() - stretch) / 32;
            }
            (starts[at], self.durations[at]) = (start, mode.duration);
        }
        let costs = project.nodes.iter().zip(&*starts).map(|(node, &start)| {
            ((start - node.latest).max(0), i128::from(node.weight) * i128::from(start))
        });
        schedule.cost =
            costs.fold((0_i64, 0), |sum, cost| (sum.0.saturating_add(cost.0), sum.1 + cost.1));
    }
}
