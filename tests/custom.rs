//! Propagators and branchers of a user's own, right and wrong.

use hallroot::custom::{Atom, Brancher, Conflict, Context, Domains, Propagator};
use hallroot::trace::Trace;
use hallroot::{Error, IntVar, Model, Options, Relation, Solver, Status};

type Step = fn(&mut Context) -> Result<(), Conflict>;

/// ALL-DIFFERENT, with any propagation.
#[derive(Clone)]
struct Distinct(Step);

impl Propagator for Distinct {
    fn name(&self) -> &str {
        "distinct"
    }

    fn holds(&self, values: &[i64]) -> bool {
        (1..values.len()).all(|at| !values[..at].contains(&values[at]))
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Conflict> {
        self.0(context)
    }
}

/// Calls `prune` with each value that a fixed variable takes from another, and that variable's atom.
fn each_removal(
    context: &mut Context,
    prune: fn(&mut Context, Atom, Atom) -> Result<(), Conflict>,
) -> Result<(), Conflict> {
    let all = context.domains().positions();
    for (at, other) in all.clone().flat_map(|at| all.clone().map(move |other| (at, other))) {
        if let Some(value) = context.domains().fixed(at).filter(|_| at != other) {
            prune(context, Atom::NotEqual(other, value), Atom::Equal(at, value))?;
        }
    }
    Ok(())
}

const EAGER: Step = |it| each_removal(it, |it, atom, cause| it.prune(atom, &[cause]));
const LAZY: Step =
    |it| each_removal(it, |it, atom, cause| it.prune_lazily(atom, move |_| vec![cause]));

fn pigeons(count: usize, holes: i64, step: Step) -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let xs = model.int_vars(count, 1..=holes);
    model.propagator(&xs, Distinct(step));
    (model, xs)
}

