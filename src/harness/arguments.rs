//! Arguments and settings that the cases of several constraints draw.

use std::ops::RangeInclusive;

use super::Case;
use crate::constraints::{Clause, Conjunction, Linear, Xor};
use crate::model::{Body, MAX_VALUE};
use crate::{
    BoolVar, Consistency, Family, IntSet, IntVar, Model, OptionalTask, Options, Posted, Relation,
    Treatment,
};

pub(crate) const CONNECTIVES: [fn(&[BoolVar]) -> Body; 3] =
    [Clause::body, Conjunction::body, Xor::body];

/// Posts `condition` plain, half-reified or reified.
pub(crate) fn require(case: &mut Case, condition: Body) {
    let (form, switch) = (case.rng.u8(..3), case.bool());
    let posted = case.model.require(condition);
    match form {
        0 => posted.when(switch),
        1 => posted.iff(switch),
        _ => {}
    }
}

pub(crate) fn linear(case: &mut Case, xs: &[IntVar], coefficients: &[i64], relation: Relation) {
    let terms: Vec<(i64, IntVar)> = xs.iter().map(|&x| (case.pick(coefficients), x)).collect();
    let rhs = case.pick(coefficients).saturating_mul(case.rng.i64(-2..=2));
    require(case, Linear::body(&terms, relation, rhs));
}

pub(crate) type Binary = fn(&mut Model, IntVar, IntVar, IntVar) -> Posted<'_>;

pub(crate) const BINARY: [Binary; 4] = [Model::times, Model::div, Model::modulo, Model::pow];

pub(crate) fn any_signs(case: &mut Case, largest: i64) -> IntVar {
    let (low, high) =
        case.pick(&[(-largest, largest), (0, 2 * largest), (0, 2 * largest), (-2 * largest, 0)]);
    case.int(low..=high)
}

/// Mostly constants, so that there is room for several tasks.
pub(crate) fn sizes(
    case: &mut Case,
    count: usize,
    values: RangeInclusive<i64>,
    one_open_in: u8,
) -> Vec<IntVar> {
    let size = |_| {
        if case.rng.u8(..one_open_in) == 0 {
            return case.int(values.start() - 1..=*values.end());
        }
        let value = case.rng.i64(values.clone());
        case.model.constant(value)
    };
    (0..count).map(size).collect()
}

pub(crate) fn extremes(case: &mut Case, count: usize, least: i64) -> Vec<IntVar> {
    let values = [-MAX_VALUE, 1 - MAX_VALUE, 0, 1, 1 << 61, MAX_VALUE - 1, MAX_VALUE];
    let values: Vec<i64> = values.into_iter().filter(|&value| value >= least).collect();
    let var = |_| {
        let domain = [case.pick(&values), case.pick(&values)];
        case.model.int_var(domain)
    };
    (0..count).map(var).collect()
}

pub(crate) const HALL_LEVELS: [Consistency; 3] =
    [Consistency::Bounds, Consistency::Range, Consistency::Domain];

/// Variables within about `values`, of which some are so sparse that they get no table.
pub(crate) fn mixed_ints(
    case: &mut Case,
    lengths: RangeInclusive<usize>,
    values: RangeInclusive<i64>,
) -> Vec<IntVar> {
    let sparse = case.rng.u8(..4) == 0;
    let int = |case: &mut Case| match sparse && case.rng.bool() {
        true => case.sparse_int(values.clone()),
        false => case.int(values.clone()),
    };
    (0..case.rng.usize(lengths)).map(|_| int(case)).collect()
}

/// Variables around 64, and one far to either side, so that sets of values take several words.
pub(crate) fn ints_across_words(case: &mut Case, lengths: RangeInclusive<usize>) -> Vec<IntVar> {
    let mut xs = case.ints(lengths, 62..=66);
    let spread: IntSet = (0..=130).filter(|value| value % 2 == 0 || value / 4 == 16).collect();
    xs.push(case.model.int_var(spread));
    xs
}

/// Picks a treatment, or none, for each of `families`, and perhaps a level and a size limit.
pub(crate) fn treat_at_random(case: &mut Case, families: &[Family]) {
    let mut options = Options::new();
    for &family in families {
        let (treatment, _) = case.pick(&Treatment::NAMED);
        if family.offers(treatment) {
            options = options.treatment(family, treatment);
        }
    }
    options.consistency =
        case.pick(&[None, None, Some(Consistency::Value), Some(Consistency::Bounds)]);
    options.hall_max_size = case.pick(&[None, None, None, Some(0), Some(2)]);
    case.options = options;
}

/// Tasks that start within `times`. Most have a fixed duration, and some are sure to be present.
pub(crate) fn optional_tasks(
    case: &mut Case,
    count: RangeInclusive<usize>,
    times: RangeInclusive<i64>,
) -> Vec<OptionalTask> {
    let starts = case.ints(count, times);
    let durations = sizes(case, starts.len(), 0..=3, 5);
    let task = |(start, duration)| {
        let present =
            if case.rng.u8(..3) == 0 { case.model.bool_constant(true) } else { case.bool() };
        OptionalTask { start, duration, present }
    };
    starts.into_iter().zip(durations).map(task).collect()
}
