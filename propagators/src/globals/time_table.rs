//! Cumulative: no task may overlap a stretch that the others' compulsory parts fill too high.
//!
//! Schutt, Feydy, Stuckey and Wallace, "Explaining the cumulative propagator", Constraints 2011.
//! The profile is a list of segments, so the width of the horizon costs nothing. A pruning is
//! explained only when analysis asks, over the shortest stretch that gives the bound it needs,
//! which is mostly one point in time. An optional task that fits nowhere is made absent.

use std::cmp::Reverse;

use hallroot_explain::{Cell, Context, Domains, Lazy, Lit, Propagation, View, Why};

use super::Task;
use crate::{Cost, Propagator, Setup};

/// The tag of events after which every task has to be looked at. Other tags are tasks.
const EVERYTHING: u32 = u32::MAX - 1;
const NO_TASK: usize = usize::MAX;

/// From `from` up to but not including `to`, at least `height` is in use.
#[derive(Clone, Copy, Debug, Default)]
struct Segment {
    from: i64,
    to: i64,
    height: i64,
}

impl Segment {
    #[inline]
    fn has_area(&self) -> bool {
        self.from < self.to && self.height > 0
    }
}

/// The compulsory part of `task` begins or ends.
#[derive(Clone, Copy, Debug)]
struct Event {
    time: i64,
    task: u32,
    begins: bool,
}

/// Takes linear time if few events are out of place.
fn sort_by_time(events: &mut [Event]) {
    let mut moves_left = 8 * events.len();
    for next in 1..events.len() {
        let (event, mut at) = (events[next], next);
        while at > 0 && events[at - 1].time > event.time {
            events[at] = events[at - 1];
            at -= 1;
        }
        events[at] = event;
        let Some(left) = moves_left.checked_sub(next - at) else {
            return events.sort_unstable_by_key(|event| event.time);
        };
        moves_left = left;
    }
}

/// A task was moved off the times `first..=last`.
#[derive(Clone, Copy, Debug)]
struct Push {
    first: i64,
    last: i64,
    task: u32,
    later: bool,
}

/// The propagator. The capacity is not negative.
#[derive(Debug)]
pub struct TimeTable {
    /// Tallest first, so that explanations name few.
    tasks: Vec<Task>,
    capacity: View,
    /// The tasks whose duration, height or presence is not fixed at the root.
    elastic: Vec<u32>,
    /// By task: its compulsory part when the profile was built.
    parts: Vec<Segment>,
    /// Only the segments that are high enough to keep some task out.
    profile: Vec<Segment>,
    peak: Segment,
    tallest: i64,
    /// The ends of the compulsory parts, by time. They stay nearly sorted from build to build.
    events: Vec<Event>,
    /// The profile belongs to this branch if the cell holds `builds`.
    built: Cell,
    builds: i64,
    outdated: bool,
    /// Tasks without a compulsory part whose start has changed.
    moved: Vec<u32>,
    /// By lazy token. The cell counts those on this branch.
    pushes: Vec<Push>,
    push_count: Cell,
}

impl TimeTable {
    /// The tasks never take more than `capacity` together.
    pub fn new(tasks: &[Task], capacity: View, domains: &mut Domains) -> Self {
        let mut tasks = tasks.to_vec();
        tasks.sort_by_key(|task| Reverse(domains.ub(task.height)));
        let rigid = |task: &Task| {
            domains.is_fixed(task.duration)
                && domains.is_fixed(task.height)
                && task.present == Lit::TRUE
        };
        Self {
            elastic: (0..tasks.len() as u32).filter(|&at| !rigid(&tasks[at as usize])).collect(),
            parts: vec![Segment::default(); tasks.len()],
            tallest: tasks.first().map_or(0, |task| domains.ub(task.height)),
            tasks,
            capacity,
            profile: Vec::new(),
            peak: Segment::default(),
            events: Vec::new(),
            built: domains.new_cell(0),
            builds: 0,
            outdated: true,
            moved: Vec::new(),
            pushes: Vec::new(),
            push_count: domains.new_cell(0),
        }
    }

