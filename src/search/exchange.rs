//! What the workers of a portfolio tell each other: solutions, bounds and short nogoods.
//!
//! Hamadi, Jabbour and Sais, "ManySAT: a parallel SAT solver", JSAT 2009. Each worker lowers the
//! model in the same way, so the variables that exist at the start have the same numbers in all.
//! A nogood may rest on the bound of the best solution, which all of them impose.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hallroot_explain::{Atom, Domains, Lit, Meaning, Side};

use crate::base::limits::Halt;
use crate::cdcl::{Assignment, Engine};

/// A worker that seldom comes to the root misses the nogoods beyond this many.
const MAX_UNREAD: usize = 1 << 15;

/// An atom in terms that do not depend on which literals a worker has created.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fact {
    Atom(Atom),
    Equal { x: Side, value: i64, holds: bool },
}

impl Fact {
    fn atom(self, domains: &mut Domains) -> Atom {
        match self {
            Self::Atom(atom) => atom,
            Self::Equal { x, value, holds } => {
                Atom::Lit(domains.eq_lit(x.into(), value).signed(holds))
            }
        }
    }
}

#[derive(Debug)]
pub(crate) struct Exchange {
    /// The least value of the objective found, for a look without locking.
    best_value: AtomicI64,
    best: Mutex<Option<(i64, Arc<Assignment>)>>,
    /// The atoms whose truth values share the search out among the workers, once it has stalled.
    split: Mutex<Vec<Fact>>,
    /// By worker: the nogoods that it has yet to read.
    inboxes: Vec<Mutex<Vec<Arc<[Fact]>>>>,
}

/// A worker's panic ends the whole run with an error, so what it left behind is never trusted.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Exchange {
    pub fn new(workers: usize) -> Self {
        Self {
            best_value: AtomicI64::new(i64::MAX),
            best: Mutex::default(),
            split: Mutex::default(),
            inboxes: (0..workers).map(|_| Mutex::default()).collect(),
        }
    }

    pub fn workers(&self) -> usize {
        self.inboxes.len()
    }
}

/// One worker's end of the exchange.
#[derive(Debug)]
pub(super) struct Port<'a> {
    exchange: &'a Exchange,
    worker: usize,
    /// Variables from these numbers on are the worker's own.
    common_ints: usize,
    common_bools: usize,
    known_value: i64,
    /// The best value when it last changed, and the failures by then.
    progress: (i64, u64),
}

impl<'a> Port<'a> {
    pub fn new(exchange: &'a Exchange, worker: usize, domains: &Domains) -> Self {
        Self {
            exchange,
            worker,
            common_ints: domains.int_count(),
            common_bools: domains.bool_count(),
            known_value: i64::MAX,
            progress: (i64::MAX, 0),
        }
    }

    pub fn send_nogood(&self, glue: u16, engine: &Engine) {
        let (nogood, domains) = (engine.latest_nogood(), &engine.domains);
        if nogood.len() > engine.parameters.sharing_max_length
            || glue > engine.parameters.sharing_max_glue
        {
            return;
        }
        let Some(facts) =
            nogood.iter().map(|&atom| self.fact(atom, domains)).collect::<Option<Arc<[Fact]>>>()
        else {
            return;
        };
        for (_, inbox) in
            self.exchange.inboxes.iter().enumerate().filter(|entry| entry.0 != self.worker)
        {
            let mut inbox = lock(inbox);
            if inbox.len() < MAX_UNREAD {
                inbox.push(Arc::clone(&facts));
            }
        }
    }

    fn fact(&self, atom: Atom, domains: &Domains) -> Option<Fact> {
        let (side, fact) = match atom {
            Atom::Bound(side, _) => (side, Fact::Atom(atom)),
            Atom::Lit(lit) => match domains.meaning(lit.var()) {
                Meaning::Plain => {
                    return (lit.var() < self.common_bools).then_some(Fact::Atom(atom));
                }
                Meaning::AtLeast(x, value) if lit.is_positive() => {
                    (x, Fact::Atom(Atom::Bound(x, value)))
                }
                Meaning::AtLeast(x, value) => (x, Fact::Atom(!Atom::Bound(x, value))),
                Meaning::Equal(x, value) => (x, Fact::Equal { x, value, holds: lit.is_positive() }),
            },
        };
        (side.int() < self.common_ints).then_some(fact)
    }

    /// Adds the other workers' nogoods. At the root.
    pub fn receive_nogoods(&self, engine: &mut Engine) -> Result<(), Halt> {
        let nogoods = std::mem::take(&mut *lock(&self.exchange.inboxes[self.worker]));
        engine.statistics.techniques.imported_nogoods += nogoods.len() as u64;
        for facts in nogoods {
            let atoms: Vec<Atom> =
                facts.iter().map(|fact| fact.atom(&mut engine.domains)).collect();
            engine.add_nogood(&atoms)?;
        }
        Ok(())
    }

    /// If no better solution has come for long, assumes this worker's side of each atom that splits
    /// the search. An atom gives way to the most active one once a side is refuted. At the root.
    pub fn assume_part(&mut self, engine: &mut Engine, assumptions: &mut Vec<Atom>) {
        let (failures, patience) = (engine.statistics.failures, engine.parameters.sharing_patience);
        if self.progress.0 != self.known_value {
            self.progress = (self.known_value, failures);
        }
        if patience == 0 || failures < self.progress.1 + patience {
            return;
        }
        let mut split = lock(&self.exchange.split);
        split.retain(|fact| {
            let atom = fact.atom(&mut engine.domains);
            !engine.domains.holds(atom) && !engine.domains.holds(!atom)
        });
        if split.len() < self.exchange.workers().ilog2() as usize
            && let Some(lit) = engine.most_active()
        {
            let fact = self.fact(Atom::Lit(Lit::new(lit.var(), true)), &engine.domains);
            let news = fact.filter(|fact| !split.contains(fact));
            split.extend(news);
        }
        for (bit, fact) in split.iter().enumerate() {
            let atom = fact.atom(&mut engine.domains);
            assumptions.push(if self.worker >> bit & 1 == 1 { atom } else { !atom });
        }
    }

    pub fn send_solution(&mut self, value: i64, assignment: &Arc<Assignment>) {
        self.known_value = value;
        let mut best = lock(&self.exchange.best);
        if best.as_ref().is_none_or(|best| value < best.0) {
            *best = Some((value, Arc::clone(assignment)));
            self.exchange.best_value.store(value, Ordering::Relaxed);
        }
    }

    #[inline]
    pub fn has_better_solution(&self) -> bool {
        self.exchange.best_value.load(Ordering::Relaxed) < self.known_value
    }

    pub fn receive_solution(&mut self) -> Option<(i64, Arc<Assignment>)> {
        let best = lock(&self.exchange.best).clone().filter(|best| best.0 < self.known_value)?;
        self.known_value = best.0;
        Some(best)
    }
}
