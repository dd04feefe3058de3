//! Hall sets that have pruned, kept in brief until conflict analysis asks for their literals.
//!
//! Downing, Feydy and Stuckey, "Explaining alldifferent", ACSC 2012.

use std::ops::Range;

use hallroot_explain::{Atom, Cell, Context, Domains, Failed, Lazy, Propagation, Side, View, Why};

use super::Hall;
use super::universe::Run;

/// Up to this many values are excluded one by one, which says less than a bound would.
const MAX_LISTED_HOLES: i64 = 8;

#[derive(Clone, Debug, Default)]
struct Record {
    runs: Range<usize>,
    members: Range<usize>,
    /// How many members the stack holds up to this record, whose own may be part of an earlier one's.
    height: usize,
    atoms: Range<usize>,
    size: usize,
}

/// A stack of Hall sets that backtracking cuts back.
#[derive(Debug, Default)]
pub(super) struct HallStack {
    records: Vec<Record>,
    runs: Vec<Run>,
    members: Vec<u32>,
    atoms: Vec<Atom>,
    len: Cell,
}

/// A Hall set on the stack.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub reason: Lazy,
    pub size: usize,
}

impl HallStack {
    pub fn attach(&mut self, domains: &mut Domains) {
        self.len = domains.new_cell(0);
    }

    /// Notes the `size` values of `runs` and the variables that belong to them.
    pub fn record(
        &mut self,
        context: &mut Context<'_>,
        runs: &[Run],
        size: usize,
        members: impl Iterator<Item = u32>,
    ) -> Entry {
        if !context.explaining() {
            return Entry { reason: Lazy(0), size };
        }
        self.records.truncate(context.cell(self.len) as usize);
        let last = self.records.last().cloned().unwrap_or_default();
        self.runs.truncate(last.runs.end);
        self.members.truncate(last.height);
        self.atoms.truncate(last.atoms.end);
        self.runs.extend_from_slice(runs);
        self.members.extend(members);
        let record = Record {
            runs: last.runs.end..self.runs.len(),
            members: last.height..self.members.len(),
            height: self.members.len(),
            atoms: last.atoms.end..last.atoms.end,
            size,
        };
        Entry { reason: self.push(context, record), size }
    }

    /// Like [`record`](Self::record) in constant time, for an interval whose variables are a `part`
    /// of those of `whole`.
    pub fn record_part(
        &mut self,
        context: &mut Context<'_>,
        whole: Entry,
        run: Run,
        part: Range<usize>,
    ) -> Entry {
        let entry = self.record(context, &[run], part.len(), std::iter::empty());
        if context.explaining() {
            let start = self.records[whole.reason.0 as usize].members.start;
            self.records[entry.reason.0 as usize].members = start + part.start..start + part.end;
        }
        entry
    }

    /// `entry`, which is about the latest set recorded, with further premises.
    pub fn extend(&mut self, context: &mut Context<'_>, entry: Entry, atoms: &[Atom]) -> Entry {
        if !context.explaining() {
            return entry;
        }
        let (record, start) = (self.records[entry.reason.0 as usize].clone(), self.atoms.len());
        self.atoms.extend_from_within(record.atoms);
        self.atoms.extend_from_slice(atoms);
        let reason = self.push(context, Record { atoms: start..self.atoms.len(), ..record });
        Entry { reason, ..entry }
    }

    /// If the lower bound of `x` is within `run`, which `entry` forbids, moves it past.
    pub fn lift_past(
        &mut self,
        context: &mut Context<'_>,
        entry: Entry,
        x: View,
        run: Run,
    ) -> Propagation {
        if !(run.0..=run.1).contains(&context.lb(x)) {
            return Ok(());
        }
        context.count_hall_pruning(entry.size);
        let entry = self.extend(context, entry, &[x.at_least(run.0)]);
        context.set_lb(x, run.1 + 1, entry.reason)
    }

    /// Moves both bounds of `x` out of `runs`, which increase and which `entry` forbids.
    pub fn push_out(
        &mut self,
        context: &mut Context<'_>,
        entry: Entry,
        x: View,
        runs: impl DoubleEndedIterator<Item = Run> + Clone,
    ) -> Propagation {
        runs.clone().try_for_each(|run| self.lift_past(context, entry, x, run))?;
        runs.rev().try_for_each(|run| self.lift_past(context, entry, -x, (-run.1, -run.0)))
    }

