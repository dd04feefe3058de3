//! Why something is on the trail.

use crate::{Atom, Lit, Premises, Side};

/// A [`Cause`] packed into one word: a tag, the propagator if there is one, and a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason(u64);

/// Why a literal was assigned or a bound moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A decision, a fact at the root, or any pruning when nothing is explained.
    Given,
    /// The clause with this reference, whose first literal is the one implied.
    Clause(u32),
    /// This true literal, through a binary clause or because it fixes the variable.
    Implied(Lit),
    /// An order literal is merely another name for (part of) this bound change.
    Alias(u32),
    /// This bound change passed the value of an equality literal.
    Passed(u32),
    /// The bounds of the variable met.
    BoundsMet,
    /// A bound moved on over values that were already removed.
    Holes,
    /// A propagator, and the one true literal that it needed.
    Inline(u32, Lit),
    /// A propagator, and its record in the [`ReasonStore`].
    Stored(u32, u32),
    /// A propagator, and the token that it will expand if analysis asks.
    Lazy(u32, u32),
}

impl From<Cause> for Reason {
    #[inline]
    fn from(cause: Cause) -> Self {
        let (tag, propagator, payload): (u64, u32, u32) = match cause {
            Cause::Given => (0, 0, 0),
            Cause::Clause(clause) => (1, 0, clause),
            Cause::Implied(lit) => (2, 0, lit.0),
            Cause::Alias(change) => (3, 0, change),
            Cause::Passed(change) => (4, 0, change),
            Cause::BoundsMet => (5, 0, 0),
            Cause::Holes => (6, 0, 0),
            Cause::Inline(propagator, lit) => (7, propagator, lit.0),
            Cause::Stored(propagator, record) => (8, propagator, record),
            Cause::Lazy(propagator, token) => (9, propagator, token),
        };
        debug_assert!(propagator < 1 << 28);
        Self(tag << 60 | u64::from(propagator) << 32 | u64::from(payload))
    }
}

impl Reason {
    /// [`Cause::Given`].
    pub const GIVEN: Self = Self(0);

    /// Unpacks the word.
    #[inline]
    pub fn cause(self) -> Cause {
        let (propagator, payload) = ((self.0 >> 32) as u32 & ((1 << 28) - 1), self.0 as u32);
        match self.0 >> 60 {
            0 => Cause::Given,
            1 => Cause::Clause(payload),
            2 => Cause::Implied(Lit(payload)),
            3 => Cause::Alias(payload),
            4 => Cause::Passed(payload),
            5 => Cause::BoundsMet,
            6 => Cause::Holes,
            7 => Cause::Inline(propagator, Lit(payload)),
            8 => Cause::Stored(propagator, payload),
            _ => Cause::Lazy(propagator, payload),
        }
    }

    /// The propagator that gave the reason, if one did.
    #[inline]
    pub fn propagator(self) -> Option<u32> {
        match self.cause() {
            Cause::Inline(id, _) | Cause::Stored(id, _) | Cause::Lazy(id, _) => Some(id),
            _ => None,
        }
    }
}

/// A propagator failed. The [`Conflict`] is left in the [`ReasonStore`], which keeps the
/// result of every pruning to one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failed(pub(crate) ());

/// A contradiction: `reason` implies something that cannot be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// What implies it.
    pub reason: Reason,
    /// What is implied although it is false.
    pub conclusion: Conclusion,
}

/// What a reason implies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// Plain falsehood.
    False,
    /// An atom.
    Atom(Atom),
    /// The integer differs from the value, which has no literal.
    Excluded(Side, i64),
}

impl Conclusion {
    /// Adds the negation of the conclusion to `out`.
    pub fn deny(self, out: &mut Premises) {
        match self {
            Self::False => {}
            Self::Atom(atom) => out.push(!atom),
            Self::Excluded(x, value) => out.bounds.extend([(x, value), (-x, -value)]),
        }
    }
}

/// What Hall reasoning did, by the number of values in the interval or set.
#[derive(Clone, Debug, Default)]
pub struct HallCounts(Vec<(u64, u64)>);