    fn update_parts(&mut self, domains: &Domains) {
        for ((task, of), part) in (0..).zip(&self.tasks).zip(&mut self.parts) {
            let (listed, to) = (part.has_area(), domains.lb(of.start) + domains.lb(of.duration));
            let height = if domains.is_true(of.present) { domains.lb(of.height) } else { 0 };
            *part = Segment { from: domains.ub(of.start), to, height };
            if part.has_area() && !listed {
                self.events.extend([true, false].map(|begins| Event { time: 0, task, begins }));
            }
        }
        self.events.retain_mut(|event| {
            let part = self.parts[event.task as usize];
            event.time = if event.begins { part.from } else { part.to };
            part.has_area()
        });
        sort_by_time(&mut self.events);
    }

    fn build_profile(&mut self, context: &mut Context<'_>) -> Propagation {
        self.builds += 1;
        context.charge(8 * self.tasks.len());
        context.set_cell(self.built, self.builds);
        self.update_parts(context);
        self.profile.clear();
        self.peak = Segment::default();
        let capacity = context.ub(self.capacity);
        let mut total = 0_i128;
        for &[Event { time: from, task, begins }, Event { time: to, .. }] in
            self.events.array_windows()
        {
            let height = self.parts[task as usize].height;
            total += i128::from(if begins { height } else { -height });
            if from == to {
                continue;
            }
            if total > capacity.into() {
                let middle = from.midpoint(to - 1);
                return context
                    .fail(|why: &mut Why<'_>| self.cite_excess(why, NO_TASK, middle, middle, 0));
            }
            let segment = Segment { from, to, height: total as i64 };
            if segment.height > self.peak.height {
                self.peak = segment;
            }
            if segment.height > capacity - self.tallest {
                self.profile.push(segment);
            }
        }
        let Segment { from, height, .. } = self.peak;
        context.set_lb(self.capacity, height, |why: &mut Why<'_>| {
            self.cite_use(why, NO_TASK, from, from, height);
        })
    }

    /// The segments that end after `time`.
    #[inline]
    fn after(&self, time: i64) -> usize {
        self.profile.partition_point(|segment| segment.to <= time)
    }

    /// Moves both bounds of a task's start off the segments that have no room for it.
    #[inline]
    fn place(&mut self, context: &mut Context<'_>, at: usize) -> Propagation {
        let Task { start, duration, height, present } = self.tasks[at];
        let room = context.ub(self.capacity) - context.lb(height);
        if self.peak.height <= room || context.is_fixed(start) || !context.is_true(present) {
            return Ok(());
        }
        let (duration, own) = (context.lb(duration), self.parts[at]);
        if duration == 0 {
            return Ok(());
        }
        let blocks = |segment: Segment| {
            segment.height > room
                && (segment.from < own.from || segment.to > own.to || own.height == 0)
        };
        for index in self.after(context.lb(start))..self.profile.len() {
            let segment = self.profile[index];
            if segment.from >= context.lb(start) + duration {
                break;
            }
            if blocks(segment) && segment.to > context.lb(start) {
                let token = self.note_push(context, at, segment, true);
                context.set_lb(start, segment.to, token)?;
            }
        }
        let end = context.ub(start) + duration;
        for index in (0..self.profile.partition_point(|segment| segment.from < end)).rev() {
            let segment = self.profile[index];
            if segment.to <= context.ub(start) {
                break;
            }
            if blocks(segment) && segment.from - duration < context.ub(start) {
                let token = self.note_push(context, at, segment, false);
                context.set_ub(start, segment.from - duration, token)?;
            }
        }
        Ok(())
    }

    fn note_push(
        &mut self,
        context: &mut Context<'_>,
        task: usize,
        off: Segment,
        later: bool,
    ) -> Lazy {
        let token = context.cell(self.push_count);
        if context.explaining() {
            self.pushes.truncate(token as usize);
            self.pushes.push(Push { first: off.from, last: off.to - 1, task: task as u32, later });
            context.set_cell(self.push_count, token + 1);
        }
        Lazy(token as u32)
    }

