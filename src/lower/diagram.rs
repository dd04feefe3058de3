//! The words of a language that some domains allow, as a reduced decision diagram.
//!
//! Pesant, "A regular language membership constraint for finite sequences of variables", CP 2004;
//! Cheng and Yap, "An MDD-based generalized arc consistency algorithm for positive and negative
//! table constraints and some global constraints", Constraints 2010.

use crate::HashMap;
use crate::base::limits::{Halt, Limits};

/// From a state, on a value, to a state.
pub(crate) type Transition = (usize, i64, usize);

#[derive(Clone, Copy)]
pub(crate) enum Language<'a> {
    /// Row after row.
    Table { cells: &'a [i64], rows: usize },
    /// The transitions and the accepting states are sorted.
    Automaton { transitions: &'a [Transition], start: usize, accepting: &'a [usize] },
}

/// An edge from a node of one layer to a node of the next. Each layer numbers its nodes from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub from: u32,
    pub value: i64,
    pub to: u32,
}

/// By position in the word: its edges, sorted.
type Layers = Vec<Vec<Edge>>;

/// The diagram of the words of `length` whose every value `allows(position, value)`. Each node
/// is on a path from the one root to the one terminal, and no two have the same edges.
pub(crate) fn diagram(
    language: Language,
    length: usize,
    allows: impl Fn(usize, i64) -> bool,
    limits: &Limits,
) -> Result<Layers, Halt> {
    let (layers, accepted) = match language {
        Language::Table { cells, rows } => {
            let allowed =
                |row: &&[i64]| row.iter().enumerate().all(|(at, &value)| allows(at, value));
            let rows = (0..rows).map(|row| &cells[row * length..][..length]).filter(allowed);
            trie(rows.collect(), length, limits)?
        }
        Language::Automaton { transitions, start, accepting } => {
            let (layers, states) = unroll(transitions, start, length, allows, limits)?;
            (layers, states.iter().map(|state| accepting.binary_search(state).is_ok()).collect())
        }
    };
    if accepted.contains(&true) { reduce(layers, &accepted, limits) } else { Err(Halt::Infeasible) }
}

/// The tree of the rows' prefixes, and for each leaf that it is accepted.
fn trie(
    mut rows: Vec<&[i64]>,
    length: usize,
    limits: &Limits,
) -> Result<(Layers, Vec<bool>), Halt> {
    rows.sort_unstable();
    rows.dedup();
    let mut nodes = vec![0; rows.len()];
    let mut layers = vec![Vec::<Edge>::new(); length];
    for (at, edges) in layers.iter_mut().enumerate() {
        limits.poll(0)?;
        for (row, node) in rows.iter().zip(&mut nodes) {
            if edges.last().is_none_or(|edge| (edge.from, edge.value) != (*node, row[at])) {
                edges.push(Edge { from: *node, value: row[at], to: edges.len() as u32 });
            }
            *node = edges.len() as u32 - 1;
        }
    }
    Ok((layers, vec![true; rows.len()]))
}

/// The automaton's runs, and the state of each node that they end in.
fn unroll(
    transitions: &[Transition],
    start: usize,
    length: usize,
    allows: impl Fn(usize, i64) -> bool,
    limits: &Limits,
) -> Result<(Layers, Vec<usize>), Halt> {
    let mut states = vec![start];
    let mut layers = vec![Vec::new(); length];
    let mut nodes: HashMap<usize, u32> = HashMap::default();
    for (at, edges) in layers.iter_mut().enumerate() {
        limits.poll(0)?;
        nodes.clear();
        for (from, state) in (0..).zip(std::mem::take(&mut states)) {
            let outgoing = &transitions[transitions.partition_point(|t| t.0 < state)..];
            for &(_, value, next) in
                outgoing.iter().take_while(|t| t.0 == state).filter(|t| allows(at, t.1))
            {
                let to = *nodes.entry(next).or_insert_with(|| {
                    states.push(next);
                    states.len() as u32 - 1
                });
                edges.push(Edge { from, value, to });
            }
        }
    }
    Ok((layers, states))
}

/// From the last layer up, drops the nodes that lead nowhere and merges those that lead alike.
fn reduce(mut layers: Layers, accepted: &[bool], limits: &Limits) -> Result<Layers, Halt> {
    let mut renamed: Vec<Option<u32>> =
        accepted.iter().map(|&accepted| accepted.then_some(0)).collect();
    for edges in layers.iter_mut().rev() {
        limits.poll(0)?;
        let below = std::mem::take(&mut renamed);
        let mut nodes: HashMap<Vec<(i64, u32)>, u32> = HashMap::default();
        for outgoing in std::mem::take(edges).chunk_by(|a, b| a.from == b.from) {
            let live = |edge: &Edge| Some((edge.value, (*below.get(edge.to as usize)?)?));
            let mut ways: Vec<(i64, u32)> = outgoing.iter().filter_map(live).collect();
            if ways.is_empty() {
                continue;
            }
            ways.sort_unstable();
            ways.dedup();
            let from = nodes.len() as u32;
            let node = *nodes.entry(ways).or_insert_with_key(|ways| {
                edges.extend(ways.iter().map(|&(value, to)| Edge { from, value, to }));
                from
            });
            renamed.resize(outgoing[0].from as usize, None);
            renamed.push(Some(node));
        }
    }
    Ok(layers)
}
