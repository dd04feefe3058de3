//! The harness has to catch what it is there to catch.

use hallroot_explain::{Context, Propagation, View, Why};
use hallroot_propagators::{Cost, Propagator, Setup, UNTAGGED};

use super::{Case, try_check};
use crate::cdcl::Engine;
use crate::lower::Origin;
use crate::search::load::Lowered;
use crate::{Consistency, Relation};

const SOUND: u8 = 0;
const OMITS_A_PREMISE: u8 = 1;
const CITES_THE_FUTURE: u8 = 2;
const PRUNES_TOO_MUCH: u8 = 3;

/// The lower bound of `z` in `x + y ≤ z`, with a deliberate fault.
struct Faulty<const FAULT: u8>([View; 3]);

impl<const FAULT: u8> Propagator for Faulty<FAULT> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        self.0.iter().for_each(|&x| setup.on_lb(x, UNTAGGED));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let [x, y, z] = self.0;
        let bound = context.lb(x) + context.lb(y) + i64::from(FAULT == PRUNES_TOO_MUCH);
        context.set_lb(z, bound, |why: &mut Why<'_>| {
            why.ge(x, why.lb(x));
            if FAULT != OMITS_A_PREMISE {
                why.ge(y, why.lb(y));
            }
            if FAULT == CITES_THE_FUTURE {
                why.ge(z, bound);
            }
        })
    }
}

fn sum_at_most(case: &mut Case) {
    let xs = case.model.int_vars(4, 0..=4);
    // With a fourth term the real propagator is dearer, so the faulty one gets to prune first.
    case.model.linear(&[(1, xs[0]), (1, xs[1]), (-1, xs[2]), (1, xs[3])], Relation::Le, 0);
}

fn verdict<const FAULT: u8>() -> Result<u64, String> {
    let build = |case: &mut Case| {
        sum_at_most(case);
        case.tamper = Some(|_, engine: &mut Engine, lowered: &mut Lowered| {
            let views = [1, 2, 3].map(|int| hallroot_explain::Side::of(int).into());
            engine.add_propagator(Box::new(Faulty::<FAULT>(views)));
            lowered.origins.push(Origin::One(0));
        });
    };
    try_check(10, build).map(|coverage| coverage.audited)
}

#[test]
fn a_sound_propagator_passes() {
    assert!(verdict::<SOUND>().unwrap() > 0);
}

#[test]
fn a_missing_premise_is_caught() {
    assert!(verdict::<OMITS_A_PREMISE>().unwrap_err().contains("does not imply"));
}

#[test]
fn a_premise_from_the_future_is_caught() {
    assert!(verdict::<CITES_THE_FUTURE>().unwrap_err().contains("was not true before"));
}

#[test]
fn a_lost_solution_is_caught() {
    assert!(verdict::<PRUNES_TOO_MUCH>().unwrap_err().contains("lost the solution"));
}

#[test]
fn a_broken_promise_is_caught() {
    let fault = try_check(10, |case| {
        let xs = case.model.int_vars(4, [0, 2, 3, 9]);
        case.model.linear(&[(3, xs[0]), (5, xs[1]), (-7, xs[2]), (2, xs[3])], Relation::Eq, 1);
        case.promise = Some(Consistency::Domain);
    });
    assert!(fault.unwrap_err().contains("not at Domain consistency"));
}