    /// Makes an undecided task absent if no start leaves room for it.
    fn exclude(&self, context: &mut Context<'_>, at: usize) -> Propagation {
        let Task { start, duration, height, present } = self.tasks[at];
        let (length, least) = (context.lb(duration), context.lb(height));
        let (earliest, latest, room) =
            (context.lb(start), context.ub(start), context.ub(self.capacity) - least);
        // Each wall is a stretch of time that the task meets from all the starts up to its end.
        let walls = || {
            let too_high = self.profile[self.after(earliest)..]
                .iter()
                .filter(move |segment| segment.height > room);
            too_high.scan(earliest, move |from, segment| {
                let (reach, last) = (*from + length - 1, segment.to - 1);
                (*from <= latest && segment.from <= reach).then(|| {
                    *from = segment.to;
                    (reach.min(last), last)
                })
            })
        };
        if length == 0 || room >= 0 && walls().last().is_none_or(|wall| wall.1 < latest) {
            return Ok(());
        }
        context.set(!present, |why: &mut Why<'_>| {
            why.ge(height, least);
            if room < 0 {
                why.ge(duration, 1);
                return why.le(self.capacity, least - 1);
            }
            why.ge(duration, length);
            why.ge(start, earliest);
            why.le(start, latest);
            walls().for_each(|(first, last)| {
                self.cite_excess(why, at, first, last.min(latest).max(first), least)
            });
        })
    }

    /// Caps the height and the duration of a task, or rules it out.
    fn shrink(&self, context: &mut Context<'_>, at: usize) -> Propagation {
        let (Task { start, duration, height, present }, own) = (self.tasks[at], self.parts[at]);
        if !context.is_true(present) {
            return if context.is_false(present) { Ok(()) } else { self.exclude(context, at) };
        }
        let capacity = context.ub(self.capacity);
        if context.lb(duration) > 0 {
            let (least, lasts) = (context.lb(height), |why: &mut Why<'_>| {
                why.lit(present);
                why.ge(duration, 1);
            });
            context.set_lb(self.capacity, least, |why: &mut Why<'_>| {
                lasts(why);
                why.ge(height, least);
            })?;
            context.set_ub(height, capacity, |why: &mut Why<'_>| {
                lasts(why);
                why.le(self.capacity, capacity);
            })?;
        } else if context.lb(height) > capacity {
            return context.set_ub(duration, 0, |why: &mut Why<'_>| {
                why.lit(present);
                why.ge(height, capacity + 1);
                why.le(self.capacity, capacity);
            });
        }
        if own.from < own.to && !context.is_fixed(height) {
            let under = self.profile[self.after(own.from)..].iter().take_while(|s| s.from < own.to);
            if let Some(highest) = under.max_by_key(|segment| segment.height) {
                let (time, others) = (highest.from.max(own.from), highest.height - own.height);
                context.set_ub(height, capacity - others, |why: &mut Why<'_>| {
                    cite_cover(why, &self.tasks[at], time, time);
                    self.cite_use(why, at, time, time, others);
                    why.le(self.capacity, capacity);
                })?;
            }
        }
        let least = context.lb(height);
        if least > 0 && !context.is_fixed(duration) {
            // The task has begun by then, so it has to end before the next segment without room.
            let (earliest, begun) = (context.lb(start), context.ub(start).max(own.to));
            let (ahead, reach) =
                (&self.profile[self.after(begun)..], earliest + context.ub(duration));
            let mut within_reach = ahead.iter().take_while(|segment| segment.from < reach);
            if let Some(wall) = within_reach.find(|segment| segment.height > capacity - least) {
                let time = wall.from.max(begun);
                context.set_ub(duration, time.saturating_sub(earliest), |why: &mut Why<'_>| {
                    why.lit(present);
                    why.ge(start, earliest);
                    why.le(start, time);
                    why.ge(height, least);
                    self.cite_excess(why, at, time, time, least);
                })?;
            }
        }
        Ok(())
    }

    /// Says that the tasks but `except` left no room for `extra` throughout `first..=last`.
    fn cite_excess(&self, why: &mut Why<'_>, except: usize, first: i64, last: i64, extra: i64) {
        let used = self.cite_use(why, except, first, last, why.ub(self.capacity) + 1 - extra);
        why.le(self.capacity, used.saturating_add(extra - 1));
    }

    /// Names tasks other than `except` that took at least `wanted` throughout `first..=last`,
    /// and returns how much they took.
    fn cite_use(
        &self,
        why: &mut Why<'_>,
        except: usize,
        first: i64,
        last: i64,
        wanted: i64,
    ) -> i64 {
        let (now, mut used) = (why.now(), 0);
        // Those that do so at the root cost no premise, so they come first.
        for free in [true, false] {
            for (at, task) in self.tasks.iter().enumerate() {
                if used >= wanted {
                    return used;
                }
                if now.ub(task.start) > first
                    || now.lb(task.start) + now.lb(task.duration) <= last
                    || at == except
                {
                    continue;
                }
                let at_root = now.root_ub(task.start) <= first
                    && now.root_lb(task.start) + now.root_lb(task.duration) > last
                    && now.root_lb(task.height) == now.lb(task.height)
                    && task.present == Lit::TRUE;
                if at_root == free
                    && why.ub(task.start) <= first
                    && why.lb(task.start) + why.lb(task.duration) > last
                    && why.lb(task.height) > 0
                    && why.was_true(task.present)
                {
                    let height =
                        why.lb(task.height).min((wanted - used).max(now.root_lb(task.height)));
                    cite_cover(why, task, first, last);
                    why.ge(task.height, height);
                    used += height;
                }
            }
        }
        debug_assert!(used >= wanted);
        used
    }
}

