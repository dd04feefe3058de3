//! Reasoning across constraints under the harness: cycles of precedences, and parities.

use super::{Case, check_explained, root_domains};
use crate::{IntVar, Model, Options, Relation, Status};

/// One of the ways in which a model can say that `later` follows `earlier`.
fn precede(case: &mut Case, earlier: IntVar, later: IntVar, other: IntVar, small: IntVar) {
    let gap = case.rng.i64(-1..=1);
    let (switch, sign) = (case.bool(), case.pick(&[1, 1, 2]));
    let model = &mut case.model;
    match case.rng.u8(..7) {
        0 => _ = model.linear(&[(1, earlier), (-1, later)], Relation::Le, gap),
        1 => _ = model.linear(&[(sign, earlier), (1, small), (-sign, later)], Relation::Le, gap),
        2 => model.linear(&[(1, earlier), (1, small), (-1, later)], Relation::Lt, gap).when(switch),
        3 => _ = model.linear(&[(1, earlier), (1, small), (-1, later)], Relation::Eq, gap),
        4 => _ = model.maximum(&[earlier, other], later),
        5 => _ = model.minimum(&[earlier, other], later),
        _ => _ = model.element(&[earlier, other, earlier], 0, small, later),
    }
}

#[test]
fn cycles_of_precedences() {
    check_explained(900, |case| {
        let (xs, small) = (case.model.int_vars(2, 0..=25), case.int(0..=2));
        let values = case.pick(&[[0, 9, 20], [15, 16, 24]]);
        let other = case.model.int_var(values);
        precede(case, xs[0], xs[1], other, small);
        precede(case, xs[1], xs[0], other, small);
        if case.rng.bool() {
            let switch = case.bool();
            case.model.linear(&[(1, xs[0]), (-1, xs[1])], Relation::Lt, 0).when(switch);
        }
    });
}

/// Creeping through these domains would never end.
#[test]
fn the_cost_of_a_cycle_does_not_depend_on_the_horizon() {
    const FAR: i64 = 1 << 50;
    type Cycle = fn(&mut Model, IntVar, IntVar) -> Option<i64>;
    let cycles: [Cycle; 6] = [
        |model, x, y| {
            let other = model.int_var(0..=FAR);
            model.maximum(&[x, other], y);
            None
        },
        |model, x, y| {
            let duration = model.int_var(0..=9);
            model.linear(&[(1, x), (1, duration), (-1, y)], Relation::Eq, 0);
            None
        },
        |model, x, y| {
            let duration = model.int_var(0..=9);
            model.linear(&[(3, x), (2, duration), (-3, y)], Relation::Le, 0);
            None
        },
        |model, x, y| {
            let (index, later) = (model.int_var(0..=1), model.int_var(0..=FAR));
            model.compare(later, Relation::Gt, x);
            model.element(&[x, later], 0, index, y);
            None
        },
        |model, x, y| {
            let other = model.int_var(FAR / 2..=FAR);
            model.minimum(&[x, other], y);
            Some(FAR / 2 + 1)
        },
        |model, x, y| {
            let (index, other) = (model.int_var(0..=1), model.int_var(FAR / 4..=FAR));
            model.element(&[x, other], 0, index, y);
            Some(FAR / 4 + 1)
        },
    ];
    for (at, cycle) in cycles.into_iter().enumerate() {
        for options in [Options::new(), Options::new().presolve(false).learning(false)] {
            let mut model = Model::new();
            let [x, y] = [(); 2].map(|()| model.int_var(0..=FAR));
            model.compare(x, Relation::Gt, y);
            let least = cycle(&mut model, x, y);
            model.minimize(x);
            let outcome = model.solve(&options).unwrap();
            let status = if least.is_some() { Status::Optimal } else { Status::Unsatisfiable };
            assert_eq!((outcome.status, outcome.objective_bound), (status, least), "cycle {at}");
        }
    }
}

#[test]
fn parities() {
    check_explained(300, |case| {
        let bools = case.bools(7..=8);
        for _ in 0..case.rng.u8(3..=4) {
            let members = Vec::from_iter((0..case.rng.u8(3..=6)).map(|_| case.pick(&bools)));
            let switch = case.rng.bool().then(|| !case.pick(&bools));
            let posted = case.model.xor(&members);
            if let Some(switch) = switch {
                posted.iff(switch);
            }
        }
    });
}

#[test]
fn a_system_of_parities_with_one_solution_needs_no_search() {
    let (mut model, mut rng) = (Model::new(), fastrand::Rng::with_seed(1));
    let (bits, secret) = (model.bool_vars(100), Vec::from_iter((0..100).map(|_| rng.bool())));
    for _ in 0..120 {
        let members = Vec::from_iter((0..100).filter(|_| rng.bool()));
        let mut bools = Vec::from_iter(members.iter().map(|&at| bits[at]));
        if members.iter().filter(|&&at| secret[at]).count() % 2 == 0 {
            bools[0] = !bools[0];
        }
        model.xor(&bools);
    }
    let domains = root_domains(&model, &Options::new()).unwrap();
    assert_eq!(domains[..100], Vec::from_iter(secret.into_iter().map(|bit| vec![i64::from(bit)])));
}
