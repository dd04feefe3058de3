//! `condition → Σ terms ≤ limit`, at bounds consistency, with the slack kept up to date.
//!
//! Harvey and Schimpf, "Bounds consistency techniques for long linear constraints", TRICS 2002.
//! Explanations are lazy, and spend whatever the premises exceed the limit by on dropping and
//! weakening them.

use std::cmp::Reverse;

use hallroot_explain::{Cell, Context, Domains, Lazy, Lit, Propagation, Side, Why};

use super::Sum;
use crate::{Cost, Propagator, Setup};

/// The tag and token of the condition. Terms are numbered from 0, integers first.
const CONDITION: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug)]
struct IntTerm {
    coefficient: i64,
    /// How far the term could vary at the root. With that much slack it cannot be pruned.
    span: i64,
    /// The lower bound when the propagator was made.
    base: i64,
    x: Side,
}

/// A longer sum keeps track of which terms have risen, so that explaining it skips the rest.
const MAX_SCANNED_TERMS: usize = 10;
/// Past this many literals of one coefficient, the rest that a run falsifies share one
/// explanation, which analysis then reads only once.
const MAX_LAZY_ALIKE: u32 = 3;

/// The terms that have risen on this branch, in order: a sparse set, so that only its size needs
/// restoring. Briggs and Torczon, "An efficient representation for sparse sets", LOPLAS 1993.
#[derive(Debug)]
struct Risen {
    terms: Box<[u32]>,
    /// By term: where it is in `terms`.
    places: Box<[u32]>,
    size: Cell,
}

impl Risen {
    #[inline]
    fn insert(&mut self, term: u32, domains: &mut Domains) {
        let (place, size) = (self.places[term as usize] as usize, domains.cell(self.size) as usize);
        if place >= size {
            self.places.swap(term as usize, self.terms[size] as usize);
            self.terms.swap(place, size);
            domains.set_cell(self.size, size as i64 + 1);
        }
    }
}

/// The propagator for sums whose [`reach`](Sum::reach) is at most [`AtMost::MAX_REACH`].
#[derive(Debug)]
pub struct AtMost {
    /// Both in decreasing order of span, so that a pass can stop early.
    ints: Box<[IntTerm]>,
    bools: Box<[(i64, Lit)]>,
    /// The limit minus the integer terms at their bases.
    base_slack: i64,
    risen: Option<Box<Risen>>,
    condition: Lit,
    /// The limit minus the least value of the sum.
    slack: Cell,
    /// No term varies by more than this, so there is no need to run until the slack is less.
    widest: Cell,
}

impl AtMost {
    /// Up to here no intermediate value overflows 64 bits.
    pub const MAX_REACH: i128 = 1 << 60;

    /// `limit` lies between the least and the greatest value of `sum`.
    pub fn new(sum: &Sum, limit: i128, condition: Lit, domains: &Domains) -> Self {
        let term = |&(a, x): &(i128, Side)| IntTerm {
            coefficient: a as i64,
            span: a as i64 * (domains.ub(x) - domains.lb(x)),
            base: domains.lb(x),
            x,
        };
        let mut ints: Box<[IntTerm]> = sum.ints.iter().map(term).collect();
        let mut bools: Box<[(i64, Lit)]> =
            sum.bools.iter().map(|&(a, lit)| (a as i64, lit)).collect();
        ints.sort_by_key(|term| Reverse(term.span));
        bools.sort_by_key(|term| Reverse(term.0));
        let base_slack =
            limit as i64 - ints.iter().map(|term| term.coefficient * term.base).sum::<i64>();
        Self {
            ints,
            bools,
            base_slack,
            risen: None,
            condition,
            slack: Cell::default(),
            widest: Cell::default(),
        }
    }
}