/// Says that `task` ran throughout `first..=last`.
#[inline]
fn cite_cover(why: &mut Why<'_>, task: &Task, first: i64, last: i64) {
    let duration = why.lb(task.duration);
    why.lit(task.present);
    why.le(task.start, first);
    why.ge(task.start, last + 1 - duration);
    why.ge(task.duration, duration);
}

impl Propagator for TimeTable {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (tag, task) in (0..).zip(&self.tasks) {
            task.subscribe(setup, tag, EVERYTHING);
        }
        setup.on_ub(self.capacity, EVERYTHING);
    }

    fn cost(&self) -> Cost {
        Cost::Sorting
    }

    fn notify(&mut self, tag: u32, _: i64, domains: &mut Domains) -> bool {
        match self.tasks.get(tag as usize) {
            _ if self.outdated => {}
            Some(task) if domains.ub(task.height) == 0 || domains.is_false(task.present) => {
                return false;
            }
            Some(task)
                if domains.ub(task.start) >= domains.lb(task.start) + domains.lb(task.duration)
                    || !domains.is_true(task.present) =>
            {
                self.moved.push(tag);
            }
            _ => self.outdated = true,
        }
        true
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        if std::mem::take(&mut self.outdated) || context.cell(self.built) != self.builds {
            self.moved.clear();
            self.build_profile(context)?;
            if !self.profile.is_empty() {
                (0..self.tasks.len()).try_for_each(|at| self.place(context, at))?;
            }
            return self.elastic.iter().try_for_each(|&at| self.shrink(context, at as usize));
        }
        while let Some(at) = self.moved.pop() {
            self.place(context, at as usize)?;
            let Task { duration, present, .. } = self.tasks[at as usize];
            if !context.is_fixed(duration) || !context.is_true(present) {
                self.shrink(context, at as usize)?;
            }
        }
        Ok(())
    }

    fn cancel(&mut self) {
        self.moved.clear();
        self.outdated = false;
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        let Push { mut first, mut last, task, later } = self.pushes[token as usize];
        let Task { start, duration, height, present } = self.tasks[task as usize];
        let (length, least) = (why.lb(duration), why.lb(height));
        if later {
            last = first.max(why.needed(start) - 1);
            first = last.min(why.lb(start) + length - 1);
            why.ge(start, first + 1 - length);
        } else {
            first = last.min(length - why.needed(-start));
            last = first.max(why.ub(start));
            why.le(start, last);
        }
        why.lit(present);
        why.ge(duration, length);
        why.ge(height, least);
        self.cite_excess(why, task as usize, first, last, least);
    }
}
