//! Problems large enough for neighbourhoods, cores, probing and threads to take part, each with an
//! optimum that dynamic programming gives independently.

use std::ops::ControlFlow;

use hallroot::{
    Error, IntVar, Model, Options, Relation, Solver, Status, StopHandle, ValueChoice, VarChoice,
};

fn total(model: &mut Model, terms: &[(i64, IntVar)], most: i64) -> IntVar {
    let total = model.int_var(0..=most);
    model.linear(&[terms, &[(-1, total)]].concat(), Relation::Eq, 0);
    total
}

/// A bounded knapsack, and its best profit.
fn knapsack(seed: u64) -> (Model, i64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let items: Vec<(i64, i64)> = (0..15)
        .map(|_| rng.i64(10..60))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|weight| (weight, weight + rng.i64(0..20)))
        .collect();
    let capacity = 320;
    let mut best = vec![0; capacity + 1];
    for &(weight, profit) in items.iter().chain(&items) {
        for room in (weight as usize..=capacity).rev() {
            best[room] = best[room].max(best[room - weight as usize] + profit);
        }
    }
    let mut model = Model::new();
    let counts = model.int_vars(items.len(), 0..=2);
    let (weights, profits): (Vec<_>, Vec<_>) =
        items.iter().zip(&counts).map(|(item, &count)| ((item.0, count), (item.1, count))).unzip();
    model.linear(&weights, Relation::Le, capacity as i64);
    let profit = total(&mut model, &profits, 5000);
    model.maximize(profit);
    model.branch(&counts, VarChoice::InputOrder, ValueChoice::Min);
    (model, best[capacity])
}

/// An assignment problem whose cost is a sum of sums, and its least cost.
fn assignment(seed: u64) -> (Model, i64) {
    const N: usize = 10;
    let mut rng = fastrand::Rng::with_seed(seed);
    let costs: Vec<Vec<i64>> =
        (0..N).map(|_| (0..N).map(|job| 10 * job as i64 + rng.i64(0..60)).collect()).collect();
    let mut least = vec![0; 1 << N];
    for jobs in 1..1_usize << N {
        let row = &costs[jobs.count_ones() as usize - 1];
        least[jobs] = (0..N)
            .filter(|job| jobs >> job & 1 == 1)
            .map(|job| least[jobs ^ 1 << job] + row[job])
            .min()
            .unwrap();
    }
    let mut model = Model::new();
    let jobs = model.int_vars(N, 0..N as i64);
    model.all_different(&jobs);
    let paid: Vec<(i64, IntVar)> =
        model.int_vars(N, 0..=200).into_iter().map(|cost| (1, cost)).collect();
    for ((row, &job), &(_, cost)) in costs.into_iter().zip(&jobs).zip(&paid) {
        model.lookup(row, 0, job, cost);
    }
    let halves = [&paid[..N / 2], &paid[N / 2..]].map(|half| (1, total(&mut model, half, 1000)));
    let cost = total(&mut model, &halves, 2000);
    model.minimize(cost);
    model.branch(&jobs, VarChoice::FirstFail, ValueChoice::Max);
    (model, least[(1 << N) - 1])
}

/// One machine, with the least weighted sum of completion times, which Smith's rule gives.
fn one_machine(seed: u64) -> (Model, i64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut tasks: Vec<(i64, i64)> = (0..7).map(|_| (rng.i64(1..30), rng.i64(1..9))).collect();
    let mut model = Model::new();
    let ends: Vec<IntVar> = tasks.iter().map(|task| model.int_var(task.0..=250)).collect();
    for (a, b) in (0..tasks.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let a_first = model.bool_var();
        model.linear(&[(1, ends[b]), (-1, ends[a])], Relation::Ge, tasks[b].0).when(a_first);
        model.linear(&[(1, ends[a]), (-1, ends[b])], Relation::Ge, tasks[a].0).when(!a_first);
    }
    let weighted: Vec<(i64, IntVar)> =
        tasks.iter().zip(&ends).map(|(task, &end)| (task.1, end)).collect();
    let cost = total(&mut model, &weighted, 20_000);
    model.minimize(cost);
    model.relax_and_reconstruct(&ends[..if seed.is_multiple_of(2) { 7 } else { 3 }], 70);
    model.branch(&ends, VarChoice::Smallest, ValueChoice::Min);
    tasks.sort_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
    (
        model,
        tasks
            .iter()
            .fold((0, 0), |(time, cost), task| (time + task.0, cost + task.1 * (time + task.0)))
            .1,
    )
}

#[test]
fn every_way_of_searching_proves_the_true_optimum() {
    let free = Options::new().free_search(true);
    for problem in [knapsack, assignment, one_machine] {
        let mut failures = 0;
        for seed in 0..4 {
            let (model, optimum) = problem(seed);
            for options in
                [Options::new(), free.clone().seed(seed), free.clone().threads(2 + seed as usize)]
            {
                let outcome = model.solve(&options).unwrap();
                let found = outcome.solution.and_then(|solution| solution.objective());
                assert_eq!(
                    (outcome.status, found, outcome.objective_bound),
                    (Status::Optimal, Some(optimum), Some(optimum)),
                    "seed {seed}"
                );
                failures += outcome.statistics.failures;
            }
        }
        assert!(failures > 1500, "only {failures} failures: too easy to test the search");
    }
}

