//! Looking up an array of sets.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct SetElement {
    pub index: IntVar,
    pub first: i64,
    pub array: Vec<SetVar>,
    pub result: SetVar,
}

scope!(SetElement { index: Values, array: Term, result: Term });

signatures! {
    python(set_element) |model, array: Sets, first: Number, index: Int, result: Set| {
        model.set_element(&array, first, index, result)
    };
    flatzinc(hallroot_set_element) |model, index: Int, array: Sets, result: Set, first: Number| {
        model.set_element(&array, first, index, result)
    };
    flatzinc(array_set_element, array_var_set_element, array_var_set_element_nonshifted)
    |model, index: Int, array: Sets, result: Set| model.set_element(&array, 1, index, result);
}

impl Model {
    /// `result = array[index]`, where the entries are numbered from `first`.
    pub fn set_element(
        &mut self,
        array: &[SetVar],
        first: i64,
        index: IntVar,
        result: SetVar,
    ) -> Posted<'_> {
        self.check_indices(first, array.len());
        self.post(SetElement { index, first, array: array.into(), result })
    }
}

impl Constraint for SetElement {
    fn kind(&self) -> &'static str {
        "set_element"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        entry(&self.array, self.first, self.index.value(values)).is_some_and(|&set| {
            model.set(set).elements(values).eq(model.set(self.result).elements(values))
        })
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let (relation, b) = (SetRelation::Eq, self.result);
        parts.choose(self.index, self.first, &self.array, |&a| {
            Arc::new(CompareSets { a, relation, b })
        })
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { index, first, ref array, result } = self;
        lowering.in_domain(
            lowering.terms.of(index),
            &(first..first + array.len() as i64).into(),
            Demand::ALWAYS,
        )?;
        let choices: Vec<(Lit, SetVar)> = lowering
            .value_lits(index)
            .into_iter()
            .filter_map(|(at, lit)| Some((lit, *entry(array, first, at)?)))
            .collect();
        for &(chosen, set) in &choices {
            lowering
                .aligned([set, result])
                .into_iter()
                .try_for_each(|[a, b]| lowering.imply_differ(chosen, a, !b))?;
        }
        // Redundant, but they settle an element that all the remaining entries agree on.
        for (element, in_result) in lowering.members(result) {
            for sign in [true, false] {
                let mut able = Vec::new();
                for &(chosen, set) in &choices {
                    let in_entry = lowering.member_lit(set, element).signed(sign);
                    able.extend((!lowering.domains().is_false(in_entry)).then_some(chosen));
                }
                if able.len() < choices.len() {
                    lowering.imply_any(in_result.signed(sign), able)?;
                }
            }
        }
        Ok(())
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let &Self { index, first, ref array, result } = self;
        for (chosen, entry) in formula.choices(index, first, array) {
            let members = [entry, result].into_iter().flat_map(|set| &formula.set(set).members);
            for element in members.map(|member| member.0).collect::<IntSet>().iter() {
                let [a, b] = [entry, result].map(|set| formula.contains(set, element));
                formula.forbid(&[chosen, a, !b]);
                formula.forbid(&[chosen, !a, b]);
            }
        }
        Method::UnitPropagation
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine_to_indices(&[self.index], self.first, self.array.len());
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let array: Vec<_> = (0..case.rng.u8(..4)).map(|_| case.set(0..=2)).collect();
        let (index, result, first) = (case.int(-2..=3), case.set(0..=2), case.first_index());
        case.model.set_element(&array, first, index, result);
    }
}
