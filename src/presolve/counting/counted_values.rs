//! Finding the global cardinality constraint in counts of single values over one array.
//!
//! `ROOTS(X, S, {v})` with a size on S, and `COUNT`, each see one value. Together they get the
//! Hall reasoning of GCC on top, so that stating them apart costs nothing.

use crate::constraints::{Among, Count, GlobalCardinality, Quota, Roots, treatment_of};
use crate::model::decomposition::Decomposition;
use crate::{HashMap, IntVar, Relation};

pub(super) fn join_counted_values(parts: &mut Decomposition) {
    let mut groups: Vec<(Vec<IntVar>, Vec<Quota>, Vec<usize>)> = Vec::new();
    let mut numbers: HashMap<Vec<IntVar>, usize> = HashMap::default();
    for index in 0..parts.model.constraints.len() {
        let Some((mut xs, value, relation, count)) = counted_value(parts, index) else {
            continue;
        };
        let (none, all) = (parts.model.constant(0), parts.model.constant(xs.len() as i64));
        let (least, most) = match relation {
            Relation::Eq => (count, count),
            Relation::Le => (none, count),
            Relation::Ge => (count, all),
            _ => continue,
        };
        xs.sort_unstable();
        let group = *numbers.entry(xs).or_insert_with_key(|xs| {
            groups.push((xs.clone(), Vec::new(), Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push(Quota { value, least, most });
        groups[group].2.push(index);
    }
    for (xs, quotas, counts) in groups
        .into_iter()
        .filter(|group| group.1.len() >= parts.options.parameters.presolve_min_counted_values)
    {
        parts.model.derive_from(counts);
        parts.part(GlobalCardinality { xs, quotas }).is_implied = true;
    }
}

/// The array, the value, and how its count compares with a variable.
fn counted_value(
    parts: &Decomposition,
    index: usize,
) -> Option<(Vec<IntVar>, i64, Relation, IntVar)> {
    let (model, constraint) = (&parts.model, &parts.model.constraints[index]);
    if !constraint.has_treatments() || treatment_of(model, index, parts.options).is_some() {
        return None;
    }
    if let Some(roots @ Roots { xs, s, .. }) = constraint.required() {
        Some((xs.clone(), roots.only_value(model)?, Relation::Eq, model.set(*s).cardinality?))
    } else if let Some(&Count { ref xs, value, relation, n }) = constraint.required() {
        Some((xs.clone(), model.domain(value).single()?, relation, n))
    } else {
        let Among { xs, values, n } = constraint.required()?;
        Some((
            xs.clone(),
            values.single().filter(|v| v.unsigned_abs() < 1 << 62)?,
            Relation::Eq,
            *n,
        ))
    }
}
