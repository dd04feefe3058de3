//! Turning reasons into premises.

use crate::{
    Atom, Cause, Conclusion, Conflict, Domains, Lit, Meaning, Premises, Reason, ReasonStore, Step,
    Why,
};

/// The clause store, as analysis sees it.
pub trait Clauses {
    /// The literals of a clause. If it is a reason, the implied one is first.
    fn literals(&self, clause: u32) -> &[Lit];
}

/// The propagators, as analysis sees them.
pub trait Explainer {
    /// Writes the premises that `propagator` promised with `token`.
    fn explain(&mut self, propagator: u32, token: u32, why: &mut Why<'_>);
}

/// Everything that reasons refer to.
pub struct Sources<'a, C, E> {
    /// The trail.
    pub domains: &'a Domains,
    /// Explanations that were written at once.
    pub store: &'a mut ReasonStore,
    /// Clauses.
    pub clauses: &'a C,
    /// Lazy explanations.
    pub explainer: &'a mut E,
}

/// All of the bound change at `position`, in place of the part of it that is the `goal`.
#[cold]
fn whole_step(domains: &Domains, position: u32, goal: Option<Atom>) -> Option<Atom> {
    match ((position as usize) < domains.trail_len()).then(|| domains.step(position as usize)) {
        Some(Step::Bound(change)) => {
            let change = domains.change(change);
            Some(Atom::Bound(change.side, change.justified))
        }
        _ => goal,
    }
}

impl<C: Clauses, E: Explainer> Sources<'_, C, E> {
    /// Appends the premises from which `reason` derived `conclusion` at `position`.
    #[inline]
    pub fn expand(
        &mut self,
        reason: Reason,
        conclusion: Conclusion,
        position: u32,
        out: &mut Premises,
    ) {
        let goal = if let Conclusion::Atom(atom) = conclusion { Some(atom) } else { None };
        let domains = self.domains;
        let equality = || match goal {
            Some(Atom::Lit(lit)) => match domains.meaning(lit.var()) {
                Meaning::Equal(x, value) => (x, value),
                _ => unreachable!("only equality literals follow from bounds"),
            },
            _ => unreachable!("only literals follow from bounds"),
        };
        let before = out.lits.len() + out.bounds.len();
        match reason.cause() {
            Cause::Given => {}
            Cause::Clause(clause) => {
                let implied = usize::from(goal.is_some());
                out.lits.extend(self.clauses.literals(clause)[implied..].iter().map(|&lit| !lit));
            }
            Cause::Implied(lit) | Cause::Inline(_, lit) => out.lits.push(lit),
            Cause::Alias(_) => unreachable!("analysis looks through an alias to its bound"),
            Cause::Passed(change) => {
                let side = domains.change(change).side;
                out.bounds.push((side, side.orient(equality().1) + 1));
            }
            Cause::BoundsMet => {
                let (x, value) = equality();
                out.bounds.extend([(x, value), (-x, -value)]);
            }
            Cause::Holes => {
                let (Some(Atom::Bound(side, needed)), Step::Bound(change)) =
                    (goal, domains.step(position as usize))
                else {
                    unreachable!("only bounds skip holes")
                };
                let old = domains.change(change).old;
                out.bounds.push((side, old));
                domains.for_each_hole(side, old, needed, |lit| out.lits.push(lit));
            }
            Cause::Stored(_, record) => self.store.read(record, out),
            Cause::Lazy(propagator, token) => {
                let goal = if domains.lifting { goal } else { whole_step(domains, position, goal) };
                self.explainer.explain(
                    propagator,
                    token,
                    &mut Why::new(domains, position, goal, out),
                );
            }
        }
        self.store.premises_given += (2 + out.lits.len() + out.bounds.len() - before) as u64;
    }

    /// Appends the premises from which the bound change `change` derived the bound `needed`.
    #[inline]
    pub fn expand_bound(&mut self, change: u32, needed: i64, out: &mut Premises) {
        let change = self.domains.change(change);
        let goal = Atom::Bound(change.side, needed.min(change.justified));
        self.expand(change.reason, Conclusion::Atom(goal), change.position, out);
    }

    /// Appends true atoms that cannot all hold.
    pub fn expand_conflict(&mut self, conflict: Conflict, out: &mut Premises) {
        self.expand(conflict.reason, conflict.conclusion, self.domains.trail_len() as u32, out);
        conflict.conclusion.deny(out);
    }
}
