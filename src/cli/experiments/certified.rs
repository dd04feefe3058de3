//! The papers' problems, with their answers certified by VeriPB.

use super::curriculum::Style;
use super::{curricula, curriculum, distinct};
use crate::harness::proofs::certify;
use crate::{Options, Outcome, Status};

fn certified(flatzinc: &str, options: Options) -> Outcome {
    let problem = crate::cli::solve::parse("experiment", flatzinc).unwrap();
    certify(&problem.model, &options).unwrap().unwrap()
}

#[test]
fn thirty_pigeons_are_certified_not_to_fit() {
    assert_eq!(certified(&distinct::pigeonhole(30), Options::new()).status, Status::Unsatisfiable);
}

#[test]
fn the_smallest_double_wheel_is_certified_to_have_no_graceful_labelling() {
    let outcome = certified(&distinct::double_wheel(3), Options::new().free_search(true));
    assert_eq!(outcome.status, Status::Unsatisfiable);
}

#[test]
fn the_optimum_of_the_eight_period_curriculum_is_certified() {
    for style in [Style::Roots, Style::PrimalDual, Style::Boolean] {
        let flatzinc = curriculum::curriculum(&curricula::CURRICULA[0], 1, style);
        let outcome = certified(&flatzinc, Options::new().free_search(true));
        assert_eq!((outcome.status, outcome.objective_bound), (Status::Optimal, Some(17)));
    }
}
