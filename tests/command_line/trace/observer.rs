//! What an observer hears, against brute force.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, channel};

use hallroot::trace::{Event, Fact, Trace};
use hallroot::{
    BoolVar, Family, IntVar, Model, Options, Relation, SetVar, Solver, Status, Treatment,
};

use crate::support::product;

const SIZE: usize = 5;

/// Different values of `x` in 1..=6, the set `S` of those of them that are above 2, and `big`,
/// which says that `x[0] + x[1] ≥ 7`. Each `x` has a view `y = 7 − 2x`.
struct Puzzle {
    model: Model,
    x: Vec<IntVar>,
    y: Vec<IntVar>,
    set: SetVar,
    big: BoolVar,
    /// The values of `x` in each.
    solutions: Vec<Vec<i64>>,
}

impl Puzzle {
    fn new(rng: &mut fastrand::Rng) -> Self {
        let mut model = Model::new();
        let (x, y) = (model.int_vars(SIZE, 1..=6), model.int_vars(SIZE, -5..=5));
        let (set, big) = (model.set_var(3..=6), model.bool_var());
        model.all_different(&x);
        for value in 3..=6 {
            let takers = model.bool_vars(SIZE);
            for (&x, &takes) in x.iter().zip(&takers) {
                model.linear(&[(1, x)], Relation::Eq, value).iff(takes);
            }
            let member = model.contains(set, value);
            model.clause(&takers).iff(member);
        }
        model.linear(&[(1, x[0]), (1, x[1])], Relation::Ge, 7).iff(big);
        for (&x, &y) in x.iter().zip(&y) {
            model.linear(&[(2, x), (1, y)], Relation::Eq, 7);
        }
        let mut solutions = product(&vec![Vec::from_iter(1..=6); SIZE]);
        solutions.retain(|values| BTreeSet::from_iter(values).len() == SIZE);
        for _ in 0..3 {
            let factors = [(); SIZE].map(|()| rng.i64(-3..=3));
            let sum = |values: &[i64]| factors.iter().zip(values).map(|(a, b)| a * b).sum::<i64>();
            let Some(rhs) = rng.choice(&solutions).map(|values| sum(values)) else { break };
            let (terms, element) =
                (Vec::from_iter(factors.into_iter().zip(x.clone())), rng.i64(3..=6));
            let member = model.contains(set, element);
            model.linear(&terms, Relation::Eq, rhs).when(member);
            model.linear(&terms, Relation::Le, rhs).when(big);
            solutions.retain(|values| {
                (!values.contains(&element) || sum(values) == rhs)
                    && (values[0] + values[1] < 7 || sum(values) <= rhs)
            });
        }
        Self { model, x, y, set, big, solutions }
    }

    /// A trace that has names for `x` or else for `y`, and its events.
    fn trace(&self, names_views: bool) -> (Trace, Receiver<Event>) {
        let (sender, events) = channel();
        let trace = Trace::to_observer(move |event| sender.send(event).unwrap());
        let named = if names_views { &self.y } else { &self.x }.iter().enumerate();
        let trace = named.fold(trace, |trace, (at, &var)| trace.name(var, format!("v[{at}]")));
        (trace.name(self.set, "S").name(!self.big, "small"), events)
    }

    /// Whether `fact` holds where `x` has `values`, and how it has to read.
    fn judge(&self, fact: Fact, values: &[i64]) -> (bool, String) {
        let about = |var: IntVar, test: &dyn Fn(i64) -> bool, rest: String| {
            let at = self.x.iter().chain(&self.y).position(|&known| known == var).unwrap();
            let value = if at < SIZE { values[at] } else { 7 - 2 * values[at - SIZE] };
            (test(value), format!("v[{}] {rest}", at % SIZE))
        };
        match fact {
            Fact::AtLeast(x, low) => about(x, &|v| v >= low, format!("≥ {low}")),
            Fact::AtMost(x, high) => about(x, &|v| v <= high, format!("≤ {high}")),
            Fact::Equal(x, value) => about(x, &|v| v == value, format!("= {value}")),
            Fact::NotEqual(x, value) => about(x, &|v| v != value, format!("≠ {value}")),
            Fact::Within(x, l, h) => about(x, &|v| l <= v && v <= h, format!("∈ [{l}, {h}]")),
            Fact::Outside(x, l, h) => about(x, &|v| v < l || h < v, format!("∉ [{l}, {h}]")),
            Fact::Contains(_, element) => (values.contains(&element), format!("{element} ∈ S")),
            Fact::Lacks(_, element) => (!values.contains(&element), format!("{element} ∉ S")),
            Fact::Holds(b) if b == self.big => (values[0] + values[1] >= 7, "¬small".into()),
            Fact::Holds(b) if b == !self.big => (values[0] + values[1] < 7, "small".into()),
            _ => panic!("{fact:?} is about no variable with a name"),
        }
    }

