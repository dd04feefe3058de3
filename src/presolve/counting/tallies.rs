//! The counts that a model states, in one form however they are written.

use crate::base::relation::{Control, open_terms, solutions_of};
use crate::constraints::{
    AllDifferent, AllDifferentExcept, Among, Amount, Circuit, Clause, Count, GlobalCardinality,
    InDomain, Inverse, Linear, Range, Roots, treatment_of, union_of,
};
use crate::model::Controlled;
use crate::{BoolVar, HashMap, IntSet, IntVar, Model, Options, Relation, SetVar};

/// Sums of Booleans are read until they have this many terms in all.
const MAX_SUMMED: usize = 1 << 18;
/// An amount is passed over unless it is this small, so that sums of amounts fit.
const MAX_AMOUNT: u64 = 1 << 40;

/// The values with which a variable counts.
#[derive(Clone, Debug)]
pub(super) enum Cells {
    Alike(IntSet),
    /// By place in the scope.
    Each(Vec<IntSet>),
}

impl Cells {
    pub fn at(&self, place: usize) -> &IntSet {
        match self {
            Self::Alike(values) => values,
            Self::Each(sets) => &sets[place],
        }
    }

    /// The one value that is counted, if that is all.
    pub fn single(&self) -> Option<i64> {
        match self {
            Self::Alike(values) => values.single(),
            Self::Each(_) => None,
        }
    }
}

/// From `least` to `most` variables of a scope take a value of their cells.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub constraint: usize,
    pub scope: usize,
    pub cells: Cells,
    pub least: Amount,
    pub most: Amount,
    /// Whether it was read from a sum or a clause, which has no term for an empty cell.
    pub is_sum: bool,
}

/// No two variables of a scope are equal, unless to an excepted value.
#[derive(Clone, Debug)]
pub(super) struct Distinct {
    pub constraint: usize,
    pub scope: usize,
    pub excepted: IntSet,
    /// The values that they take, if the model has that set.
    pub used: Option<SetVar>,
}

pub(super) struct Tallies<'a> {
    pub model: &'a Model,
    pub domains: &'a [IntSet],
    /// Each has variables that are not fixed, in increasing order.
    pub scopes: Vec<Vec<IntVar>>,
    pub counts: Vec<Tally>,
    /// The tallies from here on are clauses.
    pub first_clause: usize,
    pub distinct: Vec<Distinct>,
    numbers: HashMap<Vec<IntVar>, usize>,
}

impl<'a> Tallies<'a> {
    /// Those of the constraints on which nobody has asked for a level or a treatment.
    pub fn of(model: &'a Model, domains: &'a [IntSet], options: &Options) -> Self {
        let (scopes, counts, distinct, numbers) = Default::default();
        let mut tallies =
            Self { model, domains, scopes, counts, first_clause: 0, distinct, numbers };
        if options.hall_max_size.is_some() || options.consistency.is_some() {
            return tallies;
        }
        for (index, constraint) in model.constraints.iter().enumerate() {
            if constraint.control == Control::Always
                && !constraint.body.takes_switch()
                && model.annotation(index).consistency.is_none()
                && treatment_of(model, index, options).is_none()
            {
                tallies.read_global(index, constraint);
            }
        }
        if options.treatments.is_empty() {
            tallies.read_sums();
        }
        tallies
    }

    fn read_global(&mut self, index: usize, constraint: &Controlled) -> Option<()> {
        let (model, domains) = (self.model, self.domains);
        let amount = |var: IntVar| Amount::of(var, domains);
        if let Some(GlobalCardinality { xs, quotas }) = constraint.get() {
            let scope = self.scope_of(xs)?;
            let fixed = self.fixed_values(xs);
            for quota in quotas {
                let limits = [quota.least, quota.most].map(amount);
                self.add_alike(index, scope, &fixed, [quota.value].into(), limits);
            }
            Some(())
        } else if let Some(&Count { ref xs, value, relation, n }) = constraint.get() {
            let limits = limits_of(relation, amount(n), xs.len())?;
            self.add_over(index, xs, [domains[value.at()].single()?].into(), limits)
        } else if let Some(Among { xs, values, n }) = constraint.get() {
            self.add_over(index, xs, values.clone(), [amount(*n); 2])
        } else if let Some(Roots { xs, s, t, .. }) = constraint.get() {
            let mut values = Vec::new();
            for &(value, member) in &model.set(*t).members {
                let holds = (domains[member.var.at()].single()? == 1) != member.negated;
                values.extend(holds.then_some(value));
            }
            self.add_over(index, xs, values.into(), [amount(model.set(*s).cardinality?); 2])
        } else if let Some(AllDifferent { xs }) = constraint.get() {
            self.add_distinct(index, xs, IntSet::default(), None)
        } else if let Some(AllDifferentExcept { xs, excepted }) = constraint.get() {
            self.add_distinct(index, xs, excepted.clone(), None)
        } else if let Some(Circuit { successors, .. }) = constraint.get() {
            self.add_distinct(index, successors, IntSet::default(), None)
        } else if let Some(Inverse { maps }) = constraint.get() {
            maps.iter()
                .try_for_each(|map| self.add_distinct(index, &map.vars, IntSet::default(), None))
        } else {
            let Range { xs, t, .. } = constraint.get()?;
            // No fewer than all the variables can take that many values.
            (amount(model.set(*t).cardinality?).bounds(domains).0 >= xs.len() as i64)
                .then_some(())?;
            self.add_distinct(index, xs, IntSet::default(), Some(*t))
        }
    }

