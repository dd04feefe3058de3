//! Integers as sums of bits, with order and equality literals that are defined on demand.
//!
//! `x = min + Σ weight · bit`. The weights are 1, 2, 4, …, but the last is cut down so that they
//! add up to `max − min`. So the bits alone keep both declared bounds, and a step that relies on
//! those need not cite anything. An integer that stands for a sum borrows the bits of its terms.
//!
//! Unit propagation on what is written here does all that the engine's channelling does.

use std::ops::Range;
use std::sync::Arc;

use super::{Fact, File, Id, Literal, Operand, Script, Then};
use crate::Side;

/// `[x ≥ value]`, for a declared value other than the least.
#[derive(Clone, Copy, Debug)]
struct Order {
    value: i64,
    literal: Literal,
    /// `literal → x ≥ value`.
    if_true: Id,
    /// `¬literal → x ≤` the declared value before.
    if_false: Id,
}

/// `[x = value]`, for a declared value between the ends.
#[derive(Clone, Copy, Debug)]
struct Equality {
    value: i64,
    literal: Literal,
    /// `literal ≤ [x ≥ value] − [x > value]`.
    within_step: Id,
}

#[derive(Debug)]
struct Integer {
    min: i64,
    max: i64,
    first_bit: Literal,
    /// In place of bits of its own.
    borrowed: Option<Arc<[(i128, Literal)]>>,
    /// The declared runs of values, or nothing if there is only one.
    runs: Box<[(i64, i64)]>,
    orders: Vec<Order>,
    equalities: Vec<Equality>,
}

impl Integer {
    fn span(&self) -> u64 {
        self.max.abs_diff(self.min)
    }

    fn bit_numbers(&self) -> Range<u32> {
        0..if self.borrowed.is_some() { 0 } else { u64::BITS - self.span().leading_zeros() }
    }

    /// Weights and literals that add up to `x − min`, or if `negated` to `max − x`.
    fn bits(&self, negated: bool) -> impl DoubleEndedIterator<Item = (i128, Literal)> + use<> {
        let (span, first) = (i128::from(self.span()), self.first_bit.signed(!negated));
        let borrowed = self.borrowed.clone().into_iter().flat_map(move |bits| {
            (0..bits.len()).map(move |at| (bits[at].0, bits[at].1.signed(!negated)))
        });
        let own = move |at: u32| ((1 << at).min(span + 1 - (1 << at)), first.later(at));
        self.bit_numbers().map(own).chain(borrowed)
    }

    /// The declared values next below `value` and next from it on, for `min < value ≤ max`.
    #[inline]
    fn neighbours(&self, value: i64) -> (i64, i64) {
        let at = self.runs.partition_point(|run| run.1 < value);
        match self.runs.get(at) {
            Some(run) if run.0 >= value => (self.runs[at - 1].1, run.0),
            _ => (value - 1, value),
        }
    }
}

/// All the integers of a proof.
#[derive(Debug, Default)]
pub struct Integers {
    integers: Vec<Integer>,
    /// What got a literal of its own since the owner last emptied this.
    pub newly_defined: Vec<Fact>,
}

impl Integers {
    /// A new integer whose values are `runs`: inclusive, increasing, apart, and not empty. Its
    /// gaps hold only after [`state_gaps`](Self::state_gaps).
    pub fn declare(&mut self, script: &mut Script, runs: &[(i64, i64)]) -> Side {
        let var = self.integers.len();
        let mut integer = Integer {
            min: runs[0].0,
            max: runs[runs.len() - 1].1,
            first_bit: Literal::FALSE,
            borrowed: None,
            runs: if runs.len() > 1 { runs.into() } else { Box::default() },
            orders: Vec::new(),
            equalities: Vec::new(),
        };
        for at in integer.bit_numbers() {
            let bit = match integer.span() {
                1 => script.variable(format_args!("x{var}")),
                _ => script.variable(format_args!("x{var}b{at}")),
            };
            if at == 0 {
                integer.first_bit = bit;
            }
        }
        self.integers.push(integer);
        Side::of(var)
    }

