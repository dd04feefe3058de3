//! One float constraint as integer constraints, or as the definition of its last unknown.

use std::collections::{BTreeMap, BTreeSet};

use super::Literal;
use super::fraction::{Checked, Fraction, Overflow};
use super::inexact::{Float, InexactComparison, Interval};
use super::inferred_bounds::Inference;
use super::literal::Reading;
use super::quotient::Quotient;
use super::statements::{Claim, Floats, Function, INT_TO_FLOAT, LINEAR, Statement, Term};
use super::sum::Sum;
use crate::base::relation::Control;
use crate::formats::InputError;
use crate::{Model, Relation};

/// The solver library gives this bound to a float that has none, and also to half of one.
const UNBOUNDED: f64 = 1e299;

pub(super) enum Refusal {
    Overflow,
    FractionalPower,
    Literal(InputError),
}

impl From<Overflow> for Refusal {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

impl Refusal {
    /// As an error in the constraint or variable `name` at `at`.
    pub fn of(self, at: usize, name: &str) -> InputError {
        let cause = match self {
            Self::Literal(error) => return error,
            Self::Overflow => {
                "its exact value needs integers beyond ±(2^62 - 1); use fewer decimal places, \
                 smaller domains or fewer different divisors"
            }
            Self::FractionalPower => {
                "the exponent has to be a constant whole number, since floats are solved only as \
                 exact fractions"
            }
        };
        InputError { at, cause: format!("`{name}`: {cause}") }
    }
}

pub(super) type Encoded<T> = Result<T, Refusal>;

pub(super) struct Encoder<'a> {
    pub model: &'a mut Model,
    /// By float variable, once it is defined.
    pub values: Vec<Option<Float>>,
    /// What each long literal was taken for, by its text without a sign.
    pub presumed: BTreeMap<Box<str>, Fraction>,
    /// The comparisons that have yet to be proved independent of rounding.
    pub inexact_comparisons: Vec<InexactComparison>,
    /// The doubles that the solver library has declared to be possible values, sorted.
    constants: Vec<f64>,
    /// Whether the solver library has kept MiniZinc from inferring bounds.
    has_exact_bounds: bool,
    /// By float variable.
    pub inferences: Vec<Inference>,
    /// The numbers that a bound misses by one double, which was taken for rounding.
    pub missed_bounds: BTreeSet<Box<str>>,
}

impl<'a> Encoder<'a> {
    pub fn new(model: &'a mut Model, floats: &Floats) -> Self {
        let mut constants = floats.constants.clone();
        constants.sort_by(f64::total_cmp);
        let is_from_library = |it: &Statement| [INT_TO_FLOAT, LINEAR].contains(&&*it.name);
        Self {
            model,
            values: vec![None; floats.variables.len()],
            presumed: BTreeMap::new(),
            inexact_comparisons: Vec::new(),
            constants,
            has_exact_bounds: floats.statements.iter().any(is_from_library),
            inferences: vec![Inference::Rounded; floats.variables.len()],
            missed_bounds: BTreeSet::new(),
        }
    }

    /// Adds `statement`, all of whose variables are defined.
    pub fn require(&mut self, statement: &Statement) -> Encoded<()> {
        let control = statement.control;
        match &statement.claim {
            Claim::Linear { terms, relation, rhs } => {
                let sum = self.sum(terms.iter())?;
                self.compare(&sum, *relation, rhs, control)
            }
            Claim::Function { function, arguments, result } => {
                let value = self.apply(*function, arguments)?;
                self.compare(&value, Relation::Eq, result, control)
            }
            Claim::Within { term, ranges } => {
                let value = self.float(term)?;
                match (&ranges[..], statement.item) {
                    ([(low, high)], None) => {
                        self.bound(&value, Relation::Ge, low)?;
                        self.bound(&value, Relation::Le, high)
                    }
                    _ => self.within(&value, ranges, control),
                }
            }
            Claim::SetEnd { term, relation, printed, end } => {
                let value = self.float(term)?;
                self.compare_with_end(&value, *relation, (printed, Some(*end)), control)
            }
            Claim::ShortOf { term, number } => self.short_of(term, number),
        }
    }

