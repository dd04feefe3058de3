//! Counting across constraints: counts that share no cell cannot ask for more variables than there are.
//!
//! A cell is a variable with one of its values. A lower limit on a count demands that so many of its
//! cells hold, and an upper limit demands that of the other cells of its variables. Each variable makes
//! one cell hold, so demands that share no cell add up to at most the number of their variables. That
//! covers the row and column sums of Régin and Gomes, "The cardinality matrix constraint", CP 2004.
//!
//! Such a packing is grown greedily from each demand, the most demanding neighbours first.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::tallies::{Cells, Distinct, Tallies, Tally};
use crate::base::limits::{Halt, Limits};
use crate::base::lists::Lists;
use crate::constraints::{Amount, InDomain};
use crate::model::decomposition::Decomposition;
use crate::{BoolVar, HashMap, IntSet, IntVar, Options, Relation};

/// How many packings one demand may start. Each has other partners.
const MAX_TRIES: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Demand {
    tally: usize,
    /// Whether it is about the cells that the tally does not count.
    is_complement: bool,
    /// The least and the most that it may come to ask for.
    low: i64,
    high: i64,
    /// The most of its cells that may hold.
    reach: i64,
}

/// `Σ demands ≤ room`.
#[derive(Debug)]
struct Packing {
    demands: Vec<Demand>,
    room: i64,
    /// Whether it limits some count at once, which makes it worth a variable for each count.
    is_tight: bool,
    /// Whether the demands have all the cells of their variables.
    is_complete: bool,
}

/// The packings of a model that say something new.
#[derive(Debug, Default)]
pub(super) struct Packings {
    scopes: Vec<Vec<IntVar>>,
    tallies: Vec<Tally>,
    /// By tally of one value of an ALL-DIFFERENT that may leave it out: that constraint.
    groups: HashMap<usize, Distinct>,
    found: Vec<Packing>,
}

struct Packer<'a> {
    domains: &'a [IntSet],
    known: Packings,
    demands: Vec<Demand>,
    by_scope: Lists<u32>,
    scopes_of: Lists<u32>,
    /// By variable: the values that the growing packing has, and how many of its demands have any.
    taken: Vec<IntSet>,
    takers: Vec<u32>,
    is_reached: Vec<bool>,
    work: usize,
}

pub(super) fn find(
    tallies: &Tallies,
    options: &Options,
    limits: &Limits,
) -> Result<Packings, Halt> {
    let patience = options.parameters.presolve_counting_work;
    if patience == 0
        || tallies.counts.is_empty()
        || tallies.counts.len() + tallies.distinct.len() < 2
    {
        return Ok(Packings::default());
    }
    let mut packer = Packer::new(tallies);
    let mut budget = patience + 8 * tallies.scopes.iter().map(Vec::len).sum::<usize>();
    let (mut is_tried, mut seen) = (vec![false; packer.demands.len()], BTreeSet::new());
    let seeds = packer.demands.partition_point(|demand| demand.tally < tallies.first_clause);
    for seed in 0..seeds {
        let mut banned = BTreeSet::new();
        for _ in 0..if is_tried[seed] { 0 } else { MAX_TRIES } {
            limits.poll(0)?;
            let before = packer.work;
            let grown = packer.grow(seed, &banned);
            // A later try takes what partners are left, and those may have better ones of their own.
            if banned.is_empty() {
                grown.iter().for_each(|&demand| is_tried[demand] = true);
            }
            let (members, packing) = packer.trim(grown);
            let Some(packing) = packing.filter(|_| seen.insert(members.clone())) else { break };
            let is_violated =
                packing.demands.iter().map(|demand| demand.low).sum::<i64>() > packing.room;
            packer.known.found.push(packing);
            budget += 2 * (packer.work - before);
            if is_violated {
                return Ok(packer.known);
            }
            banned.extend(members);
        }
        if packer.work > budget.min(100 * patience) {
            break;
        }
    }
    Ok(packer.known)
}

