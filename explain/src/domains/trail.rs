//! The history of the current branch, and going back in it.

use super::{Domains, NONE};
use crate::{Atom, Lit, Reason, Side};

/// One entry of the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The literal became true.
    Lit(Lit),
    /// The [`BoundChange`] with this number happened.
    Bound(u32),
    /// The integer lost a value strictly between its bounds. It only wakes propagators.
    Hole(Side),
    /// The integer became fixed. It only wakes propagators.
    Fixed(Side),
}

/// A [`Step`] in 32 bits, of which the top two give its kind.
#[derive(Clone, Copy, Debug)]
pub(super) struct PackedStep(u32);

impl PackedStep {
    pub const MAX_VARIABLES: usize = 1 << 29;
}

impl From<Step> for PackedStep {
    #[inline]
    fn from(step: Step) -> Self {
        Self(match step {
            Step::Lit(lit) => lit.0,
            Step::Bound(change) => 1 << 30 | change,
            Step::Hole(x) => 2 << 30 | x.0,
            Step::Fixed(x) => 3 << 30 | x.0,
        })
    }
}

impl From<PackedStep> for Step {
    #[inline]
    fn from(PackedStep(word): PackedStep) -> Self {
        let payload = word & ((1 << 30) - 1);
        match word >> 30 {
            0 => Self::Lit(Lit(word)),
            1 => Self::Bound(payload),
            2 => Self::Hole(Side(payload)),
            _ => Self::Fixed(Side(payload)),
        }
    }
}

/// One rise of a side's lower bound.
#[derive(Clone, Copy, Debug)]
pub struct BoundChange {
    /// Whose bound rose.
    pub side: Side,
    /// The side's change before this one, or `NONE`.
    pub(crate) previous: u32,
    /// The bound before.
    pub old: i64,
    /// The bound after.
    pub new: i64,
    /// The bound that the reason implies. It is less than `new` if it is not a declared value.
    pub justified: i64,
    /// Why.
    pub reason: Reason,
    pub(crate) level: u32,
    pub(crate) position: u32,
}

/// An `i64` that backtracking restores, for the state of a propagator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(pub(super) u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct LevelStart {
    trail: u32,
    changes: u32,
    cell_undo: u32,
}

impl Domains {
    /// The number of open decisions.
    #[inline]
    pub fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    /// Opens a decision level.
    #[inline]
    pub fn push_level(&mut self) {
        self.level_starts.push(LevelStart {
            trail: self.trail.len() as u32,
            changes: self.changes.len() as u32,
            cell_undo: self.cell_undo.len() as u32,
        });
    }

