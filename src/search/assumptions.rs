//! Decisions that are taken before all others, and again after every backjump.

use hallroot_explain::{Atom, Cell, Domains};

#[derive(Debug)]
pub(super) struct Assumptions {
    /// The caller's, which have to hold, and then those of the current run.
    pub atoms: Vec<Atom>,
    pub required: usize,
    /// All before this one are true, or were passed over.
    next: Cell,
    /// Whether the current run has got past all of them.
    pub were_placed: bool,
}

impl Assumptions {
    pub fn new(required: Vec<Atom>, domains: &mut Domains) -> Self {
        Self {
            required: required.len(),
            atoms: required,
            next: domains.new_cell(0),
            were_placed: false,
        }
    }

    /// Drops those of the run. At the root.
    pub fn reset(&mut self, domains: &mut Domains) {
        self.atoms.truncate(self.required);
        self.were_placed = false;
        domains.set_cell(self.next, 0);
    }

    /// The place of the first that is not true.
    #[inline]
    pub fn first_open(&mut self, domains: &mut Domains) -> Option<usize> {
        let known = domains.cell(self.next) as usize;
        let open = (known..self.atoms.len()).find(|&at| !domains.holds(self.atoms[at]));
        if open.unwrap_or(self.atoms.len()) != known {
            domains.set_cell(self.next, open.unwrap_or(self.atoms.len()) as i64);
        }
        self.were_placed |= open.is_none();
        open
    }

    /// Does without the one at `place`, until the search backtracks.
    pub fn pass_over(&self, place: usize, domains: &mut Domains) {
        domains.set_cell(self.next, place as i64 + 1);
    }
}
