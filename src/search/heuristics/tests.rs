//! Each heuristic alone, against the optimum that the engine proves, on several ways to write a problem.

use super::{Heuristics, KINDS};
use crate::base::limits::Limits;
use crate::presolve::{Keep, presolve};
use crate::{BoolVar, IntVar, Model, OptionalTask, Options, Relation, Status};

const SEEDS: u64 = 6;

/// The least cost that the heuristics with these `names` reach in so many `turns`. Each solution is
/// checked against `model`.
fn best_of(model: &Model, names: &[&str], turns: usize) -> Option<i64> {
    let (options, limits) = (
        Options::new()
            .set("heuristics.shortest_turn", 100_000)
            .set("heuristics.longest_turn", 100_000),
        Limits::default(),
    );
    let presolved = presolve(model.clone(), &[], Keep::Best, &options, &limits).ok()?;
    let mut heuristics = Heuristics::new(&presolved.model, &options, &limits, 1, 1.0);
    for (account, _) in
        heuristics.accounts.iter_mut().zip(&KINDS).filter(|entry| !names.contains(&entry.1.name))
    {
        account.share = 0.0;
    }
    for _ in 0..turns {
        if let Some(found) = heuristics.take_turn(0).unwrap() {
            model.check_solution(&presolved.postsolve(found.values)).unwrap();
        }
        if model.objective.is_none() && heuristics.best_value().is_some() {
            break;
        }
    }
    heuristics.best_value()
}

/// Asserts that those heuristics reach the optimum of the model that `build` makes, for most seeds.
#[track_caller]
fn assert_optimal(names: &[&str], turns: usize, build: impl Fn(&mut fastrand::Rng) -> Model) {
    let results = (0..SEEDS).map(|seed| {
        let model = build(&mut fastrand::Rng::with_seed(seed));
        let outcome = model.solve(&Options::new().heuristics(false)).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        (best_of(&model, names, turns), outcome.objective_bound)
    });
    let results = Vec::from_iter(results);
    assert!(results.iter().filter(|result| result.0 != result.1).count() <= 1, "{results:?}");
}

fn minimize_sum(model: &mut Model, mut terms: Vec<(i64, IntVar)>) {
    let total = model.int_var(-100_000..=100_000);
    terms.push((-1, total));
    model.linear(&terms, Relation::Eq, 0);
    model.minimize(total);
}

fn looked_up(model: &mut Model, table: &[i64], index: IntVar) -> (i64, IntVar) {
    let entry = model.int_var(0..=1000);
    model.lookup(table, 0, index, entry);
    (1, entry)
}

fn equals(model: &mut Model, x: IntVar, value: i64) -> BoolVar {
    let b = model.bool_var();
    model.linear(&[(1, x)], Relation::Eq, value).iff(b);
    b
}

/// Between random points, of which the first `depots` are one.
fn distances(
    count: usize,
    depots: usize,
    is_symmetric: bool,
    rng: &mut fastrand::Rng,
) -> Vec<Vec<i64>> {
    let mut points: Vec<(i64, i64)> =
        (0..count).map(|_| (rng.i64(0..50), rng.i64(0..50))).collect();
    points[..depots].fill((25, 25));
    let mut between = |a: &(i64, i64), b: &(i64, i64)| {
        (a.0 - b.0).abs() + (a.1 - b.1).abs() + if is_symmetric { 0 } else { rng.i64(0..20) }
    };
    points.iter().map(|a| points.iter().map(|b| between(a, b)).collect()).collect()
}

fn salesman(distances: &[Vec<i64>]) -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let next = model.int_vars(distances.len(), 0..distances.len() as i64);
    model.circuit(&next, 0);
    let legs = next.iter().zip(distances).map(|(&x, row)| looked_up(&mut model, row, x)).collect();
    minimize_sum(&mut model, legs);
    (model, next)
}

#[test]
fn tours_by_successors_in_both_directions() {
    for is_symmetric in [true, false] {
        assert_optimal(&["tours"], 3, |rng| salesman(&distances(10, 1, is_symmetric, rng)).0);
    }
}

#[test]
fn tours_by_positions() {
    for is_anchored in [true, false] {
        for seed in 0..SEEDS {
            let distances = distances(10, 1, seed % 2 == 0, &mut fastrand::Rng::with_seed(seed));
            let mut model = Model::new();
            let visits = model.int_vars(10, 0..10);
            model.all_different(&visits);
            if is_anchored {
                model.in_domain(visits[0], [0]);
            }
            let legs = (0..10).map(|at| {
                let cell = model.int_var(0..100);
                model.linear(
                    &[(10, visits[at]), (1, visits[(at + 1) % 10]), (-1, cell)],
                    Relation::Eq,
                    0,
                );
                looked_up(&mut model, &distances.concat(), cell)
            });
            let legs = legs.collect();
            minimize_sum(&mut model, legs);
            let optimum = salesman(&distances)
                .0
                .solve(&Options::new().heuristics(false))
                .unwrap()
                .objective_bound;
            assert_eq!(best_of(&model, &["tours"], 3), optimum, "seed {seed}");
        }
    }
}

