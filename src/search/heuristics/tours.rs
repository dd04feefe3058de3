//! Iterated local search on one tour.
//!
//! Chains of 2-opt moves on neighbour lists are from Lin and Kernighan, "An effective heuristic
//! algorithm for the traveling-salesman problem", Operations Research 1973. Moving a segment without
//! turning it, which Or-opt is a case of, also suits costs that depend on the direction. The kicks
//! are from Martin, Otto and Felten, "Large-step Markov chains for the traveling salesman problem",
//! Complex Systems 1991.

use std::rc::Rc;

use super::{Heuristic, Kind, Shared};
use crate::base::lists::Lists;
use crate::presolve::structure::routes::Routing;
use crate::search::End;

pub(super) const KIND: Kind = Kind {
    name: "tours",
    create,
    share: |parameters| parameters.share_tours,
    least_favour: 0.01,
    is_specialist: true,
    needs_solution: false,
};

const NEIGHBOURS: usize = 10;
/// How many ways a chain tries at its first steps. After those it tries one.
const BREADTHS: [usize; 2] = [5, 2];
const MAX_DEPTH: usize = 12;
/// A kick exchanges two segments of at most this many nodes.
const MAX_KICKED: usize = 50;

struct Tours {
    routing: Rc<Routing>,
    is_symmetric: bool,
    /// By node: the cheapest nodes to go on to, in order.
    neighbours: Lists<u32>,
    current: Tour,
    /// The tour that a kick which does not pay goes back to.
    accepted: Tour,
    best: Tour,
    /// The length of the last tour that was proposed.
    proposed: i64,
    /// The nodes around which an improvement may be found.
    queue: Vec<u32>,
    is_queued: Vec<bool>,
    /// The arcs that the current chain has added.
    added: Vec<(u32, u32)>,
    fruitless_kicks: usize,
    work: usize,
}

#[derive(Default)]
struct Tour {
    order: Vec<u32>,
    /// By node: its place in `order`.
    places: Vec<u32>,
    length: i64,
}

impl Tour {
    fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.places.clone_from(&other.places);
        self.length = other.length;
    }

    #[inline]
    fn step(&self, node: u32, is_forward: bool) -> u32 {
        let (place, last) = (self.places[node as usize] as usize, self.order.len() - 1);
        self.order[match is_forward {
            true if place == last => 0,
            true => place + 1,
            false => place.checked_sub(1).unwrap_or(last),
        }]
    }

    /// How many steps forward it is from `from` to `to`.
    #[inline]
    fn distance(&self, from: u32, to: u32) -> usize {
        let (from, to) = (self.places[from as usize] as usize, self.places[to as usize] as usize);
        if to >= from { to - from } else { to + self.order.len() - from }
    }

    /// Turns round the `count` nodes from `place` on.
    fn reverse(&mut self, place: usize, count: usize) {
        let size = self.order.len();
        let (mut low, mut high) = (place % size, (place + count + size - 1) % size);
        for _ in 0..count / 2 {
            self.order.swap(low, high);
            self.places[self.order[low] as usize] = low as u32;
            self.places[self.order[high] as usize] = high as u32;
            low = if low + 1 == size { 0 } else { low + 1 };
            high = high.checked_sub(1).unwrap_or(size - 1);
        }
    }

    /// Replaces the edges `a b` and `c d`, which run the same way, by `a c` and `b d`. The direction
    /// of the whole may change. Returns how many nodes have moved.
    fn two_opt(&mut self, a: u32, b: u32, c: u32, d: u32) -> usize {
        let (from, to, after) = if self.step(a, true) == b { (b, c, d) } else { (c, b, a) };
        let (inside, size) = (self.distance(from, to) + 1, self.order.len());
        let (start, count) =
            if 2 * inside <= size { (from, inside) } else { (after, size - inside) };
        self.reverse(self.places[start as usize] as usize, count);
        count
    }

    /// Cuts the tour after `a`, `b` and `c`, which come in that order, and joins the three segments
    /// the other way round. Returns how many nodes have moved.
    fn exchange_segments(&mut self, ends: [u32; 3]) -> usize {
        let lengths = [0, 1, 2].map(|at| self.distance(ends[at], ends[(at + 1) % 3]));
        let longest = (0..3).max_by_key(|&at| lengths[at]).unwrap_or(0);
        let (one, other) = (lengths[(longest + 1) % 3], lengths[(longest + 2) % 3]);
        let start = self.places[ends[(longest + 1) % 3] as usize] as usize + 1;
        self.reverse(start, one + other);
        self.reverse(start, other);
        self.reverse(start + other, one);
        2 * (one + other)
    }
}

