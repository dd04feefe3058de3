//! The last resort: whatever is still open when no heuristic has anything to say.

use hallroot_explain::{Atom, Cell, Domains, Lit, Meaning, Side, View};

use super::branching::assign;
use crate::cdcl::Engine;
use crate::lower::Term;

/// Wider domains are halved, since trying their values one by one could take for ever.
pub(super) const MAX_ENUMERATED_WIDTH: i64 = 1 << 12;

#[derive(Debug)]
pub(super) struct Completion {
    /// Every variable of the engine that others do not determine by channelling.
    order: Vec<Term>,
    /// All before this one are fixed.
    first_open: Cell,
    /// The side to make as small as possible.
    objective: Option<Side>,
}

impl Completion {
    /// Takes `first` before all else, then integers, then Booleans, and the `objective` last.
    pub fn new(
        first: impl Iterator<Item = Term>,
        objective: Option<Term>,
        domains: &mut Domains,
    ) -> Self {
        let objective_side = objective
            .and_then(|term| if let Term::Int { side, .. } = term { Some(side) } else { None });
        let ints = (0..domains.int_count())
            .filter(|&int| objective_side.is_none_or(|side| side.int() != int));
        let bools = (0..domains.bool_count()).filter(|&var| domains.meaning(var) == Meaning::Plain);
        let order = first
            .chain(ints.map(|int| Term::Int { side: Side::of(int), scale: 1, offset: 0 }))
            .chain(bools.map(|var| Term::Bool { lit: Lit::new(var, true), low: 0, high: 1 }))
            .chain(objective)
            .collect();
        Self { order, first_open: domains.new_cell(0), objective: objective_side }
    }

    /// A decision on the first open variable among the first `count`.
    #[inline]
    pub fn next_among(&self, count: usize, engine: &mut Engine) -> Option<Atom> {
        let domains = &mut engine.domains;
        let (known, count) = (domains.cell(self.first_open) as usize, count.min(self.order.len()));
        let first = (known..count).find(|&at| !self.order[at].is_fixed(domains));
        if first.unwrap_or(count) > known {
            domains.set_cell(self.first_open, first.unwrap_or(count) as i64);
        }
        Some(match self.order[first?] {
            Term::Bool { lit, .. } => Atom::Lit(engine.phases.preferred(lit.var(), domains)),
            Term::Int { side, .. } => self.branch(
                side,
                engine.phases.best_value(side).filter(|_| engine.phases.follow_best),
                domains,
            ),
        })
    }

    fn branch(&self, side: Side, guide: Option<i64>, domains: &mut Domains) -> Atom {
        let x = View::from(side);
        let (lb, ub) = (domains.lb(x), domains.ub(x));
        let wide = ub - lb > MAX_ENUMERATED_WIDTH;
        let wanted = match guide {
            _ if self.objective == Some(side) => lb,
            Some(guide) if domains.contains(x, guide) => {
                return if guide == lb || guide == ub {
                    assign(x, guide, domains)
                } else {
                    x.at_most(guide)
                };
            }
            Some(guide) => guide,
            // An unbounded variable is better off near zero than at its assumed bound.
            None if wide && lb < 0 && ub > 0 => return x.at_least(0),
            None if wide && ub <= 0 => ub,
            None => lb,
        };
        let step = if wide { (ub - lb) / 2 } else { 0 };
        if wanted < ub { x.at_most(lb + step) } else { x.at_least(ub - step) }
    }
}
