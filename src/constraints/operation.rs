//! Products, quotients, remainders and powers.
//!
//! The relaxation of a product is that of McCormick, "Computability of global solutions to
//! factorable nonconvex programs", Mathematical Programming 1976.

use hallroot_propagators::arithmetic::{self, IntervalFunction, Product, Quotient};

use super::long_arithmetic;
use super::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Times,
    Div,
    Mod,
    Pow,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operation {
    pub operator: Operator,
    pub x: IntVar,
    pub y: IntVar,
    pub result: IntVar,
}

scope!(Operation { x: Bounds, y: Bounds, result: Bounds });

signatures! {
    python(times) flatzinc(int_times) |model, x: Int, y: Int, result: Int| model.times(x, y, result);
    python(div) flatzinc(int_div) |model, x: Int, y: Int, result: Int| model.div(x, y, result);
    python(modulo) flatzinc(int_mod) |model, x: Int, y: Int, result: Int| model.modulo(x, y, result);
    python(pow) flatzinc(int_pow, int_pow_fixed)
    |model, x: Int, y: Int, result: Int| model.pow(x, y, result);
}

impl Model {
    /// `result = x · y`.
    pub fn times(&mut self, x: IntVar, y: IntVar, result: IntVar) -> Posted<'_> {
        self.post(Operation { operator: Operator::Times, x, y, result })
    }

    /// `result = x / y`, rounded toward zero. `y` is not 0.
    pub fn div(&mut self, x: IntVar, y: IntVar, result: IntVar) -> Posted<'_> {
        self.post(Operation { operator: Operator::Div, x, y, result })
    }

    /// `result = x % y`, with the sign of `x`. `y` is not 0.
    pub fn modulo(&mut self, x: IntVar, y: IntVar, result: IntVar) -> Posted<'_> {
        self.post(Operation { operator: Operator::Mod, x, y, result })
    }

    /// `result = x^y`, where `0^0` is 1 and a negative `y` gives `1 / x^-y`, rounded toward zero.
    pub fn pow(&mut self, x: IntVar, y: IntVar, result: IntVar) -> Posted<'_> {
        self.post(Operation { operator: Operator::Pow, x, y, result })
    }
}

