//! ALL-DIFFERENT, with exceptions, and PERMUTATION.
//!
//! The decompositions and the BI and HI_k encodings are from Bessiere, Katsirelos, Narodytska,
//! Quimper and Walsh, "Decompositions of All Different, Global Cardinality and Related
//! Constraints", IJCAI 2009. Numbers in brackets are its formulas'.

use std::collections::BTreeMap;

use hallroot_propagators::counting::{
    Capacities, DistinctValues, HallBounds, Level, Universe, UpperCounts,
};

use super::decomposition::widest;
use super::prelude::*;
use crate::lower::counting::{matching_fits, padded, values_of};
use crate::proof::counting::{Counts, Quota};
use crate::proof::formula::takers;

/// In a proof it gets a limit for each value if its variables have this many in all, or 8 for
/// each pair of them.
const MAX_LISTED_VALUES: u64 = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct AllDifferent {
    pub xs: Vec<IntVar>,
}

scope!(AllDifferent { xs: Values });

#[derive(Clone, Debug)]
pub(crate) struct AllDifferentExcept {
    pub xs: Vec<IntVar>,
    pub excepted: IntSet,
}

scope!(AllDifferentExcept { xs: Values });

signatures! {
    python(all_different) flatzinc(fzn_all_different_int) |model, xs: Ints| model.all_different(&xs);
    python(all_different_except) flatzinc(fzn_alldifferent_except)
    |model, xs: Ints, excepted: Values| model.all_different_except(&xs, excepted);
    flatzinc(fzn_alldifferent_except_0) |model, xs: Ints| model.all_different_except(&xs, [0]);
    python(permutation) flatzinc(hallroot_permutation)
    |model, xs: Ints, values: Values| model.permutation(&xs, values);
}

impl Model {
    /// No two of `xs` are equal.
    pub fn all_different(&mut self, xs: &[IntVar]) -> Posted<'_> {
        self.post(AllDifferent { xs: xs.into() })
    }

    /// No two of `xs` are equal, unless to one of the `excepted` values.
    pub fn all_different_except(
        &mut self,
        xs: &[IntVar],
        excepted: impl Into<IntSet>,
    ) -> Posted<'_> {
        self.post(AllDifferentExcept { xs: xs.into(), excepted: excepted.into() })
    }

    /// `xs` take each of `values` once. There have to be as many values as variables.
    pub fn permutation(&mut self, xs: &[IntVar], values: impl Into<IntSet>) -> Posted<'_> {
        let values = values.into();
        self.check_sizes("permutation", xs.len(), values.size());
        let start = self.constraints.len();
        self.confine(xs, &values);
        self.all_different(xs).together_with(start)
    }
}

