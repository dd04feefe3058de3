//! The terms of all the variables of a model.

use hallroot_explain::{Domains, Lit, View};

use crate::cdcl::Term;
use crate::{BoolVar, IntVar};

/// By variable of the model: its term.
#[derive(Debug, Default)]
pub(crate) struct Terms {
    terms: Vec<Term>,
    /// The rest belong to variables that decompositions added.
    stated: usize,
}

impl Terms {
    pub fn new(terms: Vec<Term>) -> Self {
        Self { stated: terms.len(), terms }
    }

    #[inline]
    pub fn of(&self, var: IntVar) -> Term {
        self.terms[var.at()]
    }

    /// The terms of the user's variables.
    pub fn all(&self) -> &[Term] {
        &self.terms[..self.stated]
    }

    pub fn hide_from(&mut self, first_added: usize) {
        self.stated = first_added;
    }

    /// The variable as propagators take it. Its role must be more than `Role::Term`.
    pub fn view(&self, var: IntVar) -> View {
        match self.of(var) {
            Term::Int { side, scale: 1, offset } => View { side, offset },
            _ => unreachable!("the constraint's scope gave this variable too weak a role"),
        }
    }

    pub fn views(&self, vars: &[IntVar]) -> Vec<View> {
        vars.iter().map(|&var| self.view(var)).collect()
    }

    #[inline]
    pub fn lit(&self, b: BoolVar, domains: &mut Domains) -> Lit {
        domains.lit_of(self.of(b.var).at_least(1)).signed(!b.negated)
    }
}
