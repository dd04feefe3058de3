//! Moves that keep permutations, counts and circuits satisfied, and a first assignment that does.
//!
//! Björdal, Monette, Flener and Pearson, "A constraint-based local search backend for MiniZinc",
//! Constraints 2015. Here the constraints keep their violations too, so a variable may be in several
//! groups, and a start that satisfies none is merely slower.

use super::any_value;
use super::network::Network;
use crate::base::lists::Lists;
use crate::base::relation::Control;
use crate::base::variables::entry;
use crate::local::Group;
use crate::presolve::structure::{Structure, least_values};
use crate::{HashMap, IntSet, IntVar, Model};

/// New values for some decisions.
pub(super) type Move = smallvec::SmallVec<(IntVar, i64), 4>;

/// The most nodes that a move of a circuit relocates, and that one turns round.
const MAX_RELOCATED: usize = 3;
const MAX_REVERSED: usize = 50;

pub(super) struct Groups {
    groups: Vec<Group>,
    /// By decision: its groups, with its place in each.
    memberships: Lists<(u32, u32)>,
}

fn members(group: &Group) -> impl Iterator<Item = IntVar> {
    let (first, second): (&[IntVar], &[IntVar]) = match group {
        Group::Distinct(xs) | Group::Counted(xs) | Group::Circuit(xs, _) => (xs, &[]),
        Group::Inverse([f, g]) => (&f.0, &g.0),
    };
    first.iter().chain(second).copied()
}

impl Groups {
    /// Those of the `stated` model whose members are all decisions of its decomposition, or fixed.
    pub fn new(stated: &Model, model: &Model, structure: &Structure) -> Self {
        let required =
            stated.constraints.iter().filter(|constraint| constraint.control == Control::Always);
        let mut groups: Vec<Group> =
            required.filter_map(|constraint| constraint.body.group(stated)).collect();
        groups.retain(|group| members(group).all(|var| structure.definer(var).is_none()));
        // The most particular groups are the first to get their values.
        groups.sort_by_key(|group| {
            !matches!(group, Group::Circuit(..)) as u8
                + !matches!(group, Group::Circuit(..) | Group::Inverse(_)) as u8
        });
        let places = (0..).zip(&groups).flat_map(|(at, group): (u32, _)| {
            (0..).zip(members(group)).map(move |(place, var)| (var.index, (at, place)))
        });
        Self { memberships: Lists::new(model.domains.len(), &Vec::from_iter(places)), groups }
    }

    /// Whether a move of `var` alone is all but sure to break one of its groups.
    pub fn is_bound(&self, var: IntVar) -> bool {
        self.memberships[var.at()]
            .iter()
            .any(|place| !matches!(self.groups[place.0 as usize], Group::Counted(_)))
    }

    /// Random values that satisfy most groups. A decision with two values takes the cheaper.
    pub fn first_values(&self, network: &Network, rng: &mut fastrand::Rng) -> Vec<i64> {
        let (model, structure) = (&network.model, &network.structure);
        let mut values = least_values(model);
        for &var in &structure.decisions {
            values[var.at()] = match (model.domain(var), structure.slope_of(var)) {
                (domain, _) if domain.size() > 2 => any_value(domain, rng),
                (domain, Some(..0)) => domain.bounds().unwrap_or_default().1,
                _ => values[var.at()],
            };
        }
        let mut is_set = vec![false; values.len()];
        for group in self.groups.iter().filter(|group| !matches!(group, Group::Counted(_))) {
            if members(group).any(|var| is_set[var.at()]) {
                continue;
            }
            members(group).for_each(|var| is_set[var.at()] = structure.is_decision(var));
            match group {
                Group::Circuit(xs, first) => walk(xs, *first, model, &mut values, rng),
                Group::Distinct(xs) | Group::Counted(xs) => spread(xs, model, &mut values, rng),
                Group::Inverse([(f, first), (g, g_first)]) => {
                    spread(f, model, &mut values, rng);
                    for (index, x) in (*first..).zip(f) {
                        let back = entry(g, *g_first, x.value(&values))
                            .filter(|&&y| model.domain(y).contains(index));
                        back.into_iter().for_each(|y| values[y.at()] = index);
                    }
                }
            }
        }
        values
    }

    /// Writes a move that gives `var` the `value`, and keeps one of its groups as it is, if it finds one.
    pub fn complete(
        &self,
        var: IntVar,
        value: i64,
        network: &mut Network,
        rng: &mut fastrand::Rng,
        out: &mut Move,
    ) {
        let memberships = &self.memberships[var.at()];
        // The first is the most particular, and keeping it often keeps the others.
        let Some(&(group, place)) = memberships
            .first()
            .filter(|first| {
                matches!(self.groups[first.0 as usize], Group::Circuit(..) | Group::Inverse(_))
            })
            .or_else(|| rng.choice(memberships))
        else {
            return;
        };
        let (group, place, old) =
            (&self.groups[group as usize], place as usize, network.value(var));
        out.push((var, value));
        let is_complete = match group {
            Group::Distinct(xs) | Group::Counted(xs) => {
                let partner = holder(xs, value, network, rng);
                out.extend(partner.map(|at| (xs[at], old)));
                partner.is_some() || matches!(group, Group::Distinct(_))
            }
            Group::Inverse([f, g]) => {
                let (there, back, place) =
                    if place < f.0.len() { (f, g, place) } else { (g, f, place - f.0.len()) };
                exchange_images(there, back, place, value, network, out).is_some()
            }
            Group::Circuit(xs, first) => {
                reconnect(xs, *first, place, value, network, rng, out).is_some()
            }
        };
        if !is_complete
            || out.iter().any(|&(var, value)| !network.model.domain(var).contains(value))
        {
            out.clear();
        }
    }
}