impl Constraint for AllDifferent {
    fn kind(&self) -> &'static str {
        "all_different"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        none_repeats(of(&self.xs, values))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        match parts.asked.treatment {
            Some(Treatment::Intervals) => all_different_by_intervals(parts, &self.xs),
            Some(Treatment::Specification) => {
                let (taken, all) =
                    (parts.values_taken(&self.xs), parts.model.constant(self.xs.len() as i64));
                parts.size_is(taken, Relation::Eq, all);
                Ok(())
            }
            _ => differ_in_pairs(parts, &self.xs, &IntSet::default()),
        }
    }

    fn is_native(&self, request: &Request) -> bool {
        !matches!(request.treatment, Some(Treatment::Specification | Treatment::Intervals))
            && can_be_listed(request, &self.xs)
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        post_all_different(lowering, &self.xs)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        formula.keeping_rows(|formula| state(formula, &self.xs, &IntSet::default()))
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        let treatment = cnf.asked.treatment.or(cnf.options.treatment_of(Family::AllDifferent));
        let level = cnf.asked.consistency.or(cnf.options.consistency);
        let max_size = cnf.options.hall_max_size.unwrap_or(usize::MAX);
        if treatment == Some(Treatment::Clique)
            || level == Some(Consistency::Value)
            || max_size == 0
        {
            encode_clique(cnf, &self.xs)
        } else {
            encode_hall_intervals(cnf, &self.xs, max_size)
        }
    }

    fn relax(&self, rows: &mut Rows) {
        rows.all_different(&self.xs, &IntSet::default());
    }

    fn narrow(&self, known: &mut Narrowing) {
        remove_taken_values(known, &self.xs);
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        // A fixed variable can go once no other has its value.
        let (fixed, xs): (Vec<IntVar>, Vec<IntVar>) =
            self.xs.iter().partition(|&&x| known.value(x).is_some());
        let taken: IntSet = fixed.iter().filter_map(|&x| known.value(x)).collect();
        if taken.size() < fixed.len() as u64 {
            Simplified::Decided(false)
        } else if !fixed.is_empty()
            && xs.iter().all(|&x| known.domain(x).intersection(&taken).is_empty())
        {
            Simplified::to(Self { xs })
        } else {
            Simplified::Same
        }
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::AllDifferent)
    }

    fn extent(&self, _: Treatment, domains: &[IntSet]) -> [u64; 3] {
        [self.xs.len() as u64, union_of(domains, &self.xs).size(), self.xs.len() as u64]
    }

    fn measure(&self, model: &Model) -> Option<Measure> {
        Some(repeats(&self.xs, IntSet::default(), model))
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Distinct(self.xs.clone()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        self.xs.iter().for_each(|&x| sketch.name(0, (0, 0), x));
        true
    }
}

impl Constraint for AllDifferentExcept {
    fn kind(&self) -> &'static str {
        "all_different_except"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        none_repeats(of(&self.xs, values).filter(|&value| !self.excepted.contains(value)))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        differ_in_pairs(parts, &self.xs, &self.excepted)
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf && can_be_listed(request, &self.xs)
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let Self { xs, excepted } = self;
        let xs = lowering.terms.views(xs);
        lowering.post(DistinctValues::new(xs.clone(), excepted.runs().into(), lowering.domains()));
        let values = values_of(&xs, lowering.domains(), 8 * xs.len() as u64 + 256)
            .filter(|values| matching_fits(xs.len(), values.size()));
        if let Some(values) = values
            && let Some(hall) = lowering.hall(Family::AllDifferent, Consistency::Domain)
        {
            let limited = values.intersection(&excepted.complement());
            let universe = Universe::new(limited.iter().collect(), limited == values);
            let upper = UpperCounts::new(xs, universe, Capacities::One, hall);
            lowering.post_redundant(Family::AllDifferent, upper);
        }
        Ok(())
    }

    fn state(&self, formula: &mut Formula) -> Method {
        formula.keeping_rows(|formula| state(formula, &self.xs, &self.excepted))
    }

    fn relax(&self, rows: &mut Rows) {
        rows.all_different(&self.xs, &self.excepted);
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }

    fn measure(&self, model: &Model) -> Option<Measure> {
        Some(repeats(&self.xs, self.excepted.clone(), model))
    }

    fn group(&self, _: &Model) -> Option<Group> {
        Some(Group::Counted(self.xs.clone()))
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        if self.excepted.size() > 64 {
            return false;
        }
        self.xs.iter().for_each(|&x| sketch.name(0, (0, 0), x));
        self.excepted.iter().for_each(|value| sketch.value(0, (1, 0), value));
        true
    }
}

fn none_repeats(values: impl Iterator<Item = i64>) -> bool {
    sorted(values).array_windows().all(|&[first, second]| first != second)
}

/// The measure that counts the variables whose value an earlier one has too.
fn repeats(xs: &[IntVar], excepted: IntSet, model: &Model) -> Measure {
    let hull = IntSet::from_ranges(
        xs.iter().filter_map(|&x| model.domain(x).bounds()).map(|ends| ends.0..=ends.1),
    );
    if let Some(repeats) = local::Repeats::new(xs, excepted.clone(), &hull) {
        return Measure::Own(Box::new(repeats));
    }
    let vars = xs.to_vec();
    local::afresh(xs.into(), 4 * xs.len(), move |values| {
        let taken = sorted(of(&vars, values).filter(|&value| !excepted.contains(value)));
        taken.array_windows().filter(|&&[first, second]| first == second).count() as i64
    })
}