impl<'a> Packer<'a> {
    fn new(stated: &Tallies<'a>) -> Self {
        let (domains, scopes) = (stated.domains, stated.scopes.clone());
        let mut known = Packings { scopes, tallies: stated.counts.clone(), ..Packings::default() };
        let mut is_counted = vec![false; domains.len()];
        let counted: BTreeSet<usize> = stated.counts.iter().map(|tally| tally.scope).collect();
        counted
            .iter()
            .flat_map(|&scope| &stated.scopes[scope])
            .for_each(|x| is_counted[x.at()] = true);
        for group in &stated.distinct {
            if stated.scopes[group.scope].iter().any(|x| is_counted[x.at()]) {
                known.add_values_of(group, &stated.values_of(&stated.scopes[group.scope]));
            }
        }

        let mut demands = Vec::new();
        for (at, tally) in known.tallies.iter().enumerate() {
            let all = known.scopes[tally.scope].len() as i64;
            let (least, most) = match known.groups.contains_key(&at) {
                true => ((0, 1), (0, 1)),
                false => (tally.least.bounds(domains), tally.most.bounds(domains)),
            };
            let demand = |is_complement, (low, high): (i64, i64), reach: i64| Demand {
                tally: at,
                is_complement,
                low: low.max(0),
                high,
                reach: reach.min(all),
            };
            let both = [
                demand(false, least, most.1),
                demand(true, (all - most.1, all - most.0), all - least.0),
            ];
            demands.extend(both.into_iter().filter(|demand| demand.high > 0));
        }
        let scope_of =
            |(at, demand): (u32, &Demand)| (known.tallies[demand.tally].scope as u32, at);
        let by_scope = Vec::from_iter((0..).zip(&demands).map(scope_of));
        let places =
            (0..).zip(&known.scopes).flat_map(|(at, xs)| xs.iter().map(move |x| (x.index, at)));
        Self {
            domains,
            by_scope: Lists::new(known.scopes.len(), &by_scope),
            scopes_of: Lists::new(domains.len(), &Vec::from_iter(places)),
            taken: vec![IntSet::default(); domains.len()],
            takers: vec![0; domains.len()],
            is_reached: vec![false; known.scopes.len()],
            known,
            demands,
            work: 0,
        }
    }

    /// Each variable that has a cell in `demand`, with the values of those cells.
    fn cells(&self, demand: usize) -> Vec<(IntVar, IntSet)> {
        self.known.cells(&self.demands[demand], self.domains).collect()
    }

    fn fits(&mut self, demand: usize) -> bool {
        let Demand { tally, is_complement, .. } = self.demands[demand];
        let Tally { scope, ref cells, .. } = self.known.tallies[tally];
        self.known.scopes[scope].iter().enumerate().all(|(place, x)| {
            self.work += 1;
            let (taken, counted) = (&self.taken[x.at()], cells.at(place));
            if is_complement {
                taken.is_subset(counted)
            } else {
                taken.intersection(counted).is_empty()
            }
        })
    }

    /// Demands that share no cell, `seed` among them. It leaves `takers` as they make it.
    fn grow(&mut self, seed: usize, banned: &BTreeSet<usize>) -> Vec<usize> {
        let (mut members, mut reached, mut touched) = (Vec::new(), Vec::new(), Vec::new());
        let mut tallies = BTreeSet::new();
        let mut candidates = BinaryHeap::from([(0, false, Reverse(seed))]);
        while let Some((.., Reverse(demand))) = candidates.pop() {
            // The two demands of one tally only say that its limits are in order.
            if !self.fits(demand) || !tallies.insert(self.demands[demand].tally) {
                continue;
            }
            members.push(demand);
            for (x, values) in self.cells(demand) {
                self.work += 4;
                self.taken[x.at()] = self.taken[x.at()].union(&values);
                self.takers[x.at()] += 1;
                if self.takers[x.at()] > 1 {
                    continue;
                }
                touched.push(x);
                for scope in self.scopes_of[x.at()].iter().map(|&scope| scope as usize) {
                    self.work += 1;
                    if std::mem::replace(&mut self.is_reached[scope], true) {
                        continue;
                    }
                    reached.push(scope);
                    let size = self.known.scopes[scope].len() as i64;
                    for other in self.by_scope[scope].iter().map(|&other| other as usize) {
                        let Demand { low, is_complement, .. } = self.demands[other];
                        let rank =
                            (low.min(size) * (1 << 20) / size, is_complement, Reverse(other));
                        candidates.extend((!banned.contains(&other)).then_some(rank));
                        self.work += 2;
                    }
                }
            }
        }
        touched.iter().for_each(|x| self.taken[x.at()] = IntSet::default());
        reached.iter().for_each(|&scope| self.is_reached[scope] = false);
        members
    }

