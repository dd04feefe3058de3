//! Finding ALL-DIFFERENT and GCC with costs in plain sums.
//!
//! The terms of a sum that each depend on one variable of such a constraint, or convexly on one of its
//! counts, cost at least as much as its cheapest flow. So do terms that count the equal pairs of a clique.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::tallies::Tallies;
use super::unary::{MAX_COST, Unaries, Unary};
use crate::base::limits::{Halt, Limits};
use crate::base::lists::Lists;
use crate::base::partition::Partition;
use crate::base::relation::Control;
use crate::constraints::{Amount, CostedCounts, Linear, Tariff};
use crate::model::Objective;
use crate::model::decomposition::Decomposition;
use crate::presolve::cliques::cover;
use crate::{HashMap, IntSet, IntVar, Model, Options, Relation};

/// The fewest variables or counts with costs, and the fewest variables of a clique.
const MIN_COSTED: usize = 3;
/// The most values of a variable, or counts of a value.
const MAX_VALUES: u64 = 1 << 12;
/// How many equations deep the direction of the objective is followed.
const MAX_NESTING: usize = 3;

type Terms = Vec<(i64, IntVar)>;
type Functions = Vec<(i64, Rc<Unary>)>;

/// Variables whose values are counted.
#[derive(Clone, Debug, Default)]
struct Group {
    constraints: Vec<usize>,
    xs: Vec<IntVar>,
    /// By value: how often it is taken at least and at most.
    limits: BTreeMap<i64, [Amount; 2]>,
    /// If they are all different: the values that may repeat.
    excepted: Option<IntSet>,
    /// What each pair of equal variables costs.
    pair_cost: i64,
}

impl Group {
    /// Keeps the tighter limits, of which at most one is a variable unless both are the same.
    fn limit(&mut self, value: i64, [least, most]: [Amount; 2]) {
        let old = self.limits.entry(value).or_insert([least, most]);
        if least == most && (least.var.is_some() || old[0] != old[1]) {
            *old = [least, most];
        } else if [least, most, old[0], old[1]].iter().all(|limit| limit.var.is_none()) {
            *old = [least.offset.max(old[0].offset), most.offset.min(old[1].offset)]
                .map(Amount::constant);
        }
        if old[0] != old[1] && old.iter().all(|limit| limit.var.is_some()) {
            old[0] = Amount::constant(0);
        }
    }

    /// The variables that are the very counts of values.
    fn counts(&self) -> impl Iterator<Item = IntVar> + '_ {
        self.limits.values().filter_map(|[least, most]| least.var.filter(|_| least == most))
    }
}

/// Some terms of a sum. They are at least the costs of `counts`, with its total as a constant added.
#[derive(Debug)]
struct Share {
    constraints: Vec<usize>,
    terms: Terms,
    counts: CostedCounts,
}

/// `Σ shares + Σ rest ≤ rhs`.
#[derive(Debug)]
pub(super) struct CostedSum {
    constraint: usize,
    shares: Vec<Share>,
    rest: Terms,
    rhs: i64,
}

struct Finder<'a> {
    tallies: &'a Tallies<'a>,
    groups: Vec<Group>,
    /// By variable or count: its groups.
    groups_of: Lists<u32>,
    unaries: Unaries<'a>,
    /// By Boolean: two variables, and whether it is 1 or 0 where they are equal.
    equalities: HashMap<IntVar, ([IntVar; 2], bool)>,
    max_size: u64,
    /// How many more variables times values may get costs.
    budget: u64,
}

