//! RANGE: the values of the variables whose indices are in a set.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Algorithms and
//! Implementation". Section 4.3 has RANGE through GCC.

use hallroot_explain::Side;
use hallroot_explain::proof::Id;
use hallroot_propagators::counting::{Capacities, Universe, UpperCounts};

use super::all_different::post_all_different;
use super::occurs::{occurs_among, occurs_by_clauses, require_takers};
use super::prelude::*;
use super::roots::{clauses_suffice, elements, index_lits, link_members};
use crate::lower::counting::matching_fits;
use crate::proof::counting::{Counts, Sizes};
use crate::proof::formula::takers;

#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub xs: Vec<IntVar>,
    pub first: i64,
    pub s: SetVar,
    pub t: SetVar,
}

scope!(Range { xs: Values, s: Term, t: Term });

signatures! {
    python(range) flatzinc(hallroot_range)
    |model, xs: Ints, first: Number, s: Set, t: Set| model.range(&xs, first, s, t);
    flatzinc(fzn_range) |model, xs: Ints, s: Set, t: Set| model.range(&xs, 1, s, t);
}

impl Model {
    /// RANGE: `t = { xs[i] | i ∈ s }`, where `xs` is numbered from `first` and `s` holds only
    /// such numbers.
    pub fn range(&mut self, xs: &[IntVar], first: i64, s: SetVar, t: SetVar) -> Posted<'_> {
        self.check_indices(first, xs.len());
        self.cardinality(s);
        self.cardinality(t);
        self.post(Range { xs: xs.into(), first, s, t })
    }
}

impl Constraint for Range {
    fn kind(&self) -> &'static str {
        "range"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        let (xs, s, t) = (&self.xs, model.set(self.s), model.set(self.t));
        let image = s.elements(values).filter_map(|i| entry(xs, self.first, i));
        // The propagator reasons on |S| and |T|, so they are part of what it is held to.
        s.cardinality_agrees(values)
            && t.cardinality_agrees(values)
            && s.elements(values).all(|i| entry(xs, self.first, i).is_some())
            && t.elements(values).eq(distinct(image.map(|x| x.value(values))))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { ref xs, first, s, t } = self;
        if parts.asked.treatment == Some(Treatment::Gcc) {
            range_by_gcc(parts, xs, first, s, t);
            return Ok(());
        }
        let selected = parts.index_members(s, first, xs.len());
        for (&x, &is_selected) in xs.iter().zip(&selected) {
            parts.require_if(is_selected, Arc::new(Member { x, set: t }));
        }
        require_takers(parts, xs, &selected, t)
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf && request.treatment != Some(Treatment::Gcc)
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { ref xs, first, s, t } = self;
        let members = index_lits(lowering, xs, first, s)?;
        let (xs, members): (Vec<IntVar>, Vec<Lit>) =
            xs.iter().zip(members).filter(|entry| !lowering.domains().is_false(entry.1)).unzip();
        link_members(lowering, &xs, &members, t, Family::Range)?;
        let treatment = lowering.treatment(Family::Range);
        if treatment == Some(Treatment::Implications) {
            return occurs_by_clauses(lowering, &xs, &members, t);
        }
        let [indices, values] = [s, t].map(|set| {
            lowering.set(set).cardinality.expect("posting RANGE gives its sets their sizes")
        });
        let is_injective = members.iter().all(|&lit| lowering.domains().is_true(lit))
            && lowering.terms.of(values).lb(lowering.domains()) >= xs.len() as i64;
        if is_injective && clauses_suffice(lowering, &xs, &members) {
            occurs_by_clauses(lowering, &xs, &members, t)?;
        } else {
            occurs_among(lowering, &xs, &members, t)?;
        }
        match treatment {
            Some(Treatment::Specification) => Ok(()),
            None if is_injective => post_all_different(lowering, &xs),
            _ => limit_repeats(lowering, &xs, members, t, [indices, values]),
        }
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let &Self { ref xs, first, s, t } = self;
        formula.keeping_rows(|formula| {
            let selected = formula.indices(xs, first, s);
            xs.iter()
                .zip(&selected)
                .for_each(|(&x, &is_in)| formula.member(x, t, [is_in, !ALWAYS]));
            let counts = formula.occurs(takers(xs, selected), t);
            // The model has these as well, and the propagators rely on them.
            let [(indices, s_ids), (values, t_ids)] = [s, t].map(|set| state_size(formula, set));
            Shape::Counting(Counts {
                sizes: Some(Sizes { amounts: [values, -indices], ids: [t_ids[1], s_ids[0]] }),
                ..counts
            })
        })
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::Range)
    }
}

/// |T| is at most |S| less the values that have to repeat.
fn limit_repeats(
    lowering: &mut Lowering,
    xs: &[IntVar],
    selected: Vec<Lit>,
    t: SetVar,
    sizes: [IntVar; 2],
) -> Result<(), Halt> {
    let difference = [(1, lowering.terms.of(sizes[0])), (-1, lowering.terms.of(sizes[1]))];
    lowering.linear(&difference, Relation::Ge, 0, Demand::ALWAYS)?;
    let [mut indices, mut values] = sizes.map(|size| lowering.terms.view(size));
    if indices.side == values.side {
        (indices, values) = (View::constant(indices.offset), View::constant(values.offset));
    }
    let universe = Universe::new(elements(lowering, t).0, false);
    if matching_fits(xs.len(), universe.values().len() as u64)
        && let Some(hall) = lowering.hall(Family::Range, Consistency::Domain)
    {
        let repeats = Capacities::Repeats { selected, indices, values };
        let upper = UpperCounts::new(lowering.terms.views(xs), universe, repeats, hall);
        lowering.post_redundant(Family::Range, upper);
    }
    Ok(())
}

