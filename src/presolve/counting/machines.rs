//! The load of a set of machines: no more of the tasks that need one of them run at once than it has.
//!
//! Baptiste, Le Pape and Nuijten, "Constraint-Based Scheduling", 2001, on alternative resources.

use crate::constraints::{Alternative, Disjunctive};
use crate::{HashMap, IntVar, Model};

/// The most sets that get a resource. Those with the most work for each machine come first.
const MAX_POOLS: usize = 12;

/// Tasks that run on some machines, and the constraints that say so.
pub(super) struct Pool {
    pub starts: Vec<IntVar>,
    pub durations: Vec<IntVar>,
    pub machines: usize,
    pub constraints: Vec<usize>,
}

pub(super) fn find(model: &Model) -> Vec<Pool> {
    let constraints = || model.constraints.iter().enumerate();
    // By presence: each task of a machine that no option has claimed yet.
    let mut places: HashMap<_, Vec<(usize, IntVar, IntVar)>> = HashMap::default();
    for (index, machine) in
        constraints().filter_map(|it| Some((it.0, it.1.required::<Disjunctive>()?)))
    {
        for (at, &present) in machine.presences.iter().enumerate() {
            places.entry(present).or_default().push((
                index,
                machine.starts[at],
                machine.durations[at],
            ));
        }
    }
    let is_same = |a: IntVar, b: IntVar| {
        a == b || model.domain(a).single().is_some() && model.domain(a) == model.domain(b)
    };
    // Each task with its machines and its constraint.
    let mut tasks: Vec<(Vec<usize>, IntVar, IntVar, usize)> = Vec::new();
    for (index, Alternative { task, options }) in
        constraints().filter_map(|it| Some((it.0, it.1.required()?)))
    {
        let machines = options.iter().map(|option| {
            let places = places.get_mut(&option.present)?;
            let at = places.iter().position(|&(_, start, duration)| {
                [task.start, option.start].contains(&start) && is_same(duration, option.duration)
            })?;
            Some(places.remove(at).0)
        });
        // An absent task has the duration 0, and so takes nothing.
        if let Some(mut machines) = machines.collect::<Option<Vec<usize>>>() {
            machines.sort_unstable();
            machines.dedup();
            tasks.push((machines, task.start, task.duration, index));
        }
    }
    let mut sets: Vec<Vec<usize>> = tasks.iter().map(|task| task.0.clone()).collect();
    sets.push(sets.concat());
    sets.last_mut().into_iter().for_each(|all| {
        all.sort_unstable();
        all.dedup();
    });
    sets.sort_unstable();
    sets.dedup();
    sets.retain(|set| set.len() > 1);
    let pool = |set: &Vec<usize>| {
        let within =
            tasks.iter().filter(|task| task.0.iter().all(|it| set.binary_search(it).is_ok()));
        let (starts, durations, own): (_, _, Vec<usize>) =
            within.map(|task| (task.1, task.2, task.3)).collect();
        Pool { starts, durations, machines: set.len(), constraints: [set, &own[..]].concat() }
    };
    let mut pools: Vec<Pool> =
        sets.iter().take(1000).map(pool).filter(|pool| pool.starts.len() > pool.machines).collect();
    pools.sort_by_cached_key(|pool| {
        let least = pool.durations.iter().filter_map(|&x| model.domain(x).bounds());
        -least.map(|ends| i128::from(ends.0)).sum::<i128>() / pool.machines as i128
    });
    pools.truncate(MAX_POOLS);
    pools
}
