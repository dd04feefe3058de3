//! The worked examples and separating counter-examples of the papers, as exact domains after
//! propagation. "Specifying", "Roots" and "Decompositions" are those of IJCAI 2005, CP 2006 and
//! IJCAI 2009.

use crate::harness::root_domains;
use crate::{Consistency, Family, IntSet, IntVar, Model, Options, SetVar, Status, Treatment};

fn vars(model: &mut Model, domains: &[&[i64]]) -> Vec<IntVar> {
    domains.iter().map(|&domain| model.int_var(domain)).collect()
}

/// A model of variables with `domains`, which `post` constrains.
fn model_of(domains: &[&[i64]], post: impl FnOnce(&mut Model, &[IntVar])) -> Model {
    let mut model = Model::new();
    let xs = vars(&mut model, domains);
    post(&mut model, &xs);
    model
}

/// Checks the domains of the first variables.
#[track_caller]
fn leaves(model: &Model, options: &Options, expected: &[&[i64]]) {
    assert_eq!(&root_domains(model, options).expect("a failure")[..expected.len()], expected);
}

/// The lower and upper bound of `set`.
fn bounds(model: &Model, options: &Options, set: SetVar) -> [Vec<i64>; 2] {
    let domains = root_domains(model, options).expect("a failure");
    let kept = |keep: fn(&[i64]) -> bool| {
        let members = model.set(set).members.iter();
        members.filter(|member| keep(&domains[member.1.var.at()])).map(|member| member.0).collect()
    };
    [kept(|truths| truths == [1]), kept(|truths| truths.contains(&1))]
}

fn set_between(model: &mut Model, lower: &[i64], upper: impl Into<IntSet>) -> SetVar {
    let set = model.set_var(upper);
    let required: Vec<_> = lower.iter().map(|&element| model.contains(set, element)).collect();
    model.conjunction(&required);
    set
}

fn treated(family: Family, treatment: Treatment) -> Options {
    Options::new().treatment(family, treatment)
}

fn at(level: Consistency) -> Options {
    Options::new().consistency(level)
}

fn all_different(domains: &[&[i64]]) -> Model {
    model_of(domains, |model, xs| _ = model.all_different(xs))
}

/// For showing that a value which a decomposition keeps has no support.
fn is_satisfiable(model: &Model) -> bool {
    model.solve(&Options::new()).unwrap().status == Status::Satisfiable
}

#[test]
fn range_and_roots_are_not_inverses() {
    let holds = |roots: bool, xs: &[&[i64]], s: &[i64], t: &[i64]| {
        is_satisfiable(&model_of(xs, |model, xs| {
            let (s, t) = (model.set_constant(s), model.set_constant(t));
            let _ = if roots { model.roots(xs, 1, s, t) } else { model.range(xs, 1, s, t) };
        }))
    };
    let ones: [&[i64]; 3] = [&[1]; 3];
    assert!(holds(false, &ones[..2], &[1], &[1]) && !holds(true, &ones[..2], &[1], &[1]));
    assert!(holds(true, &ones, &[1, 2, 3], &[1, 2]) && !holds(false, &ones, &[1, 2, 3], &[1, 2]));
    let xs: [&[i64]; 5] = [&[1], &[3], &[1], &[2], &[3]];
    assert!(holds(true, &xs, &[1, 3], &[1]) && holds(true, &xs, &[4], &[2, 7]));
    assert!(holds(true, &xs, &[2, 4, 5], &[2, 3, 8]));
}

#[test]
fn roots_section_2_hybrid_consistency_sees_holes() {
    let mut model = Model::new();
    let xs = vars(&mut model, &[&[1, 3], &[2, 4]]);
    let (s, t) = (model.set_constant(1..=2), set_between(&mut model, &[2], 1..=4));
    model.range(&xs, 1, s, t);
    for (level, second, upper) in [
        (Consistency::Bounds, &[2, 4][..], &[1, 2, 3, 4][..]),
        (Consistency::Domain, &[2], &[1, 2, 3]),
    ] {
        let options = treated(Family::Range, Treatment::Specification).consistency(level);
        leaves(&model, &options, &[&[1, 3], second]);
        assert_eq!(bounds(&model, &options, t), [&[2], upper]);
    }
}

