//! Demands on literals, and on the values of one integer.

use std::collections::BTreeMap;

use hallroot_explain::Lit;

use super::{Lowering, Term};
use crate::base::limits::Halt;
use crate::{IntSet, IntVar};

/// When a condition has to hold, and when it has to fail. [`Lit::FALSE`] is never.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub holds_if: Lit,
    pub fails_if: Lit,
}

impl Demand {
    pub const ALWAYS: Self = Self { holds_if: Lit::TRUE, fails_if: Lit::FALSE };

    pub fn when(switch: Lit) -> Self {
        Self { holds_if: switch, fails_if: Lit::FALSE }
    }

    pub fn iff(switch: Lit) -> Self {
        Self { holds_if: switch, fails_if: !switch }
    }

    /// The same demand, made of the condition's negation.
    pub fn negated(self) -> Self {
        Self { holds_if: self.fails_if, fails_if: self.holds_if }
    }
}

impl Lowering<'_> {
    /// Makes `demand` of the disjunction of `lits`.
    pub fn demand_any(&mut self, lits: &[Lit], demand: Demand) -> Result<(), Halt> {
        self.imply_any(demand.holds_if, lits.iter().copied())?;
        if demand.fails_if == Lit::FALSE {
            return Ok(());
        }
        self.imply_all(demand.fails_if, lits.iter().map(|&lit| !lit))
    }

    /// Makes `demand` of `x ∈ values`: at domain consistency if `x` has literals for its values
    /// or few enough to get them, and otherwise on bounds.
    pub fn in_domain(&mut self, x: Term, values: &IntSet, demand: Demand) -> Result<(), Halt> {
        self.imply_in_domain(demand.holds_if, x, values)?;
        self.imply_in_domain(demand.fails_if, x, &values.complement())
    }

    /// `result = function(x)` in clauses, at domain consistency. `x` has few values.
    pub fn tabulate(
        &mut self,
        x: IntVar,
        result: IntVar,
        function: impl Fn(i64) -> Option<i64>,
    ) -> Result<(), Halt> {
        let mut supports: BTreeMap<i64, Vec<Lit>> = BTreeMap::new();
        for (value, lit) in self.value_lits(x) {
            match function(value) {
                Some(image) => supports.entry(image).or_default().push(lit),
                None => self.clause([!lit])?,
            }
        }
        let result_term = self.terms.of(result);
        if result_term.size(self.domains()) > supports.len() as u64
            || result_term.values(self.domains()).iter().any(|value| !supports.contains_key(value))
        {
            self.in_domain(result_term, &supports.keys().copied().collect(), Demand::ALWAYS)?;
        }
        supports.into_iter().try_for_each(|(image, arguments)| {
            let lit = self.eq_lit(result, image);
            self.demand_any(&arguments, Demand::iff(lit))
        })
    }

    pub(super) fn imply_in_domain(
        &mut self,
        condition: Lit,
        x: Term,
        values: &IntSet,
    ) -> Result<(), Halt> {
        if self.domains().is_false(condition) {
            return Ok(());
        }
        let (lb, ub) = (x.lb(self.domains()), x.ub(self.domains()));
        let values = values.intersection(&(lb..=ub).into());
        let Some((low, high)) = values.bounds() else { return self.clause([!condition]) };
        if low == high {
            let lit = x.eq_lit(low, &mut self.engine.domains);
            return self.clause([!condition, lit]);
        }
        self.imply(condition, x.at_least(low))?;
        self.imply(condition, x.at_most(high))?;
        if values.runs().len() == 1 && (low == lb || high == ub) {
            return Ok(());
        }
        let tabulated =
            matches!(x, Term::Int { side, .. } if self.domains().is_tabulated(side.into()));
        if tabulated || x.size(self.domains()) <= self.options.parameters.encoding_few_values {
            let mut supports = Vec::new();
            for value in
                x.values(self.domains()).into_iter().filter(|value| (low..=high).contains(value))
            {
                let lit = x.eq_lit(value, &mut self.engine.domains);
                if values.contains(value) {
                    supports.push(lit)
                } else {
                    self.clause([!condition, !lit])?
                }
            }
            return self.imply_any(condition, supports);
        }
        for &[(_, below), (above, _)] in values.runs().array_windows() {
            let domains = &mut self.engine.domains;
            let clause = if above - below == 2 {
                [!condition, !x.eq_lit(below + 1, domains), Lit::FALSE]
            } else {
                [!condition, domains.lit_of(x.at_most(below)), domains.lit_of(x.at_least(above))]
            };
            self.clause(clause)?;
        }
        Ok(())
    }
}
