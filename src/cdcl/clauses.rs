//! The clause store, and unit propagation with two watched literals.
//!
//! Moskewicz, Madigan, Zhao, Zhang and Malik, "Chaff: engineering an efficient SAT solver", DAC
//! 2001. The search for a new watch resumes where it last ended: Gent, "Optimal implementation of
//! watched literals and more general techniques", JAIR 2013.

use hallroot_explain::{Atom, Cause, Clauses, Conclusion, Conflict, Domains, Lit, Step};

use super::arena::{Arena, ClauseRef, HEADER, SEARCH_FROM, Status};

/// In place of a reference: the clause is binary, and lives only in its two watches.
pub(super) const BINARY: ClauseRef = ClauseRef::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true the clause is not even looked at.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

#[derive(Debug, Default)]
pub(crate) struct ClauseStore {
    pub(super) arena: Arena,
    /// By literal: the clauses to visit when it becomes false.
    pub(super) watches: Vec<Vec<Watch>>,
    /// The first step of the trail whose clauses have not been visited.
    pub(super) head: usize,
    pub(super) propagated: u64,
    /// Roughly the cache lines that propagation touched: a reproducible measure of work.
    pub(super) ticks: u64,
}

impl ClauseStore {
    /// Stores a clause of two or more literals, and watches the first two. Returns the cause
    /// with which it implies the first.
    pub(super) fn add(&mut self, lits: &[Lit], status: Status) -> Cause {
        let needed = (lits[0].index() | 1).max(lits[1].index() | 1) + 1;
        if self.watches.len() < needed {
            self.watches.resize_with(needed, Vec::new);
        }
        let clause = if lits.len() == 2 { BINARY } else { self.arena.add(lits, status) };
        self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
        self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
        if clause == BINARY { Cause::Implied(!lits[1]) } else { Cause::Clause(clause) }
    }

    /// Removes the clauses marked as deleted, all of which start at `from` or later. None of
    /// them may be a reason above the root.
    pub(super) fn collect_garbage(&mut self, from: ClauseRef, domains: &mut Domains) {
        let mut watched: Vec<Lit> = self
            .arena
            .clauses_from(from)
            .flat_map(|c| &self.arena.literals(c)[..2])
            .copied()
            .collect();
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.watches[lit.index()].retain(|watch| watch.clause == BINARY || watch.clause < from);
        }
        let moves = self.arena.compact(from);
        for &(_, clause) in &moves {
            let lits = self.arena.literals(clause);
            self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
            self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
        }
        domains.for_each_reason(|reason| {
            if let Cause::Clause(clause) = reason.cause()
                && clause >= from
            {
                let at =
                    moves.binary_search_by_key(&clause, |moved| moved.0).expect("reasons are kept");
                *reason = Cause::Clause(moves[at].1).into();
            }
        });
    }

    /// Watches wander, so in time every list would keep the room for its fullest moment.
    pub(super) fn trim_watches(&mut self) {
        for list in self.watches.iter_mut().filter(|list| list.capacity() > 2 * list.len() + 8) {
            // A fresh block, since shrinking in place leaves gaps that fit no list that grows.
            *list = list.to_vec();
        }
    }

    /// Unit propagation to its fixpoint.
    #[inline]
    pub(super) fn propagate(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        if self.watches.len() < 2 * domains.bool_count() {
            self.watches.resize_with(2 * domains.bool_count(), Vec::new);
        }
        while self.head < domains.trail_len() {
            let step = domains.step(self.head);
            self.head += 1;
            if let Step::Lit(lit) = step
                && !self.watches[(!lit).index()].is_empty()
            {
                self.propagated += 1;
                let mut watches = std::mem::take(&mut self.watches[(!lit).index()]);
                let result = self.visit(!lit, &mut watches, domains);
                // The placeholder is empty: no clause moves its watch to a false literal.
                std::mem::forget(std::mem::replace(&mut self.watches[(!lit).index()], watches));
                result?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(
        &mut self,
        falsified: Lit,
        list: &mut Vec<Watch>,
        domains: &mut Domains,
    ) -> Result<(), Conflict> {
        let watches = list.as_mut_slice();
        let (mut read, mut kept) = (0, 0);
        let mut result = Ok(());
        let mut ticks = 1 + watches.len() as u64 / 8;
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            let values = domains.truth_values();
            let blocker = values[watch.blocker.index()];
            if blocker > 0 {
                continue;
            }
            if watch.clause == BINARY {
                let reason = Cause::Implied(!falsified).into();
                if blocker < 0 {
                    result = Err(Conflict {
                        reason,
                        conclusion: Conclusion::Atom(Atom::Lit(watch.blocker)),
                    });
                    break;
                }
                domains.assign(watch.blocker, reason);
                continue;
            }

            ticks += 1;
            let words = &mut self.arena.words[watch.clause as usize..];
            let len = words[0].index();
            let (header, lits) = words[..HEADER + len].split_at_mut(HEADER);
            let other = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
            let other_value = values[other.index()];
            if other_value > 0 {
                watches[kept - 1].blocker = other;
                continue;
            }
            let from = header[SEARCH_FROM].index();
            let not_false = |lit: &Lit| values[lit.index()] >= 0;
            let found = match lits[from..].iter().position(not_false) {
                Some(offset) => Some(from + offset),
                None => lits[2..from].iter().position(not_false).map(|offset| 2 + offset),
            };
            if let Some(at) = found {
                let replacement = lits[at];
                header[SEARCH_FROM] = Lit(at as u32);
                if values[replacement.index()] > 0 {
                    watches[kept - 1].blocker = replacement;
                } else {
                    (lits[0], lits[1], lits[at]) = (other, replacement, falsified);
                    self.watches[replacement.index()]
                        .push(Watch { blocker: other, clause: watch.clause });
                    kept -= 1;
                }
                continue;
            }
            let reason = Cause::Clause(watch.clause).into();
            if other_value < 0 {
                result = Err(Conflict { reason, conclusion: Conclusion::False });
                break;
            }
            (lits[0], lits[1]) = (other, falsified);
            domains.assign(other, reason);
        }
        self.ticks += ticks;
        if kept < read {
            list.drain(kept..read);
        }
        result
    }
}
