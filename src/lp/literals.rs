//! Rows on the literals of integers.

use std::collections::BTreeMap;

use hallroot_explain::{Lit, Meaning, Side};
use hallroot_propagators::relaxation::Column;
use hallroot_propagators::relaxation::cuts::Triangles;

use super::{MAX_VALUES, Rows};
use crate::lower::{Demand, Term};
use crate::{HashMap, IntSet, Relation};

/// The most values of two integers whose equality is stated value by value.
const MAX_COMPARED_VALUES: u64 = 16;

impl Rows<'_> {
    /// Each value of `x` with its 0/1 term, if it has few enough and their literals exist.
    pub fn value_indicators(&mut self, x: Term) -> Option<Vec<(i64, Term)>> {
        (x.size(self.domains) <= MAX_VALUES).then_some(())?;
        let lit = |value: i64| match x {
            _ if x.is_fixed(self.domains) => Some(Lit::TRUE),
            Term::Int { side, scale, offset } => {
                self.domains.existing_eq_lit(side.into(), (value - offset) / scale)
            }
            Term::Bool { lit, high, .. } => Some(lit.signed(value == high)),
        };
        x.values(self.domains)
            .into_iter()
            .map(|value| Some((value, Term::indicator(lit(value)?))))
            .collect()
    }

    /// Makes `demand` of `x` being one of `values`, and returns whether it could, value by value.
    pub fn in_domain(
        &mut self,
        x: Term,
        values: &IntSet,
        Demand { holds_if, fails_if }: Demand,
    ) -> bool {
        let Some(choices) = self.value_indicators(x) else { return false };
        let inside =
            choices.iter().filter(|choice| values.contains(choice.0)).map(|choice| (1, choice.1));
        self.row(inside.clone().chain([(-1, Term::indicator(holds_if))]), Relation::Ge, 0);
        self.row(inside.chain([(1, Term::indicator(fails_if))]), Relation::Le, 1);
        true
    }

    /// Makes `demand` of `x = y`, and returns whether it could, value by value.
    pub fn equality(&mut self, x: Term, y: Term, Demand { holds_if, fails_if }: Demand) -> bool {
        self.equalities.push(([x, y], Demand { holds_if, fails_if }));
        let is_wanted = self.parameters.relaxation_conditional_rows
            && x.size(self.domains).max(y.size(self.domains)) <= MAX_COMPARED_VALUES;
        let Some((xs, ys)) =
            is_wanted.then(|| self.value_indicators(x).zip(self.value_indicators(y))).flatten()
        else {
            return false;
        };
        let mut pairs: BTreeMap<i64, [Term; 2]> = BTreeMap::new();
        for (at, choices) in [xs, ys].into_iter().enumerate() {
            choices.into_iter().for_each(|(value, taken)| {
                pairs.entry(value).or_insert([Term::constant(0); 2])[at] = taken
            });
        }
        for [a, b] in pairs.into_values() {
            self.row([(1, a), (-1, b), (1, Term::indicator(holds_if))], Relation::Le, 1);
            self.row([(-1, a), (1, b), (1, Term::indicator(holds_if))], Relation::Le, 1);
            self.row([(1, a), (1, b), (1, Term::indicator(fails_if))], Relation::Le, 2);
        }
        true
    }

    /// Adds the cuts by which the equalities that switches ask for are transitive.
    pub(super) fn separate_triangles(&mut self) {
        let equalities = std::mem::take(&mut self.equalities);
        let is_open = |entry: &&(_, Demand)| !self.domains.is_assigned(entry.1.holds_if);
        if equalities.iter().filter(is_open).count() < 2 || !self.parameters.cuts_triangles {
            return;
        }
        let (mut nodes, mut equal, mut different) = (HashMap::default(), Vec::new(), Vec::new());
        for (pair, Demand { holds_if, fails_if }) in equalities {
            let ends = pair.map(|term| {
                let next = nodes.len() as u32;
                *nodes.entry(term).or_insert(next)
            });
            for (lit, pairs) in [(holds_if, &mut equal), (fails_if, &mut different)] {
                if !self.domains.is_false(lit) {
                    pairs.push((ends, self.indicator(lit)));
                }
            }
        }
        Triangles::new(nodes.len(), &equal, &different)
            .into_iter()
            .for_each(|it| self.separate(it));
    }

    /// Ties the literals among the columns to their integers, and to each other.
    pub(super) fn link_literals(&mut self) {
        // By integer: its literals `[x = value]`, and its literals `[x ≥ value]`.
        let mut literals: BTreeMap<Side, [Vec<(i64, Term)>; 2]> = BTreeMap::new();
        for &column in &self.columns {
            let Column::Bool(lit) = column else { continue };
            let (x, kind, value) = match self.domains.meaning(lit.var()) {
                Meaning::Plain => continue,
                Meaning::Equal(x, value) => (x, 0, value),
                Meaning::AtLeast(x, value) => (x, 1, value),
            };
            literals.entry(x).or_default()[kind].push((value, Term::indicator(lit)));
        }
        for (side, [values, mut thresholds]) in literals {
            let x = Term::Int { side, scale: 1, offset: 0 };
            let is_column = self.numbers.contains_key(&Column::Int(side))
                || self.columns[0] == Column::Int(-side);
            thresholds.sort_unstable_by_key(|threshold| threshold.0);
            match self.value_indicators(x).filter(|_| !values.is_empty()) {
                Some(choices) => self.link_choices(is_column.then_some(x), &choices, &thresholds),
                None => {
                    let is_tied = is_column || !values.is_empty() && !thresholds.is_empty();
                    self.link_some(x, is_tied, &values, &thresholds);
                }
            }
        }
    }

    /// For an integer of which each value has a literal.
    fn link_choices(
        &mut self,
        x: Option<Term>,
        choices: &[(i64, Term)],
        thresholds: &[(i64, Term)],
    ) {
        self.row(choices.iter().map(|choice| (1, choice.1)), Relation::Eq, 1);
        x.into_iter()
            .for_each(|x| self.row(choices.iter().copied().chain([(-1, x)]), Relation::Eq, 0));
        let mut above = (i64::MAX, Term::constant(0));
        for &(least, reached) in thresholds.iter().rev() {
            let between = choices
                .iter()
                .filter(|choice| (least..above.0).contains(&choice.0))
                .map(|choice| (1, choice.1));
            self.row(between.chain([(1, above.1), (-1, reached)]), Relation::Eq, 0);
            above = (least, reached);
        }
    }

    /// For any other. Its literals bound it if it `is_tied` to them.
    fn link_some(
        &mut self,
        x: Term,
        is_tied: bool,
        values: &[(i64, Term)],
        thresholds: &[(i64, Term)],
    ) {
        self.row(values.iter().map(|value| (1, value.1)), Relation::Le, 1);
        thresholds
            .array_windows()
            .for_each(|[first, second]| self.row([(1, first.1), (-1, second.1)], Relation::Ge, 0));
        let (lb, ub) = (x.lb(self.domains), x.ub(self.domains));
        if !is_tied || self.split(x).is_none() {
            return;
        }
        for (end, relation) in [(lb, Relation::Ge), (ub, Relation::Le)] {
            self.row(
                values.iter().map(|&(value, taken)| (end - value, taken)).chain([(1, x)]),
                relation,
                end.into(),
            );
        }
        let steps: Vec<i64> = [lb]
            .into_iter()
            .chain(thresholds.iter().map(|threshold| threshold.0))
            .chain([ub + 1])
            .collect();
        for (from, relation, rhs) in [(0, Relation::Ge, lb), (1, Relation::Le, steps[1] - 1)] {
            let rises = steps[from..]
                .windows(2)
                .zip(thresholds)
                .map(|(pair, threshold)| (pair[0] - pair[1], threshold.1));
            self.row(rises.chain([(1, x)]), relation, rhs.into());
        }
    }
}