pub(super) fn find(
    tallies: &Tallies,
    options: &Options,
    limits: &Limits,
) -> Result<Vec<CostedSum>, Halt> {
    let (model, domains, max_size) =
        (tallies.model, tallies.domains, options.parameters.hall_max_costs);
    if max_size == 0 || options.hall_max_size.is_some() || options.consistency.is_some() {
        return Ok(Vec::new());
    }
    let (groups, equalities) = (groups_in(tallies), equalities_in(model));
    if groups.is_empty() && equalities.is_empty() {
        return Ok(Vec::new());
    }
    let (mut bases, mut places) = (HashMap::default(), Vec::new());
    for (at, group) in (0..).zip(&groups) {
        let hull = |x: IntVar| {
            domains[x.at()].bounds().map_or_else(IntSet::default, |ends| (ends.0..=ends.1).into())
        };
        let counts = group.counts().map(|count| (count, hull(count)));
        for (x, values) in group.xs.iter().map(|&x| (x, domains[x.at()].clone())).chain(counts) {
            if values.size() <= MAX_VALUES {
                places.push((x.index, at));
                let known = bases.entry(x).or_insert_with(IntSet::default);
                *known = known.union(&values);
            }
        }
    }
    let mut finder = Finder {
        tallies,
        groups,
        groups_of: Lists::new(domains.len(), &places),
        unaries: Unaries::new(model, domains, bases),
        equalities,
        max_size,
        budget: 2 * max_size,
    };
    let mut counted: Vec<usize> = tallies
        .counts
        .iter()
        .filter(|tally| tally.cells.single().is_some())
        .map(|tally| tally.constraint)
        .collect();
    counted.sort_unstable();
    let mut found = Vec::new();
    for (step, (index, sign)) in sums_in(model).into_iter().enumerate() {
        limits.poll(step)?;
        // A sum that counts one value is a limit of a group, and not a cost. The objective is both,
        // and so is a count of equal pairs.
        let mut terms =
            model.constraints[index].get::<Linear>().into_iter().flat_map(|sum| &sum.terms);
        if counted.binary_search(&index).is_err()
            || step == 0 && model.objective.is_some()
            || terms.any(|term| finder.equalities.contains_key(&term.1))
        {
            found.extend(finder.read(index, sign, limits)?);
        }
    }
    Ok(found)
}

fn groups_in(tallies: &Tallies) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for distinct in &tallies.distinct {
        let (xs, excepted) =
            (tallies.scopes[distinct.scope].clone(), Some(distinct.excepted.clone()));
        groups.push(Group {
            constraints: vec![distinct.constraint],
            xs,
            excepted,
            ..Group::default()
        });
    }
    // Sums lack the variables that cannot take their value, so those that meet are taken together.
    let singles = || tallies.counts.iter().filter_map(|tally| Some((tally, tally.cells.single()?)));
    let is_sum = |entry: &(&super::tallies::Tally, i64)| entry.0.is_sum;
    let sums = || {
        singles().filter(is_sum).filter(|entry| {
            tallies.scopes[entry.0.scope].iter().any(|x| tallies.domains[x.at()].size() > 2)
        })
    };
    let mut classes =
        Partition::new(if sums().next().is_some() { tallies.domains.len() } else { 0 });
    for (tally, _) in sums() {
        tallies.scopes[tally.scope]
            .array_windows()
            .for_each(|[first, second]| classes.join(first.index, second.index));
    }
    let mut by_key: BTreeMap<(bool, usize), Vec<_>> = BTreeMap::new();
    for entry in singles().filter(|entry| !is_sum(entry)) {
        by_key.entry((false, entry.0.scope)).or_default().push(entry);
    }
    for entry in sums() {
        let class = classes.root(tallies.scopes[entry.0.scope][0].index);
        by_key.entry((true, class as usize)).or_default().push(entry);
    }
    for ((are_sums, _), members) in by_key.into_iter().filter(|entry| entry.1.len() > 1) {
        let scopes = members.iter().take(if are_sums { usize::MAX } else { 1 });
        let mut group = Group::default();
        group.xs.extend(scopes.flat_map(|member| &tallies.scopes[member.0.scope]));
        group.xs.sort_unstable();
        group.xs.dedup();
        // More sums than values cannot each span all the variables.
        if are_sums
            && members.len() as u64 > 2 * tallies.values_of(&group.xs).size().min(MAX_VALUES)
        {
            continue;
        }
        for (tally, value) in members {
            let scope = &tallies.scopes[tally.scope];
            let is_missed = |x: &IntVar| {
                tallies.domains[x.at()].contains(value) && scope.binary_search(x).is_err()
            };
            if !are_sums || !group.xs.iter().any(is_missed) {
                group.constraints.push(tally.constraint);
                group.limit(value, [tally.least, tally.most]);
            }
        }
        group.constraints.dedup();
        groups.extend((group.limits.len() > 1).then_some(group));
    }
    groups.retain(|group| group.xs.len() >= MIN_COSTED);
    groups
}

