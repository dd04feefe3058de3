//! Vivification: a learned clause is shortened by denying its literals one by one and
//! propagating. Propagators take part, so it finds what resolution on clauses alone cannot.
//!
//! Luo, Li, Xiao, Manyà and Lü, "An effective learnt clause minimization approach for CDCL SAT
//! solvers", IJCAI 2017.

use hallroot_explain::{Atom, Clauses, Lit};

use super::Engine;
use super::arena::{ClauseRef, Status};
use crate::base::limits::Halt;

#[derive(Debug, Default)]
pub(super) struct Vivifier {
    pub is_off: bool,
    nogoods_at_last_round: u64,
    ticks_at_last_round: u64,
}

impl Engine {
    /// Whether it is time to probe and vivify. They wait so as never to dominate an easy model.
    #[inline]
    pub fn tidying_is_due(&self) -> bool {
        let last = self.vivifier.nogoods_at_last_round;
        self.statistics.nogoods
            >= last
                + if last == 0 {
                    self.parameters.vivification_first_round
                } else {
                    self.parameters.vivification_interval
                }
    }

    /// Vivifies the best clauses that have not been yet. Starts and ends at the root.
    pub fn vivify(&mut self) -> Result<(), Halt> {
        self.settle_root()?;
        self.vivifier.nogoods_at_last_round = self.statistics.nogoods;
        if self.vivifier.is_off {
            return Ok(());
        }
        let budget = self.ticks()
            + (self.ticks() - self.vivifier.ticks_at_last_round)
                * self.parameters.vivification_effort_percent
                / 100;
        let arena = &self.clauses.arena;
        let promising = |status: Status| {
            status.learned
                && !status.vivified
                && status.glue <= self.parameters.vivification_max_glue
        };
        let mut candidates: Vec<ClauseRef> = arena
            .clauses_from(self.reducer.permanent_end)
            .filter(|&c| promising(arena.status(c)))
            .collect();
        candidates.sort_by_key(|&clause| (arena.status(clause).glue, arena.literals(clause).len()));
        let result = candidates.into_iter().try_for_each(|clause| {
            if self.ticks() > budget { Ok(()) } else { self.vivify_clause(clause) }
        });
        self.collect_garbage();
        self.vivifier.ticks_at_last_round = self.ticks();
        result
    }

    fn vivify_clause(&mut self, clause: ClauseRef) -> Result<(), Halt> {
        let mut status = Status { vivified: true, ..self.clauses.arena.status(clause) };
        let mut lits = self.clauses.arena.literals(clause).to_vec();
        lits.sort_by(|a, b| self.activity.score(b.var()).total_cmp(&self.activity.score(a.var())));
        let denials: Vec<Atom> = lits.iter().map(|&lit| Atom::Lit(!lit)).collect();
        let shorter = self.refute(&denials)?.filter(|core| core.len() < lits.len());
        self.clauses.arena.set_status(clause, Status { deleted: shorter.is_some(), ..status });
        let Some(shorter) = shorter else { return Ok(()) };
        self.statistics.techniques.vivified_clauses += 1;
        status.glue = status.glue.min(shorter.len().saturating_sub(1) as u16);
        // In a trace, the shorter clause goes on as the same nogood.
        let source = self.provenance.as_ref().and_then(|provenance| provenance.source_of(&lits));
        self.attribute_clauses_to(source);
        let lits: Vec<Lit> = shorter.into_iter().map(|atom| !self.domains.lit_of(atom)).collect();
        self.add_at_root(lits, status)?;
        self.attribute_clauses_to(None);
        self.settle_root()
    }
}
