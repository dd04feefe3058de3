//! What the solver makes of a model by itself, and what it refuses.

use crate::harness::{check, check_explained, root_domains};
use crate::model::MAX_VALUE;
use crate::{Consistency, Error, Family, IntVar, Model, Options, Relation, Treatment};

/// Three variables that use up 1 to 3, and one with room to go elsewhere.
fn hall_interval() -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let xs = [model.int_vars(3, 1..=3), model.int_vars(1, 1..=6)].concat();
    (model, xs)
}

#[track_caller]
fn assert_hall_pruning(model: &Model) {
    assert_eq!(root_domains(model, &Options::new()).unwrap()[3], [4, 5, 6]);
}

#[test]
fn range_with_equal_sizes_reaches_hall_reasoning() {
    for fixed in [true, false] {
        let (mut model, xs) = hall_interval();
        let spare = model.int_var(1..=6);
        let s = if fixed { model.set_constant(0..=3) } else { model.set_var(0..=4) };
        let members: Vec<_> = (0..4).map(|index| model.contains(s, index)).collect();
        model.conjunction(&members);
        let t = model.set_var(1..=6);
        model.range(&[&xs[..], &[spare]].concat(), 0, s, t);
        let sizes = [s, t].map(|set| model.cardinality(set));
        model.compare(sizes[0], Relation::Eq, sizes[1]);
        assert_hall_pruning(&model);
    }
}

#[test]
fn roots_of_single_values_reach_the_reasoning_of_gcc() {
    let (mut model, xs) = hall_interval();
    for value in 1..=3 {
        let (s, t) = (model.set_var(0..=3), model.set_constant([value]));
        model.roots(&xs, 0, s, t);
        let size = model.cardinality(s);
        model.linear(&[(1, size)], Relation::Le, 1);
    }
    assert_hall_pruning(&model);
}

#[test]
fn counts_of_single_values_reach_the_reasoning_of_gcc() {
    let (mut model, xs) = hall_interval();
    (1..=3).for_each(|value| _ = model.at_most(&xs, value, 1));
    assert_hall_pruning(&model);
}

#[test]
fn a_clique_of_disequalities_reaches_hall_reasoning() {
    let (mut model, xs) = hall_interval();
    for (at, &x) in xs.iter().enumerate() {
        xs[..at].iter().for_each(|&y| _ = model.compare(x, Relation::Ne, y));
    }
    assert_hall_pruning(&model);
    let as_stated = Options::new().treatment(Family::AllDifferent, Treatment::Clique);
    assert_eq!(root_domains(&model, &as_stated).unwrap()[3].len(), 6);
}

#[test]
fn a_value_that_is_needed_once_for_each_group_is_needed_in_each() {
    let mut model = Model::new();
    let xs = [model.int_vars(2, 2..=5), model.int_vars(4, 1..=5)].concat();
    xs.chunks(3).for_each(|group| _ = model.all_different(group));
    model.global_cardinality_within(&xs, &[1], std::slice::from_ref(&(2..=2)), false);
    assert_eq!(root_domains(&model, &Options::new()).unwrap()[2], [1]);
}

#[test]
fn counts_over_groups_keep_the_solutions() {
    check(60, |case| {
        let xs = case.ints(6..=6, 0..=3);
        for group in xs.chunks(3) {
            if case.rng.u8(..4) > 0 {
                case.model.all_different(group);
                continue;
            }
            let (s, t) = (case.model.set_constant(0..=2), case.model.set_var(0..=3));
            case.model.range(group, 0, s, t);
            let size = case.model.cardinality(t);
            case.model.linear(&[(1, size)], Relation::Eq, case.rng.i64(2..=3));
        }
        let cover: Vec<i64> = case.subset(0..=3).iter().collect();
        let counts: Vec<_> =
            cover.iter().map(|_| case.rng.i64(0..=1)..=case.rng.i64(1..=3)).collect();
        case.model.global_cardinality_within(&xs, &cover, &counts, false);
    });
}