fn equalities_in(model: &Model) -> HashMap<IntVar, ([IntVar; 2], bool)> {
    let equalities = model.constraints.iter().filter_map(|constraint| {
        let switch = constraint.control.switch()?;
        let Linear { terms, relation, rhs: 0 } = constraint.get()? else { return None };
        let [(a @ (1 | -1), x), (b, y)] = terms[..] else { return None };
        let is_exact = matches!(constraint.control, Control::Iff(_));
        let fits = *relation == Relation::Ne || *relation == Relation::Eq && is_exact;
        let if_equal = (*relation == Relation::Eq) != switch.negated;
        (fits && b == -a && x != y).then_some((switch.var, ([x.min(y), x.max(y)], if_equal)))
    });
    equalities.collect()
}

/// Each sum with each sign at which it has an upper limit. Those that define the objective come first,
/// and only with the sign that bounds it.
fn sums_in(model: &Model) -> Vec<(usize, i64)> {
    let sums = model.constraints.iter().enumerate();
    let mut sums: Vec<(usize, &Linear)> =
        sums.filter_map(|(index, constraint)| Some((index, constraint.required()?))).collect();
    let mut signs: HashMap<IntVar, i64> = HashMap::default();
    signs.extend(model.objective.map(|objective| match objective {
        Objective::Minimize(var) => (var, 1),
        Objective::Maximize(var) => (var, -1),
    }));
    let mut found = Vec::new();
    for _ in 0..if signs.is_empty() { 0 } else { MAX_NESTING } {
        let mut deeper = HashMap::default();
        sums.retain(|&(index, sum)| {
            // The variable that an equation defines stands alone on its side, or is the objective.
            let positive = sum.terms.iter().filter(|term| term.0 > 0).count();
            let is_defined = |&(a, x): &(i64, IntVar)| {
                (if a > 0 { positive } else { sum.terms.len() - positive }) == 1
                    || model.objective.is_some_and(|objective| objective.var() == x)
            };
            let mut defined =
                sum.terms.iter().filter(|term| sum.relation == Relation::Eq && is_defined(term));
            let Some(sign) = defined.find_map(|term| Some(-signs.get(&term.1)? * term.0.signum()))
            else {
                return true;
            };
            deeper.extend(sum.terms.iter().map(|term| (term.1, sign * term.0.signum())));
            found.push((index, sign));
            false
        });
        deeper.retain(|var, _| !signs.contains_key(var));
        signs = deeper;
    }
    let others = sums.iter().filter(|sum| sum.1.terms.len() >= MIN_COSTED);
    found.extend(
        others.flat_map(|&(index, sum)| sum.inequalities().map(move |side| (index, side.0 as i64))),
    );
    found
}

