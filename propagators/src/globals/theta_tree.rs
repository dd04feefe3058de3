//! The earliest end of a set of tasks on one machine, with one more task and without.
//!
//! The Θ-Λ-tree of Vilím, Barták and Čepek, "Extension of O(n log n) filtering algorithms for the
//! unary resource constraint to optional activities", Constraints 2005.

use super::task::Snapshot;

const NEVER: i64 = i64::MIN / 2;

/// The work and the earliest end of the white tasks below it, and the most that one grey task makes of each.
#[derive(Clone, Copy, Debug)]
struct Node {
    work: i64,
    end: i64,
    grey_work: i64,
    grey_end: i64,
}

const EMPTY: Node = Node { work: 0, end: NEVER, grey_work: 0, grey_end: NEVER };

impl Node {
    #[inline]
    fn leaf(task: &Snapshot, is_white: bool) -> Self {
        let (work, end) = (task.duration, task.earliest_end());
        let grey = Self { grey_work: work, grey_end: end, ..EMPTY };
        if is_white { Self { work, end, ..grey } } else { grey }
    }

    #[inline]
    fn then(self, later: Self) -> Self {
        Self {
            work: self.work + later.work,
            end: later.end.max(self.end + later.work),
            grey_work: (self.grey_work + later.work).max(self.work + later.grey_work),
            grey_end: later
                .grey_end
                .max(self.end + later.grey_work)
                .max(self.grey_end + later.work),
        }
    }
}

/// Its leaves are the tasks by earliest start.
#[derive(Debug, Default)]
pub(super) struct ThetaTree {
    nodes: Vec<Node>,
}

impl ThetaTree {
    /// All tasks start white.
    pub fn fill(&mut self, tasks: &[Snapshot]) {
        let leaves = tasks.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(leaves, EMPTY);
        self.nodes.extend(tasks.iter().map(|task| Node::leaf(task, true)));
        self.nodes.resize(2 * leaves, EMPTY);
        for at in (1..leaves).rev() {
            self.nodes[at] = self.nodes[2 * at].then(self.nodes[2 * at + 1]);
        }
    }

    pub fn make_grey(&mut self, leaf: usize, task: &Snapshot) {
        self.set(leaf, Node::leaf(task, false));
    }

    /// The earliest end of the white tasks.
    pub fn end(&self) -> i64 {
        self.nodes[1].end
    }

    /// Removes a grey task with which the white ones end after `deadline`, which alone they do not.
    pub fn take_grey_beyond(&mut self, deadline: i64) -> Option<usize> {
        (self.nodes[1].grey_end > deadline).then_some(())?;
        let (leaves, mut at, mut is_end) = (self.nodes.len() / 2, 1, true);
        while at < leaves {
            let [node, left, right] = [at, 2 * at, 2 * at + 1].map(|at| self.nodes[at]);
            let is_left = match is_end {
                true => node.grey_end == left.grey_end + right.work,
                false => node.grey_work == left.grey_work + right.work,
            };
            is_end &= is_left || node.grey_end == right.grey_end;
            at = 2 * at + usize::from(!is_left);
        }
        self.set(at - leaves, EMPTY);
        Some(at - leaves)
    }

    #[inline]
    fn set(&mut self, leaf: usize, node: Node) {
        let mut at = self.nodes.len() / 2 + leaf;
        self.nodes[at] = node;
        while at > 1 {
            at /= 2;
            self.nodes[at] = self.nodes[2 * at].then(self.nodes[2 * at + 1]);
        }
    }
}
