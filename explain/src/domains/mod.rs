//! The current domains of all variables, and the trail that undoes them.
//!
//! Ohrimenko, Stuckey and Codish, "Propagation via lazy clause generation", Constraints 2009;
//! Feydy and Stuckey, "Lazy clause generation reengineered", CP 2009.
//!
//! Bounds are the primary state of an integer, and each move of a bound is one [`BoundChange`].
//! The literals `[x ≥ v]` and `[x = v]` are kept in step with it in code, at once. Hence an
//! unassigned literal is always consistent with its variable, and assigning it cannot fail.

mod channel;
mod integer;
mod literals;
mod query;
mod recycling;
#[cfg(test)]
mod tests;
mod trail;

pub use query::Values;
pub use trail::{BoundChange, Cell, Step};

use crate::{Lit, Reason, Side};
use integer::Integer;
use trail::{LevelStart, PackedStep};

/// No bound change, and no literal.
pub(crate) const NONE: u32 = u32::MAX;

/// What a Boolean variable says when it is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Nothing about an integer.
    Plain,
    /// The integer (never a negated side) is at least the value.
    AtLeast(Side, i64),
    /// The integer (never a negated side) equals the value.
    Equal(Side, i64),
}

/// How and when a Boolean variable got its value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assignment {
    pub reason: Reason,
    pub level: u32,
    pub position: u32,
}

const AT_THE_ROOT: Assignment = Assignment { reason: Reason::GIVEN, level: 0, position: 0 };

/// The current domains of all variables, and their history on this branch.
#[derive(Debug)]
pub struct Domains {
    /// By literal: 1 for true, −1 for false, 0 for unassigned.
    values: Vec<i8>,
    pub(crate) assignments: Vec<Assignment>,
    meanings: Vec<Meaning>,
    /// Whether the meaning is `Plain`, in an array small enough for unit propagation to cache.
    plain: Vec<bool>,
    /// The variables that may be recycled, and those that have been.
    loose_vars: Vec<u32>,
    free_vars: Vec<u32>,

    /// By side: its lower bound.
    bounds: Vec<i64>,
    root_bounds: Vec<i64>,
    /// By side: its latest change, or `NONE`.
    latest: Vec<u32>,
    integers: Vec<Integer>,
    cells: Vec<i64>,

    trail: Vec<PackedStep>,
    pub(crate) changes: Vec<BoundChange>,
    cell_undo: Vec<(Cell, i64)>,
    level_starts: Vec<LevelStart>,
    /// By level: order literals that were created when a change of that level already implied
    /// them. They are not on the trail, but are unassigned with that level.
    late_lits: Vec<Vec<Lit>>,

    /// Whether explanations may cite weaker bounds than those that held. Off only for ablations.
    pub lifting: bool,
}

impl Default for Domains {
    fn default() -> Self {
        Self::new()
    }
}

impl Domains {
    /// Domains with only the constants: [`Lit::TRUE`], and the integer 0.
    pub fn new() -> Self {
        let mut domains = Self {
            values: Vec::new(),
            assignments: Vec::new(),
            meanings: Vec::new(),
            plain: Vec::new(),
            loose_vars: Vec::new(),
            free_vars: Vec::new(),
            bounds: Vec::new(),
            root_bounds: Vec::new(),
            latest: Vec::new(),
            integers: Vec::new(),
            cells: Vec::new(),
            trail: Vec::new(),
            changes: Vec::new(),
            cell_undo: Vec::new(),
            level_starts: Vec::new(),
            late_lits: Vec::new(),
            lifting: true,
        };
        let always = domains.new_bool();
        domains.assign(always, Reason::GIVEN);
        domains.new_int(&[(0, 0)], false);
        domains
    }

    /// A new unassigned Boolean variable.
    pub fn new_bool(&mut self) -> Lit {
        self.new_lit(Meaning::Plain)
    }

    /// A new integer whose values are `runs`: inclusive, increasing, apart, and not empty.
    ///
    /// With `tabulated`, it gets an equality literal and a bit for every value up front, which
    /// costs memory in proportion to its span and makes reasoning on values fast.
    pub fn new_int(&mut self, runs: &[(i64, i64)], tabulated: bool) -> Side {
        let side = Side::of(self.integers.len());
        let (min, max) = (runs[0].0, runs[runs.len() - 1].1);
        self.bounds.extend([min, -max]);
        self.root_bounds.extend([min, -max]);
        self.latest.extend([NONE; 2]);
        self.integers.push(Integer::new(runs));
        if tabulated && min < max {
            self.tabulate(side, runs);
        }
        side
    }

    /// The number of Boolean variables. It grows as integers get literals.
    #[inline]
    pub fn bool_count(&self) -> usize {
        self.assignments.len()
    }

    /// The number of integer variables.
    pub fn int_count(&self) -> usize {
        self.integers.len()
    }

    /// What Boolean variable `var` stands for.
    #[inline]
    pub fn meaning(&self, var: usize) -> Meaning {
        self.meanings[var]
    }

    /// A literal of an integer. Only these reuse variables, so that a plain one keeps its number
    /// to itself.
    fn new_integer_lit(&mut self, meaning: Meaning) -> Lit {
        let lit = match self.free_vars.pop() {
            None => self.new_lit(meaning),
            Some(var) => {
                let lit = Lit::new(var as usize, true);
                (self.values[lit.index()], self.values[(!lit).index()]) = (0, 0);
                self.meanings[lit.var()] = meaning;
                lit
            }
        };
        self.loose_vars.push(lit.var() as u32);
        lit
    }

    fn new_lit(&mut self, meaning: Meaning) -> Lit {
        let var = self.assignments.len();
        assert!(var < PackedStep::MAX_VARIABLES, "more than 2^29 Boolean variables");
        self.values.extend([0, 0]);
        self.assignments.push(AT_THE_ROOT);
        self.meanings.push(meaning);
        self.plain.push(meaning == Meaning::Plain);
        Lit::new(var, true)
    }
}