/// The place of one of `xs` that has `value`.
fn holder(
    xs: &[IntVar],
    value: i64,
    network: &mut Network,
    rng: &mut fastrand::Rng,
) -> Option<usize> {
    let start = rng.usize(..xs.len());
    network.work += xs.len() / 16;
    let has_it = |x: &IntVar| network.value(*x) == value;
    xs[start..]
        .iter()
        .position(has_it)
        .map(|at| start + at)
        .or_else(|| xs[..start].iter().position(has_it))
}

/// Completes the move of the entry at `place` of one permutation to `value`.
fn exchange_images(
    there: &(Vec<IntVar>, i64),
    back: &(Vec<IntVar>, i64),
    place: usize,
    value: i64,
    network: &Network,
    out: &mut Move,
) -> Option<()> {
    let (index, old) = (there.1 + place as i64, network.value(there.0[place]));
    let (new_back, old_back) = (*entry(&back.0, back.1, value)?, *entry(&back.0, back.1, old)?);
    let partner = network.value(new_back);
    out.push((new_back, index));
    if partner != index {
        out.extend([(*entry(&there.0, there.1, partner)?, old), (old_back, partner)]);
    }
    Some(())
}

/// Completes the move that makes `value` follow the node `from`, by Or-opt or 2-opt.
fn reconnect(
    xs: &[IntVar],
    first: i64,
    from: usize,
    value: i64,
    network: &mut Network,
    rng: &mut fastrand::Rng,
    out: &mut Move,
) -> Option<()> {
    let before = holder(xs, value, network, rng);
    let node = |value: i64| usize::try_from(value - first).ok().filter(|&node| node < xs.len());
    let next = |at: usize| node(network.value(xs[at]));
    let (to, old) = (node(value)?, next(from)?);
    let mut set = |at: usize, successor: usize| out.push((xs[at], first + successor as i64));
    // If nothing leads there yet, there is no tour to keep, and the node may simply be put in.
    let Some(before) = before else {
        rng.bool().then(|| set(to, old));
        return Some(());
    };
    let way = |start: usize| std::iter::successors(Some(start), |&at| next(at));
    let reversed = way(old).take(MAX_REVERSED).position(|at| at == to).filter(|_| rng.bool());
    match reversed {
        Some(length) => {
            set(old, next(to)?);
            way(old)
                .zip(way(old).skip(1))
                .take(length)
                .for_each(|(earlier, later)| set(later, earlier));
        }
        // This one joins two subtours, and splits a tour.
        None if rng.u8(..16) == 0 => set(before, old),
        None => {
            let last =
                way(to).take(rng.usize(1..=MAX_RELOCATED)).take_while(|&at| at != from).last()?;
            set(before, next(last)?);
            set(last, old);
        }
    }
    Some(())
}

/// A member of `values` that `is_free`, looking from a random one on.
fn free_value(
    values: &IntSet,
    is_free: impl Fn(i64) -> bool,
    rng: &mut fastrand::Rng,
) -> Option<i64> {
    let start = any_value(values, rng);
    let later = values.ranges().flat_map(|run| start.max(*run.start())..=*run.end());
    later.chain(values.iter().take_while(|&value| value < start)).find(|&value| is_free(value))
}

/// Gives `xs` different values as far as a greedy choice can, those with the fewest first.
fn spread(xs: &[IntVar], model: &Model, values: &mut [i64], rng: &mut fastrand::Rng) {
    let (mut xs, mut taken) = (xs.to_vec(), HashMap::default());
    rng.shuffle(&mut xs);
    xs.sort_by_key(|&x| model.domain(x).size());
    for x in xs {
        values[x.at()] = free_value(model.domain(x), |value| !taken.contains_key(&value), rng)
            .unwrap_or(values[x.at()]);
        taken.insert(values[x.at()], ());
    }
}

/// Goes from node to unvisited node, and at last back, as far as the domains allow.
fn walk(xs: &[IntVar], first: i64, model: &Model, values: &mut [i64], rng: &mut fastrand::Rng) {
    let mut is_taken = vec![false; xs.len()];
    // A node that some fixed successor leads to is not free for others.
    let mut is_reserved = is_taken.clone();
    let node = |value: i64| usize::try_from(value - first).ok().filter(|&node| node < xs.len());
    xs.iter()
        .filter_map(|&x| node(model.domain(x).single()?))
        .for_each(|node| is_reserved[node] = true);
    let mut next = (!xs.is_empty()).then_some(0);
    while let Some(at) = next {
        is_taken[at] = true;
        let domain = model.domain(xs[at]);
        let is_free = |value| node(value).is_some_and(|node| !is_taken[node] && !is_reserved[node]);
        let found = domain.single().or_else(|| free_value(domain, is_free, rng));
        values[xs[at].at()] =
            found.or(domain.contains(first).then_some(first)).unwrap_or(values[xs[at].at()]);
        next = found
            .and_then(node)
            .filter(|&node| !is_taken[node])
            .or_else(|| is_taken.iter().position(|&taken| !taken));
    }
}