/// `None` where the power is undefined or beyond 64 bits.
fn power(base: i64, exponent: i64) -> Option<i64> {
    match base {
        0 if exponent < 0 => None,
        0 => Some((exponent == 0).into()),
        1 => Some(1),
        -1 => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

impl Operator {
    /// `None` where the result is undefined or beyond 64 bits.
    pub fn apply(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Self::Times => x.checked_mul(y),
            Self::Div => x.checked_div(y),
            Self::Mod => x.checked_rem(y),
            Self::Pow => power(x, y),
        }
    }
}

impl From<Operator> for arithmetic::Function {
    fn from(operator: Operator) -> Self {
        match operator {
            Operator::Times => Self::Times,
            Operator::Div => Self::Div,
            Operator::Mod => Self::Mod,
            Operator::Pow => Self::Pow,
        }
    }
}

impl Function for Operation {
    fn result(&self) -> IntVar {
        self.result
    }

    fn evaluate(&self, values: &[i64]) -> Option<i64> {
        self.operator.apply(self.x.value(values), self.y.value(values))
    }

    fn image(&self, known: &Narrowing) -> Option<IntSet> {
        let (x, y) = known.bounds(self.x).zip(known.bounds(self.y))?;
        let is_total = match self.operator {
            Operator::Times => true,
            Operator::Div | Operator::Mod => !known.domain(self.y).contains(0),
            Operator::Pow => y.0 >= 0 || !known.domain(self.x).contains(0),
        };
        let (low, high) =
            arithmetic::Function::from(self.operator).image(x, y).filter(|_| is_total)?;
        (low >= -MAX_VALUE && high <= MAX_VALUE).then(|| (low..=high).into())
    }
}

impl Constraint for Operation {
    fn kind(&self) -> &'static str {
        match self.operator {
            Operator::Times => "times",
            Operator::Div => "div",
            Operator::Mod => "modulo",
            Operator::Pow => "pow",
        }
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.is_satisfied(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let Self { operator, x, y, result } = *self;
        match operator {
            _ if parts.is_switched() => self.on_safe_arguments(parts),
            Operator::Times => long_arithmetic::times(parts, x, y, result),
            Operator::Div => {
                let remainder = parts.within(parts.magnitude(x).min(parts.magnitude(y)));
                long_arithmetic::divide(parts, x, y, result, remainder);
            }
            Operator::Mod => {
                let quotient = parts.within(parts.magnitude(x));
                long_arithmetic::divide(parts, x, y, quotient, result);
            }
            Operator::Pow => long_arithmetic::power(parts, x, y, result),
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Proof
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let Self { operator, x, y, result } = *self;
        let [a, b, z] = [x, y, result].map(|var| lowering.terms.view(var));
        let function = arithmetic::Function::from(operator);
        match (operator, lowering.domains().fixed(a), lowering.domains().fixed(b)) {
            (Operator::Times, Some(factor), _) => return scaled_copy(lowering, factor, y, result),
            (Operator::Times, _, Some(factor)) => return scaled_copy(lowering, factor, x, result),
            (Operator::Times, ..)
                if [a, b]
                    .iter()
                    .all(|&x| lowering.domains().lb(x) == 0 && lowering.domains().ub(x) == 1) =>
            {
                lowering.engine.impose(z.at_least(0))?;
                lowering.engine.impose(z.at_most(1))?;
                let [a, b, z] = [a, b, z].map(|x| lowering.engine.domains.lit_of(x.at_least(1)));
                return lowering.define_all(z, &[a, b]);
            }
            (Operator::Mod | Operator::Pow, _, Some(b))
                if lowering.domains().size(a)
                    <= lowering.options.parameters.encoding_max_tabulated_argument =>
            {
                return lowering
                    .tabulate(x, result, |a| function.image((a, a), (b, b)).map(|image| image.0));
            }
            _ => {}
        }
        if matches!(operator, Operator::Div | Operator::Mod) {
            let zero = lowering.eq_lit(y, 0);
            lowering.clause([!zero])?;
        }
        if operator == Operator::Times && a == b {
            lowering.engine.impose(z.at_least(0))?;
        }
        // Where the signs are known, negated views leave the case without negative values.
        let signed = |x: View| match x {
            _ if lowering.domains().lb(x) >= 0 => Some((x, false)),
            _ => (lowering.domains().ub(x) <= 0).then_some((-x, true)),
        };
        match (operator, signed(a), signed(b)) {
            (Operator::Times | Operator::Div, Some((a, a_negated)), Some((b, b_negated))) => {
                let result = if a_negated == b_negated { z } else { -z };
                lowering.engine.impose(result.at_least(0))?;
                if operator == Operator::Times {
                    lowering.post(Product { factors: [a, b], result });
                } else {
                    lowering.post(Quotient { dividend: a, divisor: b, result });
                }
            }
            _ => lowering.post(IntervalFunction { function, arguments: [a, b], result: z }),
        }
        Ok(())
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        let Self { operator, x, y, result } = *self;
        if x == y {
            return cnf.function(x, result, |value| operator.apply(value, value));
        }
        let (xs, ys) = (cnf.cases(x), cnf.cases(y));
        cnf.formula.expect(3 * xs.len() as u64 * ys.len() as u64)?;
        for (x, x_taken) in xs {
            for &(y, y_taken) in &ys {
                let image = operator.apply(x, y).map(|image| cnf.equal(result, image));
                cnf.formula.clause([!x_taken, !y_taken].into_iter().chain(image))?;
            }
        }
        Ok(())
    }

    fn relax(&self, rows: &mut Rows) {
        if self.operator != Operator::Times {
            return;
        }
        let [x, y, result] = [self.x, self.y, self.result].map(|var| rows.terms.of(var));
        let [xs, ys] = [x, y].map(|term| [term.lb(rows.domains), term.ub(rows.domains)]);
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let relation = if i == j { Relation::Ge } else { Relation::Le };
            rows.row(
                [(1, result), (-ys[j], x), (-xs[i], y)],
                relation,
                -i128::from(xs[i]) * i128::from(ys[j]),
            );
        }
    }

    fn narrow(&self, known: &mut Narrowing) {
        let Self { operator, x, y, result } = *self;
        if let Some((xs, ys)) = known.bounds(x).zip(known.bounds(y)) {
            let Some((low, high)) = arithmetic::Function::from(operator).image(xs, ys) else {
                return known.fail();
            };
            known.confine(result, &(low..=high).into());
        }
        let [x_is_zero, y_is_zero, is_zero] =
            [x, y, result].map(|var| known.domain(var).contains(0));
        let sign = |var| match (known.low(var), known.high(var)) {
            (Some(0..), _) => Some(1),
            (_, Some(..=0)) => Some(-1),
            _ => None,
        };
        let result_sign = match operator {
            Operator::Times if x == y => Some(1),
            Operator::Times | Operator::Div => sign(x).zip(sign(y)).map(|signs| signs.0 * signs.1),
            Operator::Mod => sign(x),
            Operator::Pow if known.value(y).is_some_and(|exponent| exponent % 2 == 0) => Some(1),
            Operator::Pow => sign(x).filter(|&sign| sign > 0),
        };
        result_sign.into_iter().for_each(|sign| known.sum_at_most(&[(1, result)], -sign, 0));
        match operator {
            Operator::Times => {
                for (factor, other_may_vanish) in [(x, y_is_zero), (y, x_is_zero)] {
                    if !other_may_vanish || !is_zero || x == y {
                        known.limit_magnitude(factor, known.magnitude(result));
                    }
                }
            }
            Operator::Div => {
                known.limit_magnitude(result, known.magnitude(x));
                known.limit_magnitude(
                    x,
                    known.magnitude(result).zip(known.magnitude(y)).map(|(q, d)| (q + 1) * d),
                );
                known.limit_magnitude(y, known.magnitude(x).filter(|_| !is_zero));
            }
            Operator::Mod => {
                [x, y]
                    .into_iter()
                    .for_each(|var| known.limit_magnitude(result, known.magnitude(var)));
            }
            Operator::Pow => {
                let grows = known.low(y).is_some_and(|low| low > 0);
                known.limit_magnitude(x, known.magnitude(result).filter(|_| grows));
            }
        }
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        let Self { operator, x, y, result } = *self;
        let scaled =
            |(factor, other): (IntVar, IntVar)| Some([(known.value(factor)?, other), (-1, result)]);
        match [(x, y), (y, x)].into_iter().filter(|_| operator == Operator::Times).find_map(scaled)
        {
            Some(terms) => Simplified::Equivalent(Linear::body(&terms, Relation::Eq, 0)),
            None => Simplified::Same,
        }
    }

    fn as_function(&self) -> Option<&dyn Function> {
        Some(self)
    }
}

impl Operation {
    /// Computes the function where it is defined and within the range of variables. Elsewhere it
    /// gets harmless arguments, and the constraint fails.
    fn on_safe_arguments(&self, parts: &mut Decomposition) {
        let Self { operator, x, y, result } = *self;
        let is_safe = match operator {
            Operator::Div | Operator::Mod => parts.is(y, Relation::Ne, 0),
            Operator::Times
                if parts
                    .magnitude(x)
                    .checked_mul(parts.magnitude(y))
                    .is_some_and(|most| most <= MAX_VALUE) =>
            {
                parts.model.bool_constant(true)
            }
            Operator::Times => {
                let is_large = parts.test(InDomain::body(y, IntSet::from(-1..=1).complement()));
                let (divisor, most) =
                    (parts.either(is_large, y, 1), parts.model.constant(MAX_VALUE));
                let limit = parts.within(MAX_VALUE);
                parts.model.div(most, divisor, limit);
                at_most_in_magnitude(parts, x, limit)
            }
            Operator::Pow
                if u32::try_from(parts.magnitude(y))
                    .ok()
                    .and_then(|most| parts.magnitude(x).checked_pow(most))
                    .is_some_and(|most| most <= MAX_VALUE) =>
            {
                is_power_defined(parts, x, y)
            }
            Operator::Pow => {
                // By exponent, from 1 to 63: the largest base whose power is a legal value.
                let root = |exponent: u32| {
                    let fits = |base: i64| {
                        base.checked_pow(exponent).is_some_and(|power| power <= MAX_VALUE)
                    };
                    (0..62).rev().fold(0, |root, bit| {
                        if fits(root | 1 << bit) { root | 1 << bit } else { root }
                    })
                };
                let (one, last) = (parts.model.constant(1), parts.model.constant(63));
                let (raised, exponent) = (
                    parts.model.int_var(1..=parts.magnitude(y).max(1)),
                    parts.model.int_var(1..=63),
                );
                parts.model.maximum(&[y, one], raised);
                parts.model.minimum(&[raised, last], exponent);
                let roots: Vec<i64> = (1..=63).map(root).collect();
                let limit = parts.model.int_var(roots.clone());
                parts.model.lookup(roots, 1, exponent, limit);
                let conditions =
                    [is_power_defined(parts, x, y), at_most_in_magnitude(parts, x, limit)];
                parts.all(&conditions)
            }
        };
        let [x, y] = [x, y].map(|argument| parts.either(is_safe, argument, 1));
        let (low, high) = arithmetic::Function::from(operator)
            .image(parts.bounds(x), parts.bounds(y))
            .unwrap_or_default();
        let computed = parts.model.int_var(low.max(-MAX_VALUE)..=high.min(MAX_VALUE));
        parts.model.post(Self { operator, x, y, result: computed });
        parts.clause(&[is_safe]);
        parts.compare(computed, Relation::Eq, result);
    }
}

/// A Boolean that is false only for a negative power of 0.
fn is_power_defined(parts: &mut Decomposition, base: IntVar, exponent: IntVar) -> BoolVar {
    let ways = [parts.is(base, Relation::Ne, 0), parts.is(exponent, Relation::Ge, 0)];
    parts.any(&ways)
}

/// A Boolean for `|x| ≤ |limit|`.
fn at_most_in_magnitude(parts: &mut Decomposition, x: IntVar, limit: IntVar) -> BoolVar {
    let [x, limit] = [x, limit].map(|var| parts.absolute(var));
    parts.sum_is(&[(1, x), (-1, limit)], Relation::Le, 0)
}

/// `result = factor · x`.
fn scaled_copy(
    lowering: &mut Lowering,
    factor: i64,
    x: IntVar,
    result: IntVar,
) -> Result<(), Halt> {
    lowering.linear(
        &[(factor, lowering.terms.of(x)), (-1, lowering.terms.of(result))],
        Relation::Eq,
        0,
        Demand::ALWAYS,
    )
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (x, y, result) = (case.int(-3..=3), case.int(-2..=3), case.int(-4..=9));
        case.pick(&BINARY)(&mut case.model, x, y, result);
    }

    #[test]
    fn products_quotients_remainders_and_powers() {
        for post in BINARY {
            check_explained(400, |case| {
                let (x, y, result) = (any_signs(case, 5), any_signs(case, 3), any_signs(case, 8));
                post(&mut case.model, x, y, result);
            });
        }
    }

    #[test]
    fn functions_at_the_ends_of_the_range_do_not_overflow() {
        let extremes = [
            -MAX_VALUE,
            1 - MAX_VALUE,
            -(1 << 31),
            -2,
            -1,
            0,
            1,
            2,
            62,
            1 << 31,
            1 << 61,
            MAX_VALUE,
        ];
        for post in BINARY {
            check(100, |case| {
                let [x, y, result] = [(); 3].map(|()| {
                    let least = case.pick(&[i64::MIN, 0]);
                    let values: Vec<i64> = extremes
                        .into_iter()
                        .filter(|&value| value == 1 || value >= least && case.rng.bool())
                        .collect();
                    case.model.int_var(values)
                });
                post(&mut case.model, x, y, result);
            });
        }
    }
}