    /// Undoes all levels above `level`, and reports each literal that was true in them.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut unassigned: impl FnMut(Lit)) {
        let Some(&start) = self.level_starts.get(level as usize) else { return };
        let mut unassign = |lit: Lit| {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            unassigned(lit);
        };
        for step in self.trail.drain(start.trail as usize..) {
            if let Step::Lit(lit) = step.into() {
                unassign(lit);
            }
        }
        for late in
            self.late_lits.iter_mut().take(self.level_starts.len() + 1).skip(level as usize + 1)
        {
            late.drain(..).for_each(&mut unassign);
        }
        for change in self.changes.drain(start.changes as usize..).rev() {
            self.bounds[change.side.index()] = change.old;
            self.latest[change.side.index()] = change.previous;
        }
        for (cell, old) in self.cell_undo.drain(start.cell_undo as usize..).rev() {
            self.cells[cell.0 as usize] = old;
        }
        self.level_starts.truncate(level as usize);
    }

    /// Closes level 1, the only one that is open, and keeps all that it holds as root facts.
    pub fn merge_into_root(&mut self) {
        let start = self.level_starts.pop().expect("a level is open");
        debug_assert_eq!(self.level(), 0);
        let stepped =
            self.trail[start.trail as usize..].iter().filter_map(|&step| match step.into() {
                Step::Lit(lit) => Some(lit),
                _ => None,
            });
        let late = self.late_lits.get_mut(1).map(std::mem::take).unwrap_or_default();
        for lit in stepped.chain(late) {
            let assignment = &mut self.assignments[lit.var()];
            (assignment.level, assignment.reason) = (0, Reason::GIVEN);
        }
        for change in &mut self.changes[start.changes as usize..] {
            (change.level, change.reason) = (0, Reason::GIVEN);
            self.root_bounds[change.side.index()] = change.new;
        }
        self.cell_undo.clear();
    }

    /// Empties the trail at the root, where nothing is ever undone or explained.
    pub fn forget_root_trail(&mut self) {
        debug_assert_eq!(self.level(), 0);
        self.trail.clear();
        for change in self.changes.drain(..) {
            self.latest[change.side.index()] = NONE;
        }
    }

    /// The number of steps on the trail.
    #[inline]
    pub fn trail_len(&self) -> usize {
        self.trail.len()
    }

    /// The step at `position`.
    #[inline]
    pub fn step(&self, position: usize) -> Step {
        self.trail[position].into()
    }

    /// The position just after the last step of `level`.
    #[inline]
    pub fn level_end(&self, level: u32) -> usize {
        self.level_starts.get(level as usize).map_or(self.trail.len(), |start| start.trail as usize)
    }

    /// The bound change with number `change`.
    #[inline]
    pub fn change(&self, change: u32) -> &BoundChange {
        &self.changes[change as usize]
    }

    /// The level at which the assigned `lit` got its value.
    #[inline]
    pub fn level_of(&self, lit: Lit) -> u32 {
        self.assignments[lit.var()].level
    }

    /// Why the assigned `lit` got its value.
    #[inline]
    pub fn reason_of(&self, lit: Lit) -> Reason {
        self.assignments[lit.var()].reason
    }

    /// The level from which the true `atom` has held.
    pub fn level_of_atom(&self, atom: Atom) -> u32 {
        match atom {
            Atom::Lit(lit) => self.level_of(lit),
            Atom::Bound(side, value) if value <= self.root_lb(side) => 0,
            Atom::Bound(side, value) => self.change(self.change_implying(side, value)).level,
        }
    }

    /// Lets the clause store read or move every reason above the root.
    pub fn for_each_reason(&mut self, mut visit: impl FnMut(&mut Reason)) {
        for position in self.level_end(0)..self.trail.len() {
            match self.step(position) {
                Step::Lit(lit) => visit(&mut self.assignments[lit.var()].reason),
                Step::Bound(change) => visit(&mut self.changes[change as usize].reason),
                Step::Hole(_) | Step::Fixed(_) => {}
            }
        }
    }

    /// Whether `atom` was true before the step at `position`.
    #[inline]
    pub fn held_before(&self, atom: Atom, position: u32) -> bool {
        match atom {
            Atom::Lit(lit) => {
                let assignment = &self.assignments[lit.var()];
                self.is_true(lit) && (assignment.position < position || assignment.level == 0)
            }
            Atom::Bound(side, value) => self.bound_before(side, position) >= value,
        }
    }

    /// The lower bound of `side` before the step at `position`.
    #[inline]
    pub(crate) fn bound_before(&self, side: Side, position: u32) -> i64 {
        let (mut bound, mut change) = (self.bounds[side.index()], self.latest[side.index()]);
        while let Some(later) = self.changes.get(change as usize).filter(|c| c.position >= position)
        {
            (bound, change) = (later.old, later.previous);
        }
        bound
    }

    /// The first change that made `side ≥ value`, which holds now but not at the root.
    #[inline]
    pub(crate) fn change_implying(&self, side: Side, value: i64) -> u32 {
        debug_assert!(self.root_lb(side) < value && value <= self.lb(side), "a false premise");
        let mut change = self.latest[side.index()];
        while self.changes[change as usize].old >= value {
            change = self.changes[change as usize].previous;
        }
        change
    }

    /// A new cell that holds `value`.
    pub fn new_cell(&mut self, value: i64) -> Cell {
        self.cells.push(value);
        Cell(self.cells.len() as u32 - 1)
    }

    /// What `cell` holds.
    #[inline]
    pub fn cell(&self, cell: Cell) -> i64 {
        self.cells[cell.0 as usize]
    }

    /// Sets a cell until the search backtracks.
    #[inline]
    pub fn set_cell(&mut self, cell: Cell, value: i64) {
        let old = std::mem::replace(&mut self.cells[cell.0 as usize], value);
        if !self.level_starts.is_empty() {
            self.cell_undo.push((cell, old));
        }
    }
}
