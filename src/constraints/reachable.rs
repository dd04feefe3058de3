//! The part of a directed graph that is taken, all of which its root reaches.

use hallroot_propagators::globals::Reachability;
use hallroot_propagators::relaxation::cuts::Supply;

use super::prelude::*;

/// An arc that is taken has both its ends taken, the root is taken, and taken arcs lead from it to
/// each node that is.
#[derive(Clone, Debug)]
pub(crate) struct Reachable {
    /// By arc: the places of its tail and its head among the nodes.
    pub ends: Arc<[(usize, usize)]>,
    pub root: IntVar,
    pub first: i64,
    pub nodes: Vec<BoolVar>,
    pub arcs: Vec<BoolVar>,
}

scope!(Reachable { root: Values, nodes: Term, arcs: Term });

signatures! {
    flatzinc(hallroot_reachable)
    |model, tails: Numbers, heads: Numbers, root: Int, first: Number, nodes: Bools, arcs: Bools| {
        model.reachable([&tails, &heads], root, first, nodes, arcs)
    };
}

impl Model {
    /// The nodes are numbered from `first`. `ends` has the tail of each arc, and then the head.
    pub(crate) fn reachable(
        &mut self,
        ends: [&[i64]; 2],
        root: IntVar,
        first: i64,
        nodes: Vec<BoolVar>,
        arcs: Vec<BoolVar>,
    ) {
        self.check_indices(first, nodes.len());
        self.check_paired("reachable", &[ends[0].len(), ends[1].len(), arcs.len()]);
        let place = |node: i64| {
            usize::try_from(node.checked_sub(first)?).ok().filter(|&at| at < nodes.len())
        };
        match ends[0]
            .iter()
            .zip(ends[1])
            .map(|(&tail, &head)| place(tail).zip(place(head)))
            .collect()
        {
            Some(ends) => _ = self.post(Reachable { ends, root, first, nodes, arcs }),
            None => self.refuse("an arc of reachable ends at no node"),
        }
    }
}

impl Reachable {
    fn arcs(&self) -> impl Iterator<Item = (usize, usize, BoolVar)> + '_ {
        self.ends.iter().zip(&self.arcs).map(|(&(tail, head), &arc)| (tail, head, arc))
    }

    /// How many arcs lack an end, and how many nodes are taken and not reached or the other way round.
    fn faults(&self, values: &[i64]) -> i64 {
        let (mut heads, mut faults) = (vec![Vec::new(); self.nodes.len()], 0);
        for (tail, head, _) in self.arcs().filter(|arc| arc.2.holds(values)) {
            heads[tail].push(head);
            faults += i64::from(!self.nodes[tail].holds(values) || !self.nodes[head].holds(values));
        }
        let root = usize::try_from(self.root.value(values) - self.first)
            .ok()
            .filter(|&at| at < heads.len());
        let (mut is_reached, mut due) = (vec![false; heads.len()], Vec::from_iter(root));
        while let Some(node) = due.pop() {
            is_reached[node] = true;
            due.append(&mut heads[node]);
        }
        let strays = self
            .nodes
            .iter()
            .zip(is_reached)
            .filter(|(node, is_reached)| node.holds(values) != *is_reached);
        faults + i64::from(root.is_none()) + strays.count() as i64
    }

    /// The clauses that hold around each node. `nodes` say whether each is taken, and whether it is the root.
    fn around_each_node(nodes: &[(Lit, Lit)], arcs: &[(usize, usize, Lit)]) -> Vec<Vec<Lit>> {
        let mut ways_in: Vec<Vec<Lit>> =
            nodes.iter().map(|&(taken, is_root)| vec![!taken, is_root]).collect();
        arcs.iter()
            .filter(|arc| arc.0 != arc.1)
            .for_each(|&(_, head, lit)| ways_in[head].push(lit));
        let ends = arcs
            .iter()
            .flat_map(|&(tail, head, lit)| [tail, head].map(|end| vec![!lit, nodes[end].0]));
        ends.chain(nodes.iter().map(|&(taken, is_root)| vec![!is_root, taken]))
            .chain(ways_in)
            .collect()
    }
}

