//! Cuts for tasks that share a resource: on their energy, and on how early they can all run.
//!
//! Queyranne, "Structure of a simple scheduling polyhedron", Mathematical Programming 1993; Hooker,
//! "Planning and scheduling by logic-based Benders decomposition", Operations Research 2007.

use std::collections::VecDeque;

use super::super::program::Program;
use super::{Affine, Cut, Point, Separator};

/// How many release times are tried.
const RELEASES: usize = 8;

/// A task at its least duration and height, which are positive. Their product is below 2^20.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// When it begins.
    pub start: Affine,
    /// How long it takes.
    pub duration: i64,
    /// How much of the resource it takes.
    pub height: i64,
    /// Whether it runs at all.
    pub present: Affine,
}

impl Job {
    fn energy(&self) -> i64 {
        self.duration * self.height
    }

    /// The same with time running backwards.
    fn mirrored(self) -> Self {
        let Affine { column, scale, offset } = self.start;
        Self { start: Affine { column, scale: -scale, offset: -offset - self.duration }, ..self }
    }
}

/// The separator.
#[derive(Debug)]
pub struct Resource {
    /// The tasks.
    pub jobs: Vec<Job>,
    /// Positive, and below 2^20.
    pub capacity: i64,
}

/// Some of the earliest starts of `jobs`, the least among them.
fn releases<'a>(jobs: impl Iterator<Item = &'a Job>, point: &Point) -> Vec<i64> {
    let mut times: Vec<i64> = jobs.map(|job| point.least(job.start)).collect();
    times.sort_unstable();
    times.dedup();
    times.iter().copied().step_by(times.len().div_ceil(RELEASES).max(1)).collect()
}

impl Resource {
    /// Tasks that are released together have the least mean time of work if they use the whole
    /// capacity from then on. The most violated set is a prefix, in the order of their midpoints.
    fn completion_cuts(&self, mut jobs: Vec<Job>, point: &Point, cuts: &mut Vec<Cut>) {
        let middle = |job: &Job| point.value(job.start) + job.duration as f64 / 2.0;
        jobs.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        for release in releases(jobs.iter(), point) {
            let released = jobs.iter().filter(|job| point.least(job.start) >= release);
            let (mut energy, mut moment, mut norm, mut best) = (0.0, 0.0, 0.0, (1e-3, 0));
            for (count, job) in (1..).zip(released.clone()) {
                let own = job.energy() as f64;
                (energy, moment, norm) =
                    (energy + own, moment + own * (middle(job) - release as f64), norm + own * own);
                let efficacy =
                    (energy * energy / (2 * self.capacity) as f64 - moment) / f64::sqrt(norm);
                best = if efficacy > best.0 { (efficacy, count) } else { best };
            }
            let (mut cut, mut energy) = (Cut::default(), 0);
            for job in released.take(best.1) {
                let weight = i128::from(self.capacity * job.energy());
                cut.add(-2 * weight, job.start);
                cut.limit += weight * i128::from(job.duration - 2 * release);
                energy += i128::from(job.energy());
            }
            cut.limit -= energy * energy;
            cuts.extend((best.1 > 1).then_some(cut));
        }
    }

    /// The tasks that are released together, and each have to end some time before `horizon`, fit
    /// in between. `jobs` come with those times, which hold whether they are present or not.
    fn energy_cuts(
        &self,
        mut jobs: Vec<(Job, i64)>,
        horizon: Affine,
        point: &Point,
        cuts: &mut Vec<Cut>,
    ) {
        jobs.sort_by_key(|entry| -entry.1);
        for release in releases(jobs.iter().map(|entry| &entry.0), point) {
            let released = jobs.iter().filter(|entry| point.least(entry.0.start) >= release);
            let (mut energy, mut best) = (0.0, (1e-3, 0, 0));
            for (count, &(job, tail)) in (1..).zip(released.clone()) {
                energy += job.energy() as f64 * point.value(job.present);
                let excess = energy / self.capacity as f64
                    - (point.value(horizon) - (release + tail) as f64);
                best = if excess > best.0 { (excess, count, tail) } else { best };
            }
            let mut cut = Cut::at_most(-i128::from(self.capacity) * i128::from(release + best.2));
            cut.add((-self.capacity).into(), horizon);
            released.take(best.1).for_each(|(job, _)| cut.add(job.energy().into(), job.present));
            cuts.extend((best.1 > 0).then_some(cut));
        }
    }
}

impl Separator for Resource {
    fn separate(&mut self, point: &Point, cuts: &mut Vec<Cut>) -> usize {
        let present: Vec<Job> =
            self.jobs.iter().copied().filter(|job| point.least(job.present) == 1).collect();
        if present.len() < self.jobs.len() {
            let by_deadline = self.jobs.iter().map(|&job| (job, point.least(job.mirrored().start)));
            self.energy_cuts(by_deadline.collect(), Affine::constant(0), point, cuts);
        }
        self.completion_cuts(present.iter().map(|job| job.mirrored()).collect(), point, cuts);
        self.completion_cuts(present, point, cuts);
        let with_tail = |&job: &Job| {
            let tail = point.tails[job.start.column as usize].filter(|_| job.start.scale == 1)?;
            Some((job, tail - job.start.offset - job.duration))
        };
        let objective = Affine { column: 0, scale: 1, offset: 0 };
        self.energy_cuts(self.jobs.iter().filter_map(with_tail).collect(), objective, point, cuts);
        40 * RELEASES * self.jobs.len()
    }
}

/// By column: the longest path of precedences from it to the objective, as far as a bounded search finds one.
pub(super) fn tails(program: &Program, bounds: &[(i64, i64)]) -> Vec<Option<i64>> {
    let (point, mut before) =
        (Point { values: &[], bounds, tails: &[] }, vec![Vec::new(); bounds.len()]);
    for row in program.model_rows().filter(|row| row.terms.len() <= 3) {
        for (sign, end) in [(1, row.high), (-1, row.low)] {
            let with = |wanted: i64| {
                row.terms.iter().filter(move |term| sign * term.1 == wanted).map(|term| term.0)
            };
            for (earlier, later) in
                with(1).flat_map(|earlier| with(-1).map(move |later| (earlier, later)))
            {
                let others = row.terms.iter().filter(|term| term.0 != earlier && term.0 != later);
                let least: i64 = others
                    .map(|&(column, a)| point.least(Affine { column, scale: sign * a, offset: 0 }))
                    .sum();
                if let Ok(gap) =
                    i32::try_from(i128::from(least) - i128::from(sign) * i128::from(end))
                {
                    before[later as usize].push((earlier as usize, i64::from(gap)));
                }
            }
        }
    }
    let (mut tails, mut queue, mut steps) = (vec![None; bounds.len()], VecDeque::from([(0, 0)]), 0);
    tails[0] = Some(0);
    while let Some((later, tail)) = queue.pop_front().filter(|_| steps < 20 * program.size) {
        for &(earlier, gap) in
            before[later].iter().take(if tails[later] == Some(tail) { usize::MAX } else { 0 })
        {
            steps += 1;
            if tails[earlier] < Some(tail + gap) {
                tails[earlier] = Some(tail + gap);
                queue.push_back((earlier, tail + gap));
            }
        }
    }
    tails
}
