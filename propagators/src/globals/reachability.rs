//! A node that no path from a possible root can reach is not taken.
//!
//! De Uña, Gange, Schachte and Stuckey, "Steiner tree problems with side constraints using
//! constraint programming", AAAI 2016. The explanation is the cut nearest to the node.

use hallroot_explain::{Context, Lit, Propagation};

use crate::{Cost, Propagator, Setup, UNTAGGED};

/// The propagator.
#[derive(Debug)]
pub struct Reachability {
    /// By node: whether it is taken, and whether it is the root.
    nodes: Vec<(Lit, Lit)>,
    /// By node: the arcs out of it and into it, each with its other end.
    arcs: Vec<[Vec<(usize, Lit)>; 2]>,
    is_reached: Vec<bool>,
    is_cut_off: Vec<bool>,
    found: Vec<usize>,
}

impl Reachability {
    /// Each of `nodes` says whether it is taken, and whether it is the root. `arcs` have a tail, a
    /// head, and whether they are taken.
    pub fn new(nodes: Vec<(Lit, Lit)>, arcs: &[(usize, usize, Lit)]) -> Self {
        let mut lists = vec![[Vec::new(), Vec::new()]; nodes.len()];
        for &(tail, head, lit) in arcs {
            lists[tail][0].push((head, lit));
            lists[head][1].push((tail, lit));
        }
        let unmarked = vec![false; nodes.len()];
        Self {
            nodes,
            arcs: lists,
            is_reached: unmarked.clone(),
            is_cut_off: unmarked,
            found: Vec::new(),
        }
    }

    /// Adds to `found` what it reaches along possible arcs, forwards or else backwards, and marks it all.
    fn spread(&mut self, is_forwards: bool, context: &mut Context<'_>) {
        let marks = if is_forwards { &mut self.is_reached } else { &mut self.is_cut_off };
        marks.fill(false);
        self.found.iter().for_each(|&node| marks[node] = true);
        let mut next = 0;
        while let Some(&node) = self.found.get(next) {
            let arcs = &self.arcs[node][usize::from(!is_forwards)];
            for &(other, lit) in arcs {
                if !context.is_false(lit) && !std::mem::replace(&mut marks[other], true) {
                    self.found.push(other);
                }
            }
            context.charge(arcs.len());
            next += 1;
        }
    }
}

impl Propagator for Reachability {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.nodes.iter().for_each(|node| setup.on_true(!node.1, UNTAGGED));
        self.arcs.iter().flat_map(|arcs| &arcs[0]).for_each(|arc| setup.on_true(!arc.1, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Sorting
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        self.found.clear();
        self.found
            .extend((0..self.nodes.len()).filter(|&node| !context.is_false(self.nodes[node].1)));
        self.spread(true, context);
        for node in 0..self.nodes.len() {
            if self.is_reached[node] || context.is_false(self.nodes[node].0) {
                continue;
            }
            self.found.clear();
            self.found.push(node);
            self.spread(false, context);
            let reason = context.store(|why| {
                for &inside in &self.found {
                    why.lit(!self.nodes[inside].1);
                    self.arcs[inside][1]
                        .iter()
                        .filter(|arc| !self.is_cut_off[arc.0])
                        .for_each(|arc| why.lit(!arc.1));
                }
            });
            self.found.iter().try_for_each(|&inside| context.set(!self.nodes[inside].0, reason))?;
        }
        Ok(())
    }
}
