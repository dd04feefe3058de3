//! The violation of CIRCUIT: the nodes that a walk along the successors leaves out.

use super::Violation;
use crate::IntVar;

pub(crate) struct Subtours {
    successors: Vec<IntVar>,
    first: i64,
    /// Whether a node may stay out, as its own successor.
    may_skip: bool,
    /// By node: its successor, and whether the latest walk came by it.
    next: Vec<usize>,
    is_visited: Vec<bool>,
    /// The last node of that walk.
    last: usize,
}

impl Subtours {
    pub fn new(successors: &[IntVar], first: i64, may_skip: bool) -> Self {
        let count = successors.len();
        Self {
            successors: successors.into(),
            first,
            may_skip,
            next: vec![0; count],
            is_visited: vec![false; count],
            last: 0,
        }
    }

    fn is_on_tour(&self, node: usize) -> bool {
        !self.may_skip || self.next[node] != node
    }
}

impl Violation for Subtours {
    fn watched(&self) -> Vec<IntVar> {
        self.successors.clone()
    }

    fn reset(&mut self, values: &[i64]) {
        (0..self.next.len())
            .for_each(|node| _ = self.update(node, self.successors[node].value(values)));
    }

    fn update(&mut self, place: usize, value: i64) -> usize {
        self.next[place] = usize::try_from(value - self.first).unwrap_or(usize::MAX);
        0
    }

    /// A walk that does not end where it began counts as one more.
    fn amount(&mut self, _: &[i64]) -> (i64, usize) {
        let mut on_tour = (0..self.next.len()).filter(|&node| self.is_on_tour(node));
        let Some(start) = on_tour.next() else { return (0, self.next.len() / 8) };
        let (mut node, mut missing) = (start, on_tour.count() as i64 + 1);
        self.is_visited.fill(false);
        while self.is_visited.get(node) == Some(&false) && self.next[node] != node {
            (self.is_visited[node], self.last) = (true, node);
            (node, missing) = (self.next[node], missing - 1);
        }
        (missing + i64::from(node != start), self.next.len() / 2)
    }

    /// It suggests leading to a node that was left out, or on from the walk's last.
    fn culprit(&mut self, values: &[i64], rng: &mut fastrand::Rng) -> Option<(usize, Option<i64>)> {
        self.amount(values);
        let (count, start) = (self.next.len(), rng.choice(0..self.next.len())?);
        let left_out = (start..count)
            .chain(0..start)
            .find(|&node| !self.is_visited[node] && self.is_on_tour(node));
        let from = match rng.u8(..4) {
            0 => self.last,
            1 => return Some((left_out.unwrap_or(self.last), None)),
            _ => rng.usize(..count),
        };
        let to = left_out.or_else(|| self.is_visited.iter().position(|&is_visited| is_visited))?;
        Some((from, Some(self.first + to as i64)))
    }
}
