//! Ruin and recreate, on routes with loads or time windows along them.
//!
//! Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
//! problems", Transportation Science 2020. The tour is cut into routes at its depots, which are the
//! nodes where every quantity starts afresh.

use std::rc::Rc;

use super::tours::nearest;
use super::{Heuristic, Kind, Shared};
use crate::base::lists::Lists;
use crate::presolve::structure::FORBIDDEN;
use crate::presolve::structure::routes::{FREE, Routing};
use crate::search::End;

pub(super) const KIND: Kind = Kind {
    name: "routes",
    create,
    share: |parameters| parameters.share_routes,
    least_favour: 0.01,
    is_specialist: true,
    needs_solution: false,
};

/// How many customers a ruin removes on average, and the most that it removes in a row.
const MEAN_REMOVED: f64 = 10.0;
const MAX_STRING: f64 = 10.0;
/// An insertion overlooks one place in this many.
const BLINK: u32 = 100;
/// The temperatures at which annealing starts and ends, for each unit of a typical arc's cost.
const TEMPERATURES: (f64, f64) = (1.0, 0.02);
const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Default)]
struct Route {
    /// From its depot to the depot that follows. Any tail comes just before that.
    nodes: Vec<u32>,
    /// By place and dimension: the least value that the nodes before allow, and the greatest that
    /// those after do.
    slacks: Vec<(i64, i64)>,
    /// How many nodes at the end are not customers.
    closing: usize,
    cost: i64,
}

#[derive(Clone, Default)]
struct Plan {
    routes: Vec<Route>,
    /// The customers that found no place.
    absent: Vec<u32>,
}

struct Routes {
    routing: Rc<Routing>,
    neighbours: Lists<u32>,
    customers: Vec<u32>,
    /// By node: the least that it adds to the first dimension, and its cost from the first depot.
    traits: Vec<[i64; 2]>,
    plan: Plan,
    /// By node: its route, if it is a customer and on one.
    route_of: Vec<u32>,
    /// The routes that the current step has changed, as they were.
    saved: Vec<(usize, Route)>,
    spare: Vec<Route>,
    /// What a customer without a place costs.
    penalty: i64,
    typical_cost: f64,
    cost: i64,
    best: (i64, Plan),
    proposed: i64,
    /// The steps so far in this round of annealing, and in all of it. Each round is longer.
    step: u64,
    steps: u64,
    work: usize,
}

fn create(shared: &mut Shared) -> Option<Box<dyn Heuristic>> {
    let routing = shared.routing().filter(|routing| !routing.dimensions.is_empty())?;
    let (size, nodes) = (routing.size, 0..routing.size as u32);
    shared.work += routing.costs.len() as u64;
    let is_depot = |&to: &u32| {
        let mut dimensions = routing.dimensions.iter();
        dimensions.all(|dimension| {
            dimension.windows[to as usize] == (0, 0)
                || dimension.transits[to as usize..]
                    .iter()
                    .step_by(size)
                    .all(|&transit| transit == FREE)
        })
    };
    let (depots, mut customers): (Vec<u32>, Vec<u32>) = nodes.clone().partition(is_depot);
    // A tail is a node that has to be followed by one particular depot.
    let mut tails: Vec<[u32; 2]> = Vec::new();
    customers.retain(|&node| {
        let mut next = nodes.clone().filter(|&to| routing.cost(node, to) < FORBIDDEN);
        let only = next.next().filter(|only| next.next().is_none() && depots.contains(only));
        tails.extend(only.map(|depot| [node, depot]));
        only.is_none()
    });
    let first_depot = *depots.first().filter(|_| !customers.is_empty())?;
    let mut plan = Plan { routes: Vec::new(), absent: customers.clone() };
    let (mut depot, mut unused) = (first_depot, depots[1..].to_vec());
    for _ in &depots {
        let is_next = |next: &u32| {
            if unused.is_empty() { *next == first_depot } else { unused.contains(next) }
        };
        let ends = tails.iter().filter(|tail| is_next(&tail[1])).map(|tail| tail.to_vec());
        let plain = depots
            .iter()
            .copied()
            .filter(|next| is_next(next) && tails.iter().all(|tail| tail[1] != *next))
            .take(1);
        let options = ends.chain(plain.map(|next| vec![next])).map(|end| {
            let mut route = Route {
                closing: end.len(),
                nodes: [vec![depot], end].concat(),
                ..Route::default()
            };
            route.refresh(&routing);
            route
        });
        let route = options.min_by_key(|route| route.cost >= FORBIDDEN)?;
        depot = *route.nodes.last()?;
        unused.retain(|&other| other != depot);
        plan.routes.push(route);
    }
    let transits = &routing.dimensions[0].transits;
    let demand = |to: u32| {
        transits[to as usize..]
            .iter()
            .step_by(size)
            .copied()
            .filter(|&transit| transit != FREE)
            .min()
            .unwrap_or(0)
    };
    let allowed = routing.costs.iter().filter(|&&cost| cost < FORBIDDEN);
    Some(Box::new(Routes {
        neighbours: nearest(&routing, 100),
        traits: nodes.map(|node| [demand(node), routing.cost(first_depot, node)]).collect(),
        route_of: vec![NOWHERE; size],
        penalty: (1 + 3 * allowed.map(|cost| cost.abs()).max()?).min(FORBIDDEN / size as i64),
        best: (i64::MAX, plan.clone()),
        steps: 20 * customers.len() as u64,
        customers,
        plan,
        saved: Vec::new(),
        spare: Vec::new(),
        typical_cost: 0.0,
        cost: i64::MAX,
        proposed: FORBIDDEN,
        step: 0,
        work: 0,
        routing,
    }))
}

