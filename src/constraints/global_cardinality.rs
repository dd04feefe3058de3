//! GCC: how often each value is taken.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Specifying
//! Counting and Occurrence Problems", IJCAI 2005.

use std::ops::RangeInclusive;

use hallroot_propagators::counting::{Capacities, Demands, LowerCounts, Universe, UpperCounts};

use super::prelude::*;
use crate::lower::counting::{matching_fits, padded, values_of};
use crate::model::scope::by_parts;
use crate::proof::counting::{self, Counts};
use crate::proof::formula::takers;

#[derive(Clone, Debug)]
pub(crate) struct GlobalCardinality {
    pub xs: Vec<IntVar>,
    pub quotas: Vec<Quota>,
}

scope!(GlobalCardinality { xs: Values, quotas: Bounds });

/// `value` is taken from `least` to `most` times. A count variable is both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    pub value: i64,
    pub least: IntVar,
    pub most: IntVar,
}

by_parts! {
    [] Quota: |quota| [&quota.least, &quota.most], [&mut quota.least, &mut quota.most];
}

signatures! {
    python(global_cardinality) |model, xs: Ints, cover: Numbers, counts: Ints, closed: Flag| {
        model.global_cardinality(&xs, &cover, &counts, closed)
    };
    flatzinc(fzn_global_cardinality) |model, xs: Ints, cover: Numbers, counts: Ints| {
        post_standard(model, &xs, &cover, &counts, false)
    };
    flatzinc(fzn_global_cardinality_closed) |model, xs: Ints, cover: Numbers, counts: Ints| {
        post_standard(model, &xs, &cover, &counts, true)
    };
    python(global_cardinality_within) |model, xs: Ints, cover: Numbers, counts: Rows, closed: Flag| {
        let ends = |at| Vec::from_iter(counts.iter().filter_map(|row| row.get(at).copied()));
        within(model, &xs, &cover, [ends(0), ends(1)], closed)
    };
    flatzinc(fzn_global_cardinality_low_up)
    |model, xs: Ints, cover: Numbers, least: Numbers, most: Numbers| {
        within(model, &xs, &cover, [least, most], false)
    };
    flatzinc(fzn_global_cardinality_low_up_closed)
    |model, xs: Ints, cover: Numbers, least: Numbers, most: Numbers| {
        let start = model.constraints.len();
        let total = |counts: &[i64]| counts.iter().map(|&count| i128::from(count)).sum::<i128>();
        // MiniZinc's definition has this too, which only a repeated value keeps from being implied.
        if has_repeats(&cover) && total(&least) > xs.len() as i128 {
            model.clause(&[]);
        }
        within(model, &xs, &cover, [least, most], true);
        Posted { model }.together_with(start)
    };
}

impl Model {
    /// Exactly `counts[j]` of `xs` are `cover[j]`. If `closed`, they take no other values.
    ///
    /// ```
    /// use hallroot::{Model, Options};
    ///
    /// let mut model = Model::new();
    /// let shifts = model.int_vars(3, 0..=9);
    /// let (days, nights) = (model.int_var(0..=1), model.int_var(0..=2));
    /// model.global_cardinality(&shifts, &[1, 2], &[days, nights], true);
    ///
    /// let outcome = model.solve(&Options::new().all_solutions(true))?;
    /// assert_eq!(outcome.statistics.solutions, 3);
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn global_cardinality(
        &mut self,
        xs: &[IntVar],
        cover: &[i64],
        counts: &[IntVar],
        closed: bool,
    ) -> Posted<'_> {
        self.check_sizes("global_cardinality", cover.len(), counts.len() as u64);
        let start = self.constraints.len();
        self.confine_counts(counts, xs.len());
        let quota = |(&value, &count)| Quota { value, least: count, most: count };
        self.quotas(xs, cover.iter().zip(counts).map(quota).collect(), closed).together_with(start)
    }

    /// The number of `xs` that are `cover[j]` is within `counts[j]`. If `closed`, they take no
    /// other values.
    pub fn global_cardinality_within(
        &mut self,
        xs: &[IntVar],
        cover: &[i64],
        counts: &[RangeInclusive<i64>],
        closed: bool,
    ) -> Posted<'_> {
        self.check_sizes("global_cardinality_within", cover.len(), counts.len() as u64);
        let start = self.constraints.len();
        let all = xs.len() as i64;
        let quota = |(&value, count): (&i64, &RangeInclusive<i64>)| Quota {
            value,
            least: self.constant((*count.start()).clamp(0, all + 1)),
            most: self.constant((*count.end()).clamp(-1, all)),
        };
        let quotas = cover.iter().zip(counts).map(quota).collect();
        self.quotas(xs, quotas, closed).together_with(start)
    }

    fn quotas(&mut self, xs: &[IntVar], quotas: Vec<Quota>, closed: bool) -> Posted<'_> {
        let cover: IntSet = quotas.iter().map(|quota| quota.value).collect();
        self.check_range(&cover);
        if closed {
            self.confine(xs, &cover);
        }
        self.post(GlobalCardinality { xs: xs.into(), quotas })
    }
}