#[test]
fn roots_theorem_2_the_implications_miss_a_pruning() {
    let domains: [&[i64]; 4] = [&[1, 2], &[3, 4], &[1, 3], &[2, 3]];
    let with = |domains: &[&[i64]]| {
        model_of(domains, |model, xs| {
            let (s, t) = (model.set_constant([3, 4]), model.set_var(1..=4));
            model.roots(xs, 1, s, t);
        })
    };
    for treatment in [Treatment::Propagator, Treatment::Implications] {
        leaves(&with(&domains), &treated(Family::Roots, treatment), &domains);
    }
    assert!(!is_satisfiable(&with(&[&[1, 2], &[3], &[1, 3], &[2, 3]])));
}

#[test]
fn specifying_theorem_1_range_and_the_clique_are_incomparable() {
    let [by_range, clique] =
        [Treatment::Specification, Treatment::Clique].map(|t| treated(Family::AllDifferent, t));
    let hall: [&[i64]; 3] = [&[1, 2], &[1, 2], &[1, 2, 3, 4]];
    leaves(&all_different(&hall), &by_range, &hall);
    leaves(&all_different(&hall), &at(Consistency::Domain), &[&[1, 2], &[1, 2], &[3, 4]]);

    let permutation: [&[i64]; 3] = [&[1, 2], &[1, 2], &[1, 2, 3]];
    leaves(&all_different(&permutation), &clique, &permutation);
    leaves(&all_different(&permutation), &by_range, &[&[1, 2], &[1, 2], &[3]]);

    let one_fixed: [&[i64]; 3] = [&[1, 2, 3, 4], &[1, 2, 3, 4], &[2]];
    leaves(&all_different(&one_fixed), &by_range, &one_fixed);
    leaves(&all_different(&one_fixed), &clique, &[&[1, 3, 4], &[1, 3, 4], &[2]]);
}

#[test]
fn specifying_theorem_2_nvalue_on_bounds_and_by_range_are_incomparable() {
    let nvalue = |domains| model_of(domains, |model, xs| _ = model.nvalue(&xs[..3], xs[3]));
    let by_range = treated(Family::NValue, Treatment::Specification);
    let hall: &[&[i64]] = &[&[1, 2], &[1, 2], &[1, 2, 3, 4], &[3]];
    leaves(&nvalue(hall), &by_range, hall);
    leaves(&nvalue(hall), &at(Consistency::Bounds), &[&[1, 2], &[1, 2], &[3, 4]]);
    assert_eq!(root_domains(&nvalue(&[&[1, 3], &[1, 3], &[1, 3], &[3]]), &by_range), None);
}

#[test]
fn specifying_theorem_4_uses_by_range_misses_a_pruning() {
    let uses =
        |domains: &[&[i64]]| model_of(domains, |model, xs| _ = model.uses(&xs[..4], &xs[4..]));
    let mut domains: [&[i64]; 7] =
        [&[1, 2, 3, 4], &[1, 2, 3, 5], &[4, 5, 6], &[4, 5, 6], &[1, 2], &[1, 3], &[2, 3]];
    leaves(&uses(&domains), &treated(Family::Range, Treatment::Specification), &domains);
    domains[0] = &[4];
    assert!(!is_satisfiable(&uses(&domains)));
}

#[test]
fn specifying_theorem_5_gcc_is_stronger_than_its_roots() {
    let domains: [&[i64]; 6] = [&[1, 2], &[1, 2], &[1, 2, 3], &[0, 1], &[0, 1], &[0, 1]];
    let model = model_of(&domains, |model, xs| {
        model.global_cardinality(&xs[..3], &[1, 2, 3], &xs[3..], false);
    });
    leaves(&model, &treated(Family::Gcc, Treatment::Specification), &domains);
    leaves(&model, &at(Consistency::Domain), &[&[1, 2], &[1, 2], &[3], &[1], &[1], &[1]]);
}

#[test]
fn specifying_theorems_6_and_7_among_is_stronger_than_its_gcc() {
    let domains: [&[i64]; 4] = [&[1, 2], &[1, 2], &[1, 2, 3], &[1, 2]];
    let by_gcc = model_of(&domains, |model, xs| {
        let counts = model.int_vars(2, 0..=3);
        model.global_cardinality(&xs[..3], &[1, 2], &counts, false);
        model.linear(&[(1, counts[0]), (1, counts[1]), (-1, xs[3])], crate::Relation::Eq, 0);
    });
    leaves(&by_gcc, &at(Consistency::Domain), &domains);
    let among = model_of(&domains, |model, xs| _ = model.among(&xs[..3], [1, 2], xs[3]));
    leaves(&among, &Options::new(), &[&[1, 2], &[1, 2], &[3], &[2]]);
}

