//! Where clauses came from, and what went into the latest nogood. Kept only while tracing.
//!
//! A clause is known by a hash of its literals. That serves binary clauses, which have no place
//! of their own, and those that move, and costs the clause store nothing.

use std::collections::HashSet;

use hallroot_explain::{Atom, Cause, Clauses, Domains, HallSet, Lit, Meaning, Resolution, Step};

use super::Engine;
use crate::HashMap;

/// What a clause stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// The constraint at this index of the model that was lowered.
    Constraint(u32),
    /// A traced nogood, and the conflicts that it has been resolved into.
    Nogood { id: u64, uses: u64, is_long: bool },
}

/// How a nogood came about. The lists may repeat themselves.
#[derive(Debug, Default)]
pub(crate) struct Derivation {
    pub clause: Vec<Lit>,
    pub glue: u16,
    /// The level of the conflict.
    pub level: u32,
    /// Those of clauses, and of propagators that tell which of their constraints it was.
    pub constraints: Vec<u32>,
    /// The other propagators.
    pub propagators: Vec<u32>,
    /// Each with the propagator that found it.
    pub hall_sets: Vec<(u32, HallSet)>,
    /// The id of each traced nogood, with its uses so far.
    pub nogoods: Vec<(u64, u64)>,
}

#[derive(Debug, Default)]
pub(super) struct Provenance {
    /// What the clauses that are added at the root now stand for.
    pub current: Option<Source>,
    sources: HashMap<u64, Source>,
    /// Forgotten nogoods are swept out when `sources` has this many entries.
    sweep_at: usize,
    latest: Derivation,
}

/// The same in any order of `lits`.
pub(crate) fn key_of(lits: &[Lit]) -> u64 {
    let mixed = |lit: &Lit| {
        let spread = (u64::from(lit.0) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let product = u128::from(spread) * u128::from(spread ^ 0xD6E8_FEB8_6659_FD93);
        product as u64 ^ (product >> 64) as u64
    };
    lits.iter().map(mixed).fold(0, u64::wrapping_add)
}

impl Provenance {
    /// Hears of a clause that is added at the root.
    #[cold]
    pub fn note(&mut self, clause: &[Lit]) {
        let Some(mut source) = self.current else { return };
        if let Source::Nogood { is_long, .. } = &mut source {
            *is_long = clause.len() > 2;
        }
        self.sources.insert(key_of(clause), source);
    }

    pub fn source_of(&self, clause: &[Lit]) -> Option<Source> {
        self.sources.get(&key_of(clause)).copied()
    }

    fn resolve_on(&mut self, clause: &[Lit]) {
        match self.sources.get_mut(&key_of(clause)) {
            Some(Source::Constraint(index)) => self.latest.constraints.push(*index),
            Some(Source::Nogood { id, uses, .. }) => {
                *uses += 1;
                self.latest.nogoods.push((*id, *uses));
            }
            None => {}
        }
    }
}

/// The binary clause through which `premise` gave `step`, unless the step merely kept a bound up
/// with an equality.
fn binary_clause(domains: &Domains, premise: Lit, step: &Resolution) -> Option<[Lit; 2]> {
    let implied = match step.conclusion? {
        Atom::Lit(lit) => lit,
        Atom::Bound(side, _) => {
            let Step::Bound(change) = domains.step(step.position as usize) else { return None };
            if matches!(domains.meaning(premise.var()), Meaning::Equal(x, _) if x.int() == side.int())
            {
                return None;
            }
            domains.existing_bound_lit(side, domains.change(change).justified)?
        }
    };
    Some([implied, !premise])
}

impl Engine {
    /// Starts to keep provenance. Before any clause is added.
    pub fn keep_provenance(&mut self) {
        self.provenance = Some(Box::default());
        self.analyzer.resolutions = Some(Vec::new());
    }

    /// Says what the clauses that are added from now on stand for.
    #[inline]
    pub fn attribute_clauses_to(&mut self, source: Option<Source>) {
        if let Some(provenance) = &mut self.provenance {
            provenance.current = source;
        }
    }

    /// How the nogood that was learned last came about.
    pub fn latest_derivation(&self) -> &Derivation {
        &self.provenance.as_ref().expect("provenance is kept while tracing").latest
    }

    /// Has later derivations cite the nogood that was learned last as `id`.
    pub fn count_uses_of_latest(&mut self, id: u64) {
        let Some(provenance) = &mut self.provenance else { return };
        let (clause, sources) = (&provenance.latest.clause, &mut provenance.sources);
        if clause.len() > 1 {
            sources
                .insert(key_of(clause), Source::Nogood { id, uses: 0, is_long: clause.len() > 2 });
        }
        if sources.len() >= provenance.sweep_at {
            let arena = &self.clauses.arena;
            let kept = arena.clauses_from(self.reducer.permanent_end);
            let kept: HashSet<u64> = kept.map(|clause| key_of(arena.literals(clause))).collect();
            sources.retain(|key, source| {
                !matches!(source, Source::Nogood { is_long: true, .. }) || kept.contains(key)
            });
            provenance.sweep_at = 2 * sources.len() + kept.len();
        }
    }

    /// Turns the resolutions that gave `clause` into its derivation. Before the backjump.
    #[cold]
    pub(super) fn note_derivation(&mut self, clause: &[Lit], glue: u16) {
        let (Some(provenance), Some(steps)) =
            (&mut self.provenance, &mut self.analyzer.resolutions)
        else {
            return;
        };
        let level = self.domains.level();
        provenance.latest =
            Derivation { clause: clause.into(), glue, level, ..Derivation::default() };
        for step in steps.drain(..) {
            match step.reason.cause() {
                Cause::Clause(clause) => provenance.resolve_on(self.clauses.arena.literals(clause)),
                Cause::Implied(premise) => binary_clause(&self.domains, premise, &step)
                    .into_iter()
                    .for_each(|clause| provenance.resolve_on(&clause)),
                Cause::Inline(id, _) | Cause::Stored(id, _) => {
                    provenance.latest.propagators.push(id)
                }
                Cause::Lazy(id, token) => {
                    let latest = &mut provenance.latest;
                    match self.scheduler.propagators[id as usize].constraints_behind(token) {
                        Some(constraints) => latest.constraints.extend(constraints),
                        None => latest.propagators.push(id),
                    }
                    latest.hall_sets.extend(step.hall_set.map(|set| (id, set)));
                }
                _ => {}
            }
        }
        // A forgotten nogood may have had the same literals.
        provenance.sources.remove(&key_of(clause));
    }
}