fn has_repeats(cover: &[i64]) -> bool {
    cover.iter().copied().collect::<IntSet>().size() < cover.len() as u64
}

/// MiniZinc's definition also limits the sum of `counts`, in which a repeated value counts twice.
fn post_standard(model: &mut Model, xs: &[IntVar], cover: &[i64], counts: &[IntVar], closed: bool) {
    let start = model.constraints.len();
    if has_repeats(cover) {
        let terms = Vec::from_iter(counts.iter().map(|&count| (1, count)));
        model.linear(&terms, Relation::Le, xs.len() as i64);
    }
    model.global_cardinality(xs, cover, counts, closed).together_with(start);
}

fn within(
    model: &mut Model,
    xs: &[IntVar],
    cover: &[i64],
    [least, most]: [Vec<i64>; 2],
    closed: bool,
) {
    model.check_paired("global_cardinality_within", &[least.len(), most.len()]);
    let counts: Vec<_> = least.into_iter().zip(most).map(|(least, most)| least..=most).collect();
    model.global_cardinality_within(xs, cover, &counts, closed);
}

impl Constraint for GlobalCardinality {
    fn kind(&self) -> &'static str {
        "global_cardinality"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        let taken = sorted(of(&self.xs, values));
        self.quotas.iter().all(|quota| {
            let count = taken.partition_point(|&value| value <= quota.value)
                - taken.partition_point(|&value| value < quota.value);
            (quota.least.value(values)..=quota.most.value(values)).contains(&(count as i64))
        })
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let Self { xs, quotas } = self;
        match parts.asked.treatment {
            Some(Treatment::Intervals) => gcc_by_intervals(parts, xs, quotas),
            Some(Treatment::Specification) => gcc_by_roots(parts, xs, quotas),
            _ => quotas.iter().try_for_each(|quota| {
                let takers: Vec<BoolVar> =
                    xs.iter().map(|&x| parts.is(x, Relation::Eq, quota.value)).collect();
                parts.tally(&takers, Relation::Ge, quota.least);
                parts.tally(&takers, Relation::Le, quota.most);
                parts.limits.poll(0)
            }),
        }
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf
            && !matches!(request.treatment, Some(Treatment::Specification | Treatment::Intervals))
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let Self { xs, quotas } = self;
        if !lowering.asked.is_implied {
            quotas.iter().try_for_each(|quota| count_value(lowering, xs, quota))?;
        }
        let xs = lowering.terms.views(xs);
        let limits = tightest_limits(lowering, quotas);
        let cover: IntSet = limits.iter().map(|limit| limit.value).collect();
        let closed = values_of(&xs, lowering.domains(), cover.size())
            .is_some_and(|values| values.intersection(&cover) == values);
        add_up_counts(lowering, &limits, xs.len(), closed)?;

