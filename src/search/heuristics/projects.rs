//! A genetic algorithm on the order in which tasks are scheduled.
//!
//! Hartmann, "A competitive genetic algorithm for resource-constrained project scheduling", Naval
//! Research Logistics 1998. Each schedule is improved by a backward and a forward pass: Valls,
//! Ballestín and Quintanilla, "Justification and RCPSP: a technique that pays", European Journal of
//! Operational Research 2005.

mod generation;

use std::rc::Rc;

use super::{Heuristic, Kind, Shared, machines};
use crate::presolve::structure::tasks::Project;
use crate::search::End;
use generation::{Generator, Schedule};

pub(super) const KIND: Kind = Kind {
    name: "schedule generation",
    create,
    share: |parameters| parameters.share_projects,
    least_favour: 0.01,
    is_specialist: true,
    needs_solution: false,
};

/// The size of the first population. Each that has converged gives way to a larger one.
const FIRST_POPULATION: usize = 16;
const MAX_POPULATION: usize = 512;
/// A population has converged after this many children for each member without a better one.
const PATIENCE: usize = 40;

struct Projects {
    project: Rc<Project>,
    generator: Generator,
    /// By node: the longest chain of precedences from its start.
    tails: Vec<i64>,
    population: Vec<Schedule>,
    wanted: usize,
    fruitless: usize,
    best: Option<Schedule>,
    is_proposed: bool,
    /// The cost of the last solution that was taken over from the pool.
    known_cost: i64,
}

fn create(shared: &mut Shared) -> Option<Box<dyn Heuristic>> {
    let project = shared.project()?;
    let mut tails = vec![0; project.nodes.len()];
    for &node in project.order.iter().rev() {
        let duration = project.nodes[node as usize].modes.iter().map(|mode| mode.duration).min()?;
        let arcs = project.outgoing[node as usize].iter();
        tails[node as usize] = arcs
            .map(|arc| arc.lag + duration * i64::from(arc.is_from_end) + tails[arc.to as usize])
            .fold(duration, i64::max);
    }
    let generator = Generator::new(project.clone());
    Some(Box::new(Projects {
        project,
        generator,
        tails,
        population: Vec::new(),
        wanted: FIRST_POPULATION,
        fruitless: 0,
        best: None,
        is_proposed: true,
        known_cost: i64::MAX,
    }))
}

impl Projects {
    /// Urgent tasks first: those with a long chain after them, or else with an early deadline.
    fn random_order(&self, rng: &mut fastrand::Rng) -> Vec<u32> {
        let noise = if self.best.is_none() {
            0.0
        } else {
            rng.f64() * 0.6 * self.tails.iter().copied().max().unwrap_or(0) as f64
        };
        let by_deadline = self.project.makespan().is_none() && rng.bool();
        let mut order = self.project.order.clone();
        order.sort_by_cached_key(|&node| {
            let urgency = if by_deadline {
                self.project.nodes[node as usize].latest
            } else {
                -self.tails[node as usize]
            };
            urgency + (noise * rng.f64()) as i64
        });
        order
    }

    /// A stretch of one parent's order stays, and the other parent orders the tasks around it.
    fn child(&self, rng: &mut fastrand::Rng) -> Vec<u32> {
        let [mother, father] =
            [(); 2].map(|()| &self.population[rng.usize(..self.population.len())].order);
        let count = mother.len();
        let (a, b) = (rng.usize(..=count), rng.usize(..=count));
        let (mut order, mut is_taken) = (Vec::with_capacity(count), vec![false; count]);
        for (parent, end) in [(mother, a.min(b)), (father, a.max(b)), (mother, count)] {
            let missing = end - order.len();
            order.extend(
                parent
                    .iter()
                    .copied()
                    .filter(|&node| !std::mem::replace(&mut is_taken[node as usize], true))
                    .take(missing),
            );
        }
        for _ in 0..rng.usize(..4) {
            let from = rng.usize(..count);
            let node = order.remove(from);
            order.insert(
                rng.usize(from.saturating_sub(count / 6 + 1)..count.min(from + count / 6 + 2)),
                node,
            );
        }
        order
    }

    fn admit(&mut self, schedule: Schedule) {
        self.fruitless += 1;
        if self.population.iter().all(|member| schedule.cost < member.cost) {
            self.fruitless = 0;
        }
        if self.best.as_ref().is_none_or(|best| schedule.cost < best.cost) {
            (self.best, self.is_proposed) = (Some(schedule.clone()), false);
        }
        if self.population.len() < self.wanted {
            self.population.push(schedule);
        } else if self
            .population
            .iter()
            .all(|member| member.cost != schedule.cost || member.starts != schedule.starts)
            && let Some(worst) =
                self.population.iter_mut().max_by_key(|member| (member.cost, !member.birth))
            && schedule.cost <= worst.cost
        {
            *worst = schedule;
        }
        if self.fruitless > PATIENCE * self.wanted {
            (self.fruitless, self.wanted) = (0, MAX_POPULATION.min(2 * self.wanted));
            self.population.clear();
        }
    }
}

impl Heuristic for Projects {
    fn run(&mut self, shared: &mut Shared) -> Result<bool, End> {
        if let Some(best) = shared.pool.best().filter(|best| best.cost < self.known_cost) {
            let (starts, modes) = self.project.read(&best.values);
            let mut order = self.project.order.clone();
            order.sort_by_key(|&node| starts[node as usize]);
            let schedule = self.generator.generate(order, Some(modes), &mut shared.rng);
            self.admit(schedule);
        }
        loop {
            let order = if self.population.len() < self.wanted {
                self.random_order(&mut shared.rng)
            } else {
                self.child(&mut shared.rng)
            };
            let schedule = self.generator.generate(order, None, &mut shared.rng);
            let is_on_time = schedule.cost.0 == 0;
            self.admit(schedule);
            // The first solution is wanted at once.
            if !shared.has_time(self.generator.take_work() + self.wanted)?
                || is_on_time && shared.pool.best().is_none() && !self.is_proposed
            {
                break;
            }
        }
        if let Some(best) = self.best.as_ref().filter(|best| !self.is_proposed && best.cost.0 == 0)
        {
            self.is_proposed = true;
            shared.propose(self.project.assignment(&best.starts, &best.modes))?;
        }
        self.known_cost = shared.pool.best().map_or(i64::MAX, |best| best.cost);
        // Tabu search does better on machines, once it has a solution to start from.
        Ok(!(shared.pool.best().is_some()
            && shared.options.parameters.share_machines > 0.0
            && machines::applies_to(&self.project)))
    }
}