fn can_be_listed(request: &Request, xs: &[IntVar]) -> bool {
    let values = || xs.iter().map(|&x| request.model.domain(x).size()).fold(0, u64::saturating_add);
    request.backend != Backend::Proof
        || values() <= MAX_LISTED_VALUES.max(4 * (xs.len() as u64).pow(2))
}

/// Takes the values of the fixed ones of `xs` from those others that have few enough to list.
pub(super) fn remove_taken_values(known: &mut Narrowing, xs: &[IntVar]) {
    let free = xs.iter().filter_map(|&x| known.value(x)).collect::<IntSet>().complement();
    for &x in xs {
        if (2..=4 * xs.len() as u64).contains(&known.domain(x).size()) {
            known.confine(x, &free);
        }
    }
}

fn differ_in_pairs(
    parts: &mut Decomposition,
    xs: &[IntVar],
    excepted: &IntSet,
) -> Result<(), Halt> {
    for (at, &x) in xs.iter().enumerate() {
        parts.limits.poll(0)?;
        let is_excepted = parts.test(InDomain::body(x, excepted.clone()));
        for &y in &xs[..at] {
            parts.require_if(!is_excepted, Linear::body(&[(1, x), (-1, y)], Relation::Ne, 0));
        }
    }
    Ok(())
}

fn all_different_by_intervals(parts: &mut Decomposition, xs: &[IntVar]) -> Result<(), Halt> {
    let values: Vec<i64> = parts.values_of(xs).iter().collect();
    // (5) for a permutation, and otherwise (2).
    let relation = if values.len() == xs.len() { Relation::Eq } else { Relation::Le };
    for size in 1..=widest(parts.options, parts.asked.consistency).min(xs.len()) {
        let room = parts.model.constant(size as i64);
        for interval in values.windows(size) {
            let within = parts.all_within(xs, interval[0], interval[size - 1])?;
            parts.model.lineage.add_interval(parts.model.constraints.len(), interval);
            parts.tally(&within, relation, room);
        }
    }
    Ok(())
}

pub(super) fn post_all_different(lowering: &mut Lowering, xs: &[IntVar]) -> Result<(), Halt> {
    if lowering.treatment(Family::AllDifferent) == Some(Treatment::Clique) {
        return post_clique(lowering, xs);
    }
    let xs = lowering.terms.views(xs);
    let mut sorted = xs.clone();
    sorted.sort_unstable();
    let values = values_of(&xs, lowering.domains(), 8 * xs.len() as u64 + 256);
    let value_count = values.as_ref().map_or(u64::MAX, IntSet::size);
    if sorted.array_windows().any(|&[first, second]| first == second) {
        return Err(Halt::Infeasible);
    }
    if xs.len() < 2 {
        return Ok(());
    }
    if value_count == xs.len() as u64 && xs.iter().all(|&x| lowering.has_cheap_literals(x)) {
        take_every_value(lowering, &xs)?;
    }
    let fits = matching_fits(xs.len(), value_count.min(8 * xs.len() as u64));
    let level = match values {
        Some(_) if fits => lowering.default_level(Family::AllDifferent),
        _ => Consistency::Bounds,
    };
    let hall = lowering.hall(Family::AllDifferent, level);
    let on_bounds = hall.as_ref().is_some_and(|hall| hall.level == Level::Bounds);
    let by_value =
        xs.iter().copied().filter(|&x| !on_bounds || lowering.has_cheap_literals(x)).collect();
    lowering.post(DistinctValues::new(by_value, Vec::new(), lowering.domains()));

    let Some(mut hall) = hall else { return Ok(()) };
    lowering.count_in_blocks(&mut hall, &xs, |_| 1);
    match values {
        _ if !fits
            || on_bounds && value_count > lowering.options.parameters.hall_max_values_for_bits =>
        {
            if xs.iter().all(|&x| lowering.has_cheap_literals(x)) {
                lowering.post_redundant(Family::AllDifferent, HallBounds::new(xs, hall));
            } else {
                lowering.post(HallBounds::new(xs, hall));
            }
        }
        Some(values) => {
            let universe = Universe::new(padded(&values), true);
            lowering.post_redundant(
                Family::AllDifferent,
                UpperCounts::new(xs, universe, Capacities::One, hall),
            );
        }
        None => {
            lowering.post_redundant(Family::AllDifferent, UpperCounts::distinct_and_wide(xs, hall))
        }
    }
    Ok(())
}