    /// Checks that each nogood that is all facts leaves every one of `wanted`. Returns the facts.
    fn check(&self, events: &Receiver<Event>, wanted: &[Vec<i64>]) -> Vec<Fact> {
        let mut all = Vec::new();
        for event in events.try_iter() {
            let Event::Nogood(nogood) = event else { continue };
            let Some(facts) =
                nogood.atoms.iter().map(|atom| atom.fact()).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            for values in wanted {
                assert!(
                    !facts.iter().all(|&fact| self.judge(fact, values).0),
                    "{nogood:?} {values:?}"
                );
            }
            for (atom, &fact) in nogood.atoms.iter().zip(&facts) {
                assert_eq!(atom.to_string(), self.judge(fact, &[1; SIZE]).1);
            }
            all.extend(facts);
        }
        all
    }
}

#[test]
fn no_nogood_excludes_a_solution_that_is_still_wanted() {
    let mut kinds = std::collections::HashSet::new();
    for seed in 0..200 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut puzzle = Puzzle::new(rng);
        let (trace, events) = puzzle.trace(rng.bool());
        let optimises = rng.bool();
        if optimises {
            puzzle.model.maximize(puzzle.x[2]);
        }
        let treatments = [Treatment::Propagator, Treatment::Intervals, Treatment::LazyIntervals];
        let mut is_on = || rng.u8(..4) > 0;
        let options = Options::new()
            .all_solutions(true)
            .seed(seed)
            .audit(is_on())
            .lifting(is_on())
            .recursive_minimisation(is_on())
            .semantic_minimisation(is_on())
            .restarts(is_on())
            .treatment(Family::AllDifferent, treatments[seed as usize % 3]);
        let (mut wanted, mut facts) = (puzzle.solutions.clone(), Vec::new());
        let outcome = puzzle.model.solve_with(&options.trace(&trace), |solution| {
            facts.extend(puzzle.check(&events, &wanted));
            let found = Vec::from_iter(puzzle.x.iter().map(|&x| solution.int(x)));
            assert!(wanted.contains(&found));
            wanted.retain(|values| if optimises { values[2] > found[2] } else { *values != found });
            ControlFlow::Continue(())
        });
        outcome.unwrap();
        assert!(wanted.is_empty(), "seed {seed}");
        kinds.extend(facts.iter().map(std::mem::discriminant));
    }
    assert_eq!(kinds.len(), 9, "some kind of fact was never checked");
}

#[test]
fn a_solver_traces_all_its_calls() {
    let mut checked = 0;
    for seed in 0..30 {
        let mut puzzle = Puzzle::new(&mut fastrand::Rng::with_seed(seed));
        puzzle.model.minimize(puzzle.x[3]);
        let (trace, events) = puzzle.trace(false);
        let mut solver = Solver::new(&puzzle.model, &Options::new().trace(&trace)).unwrap();
        solver.solve(&[puzzle.big]).unwrap();
        checked += puzzle.check(&events, &puzzle.solutions).len();
        let outcome = solver.solve(&[!puzzle.big]).unwrap();
        let Some(Event::End { status, nogoods, traced, .. }) = events.try_iter().last() else {
            panic!("the call has no end")
        };
        assert_eq!(status, Some(outcome.status));
        assert_eq!([nogoods, traced], [outcome.statistics.nogoods; 2]);
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn each_minimisation_only_drops_atoms_from_the_first_nogood_that_it_changes() {
    let lengths = |puzzle: &Puzzle, options: Options| -> Vec<usize> {
        let (trace, events) = puzzle.trace(false);
        let outcome = puzzle.model.solve(&options.all_solutions(true).trace(&trace)).unwrap();
        assert_ne!(outcome.status, Status::Unknown);
        let length =
            |event| if let Event::Nogood(nogood) = event { Some(nogood.length) } else { None };
        events.try_iter().filter_map(length).collect()
    };
    for ablate in [Options::recursive_minimisation, Options::semantic_minimisation] {
        let mut changed = 0;
        for seed in 0..30 {
            let puzzle = Puzzle::new(&mut fastrand::Rng::with_seed(seed));
            let [with, without] =
                [true, false].map(|on| lengths(&puzzle, ablate(Options::new(), on)));
            if let Some((with, without)) = with.iter().zip(&without).find(|pair| pair.0 != pair.1) {
                assert!(with < without, "seed {seed}");
                changed += 1;
            }
        }
        assert!(changed > 3, "{changed}");
    }
}
