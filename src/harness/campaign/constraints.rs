//! A random proposal for every kind of constraint.

use super::draft::Draft;
use std::sync::Arc;

use crate::constraints::operation::{Operation, Operator};
use crate::constraints::set_operation::SetOperator;
use crate::constraints::{Clause, CompareSets, InDomain, Linear, Member};
use crate::harness::CONNECTIVES;
use crate::model::Body;
use crate::{IntSet, IntVar, Model, OptionalTask, Relation, SetRelation};

pub(super) type Proposal = (&'static str, fn(&mut Draft));

macro_rules! named {
    ($($proposal:ident),* $(,)?) => { &[$((stringify!($proposal), $proposal)),*] };
}

/// These cut off few solutions each, so that many of them make a hard model.
pub(super) const LOOSE: &[Proposal] = named![clause, disjunction, comparison, knapsack];

/// These have rows in the linear relaxation.
pub(super) const LINEAR: &[Proposal] = named![knapsack, knapsack, knapsack, lookup, all_different];

pub(super) const ALL: &[Proposal] = named![
    clause,
    disjunction,
    comparison,
    knapsack,
    linear,
    booleans,
    at_most_one,
    in_domain,
    view,
    sum,
    binary,
    abs,
    extremum,
    element,
    lookup,
    member,
    compare_sets,
    set_operation,
    set_element,
    cardinality,
    all_different,
    all_different_except,
    disequalities,
    permutation,
    symmetric,
    range,
    roots,
    occurs,
    gcc,
    gcc_within,
    grid,
    nvalue,
    uses,
    same,
    among,
    count,
    counts,
    assign_and_nvalues,
    common,
    domain_channel,
    link_set,
    contiguity,
    soft_all_different,
    cumulative,
    disjunctive,
    optional_tasks,
    covered_tasks,
    diffn,
    reachable,
    bins,
    circuit,
    inverse,
    lex,
    precede,
    table,
    automaton,
    automaton_with_costs,
    repeat,
];

/// Posts `condition` plain, half-reified or reified.
fn require(d: &mut Draft, condition: Body) {
    if d.one_in(2) {
        d.case.model.require(condition);
        return;
    }
    let switch = if d.one_in(2) { d.bool() } else { d.new_bool() };
    let posted = d.case.model.require(condition);
    if d.case.rng.bool() { posted.iff(switch) } else { posted.when(switch) }
}

/// A sum of `xs` against about its planted value.
fn near_planted(d: &mut Draft, xs: &[IntVar], weights: &[i64], relation: Relation) -> Body {
    let mut terms: Vec<(i64, IntVar)> = xs.iter().map(|&x| (d.case.pick(weights), x)).collect();
    let value = |d: &Draft, x| d.planted_value(x).unwrap_or(0);
    let total: i128 = terms.iter().map(|&(a, x)| i128::from(a) * i128::from(value(d, x))).sum();
    let slack = d.case.rng.i64(-2..=2);
    let rhs = i64::try_from(total + i128::from(slack)).unwrap_or_else(|_| {
        for (weight, x) in terms.clone() {
            terms.push((-weight, d.case.model.constant(value(d, x))));
        }
        slack
    });
    Linear::body(&terms, relation, rhs)
}

fn pair(d: &mut Draft) -> Body {
    let (xs, relation) = (d.array_of(2), d.case.relation());
    if d.one_in(4) {
        return Linear::body(&[(1, xs[0])], relation, d.value());
    }
    let rhs = d.case.rng.i64(-2..=2);
    Linear::body(&[(1, xs[0]), (-1, xs[1])], relation, rhs)
}

fn clause(d: &mut Draft) {
    let bools = d.several(3, Draft::bool);
    d.case.model.clause(&bools);
}

/// As MiniZinc writes it: a clause over switches that nothing else uses.
fn disjunction(d: &mut Draft) {
    let length = d.case.pick(&[2, 2, 3]);
    let switches = d.case.model.bool_vars(length);
    for &switch in &switches {
        let condition = pair(d);
        d.case.model.require(condition).when(switch);
    }
    d.case.model.clause(&switches);
}

fn comparison(d: &mut Draft) {
    let condition = pair(d);
    require(d, condition);
}

fn knapsack(d: &mut Draft) {
    let (xs, relation) = (d.array(), d.case.pick(&[Relation::Le, Relation::Ge]));
    let condition = near_planted(d, &xs, &[-4, 1, 2, 3, 5, 7, 9], relation);
    d.case.model.require(condition);
}

fn linear(d: &mut Draft) {
    let (mut xs, relation) = (d.array(), d.case.relation());
    xs.truncate(d.case.rng.usize(1..=8));
    xs.extend((0..d.case.rng.u8(..3)).map(|_| d.bool().var));
    let weights =
        d.case.pick(&[&[1, -1][..], &[-3, -2, -1, 0, 1, 2, 6], &[1, 1 << 33, -(1 << 58)]]);
    let condition = near_planted(d, &xs, weights, relation);
    require(d, condition);
}

fn booleans(d: &mut Draft) {
    let (mut bools, relation) = (d.bools(), d.case.relation());
    bools.truncate(d.case.rng.usize(1..=8));
    let condition = if d.one_in(3) {
        let xs: Vec<IntVar> = bools.iter().map(|b| b.var).collect();
        near_planted(d, &xs, &[1, 1, 1, 2, -1], relation)
    } else {
        d.case.pick(&CONNECTIVES)(&bools)
    };
    require(d, condition);
}

fn at_most_one(d: &mut Draft) {
    let mut bools = d.pools.bools.clone();
    d.case.rng.shuffle(&mut bools);
    bools.truncate(d.case.rng.usize(2..=12));
    let (mut terms, mut rhs) = (Vec::new(), 1);
    for (at, b) in bools.iter().enumerate() {
        let negated = at > 0 && b.var.value(&d.planted) == 1;
        terms.push((if negated { -1 } else { 1 }, b.var));
        rhs -= i64::from(negated);
    }
    let relation = d.case.pick(&[Relation::Le, Relation::Eq]);
    d.case.model.linear(&terms, relation, rhs);
}

fn in_domain(d: &mut Draft) {
    let condition = Arc::new(InDomain { x: d.int(), values: d.case.subset(d.values()) });
    require(d, condition);
}

fn view(d: &mut Draft) {
    let (x, scale) = (d.int(), d.case.pick(&[1, 1, -1, -1, 2, -3]));
    let offset = d.base.saturating_mul(1 - scale).saturating_add(d.case.rng.i64(-1..=3));
    let image =
        |value: i64| i64::try_from(i128::from(value) * i128::from(scale) + i128::from(offset));
    let y = d.result(d.samples(x).into_iter().flat_map(image));
    d.case.model.linear(&[(1, y), (-scale, x)], Relation::Eq, offset);
}

fn apply_to_pairs(d: &Draft, [x, y]: [IntVar; 2], f: impl Fn(i64, i64) -> Option<i64>) -> Vec<i64> {
    let (f, ys) = (&f, &d.samples(y));
    d.samples(x).into_iter().flat_map(|x| ys.iter().filter_map(move |&y| f(x, y))).collect()
}

fn sum(d: &mut Draft) {
    // The last step numbers the cells of a matrix.
    let ([x, y], step) = ([d.int(), d.int()], d.case.pick(&[1, 1, -1, -1, d.scale.top + 1]));
    let offset = d.base.saturating_mul(-step);
    let sum = |x: i64, y: i64| y.checked_mul(step)?.checked_add(offset)?.checked_add(x);
    let z = d.result(apply_to_pairs(d, [x, y], sum));
    d.case.model.linear(&[(1, z), (-1, x), (-step, y)], Relation::Eq, offset);
}

fn binary(d: &mut Draft) {
    let operator = d.case.pick(&[Operator::Times, Operator::Div, Operator::Mod, Operator::Pow]);
    let [x, y] = [6, 2].map(|chances| if d.one_in(chances) { d.count(3) } else { d.int() });
    let result = d.result(apply_to_pairs(d, [x, y], |x, y| operator.apply(x, y)));
    d.case.model.post(Operation { operator, x, y, result });
}

fn abs(d: &mut Draft) {
    let [x, y] = [d.int(), d.int()];
    let differences = apply_to_pairs(d, [x, y], i64::checked_sub);
    let difference = d.result(differences.clone());
    d.case.model.linear(&[(1, x), (-1, y), (-1, difference)], Relation::Eq, 0);
    let result = d.result(differences.into_iter().map(i64::abs));
    d.case.model.abs(difference, result);
}

fn one_of(d: &mut Draft, xs: &[IntVar]) -> IntVar {
    d.result(xs.iter().flat_map(|&x| d.samples(x)).collect::<Vec<i64>>())
}

fn extremum(d: &mut Draft) {
    let xs = d.array();
    let result = one_of(d, &xs);
    d.case.pick(&[Model::maximum, Model::minimum][..])(&mut d.case.model, &xs, result);
}

fn element(d: &mut Draft) {
    let (xs, first, index) = (d.array(), d.first(), d.int());
    let result = one_of(d, &xs);
    d.case.model.element(&xs, first, index, result);
}

fn lookup(d: &mut Draft) {
    let (table, first, index) =
        (d.several(d.scale.top as usize + 1, Draft::value), d.first(), d.int());
    let result = d.result(table.clone());
    d.case.model.lookup(table, first, index, result);
}

fn member(d: &mut Draft) {
    let condition = Arc::new(Member { x: d.int(), set: d.set() });
    require(d, condition);
}

fn compare_sets(d: &mut Draft) {
    use SetRelation::{Eq, Le, Lt, Ne, Subset};
    let condition = Arc::new(CompareSets {
        a: d.set(),
        relation: d.case.pick(&[Eq, Ne, Subset, Le, Lt]),
        b: d.set(),
    });
    require(d, condition);
}

fn set_operation(d: &mut Draft) {
    use SetOperator::{Difference, Intersection, SymmetricDifference, Union};
    let operator = d.case.pick(&[Union, Intersection, Difference, SymmetricDifference]);
    let (a, b, result) = (d.set(), d.set(), d.set_result(d.values()));
    d.case.model.set_operation(operator, a, b, result);
}

fn set_element(d: &mut Draft) {
    let (sets, first, index) = (d.several(d.scale.arity, Draft::set), d.first(), d.int());
    let result = d.set_result(d.values());
    d.case.model.set_element(&sets, first, index, result);
}

fn cardinality(d: &mut Draft) {
    let (set, relation) = (d.set(), d.case.relation());
    let (size, n) = (d.case.model.cardinality(set), d.count(d.scale.top as usize));
    d.case.model.compare(size, relation, n);
}

/// Integers whose planted values differ.
fn distinct(d: &mut Draft) -> Vec<IntVar> {
    let (mut offsets, length) = (Vec::from_iter(0..=d.scale.top as usize), d.length());
    d.case.rng.shuffle(&mut offsets);
    offsets.truncate(length);
    d.ints_at(d.base, &offsets)
}

fn all_different(d: &mut Draft) {
    let xs = distinct(d);
    d.case.model.all_different(&xs);
}

fn all_different_except(d: &mut Draft) {
    let (xs, excepted) = (d.array(), [d.value(), d.value()]);
    d.case.model.all_different_except(&xs, excepted);
}

/// Lowering finds the cliques among these.
fn disequalities(d: &mut Draft) {
    let xs = distinct(d);
    for (at, &x) in xs.iter().enumerate() {
        for &y in &xs[..at] {
            if !d.one_in(12) {
                d.case.model.compare(x, Relation::Ne, y);
            }
        }
    }
}

fn permutation(d: &mut Draft) {
    let (order, first) = (d.shuffled(), d.first());
    let xs = d.ints_at(first, &order);
    d.case.model.permutation(&xs, first..first + order.len() as i64);
}

fn symmetric(d: &mut Draft) {
    let (order, first) = (d.shuffled(), d.first());
    let mut partners = Vec::from_iter(0..order.len());
    for pair in order.as_chunks::<2>().0.iter().filter(|_| !d.one_in(4)) {
        partners.swap(pair[0], pair[1]);
    }
    let xs = d.ints_at(first, &partners);
    d.case.model.symmetric_all_different(&xs, first);
}

fn range(d: &mut Draft) {
    let (xs, first) = (d.array(), d.first());
    let indices = first..first + xs.len() as i64;
    let s = if d.one_in(3) { d.case.model.set_constant(indices) } else { d.set() };
    d.case.model.cardinality(s);
    let t = d.set_result(d.values());
    d.case.model.range(&xs, first, s, t);
}

fn roots(d: &mut Draft) {
    let (xs, first, t) = (d.array(), d.first(), d.set());
    let s = d.set_result(first..=first + xs.len() as i64 - 1);
    d.case.model.roots(&xs, first, s, t);
}

fn occurs(d: &mut Draft) {
    let (xs, t) = (d.array(), d.set());
    d.case.model.occurs(&xs, t);
}

/// Values to count, which may repeat.
fn cover(d: &mut Draft) -> Vec<i64> {
    let mut cover: Vec<i64> = d.case.subset(d.values()).iter().collect();
    cover.extend(d.one_in(8).then(|| d.value()));
    d.case.rng.shuffle(&mut cover);
    cover
}

fn occurrences(d: &Draft, xs: &[IntVar], value: i64) -> i64 {
    xs.iter().filter(|&&x| d.planted_value(x) == Some(value)).count() as i64
}

fn gcc(d: &mut Draft) {
    let (xs, cover) = (d.array(), cover(d));
    let count = |&value: &i64| match d.one_in(cover.len() as u8 / 2 + 1) {
        true => d.count(xs.len()),
        false => d.case.model.constant(occurrences(d, &xs, value)),
    };
    let counts: Vec<IntVar> = cover.iter().map(count).collect();
    let closed = d.one_in(4);
    d.case.model.global_cardinality(&xs, &cover, &counts, closed);
}

fn gcc_within(d: &mut Draft) {
    let (xs, cover) = (d.array(), cover(d));
    bound_occurrences(d, &xs, &cover);
}

fn bound_occurrences(d: &mut Draft, xs: &[IntVar], cover: &[i64]) {
    let around = |&value: &i64| {
        let count = occurrences(d, xs, value);
        count - d.case.rng.i64(0..=1)..=count + d.case.rng.i64(0..=1)
    };
    let counts: Vec<_> = cover.iter().map(around).collect();
    let closed = d.one_in(4);
    d.case.model.global_cardinality_within(xs, cover, &counts, closed);
}

/// Lowering counts the values of a GCC by the groups of different variables that make it up.
fn grid(d: &mut Draft) {
    let (mut xs, cover) = (Vec::new(), cover(d));
    for _ in 0..2 {
        let mut row = distinct(d);
        row.retain(|x| !xs.contains(x));
        row.truncate(4);
        if d.one_in(3) {
            let all = d.case.model.set_constant(0..row.len() as i64);
            let used = d.case.model.set_var(d.values());
            d.case.model.range(&row, 0, all, used);
            let size = d.case.model.cardinality(used);
            d.case.model.linear(&[(1, size)], Relation::Eq, row.len() as i64);
        } else {
            d.case.model.all_different(&row);
        }
        xs.extend(row);
    }
    bound_occurrences(d, &xs, &cover);
}

fn nvalue(d: &mut Draft) {
    let xs = d.array();
    let n = d.count(xs.len());
    d.case.model.nvalue(&xs, n);
}

fn soft_all_different(d: &mut Draft) {
    let xs = d.array();
    let pairs = d.count(xs.len());
    d.case.model.soft_all_different(&xs, pairs);
}

/// An array, and another with the same planted values in another order.
fn reordered(d: &mut Draft) -> [Vec<IntVar>; 2] {
    let (length, top) = (d.length(), d.scale.top as usize);
    let mut offsets = d.several(length, |d| d.case.rng.usize(..=top));
    [(); 2].map(|()| {
        d.case.rng.shuffle(&mut offsets);
        d.ints_at(d.base, &offsets)
    })
}

fn uses(d: &mut Draft) {
    let (xs, mut ys) = (d.array(), d.array());
    ys.truncate(d.case.rng.usize(1..=3));
    d.case.model.uses(&xs, &ys);
}

fn same(d: &mut Draft) {
    let [xs, ys] = reordered(d);
    d.case.model.same(&xs, &ys);
}

fn among(d: &mut Draft) {
    let (xs, values) = (d.array(), d.case.subset(d.values()));
    let n = d.count(xs.len());
    d.case.model.among(&xs, values, n);
}

fn count(d: &mut Draft) {
    let (xs, value, relation, n) = (d.array(), d.int(), d.case.relation(), d.count(3));
    d.case.model.count(&xs, value, relation, n);
}

/// Lowering joins counts over one array.
fn counts(d: &mut Draft) {
    let xs = d.array();
    for value in cover(d) {
        let relation = d.case.pick(&[Relation::Eq, Relation::Le, Relation::Ge]);
        let n = occurrences(d, &xs, value);
        d.case.model.count_constants(&xs, value, relation, n);
    }
}

fn assign_and_nvalues(d: &mut Draft) {
    let bins = d.array();
    let (xs, n) = (d.array_of(bins.len()), d.count(2));
    d.case.model.assign_and_nvalues(&bins, &xs, n);
}

fn common(d: &mut Draft) {
    let (xs, ys) = (d.array(), d.array());
    let (n, m) = (d.count(xs.len()), d.count(ys.len()));
    d.case.model.common(&xs, &ys, n, m);
}

fn domain_channel(d: &mut Draft) {
    let (x, first, length) = (d.int(), d.first(), d.length());
    let bools = d.several(length, |d| if d.one_in(2) { d.bool() } else { d.new_bool() });
    d.case.model.domain_channel(x, &bools, first);
}

fn link_set(d: &mut Draft) {
    let (bools, first) = (d.bools(), d.first());
    let s = d.set_result(first..=first + bools.len() as i64 - 1);
    d.case.model.link_set_to_booleans(s, &bools, first);
}

fn contiguity(d: &mut Draft) {
    let bools = d.bools();
    d.case.model.contiguity(&bools);
}

fn cumulative(d: &mut Draft) {
    let starts = d.array();
    let [durations, heights] = [4, 3].map(|most| d.several(starts.len(), |d| d.size(most)));
    let capacity = d.count(starts.len() + 2);
    d.case.model.cumulative(&starts, &durations, &heights, capacity);
}

fn disjunctive(d: &mut Draft) {
    let mut starts = distinct(d);
    starts.extend(d.one_in(4).then(|| d.int()));
    let times: Vec<i64> = starts.iter().filter_map(|&x| d.planted_value(x)).collect();
    let gap = |time: i64| times.iter().filter(|&&next| next > time).map(|next| next - time).min();
    let durations: Vec<IntVar> = times.iter().map(|&time| d.size(gap(time).unwrap_or(3))).collect();
    let post = d.case.pick(&[Model::disjunctive, Model::disjunctive_strict][..]);
    post(&mut d.case.model, &starts, &durations);
}

fn optional_task(d: &mut Draft) -> OptionalTask {
    OptionalTask { start: d.int(), duration: d.size(3), present: d.bool() }
}

fn optional_tasks(d: &mut Draft) {
    let length = d.length();
    let (tasks, strict) = (d.several(length, optional_task), d.one_in(2));
    if d.one_in(2) {
        d.case.model.optional_disjunctive(&tasks, strict);
    } else {
        let (heights, capacity) = (d.several(length, |d| d.size(3)), d.count(4));
        d.case.model.optional_cumulative(&tasks, &heights, capacity);
    }
}

/// A task that stands for one of some others, or for all of them.
fn covered_tasks(d: &mut Draft) {
    let length = d.case.rng.usize(1..=3);
    let members = d.several(length, optional_task);
    let start = one_of(d, &Vec::from_iter(members.iter().map(|member| member.start)));
    let task = OptionalTask { start, duration: d.count(4), present: d.new_bool() };
    d.case.pick(&[Model::alternative, Model::span][..])(&mut d.case.model, task, &members);
}

fn reachable(d: &mut Draft) {
    let (count, first) = (d.case.rng.usize(2..=4), d.first());
    let (nodes, arcs) = (d.several(count, Draft::bool), d.several(count + 1, Draft::new_bool));
    let ends = [(); 2].map(|()| d.several(count + 1, |d| first + d.case.rng.i64(0..count as i64)));
    let root = d.int_at(first);
    d.case.model.reachable([&ends[0], &ends[1]], root, first, nodes, arcs);
}

fn diffn(d: &mut Draft) {
    let xs = d.array();
    let ys = d.array_of(xs.len());
    let [widths, heights] = [2, 3].map(|most| d.several(xs.len(), |d| d.size(most)));
    let post = d.case.pick(&[Model::diffn, Model::diffn_nonstrict][..]);
    post(&mut d.case.model, &xs, &ys, &widths, &heights);
}

fn bins(d: &mut Draft) {
    let (length, first) = (d.length(), d.first());
    let offsets = d.several(length, |d| d.case.rng.usize(..3));
    let (bins, weights) =
        (d.ints_at(first, &offsets), d.several(length, |d| d.case.rng.i64(0..=3)));
    if d.one_in(2) {
        let loads = d.several(3, |d| d.count(length + 1));
        d.case.model.bin_packing_load(&loads, first, &bins, &weights);
    } else {
        let capacities = d.several(3, |d| d.case.rng.i64(0..=length as i64 + 2));
        d.case.model.bin_packing(&capacities, first, &bins, &weights);
    }
}

fn circuit(d: &mut Draft) {
    let (order, first, may_skip) = (d.shuffled(), d.first(), d.one_in(2));
    let tour = &order[..if may_skip { d.case.rng.usize(..=order.len()) } else { order.len() }];
    let mut successors = Vec::from_iter(0..order.len());
    tour.iter().zip(tour.iter().cycle().skip(1)).for_each(|(&from, &to)| successors[from] = to);
    let xs = d.ints_at(first, &successors);
    (if may_skip { Model::subcircuit } else { Model::circuit })(&mut d.case.model, &xs, first);
}

fn inverse(d: &mut Draft) {
    let (there, f_first, g_first) = (d.shuffled(), d.first(), d.first());
    let mut back = Vec::from_iter(0..there.len());
    back.sort_by_key(|&at| there[at]);
    let (f, g) = (d.ints_at(g_first, &there), d.ints_at(f_first, &back));
    d.case.model.inverse(&f, f_first, &g, g_first);
}

fn lex(d: &mut Draft) {
    let (xs, ys) = (d.array(), d.array());
    d.case.pick(&[Model::lex_less, Model::lex_lesseq][..])(&mut d.case.model, &xs, &ys);
}

fn precede(d: &mut Draft) {
    let (xs, length) = (d.array(), d.case.rng.usize(2..=4));
    let chain = d.several(length, Draft::value);
    if d.one_in(3) {
        d.case.model.seq_precede_chain(&xs);
    } else {
        d.case.model.value_precede_chain(&chain, &xs);
    }
}

fn table(d: &mut Draft) {
    let length = d.length().min(d.case.rng.usize(2..=4));
    let xs = d.array_of(length);
    let count = d.case.rng.usize(..=(d.scale.top as usize + 1).pow(length as u32).min(150));
    let mut rows = d.several(count, |d| d.several(length, Draft::value));
    rows.push(xs.iter().filter_map(|&x| d.planted_value(x)).collect());
    d.case.model.table(&xs, &rows);
}

fn automaton(d: &mut Draft) {
    let (xs, states) = (d.array(), d.case.rng.usize(2..=4));
    let edge = |d: &mut Draft| -> (usize, IntSet, usize) {
        (d.case.rng.usize(..states), d.case.subset(d.values()), d.case.rng.usize(..states))
    };
    let edges = d.several(2 * states, edge);
    d.case.model.mdd(&xs, &edges, 0, states - 1);
}

fn automaton_with_costs(d: &mut Draft) {
    let (xs, values) = (d.array(), d.values());
    let sources = (0..3).flat_map(|state| values.clone().map(move |value| (state, value)));
    let step = |(from, value)| (from, value, d.case.rng.usize(..3), d.case.rng.i64(0..=1));
    let transitions: Vec<_> = sources.map(step).collect();
    let total = d.count(xs.len());
    d.case.model.cost_regular(&xs, &transitions, 0, &[0, 1], total);
}

/// The same condition twice, and perhaps under another control, for presolve to tell apart.
fn repeat(d: &mut Draft) {
    let condition = if d.one_in(2) { pair(d) } else { Clause::body(&d.bools()) };
    let switch = d.new_bool();
    for _ in 0..2 {
        let posted = d.case.model.require(condition.clone());
        match d.case.rng.u8(..6) {
            0 | 1 => posted.when(switch),
            2 | 3 => posted.iff(switch),
            4 => posted.when(!switch),
            _ => {}
        }
    }
}
