//! The disjunctive graph of a schedule: its longest paths, and the moves that may shorten them.

use std::rc::Rc;

use crate::presolve::structure::tasks::{Precedence, Project};

const NONE: u32 = u32::MAX;
/// The tail of a node that the makespan does not wait for.
const UNRELATED: i64 = -(1 << 50);

/// A schedule without its times.
#[derive(Clone, Default)]
pub(super) struct Sequences {
    /// By machine: its tasks in order.
    pub tasks: Vec<Vec<u32>>,
    /// By node.
    pub modes: Vec<u32>,
}

impl Sequences {
    pub fn of(project: &Project, starts: &[i64], modes: Vec<u32>) -> Self {
        let (mut tasks, mut order) =
            (vec![Vec::new(); project.capacities.len()], project.order.clone());
        order.sort_by_key(|&node| starts[node as usize]);
        for node in order {
            machine_of(project, node, modes[node as usize])
                .into_iter()
                .for_each(|machine| tasks[machine].push(node));
        }
        Self { tasks, modes }
    }
}

fn machine_of(project: &Project, node: u32, mode: u32) -> Option<usize> {
    let mode = &project.nodes[node as usize].modes[mode as usize];
    mode.uses.first().filter(|_| mode.duration > 0).map(|only| only.0 as usize)
}

/// A task takes a mode, and a place among the other tasks of that mode's machine.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub node: u32,
    pub mode: u32,
    place: usize,
    /// About the longest path through the tasks that it moves.
    pub estimate: i64,
}

/// What the longest paths need to know about one node.
#[derive(Clone, Copy)]
struct Links {
    duration: i64,
    earliest: i64,
    /// Its neighbours on its machine, or [`NONE`].
    before: u32,
    after: u32,
    place: u32,
}

pub(super) struct Graph {
    project: Rc<Project>,
    sink: usize,
    pub sequences: Sequences,
    links: Vec<Links>,
    /// By node: its earliest start, and the longest path from its start to the makespan.
    pub heads: Vec<i64>,
    tails: Vec<i64>,
    /// The nodes in topological order, and by node its place in that.
    order: Vec<u32>,
    ranks: Vec<u32>,
    waiting: Vec<u32>,
    scratch: Vec<u32>,
    path: Vec<u32>,
    new_heads: Vec<i64>,
    work: usize,
}

impl Graph {
    pub fn new(project: Rc<Project>, sink: usize) -> Self {
        let count = project.nodes.len();
        let links = project
            .nodes
            .iter()
            .map(|node| Links {
                duration: 0,
                earliest: node.earliest,
                before: NONE,
                after: NONE,
                place: 0,
            })
            .collect();
        let (sequences, scratch, path, new_heads) = Default::default();
        let (order, ranks, waiting) =
            ((0..count as u32).collect(), (0..count as u32).collect(), vec![0; count]);
        Self {
            project,
            sink,
            sequences,
            links,
            heads: vec![0; count],
            tails: vec![0; count],
            order,
            ranks,
            waiting,
            scratch,
            path,
            new_heads,
            work: 0,
        }
    }