    /// The value that `statement` leaves for `var`, its one undefined variable, if it leaves just
    /// one. The statement then needs no more constraints. Its switch is taken to be on.
    pub fn solve_for(&mut self, statement: &Statement, var: usize) -> Encoded<Option<Float>> {
        let is_var = |term: &Term| matches!(*term, Term::Var(other) if other == var);
        match &statement.claim {
            Claim::Linear { terms, relation: Relation::Eq, rhs } => {
                let moved = (Term::Whole(-1), rhs.clone());
                let all = terms.iter().chain([&moved]);
                let mut own = Fraction::ZERO;
                for (coefficient, _) in all.clone().filter(|term| is_var(&term.1)) {
                    let coefficient = self.exact(coefficient)?.dividend.constant;
                    own = own.plus(coefficient)?;
                }
                if own == Fraction::ZERO {
                    return Ok(None);
                }
                let rest = self.sum(all.filter(|term| !is_var(&term.1)))?;
                Ok(Some(Float::weighted(self.model, &[(Fraction::ONE.over(-own)?, rest)])?))
            }
            Claim::Function { function, arguments, result } => match (function, &arguments[..]) {
                _ if !arguments.iter().any(is_var) => self.apply(*function, arguments).map(Some),
                _ if is_var(result) => Ok(None),
                (Function::Times, [x, y]) if is_var(x) != is_var(y) => {
                    let factor = if is_var(x) { y } else { x };
                    self.undo(Function::Div, result, factor)
                }
                (Function::Div, [_, y]) if !is_var(y) => self.undo(Function::Times, result, y),
                _ => Ok(None),
            },
            Claim::Within { ranges, .. } => {
                let is_point = |(low, high): &(Term, Term)| match (low, high) {
                    (Term::Literal(low), Term::Literal(high)) => low.text == high.text,
                    (Term::Whole(low), Term::Whole(high)) => low == high,
                    _ => false,
                };
                if !ranges.iter().all(is_point) {
                    return Ok(None);
                }
                let points = ranges.iter().map(|range| self.float(&range.0));
                let points = points.collect::<Encoded<Vec<_>>>()?;
                if points.is_empty() {
                    self.model.clause(&[]);
                }
                Ok(Some(match &points[..] {
                    [only] => only.clone(),
                    _ => self.one_of(points)?,
                }))
            }
            Claim::Linear { .. } | Claim::SetEnd { .. } | Claim::ShortOf { .. } => Ok(None),
        }
    }

    /// A new value with room for any of `options`.
    pub fn one_of(&mut self, options: Vec<Float>) -> Encoded<Float> {
        let options = options.into_iter().map(require_exact).collect::<Encoded<Vec<_>>>()?;
        Ok(Quotient::one_of(self.model, &options, |_, _, _| {})?.into())
    }

    /// The `inverse` function of `result` and `known`, unless `known` may be zero.
    fn undo(&mut self, inverse: Function, result: &Term, known: &Term) -> Encoded<Option<Float>> {
        let bounds = self.float(known)?.bounds(self.model)?;
        if bounds.is_none_or(|(low, high)| (low..=high).contains(&Fraction::ZERO)) {
            return Ok(None);
        }
        self.apply(inverse, &[result.clone(), known.clone()]).map(Some)
    }

    fn apply(&mut self, function: Function, arguments: &[Term]) -> Encoded<Float> {
        if let (Function::Times | Function::Div, [x, y]) = (function, arguments) {
            let (x, y) = (self.float(x)?, self.float(y)?);
            let is_quotient = matches!(function, Function::Div);
            let (x, y) = if is_quotient { (self.reciprocal(y)?, x) } else { (x, y) };
            return self.multiply(x, y);
        }
        let xs = arguments.iter().map(|term| self.exact(term)).collect::<Encoded<Vec<_>>>()?;
        let model = &mut *self.model;
        Ok(Float::from(match function {
            Function::Integer(var) => match model.domain(var).single() {
                Some(value) => Fraction::from(value).into(),
                None => Sum::term(Fraction::ONE, var).into(),
            },
            Function::Times | Function::Div => unreachable!("each has two arguments"),
            Function::Pow => match xs[1].as_constant().filter(|exponent| exponent.is_whole()) {
                Some(exponent) => xs[0].power(model, exponent.whole()?)?,
                None => return Err(Refusal::FractionalPower),
            },
            Function::Abs => xs[0].abs(model)?,
            Function::Max => Quotient::one_of(model, &xs, |model, xs, y| _ = model.maximum(xs, y))?,
            Function::Min => Quotient::one_of(model, &xs, |model, xs, y| _ = model.minimum(xs, y))?,
            Function::Element(index) => Quotient::element(model, &xs, index)?,
        }))
    }

