//! Bounds that MiniZinc has inferred in doubles, and may have rounded inward.
//!
//! The solver library prevents them. They are in FlatZinc that was compiled with the standard
//! library, or with that of 0.1.0. The latter also reports each bound that is one double short of a
//! decimal, which is either rounding or a `!=`. It is accepted only where rounding can explain it.

use super::Literal;
use super::encoding::{Encoded, Encoder, Refusal};
use super::fraction::Fraction;
use super::literal::{PRINTING_ERROR, Reading};
use super::statements::{Claim, Function, Term};
use crate::Relation;
use crate::formats::InputError;

/// How far MiniZinc's bounds for a float may be from the true ones, relative to their size.
const INFERENCE_ERROR: f64 = 1e-13;
/// Numbers below this, in steps of at least `1 / FINEST`, are added and multiplied without rounding.
const LARGEST: f64 = 65536.0;
const FINEST: i128 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Inference {
    /// The bounds are doubles, and small enough for sums and products of them to be so too.
    Exact,
    /// Each bound is the double nearest to the true one.
    Nearest,
    Rounded,
}

impl Inference {
    /// For `var`, which `claim` defines from floats whose inferences are in `known`. `bounds` are
    /// its true ones.
    pub fn of(claim: &Claim, var: usize, bounds: (Fraction, Fraction), known: &[Self]) -> Self {
        let is_var = |term: &Term| matches!(*term, Term::Var(other) if other == var);
        let worst = |terms: &mut dyn Iterator<Item = &Term>| {
            let others = terms.filter(|term| !is_var(term));
            others.map(|term| Self::of_term(term, known)).max().unwrap_or(Self::Exact)
        };
        let inference = match claim {
            Claim::Function { function, arguments, result } if is_var(result) => {
                match (function, worst(&mut arguments.iter())) {
                    (Function::Pow, _) => Self::Rounded,
                    (Function::Div, Self::Exact) => Self::Nearest,
                    (Function::Div | Function::Times, Self::Nearest) => Self::Rounded,
                    (_, inference) => inference,
                }
            }
            Claim::Linear { terms, rhs, .. } => {
                let is_unit = |term: &Term| term.approximate().is_some_and(|it| it.abs() == 1.0);
                let divides = terms.iter().any(|(weight, term)| is_var(term) && !is_unit(weight));
                let mut all = terms.iter().flat_map(|(weight, term)| [weight, term]).chain([rhs]);
                if worst(&mut all) == Self::Exact && !divides { Self::Exact } else { Self::Rounded }
            }
            Claim::Within { ranges, .. } => worst(&mut ranges.iter().map(|range| &range.0)),
            _ => Self::Rounded,
        };
        match inference {
            Self::Rounded => Self::Rounded,
            _ => Self::of_number(bounds.0).max(Self::of_number(bounds.1)),
        }
    }

    fn of_term(term: &Term, known: &[Self]) -> Self {
        match term {
            Term::Whole(value) => Self::of_number((*value).into()),
            Term::Exact(value) => Self::of_number(*value),
            Term::Literal(literal) => match literal.reading() {
                Ok(Reading::Exact(value)) => Self::of_number(value),
                _ => Self::Rounded,
            },
            Term::Var(var) => known[*var],
        }
    }

    fn of_number(value: Fraction) -> Self {
        let is_short = FINEST % value.denominator() == 0 && value.approximate().abs() < LARGEST;
        if is_short { Self::Exact } else { Self::Nearest }
    }
}

impl Encoder<'_> {
    /// Whether `literal` is the end of `bounds` in the direction of `relation`, but for rounding.
    pub fn is_rounded_bound(
        &mut self,
        (low, high): (Fraction, Fraction),
        relation: Relation,
        literal: &Literal,
    ) -> bool {
        let (own, outward) = if relation == Relation::Le { (high, 1.0) } else { (low, -1.0) };
        let stated = literal.approximate();
        let excess = (own.approximate() - stated) * outward;
        let is_rounded = match literal.reading() {
            Ok(Reading::Exact(exact)) => {
                !exact.is_whole() && excess <= stated.abs() * PRINTING_ERROR
            }
            _ => excess <= high.max(-low).approximate() * INFERENCE_ERROR,
        };
        if is_rounded && excess > 0.0 {
            self.presume(literal, own);
        }
        is_rounded
    }

    /// Refuses an extreme of `term` that inference would not have missed. The model has then either
    /// excluded it, or bounded `term` by a rounded constant, and the two have different solutions.
    pub fn short_of(&mut self, term: &Term, number: &Literal) -> Encoded<()> {
        let is_reliable =
            matches!(*term, Term::Var(var) if self.inferences[var] < Inference::Rounded);
        if let (true, Ok(Reading::Exact(end))) = (is_reliable, number.reading())
            && self
                .float(term)?
                .bounds(self.model)?
                .is_some_and(|(low, high)| end == low || end == high)
        {
            let cause = format!(
                "MiniZinc has left a float's bound just short of its extreme {0}, so whether it may \
                 be {0} cannot be told; write `<` or `>` for `!= {0}`, or round the constant that \
                 bounds it, as in `round(1000 * c) / 1000`",
                number.text
            );
            return Err(Refusal::Literal(InputError { at: number.at, cause }));
        }
        self.missed_bounds.insert(number.text.clone());
        Ok(())
    }
}
