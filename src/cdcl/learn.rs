//! From a conflict to a learned clause and a backjump.
//!
//! Glue: Audemard and Simon, "Predicting learnt clauses quality in modern SAT solvers", IJCAI
//! 2009.

use hallroot_explain::{
    Atom, Clauses, Conflict, Domains, Inference, Lit, Premises, Reason, Sources,
};

use super::Engine;
use super::arena::Status;
use super::reduce::grace_for;
use crate::base::limits::Halt;

/// Counts distinct decision levels without clearing anything in between.
#[derive(Debug, Default)]
pub(super) struct LevelSet {
    stamps: Vec<u64>,
    stamp: u64,
}

impl LevelSet {
    /// The number of levels among the assigned `lits`, counted up to `limit`.
    #[inline]
    fn glue(&mut self, domains: &Domains, lits: &[Lit], limit: u16) -> u16 {
        if self.stamps.len() <= domains.level() as usize {
            self.stamps.resize(domains.level() as usize + 1, 0);
        }
        self.stamp += 1;
        let mut glue = 0;
        for &lit in lits {
            let stamp = &mut self.stamps[domains.level_of(lit) as usize];
            glue += u16::from(std::mem::replace(stamp, self.stamp) != self.stamp);
            if glue >= limit {
                break;
            }
        }
        glue
    }
}

impl Engine {
    /// Learns a nogood from `conflict`, backjumps, and asserts it. Returns its glue.
    pub fn learn(&mut self, conflict: Conflict) -> Result<u16, Halt> {
        if self.domains.level() == 0 {
            return Err(Halt::Infeasible);
        }
        let mut contradiction = std::mem::take(&mut self.premises);
        contradiction.clear();
        self.sources().expand_conflict(conflict, &mut contradiction);
        self.blame_decisions_for_creep(&mut contradiction);
        self.analyzer.note_conflict(conflict, &self.domains);
        self.justify(Inference::new(conflict.reason, None, &contradiction));
        let glue = self.learn_from(&contradiction);
        self.premises = contradiction;
        glue
    }

    /// Like [`learn`](Self::learn), from true atoms that cannot all hold.
    pub fn learn_from(&mut self, contradiction: &Premises) -> Result<u16, Halt> {
        let Self { domains, reasons, clauses, scheduler, analyzer, .. } = self;
        let mut sources =
            Sources { domains, store: reasons, clauses: &clauses.arena, explainer: scheduler };
        if !analyzer.analyze(&mut sources, contradiction) {
            return Err(Halt::Infeasible);
        }
        let mut clause = std::mem::take(&mut self.clause_buffer);
        let known_vars = self.domains.loose_vars().len();
        clause.clear();
        clause.extend(self.analyzer.nogood.iter().map(|&atom| !self.domains.lit_of(atom)));
        self.justify_analysis();
        if let Some(prover) = &mut self.proof {
            prover.learn(&self.domains, &clause);
        }
        self.track_new_variables();
        self.reward_participants(known_vars);
        self.phases.update_target(&self.domains);

        let glue = self.levels_seen.glue(&self.domains, &clause, u16::MAX);
        move_latest_to_front(&self.domains, &mut clause[1..]);
        let level = clause.get(1).map_or(0, |&lit| self.domains.level_of(lit));
        self.statistics.nogoods += 1;
        self.statistics.nogood_literals += clause.len() as u64;
        self.statistics.backjumps += u64::from(level + 1 < self.domains.level());
        if self.provenance.is_some() {
            self.note_derivation(&clause, glue);
        }
        self.backtrack(level);
        let reason = match clause.len() {
            1 => Reason::GIVEN,
            _ => self
                .clauses
                .add(
                    &clause,
                    Status {
                        glue,
                        grace: grace_for(glue, &self.parameters),
                        learned: true,
                        ..Status::default()
                    },
                )
                .into(),
        };
        self.domains.assign(clause[0], reason);
        self.clause_buffer = clause;
        Ok(glue)
    }

    /// Adds for good that `atoms`, which are true now, never all hold again. The caller then
    /// has to leave the highest of their levels.
    pub fn forbid(&mut self, atoms: impl Iterator<Item = Atom>) {
        let mut clause: Vec<Lit> = atoms.map(|atom| !self.domains.lit_of(atom)).collect();
        clause.retain(|&lit| self.domains.level_of(lit) > 0);
        clause.sort_unstable();
        clause.dedup();
        // Padding lets a unit be stored without going back to the root.
        clause.resize(clause.len().max(2), Lit::FALSE);
        move_latest_to_front(&self.domains, &mut clause);
        move_latest_to_front(&self.domains, &mut clause[1..]);
        self.clauses.add(&clause, Status::default());
    }

    /// Bumps the variables of the latest conflict, the loose ones from `first_new` on included,
    /// and marks its clauses as useful.
    fn reward_participants(&mut self, first_new: usize) {
        for &var in
            self.analyzer.involved_vars.iter().chain(&self.domains.loose_vars()[first_new..])
        {
            self.activity.bump(var as usize);
        }
        self.activity.age();
        let arena = &mut self.clauses.arena;
        for &clause in &self.analyzer.involved_clauses {
            let mut status = arena.status(clause);
            if status.learned {
                if status.glue > 2 {
                    status.glue =
                        self.levels_seen.glue(&self.domains, arena.literals(clause), status.glue);
                }
                status.grace = grace_for(status.glue, &self.parameters);
                arena.set_status(clause, status);
            }
        }
    }
}

fn move_latest_to_front(domains: &Domains, lits: &mut [Lit]) {
    if let Some(latest) = (0..lits.len()).max_by_key(|&at| domains.level_of(lits[at])) {
        lits.swap(0, latest);
    }
}
