//! Literals that are defined as functions of other literals.
//!
//! Tseitin, "On the complexity of derivation in propositional calculus", 1968.

use hallroot_explain::Lit;

use super::Lowering;
use crate::base::limits::Halt;

impl Lowering<'_> {
    /// `condition → all of lits`.
    pub fn imply_all(
        &mut self,
        condition: Lit,
        lits: impl IntoIterator<Item = Lit>,
    ) -> Result<(), Halt> {
        lits.into_iter().try_for_each(|lit| self.clause([!condition, lit]))
    }

    /// `condition → any of lits`.
    pub fn imply_any(
        &mut self,
        condition: Lit,
        lits: impl IntoIterator<Item = Lit>,
    ) -> Result<(), Halt> {
        self.clause(lits.into_iter().chain([!condition]))
    }

    /// `result ↔ all of lits`.
    pub fn define_all(&mut self, result: Lit, lits: &[Lit]) -> Result<(), Halt> {
        self.imply_all(result, lits.iter().copied())?;
        self.imply_any(!result, lits.iter().map(|&lit| !lit))
    }

    /// `condition → a ≠ b`.
    pub fn imply_differ(&mut self, condition: Lit, a: Lit, b: Lit) -> Result<(), Halt> {
        self.clause([!condition, a, b])?;
        self.clause([!condition, !a, !b])
    }

    /// A literal for the conjunction of `lits`.
    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Result<Lit, Halt> {
        let lits: Vec<Lit> = lits.into_iter().filter(|&lit| !self.domains().is_true(lit)).collect();
        match lits[..] {
            [] => Ok(Lit::TRUE),
            [only] => Ok(only),
            _ if lits.iter().any(|&lit| self.domains().is_false(lit)) => Ok(Lit::FALSE),
            _ => {
                let result = self.engine.domains.new_bool();
                self.with_prover(|prover, domains| {
                    prover.define_conjunction(domains, result, &lits)
                });
                self.define_all(result, &lits).map(|()| result)
            }
        }
    }

    /// A literal for the disjunction of `lits`.
    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Result<Lit, Halt> {
        Ok(!self.all(lits.into_iter().map(|lit| !lit))?)
    }

    /// A literal for `a ≠ b`.
    pub fn differ(&mut self, a: Lit, b: Lit) -> Result<Lit, Halt> {
        for (known, other) in [(a, b), (b, a)] {
            if self.domains().is_assigned(known) {
                return Ok(other.signed(self.domains().is_false(known)));
            }
        }
        let result = self.engine.domains.new_bool();
        self.imply_differ(result, a, b)?;
        self.imply_differ(!result, a, !b)?;
        Ok(result)
    }
}