    pub fn makespan(&self) -> i64 {
        self.heads[self.sink]
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// For how many moves one should not be undone. Crowded machines need longer.
    pub fn tenure(&self) -> u64 {
        let machines = self.sequences.tasks.len();
        (6 + self.links.len() / (machines * machines)).min(30) as u64
    }

    /// Takes on `sequences`, and returns whether they are without a cycle.
    pub fn load(&mut self, sequences: Sequences) -> bool {
        self.sequences = sequences;
        for (at, links) in self.links.iter_mut().enumerate() {
            let duration = self.project.nodes[at].modes[self.sequences.modes[at] as usize].duration;
            *links = Links { duration, before: NONE, after: NONE, ..*links };
        }
        (0..self.sequences.tasks.len()).for_each(|machine| self.link(machine));
        self.settle(0, self.links.len() - 1)
    }

    fn link(&mut self, machine: usize) {
        let tasks = &self.sequences.tasks[machine];
        for (place, &node) in tasks.iter().enumerate() {
            let links = &mut self.links[node as usize];
            links.before = place.checked_sub(1).map_or(NONE, |place| tasks[place]);
            (links.after, links.place) =
                (tasks.get(place + 1).copied().unwrap_or(NONE), place as u32);
        }
        self.work += tasks.len() / 4;
    }

    #[inline]
    fn lag(&self, arc: &Precedence) -> i64 {
        arc.lag + if arc.is_from_end { self.links[arc.from as usize].duration } else { 0 }
    }

    /// The earliest start of `node` by its precedences alone.
    #[inline]
    fn release(&self, node: u32) -> i64 {
        let arcs = self.project.incoming[node as usize].iter();
        arcs.fold(self.links[node as usize].earliest, |release, arc| {
            release.max(self.heads[arc.from as usize] + self.lag(arc))
        })
    }

    /// The longest path from the start of `node` by its precedences alone, if it had this `duration`.
    #[inline]
    fn delivery(&self, node: u32, duration: i64) -> i64 {
        let lengths = self.project.outgoing[node as usize].iter().map(|arc| {
            arc.lag + if arc.is_from_end { duration } else { 0 } + self.tails[arc.to as usize]
        });
        lengths.fold(if node as usize == self.sink { 0 } else { UNRELATED }, i64::max)
    }

    #[inline]
    fn end_of(&self, node: u32) -> i64 {
        self.links
            .get(node as usize)
            .map_or(UNRELATED, |links| self.heads[node as usize] + links.duration)
    }

    #[inline]
    fn tail_of(&self, node: u32) -> i64 {
        self.tails.get(node as usize).copied().unwrap_or(UNRELATED)
    }

    /// Sorts the nodes from rank `first` to `last` anew, where alone the order can be wrong, and updates
    /// the heads after and the tails before. Returns `false`, and changes nothing, if there is a cycle.
    fn settle(&mut self, first: usize, last: usize) -> bool {
        let Self { project, links, order, ranks, waiting, scratch, .. } = self;
        let successors = |node: u32| {
            let all = project.outgoing[node as usize]
                .iter()
                .map(|arc| arc.to)
                .chain([links[node as usize].after]);
            all.filter(|&next| ranks.get(next as usize).is_some_and(|&rank| rank as usize <= last))
        };
        order[first..=last].iter().for_each(|&node| waiting[node as usize] = 0);
        order[first..=last]
            .iter()
            .flat_map(|&node| successors(node))
            .for_each(|next| waiting[next as usize] += 1);
        scratch.clear();
        scratch.extend(order[first..=last].iter().filter(|&&node| waiting[node as usize] == 0));
        for at in 0..=last - first {
            let Some(&node) = scratch.get(at) else { return false };
            for next in successors(node) {
                waiting[next as usize] -= 1;
                scratch.extend((waiting[next as usize] == 0).then_some(next));
            }
        }
        order[first..=last].copy_from_slice(scratch);
        (first as u32..).zip(&*scratch).for_each(|(rank, &node)| ranks[node as usize] = rank);
        for rank in first..self.order.len() {
            let node = self.order[rank];
            self.heads[node as usize] =
                self.release(node).max(self.end_of(self.links[node as usize].before));
        }
        for rank in (0..=last).rev() {
            let node = self.order[rank];
            let Links { duration, after, .. } = self.links[node as usize];
            self.tails[node as usize] =
                self.delivery(node, duration).max(duration + self.tail_of(after));
        }
        self.work += self.order.len() + 2 * (last - first);
        true
    }

    /// If `change` stays on its machine: the tasks that it passes, and whether it moves later.
    pub fn passed(&self, change: &Move) -> Option<(&[u32], bool)> {
        (change.mode == self.sequences.modes[change.node as usize]).then_some(())?;
        let tasks = &self.sequences.tasks[machine_of(&self.project, change.node, change.mode)?];
        let from = self.links[change.node as usize].place as usize;
        Some(if change.place > from {
            (&tasks[from + 1..=change.place], true)
        } else {
            (&tasks[change.place..from], false)
        })
    }

    /// Makes `change`, unless it closes a cycle after all.
    pub fn make(&mut self, change: &Move) {
        let node = change.node as usize;
        let back = Move {
            mode: self.sequences.modes[node],
            place: self.links[node].place as usize,
            ..*change
        };
        let old = self.links[node];
        self.relocate(change);
        let new = self.links[node];
        let touched = [change.node, old.before, old.after, new.before, new.after]
            .into_iter()
            .filter(|&node| node != NONE);
        let ranks = touched.map(|node| self.ranks[node as usize] as usize);
        let (first, last) =
            ranks.fold((usize::MAX, 0), |ends, rank| (ends.0.min(rank), ends.1.max(rank)));
        if !self.settle(first, last) {
            self.relocate(&back);
        }
    }

    fn relocate(&mut self, &Move { node, mode, place, .. }: &Move) {
        let at = node as usize;
        let machines = [std::mem::replace(&mut self.sequences.modes[at], mode), mode]
            .map(|mode| machine_of(&self.project, node, mode));
        machines[0].into_iter().for_each(|machine| {
            _ = self.sequences.tasks[machine].remove(self.links[at].place as usize)
        });
        machines[1]
            .into_iter()
            .for_each(|machine| self.sequences.tasks[machine].insert(place, node));
        let duration = self.project.nodes[at].modes[mode as usize].duration;
        self.links[at] = Links { duration, before: NONE, after: NONE, ..self.links[at] };
        machines.into_iter().flatten().for_each(|machine| self.link(machine));
    }

    /// Whether heads, tails and ranks leave it open that a path leads from `from` to `to`.
    #[inline]
    fn may_reach(&self, from: u32, to: u32) -> bool {
        let (from, to) = (from as usize, to as usize);
        let arcs = self.project.outgoing[from].iter();
        let step = || arcs.map(|arc| self.lag(arc)).fold(self.links[from].duration, i64::min);
        from == to
            || self.ranks[from] < self.ranks[to] && {
                let step = step();
                self.heads[from] + step <= self.heads[to]
                    && self.tails[from] >= self.tails[to] + step
            }
    }

    fn can_follow(&self, node: u32, other: u32) -> bool {
        other == NONE
            || self.project.outgoing[node as usize].iter().all(|arc| !self.may_reach(arc.to, other))
    }

    fn can_precede(&self, node: u32, other: u32) -> bool {
        other == NONE
            || self.project.incoming[node as usize]
                .iter()
                .all(|arc| !self.may_reach(other, arc.from))
    }

    /// Writes the moves on a random critical path.
    pub fn list_moves(&mut self, moves: &mut Vec<Move>, rng: &mut fastrand::Rng) {
        let mut path = std::mem::take(&mut self.path);
        path.clear();
        let mut next = Some(self.sink as u32);
        while let Some(node) = next {
            path.push(node);
            let (head, before) = (self.heads[node as usize], self.links[node as usize].before);
            let tight = self.project.incoming[node as usize]
                .iter()
                .filter(|arc| self.heads[arc.from as usize] + self.lag(arc) == head);
            next = None;
            for (count, cause) in (1..).zip(
                tight.map(|arc| arc.from).chain((self.end_of(before) == head).then_some(before)),
            ) {
                next = if count == 1 || rng.u32(..count) == 0 { Some(cause) } else { next };
            }
        }
        path.reverse();
        moves.clear();
        let mut rest = &path[..];
        while let Some(&leader) = rest.first() {
            let length = 1 + rest
                .array_windows()
                .take_while(|&&[first, second]| self.links[first as usize].after == second)
                .count();
            if let Some(machine) =
                machine_of(&self.project, leader, self.sequences.modes[leader as usize])
                    .filter(|_| length > 1)
            {
                let first = self.links[leader as usize].place as usize;
                let last = first + length - 1;
                for inner in first + 1..last {
                    self.consider_shift(machine, inner, first, moves);
                    self.consider_shift(machine, inner, last, moves);
                    if inner > first + 1 {
                        self.consider_shift(machine, first, inner, moves);
                    }
                    if inner + 1 < last {
                        self.consider_shift(machine, last, inner, moves);
                    }
                }
                self.consider_shift(machine, first, last, moves);
                if length > 2 {
                    self.consider_shift(machine, last, first, moves);
                }
            }
            rest = &rest[length..];
        }
        path.iter().for_each(|&node| self.consider_modes(node, moves, rng));
        self.work += 3 * path.len();
        self.path = path;
    }

    /// Adds the move of the task at the place `from` to the place `to`, if it is safe.
    fn consider_shift(&mut self, machine: usize, from: usize, to: usize, moves: &mut Vec<Move>) {
        let tasks = &self.sequences.tasks[machine];
        let (node, low, high) = (tasks[from], from.min(to), from.max(to));
        self.work += 2;
        if !(if from < to {
            self.can_follow(node, tasks[to])
        } else {
            self.can_precede(node, tasks[to])
        }) {
            return;
        }
        let task_at = |place: usize| match place {
            _ if place == to => node,
            _ if from < to => tasks[place + 1],
            _ => tasks[place - 1],
        };
        let mut end = self.end_of(self.links[tasks[low] as usize].before);
        self.new_heads.clear();
        for task in (low..=high).map(task_at) {
            let head = self.release(task).max(end);
            self.new_heads.push(head);
            end = head + self.links[task as usize].duration;
        }
        let (mut tail, mut estimate) =
            (self.tail_of(self.links[tasks[high] as usize].after), UNRELATED);
        for (task, head) in (low..high + 1).map(task_at).zip(&self.new_heads).rev() {
            let duration = self.links[task as usize].duration;
            tail = self.delivery(task, duration).max(duration + tail);
            estimate = estimate.max(head + tail);
        }
        self.work += high - low;
        moves.push(Move { node, mode: self.sequences.modes[node as usize], place: to, estimate });
    }

    /// Adds the best place of `node` on the machine of each of its other modes.
    fn consider_modes(&mut self, node: u32, moves: &mut Vec<Move>, rng: &mut fastrand::Rng) {
        let (modes, own) =
            (&self.project.nodes[node as usize].modes, self.sequences.modes[node as usize]);
        if modes.len() == 1 {
            return;
        }
        let (release, Links { before, after, .. }) =
            (self.release(node), self.links[node as usize]);
        let gap = self.end_of(before) + self.tail_of(after);
        for (mode, duration) in
            (0..).zip(modes).filter(|entry| entry.0 != own).map(|entry| (entry.0, entry.1.duration))
        {
            let (machine, delivery) =
                (machine_of(&self.project, node, mode), self.delivery(node, duration));
            if machine.is_some() && machine == machine_of(&self.project, node, own) {
                continue;
            }
            let tasks = machine.map_or(&[][..], |machine| &self.sequences.tasks[machine]);
            // Before this stretch a task only gets a longer tail, and after it a later head.
            let early = tasks.partition_point(|&task| self.end_of(task) <= release);
            let late = tasks.partition_point(|&task| duration + self.tail_of(task) > delivery);
            let mut best: Option<Move> = None;
            for place in early.min(late)..=early.max(late) {
                let (before, after) = (
                    place.checked_sub(1).map_or(NONE, |place| tasks[place]),
                    tasks.get(place).copied().unwrap_or(NONE),
                );
                let estimate = gap.max(
                    release.max(self.end_of(before)) + delivery.max(duration + self.tail_of(after)),
                );
                let is_better = best.is_none_or(|best| {
                    estimate < best.estimate || estimate == best.estimate && rng.bool()
                });
                if is_better && self.can_follow(node, before) && self.can_precede(node, after) {
                    best = Some(Move { node, mode, place, estimate });
                }
            }
            self.work += 8 + 2 * early.abs_diff(late);
            moves.extend(best);
        }
    }
}
