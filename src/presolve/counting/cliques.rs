//! Finding ALL-DIFFERENT in cliques of disequalities.

use crate::base::limits::{Halt, Limits};
use crate::constraints::Linear;
use crate::presolve::cliques::{Clique, cover};
use crate::{Family, IntSet, IntVar, Model, Options, Relation, Treatment};

/// Cliques of `x ≠ y` between variables with more than two values.
pub(super) fn find(
    model: &Model,
    domains: &[IntSet],
    options: &Options,
    limits: &Limits,
) -> Result<Vec<Clique<IntVar>>, Halt> {
    if options.treatment_of(Family::AllDifferent) == Some(Treatment::Clique) {
        return Ok(Vec::new());
    }
    let pairs = model.constraints.iter().enumerate().filter_map(|(index, constraint)| {
        let Linear { terms, relation: Relation::Ne, rhs: 0 } = constraint.required()? else {
            return None;
        };
        let [(a @ (1 | -1), x), (b, y)] = terms[..] else { return None };
        (b == -a && x != y && domains[x.at()].size().min(domains[y.at()].size()) > 2)
            .then_some(([x, y], index))
    });
    cover(pairs, options.parameters.presolve_min_disequalities, limits)
}
