//! Creating the engine's variables.

use hallroot_explain::{Domains, Lit};

use crate::base::limits::{Halt, Limits};
use crate::base::relation::{Control, open_terms, solutions_of};
use crate::base::variables::{Alias, Role};
use crate::constraints::Linear;
use crate::lower::{Term, Terms};
use crate::model::Controlled;
use crate::presolve::views::Views;
use crate::{IntSet, Model};

/// Creates the engine's variables, and marks the constraints that they absorb.
pub(super) fn create(
    model: &Model,
    views: &mut Views,
    domains: &mut Domains,
    limits: &Limits,
) -> Result<Terms, Halt> {
    let Views { aliases, roles, .. } = &*views;
    let tabulated = super::tabulation::choose(model, views);
    let mut roots: Vec<Option<Term>> = vec![None; aliases.len()];
    for root in (0..aliases.len()).filter(|&var| aliases[var].root == var) {
        limits.poll(root)?;
        let values = &views.domains[root];
        if let Some(value) = values.single() {
            roots[root] = Some(Term::constant(value));
        } else if values.size() > 2 || roles[root] != Role::Term || tabulated[root] {
            roots[root] = Some(Term::Int {
                side: domains.new_int(values.runs(), tabulated[root]),
                scale: 1,
                offset: 0,
            });
        }
    }
    for (index, constraint) in model.constraints.iter().enumerate() {
        limits.poll(index)?;
        if !views.absorbed[index] {
            views.absorbed[index] =
                adopt_comparison(model, views, constraint, index, &mut roots, domains).is_some();
        }
    }
    let aliases = &views.aliases;
    let mut term = |alias: &Alias| {
        let root = roots[alias.root]
            .get_or_insert_with(|| two_valued(domains.new_bool(), &views.domains[alias.root]));
        root.affine(alias.scale, alias.offset)
    };
    Ok(Terms::new(aliases.iter().map(&mut term).collect()))
}

fn two_valued(lit: Lit, values: &IntSet) -> Term {
    let (low, high) = values.bounds().expect("no domain is empty");
    Term::Bool { lit, low, high }
}

/// If `constraint` is `b ↔ x op constant`, makes `b` that very literal of `x`.
fn adopt_comparison(
    model: &Model,
    views: &Views,
    constraint: &Controlled,
    index: usize,
    roots: &mut [Option<Term>],
    domains: &mut Domains,
) -> Option<()> {
    let Control::Iff(b) = views.control(index, constraint.control) else { return None };
    let Linear { terms, relation, rhs } = constraint.get()?;
    let ([(coefficient, x)], rhs) = open_terms(terms, *rhs, &model.domains)?;
    let (switch, x) = (views.aliases[b.var.at()], views.aliases[x.at()]);
    let (None, Some(root)) = (roots[switch.root], roots[x.root]) else { return None };
    // A proof can tie a literal to a lone bit, and not to part of a wider integer.
    if model.domains[switch.root].size() > 2 {
        return None;
    }
    let x = root.affine(x.scale, x.offset);
    let lit = match *solutions_of(coefficient, *relation, rhs).runs() {
        [(value, last)] if value == last => x.eq_lit(value, domains),
        [(i64::MIN, last)] => domains.lit_of(x.at_most(last)),
        [(first, i64::MAX)] => domains.lit_of(x.at_least(first)),
        [(_, below), _] => !x.eq_lit(below + 1, domains),
        _ => return None,
    };
    roots[switch.root] =
        Some(two_valued(lit.signed(b.negated == (switch.scale < 0)), &views.domains[switch.root]));
    Some(())
}
