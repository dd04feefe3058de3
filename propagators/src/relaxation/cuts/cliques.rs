//! Cuts from Booleans that exclude each other in pairs, by any rows.
//!
//! Atamtürk, Nemhauser and Savelsbergh, "Conflict graphs in solving integer programming problems",
//! European Journal of Operational Research 2000.

use super::super::program::Program;
use super::super::{Derivation, Multiple};
use super::knapsacks::Knapsack;
use super::{Affine, Cut, Point, Separator};

/// The most literals that take part in a round.
const MAX_LITERALS: usize = 512;

/// For each row that has some: the literals of which it allows at most one.
#[derive(Debug)]
pub(super) struct Cliques {
    members: Vec<Vec<Affine>>,
    sources: Vec<Multiple>,
}

impl Cliques {
    pub fn of(program: &Program, point: &Point) -> Self {
        let clique = |knapsack: Knapsack| {
            let mut items = Vec::from_iter(knapsack.booleans());
            items.sort_by_key(|item| -item.weight);
            let pairs = items
                .array_windows()
                .take_while(|[first, second]| first.weight + second.weight > knapsack.capacity)
                .count();
            let members = || Vec::from_iter(items[..=pairs].iter().map(|item| item.x));
            (pairs > 0).then(|| (members(), knapsack.source))
        };
        let rows = (0..).zip(program.model_rows());
        let knapsacks = rows.flat_map(|(number, row)| Knapsack::of(number, row, point));
        let (members, sources) = knapsacks.filter_map(clique).unzip();
        Self { members, sources }
    }
}

impl Separator for Cliques {
    fn separate(&mut self, point: &Point, cuts: &mut Vec<Cut>) -> usize {
        // A column that was Boolean only after its bounds had moved has other literals with other offsets.
        let key = |x: &Affine| (x.column, x.scale, x.offset);
        let is_fractional = |x: &&Affine| (0.01..0.99).contains(&point.value(**x));
        let mut literals: Vec<Affine> =
            self.members.iter().flatten().filter(is_fractional).copied().collect();
        let order = |a: &Affine, b: &Affine| {
            point.value(*b).total_cmp(&point.value(*a)).then(key(a).cmp(&key(b)))
        };
        let mut work = 60 * literals.len() + 4 * self.members.iter().map(Vec::len).sum::<usize>();
        literals.sort_unstable_by(order);
        literals.dedup_by_key(|x| key(x));
        literals.truncate(MAX_LITERALS);
        let count = literals.len();
        // By pair: a clique that has both.
        let (mut excludes, mut places) = (vec![None; count * count], Vec::new());
        for (at, clique) in (0_u32..).zip(&self.members) {
            places.clear();
            places.extend(
                clique
                    .iter()
                    .filter(is_fractional)
                    .filter_map(|x| literals.binary_search_by(|other| order(other, x)).ok()),
            );
            places.iter().for_each(|&a| {
                places.iter().for_each(|&b| excludes[a * count + b] = (a != b).then_some(at))
            });
            work += places.len().pow(2);
        }
        let mut is_used = vec![false; count];
        for first in 0..count {
            let mut clique = vec![first];
            for next in (0..count).filter(|_| !is_used[first]) {
                clique.extend(
                    clique
                        .iter()
                        .all(|&member| excludes[member * count + next].is_some())
                        .then_some(next),
                );
            }
            if clique.iter().map(|&member| point.value(literals[member])).sum::<f64>() > 1.02 {
                let mut cut = Cut::at_most(1);
                let mut parents = Vec::new();
                for (at, &member) in clique.iter().enumerate() {
                    cut.add(1, literals[member]);
                    is_used[member] = true;
                    parents.extend(
                        clique[..at].iter().filter_map(|other| excludes[member * count + other]),
                    );
                }
                parents.sort_unstable();
                parents.dedup();
                let parents = parents.into_iter().map(|at| self.sources[at as usize]);
                cut.derivation = Some(Derivation::Cases(parents.collect()));
                cuts.push(cut);
            }
        }
        work + 2 * count * count
    }
}
