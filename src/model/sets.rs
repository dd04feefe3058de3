//! Set variables.

use super::{BoolVar, IntSet, MAX_UNIVERSE, Model, SetVar};
use crate::Error;
use crate::base::variables::SetDecl;

impl Model {
    /// A new set variable: any subset of `universe`, which has at most 2^20 elements.
    pub fn set_var(&mut self, universe: impl Into<IntSet>) -> SetVar {
        self.declare_set(&universe.into(), Self::bool_var)
    }

    /// A set variable fixed to `elements`, of which there are at most 2^20.
    pub fn set_constant(&mut self, elements: impl Into<IntSet>) -> SetVar {
        let always = self.bool_constant(true);
        self.declare_set(&elements.into(), |_| always)
    }

    /// The Boolean that says whether `set` holds `element`. It costs nothing in search.
    pub fn contains(&mut self, set: SetVar, element: i64) -> BoolVar {
        let member = self.checked_set(set).and_then(|decl| decl.member(element));
        member.unwrap_or_else(|| self.bool_constant(false))
    }

    /// The declaration of `set`, or `None` and a noted mistake if it is another model's.
    pub(crate) fn checked_set(&mut self, set: SetVar) -> Option<&SetDecl> {
        if !self.owns_set(set) {
            self.note_mistake(Error::ForeignVariable);
            return None;
        }
        Some(self.set(set))
    }

    fn declare_set(
        &mut self,
        universe: &IntSet,
        mut member: impl FnMut(&mut Self) -> BoolVar,
    ) -> SetVar {
        self.check_range(universe);
        let mut decl = SetDecl::default();
        match universe.size() {
            size if size > MAX_UNIVERSE => self.note_mistake(Error::UniverseTooLarge { size }),
            _ => decl.members = universe.iter().map(|element| (element, member(self))).collect(),
        }
        self.sets.push(decl);
        SetVar { index: self.sets.len() as u32 - 1, model: self.id }
    }
}
