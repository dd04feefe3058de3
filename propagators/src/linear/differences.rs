//! All constraints `condition → y ≥ x + gap` of a model, as one graph.
//!
//! Feydy, Schutt and Stuckey, "Global difference constraint propagation for finite domain
//! solvers", PPDP 2008. Bounds travel along the edges as in Bellman-Ford. A cycle of positive
//! weight would creep through the whole width of the domains, so it is looked for among the edges
//! that last moved each bound: Cherkassky and Goldberg, "Negative-cycle detection algorithms",
//! Mathematical Programming 1999.

use hallroot_explain::{Context, Domains, Lazy, Lit, Propagation, Side, Why};

use crate::{Argument, Cost, Propagator, Setup};

const NO_EDGE: u32 = u32::MAX;
/// Other tokens are twice an edge's number, plus one if its condition was made false.
const CYCLE: u32 = u32::MAX;

/// `condition → to ≥ from + gap`, where `gap` is within ±2^62.
#[derive(Clone, Copy, Debug)]
pub struct Difference {
    /// The smaller side.
    pub from: Side,
    /// The greater side.
    pub to: Side,
    /// By how much.
    pub gap: i64,
    /// When.
    pub condition: Lit,
    /// The model's constraint that it comes from.
    pub constraint: u32,
}

/// The part of an edge that propagation reads.
#[derive(Clone, Copy, Debug)]
struct Edge {
    gap: i64,
    to: Side,
    condition: Lit,
}

/// The propagator.
#[derive(Debug)]
pub struct Differences {
    /// Sorted by source. Each difference also has the edge from `-to` to `-from`, so lower
    /// bounds alone cover both directions.
    edges: Vec<Edge>,
    /// By edge: its source and constraint.
    origins: Vec<(Side, u32)>,
    /// By side: its first edge.
    starts: Vec<u32>,
    /// Sides whose bound rose, and after them (offset by their number) edges that were enabled.
    pending: Vec<u32>,
    side_is_pending: Vec<bool>,
    /// By side: the edge that last raised it, possibly on another branch.
    parents: Vec<u32>,
    raises_until_check: usize,
    cycle: Vec<u32>,
}

impl Differences {
    /// The graph of `differences`.
    pub fn new(differences: &[Difference], domains: &Domains) -> Self {
        let sides = 2 * domains.int_count();
        let mirror = |d: &Difference| Difference { from: -d.to, to: -d.from, ..*d };
        let both_ways = || differences.iter().flat_map(|d| [*d, mirror(d)]);
        let mut starts = vec![0_u32; sides + 1];
        both_ways().for_each(|d| starts[d.from.index()] += 1);
        (1..=sides).for_each(|side| starts[side] += starts[side - 1]);
        let mut edges =
            vec![Edge { gap: 0, to: Side(0), condition: Lit::FALSE }; 2 * differences.len()];
        let mut origins = vec![(Side(0), 0); edges.len()];
        for d in both_ways().rev() {
            starts[d.from.index()] -= 1;
            let at = starts[d.from.index()] as usize;
            edges[at] = Edge { gap: d.gap, to: d.to, condition: d.condition };
            origins[at] = (d.from, d.constraint);
        }
        Self {
            edges,
            origins,
            starts,
            pending: Vec::new(),
            side_is_pending: vec![false; sides],
            parents: vec![NO_EDGE; sides],
            raises_until_check: sides,
            cycle: Vec::new(),
        }
    }

    #[inline(always)]
    fn relax(&mut self, context: &mut Context<'_>, number: u32, source_lb: i64) -> Propagation {
        let Edge { gap, to, condition } = self.edges[number as usize];
        let bound = source_lb + gap;
        if context.is_true(condition) {
            if bound > context.lb(to) {
                context.set_lb(to, bound, Lazy(2 * number))?;
                self.parents[to.index()] = number;
                // A check costs one step for each side, so this spacing makes it constant time.
                self.raises_until_check -= 1;
                if self.raises_until_check == 0 {
                    self.raises_until_check = self.parents.len();
                    return self.check_for_cycle(context);
                }
            }
        } else if bound > context.ub(to) && !context.is_false(condition) {
            context.set(!condition, Lazy(2 * number + 1))?;
        }
        Ok(())
    }

