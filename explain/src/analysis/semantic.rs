//! Semantic minimisation: an atom that another atom on the same integer implies is dropped.
//!
//! Feydy, Schutt and Stuckey, "Semantic learning for lazy clause generation", TRICS 2013.

use super::Analyzer;
use crate::{Atom, Domains, Meaning, Side};

impl Analyzer {
    /// Leaves one bound for each side, and no disequality that a bound or equality implies.
    ///
    /// It runs after recursive minimisation, whose derivations follow the trail. A later bound
    /// standing in for an earlier one there could make them circular.
    pub(super) fn drop_implied_atoms(&mut self, domains: &Domains) {
        if domains.int_count() == 1 {
            return;
        }
        self.strongest.resize(2 * domains.int_count(), i64::MIN);
        // Values are doubled, and an equality adds 1, so that it beats an equal bound.
        let strongest = &mut self.strongest;
        for &atom in &self.nogood {
            for (side, strength) in claims(domains, atom).into_iter().flatten() {
                strongest[side.index()] = strongest[side.index()].max(strength);
            }
        }
        let mut is_uip = true;
        self.nogood.retain(|&atom| {
            std::mem::take(&mut is_uip)
                || match atom {
                    Atom::Bound(side, value) => strongest[side.index()] == 2 * value,
                    Atom::Lit(lit) => match domains.meaning(lit.var()) {
                        Meaning::Equal(x, value) if !lit.is_positive() => {
                            strongest[x.index()] >> 1 <= value
                                && strongest[(-x).index()] >> 1 <= -value
                        }
                        _ => true,
                    },
                }
        });
        for &atom in &self.nogood {
            for (side, _) in claims(domains, atom).into_iter().flatten() {
                strongest[side.index()] = i64::MIN;
            }
        }
    }
}

/// The sides that `atom` bounds, with the doubled strength of each.
#[inline]
fn claims(domains: &Domains, atom: Atom) -> [Option<(Side, i64)>; 2] {
    match atom {
        Atom::Bound(side, value) => [Some((side, 2 * value)), None],
        Atom::Lit(lit) => match domains.meaning(lit.var()) {
            Meaning::Equal(x, value) if lit.is_positive() => {
                [Some((x, 2 * value + 1)), Some((-x, -2 * value + 1))]
            }
            _ => [None, None],
        },
    }
}