#[test]
fn the_bound_of_an_interrupted_run_is_true() {
    for failures in [100, 400, 1600] {
        let options = Options::new().free_search(true).failure_limit(failures);
        let (model, most) = knapsack(7);
        assert!(model.solve(&options).unwrap().objective_bound.unwrap() >= most);
        let (model, least) = assignment(7);
        assert!(model.solve(&options).unwrap().objective_bound.unwrap() <= least);
    }
}

#[test]
fn the_same_seed_gives_the_same_search() {
    let run = |seed| {
        let statistics =
            knapsack(1).0.solve(&Options::new().free_search(true).seed(seed)).unwrap().statistics;
        (statistics.nodes, statistics.failures, statistics.nogood_literals)
    };
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}

#[test]
fn free_search_improves_in_growing_steps() {
    let mut model = Model::new();
    let (x, y) = (model.int_var(0..=1_000_000_000), model.int_var(0..=1_000_000_000));
    model.compare(y, Relation::Lt, x);
    model.maximize(y);
    model.branch(&[y, x], VarChoice::InputOrder, ValueChoice::Min);
    let outcome = model.solve(&Options::new().free_search(true).solution_limit(200)).unwrap();
    assert_eq!((outcome.status, outcome.objective_bound), (Status::Optimal, Some(999_999_999)));
}

#[test]
fn threads_report_only_improvements_and_obey_the_callback() {
    let ((model, optimum), options) = (assignment(2), Options::new().threads(4));
    let mut costs = Vec::new();
    let record = |solution: &hallroot::Solution| {
        costs.extend(solution.objective());
        ControlFlow::Continue(())
    };
    model.solve_with(&options, record).unwrap();
    assert!(costs.last() == Some(&optimum) && costs.is_sorted_by(|a, b| a > b), "{costs:?}");

    let outcome = model.solve_with(&options, |_| ControlFlow::Break(())).unwrap();
    assert_eq!((outcome.status, outcome.statistics.solutions), (Status::Satisfiable, 1));
}

#[test]
fn a_solver_keeps_its_nogoods_and_survives_limits() {
    let (model, optimum) = assignment(3);
    let mut solver =
        Solver::new(&model, &Options::new().free_search(true).failure_limit(300)).unwrap();
    let mut outcomes = std::iter::repeat_with(|| solver.solve(&[]).unwrap()).take(2000).enumerate();
    let (calls, outcome) = outcomes
        .find(|(_, outcome)| outcome.status == Status::Optimal)
        .expect("each call starts afresh");
    assert!(calls > 0);
    assert_eq!(outcome.objective_bound, Some(optimum));
    assert_eq!(solver.solve(&[Model::new().bool_var()]).unwrap_err(), Error::ForeignVariable);

    let stop = StopHandle::new();
    stop.stop();
    assert_eq!(
        Solver::new(&model, &Options::new().stop_handle(&stop)).unwrap().solve(&[]).unwrap().status,
        Status::Unknown
    );
}

#[test]
fn a_cycle_of_differences_fails_at_once_however_wide_the_domains() {
    let mut model = Model::new();
    let (xs, closing) = (model.int_vars(4, 0..=1 << 60), model.bool_var());
    xs.array_windows().for_each(|&[first, second]| _ = model.compare(first, Relation::Lt, second));
    model.compare(xs[3], Relation::Le, xs[0]).when(closing);
    model.branch_bools(&[closing], VarChoice::InputOrder, ValueChoice::Max);
    let outcome = model.solve(&Options::new()).unwrap();
    assert!(!outcome.solution.unwrap().bool(closing));
    assert!(outcome.statistics.failures == 1 && outcome.statistics.propagations < 1000);
}

#[test]
fn free_search_leaves_a_branch_on_which_bounds_creep() {
    let mut model = Model::new();
    let (xs, small, creeps) =
        (model.int_vars(2, 0..=1 << 40), model.int_var(0..=2), model.bool_var());
    // With three terms each, these are no differences, so nothing sees the cycle.
    for (a, b) in [(xs[0], xs[1]), (xs[1], xs[0])] {
        model.linear(&[(1, a), (1, small), (-1, b)], Relation::Lt, 0).when(creeps);
    }
    model.branch_bools(&[creeps], VarChoice::InputOrder, ValueChoice::Max);
    let outcome = model.solve(&Options::new().free_search(true)).unwrap();
    assert!(!outcome.solution.unwrap().bool(creeps));
}

#[test]
fn the_later_warm_start_wins_until_it_is_cleared() {
    let mut model = Model::new();
    let x = model.int_var(0..=9);
    model.branch(&[x], hallroot::VarChoice::InputOrder, hallroot::ValueChoice::Min);
    let solve_for_x =
        |model: &Model| model.solve(&Options::new()).unwrap().solution.unwrap().int(x);
    model.warm_start(x, 3);
    model.warm_start(x, 7);
    assert_eq!(solve_for_x(&model), 7);
    model.clear_warm_start();
    assert_eq!(solve_for_x(&model), 0);
}