impl Route {
    /// Computes the slacks and the cost, which is forbidden if the route breaks a window.
    fn refresh(&mut self, routing: &Routing) {
        let (count, width) = (self.nodes.len(), routing.dimensions.len());
        self.cost = self.nodes.array_windows().map(|&[from, to]| routing.cost(from, to)).sum();
        self.slacks.resize(count * width, (0, 0));
        for (at, dimension) in routing.dimensions.iter().enumerate() {
            let transit = |place: usize| {
                dimension.transits
                    [self.nodes[place] as usize * routing.size + self.nodes[place + 1] as usize]
            };
            let (mut least, mut most) = (FREE, -FREE);
            for (place, &node) in self.nodes.iter().enumerate() {
                let window = dimension.windows[node as usize];
                least = window.0.max(if place > 0 { least + transit(place - 1) } else { least });
                self.slacks[place * width + at].0 = least;
                self.cost += if least > window.1 { FORBIDDEN } else { 0 };
            }
            for (place, &node) in self.nodes.iter().enumerate().rev() {
                most = dimension.windows[node as usize].1.min(if place + 1 < count {
                    most - transit(place)
                } else {
                    most
                });
                self.slacks[place * width + at].1 = most;
            }
        }
    }

    /// Whether `node` keeps all windows if it comes after `place`.
    #[inline]
    fn admits(&self, node: u32, place: usize, routing: &Routing) -> bool {
        let (from, node, to) =
            (self.nodes[place] as usize, node as usize, self.nodes[place + 1] as usize);
        let width = routing.dimensions.len();
        routing.dimensions.iter().enumerate().all(|(at, dimension)| {
            let (least, most) = dimension.windows[node];
            let value = least.max(
                self.slacks[place * width + at].0 + dimension.transits[from * routing.size + node],
            );
            value <= most
                && value + dimension.transits[node * routing.size + to]
                    <= self.slacks[(place + 1) * width + at].1
        })
    }

    fn customers(&self) -> &[u32] {
        &self.nodes[1..self.nodes.len() - self.closing]
    }
}

impl Routes {
    /// The route at `at`, of which a copy is kept in case the step is taken back.
    fn change(&mut self, at: usize) -> &mut Route {
        if self.saved.iter().all(|saved| saved.0 != at) {
            let (mut copy, route) = (self.spare.pop().unwrap_or_default(), &self.plan.routes[at]);
            copy.nodes.clone_from(&route.nodes);
            copy.slacks.clone_from(&route.slacks);
            (copy.closing, copy.cost) = (route.closing, route.cost);
            self.saved.push((at, copy));
        }
        self.work += self.plan.routes[at].slacks.len();
        &mut self.plan.routes[at]
    }

    /// Removes a string of customers from each of a few routes near a random customer.
    fn ruin(&mut self, rng: &mut fastrand::Rng) {
        let used = self.plan.routes.iter().filter(|route| !route.customers().is_empty()).count();
        let longest = MAX_STRING.min(self.customers.len() as f64 / used.max(1) as f64);
        let mut strings = 1 + (rng.f64() * (4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0)) as usize;
        let seed = self.customers[rng.usize(..self.customers.len())];
        for rank in 0..=self.neighbours[seed as usize].len() {
            let node =
                rank.checked_sub(1).map_or(seed, |rank| self.neighbours[seed as usize][rank]);
            let at = self.route_of[node as usize] as usize;
            if at == NOWHERE as usize || used > 2 && self.saved.iter().any(|saved| saved.0 == at) {
                continue;
            }
            let mut nodes = std::mem::take(&mut self.change(at).nodes);
            let count = nodes.len() - 1 - self.plan.routes[at].closing;
            let removed = (1 + (rng.f64() * longest.min(count as f64)) as usize).min(count);
            // Half of the strings keep some customers in their middle.
            let kept = if removed > 1 && removed < count && rng.bool() {
                rng.usize(1..=count - removed)
            } else {
                0
            };
            let (span, place) =
                (removed + kept, nodes.iter().position(|&other| other == node).unwrap_or(1));
            let from =
                rng.usize((place + 1).saturating_sub(span).max(1)..=place.min(count + 1 - span));
            let gap = from + rng.usize(1..removed.max(2)).min(removed);
            for range in [gap + kept..from + span, from..gap] {
                nodes[range.clone()]
                    .iter()
                    .for_each(|&node| self.route_of[node as usize] = NOWHERE);
                self.plan.absent.extend(nodes.drain(range));
            }
            self.plan.routes[at].nodes = nodes;
            self.plan.routes[at].refresh(&self.routing);
            strings -= 1;
            if strings == 0 {
                break;
            }
        }
    }