    /// Drops the demands that bring more variables than they ask for, and judges the others.
    fn trim(&mut self, members: Vec<usize>) -> (Vec<usize>, Option<Packing>) {
        let mut kept: Vec<_> =
            members.into_iter().map(|demand| (demand, self.cells(demand))).collect();
        for _ in 0..MAX_TRIES {
            let before = kept.len();
            kept.reverse();
            kept.retain(|(demand, cells)| {
                self.work += cells.len();
                let own = cells.iter().filter(|cell| self.takers[cell.0.at()] == 1).count() as i64;
                let Demand { low, high, .. } = self.demands[*demand];
                let stays = own < high || own < low;
                cells.iter().for_each(|cell| self.takers[cell.0.at()] -= u32::from(!stays));
                stays
            });
            if kept.len() == before {
                break;
            }
        }
        kept.sort_unstable_by_key(|member| member.0);
        let (mut room, mut uncovered) = (0, 0_i128);
        for (x, values) in kept.iter().flat_map(|member| &member.1) {
            if std::mem::take(&mut self.takers[x.at()]) > 0 {
                room += 1;
                uncovered += i128::from(self.domains[x.at()].size());
            }
            uncovered -= i128::from(values.size());
        }
        let demand = |member: &(usize, Vec<_>)| {
            let demand = self.demands[member.0];
            Demand { reach: demand.reach.min(member.1.len() as i64), ..demand }
        };
        let demands: Vec<Demand> = kept.iter().map(demand).collect();
        let slack = room - demands.iter().map(|demand| demand.low).sum::<i64>();
        let is_tight = slack >= 0 && demands.iter().any(|demand| demand.low + slack < demand.reach);
        let may_bind =
            demands.len() > 2 && demands.iter().map(|demand| demand.high).sum::<i64>() > room;
        let is_news = (slack < 0 || is_tight || may_bind) && self.known.spans_constraints(&demands);
        let packing =
            is_news.then_some(Packing { demands, room, is_tight, is_complete: uncovered == 0 });
        (kept.into_iter().map(|member| member.0).collect(), packing)
    }
}

impl Packings {
    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    fn add_values_of(&mut self, group: &Distinct, values: &IntSet) {
        let (&Distinct { constraint, scope, .. }, size) =
            (group, self.scopes[group.scope].len() as u64);
        let is_permutation = values.size() == size && group.excepted.is_empty();
        if values.size() > 8 * size + 256 {
            return;
        }
        for value in values.iter().filter(|&value| !group.excepted.contains(value)) {
            self.groups.extend((!is_permutation).then(|| (self.tallies.len(), group.clone())));
            let (cells, once) = (Cells::Alike([value].into()), Amount::constant(1));
            self.tallies.push(Tally {
                constraint,
                scope,
                cells,
                least: once,
                most: once,
                is_sum: false,
            });
        }
    }

