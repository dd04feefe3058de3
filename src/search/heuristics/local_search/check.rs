//! The violations of a harness case against its plain definitions.

use std::rc::Rc;

use super::any_value;
use super::network::Network;
use crate::base::limits::Limits;
use crate::model::Backend;
use crate::model::decomposition::Decomposition;
use crate::presolve::structure::{Structure, least_values};
use crate::{Model, Options};

/// Checks that nothing is violated just at solutions, and that moves and undoing them leave the state
/// that a fresh start would have. `solutions` are all that `stated` has.
pub(crate) fn check_violations(
    stated: &Model,
    solutions: &[Vec<i64>],
    rng: &mut fastrand::Rng,
) -> Result<(), String> {
    let (options, limits) = (Options::new(), Limits::default());
    let mut parts = Decomposition::new(stated, &stated.domains, Backend::Local, &options, &limits);
    parts.decompose_all(stated.constraints.len()).map_err(|halt| format!("{halt:?}"))?;
    let (model, count) = (parts.model, stated.domains.len());
    let structure = Rc::new(Structure::of(&model));
    let [Some(mut moved), Some(mut fresh)] =
        [(); 2].map(|()| Network::new(model.clone(), structure.clone()))
    else {
        return Ok(());
    };
    let is_violated = |network: &Network| {
        let mut violated = network.violated().to_vec();
        violated.sort_unstable();
        violated
    };
    for solution in solutions.iter().filter(|_| model.domains.len() == count).take(20) {
        fresh.load(solution.clone());
        if !fresh.violated().is_empty() {
            return Err(format!("local search finds a violation at the solution {solution:?}"));
        }
    }
    moved.load(least_values(&model));
    for _ in 0..60 {
        let vars = rng.choose_multiple(structure.decisions.iter().copied(), 2);
        let changes =
            Vec::from_iter(vars.into_iter().map(|var| (var, any_value(model.domain(var), rng))));
        let (mark, _) = moved.make(&changes);
        if rng.bool() {
            moved.undo(mark)
        } else {
            moved.commit()
        }
        fresh.load(moved.values().to_vec());
        if (moved.values(), is_violated(&moved)) != (fresh.values(), is_violated(&fresh)) {
            return Err(format!("local search has lost track at {:?}", moved.values()));
        }
        let values = moved.values()[..count].to_vec();
        match moved.violated().first().copied() {
            None if solutions.binary_search(&values).is_err() => {
                return Err(format!("local search accepts {values:?}"));
            }
            Some(node)
                if moved.suggest(node, rng).is_some_and(|wish| !structure.is_decision(wish.0)) =>
            {
                return Err("local search suggests moving a defined variable".into());
            }
            _ => {}
        }
    }
    Ok(())
}
