//! Conditions that say again what an earlier one said, once equal variables are merged.

use crate::base::limits::{Halt, Limits};
use crate::base::relation::Control;
use crate::base::variables::Alias;
use crate::constraints::{Clause, Linear};
use crate::model::{BoolVar, Controlled, Model};

/// A weight, and a variable as its alias.
type Part = (i64, usize, i64, i64);

/// Marks each repeated linear constraint and clause as absorbed.
pub(super) fn drop_duplicates(
    model: &Model,
    aliases: &[Alias],
    absorbed: &mut [bool],
    limits: &Limits,
) -> Result<(), Halt> {
    // Most variables are their own alias, and this is far likelier to be in the cache.
    let is_root: Vec<bool> =
        aliases.iter().enumerate().map(|(var, alias)| alias.root == var).collect();
    let aliases = &|var: usize| {
        if is_root[var] { Alias { root: var, scale: 1, offset: 0 } } else { aliases[var] }
    };
    // Only hashes are kept, and sorting them is kinder to the cache than a map would be.
    let mut hashes: Vec<(u64, usize)> = Vec::new();
    let (mut form, mut first_form) = (Vec::new(), Vec::new());
    for (index, constraint) in model.constraints.iter().enumerate() {
        limits.poll(index)?;
        if !absorbed[index] && canonical_form(constraint, aliases, &mut form) {
            hashes.push((fxhash::hash64(&form), index));
        }
    }
    hashes.sort_unstable();
    for alike in hashes.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        canonical_form(&model.constraints[alike[0].1], aliases, &mut first_form);
        for &(_, index) in &alike[1..] {
            canonical_form(&model.constraints[index], aliases, &mut form);
            absorbed[index] = form == first_form;
        }
    }
    Ok(())
}

/// Writes a form that only equivalent constraints share, if the kind has one.
fn canonical_form(
    constraint: &Controlled,
    aliases: &impl Fn(usize) -> Alias,
    form: &mut Vec<Part>,
) -> bool {
    let control = &constraint.control;
    let part = |weight: i64, var: usize| {
        let Alias { root, scale, offset } = aliases(var);
        (weight, root, scale, offset)
    };
    let literal = |b: &BoolVar| part(b.negated.into(), b.var.at());
    form.clear();
    let (kind, rhs) = if let Some(Linear { terms, relation, rhs }) = constraint.get() {
        form.extend(terms.iter().map(|&(coefficient, var)| part(coefficient, var.at())));
        (*relation as i64, *rhs)
    } else if let Some(Clause { bools }) = constraint.get() {
        form.extend(bools.iter().map(literal));
        (-1, 0)
    } else {
        return false;
    };
    form.sort_unstable();
    form.extend(control.switch().as_ref().map(literal));
    let control =
        usize::from(*control != Control::Always) + usize::from(matches!(control, Control::Iff(_)));
    form.push((kind, control, rhs, 0));
    true
}