impl Propagator for AtMost {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let count = (self.ints.len() + self.bools.len()) as u32;
        if count as usize > MAX_SCANNED_TERMS {
            let size = setup.domains.new_cell(0);
            self.risen = Some(Box::new(Risen {
                terms: (0..count).collect(),
                places: (0..count).collect(),
                size,
            }));
        }
        let mut slack = self.base_slack;
        for tag in 0..count {
            let rise = match self.ints.get(tag as usize) {
                Some(term) => {
                    setup.on_lb(term.x, tag);
                    term.coefficient * (setup.domains.lb(term.x) - term.base)
                }
                None => {
                    let (coefficient, lit) = self.bools[tag as usize - self.ints.len()];
                    setup.on_true(lit, tag);
                    coefficient * i64::from(setup.domains.is_true(lit))
                }
            };
            slack -= rise;
            self.risen
                .iter_mut()
                .filter(|_| rise > 0)
                .for_each(|risen| risen.insert(tag, setup.domains));
        }
        setup.on_true(self.condition, CONDITION);
        let widest = self
            .ints
            .first()
            .map_or(0, |term| term.span)
            .max(self.bools.first().map_or(0, |term| term.0));
        self.slack = setup.domains.new_cell(slack);
        self.widest = setup.domains.new_cell(widest);
    }

    fn cost(&self) -> Cost {
        if self.ints.len() + self.bools.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    fn notify(&mut self, tag: u32, rise: i64, domains: &mut Domains) -> bool {
        // The condition cannot come back before this event is undone too.
        if domains.is_false(self.condition) {
            return false;
        }
        let mut slack = domains.cell(self.slack);
        if tag != CONDITION {
            slack -= match self.ints.get(tag as usize) {
                Some(term) => term.coefficient * rise,
                None => self.bools[tag as usize - self.ints.len()].0,
            };
            domains.set_cell(self.slack, slack);
            self.risen.iter_mut().for_each(|risen| risen.insert(tag, domains));
        }
        slack < 0 || (slack < domains.cell(self.widest) && domains.is_true(self.condition))
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Propagation {
        let slack = context.cell(self.slack);
        if slack < 0 {
            return context.set(!self.condition, Lazy(CONDITION));
        }
        if !context.is_true(self.condition) {
            return Ok(());
        }
        let mut widest = 0;
        for (token, term) in (0..).zip(&self.ints) {
            if term.span <= slack {
                widest = widest.max(term.span);
                break;
            }
            let lb = context.lb(term.x);
            let mut span = term.coefficient * (context.ub(term.x) - lb);
            if span > slack {
                let room = if term.coefficient == 1 { slack } else { slack / term.coefficient };
                context.set_ub(term.x, lb + room, Lazy(token))?;
                span = term.coefficient * room;
            }
            widest = widest.max(span);
        }
        let (mut alike, mut shared) = ((0, 0), None);
        for (token, &(coefficient, lit)) in (self.ints.len() as u32..).zip(&self.bools) {
            if coefficient <= slack {
                widest = widest.max(coefficient);
                break;
            }
            if context.is_assigned(lit) {
                continue;
            }
            alike = (coefficient, if coefficient == alike.0 { alike.1 + 1 } else { 1 });
            if alike.1 == MAX_LAZY_ALIKE + 1 {
                shared = Some(context.store(|why| self.write_reason(token, why)));
            }
            match shared.filter(|_| alike.1 > MAX_LAZY_ALIKE) {
                Some(reason) => context.set(!lit, reason)?,
                None => context.set(!lit, Lazy(token))?,
            }
        }
        if widest < context.cell(self.widest) {
            context.set_cell(self.widest, widest);
        }
        Ok(())
    }

    fn explain(&mut self, token: u32, why: &mut Why<'_>) {
        self.write_reason(token, why);
    }
}

impl AtMost {
    fn write_reason(&self, token: u32, why: &mut Why<'_>) {
        match &self.risen {
            Some(risen) => {
                let terms = &risen.terms[..why.now().cell(risen.size) as usize];
                self.explain_from(terms.iter().copied(), token, why);
            }
            None => self.explain_from(0..(self.ints.len() + self.bools.len()) as u32, token, why),
        }
    }

    /// `terms` holds all that have risen. The last of them are the first to be dropped.
    #[inline]
    fn explain_from(
        &self,
        terms: impl DoubleEndedIterator<Item = u32> + Clone,
        token: u32,
        why: &mut Why<'_>,
    ) {
        let others = terms.filter(|&term| term != token).map(|term| term as usize);
        let boolean = |term: usize| self.bools[term - self.ints.len()];
        let mut excess = -self.base_slack - 1;
        if token != CONDITION {
            why.lit(self.condition);
            excess += match self.ints.get(token as usize) {
                Some(term) => term.coefficient * (1 - why.needed(-term.x) - term.base),
                None => boolean(token as usize).0,
            };
        }
        for term in others.clone() {
            excess += match self.ints.get(term) {
                Some(term) => term.coefficient * (why.lb(term.x) - term.base),
                None => boolean(term).0 * i64::from(why.was_true(boolean(term).1)),
            };
        }
        debug_assert!(excess >= 0);
        if !why.lifts() {
            excess = 0;
        }

        // Dropping a premise beats weakening one, so the one to weaken waits until the end.
        let mut to_weaken = None;
        for term in others.rev() {
            let Some(term) = self.ints.get(term) else {
                let (coefficient, lit) = boolean(term);
                if why.was_true(lit) && why.now().level_of(lit) > 0 {
                    if coefficient <= excess { excess -= coefficient } else { why.lit(lit) }
                }
                continue;
            };
            let lb = why.lb(term.x);
            let gain = term.coefficient * (lb - why.now().root_lb(term.x));
            if gain <= excess {
                excess -= gain;
            } else if to_weaken.is_none() && term.coefficient <= excess {
                to_weaken = Some((term, lb));
            } else {
                why.ge(term.x, lb);
            }
        }
        if let Some((term, lb)) = to_weaken {
            why.ge(term.x, lb - excess / term.coefficient);
        }
    }
}