    fn cells<'a>(
        &'a self,
        demand: &'a Demand,
        domains: &'a [IntSet],
    ) -> impl Iterator<Item = (IntVar, IntSet)> + 'a {
        let tally = &self.tallies[demand.tally];
        self.scopes[tally.scope].iter().enumerate().filter_map(move |(place, &x)| {
            let values = match demand.is_complement {
                true => domains[x.at()].intersection(&tally.cells.at(place).complement()),
                false => domains[x.at()].intersection(tally.cells.at(place)),
            };
            (!values.is_empty()).then_some((x, values))
        })
    }

    /// One constraint adds up its own counts.
    fn spans_constraints(&self, demands: &[Demand]) -> bool {
        let constraint = |demand: &Demand| self.tallies[demand.tally].constraint;
        demands.array_windows().any(|[first, second]| constraint(first) != constraint(second))
    }

    /// Adds a sum for each packing.
    pub fn post(mut self, parts: &mut Decomposition) -> Result<(), Halt> {
        let mut equations = BTreeSet::new();
        for Packing { demands, room, is_tight, is_complete } in std::mem::take(&mut self.found) {
            parts.limits.poll(0)?;
            let (mut terms, mut rhs, mut is_exact) = (Vec::new(), room, is_complete);
            for demand in &demands {
                if let Some(group) = self.groups.get(&demand.tally).cloned() {
                    self.define_uses(parts, &group);
                } else if is_tight {
                    self.define_count(parts, demand.tally);
                }
                let Tally { scope, least, most, .. } = self.tallies[demand.tally];
                let all = self.scopes[scope].len() as i64;
                let amount = if demand.is_complement { most.times(-1).plus(all) } else { least };
                terms.extend(amount.var.map(|var| (amount.sign, var)));
                rhs -= amount.offset;
                is_exact &= least == most;
            }
            // With the complement of each demand, an equation says the same.
            let relative = |it: &Demand| (it.tally, it.is_complement != demands[0].is_complement);
            if is_exact && !equations.insert(Vec::from_iter(demands.iter().map(relative))) {
                continue;
            }
            parts
                .model
                .derive_from(demands.iter().map(|demand| self.tallies[demand.tally].constraint));
            parts.linear(&terms, if is_exact { Relation::Eq } else { Relation::Le }, rhs);
        }
        Ok(())
    }

    /// Makes both limits of a tally its very count.
    fn define_count(&mut self, parts: &mut Decomposition, at: usize) {
        let Tally { constraint, scope, ref cells, least, most, .. } = self.tallies[at];
        if least == most {
            return;
        }
        parts.model.derive_from([constraint]);
        let xs = &self.scopes[scope];
        let holds = |(place, &x): (usize, &IntVar)| match cells.at(place).single() {
            Some(value) => parts.shared_test(x, Relation::Eq, value),
            None => parts.test(InDomain::body(x, cells.at(place).clone())),
        };
        let holding: Vec<BoolVar> = xs.iter().enumerate().map(holds).collect();
        let count = parts.model.int_var(0..=xs.len() as i64);
        parts.tally(&holding, Relation::Eq, count);
        for (limit, relation) in [(least, Relation::Ge), (most, Relation::Le)] {
            let terms = Vec::from_iter(
                limit.var.map(|var| (-limit.sign, var)).into_iter().chain([(1, count)]),
            );
            parts.linear(&terms, relation, limit.offset);
        }
        let count = Amount::of(count, &parts.model.domains);
        (self.tallies[at].least, self.tallies[at].most) = (count, count);
    }

    /// Gives each value of `group` a Boolean for whether it is used, as its count.
    fn define_uses(&mut self, parts: &mut Decomposition, group: &Distinct) {
        let is_own =
            |other: &Distinct| (other.constraint, other.scope) == (group.constraint, group.scope);
        let mut own: Vec<usize> =
            self.groups.iter().filter(|entry| is_own(entry.1)).map(|entry| *entry.0).collect();
        own.sort_unstable();
        parts.model.derive_from([group.constraint]);
        let (xs, mut uses) = (&self.scopes[group.scope], Vec::new());
        for at in own {
            self.groups.remove(&at);
            let value = self.tallies[at].cells.single().expect("it counts one value");
            let is_used = match group.used {
                Some(set) => parts.model.contains(set, value),
                None => {
                    let takers = xs.iter().map(|&x| parts.shared_test(x, Relation::Eq, value));
                    let takers: Vec<BoolVar> = takers.collect();
                    parts.any(&takers)
                }
            };
            uses.push(is_used);
            let count = Amount::of(is_used.var, &parts.model.domains);
            let count = if is_used.negated { count.times(-1).plus(1) } else { count };
            (self.tallies[at].least, self.tallies[at].most) = (count, count);
        }
        if group.used.is_none() {
            let size = parts.model.constant(xs.len() as i64);
            parts.tally(
                &uses,
                if group.excepted.is_empty() { Relation::Eq } else { Relation::Le },
                size,
            );
        }
    }
}