    fn multiply(&mut self, x: Float, y: Float) -> Encoded<Float> {
        let (x, y) = if y.inexact.is_empty() { (x, y.exact) } else { (y, require_exact(x)?) };
        Ok(x.map(|part| match part.as_constant() {
            Some(Fraction::ZERO) if !x.inexact.is_empty() => Ok(part.clone()),
            _ => part.times(self.model, &y),
        })?)
    }

    fn reciprocal(&mut self, x: Float) -> Encoded<Float> {
        match &x.inexact[..] {
            [(interval, factor)] if x.exact.as_constant() == Some(Fraction::ZERO) => {
                let inexact = vec![(interval.reciprocal()?, factor.reciprocal(self.model)?)];
                Ok(Float { inexact, ..x })
            }
            _ => Ok(require_exact(x)?.reciprocal(self.model)?.into()),
        }
    }

    fn sum<'t>(&mut self, terms: impl Iterator<Item = &'t (Term, Term)>) -> Encoded<Float> {
        let mut parts = Vec::new();
        for (weight, term) in terms {
            let (weight, value) = (self.float(weight)?, self.float(term)?);
            parts.push(match weight.rounded_literal() {
                None => (weight.exact.dividend.constant, value),
                Some(_) => (Fraction::ONE, self.multiply(weight, value)?),
            });
        }
        Ok(Float::weighted(self.model, &parts)?)
    }

    fn within(&mut self, value: &Float, ranges: &[(Term, Term)], on: Control) -> Encoded<()> {
        let inside = self.model.bool_vars(ranges.len());
        for ((low, high), &is_inside) in ranges.iter().zip(&inside) {
            let sides = self.model.bool_vars(2);
            for (relation, end, side) in [(Relation::Ge, low, 0), (Relation::Le, high, 1)] {
                let end = (end, as_open_end(end));
                self.compare_with_end(value, relation, end, Control::Iff(sides[side]))?;
            }
            self.model.conjunction(&sides).iff(is_inside);
        }
        self.model.clause(&inside);
        self.switch_last(on);
        Ok(())
    }

    /// Adds one side of a declared domain, unless the bounds of `value` imply it.
    fn bound(&mut self, value: &Float, relation: Relation, end: &Term) -> Encoded<()> {
        if let Term::Literal(literal) = end
            && !literal.is_open_end
        {
            let outward = literal.approximate() * if relation == Relation::Le { 1.0 } else { -1.0 };
            if outward >= UNBOUNDED {
                return Ok(());
            }
            // MiniZinc states `x != 0.0` at an end of a domain as the double next to zero.
            if outward.is_subnormal() {
                let relation = if outward < 0.0 { strict(relation) } else { relation };
                return self.compare(value, relation, &Term::Whole(0), Control::Always);
            }
            if let Some((low, high)) = value.bounds(self.model)? {
                let own = if relation == Relation::Le { high } else { low };
                let is_implied = matches!(literal.reading(), Ok(Reading::Exact(end)) if relation.accepts(own.cmp(&end)));
                if is_implied
                    || !self.has_exact_bounds
                        && self.is_rounded_bound((low, high), relation, literal)
                {
                    return Ok(());
                }
            }
        }
        self.compare_with_end(value, relation, (end, as_open_end(end)), Control::Always)
    }

    /// Compares with the end of a set. It has its exact `double` if it may be open.
    fn compare_with_end(
        &mut self,
        value: &Float,
        relation: Relation,
        (printed, double): (&Term, Option<f64>),
        control: Control,
    ) -> Encoded<()> {
        match double.and_then(|double| self.excluded_by(double, relation)) {
            Some(end) => self.compare(value, strict(relation), &Term::Exact(end), control),
            None => self.compare(value, relation, printed, control),
        }
    }

    /// The number that a set excludes, if its `end` in the direction of `relation` is open.
    fn excluded_by(&self, end: f64, relation: Relation) -> Option<Fraction> {
        let outside = if relation == Relation::Le { end.next_up() } else { end.next_down() };
        let (Reading::Exact(value) | Reading::Presumed(value)) =
            Literal::new(0, &format!("{outside:e}")).reading().ok()?
        else {
            return None;
        };
        let is_constant = self.constants.binary_search_by(|it| it.total_cmp(&end)).is_ok();
        (!is_constant && value.as_float().parse() == Ok(outside)).then_some(value)
    }

    fn compare(
        &mut self,
        value: &Float,
        relation: Relation,
        rhs: &Term,
        on: Control,
    ) -> Encoded<()> {
        let sides = [(Fraction::ONE, value.clone()), (-Fraction::ONE, self.float(rhs)?)];
        let difference = Float::weighted(self.model, &sides)?;
        match self.exact_equivalent(&difference)? {
            Some(exact) => _ = exact.dividend.compare_with_zero(self.model, relation)?,
            None => {
                difference.center(self.model)?.dividend.compare_with_zero(self.model, relation)?;
                let constraint_index = self.model.constraints.len() - 1;
                self.inexact_comparisons.push(InexactComparison { difference, constraint_index });
            }
        }
        self.switch_last(on);
        Ok(())
    }

    fn switch_last(&mut self, control: Control) {
        if control != Control::Always {
            self.model.switch(self.model.constraints.len() - 1, control);
        }
    }

    /// An exact value with the sign of `value`, if its denominators show one. So `x <= pi` needs no
    /// proof by search.
    fn exact_equivalent(&mut self, value: &Float) -> Checked<Option<Quotient>> {
        let Float { exact, inexact } = value;
        let (interval, factor) = match &inexact[..] {
            [] => return Ok(Some(exact.clone())),
            [(interval, factor)] => (interval, factor.as_constant()),
            _ => return Ok(None),
        };
        let Some(factor) = factor else { return Ok(None) };
        let (a, b) = (interval.low.times(-factor)?, interval.high.times(-factor)?);
        let (low, high) = (a.min(b), a.max(b));
        let simplest = Fraction::simplest(low, high)?;
        let is_avoided = if exact.divisor.is_none() {
            let steps = |end: Fraction| end.over(Sum::unit([&exact.dividend])?);
            steps(low)?.ceil() > steps(high)?.floor()
        } else {
            let needed = Fraction::new(simplest.denominator(), 1);
            exact.greatest_denominator(self.model)?.is_some_and(|greatest| greatest < needed)
        };
        let sides = [(Fraction::ONE, exact.clone()), (-Fraction::ONE, simplest.into())];
        is_avoided.then(|| Quotient::weighted(self.model, &sides)).transpose()
    }

    pub fn presume(&mut self, literal: &Literal, value: Fraction) {
        let unsigned = if literal.text.starts_with('-') { -value } else { value };
        self.presumed.insert(literal.text.trim_start_matches('-').into(), unsigned);
    }

    fn exact(&mut self, term: &Term) -> Encoded<Quotient> {
        self.float(term).and_then(require_exact)
    }

    pub fn float(&mut self, term: &Term) -> Encoded<Float> {
        let literal = match term {
            Term::Var(var) => {
                return Ok(self.values[*var].clone().expect("definitions precede uses"));
            }
            Term::Whole(value) => return Ok(Fraction::from(*value).into()),
            Term::Exact(value) => return Ok((*value).into()),
            Term::Literal(literal) => literal,
        };
        match literal.reading() {
            Ok(Reading::Exact(value)) => Ok(value.into()),
            Ok(Reading::Presumed(value)) => {
                self.presume(literal, value);
                Ok(value.into())
            }
            Ok(Reading::Between(a, b)) => {
                let (sign, low, high) = if b < Fraction::ZERO { (-1, -b, -a) } else { (1, a, b) };
                if low <= Fraction::ZERO {
                    return Err(rounded(literal));
                }
                let interval = Interval { literal: literal.clone(), low, high };
                let inexact = vec![(interval, Fraction::from(sign).into())];
                Ok(Float { exact: Fraction::ZERO.into(), inexact })
            }
            Err(Overflow) => Err(Refusal::Literal(InputError {
                at: literal.at,
                cause: "this float is no fraction of two 128-bit integers".into(),
            })),
        }
    }
}

fn as_open_end(end: &Term) -> Option<f64> {
    let Term::Literal(literal) = end else { return None };
    literal.is_open_end.then(|| literal.approximate())
}

fn strict(relation: Relation) -> Relation {
    if relation == Relation::Le { Relation::Lt } else { Relation::Gt }
}

fn require_exact(value: Float) -> Encoded<Quotient> {
    value.rounded_literal().map_or(Ok(()), |literal| Err(rounded(literal))).map(|()| value.exact)
}

pub(super) fn rounded(literal: &Literal) -> Refusal {
    let cause = format!(
        "{} has been rounded, and the answer may depend on its exact value; round it in the model \
         to the digits that matter, as in `round(1000 * c) / 1000`, or scale the constraint to integers",
        literal.text
    );
    Refusal::Literal(InputError { at: literal.at, cause })
}