        let values = padded(&cover);
        let Some(hall) = lowering.hall(Family::Gcc, lowering.default_level(Family::Gcc)) else {
            return Ok(());
        };
        if !matching_fits(xs.len(), values.len() as u64) {
            return Ok(());
        }
        let all = xs.len() as i64;
        let limits_of = |value: &i64| match limits.binary_search_by_key(value, |l| l.value) {
            Ok(at) => (lowering.terms.view(limits[at].least), lowering.terms.view(limits[at].most)),
            Err(_) => (View::constant(0), View::constant(all)),
        };
        let (least, most): (Vec<View>, Vec<View>) = values.iter().map(limits_of).unzip();
        let universe = Universe::new(values, closed);
        if most.iter().any(|&count| lowering.domains().lb(count) < all) {
            let room = |value: i64| match universe.values().binary_search(&value) {
                Ok(at) => lowering.domains().ub(most[at]).clamp(0, all) as usize,
                Err(_) => xs.len(),
            };
            let mut hall = hall.clone();
            lowering.count_in_blocks(&mut hall, &xs, room);
            let capacities = Capacities::Counts(most);
            let upper = UpperCounts::new(xs.clone(), universe.clone(), capacities, hall);
            lowering.post_redundant(Family::Gcc, upper);
        }
        if least.iter().any(|&count| lowering.domains().ub(count) > 0) {
            let selected = vec![Lit::TRUE; xs.len()];
            let lower = LowerCounts::new(xs, selected, universe, Demands::Counts(least), hall);
            lowering.post_redundant(Family::Gcc, lower);
        }
        Ok(())
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let Self { xs, quotas } = self;
        formula.keeping_rows(|formula| {
            let mut counts =
                Counts { takers: takers(xs, std::iter::repeat(ALWAYS)), ..Counts::default() };
            let mut quotas = quotas.to_vec();
            quotas.sort_by_key(|quota| quota.value);
            for alike in quotas.chunk_by(|a, b| a.value == b.value) {
                let value = alike[0].value;
                let takes = formula.takes(&mut counts.takers, value);
                for quota in alike {
                    let most = -side(quota.most);
                    let id = formula.row(&[], vec![(1, most)], &takes, 0);
                    counts.upper.push(counting::Quota { value, id, amount: Some(most), limit: 0 });
                    counts.lower.push(formula.at_least(value, &takes, side(quota.least), 0));
                }
            }
            Shape::Counting(counts)
        })
    }

    fn relax(&self, rows: &mut Rows) {
        let Some(mut takers) = rows.takers(&self.xs) else { return };
        for quota in &self.quotas {
            let count = takers.entry(quota.value).or_default();
            for (bound, relation) in [(quota.least, Relation::Ge), (quota.most, Relation::Le)] {
                rows.row(count.iter().copied().chain([(-1, rows.terms.of(bound))]), relation, 0);
            }
        }
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::Gcc)
    }

    fn extent(&self, treatment: Treatment, domains: &[IntSet]) -> [u64; 3] {
        let (variables, covered) = (self.xs.len() as u64, self.quotas.len() as u64);
        match treatment {
            Treatment::Intervals => {
                [variables, union_of(domains, &self.xs).size().saturating_add(covered), u64::MAX]
            }
            _ => [variables, covered, 0],
        }
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Counted(self.xs.clone()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        self.xs.iter().for_each(|&x| sketch.name(0, (0, 0), x));
        for quota in &self.quotas {
            sketch.part();
            sketch.value(0, (1, 0), quota.value);
            sketch.number((2, 0), quota.least);
            sketch.number((3, 0), quota.most);
        }
        true
    }
}

fn gcc_by_roots(parts: &mut Decomposition, xs: &[IntVar], quotas: &[Quota]) -> Result<(), Halt> {
    for quota in quotas {
        parts.limits.poll(0)?;
        let takers = parts.roots_of_value(xs, 0, quota.value);
        parts.size_is(takers, Relation::Ge, quota.least);
        parts.size_is(takers, Relation::Le, quota.most);
    }
    Ok(())
}

fn gcc_by_intervals(
    parts: &mut Decomposition,
    xs: &[IntVar],
    quotas: &[Quota],
) -> Result<(), Halt> {
    let cover = quotas.iter().map(|quota| quota.value..=quota.value);
    let values = IntSet::from_ranges(parts.values_of(xs).ranges().chain(cover));
    let values: Vec<i64> = values.iter().collect();
    let counts = parts.interval_counts(xs, &values)?;
    let mut limits = vec![(0, xs.len() as i64); values.len()];
    for quota in quotas {
        let at = values.partition_point(|&value| value < quota.value);
        parts.model.compare(counts[at][0], Relation::Ge, quota.least);
        parts.model.compare(counts[at][0], Relation::Le, quota.most);
        let (least, most) = (parts.bounds(quota.least).0, parts.bounds(quota.most).1);
        limits[at] = (limits[at].0.max(least), limits[at].1.min(most));
    }
    for (first, counts) in counts.iter().enumerate() {
        let (mut least, mut most) = (0, 0);
        for (&count, limit) in counts.iter().zip(&limits[first..]) {
            (least, most) = (least + limit.0, most + limit.1);
            parts.model.in_domain(count, least..=most);
        }
    }
    parts.add_up_prefixes(&counts);
    Ok(())
}

