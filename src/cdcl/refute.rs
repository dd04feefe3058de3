//! Finding out which of some atoms contradict each other.

use hallroot_explain::{Atom, Inference, Lit, Reason, Sources};

use super::arena::Status;
use super::reduce::grace_for;
use super::{Engine, Interruption};
use crate::base::limits::Halt;

impl Engine {
    /// The false `atom`, and the decisions that make it false, latest first.
    pub fn core_of(&mut self, atom: Atom) -> Vec<Atom> {
        self.premises.clear();
        self.premises.push(!atom);
        std::iter::once(atom).chain(self.decisions_behind_premises()).collect()
    }

    /// Decides `atoms` in turn until propagation objects, and returns those that it objects to,
    /// latest first. Starts and ends at a fixpoint at the root.
    pub fn refute(&mut self, atoms: &[Atom]) -> Result<Option<Vec<Atom>>, Halt> {
        let (mut core, mut failure) = (Ok(None), Reason::GIVEN);
        for &atom in atoms {
            if self.domains.holds(!atom) {
                core = Ok(Some(self.core_of(atom)));
            } else if !self.domains.holds(atom) {
                self.decide(atom);
                core = match self.propagate() {
                    Ok(()) => Ok(None),
                    Err(Interruption::Stopped) => Err(Halt::Stopped),
                    Err(Interruption::Overlong) => break,
                    Err(Interruption::Conflict(conflict)) => {
                        let mut premises = std::mem::take(&mut self.premises);
                        premises.clear();
                        self.sources().expand_conflict(conflict, &mut premises);
                        (self.premises, failure) = (premises, conflict.reason);
                        Ok(Some(self.decisions_behind_premises()))
                    }
                };
            }
            if core != Ok(None) {
                break;
            }
        }
        // Only a shorter core is of use to anyone.
        if matches!(&core, Ok(Some(core)) if core.len() < atoms.len()) {
            let premises = std::mem::take(&mut self.premises);
            self.justify(Inference::new(failure, None, &premises));
            self.premises = premises;
            self.justify_analysis();
        }
        self.leave_probe();
        core
    }

    /// Adds, at the root, that `atoms` cannot all hold. Like any nogood it may be forgotten.
    pub fn add_nogood(&mut self, atoms: &[Atom]) -> Result<(), Halt> {
        if let [only] = *atoms {
            return self.impose(!only);
        }
        let lits: Vec<Lit> = atoms.iter().map(|&atom| !self.domains.lit_of(atom)).collect();
        let glue = lits.len().min(4) as u16;
        self.add_at_root(
            lits,
            Status {
                glue,
                grace: grace_for(glue, &self.parameters),
                learned: true,
                ..Status::default()
            },
        )
    }

    /// Propagates at the root.
    pub fn settle_root(&mut self) -> Result<(), Halt> {
        self.propagate().map_err(|interruption| match interruption {
            Interruption::Conflict(_) => Halt::Infeasible,
            Interruption::Stopped => Halt::Stopped,
            Interruption::Overlong => unreachable!("the root has no limit"),
        })
    }

    /// Returns to the root from decisions that say nothing about good phases.
    pub(super) fn leave_probe(&mut self) {
        if self.domains.level() > 0 {
            self.scheduler.cancel();
        }
        self.track_new_variables();
        let activity = &mut self.activity;
        self.domains.backtrack(0, |lit| activity.restore(lit.var()));
        self.rewind(0);
    }

    fn decisions_behind_premises(&mut self) -> Vec<Atom> {
        let Self { domains, reasons, clauses, scheduler, analyzer, premises, decisions, .. } = self;
        let mut sources =
            Sources { domains, store: reasons, clauses: &clauses.arena, explainer: scheduler };
        analyzer
            .decisions_behind(&mut sources, premises)
            .into_iter()
            .map(|level| decisions[level as usize - 1])
            .collect()
    }
}