#[track_caller]
fn complaint(model: &Model, options: &Options) -> String {
    match model.solve(options) {
        Err(Error::Custom(cause)) => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn any_strength_of_propagation_gives_the_same_solutions() {
    let dropping_conflicts: Step = |context| EAGER(context).or(Ok(()));
    for step in [EAGER, LAZY, dropping_conflicts, |_| Ok(())] {
        for options in [
            Options::new().audit(true),
            Options::new().learning(false),
            Options::new().eager_sat(true),
        ] {
            let outcome = pigeons(3, 4, step).0.solve(&options.all_solutions(true)).unwrap();
            assert_eq!(outcome.statistics.solutions, 24);
        }
        let outcome = pigeons(5, 4, step).0.solve(&Options::new().threads(2)).unwrap();
        assert_eq!(outcome.status, Status::Unsatisfiable);
    }
}

#[test]
fn the_audit_names_a_reason_that_is_too_weak() {
    let eager: Step = |it| each_removal(it, |it, atom, _| it.prune(atom, &[]));
    let lazy: Step = |it| each_removal(it, |it, atom, _| it.prune_lazily(atom, |_| Vec::new()));
    for (step, learning) in [(eager, true), (lazy, true), (eager, false)] {
        let (mut model, xs) = pigeons(2, 2, step);
        model.branch(&xs, hallroot::VarChoice::InputOrder, hallroot::ValueChoice::Min);
        assert_eq!(
            complaint(&model, &Options::new().audit(true).learning(learning)),
            "the propagator `distinct` inferred x[1] ≠ 1, but x = [2, 1] satisfies its definition \
             and its reason (empty)"
        );
    }
    let at_the_root = pigeons(2, 2, |context| context.fail(&[])).0;
    assert!(
        complaint(&at_the_root, &Options::new().audit(true)).contains("`distinct` failed, but")
    );
}

#[test]
fn the_audit_samples_a_reason_that_leaves_too_many_assignments() {
    let faulty: Step = |it| each_removal(it, |it, atom, _| it.prune(atom, &[]));
    for learning in [true, false] {
        let options = Options::new().audit(true).learning(learning).heuristics(false);
        assert!(
            complaint(&pigeons(12, 12, faulty).0, &options).contains("satisfies its definition")
        );
        let statistics = pigeons(12, 12, EAGER).0.solve(&options).unwrap().statistics;
        assert!(statistics.audit_skipped > 0, "{statistics:?}");
    }
}

#[test]
fn a_premise_that_is_not_true_is_an_error_without_an_audit() {
    let eager: Step = |it| each_removal(it, |it, atom, cause| it.prune(atom, &[!cause]));
    let lazy: Step =
        |it| each_removal(it, |it, atom, _| it.prune_lazily(atom, move |_| vec![atom]));
    let beyond: Step = |it| each_removal(it, |it, atom, _| it.prune(atom, &[Atom::Equal(9, 1)]));
    for step in [eager, lazy, beyond] {
        let model = pigeons(5, 4, step).0;
        for options in [Options::new(), Options::new().threads(2)] {
            assert!(complaint(&model, &options).ends_with("which was not true at the time"));
        }
        let mut solver = Solver::new(&model, &Options::new()).unwrap();
        (0..2).for_each(|_| assert!(matches!(solver.solve(&[]), Err(Error::Custom(_)))));
    }
    let model = pigeons(2, 2, |context| context.prune(Atom::AtLeast(2, 0), &[])).0;
    assert!(complaint(&model, &Options::new()).ends_with("no variable at that position"));
}

#[test]
fn a_lazy_reason_sees_the_domains_as_they_were() {
    let step: Step = |context| {
        each_removal(context, |context, atom, cause| {
            let state = |at| {
                (
                    context.domains().lb(at),
                    context.domains().ub(at),
                    context.domains().contains(at, 2),
                )
            };
            let then: Vec<_> = context.domains().positions().map(state).collect();
            context.prune_lazily(atom, move |past| {
                let state = |at| (past.lb(at), past.ub(at), past.contains(at, 2));
                assert_eq!(Vec::from_iter(past.positions().map(state)), then);
                vec![cause]
            })
        })
    };
    let outcome = pigeons(6, 5, step).0.solve(&Options::new()).unwrap();
    assert!(outcome.status == Status::Unsatisfiable && outcome.statistics.nogoods > 10);
}

#[test]
fn a_trace_calls_it_by_its_name() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let trace = Trace::to_file(file.path()).unwrap();
    pigeons(5, 4, LAZY).0.solve(&Options::new().trace(&trace)).unwrap();
    assert!(std::fs::read_to_string(file.path()).unwrap().contains("\"distinct\""));
}

#[test]
fn a_table_that_would_be_too_large_is_refused() {
    let result = pigeons(9, 9, EAGER).0.solve(&Options::new().eager_sat(true));
    assert!(matches!(result, Err(Error::Unsupported(cause)) if cause.contains("`distinct`")));
}

#[derive(Clone)]
struct Choosing(fn(&Domains) -> Option<Atom>);

impl Brancher for Choosing {
    fn choose(&mut self, domains: &Domains) -> Option<Atom> {
        self.0(domains)
    }
}

#[test]
fn a_brancher_decides_the_order_of_solutions() {
    let second_value_of_the_last = Choosing(|domains| {
        let at = domains.positions().rfind(|&at| domains.fixed(at).is_none())?;
        Some(Atom::Equal(at, domains.values(at).nth(1)?))
    });
    for learning in [true, false] {
        let (mut model, mut xs) = pigeons(3, 4, EAGER);
        // The engine sees these two as a Boolean, and as a multiple of another variable.
        xs.extend([model.int_var([5, 9]), model.int_var(0..=30), model.int_var(2..=9)]);
        model.linear(&[(3, xs[5]), (-1, xs[4])], Relation::Eq, 0);
        model.brancher(&xs[..5], second_value_of_the_last.clone());
        let first = model.solve(&Options::new().learning(learning)).unwrap().solution.unwrap();
        assert_eq!(Vec::from_iter(xs.iter().map(|&x| first.int(x))), [4, 3, 2, 9, 9, 3]);
        let all = model.solve(&Options::new().learning(learning).all_solutions(true)).unwrap();
        assert_eq!(all.statistics.solutions, 24 * 2 * 8);
    }
}

#[test]
fn a_brancher_may_pass_but_not_choose_what_is_decided() {
    let with = |brancher| {
        let (mut model, xs) = pigeons(3, 3, EAGER);
        model.brancher(&xs, brancher);
        model
    };
    assert_eq!(
        with(Choosing(|_| None)).solve(&Options::new()).unwrap().status,
        Status::Satisfiable
    );
    let stubborn = with(Choosing(|_| Some(Atom::Equal(0, 1))));
    assert_eq!(
        complaint(&stubborn, &Options::new()),
        "a brancher chose x[0] = 1, but that is true already"
    );
    let absurd = with(Choosing(|_| Some(Atom::AtMost(0, i64::MIN))));
    assert!(complaint(&absurd, &Options::new()).ends_with("that is false already"));
}
