//! ROOTS: the indices of the variables whose values are in a set.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The ROOTS Constraint", CP 2006.

use hallroot_propagators::counting;

use super::prelude::*;
use crate::lower::counting::padded;

/// The values that a set may hold, in increasing order, and their literals.
pub(super) type Elements = (Vec<i64>, Vec<Lit>);

#[derive(Clone, Debug)]
pub(crate) struct Roots {
    pub xs: Vec<IntVar>,
    pub first: i64,
    pub s: SetVar,
    pub t: SetVar,
}

scope!(Roots { xs: Values, s: Term, t: Term });

signatures! {
    python(roots) flatzinc(hallroot_roots)
    |model, xs: Ints, first: Number, s: Set, t: Set| model.roots(&xs, first, s, t);
    flatzinc(fzn_roots) |model, xs: Ints, s: Set, t: Set| model.roots(&xs, 1, s, t);
}

impl Model {
    /// ROOTS: `s = { i | xs[i] ∈ t }`, where `xs` is numbered from `first`.
    pub fn roots(&mut self, xs: &[IntVar], first: i64, s: SetVar, t: SetVar) -> Posted<'_> {
        self.check_indices(first, xs.len());
        self.post(Roots { xs: xs.into(), first, s, t })
    }
}

impl Roots {
    /// The element of T, if that is a constant with one.
    pub fn only_value(&self, model: &Model) -> Option<i64> {
        let [(element, member)] = model.set(self.t).members[..] else { return None };
        (model.domain(member.var).single() == Some(1)).then_some(element)
    }
}

impl Constraint for Roots {
    fn kind(&self) -> &'static str {
        "roots"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        let t = model.set(self.t);
        let roots =
            (self.first..).zip(&self.xs).filter(|(_, x)| t.contains(x.value(values), values));
        model.set(self.s).elements(values).eq(roots.map(|(i, _)| i))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let only_value = self.only_value(&parts.model);
        for (&x, is_root) in
            self.xs.iter().zip(parts.index_members(self.s, self.first, self.xs.len()))
        {
            let is_in = match only_value {
                Some(value) => Linear::body(&[(1, x)], Relation::Eq, value),
                None => Arc::new(Member { x, set: self.t }),
            };
            parts.require_iff(is_root, is_in);
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf && self.only_value(request.model).is_none()
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let members = index_lits(lowering, &self.xs, self.first, self.s)?;
        link_members(lowering, &self.xs, &members, self.t, Family::Roots)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        for (&x, is_root) in self.xs.iter().zip(formula.indices(&self.xs, self.first, self.s)) {
            formula.member(x, self.t, [is_root, !is_root]);
        }
        Method::UnitPropagation
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::Roots)
    }
}

/// `[i ∈ s]` for each entry of `xs`. Other indices are excluded from `s`.
pub(super) fn index_lits(
    lowering: &mut Lowering,
    xs: &[IntVar],
    first: i64,
    s: SetVar,
) -> Result<Vec<Lit>, Halt> {
    for (index, lit) in lowering.members(s) {
        if entry(xs, first, index).is_none() {
            lowering.clause([!lit])?;
        }
    }
    Ok((first..first + xs.len() as i64).map(|index| lowering.member_lit(s, index)).collect())
}

pub(super) fn elements(lowering: &mut Lowering, set: SetVar) -> Elements {
    let possible = lowering.members(set).into_iter().filter(|e| !lowering.domains().is_false(e.1));
    let values = padded(&possible.map(|element| element.0).collect());
    let lits = values.iter().map(|&value| lowering.member_lit(set, value)).collect();
    (values, lits)
}