impl HallCounts {
    fn entry(&mut self, size: usize) -> &mut (u64, u64) {
        if size >= self.0.len() {
            self.0.resize(size + 1, (0, 0));
        }
        &mut self.0[size]
    }

    pub(crate) fn count_pruning(&mut self, size: usize) {
        self.entry(size).0 += 1;
    }

    pub(crate) fn count_use(&mut self, size: usize) {
        self.entry(size).1 += 1;
    }

    /// `(size, prunings, uses in conflicts)` for each size that occurred, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = (usize, u64, u64)> + '_ {
        let rows = self.0.iter().enumerate().filter(|row| *row.1 != (0, 0));
        rows.map(|(size, &(prunings, uses))| (size, prunings, uses))
    }
}

/// The kinds of propagator whose prunings are counted apart.
#[derive(Clone, Copy, Debug)]
pub enum Pruner {
    /// Those of RANGE and OCCURS.
    Range,
    /// That of ROOTS.
    Roots,
    /// The bound from a cheapest flow.
    Costs,
}

/// Where one stored explanation ends; it starts where the one before ends.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    lits_end: u32,
    bounds_end: u32,
}

/// Explanations that were written out when the pruning was made. It is a stack that is cut back
/// on backtracking, so a pruning allocates nothing.
#[derive(Debug)]
pub struct ReasonStore {
    pub(crate) premises: Premises,
    /// Starts with an empty record, so that every real one has a predecessor.
    records: Vec<Record>,
    records_at_level: Vec<u32>,
    pub(crate) explaining: bool,
    pub(crate) conflict: Conflict,
    /// What Hall reasoning did so far.
    pub hall: HallCounts,
    /// By [`Pruner`]: its prunings and failures.
    pub prunings: [u64; 3],
    /// The reasons that propagators have audited themselves: the verified ones, and the others.
    pub audited: [u64; 2],
    /// The steps that propagators have reported for their longer runs.
    pub steps: u64,
    /// The premises that have been read or written for analysis.
    pub premises_given: u64,
}

impl ReasonStore {
    /// An empty store. Unless `explaining`, propagators are never asked for reasons.
    pub fn new(explaining: bool) -> Self {
        Self {
            premises: Premises::default(),
            records: vec![Record::default()],
            records_at_level: Vec::new(),
            explaining,
            conflict: Conflict { reason: Reason::GIVEN, conclusion: Conclusion::False },
            hall: HallCounts::default(),
            prunings: [0; 3],
            audited: [0; 2],
            steps: 0,
            premises_given: 0,
        }
    }

    /// The conflict behind the latest failure.
    pub fn conflict(&self, _: Failed) -> Conflict {
        self.conflict
    }

    /// Opens a decision level.
    pub fn push_level(&mut self) {
        self.records_at_level.push(self.records.len() as u32);
    }

    /// Forgets the explanations of all levels above `level`.
    pub fn backtrack(&mut self, level: u32) {
        if let Some(&kept) = self.records_at_level.get(level as usize) {
            self.records_at_level.truncate(level as usize);
            self.records.truncate(kept as usize);
            let last = self.records[kept as usize - 1];
            self.premises.lits.truncate(last.lits_end as usize);
            self.premises.bounds.truncate(last.bounds_end as usize);
        }
    }

    /// Makes a record of the premises added since the last one.
    #[inline]
    pub(crate) fn close_record(&mut self) -> u32 {
        self.records.push(Record {
            lits_end: self.premises.lits.len() as u32,
            bounds_end: self.premises.bounds.len() as u32,
        });
        self.records.len() as u32 - 1
    }

    /// Appends the premises of `record` to `out`.
    #[inline]
    pub(crate) fn read(&self, record: u32, out: &mut Premises) {
        let (from, to) = (self.records[record as usize - 1], self.records[record as usize]);
        out.lits
            .extend_from_slice(&self.premises.lits[from.lits_end as usize..to.lits_end as usize]);
        out.bounds.extend_from_slice(
            &self.premises.bounds[from.bounds_end as usize..to.bounds_end as usize],
        );
    }
}
