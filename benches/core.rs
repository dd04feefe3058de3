//! Micro-benchmarks of the core, each with a fixed amount of work.

use criterion::{BenchmarkId, Criterion, Throughput};
use hallroot::{BoolVar, Model, Options, Relation, Solver};

/// One assumption sets off a chain of clauses of three literals, with no conflict.
fn unit_propagation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("unit_propagation");
    for length in [10_000, 100_000] {
        let (mut model, mut rng) = (Model::new(), fastrand::Rng::with_seed(1));
        let chain = model.bool_vars(length);
        for at in 1..length {
            model.clause(&[!chain[at - 1], !chain[rng.usize(..at)], chain[at]]);
        }
        // The chain ends in a second assumption's negation, so no solution has to be checked.
        let assumptions = [chain[0], !chain[length - 1]];
        let mut solver = Solver::new(&model, &Options::new()).expect("the model is valid");
        group.throughput(Throughput::Elements(length as u64));
        group.bench_function(BenchmarkId::from_parameter(length), |bencher| {
            bencher.iter(|| solver.solve(&assumptions))
        });
    }
}

fn random_three_sat(variables: usize) -> Model {
    let (mut model, mut rng) = (Model::new(), fastrand::Rng::with_seed(1));
    let vars = model.bool_vars(variables);
    for _ in 0..variables * 43 / 10 {
        let clause: [BoolVar; 3] = [(); 3].map(|()| vars[rng.usize(..variables)]);
        model.clause(&clause.map(|var| if rng.bool() { var } else { !var }));
    }
    model
}

/// Five equations over the same integers, which only search can refute.
fn market_split(variables: usize) -> Model {
    let (mut model, mut rng) = (Model::new(), fastrand::Rng::with_seed(1));
    let vars = model.int_vars(variables, 0..=3);
    for _ in 0..5 {
        let terms: Vec<_> = vars.iter().map(|&var| (rng.i64(1..100), var)).collect();
        model.linear(&terms, Relation::Eq, terms.iter().map(|term| term.0).sum::<i64>() * 3 / 2);
    }
    model
}

/// Propagation, analysis and learning for 5,000 conflicts.
fn analysis(criterion: &mut Criterion) {
    const CONFLICTS: u64 = 5000;
    let mut group = criterion.benchmark_group("analysis");
    group.throughput(Throughput::Elements(CONFLICTS)).sample_size(20);
    for (name, model) in
        [("clauses", random_three_sat(400)), ("lazy_linear_reasons", market_split(20))]
    {
        let options = Options::new().failure_limit(CONFLICTS);
        let failures = || model.solve(&options).expect("the model is valid").statistics.failures;
        assert_eq!(failures(), CONFLICTS, "the model is too easy to measure");
        group.bench_function(name, |bencher| bencher.iter(failures));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    unit_propagation(&mut criterion);
    analysis(&mut criterion);
    criterion.final_summary();
}
