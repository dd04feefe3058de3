//! Remainders that several constraints give one variable, joined by the Chinese remainder theorem.
//!
//! Each of them alone moves a bound by less than its modulus, so together they would creep through
//! the product of the moduli. Granger, "Static analysis of arithmetical congruences", International
//! Journal of Computer Mathematics 1989.

use hallroot_explain::MAX_VALUE;

use super::Presolver;
use crate::base::limits::Halt;
use crate::base::math::{ceil_div, floor_div, gcd};
use crate::constraints::Linear;
use crate::constraints::operation::{Operation, Operator};
use crate::{IntVar, Relation};

/// `coefficient · var ≡ remainder (mod modulus)`, by the constraint at `index`.
struct Congruence {
    var: IntVar,
    coefficient: i128,
    remainder: i128,
    modulus: i128,
    index: usize,
}

/// The `x` with `a · x ≡ b (mod modulus)`, as a remainder and a modulus. `modulus` is below 2^63.
fn solve(a: i128, b: i128, modulus: i128) -> Option<(i128, i128)> {
    let (mut rests, mut factors) = ([modulus, a.rem_euclid(modulus)], [0, 1]);
    while rests[1] != 0 {
        let times = rests[0] / rests[1];
        (rests, factors) = (
            [rests[1], rests[0] - times * rests[1]],
            [factors[1], factors[0] - times * factors[1]],
        );
    }
    let (b, period) = (b.rem_euclid(modulus), modulus / rests[0]);
    (b % rests[0] == 0).then(|| ((b / rests[0] * factors[0]).rem_euclid(period), period))
}

impl Presolver<'_> {
    fn congruences(&self) -> Vec<Congruence> {
        let mut found = Vec::new();
        for (index, constraint) in self.constraints() {
            if let Some(&Operation { operator: Operator::Mod, x, y, result }) =
                constraint.required()
                && let Some((divisor, remainder)) =
                    self.known.value(y).zip(self.known.value(result))
            {
                found.push(Congruence {
                    var: x,
                    coefficient: 1,
                    remainder: remainder.into(),
                    modulus: i128::from(divisor).abs(),
                    index,
                });
            } else if let Some(Linear { terms, relation: Relation::Eq, rhs }) =
                constraint.required()
                && terms.iter().any(|term| term.0.unsigned_abs() > 1)
            {
                let (fixed, open): (Vec<(i64, IntVar)>, Vec<_>) =
                    terms.iter().partition(|term| self.known.value(term.1).is_some());
                let remainder = i128::from(*rhs) - self.known.ends(&fixed).0.unwrap_or(0);
                // By place: the common factor of the coefficients from there on.
                let mut after = vec![0; open.len() + 1];
                (0..open.len())
                    .rev()
                    .for_each(|at| after[at] = gcd(after[at + 1], i128::from(open[at].0).abs()));
                let mut before = 0;
                for (at, &(a, var)) in open.iter().enumerate() {
                    found.push(Congruence {
                        var,
                        coefficient: a.into(),
                        remainder,
                        modulus: gcd(before, after[at + 1]),
                        index,
                    });
                    before = gcd(before, i128::from(a).abs());
                }
            }
        }
        found.retain(|congruence| (2..=MAX_VALUE.into()).contains(&congruence.modulus));
        found.sort_by_key(|congruence| congruence.var);
        found
    }

    /// Writes each variable whose remainders say more together than apart as a multiple plus one remainder.
    pub(super) fn join_congruences(&mut self) -> Result<(), Halt> {
        for same in self.congruences().chunk_by(|a, b| a.var == b.var).filter(|same| same.len() > 1)
        {
            let (var, mut remainder, mut modulus, mut longest) = (same[0].var, 0, 1, 1);
            let (low, high) = self.known.bounds(var).ok_or(Halt::Infeasible)?;
            for it in same {
                let (own, period) =
                    solve(it.coefficient, it.remainder, it.modulus).ok_or(Halt::Infeasible)?;
                // Past that, at most a few values are left, and the products below would overflow.
                if modulus <= MAX_VALUE.into() {
                    let (times, more) =
                        solve(modulus, own - remainder, period).ok_or(Halt::Infeasible)?;
                    (remainder, modulus, longest) =
                        (remainder + modulus * times, modulus * more, longest.max(period));
                }
            }
            let [least, most] = [
                ceil_div(i128::from(low) - remainder, modulus),
                floor_div(i128::from(high) - remainder, modulus),
            ];
            let (start, steps) = (remainder + least * modulus, most - least);
            if steps < 2 {
                self.known.confine(
                    var,
                    &(0..=steps).map(|step| (start + step * modulus) as i64).collect(),
                );
            } else if modulus > longest {
                self.derive(same.iter().map(|it| it.index), |model| {
                    let step = model.int_var(0..=steps as i64);
                    model.linear(&[(1, var), (-modulus as i64, step)], Relation::Eq, start as i64);
                });
            }
        }
        if self.known.has_failed { Err(Halt::Infeasible) } else { Ok(()) }
    }
}