    #[cold]
    fn check_for_cycle(&mut self, context: &mut Context<'_>) -> Propagation {
        let mut reached_from = vec![usize::MAX; self.parents.len()];
        for start in 0..self.parents.len() {
            let mut side = start;
            while reached_from[side] == usize::MAX
                && self
                    .edges
                    .get(self.parents[side] as usize)
                    .is_some_and(|edge| context.is_true(edge.condition))
            {
                reached_from[side] = start;
                side = self.origins[self.parents[side] as usize].0.index();
            }
            if reached_from[side] == start && self.trace_cycle(side) > 0 {
                return context.fail(Lazy(CYCLE));
            }
        }
        Ok(())
    }

    /// Lists the cycle of parents through `first`, and returns its weight.
    fn trace_cycle(&mut self, first: usize) -> i128 {
        self.cycle.clear();
        let mut side = first;
        while self.cycle.is_empty() || side != first {
            self.cycle.push(self.parents[side]);
            side = self.origins[self.parents[side] as usize].0.index();
        }
        self.cycle.iter().map(|&edge| i128::from(self.edges[edge as usize].gap)).sum()
    }
}

impl Propagator for Differences {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let sides = self.parents.len() as u32;
        for side in 0..sides {
            if self.starts[side as usize] < self.starts[side as usize + 1] {
                setup.on_lb(Side(side), side);
                self.notify(side, 0, setup.domains);
            }
        }
        for (tag, edge) in (sides..).zip(&self.edges) {
            setup.on_true(edge.condition, tag);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn notify(&mut self, tag: u32, _: i64, _: &mut Domains) -> bool {
        if !self
            .side_is_pending
            .get_mut(tag as usize)
            .is_some_and(|pending| std::mem::replace(pending, true))
        {
            self.pending.push(tag);
        }
        true
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let sides = self.parents.len() as u32;
        for at in 0..self.pending.len() {
            let tag = self.pending[at];
            if tag < sides {
                self.side_is_pending[tag as usize] = false;
                let lb = context.lb(Side(tag));
                let edges = self.starts[tag as usize]..self.starts[tag as usize + 1];
                context.charge(2 * edges.len());
                for edge in edges {
                    self.relax(context, edge, lb)?;
                }
            } else {
                let edge = tag - sides;
                self.relax(context, edge, context.lb(self.origins[edge as usize].0))?;
            }
        }
        self.pending.clear();
        Ok(())
    }

    fn cancel(&mut self) {
        for tag in self.pending.drain(..) {
            if let Some(pending) = self.side_is_pending.get_mut(tag as usize) {
                *pending = false;
            }
        }
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        if token == CYCLE {
            return self
                .cycle
                .iter()
                .for_each(|&edge| why.lit(self.edges[edge as usize].condition));
        }
        let (Edge { gap, to, condition }, from) =
            (self.edges[token as usize / 2], self.origins[token as usize / 2].0);
        if token.is_multiple_of(2) {
            why.lit(condition);
            why.ge(from, why.needed(to) - gap);
            return;
        }
        // Any threshold between the two bounds will do. Best is one that the root settles.
        let beyond_root = why.now().root_ub(to) + 1;
        let threshold = if why.lb(from) + gap >= beyond_root {
            beyond_root
        } else {
            (why.ub(to) + 1).max(why.now().root_lb(from) + gap)
        };
        why.ge(from, threshold - gap);
        why.le(to, threshold - 1);
    }

    fn argument(&self, token: u32) -> Argument<'_> {
        if token != CYCLE {
            return Argument::Local;
        }
        let ends = |&edge: &u32| [self.origins[edge as usize].0, self.edges[edge as usize].to];
        Argument::Cycle(self.cycle.iter().map(ends).collect())
    }

    fn constraints_behind(&self, token: u32) -> Option<Vec<u32>> {
        let edges = if token == CYCLE { &self.cycle[..] } else { &[token / 2] };
        Some(edges.iter().map(|&edge| self.origins[edge as usize].1).collect())
    }
}
