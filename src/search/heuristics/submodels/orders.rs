//! Keeping the order of the tasks outside a neighbourhood, and letting their times shift.
//!
//! Godard, Laborie and Nuijten, "Randomized large neighborhood search for cumulative scheduling",
//! ICAPS 2005.

use crate::constraints::{Cumulative, Disjunctive};
use crate::model::Controlled;
use crate::model::scope::Renaming;
use crate::presolve::extract::Extract;
use crate::{BoolVar, IntVar, Model, Relation};

/// A DISJUNCTIVE or a CUMULATIVE. A machine has no heights and no capacity.
struct Resource<'a> {
    starts: &'a [IntVar],
    durations: &'a [IntVar],
    presences: &'a [BoolVar],
    heights: &'a [IntVar],
    capacity: Option<IntVar>,
}

fn resource(constraint: &Controlled) -> Option<Resource<'_>> {
    if let Some(Disjunctive { starts, durations, presences, .. }) = constraint.required() {
        return Some(Resource { starts, durations, presences, heights: &[], capacity: None });
    }
    let Cumulative { starts, durations, heights, capacity, presences } = constraint.required()?;
    Some(Resource { starts, durations, presences, heights, capacity: Some(*capacity) })
}

pub(super) fn starts(model: &Model) -> impl Iterator<Item = IntVar> {
    model.constraints.iter().filter_map(resource).flat_map(|resource| resource.starts).copied()
}

/// On the resources among `constraints`, each task that `is_kept` stays as present as it is in
/// `values`, and after the tasks that it takes its units of the resource from.
pub(super) fn keep(
    extract: &mut Extract,
    model: &Model,
    constraints: &[u32],
    values: &[i64],
    is_kept: impl Fn(IntVar) -> bool,
) {
    let (mut precedences, mut kept) = (Vec::new(), Vec::new());
    for Resource { starts, durations, presences, heights, capacity } in
        constraints.iter().filter_map(|&index| resource(&model.constraints[index as usize]))
    {
        let mut tasks: Vec<usize> = (0..starts.len()).filter(|&at| is_kept(starts[at])).collect();
        kept.extend(
            tasks
                .iter()
                .filter_map(|&at| presences.get(at))
                .map(|&present| if present.holds(values) { present } else { !present }),
        );
        tasks.retain(|&at| {
            presences.get(at).is_none_or(|present| present.holds(values))
                && durations[at].value(values) > 0
        });
        tasks.sort_by_key(|&at| starts[at].value(values));
        // Each holding is when some units become free, how many, and the task that has them.
        let mut holdings =
            vec![(i64::MIN, capacity.map_or(1, |capacity| capacity.value(values)), None)];
        for at in tasks {
            let (start, height) = (
                starts[at].value(values),
                heights.get(at).map_or(1, |height| height.value(values)),
            );
            let mut missing = height;
            // The units that became free last are taken first, which leaves the most room for others.
            for (_, units, holder) in holdings.iter_mut().rev().filter(|holding| holding.0 <= start)
            {
                let taken = missing.min(*units);
                precedences.extend(
                    holder
                        .filter(|_| taken > 0)
                        .map(|before: usize| [starts[before], durations[before], starts[at]]),
                );
                (*units, missing) = (*units - taken, missing - taken);
            }
            holdings.retain(|holding| holding.1 > 0);
            let end = start + durations[at].value(values);
            holdings.insert(
                holdings.partition_point(|holding| holding.0 <= end),
                (end, height, Some(at)),
            );
        }
    }
    precedences.sort_unstable();
    precedences.dedup();
    for vars in precedences {
        let [start, duration, next] = vars.map(|var| extract.int(var));
        extract.part.linear(&[(1, start), (1, duration), (-1, next)], Relation::Le, 0);
    }
    for present in kept {
        let var = extract.int(present.var);
        extract.part.clause(&[BoolVar { var, ..present }]);
    }
}