    /// A new integer that is `min + Σ bits`. The weights are positive, and add up to at least 2.
    pub fn declare_sum(&mut self, min: i64, bits: Arc<[(i128, Literal)]>) -> Side {
        self.integers.push(Integer {
            min,
            max: min + bits.iter().map(|bit| bit.0 as i64).sum::<i64>(),
            first_bit: Literal::FALSE,
            borrowed: Some(bits),
            runs: Box::default(),
            orders: Vec::new(),
            equalities: Vec::new(),
        });
        Side::of(self.integers.len() - 1)
    }

    /// Rules out the gaps of all integers: the literal after a gap puts `x` on one side of it.
    pub fn state_gaps(&mut self, script: &mut Script) {
        for var in 0..self.integers.len() {
            for run in 1..self.integers[var].runs.len() {
                self.order(script, var, self.integers[var].runs[run].0);
            }
        }
    }

    /// The number of integers.
    pub fn count(&self) -> usize {
        self.integers.len()
    }

    /// The least and the greatest declared value of `side`.
    #[inline]
    pub fn bounds(&self, side: Side) -> (i64, i64) {
        let Integer { min, max, .. } = self.integers[side.int()];
        if side.is_negated() { (-max, -min) } else { (min, max) }
    }

    /// Whether `var` was declared with `value`.
    pub fn declares(&self, var: u32, value: i64) -> bool {
        let integer = &self.integers[var as usize];
        value == integer.min
            || integer.min < value && value <= integer.max && integer.neighbours(value).1 == value
    }

