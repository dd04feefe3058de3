//! Random options and search hints, none of which may change an answer.

use crate::harness::Case;
use crate::harness::search::{VALUE_CHOICES, VAR_CHOICES};
use crate::trace::Trace;
use crate::{Consistency, Family, IntVar, Model, Options, Restarts, SetVar, Treatment};

pub(super) fn options(case: &mut Case) -> Options {
    use Consistency::{Bounds, Domain, Range, Value};
    let mut options = Options::new()
        .learning(case.rng.u8(..5) > 0)
        .free_search(case.rng.u8(..3) > 0)
        .threads(case.pick(&[1, 1, 1, 1, 2, 4]))
        .presolve(case.rng.u8(..5) > 0)
        .heuristics(case.rng.u8(..4) > 0)
        .seed(case.rng.u64(..4));
    if case.rng.bool() {
        options.consistency =
            case.pick(&[None, Some(Value), Some(Bounds), Some(Range), Some(Domain)]);
        options.hall_max_size = case.pick(&[None, None, None, Some(0), Some(1), Some(3)]);
        for (family, _) in Family::NAMED {
            let (treatment, _) = case.pick(&Treatment::NAMED);
            if family.offers(treatment) {
                options = options.treatment(family, treatment);
            }
        }
    }
    if options.learning && case.rng.u8(..4) == 0 {
        let switches = [
            Options::lifting,
            Options::recursive_minimisation,
            Options::semantic_minimisation,
            Options::vivification,
            Options::restarts,
            Options::clause_deletion,
        ];
        options = switches.iter().fold(options, |options, set| set(options, case.rng.u8(..3) > 0));
    }
    if case.rng.u8(..3) == 0 {
        options = options
            .set("encoding.max_table_edges", 0)
            .set("encoding.table_compression", 999)
            .set("encoding.max_diagram_edges", 0);
    }
    options.trail_room = (case.rng.u8(..4) == 0).then(|| case.rng.usize(1..100));
    options.trace = (options.learning && case.rng.u8(..8) == 0).then(|| Trace::to_observer(drop));
    options
}

/// Each variable of `model`, with a chance of one in `chances`, in a random order.
pub(super) fn some_vars(case: &mut Case, model: &Model, chances: u8) -> Vec<IntVar> {
    let all = (0..model.domains.len()).map(|index| model.var(index));
    let mut vars: Vec<IntVar> = all.filter(|_| case.rng.u8(..chances) == 0).collect();
    case.rng.shuffle(&mut vars);
    vars
}

/// `near` is an assignment that warm starts mostly follow.
pub(super) fn add_hints(case: &mut Case, model: &mut Model, sets: &[SetVar], near: &[i64]) {
    for _ in 0..case.rng.u8(..3) {
        let (var_choice, value_choice) = (case.pick(&VAR_CHOICES), case.pick(&VALUE_CHOICES));
        let mut vars = some_vars(case, model, 2);
        // To go through 2^40 values one by one is slow, and what the hints would ask for.
        vars.retain(|&x| model.domain(x).size() <= 1000);
        match case.rng.u8(..8) {
            0 => model.branch_sets(sets, var_choice, value_choice),
            1 => vars
                .iter()
                .for_each(|&x| model.warm_start(x, x.value(near) + case.pick(&[0, 0, 1]))),
            2 => model.relax_and_reconstruct(&vars, case.rng.u8(..=100)),
            _ => model.branch(&vars, var_choice, value_choice),
        }
    }
    if case.rng.u8(..3) == 0 {
        let (scale, base) = (case.rng.u64(1..=9), 1.1);
        model.restarts(case.pick(&[
            Restarts::Never,
            Restarts::Constant(scale),
            Restarts::Linear(scale),
            Restarts::Luby(scale),
            Restarts::Geometric { base, scale },
        ]));
    }
}