#[test]
fn a_tour_that_a_side_constraint_rules_out_is_repaired() {
    assert_optimal(&["tours", "local search"], 120, |rng| {
        let (mut model, next) = salesman(&distances(9, 1, true, rng));
        model.linear(&[(1, next[0]), (1, next[1]), (1, next[2])], Relation::Eq, 13);
        model
    });
}

#[test]
fn routes_with_loads_under_switches_or_in_look_ups() {
    for by_element in [false, true] {
        assert_optimal(&["routes"], 6, |rng| {
            let (mut model, next) = salesman(&distances(9, 3, true, rng));
            let demands: Vec<i64> =
                (0..9).map(|node| if node < 3 { 0 } else { rng.i64(1..=5) }).collect();
            // With look-ups a load is what a vehicle arrives with, and otherwise what it leaves with.
            let loads: Vec<IntVar> = (0..9)
                .map(|node| model.int_var(0..=if node < 3 && !by_element { 0 } else { 10 }))
                .collect();
            for (from, &x) in next.iter().enumerate() {
                if by_element && from >= 3 {
                    let arrival = model.int_var(0..=10);
                    let arrivals = [vec![model.constant(10); 3], loads[3..].to_vec()].concat();
                    model.element(&arrivals, 0, x, arrival);
                    model.linear(&[(1, arrival), (-1, loads[from])], Relation::Ge, demands[from]);
                }
                for to in (3..9).filter(|&to| to != from && !by_element) {
                    let is_taken = equals(&mut model, x, to as i64);
                    model
                        .linear(&[(1, loads[to]), (-1, loads[from])], Relation::Ge, demands[to])
                        .when(is_taken);
                }
            }
            model
        });
    }
}

#[test]
fn assignments_as_integers_or_as_a_matrix() {
    for is_matrix in [false, true] {
        assert_optimal(&["flows"], 2, |rng| {
            let costs: Vec<Vec<i64>> =
                (0..6).map(|_| (0..6).map(|_| rng.i64(2..99)).collect()).collect();
            let mut model = Model::new();
            let terms = if is_matrix {
                let cells = model.int_vars(36, 0..=1);
                for at in 0..6 {
                    model.linear(
                        &Vec::from_iter((0..6).map(|other| (1, cells[6 * at + other]))),
                        Relation::Eq,
                        1,
                    );
                    model.linear(
                        &Vec::from_iter((0..6).map(|other| (1, cells[6 * other + at]))),
                        Relation::Le,
                        1,
                    );
                }
                costs.concat().into_iter().zip(cells).collect()
            } else {
                let xs = model.int_vars(6, 0..6);
                model.all_different(&xs);
                xs.iter().zip(&costs).map(|(&x, row)| looked_up(&mut model, row, x)).collect()
            };
            minimize_sum(&mut model, terms);
            model
        });
    }
}

#[test]
fn transportation_with_bounds_and_gains() {
    assert_optimal(&["flows"], 2, |rng| {
        let mut model = Model::new();
        let amounts: Vec<IntVar> =
            (0..12).map(|_| model.int_var(rng.i64(0..=1)..=rng.i64(4..=6))).collect();
        for source in 0..3 {
            model.linear(
                &Vec::from_iter((0..4).map(|sink| (1, amounts[4 * source + sink]))),
                Relation::Le,
                12,
            );
        }
        for sink in 0..4 {
            let relation = if sink % 2 == 0 { Relation::Eq } else { Relation::Le };
            model.linear(
                &Vec::from_iter((0..3).map(|source| (-1, amounts[4 * source + sink]))),
                relation,
                -rng.i64(5..=8),
            );
        }
        let terms = amounts.iter().map(|&x| (rng.i64(-2..=9) | 1, x)).collect();
        minimize_sum(&mut model, terms);
        model
    });
}

#[derive(Clone, Copy, PartialEq)]
enum Shop {
    Machines,
    Pairs,
    Flexible,
    Resources,
    WeightedEnds,
}

