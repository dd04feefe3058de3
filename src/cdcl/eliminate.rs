//! Bounded variable elimination and subsumption, on the Booleans that only clauses see.
//!
//! Eén and Biere, "Effective preprocessing in SAT through variable and clause elimination", SAT 2005.
//! A literal that is equivalent to another is the gate with one input. An eliminated variable stays
//! in the engine, free of clauses, and gets its true value when a solution is read.

use hallroot_explain::{Clauses, Lit, Meaning};
use hallroot_propagators::Event;

use super::arena::HEADER;
use super::clauses::BINARY;
use super::{Assignment, Engine};
use crate::base::limits::Halt;

const MAX_RESOLVENT: usize = 20;
const MAX_OCCURRENCES: usize = 100;
const ROUNDS: usize = 3;
const MAX_WORK: usize = 100_000_000;

/// The clauses that have a candidate. Each is sorted, and one that has gone is empty.
#[derive(Default)]
struct Formula {
    clauses: Vec<Vec<Lit>>,
    /// By literal of a candidate. The lists may still have clauses that have gone.
    occurrences: Vec<Vec<u32>>,
    is_candidate: Vec<bool>,
    /// By variable: whether its clauses have changed since it was last tried.
    is_due: Vec<bool>,
    work: usize,
    /// For a proof: the resolvents that it has yet to hear of.
    unproved: Option<Vec<Vec<Lit>>>,
}

impl Formula {
    fn add(&mut self, mut clause: Vec<Lit>) {
        clause.sort_unstable();
        for lit in clause.iter().filter(|lit| self.is_candidate[lit.var()]) {
            self.is_due[lit.var()] = true;
            self.occurrences[lit.index()].push(self.clauses.len() as u32);
        }
        self.clauses.push(clause);
    }

    fn with(&mut self, lit: Lit) -> Vec<usize> {
        let list = &mut self.occurrences[lit.index()];
        self.work += list.len();
        list.retain(|&at| !self.clauses[at as usize].is_empty());
        list.iter().map(|&at| at as usize).collect()
    }

    /// Drops those of `places` that another of them subsumes.
    fn subsume(&mut self, places: &mut Vec<usize>) {
        places.sort_by_key(|&at| self.clauses[at].len());
        for (rank, &at) in places.iter().enumerate() {
            self.work += rank;
            let is_within = |other: &usize| {
                let other = &self.clauses[*other];
                !other.is_empty()
                    && other.iter().all(|lit| self.clauses[at].binary_search(lit).is_ok())
            };
            if places[..rank].iter().any(is_within) {
                self.clauses[at].clear();
            }
        }
        places.retain(|&at| !self.clauses[at].is_empty());
    }

    /// The clauses that say that `lit` is a conjunction, if there are such.
    fn gate(&self, lit: Lit, own: &[usize], opposite: &[usize]) -> Option<Vec<usize>> {
        let binary = |input: Lit| {
            opposite
                .iter()
                .copied()
                .find(|&at| self.clauses[at].len() == 2 && self.clauses[at].contains(&input))
        };
        own.iter().find_map(|&at| {
            self.clauses[at]
                .iter()
                .map(|&other| if other == lit { Some(at) } else { binary(!other) })
                .collect()
        })
    }

    /// Replaces the clauses of `lit` by their resolvents, if those are no more. Returns those that had `lit`.
    fn eliminate(&mut self, lit: Lit) -> Option<Vec<Vec<Lit>>> {
        self.is_due[lit.var()] = false;
        let mut sides = [self.with(lit), self.with(!lit)];
        sides.iter().all(|side| side.len() <= MAX_OCCURRENCES).then_some(())?;
        sides.iter_mut().for_each(|side| self.subsume(side));
        let [own, opposite] = &sides;
        let gate = self.gate(lit, own, opposite).or_else(|| self.gate(!lit, opposite, own));
        let mut resolvents = Vec::new();
        for (&a, &b) in own.iter().flat_map(|a| opposite.iter().map(move |b| (a, b))) {
            if gate.as_ref().is_some_and(|gate| gate.contains(&a) == gate.contains(&b)) {
                continue;
            }
            let lits = self.clauses[a].iter().chain(&self.clauses[b]).copied();
            let mut resolvent: Vec<Lit> = lits.filter(|other| other.var() != lit.var()).collect();
            self.work += 10 + 2 * resolvent.len();
            resolvent.sort_unstable();
            resolvent.dedup();
            if resolvent.array_windows().all(|&[first, second]| first != !second) {
                let fits = (1..=MAX_RESOLVENT).contains(&resolvent.len());
                (fits && resolvents.len() < own.len() + opposite.len()).then_some(())?;
                resolvents.push(resolvent);
            }
        }
        self.is_candidate[lit.var()] = false;
        opposite.iter().for_each(|&at| self.clauses[at].clear());
        let removed = own.iter().map(|&at| std::mem::take(&mut self.clauses[at])).collect();
        self.unproved.iter_mut().for_each(|unproved| unproved.extend_from_slice(&resolvents));
        resolvents.into_iter().for_each(|resolvent| self.add(resolvent));
        Some(removed)
    }
}

