//! Covering a graph with cliques, greedily and within a budget.

use crate::base::limits::{Halt, Limits};

/// The search looks up at most this many pairs for each edge.
const WORK_PER_EDGE: usize = 32;

pub(super) struct Clique<N> {
    pub nodes: Vec<N>,
    /// The constraints behind its edges.
    pub constraints: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Edge<N> {
    from: N,
    to: N,
    constraint: usize,
}

/// Cliques of at least `min_size` nodes. Each of `pairs` is two different nodes, with the number of
/// the constraint that joins them.
pub(super) fn cover<N: Copy + Ord>(
    pairs: impl Iterator<Item = ([N; 2], usize)>,
    min_size: usize,
    limits: &Limits,
) -> Result<Vec<Clique<N>>, Halt> {
    let both_ways = |([a, b], constraint): ([N; 2], usize)| {
        [(a, b), (b, a)].map(|(from, to)| Edge { from, to, constraint })
    };
    let mut edges: Vec<Edge<N>> = pairs.flat_map(both_ways).collect();
    edges.sort_unstable_by_key(|edge| (edge.from, edge.to, edge.constraint));
    edges.dedup_by_key(|edge| (edge.from, edge.to));
    let mut cliques: Vec<Clique<N>> = Vec::new();
    let around = |x: N| {
        let rest = &edges[edges.partition_point(|edge| edge.from < x)..];
        &rest[..rest.partition_point(|edge| edge.from == x)]
    };
    let joining = |row: &[Edge<N>], y: N| {
        row.binary_search_by_key(&y, |edge| edge.to).ok().map(|at| row[at].constraint)
    };
    let mut is_covered =
        vec![false; edges.iter().map(|edge| edge.constraint + 1).max().unwrap_or(0)];
    let mut budget = WORK_PER_EDGE * edges.len();
    for (step, seed) in edges.iter().enumerate() {
        limits.poll(step)?;
        if is_covered[seed.constraint] || seed.from > seed.to {
            continue;
        }
        if around(seed.from).len().min(around(seed.to).len()) + 1 < min_size {
            continue;
        }
        // Neighbours that no clique has joined to the seed yet come first, so that the rows of a
        // grid are not mixed with its blocks.
        let mut candidates: Vec<Edge<N>> = around(seed.from).to_vec();
        candidates.sort_by_key(|edge| (edge.to != seed.to, is_covered[edge.constraint]));
        let mut clique = Clique { nodes: vec![seed.from], constraints: Vec::new() };
        while let Some(&Edge { to: joined, .. }) = candidates.first() {
            let Some(left) = budget.checked_sub(candidates.len() + clique.nodes.len()) else {
                return Ok(cliques);
            };
            budget = left;
            let row = around(joined);
            clique.constraints.extend(clique.nodes.iter().filter_map(|&x| joining(row, x)));
            clique.nodes.push(joined);
            candidates.retain(|edge| joining(row, edge.to).is_some());
        }
        // A clique that mostly repeats others would cost more than the pairs that it adds.
        let new = clique.constraints.iter().filter(|&&index| !is_covered[index]).count();
        if clique.nodes.len() >= min_size && 3 * new >= clique.constraints.len() {
            clique.constraints.iter().for_each(|&index| is_covered[index] = true);
            cliques.push(clique);
        }
    }
    Ok(cliques)
}