fn post_clique(lowering: &mut Lowering, xs: &[IntVar]) -> Result<(), Halt> {
    for (at, &x) in xs.iter().enumerate() {
        lowering.engine.limits.poll(0)?;
        for &y in &xs[..at] {
            let difference = [(1, lowering.terms.of(x)), (-1, lowering.terms.of(y))];
            lowering.linear(&difference, Relation::Ne, 0, Demand::ALWAYS)?;
        }
    }
    Ok(())
}

/// With as many values as variables, none can be left out.
fn take_every_value(lowering: &mut Lowering, xs: &[View]) -> Result<(), Halt> {
    let domains = &mut lowering.engine.domains;
    let mut holders: Vec<(i64, Lit)> = Vec::new();
    for (at, &x) in xs.iter().enumerate() {
        lowering.engine.limits.poll(at)?;
        let values: Vec<i64> = domains.values(x).collect();
        holders.extend(values.into_iter().map(|value| (value, domains.eq_lit(x, value))));
    }
    holders.sort_unstable();
    holders
        .chunk_by(|a, b| a.0 == b.0)
        .try_for_each(|column| lowering.clause(column.iter().map(|holder| holder.1)))
}

pub(super) fn state(formula: &mut Formula, xs: &[IntVar], excepted: &IntSet) -> Shape {
    let limited = excepted.complement();
    let mut holders: Vec<(i64, u32)> = Vec::new();
    for &x in xs {
        let values = formula.domain(x).intersection(&limited);
        holders.extend(values.iter().map(|value| (value, x.index)));
    }
    holders.sort_unstable();
    let quota = |alike: &[(i64, u32)]| {
        let takes: Vec<Fact> = alike.iter().map(|&(v, var)| Fact::Equal(var, v)).collect();
        let id = formula.row(&[], Vec::new(), &takes, 1);
        Quota { value: alike[0].0, id, amount: None, limit: 1 }
    };
    let upper = holders.chunk_by(|a, b| a.0 == b.0).map(quota).collect();
    let takers = takers(xs, std::iter::repeat(ALWAYS));
    Shape::Counting(Counts { takers, upper, is_all_different: true, ..Counts::default() })
}

/// BI: binary disequalities, and for a PERMUTATION, a clause that each value is taken.
fn encode_clique(cnf: &mut Encoder, xs: &[IntVar]) -> Encoded {
    let mut takers: BTreeMap<i64, Vec<cnf::Lit>> = BTreeMap::new();
    for &x in xs {
        cnf.formula.charge(cnf.values(x).len() as u64)?;
        for (value, taken) in cnf.cases(x) {
            takers.entry(value).or_default().push(taken);
        }
    }
    let pairs = takers.values().map(|lits| (lits.len() as u64).saturating_pow(2));
    cnf.formula.expect(pairs.fold(0, u64::saturating_add))?;
    for lits in takers.values() {
        cnf.formula.at_most_one_pairwise(lits)?;
        if takers.len() == xs.len() {
            cnf.formula.count_at_least(lits, 1)?;
        }
    }
    Ok(())
}

