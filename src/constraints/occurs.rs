//! OCCURS: the half of RANGE that needs a matching.
//!
//! Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots Constraints: Algorithms and
//! Implementation".

use hallroot_propagators::counting::{Demands, Hall, Level, LowerCounts, Universe};

use super::prelude::*;
use super::roots::{clauses_suffice, elements};
use crate::lower::counting::matching_fits;
use crate::proof::formula::takers;

#[derive(Clone, Debug)]
pub(crate) struct Occurs {
    pub xs: Vec<IntVar>,
    pub t: SetVar,
}

scope!(Occurs { xs: Values, t: Term });

signatures! {
    python(occurs) flatzinc(hallroot_occurs) |model, xs: Ints, t: Set| model.occurs(&xs, t);
}

impl Model {
    /// Each element of `t` is the value of one of `xs`.
    pub fn occurs(&mut self, xs: &[IntVar], t: SetVar) -> Posted<'_> {
        self.post(Occurs { xs: xs.into(), t })
    }
}

impl Constraint for Occurs {
    fn kind(&self) -> &'static str {
        "occurs"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        let taken = sorted(of(&self.xs, values));
        model.set(self.t).elements(values).all(|value| taken.binary_search(&value).is_ok())
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let always = parts.model.bool_constant(true);
        require_takers(parts, &self.xs, &vec![always; self.xs.len()], self.t)
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { ref xs, t } = self;
        if lowering.treatment(Family::Range) == Some(Treatment::Implications) {
            return occurs_by_clauses(lowering, xs, &vec![Lit::TRUE; xs.len()], t);
        }
        occurs_among(lowering, xs, &vec![Lit::TRUE; xs.len()], t)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        formula.keeping_rows(|formula| {
            Shape::Counting(formula.occurs(takers(&self.xs, std::iter::repeat(ALWAYS)), self.t))
        })
    }

    fn treatments(&self) -> Treatments {
        Treatments::HandedOn
    }
}

/// Each element of `t` is the value of one of `xs` that is `selected`.
pub(super) fn require_takers(
    parts: &mut Decomposition,
    xs: &[IntVar],
    selected: &[BoolVar],
    t: SetVar,
) -> Result<(), Halt> {
    for (value, is_in) in parts.model.set(t).members.clone() {
        parts.limits.poll(0)?;
        let mut ways = vec![!is_in];
        for (&x, &is_selected) in xs.iter().zip(selected) {
            if parts.model.domain(x).contains(value) {
                let takes = parts.shared_test(x, Relation::Eq, value);
                ways.push(parts.all(&[is_selected, takes]));
            }
        }
        parts.clause(&ways);
    }
    Ok(())
}

/// OCCURS: each element of `t` is the value of a variable whose member is true.
pub(super) fn occurs_among(
    lowering: &mut Lowering,
    xs: &[IntVar],
    members: &[Lit],
    t: SetVar,
) -> Result<(), Halt> {
    let (values, lits) = elements(lowering, t);
    let fits = matching_fits(xs.len(), values.len() as u64);
    let by_clauses = !fits || clauses_suffice(lowering, xs, members);
    if by_clauses {
        occurs_by_clauses(lowering, xs, members, t)?;
    }
    if !fits {
        return Ok(());
    }
    // It may be all that checks the constraint, so no limit on the size of sets applies.
    let level = match lowering.consistency() {
        Some(Consistency::Value | Consistency::Bounds) => Level::Bounds,
        _ => Level::Domain,
    };
    let (universe, demands) = (Universe::new(values, false), Demands::Elements(lits));
    let xs = lowering.terms.views(xs);
    let lower = LowerCounts::new(xs, members.into(), universe, demands, Hall::new(level));
    if by_clauses {
        lowering.post_redundant(Family::Range, lower);
    } else {
        lowering.post(lower);
    }
    Ok(())
}

pub(super) fn occurs_by_clauses(
    lowering: &mut Lowering,
    xs: &[IntVar],
    members: &[Lit],
    t: SetVar,
) -> Result<(), Halt> {
    let (xs, (values, lits)) = (lowering.terms.views(xs), elements(lowering, t));
    let mut providers = vec![Vec::new(); values.len()];
    for (&x, &member) in xs.iter().zip(members) {
        lowering.engine.limits.poll(0)?;
        let mut at = 0;
        while let Some(next) = values.get(at).and_then(|&v| lowering.domains().next_value(x, v)) {
            if next == values[at] {
                let equal = lowering.engine.domains.eq_lit(x, next);
                providers[at].push(lowering.all([member, equal])?);
                at += 1;
            } else {
                at = values.partition_point(|&value| value < next);
            }
        }
    }
    lits.iter().zip(providers).try_for_each(|(&lit, providers)| lowering.imply_any(lit, providers))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (xs, t) = (case.ints(0..=4, -1..=2), case.set(-1..=3));
        case.model.occurs(&xs, t);
    }

    #[test]
    fn occurs_reaches_hybrid_consistency() {
        check_explained(100, |case| {
            let (xs, t) = (mixed_ints(case, 0..=4, 0..=3), case.set(0..=3));
            case.model.occurs(&xs, t).treatment(Treatment::Propagator);
            case.promise = Some(Consistency::Domain);
        });
    }
}
