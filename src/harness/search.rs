//! Whole runs on random models that mix constraints and hints, against brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{BINARY, linear, require};
use super::{Case, brute_force};
use crate::constraints::Member;
use crate::{BoolVar, IntVar, Options, Restarts, Solver, Status, ValueChoice, VarChoice};
use std::sync::Arc;

pub(super) const VAR_CHOICES: [VarChoice; 13] = {
    use VarChoice::*;
    [
        InputOrder,
        FirstFail,
        AntiFirstFail,
        Smallest,
        Largest,
        SmallestLargest,
        LargestSmallest,
        Occurrence,
        MostConstrained,
        MaxRegret,
        DomWDeg,
        Impact,
        Random,
    ]
};
pub(super) const VALUE_CHOICES: [ValueChoice; 13] = {
    use ValueChoice::*;
    [
        Min,
        Max,
        Middle,
        Median,
        Random,
        Split,
        ReverseSplit,
        SplitRandom,
        Interval,
        ExcludeMin,
        ExcludeMax,
        ExcludeMedian,
        ExcludeRandom,
    ]
};

fn some(case: &mut Case, vars: &[IntVar], most: usize) -> Vec<IntVar> {
    (0..case.rng.usize(..=most)).map(|_| case.pick(vars)).collect()
}

/// A clause over half-reified comparisons, as MiniZinc writes them, sharing some switches.
fn disjunction(case: &mut Case, xs: &[IntVar], switches: &mut Vec<BoolVar>) {
    let mut clause = Vec::new();
    for _ in 0..2 {
        let reused = case
            .rng
            .choice(switches.iter())
            .copied()
            .filter(|_| switches.len() > 2 || case.rng.u8(..3) == 0);
        let switch = reused.unwrap_or_else(|| case.model.bool_var());
        let (terms, relation) = ([(1, case.pick(xs)), (-1, case.pick(xs))], case.relation());
        if reused.is_none() || case.rng.bool() {
            case.model.linear(&terms[..case.rng.usize(1..=2)], relation, 1).when(switch);
        }
        switches.extend(reused.is_none().then_some(switch));
        clause.push(if case.rng.u8(..6) == 0 { !switch } else { switch });
    }
    case.model.clause(&clause);
}

/// A random model with hints, its integers, its solutions, and random options.
fn mixed_case(seed: u64) -> (Case, Vec<IntVar>, Vec<Vec<i64>>) {
    let mut case = Case::new(seed);
    let mut xs = case.ints(4..=4, -2..=3);
    xs.push(case.sparse_int(0..=2));
    let set = case.set(0..=1);
    let mut switches = Vec::new();
    for _ in 0..case.rng.u8(1..=5) {
        let (scope, [x, y, z]) = (some(&mut case, &xs, 4), [(); 3].map(|()| case.pick(&xs)));
        match case.rng.u8(..10) {
            8 | 9 => disjunction(&mut case, &xs, &mut switches),
            0 => _ = case.pick(&BINARY)(&mut case.model, x, y, z),
            1 => _ = case.model.all_different(&scope),
            2 => require(&mut case, Arc::new(Member { x, set })),
            _ => {
                let relation = case.relation();
                linear(&mut case, &scope, &[-2, -1, 1, 1, 3], relation);
            }
        }
    }
    for _ in 0..case.rng.u8(..3) {
        let (vars, var_choice, value_choice) =
            (some(&mut case, &xs, 5), case.pick(&VAR_CHOICES), case.pick(&VALUE_CHOICES));
        match case.rng.u8(..6) {
            0 => case.model.branch_sets(&[set], var_choice, value_choice),
            1 => vars.iter().for_each(|&x| case.model.warm_start(x, case.rng.i64(-3..=3))),
            _ => case.model.branch(&vars, var_choice, value_choice),
        }
    }
    if case.rng.bool() {
        let geometric = Restarts::Geometric { base: 1.1, scale: 1 };
        let restarts =
            case.pick(&[Restarts::Constant(1), Restarts::Luby(1), Restarts::Linear(1), geometric]);
        case.model.restarts(restarts);
    }
    case.options =
        Options::new().learning(case.rng.bool()).free_search(case.rng.bool()).seed(seed % 3);
    let declared: Vec<Vec<i64>> =
        case.model.domains.iter().map(|domain| domain.iter().collect()).collect();
    let solutions = brute_force::solutions(&case.model, &declared);
    (case, xs, solutions)
}

