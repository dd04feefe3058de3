//! Which value to give a decision variable.
//!
//! Saved phases: Pipatsrisawat and Darwiche, "A lightweight component caching scheme for
//! satisfiability solvers", SAT 2007. Target phases: Biere and Fleury, "Chasing target phases",
//! POS 2020. Solution phases: Demirović, Chu and Stuckey, "Solution-based phase saving for CP",
//! CP 2018.

use std::sync::Arc;

use hallroot_explain::{Domains, Lit, Meaning, Side, Step};
use hallroot_propagators::linear::Difference;

use super::Term;

#[derive(Debug, Default)]
pub(crate) struct Phases {
    /// By variable: its last value.
    saved: Vec<bool>,
    /// By variable: its value on the longest trail without a conflict, if it was on it.
    target: Vec<Option<bool>>,
    target_len: usize,
    /// Whether to steer toward `target`.
    pub chase_target: bool,
    /// The best solution so far.
    pub best: Option<Arc<Assignment>>,
    /// Whether to steer toward `best`, before anything else.
    pub follow_best: bool,
}

/// The values of the variables at a solution. One from outside the engine leaves some unknown.
#[derive(Debug)]
pub(crate) struct Assignment {
    bools: Vec<Option<bool>>,
    ints: Vec<Option<i64>>,
}

impl Assignment {
    pub fn of(domains: &Domains) -> Self {
        Self {
            bools: (0..domains.bool_count())
                .map(|var| Some(domains.is_true(Lit::new(var, true))))
                .collect(),
            ints: (0..domains.int_count()).map(|int| Some(domains.lb(Side::of(int)))).collect(),
        }
    }

    pub(super) fn holds(&self, lit: Lit) -> bool {
        self.bools[lit.var()] == Some(lit.is_positive())
    }

    pub(super) fn set(&mut self, lit: Lit) {
        self.bools[lit.var()] = Some(lit.is_positive());
    }

    /// The one in which `terms` have `values`, and each of `differences` is on where it holds.
    pub fn of_terms(
        terms: &[Term],
        values: &[i64],
        differences: &[Difference],
        domains: &Domains,
    ) -> Self {
        let mut known =
            Self { bools: vec![None; domains.bool_count()], ints: vec![None; domains.int_count()] };
        known.ints[0] = Some(0);
        for (&term, &value) in terms.iter().zip(values) {
            match term {
                Term::Int { side, scale, offset } if side.int() > 0 => {
                    known.ints[side.int()] = Some(side.orient(value.saturating_sub(offset) / scale))
                }
                Term::Int { .. } => {}
                Term::Bool { lit, high, .. } => {
                    known.bools[lit.var()] = Some((value == high) == lit.is_positive())
                }
            }
        }
        for &Difference { from, to, gap, condition, .. } in differences {
            if let Some((from, to)) = known.of_side(from).zip(known.of_side(to)) {
                known.bools[condition.var()]
                    .get_or_insert((from.saturating_add(gap) <= to) == condition.is_positive());
            }
        }
        known
    }

    #[inline]
    fn of_side(&self, side: Side) -> Option<i64> {
        self.ints.get(side.int())?.map(|value| side.orient(value))
    }

    /// The value of `term`, or else its least.
    pub fn of_term(&self, term: Term, domains: &Domains) -> i64 {
        let known = match term {
            Term::Int { side, scale, offset } => {
                self.of_side(side).map(|value| scale * value + offset)
            }
            Term::Bool { lit, low, high } => self
                .of_bool(lit.var(), domains)
                .map(|holds| if holds == lit.is_positive() { high } else { low }),
        };
        known.unwrap_or_else(|| term.lb(domains))
    }

    /// The value of Boolean variable `var`, which may have been created since.
    #[inline]
    fn of_bool(&self, var: usize, domains: &Domains) -> Option<bool> {
        match domains.meaning(var) {
            Meaning::Plain => *self.bools.get(var)?,
            Meaning::AtLeast(x, bound) => self.ints.get(x.int())?.map(|value| value >= bound),
            Meaning::Equal(x, equal) => self.ints.get(x.int())?.map(|value| value == equal),
        }
    }
}

impl Phases {
    pub(super) fn new() -> Self {
        Self { follow_best: true, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.saved.len()
    }

    pub(super) fn grow(&mut self, vars: usize) {
        self.saved.resize(vars, false);
        self.target.resize(vars, None);
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    pub(super) fn forget(&mut self, var: usize) {
        (self.saved[var], self.target[var]) = (false, None);
    }

    /// The literal of `var` to decide.
    #[inline]
    pub fn preferred(&self, var: usize, domains: &Domains) -> Lit {
        let guided = self
            .best
            .as_ref()
            .filter(|_| self.follow_best)
            .and_then(|best| best.of_bool(var, domains));
        let target = self.target[var].filter(|_| self.chase_target);
        Lit::new(var, guided.or(target).unwrap_or(self.saved[var]))
    }

    /// The value of `side` in the best solution.
    #[inline]
    pub fn best_value(&self, side: Side) -> Option<i64> {
        self.best.as_ref()?.of_side(side)
    }

    /// Whether `lit` is true in the best solution.
    pub fn in_best(&self, lit: Lit, domains: &Domains) -> bool {
        self.best.as_ref().and_then(|best| best.of_bool(lit.var(), domains))
            == Some(lit.is_positive())
    }

    /// Takes the trail below the current level as the target, if it is the longest so far.
    pub(super) fn update_target(&mut self, domains: &Domains) {
        let len = domains.level_end(domains.level() - 1);
        if self.chase_target && len > self.target_len {
            self.target_len = len;
            for position in 0..len {
                if let Step::Lit(lit) = domains.step(position) {
                    self.target[lit.var()] = Some(lit.is_positive());
                }
            }
        }
    }

    /// Forgets the target, and resets each saved phase by `choose`, which is given the variable's
    /// target or else its saved phase.
    pub fn rephase(&mut self, mut choose: impl FnMut(bool) -> bool) {
        for (saved, target) in self.saved.iter_mut().zip(&mut self.target) {
            *saved = choose(target.take().unwrap_or(*saved));
        }
        self.target_len = 0;
    }
}