/// By node: the `count` nodes that are cheapest to go on to, in order.
pub(super) fn nearest(routing: &Routing, count: usize) -> Lists<u32> {
    let mut pairs = Vec::new();
    for from in 0..routing.size as u32 {
        let mut others: Vec<(i64, u32)> = (0..routing.size as u32)
            .filter(|&to| to != from)
            .map(|to| (routing.cost(from, to), to))
            .collect();
        if count < others.len() {
            others.select_nth_unstable(count);
            others.truncate(count);
        }
        others.sort_unstable();
        pairs.extend(others.into_iter().map(|other| (from, other.1)));
    }
    Lists::new(routing.size, &pairs)
}

fn create(shared: &mut Shared) -> Option<Box<dyn Heuristic>> {
    let routing = shared.routing().filter(|routing| routing.dimensions.is_empty())?;
    let nodes = 0..routing.size as u32;
    shared.work += routing.costs.len() as u64;
    // It starts by always going on to the nearest node.
    let mut order: Vec<u32> = nodes.clone().collect();
    for place in 1..order.len() {
        let next =
            (place..order.len()).min_by_key(|&at| routing.cost(order[place - 1], order[at]))?;
        order.swap(place, next);
    }
    let mut places = order.clone();
    (0..).zip(&order).for_each(|(place, &node)| places[node as usize] = place);
    let length = order
        .iter()
        .zip(order.iter().cycle().skip(1))
        .map(|(&from, &to)| routing.cost(from, to))
        .sum();
    Some(Box::new(Tours {
        is_symmetric: nodes
            .clone()
            .all(|a| (0..a).all(|b| routing.cost(a, b) == routing.cost(b, a))),
        neighbours: nearest(&routing, NEIGHBOURS),
        queue: order.clone(),
        is_queued: vec![true; routing.size],
        current: Tour { order, places, length },
        accepted: Tour { length: i64::MAX, ..Tour::default() },
        best: Tour { length: i64::MAX, ..Tour::default() },
        proposed: i64::MAX,
        added: Vec::new(),
        fruitless_kicks: 0,
        work: 0,
        routing,
    }))
}

impl Tours {
    fn wake(&mut self, nodes: impl IntoIterator<Item = u32>) {
        for node in nodes {
            if !std::mem::replace(&mut self.is_queued[node as usize], true) {
                self.queue.push(node);
            }
        }
    }

    /// Extends a chain that has so far gained `gain`, with the edge from `base` to `loose` taken out.
    /// Returns whether it ended with a shorter tour. If not, the tour is as it was.
    fn extend_chain(&mut self, base: u32, loose: u32, gain: i64) -> bool {
        let (routing, depth) = (&*self.routing, self.added.len());
        let is_forward = self.current.step(base, true) == loose;
        let mut options = [(i64::MIN, 0, 0); NEIGHBOURS];
        for (option, &near) in options.iter_mut().zip(&self.neighbours[loose as usize]) {
            let (left, cut) =
                (gain - routing.cost(loose, near), self.current.step(near, !is_forward));
            if left <= 0 {
                break;
            } else if near != base
                && cut != loose
                && !self.added.contains(&(near.min(cut), near.max(cut)))
            {
                *option = (left + routing.cost(near, cut), near, cut);
            }
        }
        self.work += NEIGHBOURS;
        for _ in 0..BREADTHS.get(depth).copied().unwrap_or(1) {
            let Some(option) =
                options.iter_mut().max_by_key(|option| option.0).filter(|option| option.0 > 0)
            else {
                break;
            };
            let (gain, near, cut) = std::mem::replace(option, (i64::MIN, 0, 0));
            let closed = gain - self.routing.cost(cut, base);
            if closed <= 0 && depth + 1 == MAX_DEPTH {
                break;
            }
            self.work += self.current.two_opt(base, loose, cut, near) / 6;
            self.added.push((loose.min(near), loose.max(near)));
            let has_gained = closed > 0 || self.extend_chain(base, cut, gain);
            self.added.pop();
            if has_gained {
                self.current.length -= closed.max(0);
                self.wake([base, loose, near, cut]);
                return true;
            }
            self.work += self.current.two_opt(base, cut, loose, near) / 6;
        }
        false
    }

