//! Clauses of three or more literals, end to end in one allocation.

use hallroot_explain::{Clauses, Lit};

/// Where a clause starts in the arena.
pub(crate) type ClauseRef = u32;

/// Words before the literals: the length, the [`Status`], and where to look for a new watch.
pub(super) const HEADER: usize = 3;
const STATUS: usize = 1;
pub(super) const SEARCH_FROM: usize = 2;

/// What clause reduction needs to know about a clause.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Status {
    /// The fewest decision levels that its literals were seen to span (LBD).
    pub glue: u16,
    /// How many more reductions it survives without being used.
    pub grace: u8,
    pub learned: bool,
    pub vivified: bool,
    pub deleted: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Arena {
    /// Header words are stored as `Lit` too, so that a clause is one slice.
    pub(super) words: Vec<Lit>,
}

impl Clauses for Arena {
    #[inline]
    fn literals(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause as usize + HEADER;
        &self.words[start..start + self.words[clause as usize].index()]
    }
}

impl Arena {
    pub(super) fn add(&mut self, lits: &[Lit], status: Status) -> ClauseRef {
        let clause = self.words.len();
        assert!(clause + HEADER + lits.len() < u32::MAX as usize, "more than 16 GB of clauses");
        self.words.extend([Lit(lits.len() as u32), Lit(0), Lit(2)]);
        self.words.extend_from_slice(lits);
        self.set_status(clause as ClauseRef, status);
        clause as ClauseRef
    }

    #[inline]
    pub(super) fn status(&self, clause: ClauseRef) -> Status {
        let word = self.words[clause as usize + STATUS].0;
        let flag = |bit: u32| word >> bit & 1 == 1;
        Status {
            glue: word as u16,
            grace: (word >> 16) as u8,
            learned: flag(24),
            vivified: flag(25),
            deleted: flag(26),
        }
    }

    #[inline]
    pub(super) fn set_status(&mut self, clause: ClauseRef, status: Status) {
        self.words[clause as usize + STATUS] = Lit(u32::from(status.glue)
            | u32::from(status.grace) << 16
            | u32::from(status.learned) << 24
            | u32::from(status.vivified) << 25
            | u32::from(status.deleted) << 26);
    }

    /// The clauses that start at `from` or later.
    pub(super) fn clauses_from(&self, from: ClauseRef) -> impl Iterator<Item = ClauseRef> + '_ {
        let within = |clause: usize| (clause < self.words.len()).then_some(clause as ClauseRef);
        std::iter::successors(within(from as usize), move |&clause| {
            within(clause as usize + HEADER + self.literals(clause).len())
        })
    }

    /// Closes the gaps that deleted clauses leave from `from` on. Returns the old and new
    /// reference of each survivor there, in increasing order.
    pub(super) fn compact(&mut self, from: ClauseRef) -> Vec<(ClauseRef, ClauseRef)> {
        let mut moves = Vec::new();
        let (mut read, mut write) = (from as usize, from as usize);
        while read < self.words.len() {
            let size = HEADER + self.words[read].index();
            if !self.status(read as ClauseRef).deleted {
                self.words.copy_within(read..read + size, write);
                moves.push((read as ClauseRef, write as ClauseRef));
                write += size;
            }
            read += size;
        }
        self.words.truncate(write);
        moves
    }
}
