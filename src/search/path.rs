//! A position in a chronological search tree.
//!
//! Classic search keeps every decision here. Enumeration with learning keeps those that led to
//! solutions, and takes them again after each backjump, so that it needs no clause for each
//! solution: Gebser, Kaufmann, Neumann and Schaub, "Conflict-driven answer set enumeration", LPNMR
//! 2007.

use hallroot_explain::Atom;

#[derive(Clone, Copy, Debug)]
struct Branch {
    atom: Atom,
    /// Whether its negation has been searched already.
    is_last: bool,
}

/// Branch `i` is the decision of level `i + 1`. Everything left of the path has been searched.
#[derive(Debug, Default)]
pub(super) struct Path(Vec<Branch>);

impl Path {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.0.iter().map(|branch| branch.atom)
    }

    /// The decision that opens the level after `level`.
    #[inline]
    pub fn after(&self, level: u32) -> Option<Atom> {
        self.0.get(level as usize).map(|branch| branch.atom)
    }

    #[inline]
    pub fn descend(&mut self, atom: Atom) {
        self.0.push(Branch { atom, is_last: false });
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// Moves on, since nothing more lies below the first `depth` branches. Returns the level to
    /// go back to, or `None` if the tree is done.
    #[inline]
    pub fn advance(&mut self, depth: u32) -> Option<u32> {
        let open = self.0[..depth as usize].iter().rposition(|branch| !branch.is_last)?;
        self.0.truncate(open + 1);
        self.0[open] = Branch { atom: !self.0[open].atom, is_last: true };
        Some(open as u32)
    }
}
