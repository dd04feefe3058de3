//! Parity.

use super::prelude::*;

/// An odd number of `bools` hold.
#[derive(Clone, Debug)]
pub(crate) struct Xor {
    pub bools: Vec<BoolVar>,
}

scope!(Xor { bools: Term });

signatures! {
    python(xor) |model, bools: Bools| model.xor(&bools);
}

impl Model {
    /// An odd number of `bools` hold.
    pub fn xor(&mut self, bools: &[BoolVar]) -> Reifiable<'_> {
        self.require(Xor::body(bools))
    }
}

impl Xor {
    pub fn body(bools: &[BoolVar]) -> Body {
        Arc::new(Self { bools: bools.into() })
    }
}

impl Constraint for Xor {
    fn kind(&self) -> &'static str {
        "xor"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.bools.iter().filter(|b| b.holds(values)).count() % 2 == 1
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let never = parts.model.bool_constant(false);
        let (&last, rest) = self.bools.split_last().unwrap_or((&never, &[]));
        let parity = rest.iter().copied().reduce(|parity, b| parts.test(differ(parity, b)));
        parts.require(differ(parity.unwrap_or(never), last));
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn takes_switch(&self) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let (demand, mut lits) = (lowering.demand(), lowering.lits(&self.bools));
        if demand.holds_if == !demand.fails_if {
            lowering.note_parity([&lits[..], &[demand.fails_if]].concat());
        }
        let last = lits.pop().unwrap_or(Lit::FALSE);
        let rest =
            lits.into_iter().try_fold(Lit::FALSE, |parity, lit| lowering.differ(parity, lit))?;
        lowering.imply_differ(demand.holds_if, rest, last)?;
        lowering.imply_differ(demand.fails_if, rest, !last)
    }

    fn narrow(&self, known: &mut Narrowing) {
        let mut open = self.bools.iter().filter(|&&b| known.truth(b).is_none());
        if let (Some(&only), None) = (open.next(), open.next()) {
            let ones = self.bools.iter().filter(|&&b| known.truth(b) == Some(true)).count();
            known.make_true(if ones % 2 == 0 { only } else { !only });
        }
    }

    fn negation(&self) -> Option<Body> {
        let (&first, rest) = self.bools.split_first()?;
        Some(Self::body(&[&[!first], rest].concat()))
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        Some(Measure::Plain)
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        self.bools.iter().for_each(|&b| sketch.literal(0, b));
        true
    }
}

/// `a ≠ b`, as the equation `a + b = 1`.
pub(super) fn differ(a: BoolVar, b: BoolVar) -> Body {
    let terms = [a, b].map(|b| (if b.negated { -1 } else { 1 }, b.var));
    Linear::body(&terms, Relation::Eq, 1 - i64::from(a.negated) - i64::from(b.negated))
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let bools = case.bools(0..=4);
        case.model.xor(&bools);
    }
}
