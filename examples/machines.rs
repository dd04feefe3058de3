//! Puts jobs on as few machines as possible, with RANGE and ROOTS: `cargo run --example machines`.

use std::ops::ControlFlow;
use std::time::Duration;

use hallroot::{Model, Options, Relation};

const HOURS: [i64; 9] = [7, 5, 5, 4, 4, 3, 3, 2, 2];
const MACHINES: i64 = 9;
const SHIFT: i64 = 12;

fn main() -> Result<(), hallroot::Error> {
    let mut model = Model::new();
    let jobs = 0..HOURS.len() as i64;
    let machine_of = model.int_vars(HOURS.len(), 0..MACHINES);

    // ROOTS: the jobs on each machine. They have to fit into one shift.
    let mut jobs_on = Vec::new();
    for machine in 0..MACHINES {
        let (on_it, only_it) = (model.set_var(jobs.clone()), model.set_constant([machine]));
        model.roots(&machine_of, 0, on_it, only_it);
        let mut load = Vec::new();
        for (job, hours) in jobs.clone().zip(HOURS) {
            let is_on_it = model.contains(on_it, job);
            load.push((hours, model.as_int(is_on_it)));
        }
        model.linear(&load, Relation::Le, SHIFT);
        jobs_on.push(on_it);
    }

    // RANGE: the machines that any job uses.
    let (all_jobs, used) = (model.set_constant(jobs), model.set_var(0..MACHINES));
    model.range(&machine_of, 0, all_jobs, used);
    let count = model.cardinality(used);
    model.minimize(count);

    let outcome =
        model.solve_with(&Options::new().time_limit(Duration::from_secs(10)), |solution| {
            println!("found a plan with {} machines", solution.int(count));
            ControlFlow::Continue(())
        })?;
    println!("{:?}", outcome.status);
    if let Some(plan) = outcome.solution {
        for machine in plan.set(used).iter() {
            let jobs: Vec<i64> = plan.set(jobs_on[machine as usize]).iter().collect();
            println!("machine {machine}: jobs {jobs:?}");
        }
    }
    Ok(())
}
