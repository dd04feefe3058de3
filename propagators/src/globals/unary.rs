//! Disjunctive: overload checking, edge finding and detectable precedences.
//!
//! Vilím, Barták and Čepek, "Extension of O(n log n) filtering algorithms for the unary resource
//! constraint to optional activities", Constraints 2005; Vilím, "Computing explanations for the unary
//! resource constraint", CPAIOR 2005. It only adds to the reasoning on pairs, so it may pass over
//! wake-ups.

use hallroot_explain::{Context, Lit, Propagation, Why};

use super::Task;
use super::task::Snapshot;
use super::theta_tree::ThetaTree;
use crate::{Cost, Paced, Propagator, Setup, UNTAGGED};

/// Some tasks that all begin at `from` or later, and so cannot all be done before `end`.
#[derive(Clone, Copy, Debug)]
struct Block {
    from: i64,
    end: i64,
}

const NO_BLOCK: Block = Block { from: i64::MIN / 2, end: i64::MIN / 2 };

/// The propagator, for tasks that pass [`Task::energies_fit`].
#[derive(Debug)]
pub struct Unary {
    tasks: Vec<Task>,
    precedences: Vec<Lit>,
    snapshots: Vec<Snapshot>,
    tree: ThetaTree,
    /// The latest end and the place of each task, latest last.
    deadlines: Vec<(i64, usize)>,
}

impl Unary {
    /// No two of `tasks` overlap. `precedences` is empty, or a square matrix whose entry at row
    /// `i` and column `j` implies that task `i` ends before task `j` begins.
    pub fn new(tasks: &[Task], precedences: Vec<Lit>) -> Paced<Self> {
        let steps = 4 * tasks.len() * tasks.len();
        let propagator = Self {
            tasks: tasks.into(),
            precedences,
            snapshots: Vec::new(),
            tree: ThetaTree::default(),
            deadlines: Vec::new(),
        };
        Paced::by_prunings(propagator, steps)
    }

    fn raise_starts(&mut self, context: &mut Context<'_>, mirrored: bool) -> Propagation {
        Snapshot::take(&mut self.snapshots, &self.tasks, mirrored, context);
        self.find_edges(context)?;
        for task in self.snapshots.iter().filter(|task| task.earliest < task.latest) {
            self.follow_predecessors(context, task, mirrored)?;
        }
        Ok(())
    }

    /// A task that cannot be done by a deadline, along with those that must, comes after them.
    fn find_edges(&mut self, context: &mut Context<'_>) -> Propagation {
        self.tree.fill(&self.snapshots);
        self.deadlines.clear();
        self.deadlines.extend(self.snapshots.iter().map(Snapshot::latest_end).zip(0..));
        self.deadlines.sort_unstable();
        for due in self.deadlines.chunk_by(|a, b| a.0 == b.0).rev() {
            let deadline = due[0].0;
            if self.tree.end() > deadline {
                let [_, last] = self.blocks(deadline, None);
                return context.fail(|why: &mut Why<'_>| self.cite_due(why, deadline, last, last));
            }
            while let Some(at) = self.tree.take_grey_beyond(deadline) {
                let task = &self.snapshots[at];
                if self.tree.end() > task.earliest {
                    self.put_after(context, task, deadline)?;
                }
            }
            due.iter().for_each(|&(_, at)| self.tree.make_grey(at, &self.snapshots[at]));
        }
        Ok(())
    }

    /// Of the tasks that are due by `deadline`: the block that ends last along with `extra`, and the
    /// block within that which ends last without it.
    fn blocks(&self, deadline: i64, extra: Option<&Snapshot>) -> [Block; 2] {
        let (mut work, mut added, mut last, mut best) = (0, 0, NO_BLOCK, [NO_BLOCK; 2]);
        for alike in self.snapshots.chunk_by(|a, b| a.earliest == b.earliest).rev() {
            let (from, before) = (alike[0].earliest, work + added);
            work += alike
                .iter()
                .filter(|task| task.latest_end() <= deadline)
                .map(|task| task.duration)
                .sum::<i64>();
            added = extra.filter(|task| task.earliest >= from).map_or(0, |task| task.duration);
            if work > 0 && work + added > before && from + work > last.end {
                last = Block { from, end: from + work };
            }
            if work + added > before
                && from + work + added >= best[0].end
                && (added > 0) == extra.is_some()
            {
                best = [Block { from, end: from + work + added }, last];
            }
        }
        best
    }

    /// `task` cannot end before all that are due by `deadline` have.
    fn put_after(&self, context: &mut Context<'_>, task: &Snapshot, deadline: i64) -> Propagation {
        let [crowded, ahead] = self.blocks(deadline, Some(task));
        context.set_lb(task.start, ahead.end, |why: &mut Why<'_>| {
            why.ge(task.start, crowded.from);
            task.cite_size(&self.tasks, why);
            self.cite_due(why, deadline, crowded, ahead);
        })
    }

    /// Says that the tasks of `crowded` that are due by `deadline` end before it does, and that
    /// those among them in `ahead` begin no earlier than that does.
    fn cite_due(&self, why: &mut Why<'_>, deadline: i64, crowded: Block, ahead: Block) {
        let due = |task: &&Snapshot| task.earliest >= crowded.from && task.latest_end() <= deadline;
        for task in self.snapshots.iter().filter(due) {
            why.ge(
                task.start,
                if task.earliest >= ahead.from {
                    ahead.from.max(crowded.from)
                } else {
                    crowded.from
                },
            );
            why.le(task.start, crowded.end - 1 - task.duration);
            task.cite_size(&self.tasks, why);
        }
    }

    /// A task begins after all those that are known to precede it are done.
    fn follow_predecessors(
        &self,
        context: &mut Context<'_>,
        task: &Snapshot,
        mirrored: bool,
    ) -> Propagation {
        let stated = |other: &Snapshot| {
            let (row, column) =
                if mirrored { (task.task, other.task) } else { (other.task, task.task) };
            let entry = self.precedences.get(row as usize * self.tasks.len() + column as usize);
            entry.copied().unwrap_or(Lit::FALSE)
        };
        let detected =
            |other: &Snapshot| other.latest < task.earliest_end() && other.task != task.task;
        let mut block = NO_BLOCK;
        for other in self.snapshots.iter().take_while(|other| other.earliest < task.latest) {
            if detected(other) || context.is_true(stated(other)) {
                if other.earliest >= block.end {
                    block = Block { from: other.earliest, end: other.earliest };
                }
                block.end += other.duration;
            }
        }
        context.set_lb(task.start, block.end, |why: &mut Why<'_>| {
            let mut last_start = i64::MIN / 2;
            for other in self
                .snapshots
                .iter()
                .filter(|other| (block.from..task.latest).contains(&other.earliest))
            {
                if why.now().is_true(stated(other)) {
                    why.lit(stated(other));
                } else if detected(other) {
                    why.le(other.start, task.earliest_end() - 1);
                    last_start = task.earliest_end() - 1;
                } else {
                    continue;
                }
                why.ge(other.start, block.from);
                other.cite_size(&self.tasks, why);
            }
            why.ge(task.start, last_start + 1 - task.duration);
            task.cite_size(&self.tasks, why);
        })
    }
}

impl Propagator for Unary {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.tasks.iter().for_each(|task| task.subscribe(setup, UNTAGGED, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Matching
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        [false, true].into_iter().try_for_each(|way| self.raise_starts(context, way))
    }
}
