//! Absolute values.

use hallroot_propagators::arithmetic;

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Abs {
    pub x: IntVar,
    pub result: IntVar,
}

scope!(Abs { x: Bounds, result: Bounds });

signatures! {
    python(abs) flatzinc(int_abs) |model, x: Int, result: Int| model.abs(x, result);
}

impl Model {
    /// `result = |x|`.
    pub fn abs(&mut self, x: IntVar, result: IntVar) -> Posted<'_> {
        self.post(Abs { x, result })
    }
}

impl Function for Abs {
    fn result(&self) -> IntVar {
        self.result
    }

    fn evaluate(&self, values: &[i64]) -> Option<i64> {
        self.x.value(values).checked_abs()
    }

    fn image(&self, known: &Narrowing) -> Option<IntSet> {
        let (low, high) = known.bounds(self.x)?;
        Some((low.max(-high).max(0)..=high.max(-low)).into())
    }
}

impl Constraint for Abs {
    fn kind(&self) -> &'static str {
        "abs"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.is_satisfied(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let computed = parts.absolute(self.x);
        parts.compare(computed, Relation::Eq, self.result);
        Ok(())
    }

    fn is_native(&self, _: &Request) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let (x, result) = (lowering.terms.view(self.x), lowering.terms.view(self.result));
        if [x, result].iter().all(|&var| lowering.domains().is_tabulated(var)) {
            return lowering.tabulate(self.x, self.result, |value| Some(value.abs()));
        }
        lowering.engine.impose(result.at_least(0))?;
        lowering.post(arithmetic::Abs { x, result });
        Ok(())
    }

    fn state(&self, formula: &mut Formula) -> Method {
        formula.maximum(vec![side(self.x), -side(self.x)], side(self.result))
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        cnf.function(self.x, self.result, i64::checked_abs)
    }

    fn relax(&self, rows: &mut Rows) {
        let (x, result) = (rows.terms.of(self.x), rows.terms.of(self.result));
        [1, -1].into_iter().for_each(|sign| rows.row([(1, result), (sign, x)], Relation::Ge, 0));
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine(self.result, &self.image(known).unwrap_or((0..=i64::MAX).into()));
        known.limit_magnitude(self.x, known.high(self.result).map(i128::from));
    }

    fn as_function(&self) -> Option<&dyn Function> {
        Some(self)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (x, result) = (any_signs(case, 5), case.int(-2..=7));
        case.model.abs(x, result);
    }

    #[test]
    fn abs_reaches_bounds_consistency() {
        check_explained(300, |case| {
            let (x, result) = (any_signs(case, 5), case.int(-2..=7));
            case.model.abs(x, result);
            case.promise = Some(Consistency::Bounds);
        });
    }
}
