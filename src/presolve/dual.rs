//! Fixing variables to values that are as good as any others.
//!
//! Dual fixing moves a variable to a bound if no constraint can object. Dominance makes a Boolean
//! false if another can always take its place at no greater cost. Gamrath, Koch, Martin,
//! Miltenberger and Weninger, "Progress in presolving for mixed integer programming", Mathematical
//! Programming Computation 2015.

use super::objective::{CostEquation, cost_equation};
use super::{Licence, Presolver};
use crate::base::limits::Halt;
use crate::base::lists::Lists;
use crate::base::math::merge_terms;
use crate::base::relation::Control;
use crate::constraints::{Clause, Conjunction, Linear};
use crate::model::Controlled;
use crate::{BoolVar, IntVar, Model, Relation};

/// The search for dominance compares at most this many entries for each one of the matrix.
const WORK_PER_ENTRY: usize = 200;

/// `Σ terms ≥ least`. Without `least`, all that is known is that a greater sum does no harm.
struct Row<'a> {
    terms: &'a mut Vec<(i128, IntVar)>,
    least: Option<i128>,
    /// Whether it also has to reach its least, and is not just under a switch.
    is_required: bool,
}

/// Passes `visit` rows such that `constraint` keeps holding while none of their sums falls, or those
/// that fall still reach their least. Returns `false` if it has no such rows.
fn rows_of(
    constraint: &Controlled,
    terms: &mut Vec<(i128, IntVar)>,
    mut visit: impl FnMut(Row),
) -> bool {
    let switch = match constraint.control {
        Control::Always => None,
        Control::When(switch) => Some(switch),
        Control::Iff(_) => return false,
    };
    let mut row = |parts: &mut dyn Iterator<Item = (i128, IntVar)>, least| {
        terms.clear();
        terms.extend(parts);
        visit(Row { terms, least, is_required: switch.is_none() });
    };
    let term = |b: BoolVar| (if b.negated { -1 } else { 1 }, b.var);
    if let Some(Clause { bools }) = constraint.get() {
        let bools = bools.iter().copied().chain(switch.map(|switch| !switch));
        let negated = bools.clone().filter(|b| b.negated).count() as i128;
        row(&mut bools.map(term), Some(1 - negated));
        return true;
    } else if let Some(Conjunction { bools }) = constraint.get() {
        bools.iter().for_each(|&b| row(&mut [term(b)].into_iter(), None));
    } else if let Some(linear) =
        constraint.get::<Linear>().filter(|linear| linear.relation != Relation::Ne)
    {
        for (sign, limit) in linear.inequalities() {
            row(&mut linear.terms.iter().map(|&(a, x)| (-sign * i128::from(a), x)), Some(-limit));
        }
    } else {
        return false;
    }
    switch.into_iter().for_each(|switch| row(&mut [term(!switch)].into_iter(), None));
    true
}

/// By variable: how many of the `constraints` could object to its falling, and to its rising.
pub(super) fn count_locks<'a>(
    model: &Model,
    constraints: impl Iterator<Item = &'a Controlled>,
) -> Vec<[u8; 2]> {
    let (mut locks, mut terms) = (vec![[0_u8; 2]; model.domains.len()], Vec::new());
    for constraint in constraints {
        let has_rows = rows_of(constraint, &mut terms, |row| {
            for &(a, x) in row.terms.iter().filter(|term| term.0 != 0) {
                let count = &mut locks[x.at()][usize::from(a < 0)];
                *count = count.saturating_add(1);
            }
        });
        if !has_rows {
            constraint.body.for_each_var(model, |var, _| locks[var.at()] = [u8::MAX; 2]);
            match constraint.control {
                Control::Always => {}
                Control::When(switch) => {
                    let count = &mut locks[switch.var.at()][usize::from(!switch.negated)];
                    *count = count.saturating_add(1);
                }
                Control::Iff(switch) => locks[switch.var.at()] = [u8::MAX; 2],
            }
        }
    }
    locks
}

/// What one Boolean does in one row.
#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    coefficient: i128,
    /// Whether the row is sure to hold if the Boolean is true.
    suffices: bool,
    /// Whether the row leaves room for only one of its Booleans with this coefficient or a lower.
    excludes: bool,
}

