//! Unions, intersections and differences of sets, element by element.

use super::prelude::*;
use super::xor::differ;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetOperator {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

#[derive(Clone, Debug)]
pub(crate) struct SetOperation {
    pub operator: SetOperator,
    /// The two operands, and the result.
    pub sets: [SetVar; 3],
}

scope!(SetOperation { sets: Term });

signatures! {
    python(union) flatzinc(set_union) |model, a: Set, b: Set, result: Set| model.union(a, b, result);
    python(intersection) flatzinc(set_intersect)
    |model, a: Set, b: Set, result: Set| model.intersection(a, b, result);
    python(difference) flatzinc(set_diff)
    |model, a: Set, b: Set, result: Set| model.difference(a, b, result);
    python(symmetric_difference) flatzinc(set_symdiff)
    |model, a: Set, b: Set, result: Set| model.symmetric_difference(a, b, result);
    flatzinc(set_card) |model, set: Set, size: Int| {
        let counted = model.cardinality(set);
        model.compare(counted, Relation::Eq, size)
    };
}

impl Model {
    /// `result = a ∪ b`.
    pub fn union(&mut self, a: SetVar, b: SetVar, result: SetVar) -> Posted<'_> {
        self.set_operation(SetOperator::Union, a, b, result)
    }

    /// `result = a ∩ b`.
    pub fn intersection(&mut self, a: SetVar, b: SetVar, result: SetVar) -> Posted<'_> {
        self.set_operation(SetOperator::Intersection, a, b, result)
    }

    /// `result = a \ b`.
    pub fn difference(&mut self, a: SetVar, b: SetVar, result: SetVar) -> Posted<'_> {
        self.set_operation(SetOperator::Difference, a, b, result)
    }

    /// `result` holds the elements that are in exactly one of `a` and `b`.
    pub fn symmetric_difference(&mut self, a: SetVar, b: SetVar, result: SetVar) -> Posted<'_> {
        self.set_operation(SetOperator::SymmetricDifference, a, b, result)
    }

    pub(crate) fn set_operation(
        &mut self,
        operator: SetOperator,
        a: SetVar,
        b: SetVar,
        result: SetVar,
    ) -> Posted<'_> {
        self.post(SetOperation { operator, sets: [a, b, result] })
    }
}

impl Constraint for SetOperation {
    fn kind(&self) -> &'static str {
        match self.operator {
            SetOperator::Union => "union",
            SetOperator::Intersection => "intersection",
            SetOperator::Difference => "difference",
            SetOperator::SymmetricDifference => "symmetric_difference",
        }
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        let sets = self.sets.map(|set| model.set(set));
        sets.iter().flat_map(|set| set.elements(values)).all(|element| {
            let [in_a, in_b, in_result] = sets.map(|set| set.contains(element, values));
            in_result
                == match self.operator {
                    SetOperator::Union => in_a || in_b,
                    SetOperator::Intersection => in_a && in_b,
                    SetOperator::Difference => in_a && !in_b,
                    SetOperator::SymmetricDifference => in_a != in_b,
                }
        })
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        for [a, b, result] in parts.aligned(self.sets) {
            let computed = match self.operator {
                SetOperator::Union => Clause::body(&[a, b]),
                SetOperator::Intersection => Conjunction::body(&[a, b]),
                SetOperator::Difference => Conjunction::body(&[a, !b]),
                SetOperator::SymmetricDifference => differ(a, b),
            };
            parts.require_iff(result, computed);
        }
        Ok(())
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend == Backend::Engine
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        lowering.aligned(self.sets).into_iter().try_for_each(|[a, b, result]| match self.operator {
            SetOperator::Union => lowering.define_all(!result, &[!a, !b]),
            SetOperator::Intersection => lowering.define_all(result, &[a, b]),
            SetOperator::Difference => lowering.define_all(result, &[a, !b]),
            SetOperator::SymmetricDifference => {
                lowering.imply_differ(result, a, b)?;
                lowering.imply_differ(!result, a, !b)
            }
        })
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        let ([a, b, result], is_ordered) =
            (self.sets, matches!(self.operator, SetOperator::Difference));
        sketch.paint([self.operator as i64, 0]);
        sketch.elementwise(&[(0, a), (is_ordered.into(), b), (2, result)]);
        true
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        use SetOperator::{Difference, Intersection, SymmetricDifference, Union};
        let (a, b, result) = (case.set(-1..=2), case.set(0..=2), case.set(-1..=2));
        let operator = case.pick(&[Union, Intersection, Difference, SymmetricDifference]);
        case.model.set_operation(operator, a, b, result);
        case.promise = Some(Consistency::Domain);
    }
}