/// The size of `set`, and the constraints that it is at least and at most its elements' number.
fn state_size(formula: &mut Formula, set: SetVar) -> (Side, [Id; 2]) {
    let declared = formula.set(set);
    let size = side(declared.cardinality.expect("posting RANGE gives its sets their sizes"));
    let members: Vec<Fact> = declared.members.iter().map(|m| formula.holds(m.1)).collect();
    let at_least = formula.row(&[], vec![(1, -size)], &members, 0);
    (size, [at_least, formula.at_least(0, &members, size, 0).id])
}

/// Each variable has a stand-in, which takes a dummy value unless its index is in `s`.
fn range_by_gcc(parts: &mut Decomposition, xs: &[IntVar], first: i64, s: SetVar, t: SetVar) {
    let elements = parts.model.set(t).members.clone();
    let values: IntSet = elements.iter().map(|element| element.0).collect();
    let after = values.bounds().map_or(0, |bounds| bounds.1 + 1);
    let dummy = (after..=MAX_VALUE).chain(0..).find(|&value| !values.contains(value));
    let dummy = dummy.expect("a set has at most 2^20 elements");
    let mut stand_ins = Vec::new();
    for (&x, member) in xs.iter().zip(parts.index_members(s, first, xs.len())) {
        let shared = parts.model.domain(x).intersection(&values);
        let y = parts
            .model
            .int_var(IntSet::from_ranges(shared.ranges().chain(std::iter::once(dummy..=dummy))));
        parts.model.member(y, t).iff(member);
        parts.model.linear(&[(1, y)], Relation::Ne, dummy).iff(member);
        parts.model.compare(x, Relation::Eq, y).when(member);
        stand_ins.push(y);
    }
    let [indices, taken] = [s, t].map(|set| parts.model.cardinality(set));
    let (mut quotas, mut total) = (Vec::new(), vec![(-1, indices)]);
    for (value, element) in elements {
        let count = parts.model.int_var(0..=xs.len() as i64);
        parts.model.linear(&[(1, count)], Relation::Ge, 1).iff(element);
        parts.model.linear(&[(1, count), (-1, indices), (1, taken)], Relation::Le, 1);
        quotas.push(Quota { value, least: count, most: count });
        total.push((1, count));
    }
    parts.model.linear(&total, Relation::Eq, 0);
    let level = parts.asked.consistency.or(parts.options.consistency);
    parts.part(GlobalCardinality { xs: stand_ins, quotas }).consistency =
        level.or(Some(Consistency::Domain));
}

#[cfg(test)]
pub(super) mod tests {
    use super::super::roots::tests::{Arguments, arguments};
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, first) = (case.ints(0..=3, 0..=2), case.first_index());
        let (s, t) = (case.set(first - 1..=first + 1), case.set(0..=2));
        case.model.range(&xs, first, s, t);
    }

    /// Posts RANGE, of which hybrid consistency is promised on all but the sizes of the sets.
    fn post_range(case: &mut Case, (xs, first, s, t): Arguments) {
        case.model.range(&xs, first, s, t).treatment(Treatment::Propagator);
        let sizes = [s, t].map(|set| case.model.cardinality(set));
        let members = [s, t].map(|set| case.model.set(set).members.clone());
        case.promise = Some(Consistency::Domain);
        case.exempt.extend(sizes);
        // Once a size is constrained the problem is NP-hard. Decisions are what constrain it here,
        // and the harness cannot tell them from prunings, so only sizes that say nothing will do.
        case.promise_when = Some(Box::new(move |domains| {
            sizes.iter().zip(&members).all(|(size, members)| {
                let open = members.iter().filter(|member| domains[member.1.var.at()].len() > 1);
                domains[size.at()].len() == open.count() + 1
            })
        }));
    }

    #[test]
    fn range_reaches_hybrid_consistency() {
        let coverage = check(250, |case| {
            let arguments = arguments(case);
            post_range(case, arguments);
        });
        assert!(coverage.audited > 250 && coverage.consistency_checks > 250, "{coverage:?}");
    }

    #[test]
    fn range_on_more_than_64_values() {
        check_explained(10, |case| {
            let xs = ints_across_words(case, 1..=1);
            let s = case.model.set_var(0..=1);
            let t = case.model.set_var([0, 63, 64, 130]);
            post_range(case, (xs, 0, s, t));
        });
    }

    #[test]
    fn range_with_sizes() {
        check_explained(120, |case| {
            let (xs, first) = (mixed_ints(case, 3..=4, 0..=2), case.first_index());
            let indices = first..=first + xs.len() as i64 - 1;
            let s = match case.rng.bool() {
                true => case.model.set_var(indices),
                false => case.model.set_constant(indices),
            };
            let t = case.model.set_var(0..=2);
            let level = case.pick(&[Consistency::Value, Consistency::Bounds, Consistency::Domain]);
            case.model.range(&xs, first, s, t).consistency(level);
            let (size, least) = (case.model.cardinality(t), case.rng.i64(0..=3));
            case.model.in_domain(size, least..=3);
        });
    }

    #[test]
    fn range_and_roots_in_each_treatment() {
        check(300, |case| {
            let (xs, first) = (mixed_ints(case, 0..=3, 0..=2), case.first_index());
            let (s, t) = (case.set(first..=first + 2), case.set(0..=2));
            match case.rng.u8(..4) {
                0 => case.model.roots(&xs, first, s, t),
                1 => case.model.occurs(&xs, t),
                _ => case.model.range(&xs, first, s, t),
            };
            if case.rng.u8(..4) == 0 {
                let sizes = [s, t].map(|set| case.model.cardinality(set));
                case.model.compare(sizes[0], Relation::Eq, sizes[1]);
            }
            treat_at_random(case, &[Family::Range, Family::Roots]);
        });
    }
}
