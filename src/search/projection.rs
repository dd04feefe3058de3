//! The variables that tell solutions apart.

use hallroot_explain::{Atom, Domains, Meaning, Premises, Why};

use crate::lower::{Term, Terms};
use crate::model::Model;

#[derive(Debug)]
pub(super) struct Projection {
    pub terms: Vec<Term>,
    /// By integer and by Boolean variable of the engine: whether the terms determine it.
    shows_int: Vec<bool>,
    shows_bool: Vec<bool>,
}

impl Projection {
    pub fn new(model: &Model, terms: &Terms, domains: &Domains) -> Self {
        let mut terms: Vec<Term> = match &model.projection {
            Some(vars) => vars.iter().map(|&var| terms.of(var)).collect(),
            None => terms.all().to_vec(),
        };
        let (mut shows_int, mut shows_bool) =
            (vec![false; domains.int_count()], vec![false; domains.bool_count()]);
        terms.retain(|&term| {
            let shown = match term {
                Term::Int { side, .. } => &mut shows_int[side.int()],
                Term::Bool { lit, .. } => &mut shows_bool[lit.var()],
            };
            !std::mem::replace(shown, true)
        });
        Self { terms, shows_int, shows_bool }
    }

    /// Whether solutions that differ on `atom` are sure to look different.
    pub fn shows(&self, atom: Atom, domains: &Domains) -> bool {
        match atom {
            Atom::Bound(side, _) => self.shows_int[side.int()],
            Atom::Lit(lit) => {
                self.shows_bool.get(lit.var()) == Some(&true)
                    || matches!(domains.meaning(lit.var()), Meaning::AtLeast(x, _) | Meaning::Equal(x, _) if self.shows_int[x.int()])
            }
        }
    }

    /// Writes the values of the terms, which are all fixed.
    pub fn describe(&self, domains: &Domains, out: &mut Premises) {
        out.clear();
        let mut why = Why::new(domains, domains.trail_len() as u32, None, out);
        for &term in &self.terms {
            match term {
                Term::Int { side, .. } => why.eq(side.into(), domains.lb(side)),
                Term::Bool { lit, .. } => why.lit(lit.signed(domains.is_true(lit))),
            }
        }
    }
}