    /// The declared values of `var` in increasing order.
    pub fn values(&self, var: u32) -> impl Iterator<Item = i64> + '_ {
        let integer = &self.integers[var as usize];
        let next = |&value: &i64| (value < integer.max).then(|| integer.neighbours(value + 1).1);
        std::iter::successors(Some(integer.min), next)
    }

    /// The strongest bound that the literal of `side ≥ value` stands for.
    pub fn round_up(&self, side: Side, value: i64) -> i64 {
        let (integer, (least, greatest)) = (&self.integers[side.int()], self.bounds(side));
        match value {
            _ if value <= least || value > greatest => value.max(least),
            _ if side.is_negated() => -integer.neighbours(1 - value).0,
            _ => integer.neighbours(value).1,
        }
    }

    /// Weights and literals that add up to `side` less its least value.
    pub fn bits(&self, side: Side) -> impl Iterator<Item = (i128, Literal)> + use<> {
        self.integers[side.int()].bits(side.is_negated())
    }

    /// The bits that give `var` its `value`.
    pub fn spell(&self, var: u32, value: i64) -> impl Iterator<Item = Literal> + use<> {
        let integer = &self.integers[var as usize];
        let mut rest = i128::from(value) - i128::from(integer.min);
        integer.bits(false).rev().zip(integer.bit_numbers().rev()).map(
            move |((weight, bit), at)| {
                let is_set = rest >= 1 << at;
                rest -= if is_set { weight } else { 0 };
                bit.signed(is_set)
            },
        )
    }

    /// The literal for `fact`; defined if need be.
    pub fn literal(&mut self, script: &mut Script, fact: Fact) -> Literal {
        match fact {
            Fact::Constant(truth) => Literal::TRUE.signed(truth),
            Fact::AtLeast(side, value) => self.bound(script, side, value).0,
            Fact::Equal(var, value) => self.equality(script, var, value).0,
            Fact::Differs(var, value) => !self.equality(script, var, value).0,
        }
    }

    /// The literal for `side ≥ value`, and the constraint by which it bounds the bits. Added to
    /// an upper limit on `side`, that cancels them. A constant or a lone bit needs none.
    #[inline]
    pub fn bound(&mut self, script: &mut Script, side: Side, value: i64) -> (Literal, Option<Id>) {
        let (least, greatest) = self.bounds(side);
        if value <= least || value > greatest {
            return (Literal::TRUE.signed(value <= least), None);
        }
        if least + 1 == greatest {
            return (self.integers[side.int()].first_bit.signed(!side.is_negated()), None);
        }
        if side.is_negated() {
            let order = self.order(script, side.int(), 1 - value);
            (!order.literal, Some(order.if_false))
        } else {
            let order = self.order(script, side.int(), value);
            (order.literal, Some(order.if_true))
        }
    }

    /// The literal for `var = value`, and the constraint that it is at most `[var ≥ value] −
    /// [var > value]`. At the ends of the domain it is that very difference, and needs none.
    pub fn equality(&mut self, script: &mut Script, var: u32, value: i64) -> (Literal, Option<Id>) {
        let known = &self.integers[var as usize].equalities;
        let at = match known.binary_search_by_key(&value, |equality| equality.value) {
            Ok(at) => return (known[at].literal, Some(known[at].within_step)),
            Err(_) if !self.declares(var, value) => return (Literal::FALSE, None),
            Err(at) => at,
        };
        let side = Side::of(var as usize);
        let [reached, passed] = [value, value + 1].map(|value| self.bound(script, side, value).0);
        if reached == Literal::TRUE || passed == Literal::FALSE {
            return (if reached == Literal::TRUE { !passed } else { reached }, None);
        }
        let literal = script.variable(format_args!("x{var}e{value}"));
        let within_step = script.define(&[(1, !literal), (1, reached), (1, !passed)], 2, !literal);
        script.define(&[(1, literal), (1, !reached), (1, passed)], 1, literal);
        self.integers[var as usize].equalities.insert(at, Equality { value, literal, within_step });
        self.newly_defined.push(Fact::Equal(var, value));
        (literal, Some(within_step))
    }

    /// Derives that each order literal of the formula implies the one before, unless the
    /// definition of an equality literal says so already.
    pub fn chain_stated_orders(&self, script: &mut Script) {
        for Integer { orders, equalities, .. } in &self.integers {
            for [lower, upper] in orders.array_windows() {
                if equalities.binary_search_by_key(&lower.value, |known| known.value).is_err() {
                    chain(script, lower, upper);
                }
            }
        }
    }

    #[inline]
    fn order(&mut self, script: &mut Script, var: usize, value: i64) -> Order {
        let integer = &self.integers[var];
        let (below, value) = integer.neighbours(value);
        // Where every value has its literal, the place is known.
        let dense = integer.orders.get((value - integer.min - 1) as usize);
        if let Some(&order) = dense.filter(|order| order.value == value) {
            return order;
        }
        match integer.orders.binary_search_by_key(&value, |order| order.value) {
            Ok(at) => integer.orders[at],
            Err(at) => self.define_order(script, var, (below, value), at),
        }
    }

    #[cold]
    fn define_order(
        &mut self,
        script: &mut Script,
        var: usize,
        (below, value): (i64, i64),
        at: usize,
    ) -> Order {
        let integer = &mut self.integers[var];
        let literal = script.variable(format_args!("x{var}g{value}"));
        let [if_true, if_false] =
            [(false, value - integer.min), (true, integer.max - below)].map(|(negated, degree)| {
                let remedy = literal.signed(negated);
                let terms = integer.bits(negated).chain([(degree.into(), remedy)]);
                script.define(&terms.collect::<Vec<_>>(), degree.into(), remedy)
            });
        let order = Order { value, literal, if_true, if_false };
        integer.orders.insert(at, order);
        if script.current() == File::Proof {
            let around = &integer.orders[at.saturating_sub(1)..integer.orders.len().min(at + 2)];
            around.array_windows().for_each(|[first, second]| chain(script, first, second));
        }
        self.newly_defined.push(Fact::AtLeast(Side::of(var), value));
        order
    }
}

/// Derives `higher → lower`.
fn chain(script: &mut Script, lower: &Order, higher: &Order) {
    let halves = [lower.if_false, higher.if_true].map(|id| (1, Operand::Constraint(id)));
    script.sum(&halves, Then::Saturate);
}