    /// Writes the further premises of a record, and returns its runs and its variables.
    pub fn open(&self, token: u32, why: &mut Why<'_>) -> (&[Run], &[u32]) {
        let record = self.records[token as usize].clone();
        let runs = &self.runs[record.runs];
        let ends = runs.first().zip(runs.last()).map_or((0, -1), |(first, last)| (first.0, last.1));
        why.hall(record.size, ends);
        for &atom in &self.atoms[record.atoms] {
            match atom {
                Atom::Lit(lit) => why.lit(lit),
                Atom::Bound(side, value) => why.ge(side, value),
            }
        }
        (runs, &self.members[record.members])
    }

    /// The runs of a record.
    pub fn runs(&self, token: u32) -> &[Run] {
        &self.runs[self.records[token as usize].runs.clone()]
    }

    fn push(&mut self, context: &mut Context<'_>, record: Record) -> Lazy {
        self.records.push(record);
        context.set_cell(self.len, self.records.len() as i64);
        Lazy(self.records.len() as u32 - 1)
    }
}

/// If `runs` are one interval that `entry` forbids, and `x` has an open literal for it, denies
/// that literal. Its clauses then do the pruning, and nogoods can hold it.
pub(super) fn deny_interval(
    context: &mut Context<'_>,
    hall: &Hall,
    entry: Entry,
    x: View,
    runs: &[Run],
) -> Result<bool, Failed> {
    let (Some(literals), &[run], true) = (&hall.literals, runs, context.explaining()) else {
        return Ok(false);
    };
    let open = literals.get(context, x, run).filter(|&within| !context.is_assigned(within));
    let Some(within) = open else { return Ok(false) };
    context.count_hall_pruning(entry.size);
    context.set(!within, entry.reason).map(|()| true)
}

/// What lies between `runs`.
pub(super) fn gaps(runs: &[Run]) -> impl DoubleEndedIterator<Item = Run> + Clone + '_ {
    runs.array_windows().map(|[first, second]| (first.1 + 1, second.0 - 1))
}

/// Says that `x` was within `runs`, by their ends and not by its own tighter bounds.
pub(super) fn explain_within(why: &mut Why<'_>, hall: &Hall, x: View, runs: &[Run]) {
    if runs.len() > 1 && why.lb(x) == why.ub(x) {
        return why.eq(x, why.lb(x));
    }
    let ends = (runs[0].0, runs[runs.len() - 1].1);
    let within = hall.literals.as_ref().and_then(|literals| literals.request(why.now(), x, ends));
    if let Some(within) = within.filter(|&within| why.was_true(within)) {
        why.lit(within);
    } else {
        why.ge(x, ends.0);
        why.le(x, ends.1);
    }
    gaps(runs).for_each(|gap| explain_outside(why, x, gap));
}

/// Says that `x` had no value within `run`.
pub(super) fn explain_outside(why: &mut Why<'_>, x: View, run: Run) {
    let domains = why.now();
    let (least, greatest) = (domains.root_lb(x), domains.root_ub(x));
    let (low, high) = (run.0.max(least), run.1.min(greatest));
    if low > high {
        return;
    }
    if low == least {
        return why.ge(x, high + 1);
    }
    if high == greatest {
        return why.le(x, low - 1);
    }
    let tabulated = domains.is_tabulated(x);
    if high - low >= MAX_LISTED_HOLES || !tabulated {
        if why.lb(x) > high {
            return why.ge(x, high + 1);
        }
        if why.ub(x) < low {
            return why.le(x, low - 1);
        }
    }
    if tabulated {
        let lits = (low..=high).filter_map(|value| domains.existing_eq_lit(x, value));
        return lits.filter(|&lit| domains.level_of(lit) > 0).for_each(|lit| why.lit(!lit));
    }
    let (a, b) = (x.to_variable(low), x.to_variable(high));
    for value in domains.declared_values(Side::of(x.side.int()), a.min(b), a.max(b)) {
        why.ne(x, x.side.orient(value) + x.offset);
    }
}
