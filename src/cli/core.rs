//! The core that MiniZinc's `assume` asks for: assumptions that cannot all hold.

use super::Failure;
use crate::formats::Problem;
use crate::{HashMap, Options, Solver, Status, Var};

/// The line that reports a core of `problem`, which has no solution and was read with names.
///
/// The assumptions are constraints in the run itself, so that they go with every flag. Here they
/// are taken out again and assumed. If a limit ends that search, all of them together are a core.
pub(super) fn report(problem: &Problem, options: &Options) -> Result<String, Failure> {
    let Problem { model, assumptions, names, .. } = problem;
    let is_assumption = |index| assumptions.binary_search_by_key(&index, |each| each.1).is_ok();
    let mut rest = model.with_constraints(|index| !is_assumption(index));
    rest.objective = None;
    let assumed: Vec<_> = assumptions.iter().map(|assumption| assumption.0).collect();
    let options = Options::new().free_search(true).with_limits_of(options);
    let outcome = Solver::new(&rest, &options)
        .and_then(|mut solver| solver.solve(&assumed))
        .map_err(|error| error.to_string())?;
    let core = if outcome.status == Status::Unsatisfiable { outcome.core } else { assumed };

    // MiniZinc knows an assumption by the identifier of its variable, and not as an array's entry.
    let identifiers = names.iter().rev().filter(|(name, _)| !name.contains('['));
    let identifiers: HashMap<Var, &str> = identifiers.map(|(name, var)| (*var, &**name)).collect();
    let constant = |b: crate::BoolVar| match model.domain(b.var).single() {
        Some(0) => Some("false"),
        _ => None,
    };
    let name = |&b| identifiers.get(&Var::Bool(b)).copied().or_else(|| constant(b));
    Ok(format!("%%%mzn-core: [{}]\n", Vec::from_iter(core.iter().filter_map(name)).join(", ")))
}
