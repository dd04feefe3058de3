//! Sums and comparisons.

mod at_most;
mod at_most_one;
mod cycles;
mod differences;
mod equality;
mod not_equal;
mod parities;
mod triple;
mod wide;

use hallroot_explain::{Domains, Lit, Side};

pub use at_most::AtMost;
pub use at_most_one::AtMostOne;
pub use cycles::{Cycles, Lead, Precedence};
pub use differences::{Difference, Differences};
pub use equality::Equality;
pub(crate) use equality::copy_holes;
pub use not_equal::NotEqual;
pub use parities::Parities;
pub use triple::Triple;
pub use wide::WideAtMost;

/// `Σ a·x + Σ b·[lit]`, with every coefficient positive and each variable once.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    /// The terms on integers.
    pub ints: Vec<(i128, Side)>,
    /// The terms that count when their literal is true.
    pub bools: Vec<(i128, Lit)>,
}

impl Sum {
    /// The least value that the domains allow.
    pub fn min(&self, domains: &Domains) -> i128 {
        let ints = self.ints.iter().map(|&(a, x)| a * i128::from(domains.lb(x)));
        ints.chain(self.bools.iter().filter(|term| domains.is_true(term.1)).map(|term| term.0))
            .sum()
    }

    /// The greatest value that the domains allow.
    pub fn max(&self, domains: &Domains) -> i128 {
        let ints = self.ints.iter().map(|&(a, x)| a * i128::from(domains.ub(x)));
        ints.chain(self.bools.iter().filter(|term| !domains.is_false(term.1)).map(|term| term.0))
            .sum()
    }

    /// The sum of the terms' largest magnitudes.
    pub fn reach(&self, domains: &Domains) -> i128 {
        let ints = self
            .ints
            .iter()
            .map(|&(a, x)| a * i128::from(domains.lb(x).abs().max(domains.ub(x).abs())));
        ints.chain(self.bools.iter().map(|term| term.0)).sum()
    }
}
