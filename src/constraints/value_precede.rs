//! Values that first appear in a given order.
//!
//! Gange and Stuckey, "Sequential precede chain for value symmetry elimination", CP 2018.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct ValuePrecede {
    pub chain: Vec<i64>,
    pub xs: Vec<IntVar>,
}

scope!(ValuePrecede { xs: Values });

/// The chain is 1, 2, 3 and so on without end.
#[derive(Clone, Debug)]
pub(crate) struct SeqPrecede {
    pub xs: Vec<IntVar>,
}

scope!(SeqPrecede { xs: Values });

signatures! {
    python(value_precede) flatzinc(fzn_value_precede_int)
    |model, earlier: Number, later: Number, xs: Ints| model.value_precede(earlier, later, &xs);
    python(value_precede_chain) flatzinc(fzn_value_precede_chain_int)
    |model, chain: Numbers, xs: Ints| model.value_precede_chain(&chain, &xs);
    python(seq_precede_chain) flatzinc(fzn_seq_precede_chain_int)
    |model, xs: Ints| model.seq_precede_chain(&xs);
}

impl Model {
    /// Wherever `xs` has the value `later`, it has the value `earlier` somewhere before.
    pub fn value_precede(&mut self, earlier: i64, later: i64, xs: &[IntVar]) -> Posted<'_> {
        self.value_precede_chain(&[earlier, later], xs)
    }

    /// [`value_precede`](Self::value_precede) for each value of `chain` and the next.
    pub fn value_precede_chain(&mut self, chain: &[i64], xs: &[IntVar]) -> Posted<'_> {
        self.post(ValuePrecede { chain: chain.into(), xs: xs.into() })
    }

    /// [`value_precede`](Self::value_precede) for each positive integer and the next.
    pub fn seq_precede_chain(&mut self, xs: &[IntVar]) -> Posted<'_> {
        self.post(SeqPrecede { xs: xs.into() })
    }
}

impl Constraint for ValuePrecede {
    fn kind(&self) -> &'static str {
        "value_precede_chain"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.chain.array_windows().all(|&[first, second]| {
            let first_use = of(&self.xs, values).position(|value| value == second);
            first_use.is_none_or(|at| of(&self.xs[..at], values).any(|value| value == first))
        })
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        for pair in self.chain.windows(2) {
            parts.limits.poll(0)?;
            let mut has_come = parts.model.bool_constant(false);
            for &x in &self.xs {
                let [is_earlier, is_later] =
                    [pair[0], pair[1]].map(|value| parts.is(x, Relation::Eq, value));
                parts.clause(&[!is_later, has_come]);
                has_come = parts.any(&[has_come, is_earlier]);
            }
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        precede(lowering, &self.chain, &self.xs)
    }
}

impl Constraint for SeqPrecede {
    fn kind(&self) -> &'static str {
        "seq_precede_chain"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let step = |greatest: i64, next: i64| (next <= greatest + 1).then(|| greatest.max(next));
        of(&self.xs, values).try_fold(0, step).is_some()
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let mut greatest = parts.model.constant(0);
        for &x in &self.xs {
            parts.linear(&[(1, x), (-1, greatest)], Relation::Le, 1);
            let (before, own) = (parts.bounds(greatest).1, parts.bounds(x).1);
            let most = if parts.is_switched() { own } else { own.min(before + 1) };
            let next = parts.model.int_var(0..=most.max(before));
            parts.model.maximum(&[greatest, x], next);
            greatest = next;
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let mut greatest = 0;
        for &x in &self.xs {
            lowering.engine.impose(lowering.terms.of(x).at_most(greatest + 1))?;
            greatest = greatest.max(lowering.terms.of(x).ub(lowering.domains()));
        }
        precede(lowering, &Vec::from_iter(1..=greatest), &self.xs)
    }

    fn narrow(&self, known: &mut Narrowing) {
        (1..).zip(&self.xs).for_each(|(count, &x)| known.at_most(x, count));
    }
}

fn precede(lowering: &mut Lowering, chain: &[i64], xs: &[IntVar]) -> Result<(), Halt> {
    // By place in the chain: whether that value has been used so far.
    let mut used = vec![Lit::FALSE; chain.len()];
    for &x in xs {
        lowering.engine.limits.poll(0)?;
        for (place, &value) in chain.iter().enumerate().rev() {
            let here = lowering.eq_lit(x, value);
            let allowed = place.checked_sub(1).map_or(Lit::TRUE, |earlier| used[earlier]);
            lowering.clause([!here, allowed])?;
            if place + 1 < chain.len() && here != Lit::FALSE {
                used[place] = lowering.any([used[place], here])?;
                lowering.clause([!used[place], allowed])?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let xs = case.ints(0..=4, -1..=3);
        let chain: Vec<i64> =
            (0..case.rng.u8(..5)).map(|_| case.pick(&[-1, 0, 1, 2, 3, i64::MIN])).collect();
        if case.rng.u8(..3) == 0 {
            case.model.seq_precede_chain(&xs);
        } else {
            case.model.value_precede_chain(&chain, &xs);
            case.promise = (chain.len() <= 2).then_some(Consistency::Domain);
        }
    }
}
