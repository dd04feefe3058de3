//! Equality, inclusion and order of sets, element by element.

use super::prelude::*;
use super::xor::differ;

#[derive(Clone, Debug)]
pub(crate) struct CompareSets {
    pub a: SetVar,
    pub relation: SetRelation,
    pub b: SetVar,
}

scope!(CompareSets { a: Term, b: Term });

signatures! {
    python(compare_sets) |model, a: Set, relation: SetRelation, b: Set| model.compare_sets(a, relation, b);
}

impl Model {
    /// `a` stands in `relation` to `b`.
    pub fn compare_sets(&mut self, a: SetVar, relation: SetRelation, b: SetVar) -> Reifiable<'_> {
        self.require(Arc::new(CompareSets { a, relation, b }))
    }
}

impl Constraint for CompareSets {
    fn kind(&self) -> &'static str {
        "compare_sets"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        let (a, b) = (model.set(self.a), model.set(self.b));
        let order = || a.elements(values).cmp(b.elements(values));
        match self.relation {
            SetRelation::Eq => order().is_eq(),
            SetRelation::Ne => order().is_ne(),
            SetRelation::Le => order().is_le(),
            SetRelation::Lt => order().is_lt(),
            SetRelation::Subset => a.elements(values).all(|v| b.contains(v, values)),
        }
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let pairs = parts.aligned([self.a, self.b]).into_iter();
        match self.relation {
            SetRelation::Eq => pairs.for_each(|[a, b]| parts.require(differ(a, !b))),
            SetRelation::Ne => {
                let differences: Vec<BoolVar> =
                    pairs.map(|[a, b]| parts.test(differ(a, b))).collect();
                parts.clause(&differences);
            }
            SetRelation::Subset => pairs.for_each(|[a, b]| parts.clause(&[!a, b])),
            SetRelation::Le | SetRelation::Lt => {
                let mut precedes = parts.model.bool_constant(self.relation == SetRelation::Le);
                let [mut a_goes_on, mut b_goes_on] = [parts.model.bool_constant(false); 2];
                for [a, b] in pairs.rev() {
                    let agree = !parts.test(differ(a, b));
                    let ways = [&[agree, precedes][..], &[a, !b, b_goes_on], &[!a, b, !a_goes_on]];
                    let ways = ways.map(|way| parts.all(way));
                    precedes = parts.any(&ways);
                    (a_goes_on, b_goes_on) =
                        (parts.any(&[a, a_goes_on]), parts.any(&[b, b_goes_on]));
                }
                parts.clause(&[precedes]);
            }
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn takes_switch(&self) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let (Self { a, relation, b }, demand) = (self.clone(), lowering.demand());
        let pairs = lowering.aligned([a, b]);
        match relation {
            SetRelation::Eq | SetRelation::Ne => {
                let equal = if relation == SetRelation::Eq { demand } else { demand.negated() };
                pairs
                    .iter()
                    .try_for_each(|&[a, b]| lowering.imply_differ(equal.holds_if, a, !b))?;
                imply_some(lowering, equal.fails_if, &pairs, |lowering, a, b| lowering.differ(a, b))
            }
            SetRelation::Subset => {
                pairs.iter().try_for_each(|&[a, b]| lowering.clause([!demand.holds_if, !a, b]))?;
                imply_some(lowering, demand.fails_if, &pairs, |lowering, a, b| {
                    lowering.all([a, !b])
                })
            }
            SetRelation::Le | SetRelation::Lt => {
                let precedes = precedes(lowering, &pairs, relation == SetRelation::Le)?;
                lowering.demand_any(&[precedes], demand)
            }
        }
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        if matches!(self.relation, SetRelation::Le | SetRelation::Lt) {
            return false;
        }
        sketch.paint([self.relation as i64, 0]);
        sketch.elementwise(&[(0, self.a), ((self.relation == SetRelation::Subset).into(), self.b)]);
        true
    }
}

/// `condition →` some pair passes `test`.
fn imply_some(
    lowering: &mut Lowering,
    condition: Lit,
    pairs: &[[Lit; 2]],
    test: impl Fn(&mut Lowering, Lit, Lit) -> Result<Lit, Halt>,
) -> Result<(), Halt> {
    if lowering.domains().is_false(condition) {
        return Ok(());
    }
    let passes =
        pairs.iter().map(|&[a, b]| test(lowering, a, b)).collect::<Result<Vec<Lit>, Halt>>()?;
    lowering.imply_any(condition, passes)
}

/// A literal for the lexicographic order of two sets' sorted elements. At the least element
/// where they differ, the set that has it comes first, unless the other has ended.
fn precedes(lowering: &mut Lowering, pairs: &[[Lit; 2]], or_equal: bool) -> Result<Lit, Halt> {
    let mut precedes = Lit::TRUE.signed(or_equal);
    let (mut a_goes_on, mut b_goes_on) = (Lit::FALSE, Lit::FALSE);
    for &[a, b] in pairs.iter().rev() {
        let here = lowering.engine.domains.new_bool();
        for (a, b, outcome) in
            [(a, b, precedes), (!a, !b, precedes), (a, !b, b_goes_on), (!a, b, !a_goes_on)]
        {
            lowering.clause([!a, !b, !here, outcome])?;
            lowering.clause([!a, !b, here, !outcome])?;
        }
        precedes = here;
        (a_goes_on, b_goes_on) = (lowering.any([a, a_goes_on])?, lowering.any([b, b_goes_on])?);
    }
    Ok(precedes)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (a, b) = (case.set(-1..=2), case.set(0..=2));
        let relation = case.pick(&[
            SetRelation::Eq,
            SetRelation::Ne,
            SetRelation::Subset,
            SetRelation::Le,
            SetRelation::Lt,
        ]);
        case.model.compare_sets(a, relation, b);
    }

    #[test]
    fn comparisons_of_sets() {
        check(500, |case| {
            let (a, b) = (case.set(-1..=2), case.set(0..=3));
            let relation = case.pick(&[
                SetRelation::Eq,
                SetRelation::Ne,
                SetRelation::Subset,
                SetRelation::Le,
                SetRelation::Lt,
            ]);
            require(case, Arc::new(CompareSets { a, relation, b }));
        });
    }
}
