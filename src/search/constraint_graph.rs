//! Which variables the constraints connect, for choosing neighbourhoods.

use std::collections::VecDeque;

use hallroot_explain::Domains;

use super::weights::Slots;
use crate::base::lists::Lists;
use crate::model::{IntVar, Model};
use crate::search::load::Lowered;

/// From one node the walk follows at most this many edges, so that a large constraint, such as
/// the objective's, does not make everything near.
const MAX_FAN_OUT: usize = 8;
const NOT_CHOOSABLE: u32 = u32::MAX;

/// The bipartite graph of the engine's variables, and after them the constraints.
#[derive(Debug)]
pub(super) struct ConstraintGraph {
    neighbours: Lists<u32>,
    /// By choosable variable: its node, and the reverse.
    nodes: Vec<u32>,
    choosable: Vec<u32>,
}

impl ConstraintGraph {
    pub fn new(
        model: &Model,
        lowered: &Lowered,
        domains: &Domains,
        choosable_vars: &[IntVar],
    ) -> Self {
        let slots = Slots::new(lowered, domains);
        let mut edges = Vec::new();
        for (node, constraint) in (slots.count as u32..).zip(&model.constraints) {
            constraint.for_each_var(model, |var, _| {
                if !lowered.terms.of(var).is_fixed(domains) {
                    edges.extend([(slots.of(var) as u32, node), (node, slots.of(var) as u32)]);
                }
            });
        }
        edges.sort_unstable();
        edges.dedup();
        let count = slots.count + model.constraints.len();
        let nodes: Vec<u32> = choosable_vars.iter().map(|&var| slots.of(var) as u32).collect();
        let mut choosable = vec![NOT_CHOOSABLE; count];
        (0..).zip(&nodes).for_each(|(at, &node)| choosable[node as usize] = at);
        Self { neighbours: Lists::new(count, &edges), nodes, choosable }
    }

    /// Walks breadth first from the first of `ranking`, until it has met `wanted` choosable
    /// variables, and moves those to the front.
    pub fn move_connected_to_front(
        &self,
        ranking: &mut [usize],
        wanted: usize,
        rng: &mut fastrand::Rng,
    ) {
        let (mut visited, mut met) =
            (vec![false; self.choosable.len()], vec![false; self.nodes.len()]);
        let (mut queue, mut seeds, mut found) =
            (VecDeque::new(), ranking.iter().map(|&at| self.nodes[at]), 0);
        while found < wanted
            && let Some(node) = queue.pop_front().or_else(|| seeds.next())
        {
            let node = node as usize;
            if std::mem::replace(&mut visited[node], true) {
                continue;
            }
            if let Some(met) = met.get_mut(self.choosable[node] as usize) {
                (*met, found) = (true, found + 1);
            }
            let around = &self.neighbours[node];
            if around.len() <= MAX_FAN_OUT {
                queue.extend(around);
            } else {
                queue.extend((0..MAX_FAN_OUT).map(|_| around[rng.usize(..around.len())]));
            }
        }
        ranking.sort_by_key(|&at| !met[at]);
    }
}