    fn fixed_values(&self, xs: &[IntVar]) -> Vec<i64> {
        xs.iter().filter_map(|x| self.domains[x.at()].single()).collect()
    }

    /// The number of the scope of those `xs` that are not fixed, unless they repeat or are too few.
    fn scope_of(&mut self, xs: &[IntVar]) -> Option<usize> {
        let is_open = |x: &IntVar| self.domains[x.at()].single().is_none();
        let mut open: Vec<IntVar> = xs.iter().copied().filter(is_open).collect();
        open.sort_unstable();
        (open.len() > 1 && open.array_windows().all(|&[first, second]| first != second)).then(
            || {
                *self.numbers.entry(open).or_insert_with_key(|open| {
                    self.scopes.push(open.clone());
                    self.scopes.len() - 1
                })
            },
        )
    }

    fn add_distinct(
        &mut self,
        constraint: usize,
        xs: &[IntVar],
        excepted: IntSet,
        used: Option<SetVar>,
    ) -> Option<()> {
        let scope = self.scope_of(xs)?;
        let used = used.filter(|_| self.scopes[scope].len() == xs.len());
        self.distinct.push(Distinct { constraint, scope, excepted, used });
        Some(())
    }

    fn add_over(
        &mut self,
        index: usize,
        xs: &[IntVar],
        values: IntSet,
        limits: [Amount; 2],
    ) -> Option<()> {
        let scope = self.scope_of(xs)?;
        self.add_alike(index, scope, &self.fixed_values(xs), values, limits);
        Some(())
    }

    fn add_alike(
        &mut self,
        index: usize,
        scope: usize,
        fixed: &[i64],
        values: IntSet,
        limits: [Amount; 2],
    ) {
        let certain = fixed.iter().filter(|&&value| values.contains(value)).count() as i64;
        self.add(
            index,
            scope,
            Cells::Alike(values),
            limits.map(|limit| limit.plus(-certain)),
            false,
        );
    }

    fn add(
        &mut self,
        constraint: usize,
        scope: usize,
        cells: Cells,
        limits: [Amount; 2],
        is_sum: bool,
    ) {
        let ends = limits.map(|limit| limit.bounds(self.domains));
        if ends.iter().all(|ends| ends.0.unsigned_abs().max(ends.1.unsigned_abs()) <= MAX_AMOUNT) {
            let [least, most] = limits;
            self.counts.push(Tally { constraint, scope, cells, least, most, is_sum });
        }
    }

    /// A clause only counts where all its variables are counted elsewhere too.
    fn read_sums(&mut self) {
        let (constraints, mut budget) = (&self.model.constraints, MAX_SUMMED);
        let mut meanings = None;
        for (index, constraint) in constraints.iter().enumerate() {
            if let Some(linear) = constraint.required::<Linear>()
                && (3..=budget).contains(&linear.terms.len())
                && let Some((bools, limits)) = self.as_count(linear)
            {
                budget -= bools.len();
                let meanings = meanings.get_or_insert_with(|| self.meanings());
                self.add_sum(index, &bools, limits, meanings);
            }
        }
        self.first_clause = self.counts.len();
        let Some(meanings) = meanings else { return };
        let mut is_counted = vec![false; self.domains.len()];
        self.scopes.iter().flatten().for_each(|x| is_counted[x.at()] = true);
        let subject = |b: &BoolVar| meanings.get(&b.var).map_or(b.var, |meaning| meaning.0);
        for (index, constraint) in constraints.iter().enumerate() {
            if let Some(Clause { bools }) = constraint.required()
                && (3..=budget).contains(&bools.len())
                && bools.iter().all(|b| is_counted[subject(b).at()] && self.is_boolean(b.var))
            {
                budget -= bools.len();
                self.add_sum(
                    index,
                    bools,
                    [1, bools.len() as i64].map(Amount::constant),
                    &meanings,
                );
            }
        }
    }

