//! What a propagator prunes through.

use std::ops::Deref;

use crate::{
    Atom, Cause, Cell, Conclusion, Conflict, Domains, Failed, Lit, Pruner, Reason, ReasonStore,
    Side, View, Why,
};

/// The result of pruning.
pub type Propagation = Result<(), Failed>;

/// A token that the propagator turns into premises only if conflict analysis asks.
#[derive(Clone, Copy, Debug)]
pub struct Lazy(pub u32);

/// A way of justifying a pruning: one true [`Lit`], a [`Lazy`] token, a closure that writes the
/// premises at once, or a [`Reason`] from [`Context::store`] that several prunings share.
pub trait Because {
    /// Called only if the pruning changes something and explanations are wanted.
    fn reason(self, context: &mut Context<'_>) -> Reason;
}

impl Because for Reason {
    #[inline]
    fn reason(self, _: &mut Context<'_>) -> Reason {
        self
    }
}

impl Because for Lit {
    #[inline]
    fn reason(self, context: &mut Context<'_>) -> Reason {
        Cause::Inline(context.propagator, self).into()
    }
}

impl Because for Lazy {
    #[inline]
    fn reason(self, context: &mut Context<'_>) -> Reason {
        Cause::Lazy(context.propagator, self.0).into()
    }
}

impl<F: FnOnce(&mut Why<'_>)> Because for F {
    #[inline]
    fn reason(self, context: &mut Context<'_>) -> Reason {
        let position = context.domains.trail_len() as u32;
        self(&mut Why::new(context.domains, position, None, &mut context.store.premises));
        Cause::Stored(context.propagator, context.store.close_record()).into()
    }
}

/// The domains, as one propagator may change them. Every change takes effect at once: the
/// variable's other literals follow, and a bound that lands on a hole moves past it.
pub struct Context<'a> {
    domains: &'a mut Domains,
    store: &'a mut ReasonStore,
    propagator: u32,
    explaining: bool,
    settled: bool,
    prunings: u64,
}

impl Deref for Context<'_> {
    type Target = Domains;

    #[inline]
    fn deref(&self) -> &Domains {
        self.domains
    }
}

impl<'a> Context<'a> {
    /// A context whose reasons name `propagator`.
    #[inline]
    pub fn new(domains: &'a mut Domains, store: &'a mut ReasonStore, propagator: u32) -> Self {
        // Facts at the root are never resolved on.
        let explaining = store.explaining && domains.level() > 0;
        Self { domains, store, propagator, explaining, settled: false, prunings: 0 }
    }

    /// Reports that this run takes about so many `steps`, if that is more than a few.
    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.store.steps += steps as u64;
    }

    /// Whether reasons are kept. If not, skip any work that only an explanation needs.
    #[inline]
    pub fn explaining(&self) -> bool {
        self.explaining
    }

    /// Says that running again would prune nothing, so this run's own prunings need not wake
    /// the propagator. Tagged subscriptions still hear of them.
    #[inline]
    pub fn settle(&mut self) {
        self.settled = true;
    }

    /// Whether [`settle`](Self::settle) was called.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.settled
    }

    /// Writes an explanation once, for several prunings at this decision level.
    #[inline]
    pub fn store(&mut self, premises: impl FnOnce(&mut Why<'_>)) -> Reason {
        self.justify(premises)
    }

    /// Makes `lit` true.
    #[inline]
    pub fn set(&mut self, lit: Lit, because: impl Because) -> Propagation {
        if self.is_true(lit) {
            return Ok(());
        }
        let reason = self.justify(because);
        if self.is_false(lit) {
            return Err(self.conflict(reason, Conclusion::Atom(Atom::Lit(lit))));
        }
        self.prunings += 1;
        self.domains.assign(lit, reason);
        Ok(())
    }

    /// Makes `x ≥ value`.
    #[inline]
    pub fn set_lb(&mut self, x: impl Into<View>, value: i64, because: impl Because) -> Propagation {
        let x = x.into();
        if value <= self.lb(x) {
            return Ok(());
        }
        let (side, value) = (x.side, x.to_side(value));
        let reason = self.justify(because);
        let ub = self.ub(side);
        if value > ub {
            // A lazy reason can be asked for the least bound that fails.
            let value = if matches!(reason.cause(), Cause::Lazy(..)) { ub + 1 } else { value };
            return Err(self.conflict(reason, Conclusion::Atom(Atom::Bound(side, value))));
        }
        self.prunings += 1;
        self.domains.raise(side, value, reason);
        Ok(())
    }

    /// Makes `x ≤ value`.
    #[inline]
    pub fn set_ub(&mut self, x: impl Into<View>, value: i64, because: impl Because) -> Propagation {
        self.set_lb(-x.into(), value.saturating_neg(), because)
    }

    /// Makes `x ≠ value`. A lazy reason must not call [`Why::needed`].
    #[inline]
    pub fn remove(&mut self, x: View, value: i64, because: impl Because) -> Propagation {
        if !self.contains(x, value) {
            return Ok(());
        }
        if self.is_fixed(x) && self.existing_eq_lit(x, value).is_none() {
            let reason = self.justify(because);
            let excluded = Conclusion::Excluded(Side::of(x.side.int()), x.to_variable(value));
            return Err(self.conflict(reason, excluded));
        }
        let lit = self.domains.eq_lit(x, value);
        self.set(!lit, because)
    }

    /// Makes `x = value`. A lazy reason must not call [`Why::needed`].
    #[inline]
    pub fn fix(&mut self, x: View, value: i64, because: impl Because) -> Propagation {
        if let Some(lit) = self.existing_eq_lit(x, value) {
            return self.set(lit, because);
        }
        if self.fixed(x) == Some(value) {
            return Ok(());
        }
        let reason = self.justify(because);
        self.set_lb(x, value, reason)?;
        self.set_ub(x, value, reason)
    }

    /// Fails, because the premises contradict the constraint.
    #[inline]
    pub fn fail(&mut self, because: impl Because) -> Propagation {
        let reason = self.justify(because);
        Err(self.conflict(reason, Conclusion::False))
    }

    /// Counts one pruning or failure by a Hall interval or set of `size` values.
    #[inline]
    pub fn count_hall_pruning(&mut self, size: usize) {
        self.store.hall.count_pruning(size);
    }

    /// Books the prunings of this run so far, and its failure, to `pruner`.
    #[inline]
    pub fn credit(&mut self, pruner: Pruner) {
        self.store.prunings[pruner as usize] += std::mem::take(&mut self.prunings);
    }

    /// Counts a reason that a propagator has audited itself, by whether it was verified.
    pub fn count_audited(&mut self, is_verified: bool) {
        self.store.audited[usize::from(!is_verified)] += 1;
    }

    /// Sets a cell until the search backtracks.
    #[inline]
    pub fn set_cell(&mut self, cell: Cell, value: i64) {
        self.domains.set_cell(cell, value);
    }

    #[inline]
    fn justify(&mut self, because: impl Because) -> Reason {
        if self.explaining { because.reason(self) } else { Reason::GIVEN }
    }

    #[cold]
    fn conflict(&mut self, reason: Reason, conclusion: Conclusion) -> Failed {
        self.prunings += 1;
        self.store.conflict = Conflict { reason, conclusion };
        Failed(())
    }
}