    /// Puts each absent customer in its cheapest place.
    fn recreate(&mut self, rng: &mut fastrand::Rng) {
        let (mut waiting, routing) = (std::mem::take(&mut self.plan.absent), self.routing.clone());
        rng.shuffle(&mut waiting);
        match rng.u8(..11) {
            0..4 => {}
            4..8 => waiting.sort_by_key(|&node| -self.traits[node as usize][0]),
            8..10 => waiting.sort_by_key(|&node| -self.traits[node as usize][1]),
            _ => waiting.sort_by_key(|&node| self.traits[node as usize][1]),
        }
        waiting.retain(|&node| {
            let mut best = (FORBIDDEN / 2, 0, 0);
            for (at, route) in self.plan.routes.iter().enumerate() {
                for (place, arc) in
                    route.nodes[..=route.nodes.len() - route.closing].windows(2).enumerate()
                {
                    let detour = routing.cost(arc[0], node) + routing.cost(node, arc[1])
                        - routing.cost(arc[0], arc[1]);
                    if detour < best.0
                        && route.admits(node, place, &routing)
                        && rng.u32(..BLINK) > 0
                    {
                        best = (detour, at, place);
                    }
                }
            }
            self.work += routing.size;
            let (detour, at, place) = best;
            if detour < FORBIDDEN / 2 {
                let route = self.change(at);
                route.nodes.insert(place + 1, node);
                route.refresh(&routing);
                self.route_of[node as usize] = at as u32;
            }
            detour >= FORBIDDEN / 2
        });
        self.plan.absent = waiting;
    }

    fn locate(&mut self, at: usize) {
        self.plan.routes[at]
            .customers()
            .iter()
            .for_each(|&node| self.route_of[node as usize] = at as u32);
    }

    fn anneal(&mut self, rng: &mut fastrand::Rng) {
        let absent = self.plan.absent.clone();
        self.ruin(rng);
        self.recreate(rng);
        let length: i64 = self.plan.routes.iter().map(|route| route.cost).sum();
        let cost = length + self.penalty * self.plan.absent.len() as i64;
        let (hot, cold) = TEMPERATURES;
        let temperature =
            self.typical_cost * hot * (cold / hot).powf(self.step as f64 / self.steps as f64);
        let is_accepted =
            (cost.saturating_sub(self.cost) as f64) <= -temperature * (1.0 - rng.f64()).ln();
        while let Some((at, mut route)) = self.saved.pop() {
            if !is_accepted {
                std::mem::swap(&mut self.plan.routes[at], &mut route);
                self.locate(at);
            }
            self.spare.push(route);
        }
        if is_accepted {
            self.cost = cost;
            // A plan that serves all customers beats any that does not.
            let rank = cost + if self.plan.absent.is_empty() { 0 } else { FORBIDDEN };
            if rank < self.best.0 {
                self.best = (rank, self.plan.clone());
                let arcs = self.plan.routes.iter().flat_map(|route| route.nodes.windows(2));
                let mut costs: Vec<i64> = arcs
                    .map(|arc| self.routing.cost(arc[0], arc[1]).abs())
                    .filter(|&cost| cost > 0)
                    .collect();
                let middle = costs.len() / 2;
                self.typical_cost = if costs.is_empty() {
                    1.0
                } else {
                    *costs.select_nth_unstable(middle).1 as f64
                };
                self.work += 3 * self.routing.size;
            }
        } else {
            absent.iter().for_each(|&node| self.route_of[node as usize] = NOWHERE);
            self.plan.absent = absent;
        }
        self.step += 1;
        if self.step == self.steps {
            (self.step, self.steps) = (0, self.steps + self.steps / 2);
            self.plan = self.best.1.clone();
            self.cost = self.best.0 - if self.plan.absent.is_empty() { 0 } else { FORBIDDEN };
            self.route_of.fill(NOWHERE);
            (0..self.plan.routes.len()).for_each(|at| self.locate(at));
        }
    }
}

impl Heuristic for Routes {
    fn run(&mut self, shared: &mut Shared) -> Result<bool, End> {
        while shared.has_time(50 + std::mem::take(&mut self.work))? {
            self.anneal(&mut shared.rng);
        }
        let (cost, plan) = &self.best;
        if *cost < self.proposed && plan.absent.is_empty() {
            self.proposed = *cost;
            let tour: Vec<u32> =
                plan.routes.iter().flat_map(|route| &route.nodes[1..]).copied().collect();
            shared.propose(self.routing.assignment(&tour))?;
        }
        Ok(true)
    }
}