impl Engine {
    /// Eliminates what it can, but not the variable of `held`. At the root.
    pub fn eliminate(&mut self, held: Lit) -> Result<(), Halt> {
        self.settle_root()?;
        self.forget_root_trail();
        let mut formula = self.take_clauses_of_candidates(held);
        let mut is_gone = vec![false; self.domains.bool_count()];
        for _ in 0..ROUNDS {
            let candidates =
                (0..is_gone.len()).filter(|&var| formula.is_candidate[var] && formula.is_due[var]);
            let mut order: Vec<Lit> = candidates.map(|var| Lit::new(var, true)).collect();
            order.sort_by_cached_key(|&lit| formula.with(lit).len() * formula.with(!lit).len());
            for lit in order {
                if formula.work < MAX_WORK
                    && let Some(clauses) = formula.eliminate(lit)
                {
                    is_gone[lit.var()] = true;
                    self.activity.forget(&[lit.var() as u32]);
                    self.eliminated.push((lit, clauses));
                    for resolvent in formula.unproved.iter_mut().flat_map(|it| it.drain(..)) {
                        self.prove_stored(&resolvent, false, false);
                    }
                }
            }
        }
        // The nogoods on an eliminated variable would still hold, but are of no more use.
        let (arena, mut permanent_end) = (&mut self.clauses.arena, 0);
        for clause in Vec::from_iter(arena.clauses_from(0)) {
            let mut status = arena.status(clause);
            status.deleted |= arena.literals(clause).iter().any(|lit| is_gone[lit.var()]);
            arena.set_status(clause, status);
            if !status.deleted && clause < self.reducer.permanent_end {
                permanent_end += HEADER + arena.literals(clause).len();
            }
        }
        self.clauses.collect_garbage(0, &mut self.domains);
        self.reducer.permanent_end = permanent_end as u32;
        self.statistics.techniques.eliminated_variables = self.eliminated.len() as u64;
        let mut left = formula.clauses.into_iter().filter(|clause| !clause.is_empty());
        left.try_for_each(|clause| self.add_clause(clause))?;
        self.settle_root()
    }

    fn take_clauses_of_candidates(&mut self, held: Lit) -> Formula {
        let (domains, count) = (&self.domains, self.domains.bool_count());
        let is_candidate = |var: usize| {
            let lit = Lit::new(var, true);
            var != held.var()
                && !domains.is_assigned(lit)
                && matches!(domains.meaning(var), Meaning::Plain)
                && [lit, !lit].into_iter().all(|lit| !self.scheduler.is_awaited(Event::Lit(lit)))
        };
        let mut formula = Formula {
            is_candidate: (0..count).map(is_candidate).collect(),
            occurrences: vec![Vec::new(); 2 * count],
            is_due: vec![false; count],
            unproved: self.proof.is_some().then(Vec::new),
            ..Formula::default()
        };
        let mut take = |lits: &[Lit]| {
            let is_taken = lits.iter().any(|lit| formula.is_candidate[lit.var()]);
            if is_taken && !lits.iter().any(|&lit| domains.is_true(lit)) {
                formula.add(lits.iter().copied().filter(|&lit| !domains.is_false(lit)).collect());
            }
            is_taken
        };
        for (lit, watches) in (0..).map(Lit).zip(&mut self.clauses.watches) {
            watches.retain(|watch| {
                // Each binary clause is met twice, and the second time it counts as satisfied.
                let mark = if lit < watch.blocker { Lit::FALSE } else { Lit::TRUE };
                watch.clause != BINARY || !take(&[lit, watch.blocker, mark])
            });
        }
        let arena = &mut self.clauses.arena;
        for clause in Vec::from_iter(arena.clauses_from(0)) {
            let mut status = arena.status(clause);
            status.deleted |= !status.learned && !status.deleted && take(arena.literals(clause));
            arena.set_status(clause, status);
        }
        formula
    }

    /// The values of the variables, once all are fixed.
    pub fn solution(&self) -> Assignment {
        let mut solution = Assignment::of(&self.domains);
        for (lit, clauses) in self.eliminated.iter().rev() {
            let needs_it = |clause: &Vec<Lit>| {
                clause.iter().all(|other| other == lit || !solution.holds(*other))
            };
            solution.set(lit.signed(clauses.iter().any(needs_it)));
        }
        solution
    }
}