/// Four jobs of three tasks each.
fn shop(kind: Shop, rng: &mut fastrand::Rng) -> Model {
    let mut model = Model::new();
    let (always, mut machines, mut ends) =
        (model.bool_constant(true), vec![Vec::new(); 3], Vec::new());
    for _ in 0..4 {
        let (mut route, mut ready) = ([0, 1, 2], model.constant(0));
        rng.shuffle(&mut route);
        for machine in route {
            let (start, end, time) =
                (model.int_var(0..=99), model.int_var(0..=120), rng.i64(1..=9));
            let duration =
                if kind == Shop::Flexible { model.int_var(0..=20) } else { model.constant(time) };
            let task = OptionalTask { start, duration, present: always };
            model.compare(ready, Relation::Le, start);
            model.linear(&[(1, start), (1, duration), (-1, end)], Relation::Eq, 0);
            ready = end;
            if kind == Shop::Flexible {
                let options = [time, time + rng.i64(0..=3)].map(|time| OptionalTask {
                    start: model.int_var(0..=99),
                    duration: model.constant(time),
                    present: model.bool_var(),
                });
                model.alternative(task, &options);
                machines[(machine + 1) % 3].push(options[1]);
                machines[machine].push(options[0]);
            } else {
                machines[machine].push(task);
            }
        }
        ends.push(ready);
    }
    for tasks in &machines {
        match kind {
            Shop::Pairs => {
                for (a, b) in tasks
                    .iter()
                    .enumerate()
                    .flat_map(|(at, a)| tasks[..at].iter().map(move |b| (a, b)))
                {
                    let ways = model.bool_vars(2);
                    for (way, (a, b)) in ways.iter().zip([(a, b), (b, a)]) {
                        model
                            .linear(
                                &[(1, a.start), (1, a.duration), (-1, b.start)],
                                Relation::Le,
                                0,
                            )
                            .when(*way);
                    }
                    model.clause(&ways);
                }
            }
            Shop::Resources => {
                let (heights, capacity) = (
                    Vec::from_iter(tasks.iter().map(|_| model.constant(rng.i64(1..=3)))),
                    model.constant(3),
                );
                model.optional_cumulative(tasks, &heights, capacity);
            }
            Shop::Machines | Shop::Flexible | Shop::WeightedEnds => {
                _ = model.optional_disjunctive(tasks, false)
            }
        }
    }
    if kind == Shop::WeightedEnds {
        minimize_sum(&mut model, ends.iter().map(|&end| (rng.i64(1..=4), end)).collect());
    } else {
        let makespan = model.int_var(0..=120);
        model.maximum(&ends, makespan);
        model.minimize(makespan);
    }
    model
}

#[test]
fn tabu_search_on_machines_pairs_and_alternatives() {
    for kind in [Shop::Machines, Shop::Pairs, Shop::Flexible] {
        assert_optimal(&["schedule generation", "tabu search"], 12, |rng| shop(kind, rng));
    }
}

#[test]
fn schedule_generation_on_resources_and_weighted_ends() {
    for kind in [Shop::Resources, Shop::WeightedEnds] {
        assert_optimal(&["schedule generation"], 12, |rng| shop(kind, rng));
    }
}

#[test]
fn neighbourhood_models_reach_the_optimum() {
    let names = ["local search", "neighbourhood models"];
    assert_optimal(&names, 40, |rng| shop(Shop::Resources, rng));
    assert_optimal(&names, 40, |rng| salesman(&distances(8, 1, false, rng)).0);
}

#[test]
fn local_search_solves_loose_problems_of_each_group() {
    let builders: [fn(&mut Model, &[IntVar]); 5] = [
        |model, rows| {
            for sign in [0, 1, -1] {
                let diagonals = model.int_vars(rows.len(), -100..=200);
                (0..).zip(rows).zip(&diagonals).for_each(|((at, &row), &x)| {
                    _ = model.linear(&[(1, x), (-1, row)], Relation::Eq, sign * at)
                });
                model.all_different(&diagonals);
            }
        },
        |model, next| {
            model.circuit(next, 0);
            (1..)
                .zip(next)
                .for_each(|(after, &x)| _ = model.linear(&[(1, x)], Relation::Ne, after));
        },
        |model, there| {
            let back = model.int_vars(there.len(), 0..there.len() as i64);
            model.inverse(there, 0, &back, 0);
            there.iter().zip(&back).for_each(|(&x, &y)| _ = model.compare(x, Relation::Ne, y));
        },
        |model, xs| {
            let (ys, sizes) = (model.int_vars(xs.len(), 0..60), vec![model.constant(5); xs.len()]);
            model.diffn(xs, &ys, &sizes, &sizes);
        },
        |model, xs| {
            let (s, t, few) =
                (model.set_var(0..60), model.set_var(0..60), model.set_constant(0..10));
            model.roots(xs, 0, s, few);
            model.range(xs, 0, s, t);
            for (set, size) in [(s, 20), (t, 8)] {
                let counted = model.cardinality(set);
                model.in_domain(counted, [size]);
            }
        },
    ];
    for (at, build) in builders.into_iter().enumerate() {
        let mut model = Model::new();
        let xs = model.int_vars(60, 0..60);
        build(&mut model, &xs);
        assert_eq!(best_of(&model, &["local search"], 400), Some(0), "problem {at}");
    }
}
