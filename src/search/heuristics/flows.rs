//! A flow of least cost, by successive shortest paths.
//!
//! Edmonds and Karp, "Theoretical improvements in algorithmic efficiency for network flow problems",
//! JACM 1972. Without side constraints the result is optimal, and with them it is a start to repair.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Heuristic, Kind, Shared};
use crate::base::lists::Lists;
use crate::presolve::structure::flows::{self, FlowNetwork, Meaning};
use crate::search::End;

pub(super) const KIND: Kind = Kind {
    name: "flows",
    create,
    share: |parameters| parameters.share_flows,
    least_favour: 0.25,
    is_specialist: true,
    needs_solution: false,
};

struct Flows {
    network: FlowNetwork,
    /// By node: the edges that leave it. Edge `2a` runs along arc `a`, and `2a + 1` against it.
    edges: Lists<u32>,
    flows: Vec<i64>,
    /// By node: how much it has yet to send.
    excesses: Vec<i64>,
    /// They keep the cost of each edge with room from being negative.
    potentials: Vec<i64>,
}

fn create(shared: &mut Shared) -> Option<Box<dyn Heuristic>> {
    let network = flows::find(shared.model, &shared.structure())?;
    let ends = (0..)
        .zip(&network.arcs)
        .flat_map(|(at, arc): (u32, _)| [(arc.from, 2 * at), (arc.to, 2 * at + 1)]);
    let edges = Lists::new(network.supplies.len(), &Vec::from_iter(ends));
    let mut excesses = network.supplies.clone();
    let flows: Vec<i64> =
        network.arcs.iter().map(|arc| if arc.cost < 0 { arc.capacity } else { 0 }).collect();
    for (arc, flow) in network.arcs.iter().zip(&flows) {
        excesses[arc.from as usize] -= flow;
        excesses[arc.to as usize] += flow;
    }
    Some(Box::new(Flows { potentials: vec![0; excesses.len()], network, edges, flows, excesses }))
}

impl Flows {
    /// Where `edge` leads, how much more it can take, and what each unit costs.
    #[inline]
    fn residual(&self, edge: u32) -> (usize, i64, i64) {
        let (arc, flow) = (&self.network.arcs[edge as usize / 2], self.flows[edge as usize / 2]);
        if edge.is_multiple_of(2) {
            (arc.to as usize, arc.capacity - flow, arc.cost)
        } else {
            (arc.from as usize, flow, -arc.cost)
        }
    }

    /// Sends flow from `source` to the nearest node that lacks some. Returns the work, if there is one.
    fn augment(&mut self, source: usize) -> Option<usize> {
        let mut reached = vec![(i64::MAX, 0); self.excesses.len()];
        let (mut queue, mut work) = (BinaryHeap::from([Reverse((0, source))]), reached.len());
        reached[source].0 = 0;
        let (length, sink) = loop {
            let Reverse((distance, node)) = queue.pop()?;
            if self.excesses[node] < 0 {
                break (distance, node);
            } else if distance > reached[node].0 {
                continue;
            }
            work += 8 + self.edges[node].len() / 2;
            for &edge in &self.edges[node] {
                let (next, room, cost) = self.residual(edge);
                let through = distance + cost + self.potentials[node] - self.potentials[next];
                if room > 0 && through < reached[next].0 {
                    reached[next] = (through, edge);
                    queue.push(Reverse((through, next)));
                }
            }
        };
        self.potentials
            .iter_mut()
            .zip(&reached)
            .for_each(|(potential, found)| *potential += found.0.min(length) - length);
        let back = std::iter::successors(Some(sink), |&node| {
            (node != source).then(|| self.residual(reached[node].1 ^ 1).0)
        });
        let path: Vec<u32> =
            back.filter(|&node| node != source).map(|node| reached[node].1).collect();
        let amount = path
            .iter()
            .map(|&edge| self.residual(edge).1)
            .fold(self.excesses[source].min(-self.excesses[sink]), i64::min);
        path.iter().for_each(|&edge| {
            self.flows[edge as usize / 2] += if edge % 2 == 0 { amount } else { -amount }
        });
        self.excesses[source] -= amount;
        self.excesses[sink] += amount;
        Some(work)
    }
}

impl Heuristic for Flows {
    fn run(&mut self, shared: &mut Shared) -> Result<bool, End> {
        while let Some(source) = self.excesses.iter().position(|&excess| excess > 0) {
            let Some(work) = self.augment(source) else { return Ok(false) };
            if !shared.has_time(work)? {
                return Ok(true);
            }
        }
        let assignment = self.network.arcs.iter().zip(&self.flows).filter_map(|(arc, &flow)| {
            match arc.meaning {
                Meaning::Amount(var, least) => Some((var, least + flow)),
                Meaning::Choice(var, value) => (flow > 0).then_some((var, value)),
                Meaning::Nothing => None,
            }
        });
        shared.propose(assignment.collect()).map(|_| false)
    }
}
