//! Which integers get a literal for each value up front.
//!
//! A table makes reasoning on values fast, but every move of a bound then has to assign the
//! literals that it passes. So only integers whose single values matter get one.

use crate::base::relation::open_terms;
use crate::base::variables::Role;
use crate::constraints::abs::Abs;
use crate::constraints::{InDomain, Linear};
use crate::model::Controlled;
use crate::presolve::views::Views;
use crate::{Consistency, IntVar, Model, Relation};

/// All tables together. Beyond this, literals are made on demand.
const MAX_TABULATED_VALUES: u64 = 1 << 21;

/// How much an integer's single values matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Interest {
    None,
    /// It is compared for equality.
    Compared,
    /// It is tied to integers that a constraint works on value by value.
    Linked,
    /// A constraint works on it value by value.
    Values,
}

impl Interest {
    fn max_span(self) -> u64 {
        match self {
            Self::None => 0,
            Self::Compared | Self::Linked => 300,
            Self::Values => 1 << 14,
        }
    }
}

/// By root: whether to tabulate it.
pub(super) fn choose(model: &Model, views: &Views) -> Vec<bool> {
    let by_role =
        |role: &Role| if *role == Role::Values { Interest::Values } else { Interest::None };
    let mut interests =
        Interests { model, views, by_root: views.roles.iter().map(by_role).collect() };
    let kept = || model.constraints.iter().enumerate().filter(|entry| !views.absorbed[entry.0]);
    kept().for_each(|(index, constraint)| interests.note_direct(index, constraint));
    kept().for_each(|(_, constraint)| interests.note_third_of_triple(constraint));

    let mut tabulated = vec![false; views.roles.len()];
    let mut budget = MAX_TABULATED_VALUES;
    for interest in [Interest::Values, Interest::Linked, Interest::Compared] {
        for root in (0..tabulated.len()).filter(|&root| interests.by_root[root] == interest) {
            let values = &views.domains[root];
            let span = values.bounds().map_or(0, |(low, high)| high.abs_diff(low) + 1);
            tabulated[root] = span <= interest.max_span().min(budget)
                && span <= 64 + 16 * values.size()
                && (values.size() > 2 || interest > Interest::Compared);
            budget -= if tabulated[root] { span } else { 0 };
        }
    }
    tabulated
}

struct Interests<'a> {
    model: &'a Model,
    views: &'a Views,
    by_root: Vec<Interest>,
}

impl Interests<'_> {
    fn of(&self, var: IntVar) -> Interest {
        self.by_root[self.views.aliases[var.at()].root]
    }

    fn raise(&mut self, var: IntVar, interest: Interest) {
        self.by_root[self.views.aliases[var.at()].root] = self.of(var).max(interest);
    }

    fn note_direct(&mut self, index: usize, constraint: &Controlled) {
        let model = self.model;
        if let Some(Linear { terms, relation: Relation::Eq | Relation::Ne, .. }) = constraint.get()
        {
            let open = terms.iter().filter(|term| model.domain(term.1).single().is_none());
            match open.clone().take(4).count() {
                ..=2 => open.for_each(|term| self.raise(term.1, Interest::Compared)),
                3 if model.annotation(index).consistency == Some(Consistency::Domain) => {
                    open.for_each(|term| self.raise(term.1, Interest::Linked));
                }
                _ => {}
            }
        } else if let Some(InDomain { x, values }) = constraint.get()
            && values.runs().len() > 1
        {
            self.raise(*x, Interest::Compared);
        } else if let Some(&Abs { x, result }) = constraint.get()
            && self.of(result) == Interest::Values
        {
            self.raise(x, Interest::Linked);
        }
    }

    /// In `x ± y ± z = c`, holes in two of them are of use only if the third can have holes too.
    fn note_third_of_triple(&mut self, constraint: &Controlled) {
        if let Some(Linear { terms, relation: Relation::Eq, rhs }) = constraint.required()
            && let Some((triple, _)) = open_terms::<3>(terms, *rhs, &self.model.domains)
            && triple.iter().all(|term| term.0.abs() == 1)
            && triple.iter().filter(|term| self.of(term.1) >= Interest::Linked).count() == 2
        {
            triple.iter().for_each(|term| self.raise(term.1, Interest::Linked));
        }
    }
}
