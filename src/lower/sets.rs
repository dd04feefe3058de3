//! The membership literals of sets.

use hallroot_explain::Lit;

use super::{Demand, Lowering};
use crate::base::limits::Halt;
use crate::base::variables::SetDecl;
use crate::{IntSet, IntVar, SetVar};

impl<'a> Lowering<'a> {
    pub fn set(&self, set: SetVar) -> &'a SetDecl {
        &self.sets[set.index as usize]
    }

    /// `[element ∈ set]`.
    pub fn member_lit(&mut self, set: SetVar, element: i64) -> Lit {
        self.set(set).member(element).map_or(Lit::FALSE, |member| self.lit(member))
    }

    /// Each possible element of `set`, in increasing order, with its literal.
    pub fn members(&mut self, set: SetVar) -> Vec<(i64, Lit)> {
        self.set(set).members.iter().map(|&(element, member)| (element, self.lit(member))).collect()
    }

    /// For each element that any of `sets` may hold, in increasing order, their literals for it.
    pub fn aligned<const N: usize>(&mut self, sets: [SetVar; N]) -> Vec<[Lit; N]> {
        let universe: IntSet =
            sets.iter().flat_map(|&set| &self.set(set).members).map(|member| member.0).collect();
        universe.iter().map(|element| sets.map(|set| self.member_lit(set, element))).collect()
    }

    /// Makes `demand` of `x ∈ set`.
    pub fn member(&mut self, x: IntVar, set: SetVar, demand: Demand) -> Result<(), Halt> {
        let term = self.terms.of(x);
        let mut members = self.members(set);
        members.retain(|&(element, lit)| {
            term.contains(element, self.domains()) && !self.domains().is_false(lit)
        });
        let possible: IntSet = members.iter().map(|member| member.0).collect();
        if members.iter().all(|member| self.domains().is_true(member.1)) {
            return self.in_domain(term, &possible, demand);
        }
        self.in_domain(term, &possible, Demand { fails_if: Lit::FALSE, ..demand })?;
        members.into_iter().try_for_each(|(element, in_set)| {
            let chosen = self.eq_lit(x, element);
            self.clause([!demand.holds_if, !chosen, in_set])?;
            self.clause([!demand.fails_if, !chosen, !in_set])
        })
    }
}
