//! Equations in two variables make one a view of the other.
//!
//! Schulte and Tack, "View-based propagator derivation", Constraints 2013.

use crate::base::limits::{Halt, Limits};
use crate::base::relation::open_terms;
use crate::base::variables::{Alias, Role};
use crate::constraints::{Linear, Xor};
use crate::model::Controlled;
use crate::{BoolVar, IntSet, IntVar, Model, Relation};

/// The largest scale or offset of one link. It keeps every composed view far from overflow.
const MAX_LINK: i128 = 1 << 31;

/// Union-find by size, so that no path is longer than a logarithm.
pub(super) struct Aliases<'a> {
    parents: Vec<Alias>,
    sizes: Vec<u32>,
    roles: &'a mut [Role],
    /// Roots that have a scaled view. They never become one, so scales do not multiply.
    has_scaled_view: Vec<bool>,
}

impl Aliases<'_> {
    /// Every variable's alias. Gathers `roles` in the roots, and marks the equations used.
    /// The pairs of `opposites` may be made so, but need not.
    pub fn find(
        model: &Model,
        domains: &[IntSet],
        opposites: &[[BoolVar; 2]],
        roles: &mut [Role],
        absorbed: &mut [bool],
        limits: &Limits,
    ) -> Result<Vec<Alias>, Halt> {
        let count = domains.len();
        let parents = (0..count).map(|root| Alias { root, scale: 1, offset: 0 }).collect();
        let mut aliases =
            Aliases { parents, sizes: vec![1; count], roles, has_scaled_view: vec![false; count] };
        for &[a, b] in opposites {
            let (terms, rhs) = exactly_one(a, b);
            if [a, b].iter().all(|lit| domains[lit.var.at()].size() == 2) {
                aliases.link(terms, rhs, false);
            }
        }
        // Plain equalities go first, so that a variable's role is known before it is scaled.
        for allow_scale in [false, true] {
            for (index, constraint) in model.constraints.iter().enumerate() {
                limits.poll(index)?;
                if !absorbed[index]
                    && let Some((terms, rhs)) = binary_equation(constraint, domains)
                {
                    absorbed[index] = aliases.link(terms, rhs, allow_scale);
                }
            }
        }
        Ok((0..count).map(|var| aliases.resolve(var)).collect())
    }

    fn resolve(&self, var: usize) -> Alias {
        let mut alias = Alias { root: var, scale: 1, offset: 0 };
        while self.parents[alias.root].root != alias.root {
            let link = self.parents[alias.root];
            alias = Alias {
                root: link.root,
                scale: alias.scale * link.scale,
                offset: alias.scale * link.offset + alias.offset,
            };
        }
        alias
    }

    /// Makes one root of the equation a view of the other, if it can.
    fn link(&mut self, terms: [(i128, IntVar); 2], mut rhs: i128, allow_scale: bool) -> bool {
        let mut roots = terms.map(|(coefficient, var)| {
            let alias = self.resolve(var.at());
            rhs -= coefficient * i128::from(alias.offset);
            (coefficient * i128::from(alias.scale), alias.root)
        });
        roots.sort_by_key(|&(coefficient, root)| (coefficient.abs(), self.sizes[root]));
        let [(a, view), (b, root)] = roots;
        let (scale, offset) = (-b / a, rhs / a);
        if view == root || b % a != 0 || rhs % a != 0 || scale.abs().max(offset.abs()) > MAX_LINK {
            return false;
        }
        if self.has_scaled_view[view]
            || (scale.abs() > 1 && !(allow_scale && self.roles[view] == Role::Term))
        {
            return false;
        }
        self.parents[view] = Alias { root, scale: scale as i64, offset: offset as i64 };
        self.sizes[root] += self.sizes[view];
        self.roles[root] = self.roles[root].max(self.roles[view]);
        self.has_scaled_view[root] |= scale.abs() > 1;
        true
    }
}

/// The constraint as `a·x + b·y = rhs`, if it is one.
fn binary_equation(
    constraint: &Controlled,
    domains: &[IntSet],
) -> Option<([(i128, IntVar); 2], i128)> {
    if let Some(Linear { terms, relation: Relation::Eq, rhs }) = constraint.required() {
        return open_terms(terms, *rhs, domains);
    }
    let [a, b] = constraint.required::<Xor>()?.bools[..] else { return None };
    Some(exactly_one(a, b))
}

fn exactly_one(a: BoolVar, b: BoolVar) -> ([(i128, IntVar); 2], i128) {
    if a.negated == b.negated {
        ([(1, a.var), (1, b.var)], 1)
    } else {
        ([(1, a.var), (-1, b.var)], 0)
    }
}
