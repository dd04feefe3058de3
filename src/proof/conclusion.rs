//! The end of a proof.

use hallroot_explain::Side;
use hallroot_explain::proof::{Fact, Operand, Then};

use super::Prover;
use crate::base::limits::Halt;

impl Prover {
    /// Ends the proof with the most that it has shown.
    pub fn conclude(&mut self, halt: Halt) {
        let is_complete = halt == Halt::Infeasible;
        if is_complete {
            self.script.clause(&[]);
        }
        let best = self.best.map_or("INF".into(), |best| best.to_string());
        let conclusion = match self.objective {
            None if is_complete => "UNSAT".into(),
            None if self.best.is_some() => "SAT".into(),
            None => "NONE".into(),
            Some(_) if is_complete => format!("BOUNDS {best} {best}"),
            Some(side) => format!("BOUNDS {} {best}", self.derive_bound(side)),
        };
        self.script.conclude(&conclusion);
    }

    /// Derives the root's bound on the objective, in its bits, and returns it.
    fn derive_bound(&mut self, side: Side) -> i64 {
        let declared = self.integers.bounds(side).0;
        // A run that was stopped in presolve has no scene yet, and no literal may be asked for.
        let known =
            if self.terms.is_empty() { declared } else { self.views.least(&self.scene, side) };
        let bound = self.integers.round_up(side, known.min(self.best.unwrap_or(i64::MAX)));
        let unit = (bound > declared).then(|| self.deny(&[!Fact::AtLeast(side, bound)])).flatten();
        self.operands.extend(unit.map(|id| ((bound - declared).into(), Operand::Constraint(id))));
        if !self.add_bound(1, side, bound) {
            let axioms =
                self.integers.bits(side).map(|(weight, bit)| (weight, Operand::Axiom(bit)));
            self.operands.extend(axioms.filter(|_| unit.is_none()));
        }
        if self.script.sum(&self.operands, Then::Keep).is_none() {
            // A constant objective has no bits, and the checker still looks for a constraint.
            self.script.conjunction(&[]);
        }
        bound
    }
}
