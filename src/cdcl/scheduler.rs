//! Waking propagators, and running the cheapest first.
//!
//! Schulte and Stuckey, "Efficient constraint propagation engines", TOPLAS 2008.

use std::collections::VecDeque;

use hallroot_explain::{Context, Domains, Explainer, Propagation, Step, Why};
use hallroot_propagators::{Cost, Event, Propagator, Setup, UNTAGGED};

const COSTS: usize = Cost::Matching as usize + 1;

#[derive(Clone, Copy, Debug, Default)]
struct Subscriber {
    propagator: u32,
    tag: u32,
}

#[derive(Clone, Copy, Debug)]
struct State {
    cost: Cost,
    queued: bool,
    retired: bool,
}

/// Keeps the number of a propagator whose memory has been freed.
struct Retired;

impl Propagator for Retired {
    fn attach(&mut self, _: &mut Setup<'_>) {}

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, _: &mut Context<'_>) -> Propagation {
        Ok(())
    }
}

/// The subscribers of event `key` are `subscribers[starts[key]..starts[key + 1]]`.
#[derive(Debug, Default)]
struct Table {
    starts: Vec<u32>,
    subscribers: Vec<Subscriber>,
}

impl Table {
    /// Adds `new`, and drops the old subscribers that fail `keep`.
    fn rebuild(&mut self, new: Vec<(u32, Subscriber)>, keep: impl Fn(Subscriber) -> bool) {
        let old = std::mem::take(self);
        let kept = (0..old.starts.len().saturating_sub(1))
            .flat_map(|key| old.of(key).iter().map(move |&subscriber| (key as u32, subscriber)));
        let entries = kept.filter(|entry| keep(entry.1)).chain(new.iter().copied());
        // A counting sort, which keeps each event's subscribers in the order of the model.
        let keys = entries.clone().map(|entry| entry.0 as usize + 1).max().unwrap_or(0);
        self.starts = vec![0; keys + 1];
        entries.clone().for_each(|entry| self.starts[entry.0 as usize] += 1);
        (1..=keys).for_each(|key| self.starts[key] += self.starts[key - 1]);
        self.subscribers = vec![Subscriber::default(); self.starts[keys] as usize];
        for (key, subscriber) in entries.rev() {
            self.starts[key as usize] -= 1;
            self.subscribers[self.starts[key as usize] as usize] = subscriber;
        }
    }

    #[inline(always)]
    fn of(&self, key: usize) -> &[Subscriber] {
        match self.starts.get(key..key + 2) {
            Some(&[start, end]) => &self.subscribers[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// Which table an event is in, and its key there. An integer has two bounds, a hole and fixed.
#[inline(always)]
fn locate(event: Event) -> (usize, usize) {
    match event {
        Event::Lit(lit) => (0, lit.index()),
        Event::Bound(side) => (1, 4 * side.int() + usize::from(side.is_negated())),
        Event::Hole(int) => (1, 4 * int + 2),
        Event::Fixed(int) => (1, 4 * int + 3),
    }
}

#[derive(Default)]
struct Queues {
    /// By attached propagator.
    states: Vec<State>,
    by_cost: [VecDeque<u32>; COSTS],
}

impl Queues {
    #[inline]
    fn push(&mut self, id: u32) {
        let state = &mut self.states[id as usize];
        if !state.queued {
            state.queued = true;
            self.by_cost[state.cost as usize].push_back(id);
        }
    }
}

#[derive(Default)]
pub(crate) struct Scheduler {
    pub(super) propagators: Vec<Box<dyn Propagator>>,
    queues: Queues,
    /// For literals, and for integers.
    tables: [Table; 2],
    /// The first step of the trail that has not woken its subscribers.
    pub(super) head: usize,
    /// Roughly the work of waking, in the units of the clause store's ticks.
    pub(super) ticks: u64,
}

impl Explainer for Scheduler {
    fn explain(&mut self, propagator: u32, token: u32, why: &mut Why<'_>) {
        self.propagators[propagator as usize].explain(token, why);
    }
}

impl Scheduler {
    pub(super) fn is_awaited(&self, event: Event) -> bool {
        let (table, key) = locate(event);
        !self.tables[table].of(key).is_empty()
    }

    /// Attaches and queues the propagators that were added since the last call.
    pub fn attach_new(&mut self, domains: &mut Domains) {
        if self.queues.states.len() == self.propagators.len() {
            return;
        }
        // The newcomers start from the domains as they are, so they must not hear of the past.
        self.wake(domains);
        let (mut subscriptions, mut new) = (Vec::new(), [Vec::new(), Vec::new()]);
        for id in self.queues.states.len()..self.propagators.len() {
            self.propagators[id].attach(&mut Setup { domains, subscriptions: &mut subscriptions });
            for (event, tag) in subscriptions.drain(..) {
                let (table, key) = locate(event);
                new[table].push((key as u32, Subscriber { propagator: id as u32, tag }));
            }
            self.queues.states.push(State {
                cost: self.propagators[id].cost(),
                queued: false,
                retired: false,
            });
            self.queues.push(id as u32);
        }
        for (table, new) in self.tables.iter_mut().zip(new) {
            table.rebuild(new, |subscriber| {
                !self.queues.states[subscriber.propagator as usize].retired
            });
        }
    }

    pub fn retire(&mut self, id: u32) {
        self.queues.states[id as usize].retired = true;
        self.propagators[id as usize] = Box::new(Retired);
    }

    /// Tells the subscribers of every new step of the trail.
    #[inline]
    pub fn wake(&mut self, domains: &mut Domains) {
        let news = std::mem::replace(&mut self.head, domains.trail_len())..domains.trail_len();
        if self.queues.states.is_empty() {
            return;
        }
        self.ticks += news.len() as u64;
        for position in news {
            let (event, rise) = match domains.step(position) {
                Step::Lit(lit) => (Event::Lit(lit), 0),
                Step::Bound(change) => {
                    let change = domains.change(change);
                    (Event::Bound(change.side), change.new - change.old)
                }
                Step::Hole(x) => (Event::Hole(x.int()), 0),
                Step::Fixed(x) => (Event::Fixed(x.int()), 0),
            };
            let (table, key) = locate(event);
            let subscribers = self.tables[table].of(key);
            self.ticks += subscribers.len() as u64 / 2;
            for &Subscriber { propagator, tag } in subscribers {
                if tag == UNTAGGED
                    || self.propagators[propagator as usize].notify(tag, rise, domains)
                {
                    self.queues.push(propagator);
                }
            }
        }
    }

    /// Like [`wake`](Self::wake), right after a run of `settled` that needs no repeat.
    #[inline]
    pub fn wake_others(&mut self, settled: u32, domains: &mut Domains) {
        self.queues.states[settled as usize].queued = true;
        self.wake(domains);
        self.queues.states[settled as usize].queued = false;
    }

    /// Takes the propagator that runs next.
    #[inline]
    pub fn next(&mut self) -> Option<(u32, Cost)> {
        let id = self.queues.by_cost.iter_mut().find_map(VecDeque::pop_front)?;
        let state = &mut self.queues.states[id as usize];
        state.queued = false;
        Some((id, state.cost))
    }

    /// Empties the queues after a conflict.
    pub fn cancel(&mut self) {
        while let Some((id, _)) = self.next() {
            self.propagators[id as usize].cancel();
        }
    }
}