#[test]
fn specifying_theorem_9_common_by_range_and_roots_misses_a_pruning() {
    let common = |domains: &[&[i64]]| {
        model_of(domains, |model, xs| _ = model.common(&xs[..2], &xs[2..5], xs[5], xs[5]))
    };
    let mut domains: [&[i64]; 6] = [&[1, 2], &[1, 3], &[1, 2], &[1, 3], &[2, 3], &[0]];
    leaves(&common(&domains), &treated(Family::Range, Treatment::Specification), &domains);
    domains[0] = &[2];
    assert!(!is_satisfiable(&common(&domains)));
}

#[test]
fn specifying_theorem_10_symmetric_all_different_misses_an_odd_cycle() {
    let domains: [&[i64]; 3] = [&[2, 3], &[1, 3], &[1, 2]];
    let model = model_of(&domains, |model, xs| _ = model.symmetric_all_different(xs, 1));
    leaves(&model, &treated(Family::AllDifferent, Treatment::Specification), &domains);
    assert!(!is_satisfiable(&model));
}

#[test]
fn specifying_section_7_contiguity_by_roots_misses_a_pruning() {
    let mut model = Model::new();
    let bools = model.bool_vars(4);
    model.conjunction(&[bools[1], bools[3]]);
    model.contiguity(&bools);
    let by_roots = treated(Family::Contiguity, Treatment::Specification);
    leaves(&model, &by_roots, &[&[0, 1], &[1], &[0, 1], &[1]]);
    leaves(&model, &Options::new(), &[&[0, 1], &[1], &[1], &[1]]);
}

/// The paper stops one step short: once X2 is 2, X4 is 5.
#[test]
fn decompositions_examples_1_and_2() {
    let model = all_different(&[&[3, 4], &[1, 2, 3, 4], &[3, 4], &[2, 3, 4, 5], &[1]]);
    for treatment in [Treatment::Propagator, Treatment::Intervals] {
        for level in [Consistency::Bounds, Consistency::Range] {
            let options = treated(Family::AllDifferent, treatment).consistency(level);
            leaves(&model, &options, &[&[3, 4], &[2], &[3, 4], &[5], &[1]]);
        }
    }
}

#[test]
fn decompositions_theorems_1_and_2_only_range_consistency_makes_holes() {
    let domains: [&[i64]; 3] = [&[3, 4], &[3, 4], &[2, 3, 4, 5]];
    for treatment in [Treatment::Propagator, Treatment::Intervals] {
        let options = |level| treated(Family::AllDifferent, treatment).consistency(level);
        leaves(&all_different(&domains), &options(Consistency::Bounds), &domains);
        leaves(
            &all_different(&domains),
            &options(Consistency::Range),
            &[&[3, 4], &[3, 4], &[2, 5]],
        );
    }
}

#[test]
fn decompositions_example_3_a_permutation_prunes_more() {
    let model = all_different(&[&[1, 3], &[1, 3], &[1, 2, 3]]);
    for treatment in [Treatment::Propagator, Treatment::Intervals] {
        let options = treated(Family::AllDifferent, treatment).consistency(Consistency::Range);
        leaves(&model, &options, &[&[1, 3], &[1, 3], &[2]]);
    }
}

#[test]
fn decompositions_example_4_gcc() {
    let any: &[i64] = &[1, 2, 3, 4, 5];
    let model = model_of(&[&[1], any, &[3], any, any], |model, xs| {
        model.global_cardinality_within(xs, any, &[1..=5, 1..=5, 0..=5, 1..=5, 1..=5], false);
    });
    for treatment in [Treatment::Propagator, Treatment::Intervals] {
        let options = treated(Family::Gcc, treatment).consistency(Consistency::Range);
        leaves(&model, &options, &[&[1], &[2, 4, 5], &[3], &[2, 4, 5], &[2, 4, 5]]);
    }
}

#[test]
fn decompositions_example_5_shared_counts_prune_more() {
    let domains: [&[i64]; 4] = [&[1, 2], &[3, 4, 5], &[1, 2, 3], &[4, 5]];
    let pruned: [&[i64]; 4] = [&[1, 2], &[4, 5], &[1, 2], &[4, 5]];
    let two_gccs = model_of(&domains, |model, xs| {
        let counts = model.int_vars(5, 0..=1);
        for side in xs.chunks(2) {
            model.global_cardinality(side, &[1, 2, 3, 4, 5], &counts, false);
        }
    });
    leaves(&two_gccs, &at(Consistency::Bounds), &domains);
    let same = model_of(&domains, |model, xs| _ = model.same(&xs[..2], &xs[2..]));
    let options = treated(Family::Same, Treatment::Intervals).consistency(Consistency::Bounds);
    leaves(&same, &options, &pruned);
}