    /// The gain of exchanging the segments between `ends`.
    fn gain_of_exchange(&self, ends: [u32; 3]) -> i64 {
        let after = ends.map(|end| self.current.step(end, true));
        (0..3)
            .map(|at| {
                self.routing.cost(ends[at], after[at])
                    - self.routing.cost(ends[at], after[(at + 1) % 3])
            })
            .sum()
    }

    fn exchange(&mut self, ends: [u32; 3]) {
        self.current.length -= self.gain_of_exchange(ends);
        self.wake(ends.into_iter().chain(ends.map(|end| self.current.step(end, true))));
        self.work += self.current.exchange_segments(ends) / 6;
    }

    /// The ends of two segments after `a` that it pays to exchange.
    fn find_exchange(&mut self, a: u32) -> Option<[u32; 3]> {
        let (routing, tour) = (&*self.routing, &self.current);
        let after_a = tour.step(a, true);
        for &after_b in &self.neighbours[a as usize] {
            let first_gain = Some(routing.cost(a, after_a) - routing.cost(a, after_b))
                .filter(|&gain| gain > 0)?;
            let b = tour.step(after_b, false);
            let useful = self.neighbours[b as usize]
                .iter()
                .take_while(|&&to| routing.cost(b, to) < first_gain + routing.cost(b, after_b));
            for c in useful.map(|&after_c| tour.step(after_c, false)) {
                self.work += 2;
                if tour.distance(a, c) > tour.distance(a, b) && self.gain_of_exchange([a, b, c]) > 0
                {
                    return Some([a, b, c]);
                }
            }
        }
        None
    }

    fn improve_around(&mut self, node: u32) {
        for is_forward in [true, false] {
            let loose = self.current.step(node, is_forward);
            if self.is_symmetric && self.extend_chain(node, loose, self.routing.cost(node, loose)) {
                return;
            }
        }
        self.find_exchange(node).into_iter().for_each(|ends| self.exchange(ends));
    }

    /// At a local optimum: keeps it or goes back, and then kicks.
    fn kick(&mut self, rng: &mut fastrand::Rng) {
        let size = self.routing.size;
        self.fruitless_kicks =
            if self.current.length < self.accepted.length { 0 } else { self.fruitless_kicks + 1 };
        if self.current.length < self.best.length {
            self.best.copy_from(&self.current);
        }
        // After long enough, a worse tour is the way out.
        if self.current.length <= self.accepted.length || self.fruitless_kicks > 4 * size {
            self.fruitless_kicks %= 4 * size + 1;
            self.accepted.copy_from(&self.current);
        } else {
            self.current.copy_from(&self.accepted);
        }
        self.work += size / 40;
        // Two exchanges on overlapping segments make a move that no single chain undoes.
        let (reach, start) = (MAX_KICKED.min(size / 3), rng.usize(..size));
        for _ in 0..2 {
            let [a, b, c] = [0, 1, 1].map(|least| rng.usize(least..=reach));
            self.exchange(
                [a, a + b, a + b + c].map(|offset| self.current.order[(start + offset) % size]),
            );
        }
    }
}

impl Heuristic for Tours {
    fn run(&mut self, shared: &mut Shared) -> Result<bool, End> {
        while shared.has_time(1 + std::mem::take(&mut self.work))? {
            match self.queue.pop() {
                Some(node) => {
                    self.is_queued[node as usize] = false;
                    self.improve_around(node);
                }
                None => self.kick(&mut shared.rng),
            }
        }
        let best = if self.current.length < self.best.length { &self.current } else { &self.best };
        if best.length < self.proposed {
            self.proposed = best.length;
            shared.propose(self.routing.assignment(&best.order))?;
        }
        Ok(true)
    }
}