#[test]
fn each_projected_solution_is_found_once() {
    for seed in 0..1000 {
        let (mut case, xs, solutions) = mixed_case(seed);
        let shown = some(&mut case, &xs, 6);
        case.model.distinguish_by(shown.iter().copied());
        let project = |values: &[i64]| shown.iter().map(|x| x.value(values)).collect::<Vec<i64>>();
        let expected: BTreeSet<Vec<i64>> = solutions.iter().map(|values| project(values)).collect();
        let mut found = Vec::new();
        let record = |solution: &crate::Solution| {
            found.push(project(&solution.values));
            ControlFlow::Continue(())
        };
        let outcome =
            case.model.solve_with(&case.options.clone().all_solutions(true), record).unwrap();
        found.sort();
        assert!(found.iter().eq(&expected), "seed {seed}: {}", case.describe());
        assert_eq!(
            outcome.status,
            if found.is_empty() { Status::Unsatisfiable } else { Status::AllSolutions }
        );
    }
}

#[test]
fn optima_are_those_of_brute_force() {
    for seed in 0..1000 {
        let (mut case, xs, solutions) = mixed_case(seed);
        let objective = case.pick(&xs);
        let values = solutions.iter().map(|values| objective.value(values));
        let best = if case.rng.bool() {
            case.model.minimize(objective);
            values.min()
        } else {
            case.model.maximize(objective);
            values.max()
        };
        if case.rng.u8(..4) == 0 {
            case.model.relax_and_reconstruct(&xs, 60);
        }
        let threads = case.pick(&[1, 1, 1, 3]);
        let outcome = case.model.solve(&case.options.clone().threads(threads)).unwrap();
        assert_eq!(outcome.objective_bound, best);
        assert_eq!(
            outcome.solution.and_then(|solution| solution.objective()),
            best,
            "seed {seed}: {}",
            case.describe()
        );
        assert_eq!(
            outcome.status,
            if best.is_some() { Status::Optimal } else { Status::Unsatisfiable }
        );
    }
}

#[test]
fn one_solver_answers_for_any_assumptions() {
    for seed in 0..300 {
        let (mut case, xs, _) = mixed_case(seed);
        let switches = case.model.bool_vars(5);
        for &switch in &switches {
            let (x, relation, value) = (case.pick(&xs), case.relation(), case.rng.i64(-1..=2));
            case.model.linear(&[(1, x)], relation, value).iff(switch);
        }
        let objective = case.rng.bool().then(|| case.pick(&xs));
        objective.into_iter().for_each(|x| case.model.minimize(x));
        let declared: Vec<Vec<i64>> =
            case.model.domains.iter().map(|domain| domain.iter().collect()).collect();
        let solutions = brute_force::solutions(&case.model, &declared);
        let under = |assumed: &[BoolVar]| -> Vec<&Vec<i64>> {
            solutions.iter().filter(|values| assumed.iter().all(|b| b.holds(values))).collect()
        };

        let mut solver = Solver::new(&case.model, &case.options.clone().learning(true)).unwrap();
        for _ in 0..6 {
            let assumed: Vec<BoolVar> = (0..case.rng.u8(..5))
                .map(|_| case.pick(&switches))
                .map(|b| if b.var.index % 2 == 0 { b } else { !b })
                .collect();
            let (outcome, expected) = (solver.solve(&assumed).unwrap(), under(&assumed));
            let Some(solution) = outcome.solution else {
                assert_eq!(outcome.status, Status::Unsatisfiable);
                assert!(
                    outcome.core.iter().all(|b| assumed.contains(b))
                        && under(&outcome.core).is_empty(),
                    "seed {seed}"
                );
                continue;
            };
            assert!(expected.contains(&&solution.values), "seed {seed}");
            assert_eq!(
                solution.objective(),
                objective.and_then(|x| expected.iter().map(|values| x.value(values)).min()),
                "seed {seed}"
            );
        }
    }
}