impl Constraint for Reachable {
    fn kind(&self) -> &'static str {
        "reachable"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.faults(values) == 0
    }

    /// A node is within k steps of the root if an arc leads to it from one that is within k - 1.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        parts.confine_to_indices(&[self.root], self.first, self.nodes.len());
        let mut near: Vec<BoolVar> = (self.first..)
            .take(self.nodes.len())
            .map(|node| parts.is(self.root, Relation::Eq, node))
            .collect();
        near.iter().zip(&self.nodes).for_each(|(&is_root, &node)| parts.clause(&[!is_root, node]));
        for (tail, head, arc) in self.arcs() {
            [tail, head].into_iter().for_each(|end| parts.clause(&[!arc, self.nodes[end]]));
        }
        for _ in 1..self.nodes.len() {
            parts.limits.poll(0)?;
            let mut ways: Vec<Vec<BoolVar>> = near.iter().map(|&was_near| vec![was_near]).collect();
            self.arcs()
                .for_each(|(tail, head, arc)| ways[head].push(parts.all(&[arc, near[tail]])));
            near = ways.iter().map(|ways| parts.any(ways)).collect();
        }
        near.iter()
            .zip(&self.nodes)
            .for_each(|(&is_reached, &node)| parts.clause(&[!node, is_reached]));
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        lowering.confine_to_indices(&[self.root], self.first, self.nodes.len())?;
        let numbered = (self.first..).zip(&self.nodes);
        let nodes = Vec::from_iter(
            numbered
                .map(|(number, &node)| (lowering.lit(node), lowering.eq_lit(self.root, number))),
        );
        let arcs =
            Vec::from_iter(self.arcs().map(|(tail, head, arc)| (tail, head, lowering.lit(arc))));
        Self::around_each_node(&nodes, &arcs)
            .into_iter()
            .try_for_each(|clause| lowering.clause(clause))?;
        lowering.post(Reachability::new(nodes, &arcs));
        Ok(())
    }

    fn relax(&self, rows: &mut Rows) {
        let (root, source) = (rows.terms.of(self.root), self.nodes.len());
        let numbered = (self.first..).zip(&self.nodes);
        let nodes = Vec::from_iter(
            numbered.map(|(number, &node)| (rows.lit(node), root.eq_lit(number, rows.domains))),
        );
        let arcs = Vec::from_iter(self.arcs().map(|(tail, head, arc)| (tail, head, rows.lit(arc))));
        Self::around_each_node(&nodes, &arcs)
            .iter()
            .for_each(|clause| rows.any(clause, Demand::ALWAYS));
        let from_source = nodes.iter().enumerate().map(|(node, lits)| (source, node, lits.1));
        let arcs = from_source
            .chain(arcs)
            .map(|(tail, head, lit)| (tail, head, rows.indicator(lit)))
            .collect();
        let nodes = nodes.iter().map(|node| rows.indicator(node.0)).collect();
        rows.separate(Supply { nodes, arcs });
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine_to_indices(&[self.root], self.first, self.nodes.len());
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        let vars = self.nodes.iter().chain(&self.arcs).map(|b| b.var).chain([self.root]);
        let graph = self.clone();
        Some(local::afresh(vars.collect(), 6 * self.nodes.len() + self.arcs.len(), move |values| {
            graph.faults(values)
        }))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    fn graph(case: &mut Case, nodes: std::ops::RangeInclusive<usize>, arcs: usize) {
        let (first, nodes) = (case.first_index(), case.bools(nodes));
        let arcs = if nodes.is_empty() { Vec::new() } else { case.bools(arcs / 2..=arcs) };
        let ends = [(); 2].map(|()| {
            Vec::from_iter(arcs.iter().map(|_| first + case.rng.i64(0..nodes.len() as i64)))
        });
        let root = case.int(first - 1..=first + 2);
        case.model.reachable([&ends[0], &ends[1]], root, first, nodes, arcs);
    }

    pub fn example(case: &mut Case) {
        graph(case, 0..=3, 4);
    }

    #[test]
    fn cycles_apart_from_the_root_are_cut_off() {
        let coverage = check(300, |case| graph(case, 3..=4, 8));
        assert!(coverage.audited > 50, "{coverage:?}");
    }
}