/// `members[i] → xs[i] ∈ t`, and for ROOTS the converse.
pub(super) fn link_members(
    lowering: &mut Lowering,
    xs: &[IntVar],
    members: &[Lit],
    t: SetVar,
    family: Family,
) -> Result<(), Halt> {
    let (values, lits) = elements(lowering, t);
    let is_fixed = lits.iter().all(|&lit| lowering.domains().is_assigned(lit));
    let by_clauses = lowering.treatment(family) == Some(Treatment::Implications)
        || family == Family::Range && clauses_suffice(lowering, xs, members);
    if !is_fixed && !by_clauses {
        let on_bounds = lowering.consistency().is_some_and(|level| level <= Consistency::Bounds);
        let roots = counting::Roots::new(
            lowering.terms.views(xs),
            members.into(),
            (values, lits),
            on_bounds,
        );
        lowering.post(if family == Family::Roots { roots } else { roots.forward_only() });
        return Ok(());
    }
    let held = values.into_iter().zip(lits).filter(|entry| lowering.domains().is_true(entry.1));
    let held: IntSet = held.map(|entry| entry.0).collect();
    for (&x, &member) in xs.iter().zip(members) {
        lowering.engine.limits.poll(0)?;
        let fails_if = if family == Family::Roots { !member } else { Lit::FALSE };
        let demand = Demand { holds_if: member, fails_if };
        if is_fixed {
            lowering.in_domain(lowering.terms.of(x), &held, demand)?;
        } else {
            lowering.member(x, t, demand)?;
        }
    }
    Ok(())
}

/// With S fixed, the implications of RANGE are binary clauses and one clause for each value.
/// They leave only the matching to a propagator, which then need not run every time.
pub(super) fn clauses_suffice(lowering: &Lowering, xs: &[IntVar], members: &[Lit]) -> bool {
    lowering.is_left_open(Family::Range)
        && members.iter().all(|&lit| lowering.domains().is_true(lit))
        && xs.iter().all(|&x| lowering.has_cheap_literals(lowering.terms.view(x)))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::base::variables::SetDecl;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, first, s, t) = arguments(case);
        case.model.roots(&xs, first, s, t);
    }

    pub type Arguments = (Vec<IntVar>, i64, SetVar, SetVar);

    pub fn arguments(case: &mut Case) -> Arguments {
        let (xs, first) = (mixed_ints(case, 0..=3, -1..=2), case.first_index());
        let beyond = i64::from(case.rng.u8(..5) == 0);
        let s = case.set(first - beyond..=first + xs.len() as i64 - 1 + beyond);
        (xs, first, s, case.set(-1..=2))
    }

    /// Whether one of the cases C1 to C4 holds.
    fn is_tractable(domains: &[Vec<i64>], xs: &[IntVar], first: i64, sets: &[SetDecl; 2]) -> bool {
        let may_be = |set: usize, element: i64, truth: i64| match sets[set].member(element) {
            Some(member) => domains[member.var.at()].contains(&truth),
            None => truth == 0,
        };
        let decided_side = |truth: i64| {
            let decided = (first..).zip(xs).filter(|&(index, _)| !may_be(0, index, truth));
            decided.flat_map(|(_, x)| &domains[x.at()]).all(|&value| !may_be(1, value, truth))
        };
        decided_side(0)
            || decided_side(1)
            || xs.iter().all(|x| domains[x.at()].len() == 1)
            || sets[1].members.iter().all(|member| domains[member.1.var.at()].len() == 1)
    }

    #[test]
    fn roots_reaches_hybrid_consistency_in_cases_c1_to_c4() {
        let coverage = check(500, |case| {
            let (xs, first, s, t) = arguments(case);
            case.model.roots(&xs, first, s, t);
            let sets = [s, t].map(|set| case.model.set(set).clone());
            case.promise = Some(Consistency::Domain);
            case.promise_when =
                Some(Box::new(move |domains| is_tractable(domains, &xs, first, &sets)));
        });
        assert!(coverage.audited > 500 && coverage.consistency_checks > 500, "{coverage:?}");
    }

    #[test]
    fn both_versions_of_roots_reach_bounds_consistency() {
        check_explained(400, |case| {
            let (xs, first, s, t) = arguments(case);
            let level = case.pick(&[Consistency::Bounds, Consistency::Domain]);
            case.model.roots(&xs, first, s, t).consistency(level);
            case.promise = Some(Consistency::Bounds);
        });
    }
}