impl Finder<'_> {
    fn read(
        &mut self,
        constraint: usize,
        sign: i64,
        limits: &Limits,
    ) -> Result<Option<CostedSum>, Halt> {
        let Some((mut rest, rhs)) = self.inequality(constraint, sign) else { return Ok(None) };
        let mut shares = Vec::new();
        for (group, pairs) in self.cliques(&rest, limits)? {
            shares.extend(self.share(&group, &mut rest, &pairs));
        }
        let mut bases: Vec<IntVar> =
            rest.iter().filter_map(|term| Some(self.unaries.of(term.1)?.base)).collect();
        bases.sort_unstable();
        bases.dedup();
        let mut hits: Vec<u32> =
            bases.iter().flat_map(|base| &self.groups_of[base.at()]).copied().collect();
        hits.sort_unstable();
        let mut groups: Vec<&[u32]> =
            hits.chunk_by(|a, b| a == b).filter(|hits| hits.len() >= MIN_COSTED).collect();
        groups.sort_by_key(|hits| std::cmp::Reverse(hits.len()));
        for hits in groups {
            limits.poll(0)?;
            shares.extend(self.share(&self.groups[hits[0] as usize].clone(), &mut rest, &[]));
        }
        Ok((!shares.is_empty()).then_some(CostedSum { constraint, shares, rest, rhs }))
    }

    /// The sum at `constraint` as `Σ terms ≤ rhs` on open variables, if its numbers are small.
    fn inequality(&self, constraint: usize, sign: i64) -> Option<(Terms, i64)> {
        let sum = self.tallies.model.constraints[constraint].get::<Linear>()?;
        let mut rhs = sum.inequalities().find(|side| side.0 == sign.into())?.1;
        let (mut terms, mut magnitude) = (Vec::new(), rhs.unsigned_abs());
        for &(factor, x) in sum.terms.iter().filter(|term| term.0 != 0) {
            let (factor, (low, high)) =
                (factor.checked_mul(sign)?, self.tallies.domains[x.at()].bounds()?);
            magnitude += u128::from(factor.unsigned_abs())
                * u128::from(low.unsigned_abs().max(high.unsigned_abs()));
            if low == high {
                rhs -= i128::from(factor) * i128::from(low);
            } else {
                terms.push((factor, x));
            }
        }
        (magnitude < 1 << 58 && self.budget > 0).then_some((terms, rhs as i64))
    }

    /// The cliques whose equal pairs cost the same in `terms`, each with those terms.
    fn cliques(&self, terms: &Terms, limits: &Limits) -> Result<Vec<(Group, Terms)>, Halt> {
        let mut pairs: Vec<(i64, [IntVar; 2], usize)> = Vec::new();
        for (at, &(factor, var)) in terms.iter().enumerate() {
            if let Some(&(pair, if_equal)) = self.equalities.get(&var)
                && (factor > 0) == if_equal
            {
                pairs.push((factor.abs(), pair, at));
            }
        }
        pairs.sort_unstable();
        let mut found = Vec::new();
        for alike in pairs.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() >= MIN_COSTED) {
            for clique in cover(alike.iter().map(|pair| (pair.1, pair.2)), MIN_COSTED, limits)? {
                let group = Group { xs: clique.nodes, pair_cost: alike[0].0, ..Group::default() };
                found.push((group, clique.constraints.iter().map(|&at| terms[at]).collect()));
            }
        }
        Ok(found)
    }

    /// Takes the `pairs` and all other terms that are costs of `group` out of `rest`, if they are enough.
    fn share(&mut self, group: &Group, rest: &mut Terms, pairs: &[(i64, IntVar)]) -> Option<Share> {
        self.budget = self.budget.checked_sub(rest.len() as u64 / 64 + 1)?;
        let mut wanted: HashMap<(i64, IntVar), usize> = HashMap::default();
        pairs.iter().for_each(|&pair| *wanted.entry(pair).or_default() += 1);
        // By variable or count: its terms, as places in `rest` and as functions.
        let mut own: BTreeMap<IntVar, (Vec<usize>, Functions)> = group
            .xs
            .iter()
            .copied()
            .chain(group.counts())
            .map(|x| (x, Default::default()))
            .collect();
        let (mut taken, mut constant) = (Vec::new(), 0);
        for (at, &term) in rest.iter().enumerate() {
            if let Some(left @ 1..) = wanted.get_mut(&term) {
                *left -= 1;
                taken.push(at);
                constant += term.0.min(0);
            } else if let Some(function) = self.unaries.of(term.1)
                && let Some(terms) = own.get_mut(&function.base)
            {
                terms.0.push(at);
                terms.1.push((term.0, function));
            }
        }
        (taken.len() == pairs.len()).then_some(())?;
        own.retain(|_, terms| !terms.0.is_empty());
        let mut xs = group.xs.clone();
        // Variables without costs are worth their rows only if they are few, or needed for counts.
        if group.excepted.is_some() && 2 * own.len() < xs.len() {
            xs.retain(|x| own.contains_key(x));
        }
        let values = self.tallies.values_of(&xs);
        let size = values.size().saturating_mul(xs.len() as u64);
        (values.size() <= MAX_VALUES && size <= self.max_size.min(self.budget)).then_some(())?;
        let values: Vec<i64> = values.iter().collect();

        let (mut choices, mut costed) = (Vec::new(), 0);
        for &x in &xs {
            let (places, terms) = own.remove(&x).unwrap_or_default();
            let (function, domain) = (Unary::sum(x, 0, &terms)?, &self.tallies.domains[x.at()]);
            choices.extend(
                values
                    .iter()
                    .map(|&value| if domain.contains(value) { function.at(value) } else { 0 }),
            );
            costed += usize::from(!places.is_empty());
            taken.extend(places);
        }
        let mut tariffs = Vec::new();
        for &value in &values {
            let mut tariff = self.tariff(group, value, xs.len() as i64)?;
            let count = tariff.least;
            if let Some(var) = count.var.filter(|_| count == tariff.most)
                && let Some((places, terms)) = own.remove(&var)
                && let Some(costs) = convex_costs(&tariff, &Unary::sum(var, 0, &terms)?)
            {
                tariff.costs = costs;
                costed += 1;
                taken.extend(places);
            }
            tariffs.push(tariff);
        }
        (costed >= MIN_COSTED || !pairs.is_empty()).then_some(())?;
        self.budget -= size;
        taken.sort_unstable();
        let terms = taken.iter().map(|&at| rest[at]).collect();
        let mut places = 0..;
        rest.retain(|_| places.next().is_some_and(|at| taken.binary_search(&at).is_err()));
        let counts =
            CostedCounts { xs, values, choices, tariffs, total: Amount::constant(constant) };
        Some(Share { constraints: group.constraints.clone(), terms, counts })
    }

    /// The limits of `value` among `all` variables, with the costs of its pairs.
    fn tariff(&self, group: &Group, value: i64, all: i64) -> Option<Tariff> {
        let is_unique = group.excepted.as_ref().is_some_and(|excepted| !excepted.contains(value));
        let free = [0, if is_unique { 1 } else { all }].map(Amount::constant);
        let [least, most] = group.limits.get(&value).copied().unwrap_or(free);
        let first = least.bounds(self.tallies.domains).0.max(0);
        let counts = first..=most.bounds(self.tallies.domains).1.min(all);
        let cost = |count: i64| {
            group.pair_cost.checked_mul(count * (count - 1) / 2).filter(|&cost| cost <= MAX_COST)
        };
        let costs: Vec<i64> = counts.map(cost).collect::<Option<_>>()?;
        (!costs.is_empty()).then_some(Tariff { least, most, first, costs })
    }
}