/// Weighted sums over enough variables for cores, neighbourhoods and the relaxation to have work.
#[test]
fn optima_of_sums_are_those_of_brute_force() {
    for seed in 0..600 {
        let mut case = Case::new(seed);
        let (mut xs, mut switches) = (case.ints(5..=5, -1..=3), Vec::new());
        xs.extend(case.bools(3..=3).iter().map(|b| b.var));
        for _ in 0..case.rng.u8(3..=7) {
            let (scope, [x, y, z]) = (some(&mut case, &xs, 5), [(); 3].map(|()| case.pick(&xs)));
            let terms: Vec<(i64, IntVar)> =
                scope.iter().map(|&x| (case.rng.i64(1..=5), x)).collect();
            match case.rng.u8(..8) {
                0 => _ = case.model.all_different(&xs[..case.rng.usize(2..=4)]),
                1 => _ = case.model.lookup([1, 3, 0, 2, 1], -1, x, y),
                2 => _ = case.model.maximum(&[x, y], z),
                3 => disjunction(&mut case, &xs, &mut switches),
                _ => _ = case.model.linear(&terms, crate::Relation::Ge, 2 * terms.len() as i64),
            }
        }
        let declared: Vec<Vec<i64>> =
            case.model.domains.iter().map(|domain| domain.iter().collect()).collect();
        let solutions = brute_force::solutions(&case.model, &declared);
        let terms: Vec<(i64, IntVar)> =
            xs.iter().map(|&x| (case.pick(&[-2, 1, 1, 2, 3, 7, 20]), x)).collect();
        let best = solutions
            .iter()
            .map(|values| terms.iter().map(|(weight, x)| weight * x.value(values)).sum::<i64>())
            .min();

        let (sign, objective) = (case.pick(&[1, -1]), case.model.int_var(-500..=500));
        case.model.linear(&[&terms[..], &[(-sign, objective)]].concat(), crate::Relation::Eq, 0);
        if sign > 0 {
            case.model.minimize(objective)
        } else {
            case.model.maximize(objective)
        }
        case.model.branch(&xs, VarChoice::InputOrder, ValueChoice::Max);
        case.model.distinguish_by(xs);
        let options =
            Options::new().free_search(true).seed(seed % 5).threads(case.pick(&[1, 1, 1, 4]));
        let outcome = case.model.solve(&options).unwrap();
        assert_eq!(
            outcome.objective_bound,
            best.map(|best| sign * best),
            "seed {seed}: {}",
            case.describe()
        );
        assert_eq!(
            outcome.status,
            if best.is_some() { Status::Optimal } else { Status::Unsatisfiable }
        );
    }
}

/// Circuits of gates under random clauses, with an objective on a few of their wires.
#[test]
fn eliminated_booleans_lose_no_optimum_and_get_their_values_back() {
    let mut eliminated = 0;
    for seed in 0..600 * super::seed_factor() {
        let mut case = Case::new(seed);
        let mut wires: Vec<BoolVar> = (0..5).map(|_| case.model.bool_var()).collect();
        for step in 0..14 {
            let inputs = (0..case.rng.usize(1..=3).max(3 * (step % 2))).map(|_| {
                let wire = case.pick(&wires);
                case.pick(&[wire, !wire])
            });
            let inputs: Vec<BoolVar> = inputs.collect();
            if step % 2 == 0 {
                wires.push(case.model.bool_var());
                case.model.clause(&inputs).iff(wires[wires.len() - 1]);
            } else {
                case.model.clause(&inputs);
            }
        }
        let costs = [(); 3].map(|()| (case.rng.i64(1..4), case.pick(&wires).var));
        let total = if seed % 2 == 0 { costs[0].1 } else { case.model.int_var(0..=9) };
        if seed % 2 == 1 {
            case.model.linear(&[&costs[..], &[(-1, total)]].concat(), crate::Relation::Eq, 0);
        }
        case.model.maximize(total);
        let declared: Vec<Vec<i64>> =
            case.model.domains.iter().map(|it| it.iter().collect()).collect();
        let best =
            brute_force::solutions(&case.model, &declared).iter().map(|it| total.value(it)).max();
        let options =
            Options::new().set("presolve.component_failures", 0).heuristics(seed % 3 == 0);
        let outcome = case.model.solve(&options).unwrap();
        assert_eq!(outcome.solution.map(|solution| solution.int(total)), best, "seed {seed}");
        eliminated += outcome.statistics.techniques.eliminated_variables;
    }
    assert!(eliminated > 600, "only {eliminated} variables were eliminated");
}