    fn is_boolean(&self, var: IntVar) -> bool {
        self.domains[var.at()].runs() == [(0, 1)]
    }

    /// The Booleans that `linear` counts, and its limits on their number.
    fn as_count(&self, linear: &Linear) -> Option<(Vec<BoolVar>, [Amount; 2])> {
        let is_counted = |term: &&(i64, IntVar)| self.is_boolean(term.1);
        let balance: i64 = linear.terms.iter().filter(is_counted).map(|term| term.0.signum()).sum();
        let sign = if balance < 0 { -1 } else { 1 };
        let is_small = |number: &i64| number.unsigned_abs() <= MAX_AMOUNT;
        let (mut bools, mut limit) =
            (Vec::new(), Amount::constant(Some(linear.rhs).filter(is_small)? * sign));
        for &(coefficient, var) in &linear.terms {
            let coefficient = Some(coefficient).filter(|a| a.unsigned_abs() == 1)? * sign;
            if let Some(value) = self.domains[var.at()].single() {
                limit.offset -= coefficient * Some(value).filter(is_small)?;
            } else if self.is_boolean(var) {
                bools.push(BoolVar { var, negated: coefficient < 0 });
                limit.offset += i64::from(coefficient < 0);
            } else if limit.var.replace(var).is_none() {
                limit.sign = -coefficient;
            } else {
                return None;
            }
        }
        let relation = match linear.relation {
            Relation::Le if sign < 0 => Relation::Ge,
            Relation::Lt if sign < 0 => Relation::Gt,
            Relation::Ge if sign < 0 => Relation::Le,
            Relation::Gt if sign < 0 => Relation::Lt,
            relation => relation,
        };
        let limits = limits_of(relation, limit, bools.len())?;
        (bools.len() > 2).then_some((bools, limits))
    }

    /// By Boolean that is a test of one variable: that variable, and the values at which it is 1.
    fn meanings(&self) -> HashMap<IntVar, (IntVar, IntSet)> {
        let meaning = |constraint: &Controlled| {
            let Control::Iff(switch) = constraint.control else { return None };
            let (x, values) = match constraint.get() {
                Some(InDomain { x, values }) => (*x, values.clone()),
                None => {
                    let Linear { terms, relation, rhs } = constraint.get()?;
                    let ([(coefficient, x)], rhs) = open_terms(terms, *rhs, self.domains)?;
                    (x, solutions_of(coefficient, *relation, rhs))
                }
            };
            Some((switch.var, (x, if switch.negated { values.complement() } else { values })))
        };
        self.model.constraints.iter().filter_map(meaning).collect()
    }

    fn add_sum(
        &mut self,
        index: usize,
        bools: &[BoolVar],
        limits: [Amount; 2],
        meanings: &HashMap<IntVar, (IntVar, IntSet)>,
    ) -> Option<()> {
        let cell = |b: &BoolVar| match meanings.get(&b.var) {
            Some((x, values)) => (*x, if b.negated { values.complement() } else { values.clone() }),
            None => (b.var, IntSet::from([i64::from(!b.negated)])),
        };
        let mut cells: Vec<(IntVar, IntSet)> = bools.iter().map(cell).collect();
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by(|next, kept| {
            let joins = next.0 == kept.0 && next.1.intersection(&kept.1).is_empty();
            if joins {
                kept.1 = kept.1.union(&next.1);
            }
            joins
        });
        let (xs, mut sets): (Vec<IntVar>, Vec<IntSet>) = cells.into_iter().unzip();
        let scope = self.scope_of(&xs).filter(|&scope| self.scopes[scope].len() == xs.len())?;
        let are_alike = sets.array_windows().all(|[first, second]| first == second);
        let cells = if are_alike { Cells::Alike(sets.swap_remove(0)) } else { Cells::Each(sets) };
        self.add(index, scope, cells, limits, true);
        Some(())
    }

    /// All the values of the variables of a scope.
    pub fn values_of(&self, xs: &[IntVar]) -> IntSet {
        union_of(self.domains, xs)
    }
}

/// The least and the most that a count of `all` things can be if it stands in `relation` to `limit`.
fn limits_of(relation: Relation, limit: Amount, all: usize) -> Option<[Amount; 2]> {
    let [none, all] = [0, all as i64].map(Amount::constant);
    Some(match relation {
        Relation::Eq => [limit, limit],
        Relation::Le => [none, limit],
        Relation::Lt => [none, limit.plus(-1)],
        Relation::Ge => [limit, all],
        Relation::Gt => [limit.plus(1), all],
        Relation::Ne => return None,
    })
}