/// HI_k: the paper's sums (2), or (5) for a PERMUTATION, on intervals of up to `max_size`.
fn encode_hall_intervals(cnf: &mut Encoder, xs: &[IntVar], max_size: usize) -> Encoded {
    let domains = xs.iter().flat_map(|x| cnf.domains[x.at()].ranges());
    let values = IntSet::from_ranges(domains);
    cnf.formula.charge(values.size().saturating_mul(xs.len() as u64))?;
    let values: Vec<i64> = values.iter().collect();
    // An interval with room for all the variables says nothing.
    for size in (1..xs.len().min(values.len() + 1)).take(max_size) {
        for interval in values.windows(size) {
            cnf.formula.charge(xs.len() as u64)?;
            let inside = xs.iter().map(|&x| cnf.within(x, interval[0], interval[size - 1]));
            let inside = inside.collect::<Encoded<Vec<cnf::Lit>>>()?;
            cnf.formula.count_at_most(&inside, size)?;
            if values.len() == xs.len() {
                cnf.formula.count_at_least(&inside, size)?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
pub(super) mod tests {
    use hallroot_explain::{Atom, Conclusion, Premises, Step};

    use super::*;
    use crate::base::limits::Limits;
    use crate::cdcl::Engine;
    use crate::harness::*;
    use crate::{Options, Status};

    pub fn example(case: &mut Case) {
        let xs = case.ints(0..=4, -1..=2);
        let excepted = case.subset(0..=1);
        match case.rng.u8(..3) {
            0 => case.model.all_different(&xs),
            1 => case.model.all_different_except(&xs, excepted),
            _ => case.model.permutation(&xs, 0..xs.len() as i64),
        };
    }

    #[test]
    fn each_level_is_reached() {
        for level in [Consistency::Value].into_iter().chain(HALL_LEVELS) {
            check_explained(200, |case| {
                let xs = mixed_ints(case, 0..=5, -2..=3);
                case.model.all_different(&xs).consistency(level);
                case.promise = Some(level);
            });
        }
    }

    #[test]
    fn each_level_is_reached_on_more_than_64_values() {
        for level in HALL_LEVELS {
            check_explained(30, |case| {
                let xs = ints_across_words(case, 2..=3);
                case.model.all_different(&xs).consistency(level);
                case.promise = Some(level);
            });
        }
    }

    #[test]
    fn each_level_is_reached_beside_a_wide_variable() {
        for level in HALL_LEVELS {
            check_explained(30, |case| {
                let mut xs = case.ints(2..=3, 0..=3);
                let low = case.rng.i64(0..=2);
                xs.push(case.model.int_var(low..=270));
                case.model.all_different(&xs).consistency(level);
                case.promise = Some(level);
            });
        }
    }

    #[test]
    fn any_limit_on_the_size_is_correct() {
        check_explained(200, |case| {
            let mut xs = mixed_ints(case, 2..=5, 0..=4);
            if case.rng.u8(..8) == 0 {
                xs.truncate(3);
                xs.push(case.model.int_var(0..=270));
            }
            let level = case.pick(&HALL_LEVELS);
            case.model.all_different(&xs).consistency(level);
            case.options = Options::new().hall_max_size(case.rng.usize(..4));
        });
    }

    #[test]
    fn permutations() {
        check(150, |case| {
            let count = case.rng.usize(1..=5);
            let xs = case.ints(count..=count, 1..=count as i64);
            case.model.all_different(&xs);
        });
    }

    #[test]
    fn only_intervals_within_the_limit_prune() {
        for top in [9, 5_000_000] {
            let mut model = Model::new();
            let mut xs = model.int_vars(3, 1..=3);
            xs.push(model.int_var(1..=top));
            model.all_different(&xs).consistency(Consistency::Bounds);
            model.minimize(xs[3]);
            for (limit, prunes) in [(2, false), (3, true)] {
                let outcome = model.solve(&Options::new().hall_max_size(limit)).unwrap();
                assert_eq!(outcome.solution.unwrap().int(xs[3]), 4);
                let hall = outcome.statistics.hall;
                assert_eq!(hall.iter().any(|row| row.size == 3 && row.prunings > 0), prunes);
                assert!(hall.iter().all(|row| row.size <= limit));
            }
        }
    }

    #[test]
    fn a_repeated_variable_fails_at_once() {
        let mut model = Model::new();
        let [x, y] = [(); 2].map(|()| model.int_var(0..=1000));
        model.all_different(&[x, y, x]);
        assert_eq!(root_domains(&model, &Options::new()), None);
    }

    #[test]
    fn wide_domains_get_few_literals() {
        let mut model = Model::new();
        let xs = model.int_vars(60, 0..=5_000_000);
        model.all_different(&xs);
        let outcome = model.solve(&Options::new()).unwrap();
        assert_eq!(outcome.status, Status::Satisfiable);
        assert!(outcome.statistics.bool_variables < 1000, "{:?}", outcome.statistics);
    }

    /// Of the Hall intervals [1, 2], [3, 5] and [1, 5], only the second is needed to move the last
    /// variable, and the first variable is said to be within it, not within its own bounds.
    #[test]
    fn the_explanation_is_the_smallest_interval_at_its_ends() {
        for top in [20, 5_000_000] {
            let mut model = Model::new();
            let xs = model.int_vars(6, -9..=top);
            model.all_different(&xs).consistency(Consistency::Bounds);
            let mut engine = Engine::new(true, Limits::default());
            let lowered =
                lower(&model, model.domains.clone(), &Options::new(), &mut engine).unwrap();
            engine.start();
            engine.settle_root().unwrap();
            let views = lowered.terms.views(&xs);
            engine.decide(Atom::Lit(hallroot_explain::Lit::TRUE));
            for (x, (low, high)) in
                views.iter().zip([(3, 4), (4, 5), (3, 5), (1, 2), (1, 2), (4, 9)])
            {
                engine.impose(x.at_least(low)).unwrap();
                engine.impose(x.at_most(high)).unwrap();
            }
            engine.propagate().unwrap();
            assert_eq!(engine.domains.lb(views[5]), 6);

            let position = engine.latest_propagation;
            let Step::Bound(change) = engine.domains.step(position) else {
                panic!("no bound moved")
            };
            let (reason, goal) = (engine.domains.change(change).reason, views[5].at_least(6));
            let mut premises = Premises::default();
            engine.sources().expand(reason, Conclusion::Atom(goal), position as u32, &mut premises);
            let within = views[..3].iter().flat_map(|x| [x.at_least(3), x.at_most(5)]);
            let expected: Vec<Atom> = within.chain([views[5].at_least(3)]).collect();
            assert_eq!(premises.atoms().count(), expected.len());
            assert!(expected.iter().all(|atom| premises.atoms().any(|stated| stated == *atom)));
            assert_eq!(premises.hall_size, Some(3));
        }
    }
    #[test]
    fn all_different_in_each_treatment() {
        check(150, |case| {
            let xs = mixed_ints(case, 0..=4, -1..=3);
            case.model.all_different(&xs);
            treat_at_random(case, &[Family::AllDifferent, Family::Range]);
        });
    }

    #[test]
    fn intervals_reach_bounds_and_range_consistency() {
        for level in [Consistency::Bounds, Consistency::Range] {
            check(80, |case| {
                let xs = case.ints(2..=5, 0..=4);
                case.model.all_different(&xs).consistency(level).treatment(Treatment::Intervals);
                case.promise = Some(level);
            });
            check(80, |case| {
                let xs = case.ints(2..=4, 0..=3);
                super::super::global_cardinality::tests::post_fixed_gcc(
                    case,
                    &xs,
                    level,
                    Treatment::Intervals,
                );
                case.promise = Some(level);
            });
        }
    }

    #[test]
    fn permutation_by_range_is_domain_consistent() {
        check(80, |case| {
            let xs = case.ints(4..=4, 0..=4);
            case.model.permutation(&xs, [0, 1, 3, 4]).treatment(Treatment::Specification);
            case.promise = Some(Consistency::Domain);
        });
    }

    #[test]
    fn all_different_except_is_domain_consistent() {
        check_explained(100, |case| {
            let (xs, excepted) =
                (mixed_ints(case, 0..=5, 0..=3), case.pick(&[[0, 0], [1, 2], [2, 2]]));
            case.model.all_different_except(&xs, excepted).consistency(Consistency::Domain);
            case.promise = Some(Consistency::Domain);
        });
    }
}