fn count_value(lowering: &mut Lowering, xs: &[IntVar], quota: &Quota) -> Result<(), Halt> {
    lowering.engine.limits.poll(0)?;
    let taker = |&x: &IntVar| (1, Term::indicator(lowering.eq_lit(x, quota.value)));
    let takers: Vec<(i64, Term)> = xs.iter().map(taker).collect();
    for (relation, limit) in [(Relation::Ge, quota.least), (Relation::Le, quota.most)] {
        let terms = [&takers[..], &[(-1, lowering.terms.of(limit))]].concat();
        lowering.linear(&terms, relation, 0, Demand::ALWAYS)?;
    }
    Ok(())
}

/// One quota for each value, in increasing order.
fn tightest_limits(lowering: &Lowering, quotas: &[Quota]) -> Vec<Quota> {
    let domains = lowering.domains();
    let reach = |x: IntVar| (lowering.terms.of(x).lb(domains), lowering.terms.of(x).ub(domains));
    let mut limits = quotas.to_vec();
    limits.sort_by_key(|quota| quota.value);
    limits.dedup_by(|next, kept| {
        if next.value == kept.value {
            kept.least = std::cmp::max_by_key(kept.least, next.least, |&x| reach(x));
            kept.most = std::cmp::min_by_key(kept.most, next.most, |&x| reach(x));
        }
        next.value == kept.value
    });
    limits
}

fn add_up_counts(
    lowering: &mut Lowering,
    limits: &[Quota],
    all: usize,
    closed: bool,
) -> Result<(), Halt> {
    let (least, most): (Vec<_>, Vec<_>) = limits
        .iter()
        .map(|limit| ((1, lowering.terms.of(limit.least)), (1, lowering.terms.of(limit.most))))
        .unzip();
    lowering.linear(&least, Relation::Le, all as i64, Demand::ALWAYS)?;
    if closed { lowering.linear(&most, Relation::Ge, all as i64, Demand::ALWAYS) } else { Ok(()) }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, counts) = (case.ints(0..=3, -1..=2), case.ints(2..=2, -1..=2));
        let (cover, closed) = ([case.rng.i64(-1..=1), case.rng.i64(0..=2)], case.rng.bool());
        if case.rng.bool() {
            case.model.global_cardinality(&xs, &cover, &counts, closed);
        } else {
            case.model.global_cardinality_within(&xs, &cover, &[0..=1, 1..=3], closed);
        }
    }

    /// Posts a GCC with fixed bounds on some values.
    pub fn post_fixed_gcc(
        case: &mut Case,
        xs: &[IntVar],
        level: Consistency,
        treatment: Treatment,
    ) {
        let cover: Vec<i64> = case.subset(0..=3).iter().collect();
        let count = |_| {
            let least = case.pick(&[0, 0, 0, 1, 1, 2]);
            least..=least + case.pick(&[0, 1, 1, 2, 9])
        };
        let counts: Vec<_> = cover.iter().map(count).collect();
        let closed = case.rng.u8(..4) == 0;
        let posted = case.model.global_cardinality_within(xs, &cover, &counts, closed);
        posted.consistency(level).treatment(treatment);
    }

    #[test]
    fn gcc_with_fixed_bounds_reaches_each_level() {
        for level in HALL_LEVELS {
            check_explained(150, |case| {
                let xs = mixed_ints(case, 2..=5, 0..=3);
                post_fixed_gcc(case, &xs, level, Treatment::Propagator);
                case.promise = Some(level);
            });
        }
    }

    #[test]
    fn gcc_with_count_variables_in_each_treatment() {
        check(300, |case| {
            let (xs, counts) = (mixed_ints(case, 0..=4, 0..=3), case.ints(0..=3, -1..=2));
            let cover: Vec<i64> = counts.iter().map(|_| case.rng.i64(0..=4)).collect();
            case.model.global_cardinality(&xs, &cover, &counts, case.rng.u8(..4) == 0);
            treat_at_random(case, &[Family::Gcc]);
        });
    }
}