impl Presolver<'_> {
    pub(super) fn fix_dually(&mut self) -> Result<(), Halt> {
        if self.licences.iter().all(|&licence| licence == Licence::Nothing) {
            return Ok(());
        }
        let equation = cost_equation(&self.model, self.constraints(), &self.known);
        // By variable: whether something objects to its falling, and to its rising.
        let mut locks = vec![[false; 2]; self.known.domains.len()];
        let mut is_frozen: Vec<bool> =
            self.licences.iter().map(|&licence| licence == Licence::Nothing).collect();
        self.for_each_row(
            equation.as_ref(),
            |var| is_frozen[var.at()] = true,
            |row| {
                let terms = row.terms.iter().filter(|term| term.0 != 0);
                terms.for_each(|&(a, x)| locks[x.at()][usize::from(a < 0)] = true);
            },
        )?;
        for at in (0..locks.len()).filter(|&at| !is_frozen[at]) {
            let var = self.model.var(at);
            match (locks[at], self.known.bounds(var)) {
                ([false, _], Some((low, high))) if low < high => self.fix(var, low),
                ([true, false], Some((_, high))) => self.fix(var, high),
                _ => {}
            }
        }
        equation.map_or(Ok(()), |equation| self.drop_dominated(&equation, &is_frozen))
    }

    /// Visits the rows of all constraints and of the objective, and the variables of the
    /// constraints that have none.
    fn for_each_row(
        &self,
        equation: Option<&CostEquation>,
        mut freeze: impl FnMut(IntVar),
        mut visit: impl FnMut(Row),
    ) -> Result<(), Halt> {
        let mut terms = Vec::new();
        for (index, constraint) in self.constraints() {
            self.limits.poll(index)?;
            if let Some(CostEquation { costs, .. }) =
                equation.filter(|equation| equation.index == index)
            {
                terms = costs.iter().map(|&(cost, var)| (-i128::from(cost), var)).collect();
                visit(Row { terms: &mut terms, least: None, is_required: false });
            } else if !rows_of(constraint, &mut terms, &mut visit) {
                constraint.for_each_var(&self.model, |var, _| freeze(var));
            }
        }
        Ok(())
    }

    /// Looks for dominance among the Booleans that have a cost.
    fn drop_dominated(&mut self, equation: &CostEquation, is_frozen: &[bool]) -> Result<(), Halt> {
        let mut is_column = vec![false; is_frozen.len()];
        let costly = equation.costs.iter().map(|cost| cost.1);
        let columns: Vec<IntVar> = costly
            .filter(|&var| {
                !is_frozen[var.at()]
                    && self.known.domain(var).runs() == [(0, 1)]
                    && !std::mem::replace(&mut is_column[var.at()], true)
            })
            .collect();
        if columns.len() < 2 {
            return Ok(());
        }
        let (mut entries, mut members, mut rows) = (Vec::new(), Vec::new(), 0);
        self.for_each_row(
            Some(equation),
            |_| {},
            |Row { terms, least, is_required }| {
                merge_terms(terms);
                let ends = |&(a, x): &(i128, IntVar)| {
                    let (low, high) = self.known.bounds(x).unwrap_or_default();
                    let [low, high] = [low, high].map(|end| a * i128::from(end));
                    (low.min(high), low.max(high))
                };
                let (lowest, highest) = terms
                    .iter()
                    .map(ends)
                    .fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
                for &(coefficient, var) in
                    terms.iter().filter(|term| term.0 != 0 && is_column[term.1.at()])
                {
                    let suffices = least.is_some_and(|least| lowest + coefficient.max(0) >= least);
                    let excludes = is_required
                        && least.is_some_and(|least| {
                            coefficient < 0 && highest + 2 * coefficient < least
                        });
                    entries.push((var.index, Entry { row: rows, coefficient, suffices, excludes }));
                    members.push((rows, var));
                }
                rows += 1;
            },
        )?;
        let mut budget = WORK_PER_ENTRY * entries.len();
        let (entries, members) =
            (Lists::new(is_column.len(), &entries), Lists::new(rows as usize, &members));
        for (step, &weak) in columns.iter().enumerate() {
            self.limits.poll(step)?;
            // Whatever dominates it is in each row that it helps.
            let helped = entries[weak.at()].iter().filter(|entry| entry.coefficient > 0);
            let rivals =
                helped.map(|entry| &members[entry.row as usize]).min_by_key(|rivals| rivals.len());
            for &strong in rivals.unwrap_or_default() {
                let Some(left) = budget.checked_sub(entries[weak.at()].len()) else {
                    return Ok(());
                };
                budget = left;
                if strong != weak
                    && self.known.value(strong).is_none()
                    && dominates(&entries[strong.at()], &entries[weak.at()])
                {
                    self.fix(weak, 0);
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Whether the `weak` Boolean is never needed beside the `strong` one. Both columns are in order.
fn dominates(strong: &[Entry], weak: &[Entry]) -> bool {
    let find = |column: &[Entry], row: u32| {
        column.binary_search_by_key(&row, |entry| entry.row).ok().map(|at| column[at])
    };
    let (mut can_be_dropped, mut are_exclusive) = (true, false);
    // If the weak one is true alone, the two can swap.
    for entry in weak {
        let rival = find(strong, entry.row);
        if rival.map_or(0, |rival| rival.coefficient) < entry.coefficient {
            return false;
        }
        can_be_dropped &= entry.coefficient < 0 || rival.is_some_and(|rival| rival.suffices);
        are_exclusive |= entry.excludes && rival.is_some_and(|rival| rival.excludes);
    }
    // If both are true, the weak one has to be of no use.
    (can_be_dropped || are_exclusive)
        && strong.iter().all(|entry| entry.coefficient > 0 || find(weak, entry.row).is_some())
}
