//! The eager SAT back end against brute force, and the engine against splr.

use super::linear;
use super::{Case, Coverage, brute_force, enumerate};
use crate::{
    BoolVar, Consistency, Error, Family, Model, Options, Relation, Status, StopHandle, Treatment,
};

fn eager() -> Options {
    Options::new().eager_sat(true)
}

/// Checks all solutions and one optimum of each case.
#[track_caller]
fn check_eager(seeds: u64, build: impl Fn(&mut Case)) {
    let (mut solvable, mut refuted) = (0, 0);
    for seed in 0..seeds {
        let mut case = Case::new(seed);
        build(&mut case);
        let domains: Vec<Vec<i64>> =
            case.model.domains.iter().map(|d| d.iter().collect()).collect();
        let solutions = brute_force::solutions(&case.model, &domains);
        let options = case.options.clone().eager_sat(true).seed(seed % 3);
        // Each solution takes a call of splr.
        if solutions.len() <= 64
            && let Err(fault) =
                enumerate(&case.model, options.clone(), &solutions, &mut Coverage::default())
        {
            panic!("seed {seed}: {fault}\n{}", case.describe());
        }
        *(if solutions.is_empty() { &mut refuted } else { &mut solvable }) += 1;
        let Some(at) = case.rng.choice(0..domains.len()) else { continue };
        let (objective, values) = (case.model.var(at), solutions.iter().map(|values| values[at]));
        let best = if case.rng.bool() {
            case.model.minimize(objective);
            values.min()
        } else {
            case.model.maximize(objective);
            values.max()
        };
        let outcome = case.model.solve(&options).unwrap();
        let found = (outcome.status, outcome.solution.and_then(|last| last.objective()));
        let status = if best.is_some() { Status::Optimal } else { Status::Unsatisfiable };
        assert_eq!(found, (status, best), "seed {seed}\n{}", case.describe());
    }
    assert!(solvable * 4 >= seeds && refuted > 0, "{solvable} solvable and {refuted} refuted");
}

#[test]
fn sums() {
    check_eager(400, |case| {
        let mut xs = case.ints(0..=3, -2..=2);
        xs.extend(case.bools(0..=2).iter().map(|b| b.var));
        let small = &[-3, -2, -1, -1, 0, 1, 1, 2][..];
        let coefficients = case.pick(&[small, small, &[1, -1], &[i64::MIN, i64::MAX, 1]]);
        let relation = case.relation();
        linear(case, &xs, coefficients, relation);
    });
}

#[test]
fn all_different_by_clique_and_by_hall_intervals() {
    check_eager(400, |case| {
        let xs = case.ints(0..=5, -1..=3);
        case.model.all_different(&xs);
        case.model.all_different(&xs[xs.len() / 2..]);
        case.options = match case.rng.usize(..6) {
            4 => Options::new().consistency(Consistency::Value),
            5 => Options::new(),
            size => Options::new().hall_max_size(size),
        };
    });
}

fn pigeons(count: usize) -> Model {
    let mut model = Model::new();
    let holes = model.int_vars(count, 1..count as i64);
    model.all_different(&holes);
    model
}

#[test]
fn larger_hall_intervals_refute_pigeons_with_fewer_failures() {
    let failures = |options: Options| {
        let outcome = pigeons(8).solve(&options).unwrap();
        assert_eq!(outcome.status, Status::Unsatisfiable);
        outcome.statistics.failures
    };
    let (clique, small) =
        (failures(eager().consistency(Consistency::Value)), failures(eager().hall_max_size(3)));
    assert!(clique > 2 * small && small > 0, "{clique} and {small}");
    assert_eq!(failures(eager()), 0);
    assert_eq!(failures(eager().treatment(Family::AllDifferent, Treatment::Clique)), clique);
}

#[test]
fn solutions_that_look_alike_count_once() {
    let mut model = Model::new();
    let xs = model.int_vars(3, 1..=4);
    model.all_different(&xs);
    model.distinguish_by([xs[0]]);
    let all = model.solve(&eager().all_solutions(true)).unwrap();
    assert_eq!((all.status, all.statistics.solutions), (Status::AllSolutions, 4));
    let some = model.solve(&eager().solution_limit(2)).unwrap();
    assert_eq!((some.status, some.statistics.solutions), (Status::Satisfiable, 2));
}

#[test]
fn limits_end_a_run_without_a_verdict() {
    let options = eager().hall_max_size(1).time_limit(std::time::Duration::from_millis(150));
    assert_eq!(pigeons(30).solve(&options).unwrap().status, Status::Unknown);
    let handle = StopHandle::new();
    handle.stop();
    assert_eq!(pigeons(3).solve(&eager().stop_handle(&handle)).unwrap().status, Status::Unknown);
}

#[test]
fn what_cannot_be_encoded_is_refused_by_name() {
    let refusal = |model: &Model, options| match model.solve(&options) {
        Err(Error::Unsupported(why)) => why,
        other => panic!("{other:?}"),
    };
    let mut model = Model::new();
    let (x, y) = (model.unbounded_int_var(), model.int_var(0..=3));
    model.compare(x, Relation::Ge, y);
    assert!(refusal(&model, eager()).contains("linear (constraint 0): a variable is unbounded"));
    model.linear(&[(1, x)], Relation::Lt, 1_000_000);
    assert!(refusal(&model, eager()).contains("linear (constraint 0): a variable has 1000000"));

    let mut model = Model::new();
    let xs = model.int_vars(3, 0..=60_000);
    model.times(xs[0], xs[1], xs[2]);
    assert!(refusal(&model, eager()).contains("times (constraint 0): the clauses would have"));

    assert!(refusal(&pigeons(3), eager().learning(false)).contains("always learns"));
}

#[test]
fn an_empty_domain_has_no_solution() {
    let mut model = pigeons(1);
    model.unbounded_int_var();
    assert_eq!(model.solve(&eager()).unwrap().status, Status::Unsatisfiable);
}

/// At 4.26 clauses of three literals for each variable, about half the formulas have a solution.
#[test]
fn the_engine_agrees_with_splr_on_random_clauses() {
    let mut verdicts_after_long_searches = Vec::new();
    for (seed, variables) in (0..).zip((10..110).chain([190; 8])) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut model = Model::new();
        let bools = model.bool_vars(variables);
        for _ in 0..variables * 426 / 100 {
            let clause: [BoolVar; 3] = std::array::from_fn(|_| {
                let var = bools[rng.usize(..variables)];
                if rng.bool() { var } else { !var }
            });
            model.clause(&clause);
        }
        let ours = model.solve(&Options::new().seed(seed)).unwrap();
        assert_eq!(ours.status, model.solve(&eager()).unwrap().status, "seed {seed}");
        if ours.statistics.failures > 5000 && ours.statistics.restarts > 0 {
            verdicts_after_long_searches.push(ours.status);
        }
    }
    for verdict in [Status::Satisfiable, Status::Unsatisfiable] {
        assert!(verdicts_after_long_searches.contains(&verdict), "no long search was {verdict:?}");
    }
}