#[test]
fn lazy_interval_literals_pass_the_audit() {
    check_explained(40, |case| {
        let xs = case.model.int_vars(5, 0..=5);
        let level = case.pick(&crate::harness::HALL_LEVELS);
        let posted = match case.rng.bool() {
            true => case.model.all_different(&xs),
            false => {
                case.model.global_cardinality_within(&xs, &[1, 2, 3, 4], &vec![0..=1; 4], false)
            }
        };
        posted.consistency(level).treatment(Treatment::LazyIntervals);
        for _ in 0..2 {
            let terms: Vec<_> = xs.iter().map(|&x| (case.rng.i64(1..=4), x)).collect();
            let middle = terms.iter().map(|term| term.0).sum::<i64>() * 5 / 2;
            case.model.linear(&terms, Relation::Eq, middle);
        }
    });
}

#[test]
fn interval_literals_appear_only_when_asked_for() {
    let mut model = Model::new();
    let xs = model.int_vars(7, 0..=7);
    model.all_different(&xs).consistency(Consistency::Bounds);
    let weighted: Vec<_> = (1..).zip(xs.iter().copied()).collect();
    model.linear(&weighted, Relation::Eq, 98);
    model.linear(&weighted[..4], Relation::Eq, 35);
    let [(plain, none), (lazy, some)] =
        [Treatment::Propagator, Treatment::LazyIntervals].map(|t| {
            let options = Options::new().all_solutions(true).treatment(Family::AllDifferent, t);
            let statistics = model.solve(&options).unwrap().statistics;
            // Each variable has at most 6 equality literals and 7 order literals.
            (statistics.solutions, statistics.bool_variables.saturating_sub(7 * 13))
        });
    assert!(plain > 0 && plain == lazy && none == 0 && some > 0, "{plain} {lazy} {none} {some}");
}

#[test]
fn bad_arguments_are_errors() {
    let mistakes: [fn(&mut Model, &[IntVar]); 6] = [
        |model, xs| _ = model.permutation(xs, 1..=9),
        |model, xs| _ = model.global_cardinality(xs, &[1], xs, false),
        |model, xs| _ = model.global_cardinality_within(xs, &[1], &[], true),
        |model, xs| _ = model.same(xs, &xs[1..]),
        |model, xs| _ = model.assign_and_nvalues(xs, &xs[1..], xs[0]),
        |model, xs| _ = model.all_different(xs).treatment(Treatment::Implications),
    ];
    for mistake in mistakes {
        let (mut model, xs) = hall_interval();
        mistake(&mut model, &xs);
        assert!(matches!(model.solve(&Options::new()), Err(Error::InvalidArgument(_))));
    }
    let options = Options::new().treatment(Family::Roots, Treatment::Clique);
    assert!(matches!(Model::new().solve(&options), Err(Error::InvalidArgument(_))));
}

#[test]
fn a_treatment_that_would_not_fit_is_refused() {
    let mut model = Model::new();
    let xs = model.int_vars(9, 0..=5_000_000);
    model.all_different(&xs);
    for treatment in [Treatment::Intervals, Treatment::Specification] {
        let options = Options::new().treatment(Family::AllDifferent, treatment);
        assert!(matches!(model.solve(&options), Err(Error::Unsupported(_))));
    }
}

#[test]
fn graphs_of_disequalities() {
    check(60, |case| {
        let xs = case.ints(5..=6, 0..=4);
        for (at, &x) in xs.iter().enumerate() {
            for &y in &xs[..at] {
                if case.rng.u8(..6) > 0 {
                    case.model.compare(x, Relation::Ne, y);
                }
            }
        }
    });
}

#[test]
fn bad_arguments_of_other_globals_are_errors() {
    let mistakes: [fn(&mut Model, IntVar); 8] = [
        |model, x| _ = model.cumulative(&[x, x], &[x], &[x, x], x),
        |model, x| _ = model.disjunctive(&[x], &[]),
        |model, x| _ = model.diffn(&[x], &[x], &[x], &[]),
        |model, x| _ = model.table(&[x], &[[1, 2]]),
        |model, x| _ = model.mdd(&[x], &[(0, (0..=MAX_VALUE).into(), 1)], 0, 1),
        |model, x| _ = model.bin_packing(&[1], 0, &[x], &[]),
        |model, x| _ = model.bin_packing_load(&[x], 0, &[x], &[-1]),
        |model, x| _ = model.bin_packing(&[1], 0, &[x, x], &[i64::MAX, 1]),
    ];
    for mistake in mistakes {
        let mut model = Model::new();
        let x = model.int_var(0..=1);
        mistake(&mut model, x);
        assert!(matches!(model.solve(&Options::new()), Err(Error::InvalidArgument(_))));
    }
}
