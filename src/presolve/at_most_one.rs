//! Gathering Booleans that exclude each other into at-most-one and exactly-one constraints.
//!
//! Atamtürk, Nemhauser and Savelsbergh, "Conflict graphs in solving integer programming problems",
//! European Journal of Operational Research 2000.

use super::Presolver;
use super::cliques::cover;
use crate::base::limits::Halt;
use crate::constraints::{Clause, Linear};
use crate::model::{Body, Controlled, Narrowing};
use crate::{BoolVar, HashMap, IntVar, Relation};

/// A Boolean, in a form that sorts by variable: the variable, and whether it is negated.
pub(super) type Literal = (IntVar, bool);

/// A constraint that says that at most one, or exactly one, of some Booleans is true.
pub(super) struct AtMostOne {
    pub index: usize,
    /// Sorted, and on different variables.
    pub literals: Vec<Literal>,
    pub is_exact: bool,
}

/// Reads the inequalities of `linear` as `Σ literals ≤ most`, if it is a plain sum of Booleans.
fn counts(linear: &Linear, known: &Narrowing) -> impl Iterator<Item = (Vec<Literal>, i128)> {
    let is_plain = linear
        .terms
        .iter()
        .all(|&(a, x)| a.unsigned_abs() == 1 && known.domain(x).runs() == [(0, 1)]);
    linear.inequalities().filter(move |_| is_plain).filter_map(|(sign, limit)| {
        let mut literals: Vec<Literal> =
            linear.terms.iter().map(|&(a, x)| (x, i128::from(a) != sign)).collect();
        literals.sort_unstable();
        let most = limit + literals.iter().filter(|literal| literal.1).count() as i128;
        literals
            .array_windows()
            .all(|[first, second]| first.0 != second.0)
            .then_some((literals, most))
    })
}

/// The literals of which `constraint` says only that they are not all true.
fn forbidden_together(constraint: &Controlled, known: &Narrowing) -> Option<Vec<Literal>> {
    if let Some(Clause { bools }) = constraint.required() {
        let mut literals: Vec<Literal> = bools.iter().map(|b| (b.var, !b.negated)).collect();
        literals.sort_unstable();
        let is_open = |literal: &Literal| known.value(literal.0).is_none();
        return (literals.iter().all(is_open)
            && literals.array_windows().all(|[first, second]| first.0 != second.0))
        .then_some(literals);
    }
    let linear =
        constraint.required::<Linear>().filter(|linear| linear.relation != Relation::Eq)?;
    counts(linear, known)
        .find(|(literals, most)| *most + 1 == literals.len() as i128)
        .map(|count| count.0)
}

/// The number of terms of a clause or a sum.
fn length(constraint: &Controlled) -> Option<usize> {
    let of_clause = constraint.required::<Clause>().map(|clause| clause.bools.len());
    of_clause.or_else(|| Some(constraint.required::<Linear>()?.terms.len()))
}

fn sum_to_one(literals: &[Literal], relation: Relation) -> Body {
    let terms: Vec<(i64, IntVar)> =
        literals.iter().map(|&(var, negated)| (if negated { -1 } else { 1 }, var)).collect();
    Linear::body(&terms, relation, 1 - literals.iter().filter(|literal| literal.1).count() as i64)
}

pub(super) fn bool_of((var, negated): Literal) -> BoolVar {
    BoolVar { var, negated }
}

impl Presolver<'_> {
    /// All such constraints on at least three Booleans.
    pub(super) fn at_most_ones(&self) -> Vec<AtMostOne> {
        let read = |(index, constraint): (usize, &Controlled)| {
            let linear =
                constraint.required::<Linear>().filter(|linear| linear.terms.len() >= 3)?;
            let (literals, _) = counts(linear, &self.known).find(|count| count.1 == 1)?;
            Some(AtMostOne { index, literals, is_exact: linear.relation == Relation::Eq })
        };
        self.constraints().filter_map(read).collect()
    }

    pub(super) fn gather_at_most_ones(&mut self) -> Result<(), Halt> {
        let min_size = self.options.parameters.presolve_min_clique;
        if min_size == 0 {
            return Ok(());
        }
        let pairs = self.constraints().filter(|entry| length(entry.1) == Some(2)).filter_map(
            |(index, constraint)| {
                Some((forbidden_together(constraint, &self.known)?.try_into().ok()?, index))
            },
        );
        for clique in cover::<Literal>(pairs, min_size, self.limits)? {
            clique.constraints.iter().for_each(|&index| _ = self.remove(index));
            self.derive(clique.constraints, |model| {
                _ = model.require(sum_to_one(&clique.nodes, Relation::Le))
            });
        }
        self.join_with_clauses();
        Ok(())
    }

    /// At most one and at least one of the same Booleans make exactly one.
    fn join_with_clauses(&mut self) {
        let loose = self.at_most_ones().into_iter().filter(|group| !group.is_exact);
        let mut loose: HashMap<Vec<Literal>, usize> =
            loose.map(|group| (group.literals, group.index)).collect();
        let Some(shortest) = loose.keys().map(Vec::len).min() else { return };
        let pairs: Vec<_> = self
            .constraints()
            .filter(|entry| length(entry.1) >= Some(shortest))
            .filter_map(|(index, constraint)| {
                let mut literals = forbidden_together(constraint, &self.known)?;
                literals.iter_mut().for_each(|literal| literal.1 = !literal.1);
                Some(([loose.remove(&literals)?, index], literals))
            })
            .collect();
        for (parents, literals) in pairs {
            parents.iter().for_each(|&index| _ = self.remove(index));
            self.derive(parents, |model| _ = model.require(sum_to_one(&literals, Relation::Eq)));
        }
    }
}
