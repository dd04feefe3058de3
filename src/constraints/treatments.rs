//! Which treatment a constraint gets, and refusing one that would not fit in memory.

use super::decomposition::{prunes_holes, widest};
use super::prelude::*;
use super::{Among, Count, Roots, is_decomposed, narrowed};
use crate::model::{Controlled, MAX_UNIVERSE};
use crate::{Error, Options};

/// The literals in the clauses and sums that one constraint's treatment may add.
const MAX_LITERALS: u64 = 1 << 26;

/// The treatment that the constraint at `index`, or else the options, ask for.
pub(crate) fn treatment_of(model: &Model, index: usize, options: &Options) -> Option<Treatment> {
    let constraint = &model.constraints[index];
    if !constraint.has_treatments() || constraint.control != Control::Always {
        return None;
    }
    model.annotation(index).treatment.or_else(|| options.treatment_of(constraint.family()?))
}

/// Whether the treatments that were asked for can be given. The variables have finite `domains`.
pub(crate) fn check_treatments(
    model: &Model,
    domains: &[IntSet],
    options: &Options,
) -> Result<(), Error> {
    if let Some((family, treatment)) = options.treatments.iter().find(|pair| !pair.0.offers(pair.1))
    {
        let cause = format!("{} has no treatment `{}`", family.name(), treatment.name());
        return Err(Error::InvalidArgument(cause));
    }
    let mut narrow = None;
    for (index, constraint) in
        model.constraints.iter().enumerate().filter(|entry| entry.1.has_treatments())
    {
        let treatment = treatment_of(model, index, options);
        if is_decomposed(model, index, Backend::Engine, treatment)
            && has_too_many_indices(model, constraint)
        {
            let kind = constraint.kind();
            let cause = format!("constraint {index} ({kind}) has more than 2^20 variables");
            return Err(Error::Unsupported(cause));
        }
        let Some(treatment) = treatment else { continue };
        let domains = narrow.get_or_insert_with(|| narrowed(model, domains));
        if literals(model, index, treatment, domains, options) > MAX_LITERALS {
            return Err(Error::Unsupported(format!(
                "the treatment `{}` is too large for constraint {index} ({})",
                treatment.name(),
                constraint.kind()
            )));
        }
    }
    Ok(())
}

/// A specification may need a set of indices.
fn has_too_many_indices(model: &Model, constraint: &Controlled) -> bool {
    let is_written_out = constraint.get::<Roots>().is_some()
        || constraint.get::<Count>().is_some()
        || constraint.get::<Among>().is_some();
    let mut variables = 0;
    constraint.for_each_var(model, |_, _| variables += 1);
    variables > MAX_UNIVERSE && !is_written_out
}

/// About how many literals `treatment` adds for the constraint at `index`.
fn literals(
    model: &Model,
    index: usize,
    treatment: Treatment,
    domains: &[IntSet],
    options: &Options,
) -> u64 {
    let [variables, values, longest] = model.constraints[index].body.extent(treatment, domains);
    let level = model.annotation(index).consistency;
    let longest = longest.min(values).min(widest(options, level) as u64);
    let factors = match treatment {
        Treatment::Clique => [variables, variables, 8, 1],
        Treatment::Specification if values > MAX_UNIVERSE => return u64::MAX,
        Treatment::Specification => [variables, values, 1, 1],
        Treatment::Intervals if prunes_holes(options, level) => {
            [variables, values, longest, 8 + longest / 2]
        }
        Treatment::Intervals => [variables, values, longest, 8],
        _ => return 0,
    };
    factors.into_iter().fold(1, u64::saturating_mul)
}