/// What `function` of the tariff's variable is at each count, if that is convex.
fn convex_costs(tariff: &Tariff, function: &Unary) -> Option<Vec<i64>> {
    let at = |count: i64| function.at((count - tariff.least.offset) * tariff.least.sign);
    let costs: Vec<i64> = (tariff.first..).take(tariff.costs.len()).map(at).collect();
    costs.array_windows().all(|[left, middle, right]| left + right >= 2 * middle).then_some(costs)
}

impl CostedSum {
    /// Each share gets a variable for its terms, unless the sum has one already.
    pub fn post(self, parts: &mut Decomposition) {
        let Self { constraint, shares, mut rest, rhs } = self;
        let ready = match (shares.len(), &rest[..]) {
            (1, []) => Some(Amount::constant(rhs)),
            (1, &[(factor @ (1 | -1), var)]) => {
                Some(Amount { var: Some(var), sign: -factor, offset: rhs })
            }
            _ => None,
        };
        for Share { constraints, mut terms, counts } in shares {
            parts.model.derive_from(constraints.into_iter().chain([constraint]));
            let total = ready.unwrap_or_else(|| {
                let ends = terms.iter().map(|&(factor, x)| {
                    let (low, high) = parts.bounds(x);
                    ((factor * low).min(factor * high), (factor * low).max(factor * high))
                });
                let (low, high) = ends.fold((0, 0), |sum, ends| (sum.0 + ends.0, sum.1 + ends.1));
                let total = parts.model.int_var(low..=high);
                terms.push((-1, total));
                parts.linear(&terms, Relation::Eq, 0);
                rest.push((1, total));
                Amount { var: Some(total), sign: 1, offset: 0 }
            });
            parts.model.post(CostedCounts { total: total.plus(-counts.total.offset), ..counts });
        }
        if ready.is_none() {
            parts.model.derive_from([constraint]);
            parts.linear(&rest, Relation::Le, rhs);
        }
    }
}
