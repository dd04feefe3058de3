//! Looking up an array of variables.
//!
//! Its specification is from Bessiere, Hebrard, Hnich, Kiziltan and Walsh, "The Range and Roots
//! Constraints: Specifying Counting and Occurrence Problems", IJCAI 2005.

use hallroot_propagators::arithmetic;

use super::prelude::*;
use crate::proof::formula::difference;

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub index: IntVar,
    pub first: i64,
    pub array: Vec<IntVar>,
    pub result: IntVar,
}

scope!(Element { index: Values, array: Bounds, result: Bounds });

signatures! {
    python(element) |model, array: Ints, first: Number, index: Int, result: Int| {
        model.element(&array, first, index, result)
    };
    flatzinc(hallroot_int_element) |model, index: Int, array: Ints, result: Int, first: Number| {
        model.element(&array, first, index, result)
    };
    flatzinc(array_var_int_element, array_var_int_element_nonshifted)
    |model, index: Int, array: Ints, result: Int| model.element(&array, 1, index, result);
    flatzinc(hallroot_bool_element) |model, index: Int, array: Bools, result: Bool, first: Number| {
        let (array, result) = (model.as_ints(&array), model.as_int(result));
        model.element(&array, first, index, result)
    };
    flatzinc(array_var_bool_element, array_var_bool_element_nonshifted)
    |model, index: Int, array: Bools, result: Bool| {
        let (array, result) = (model.as_ints(&array), model.as_int(result));
        model.element(&array, 1, index, result)
    };
}

impl Model {
    /// `result = array[index]`, where the entries are numbered from `first`.
    pub fn element(
        &mut self,
        array: &[IntVar],
        first: i64,
        index: IntVar,
        result: IntVar,
    ) -> Posted<'_> {
        self.check_indices(first, array.len());
        self.post(Element { index, first, array: array.into(), result })
    }
}

impl Function for Element {
    fn result(&self) -> IntVar {
        self.result
    }

    fn evaluate(&self, values: &[i64]) -> Option<i64> {
        entry(&self.array, self.first, self.index.value(values)).map(|x| x.value(values))
    }

    fn image(&self, known: &Narrowing) -> Option<IntSet> {
        let is_total = known.domain(self.index).is_subset(&indices(self.first, self.array.len()));
        is_total.then(|| {
            known.hull(
                known.domain(self.index).iter().map(|at| self.array[(at - self.first) as usize]),
            )
        })
    }
}

impl Constraint for Element {
    fn kind(&self) -> &'static str {
        "element"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.is_satisfied(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        let &Self { index, first, ref array, result } = self;
        if parts.asked.treatment == Some(Treatment::Specification) {
            element_by_range(parts, array, first, index, result);
            return Ok(());
        }
        parts.choose(index, first, array, |&x| {
            Linear::body(&[(1, x), (-1, result)], Relation::Eq, 0)
        })
    }

    fn is_native(&self, request: &Request) -> bool {
        request.backend != Backend::Cnf && request.treatment != Some(Treatment::Specification)
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let &Self { index, first, ref array, result } = self;
        let choices = lowering.value_lits(index);
        let at = |position: i64| entry(array, first, position).expect("loading confines the index");
        let entries: Vec<(Lit, View)> = choices
            .iter()
            .map(|&(position, lit)| (lit, lowering.terms.view(*at(position))))
            .collect();
        let result = lowering.terms.view(result);
        if let Some(value) = lowering.domains().fixed(result) {
            return entries.into_iter().try_for_each(|(chosen, x)| {
                let equal = lowering.engine.domains.eq_lit(x, value);
                lowering.clause([!chosen, equal])
            });
        }
        for orient in [|x: View| x, |x: View| -x] {
            lowering.note_at_least_one(
                Lit::TRUE,
                orient(result),
                entries.iter().map(|&(chosen, x)| (chosen, orient(x))),
            );
            for &(chosen, x) in &entries {
                lowering.note_at_least_one(chosen, orient(x), [(Lit::TRUE, orient(result))]);
            }
        }
        let element = arithmetic::Element::new(entries, result, &mut lowering.engine.domains);
        lowering.post(element);
        Ok(())
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let result = side(self.result);
        formula.keeping_rows(|formula| {
            for (chosen, x) in formula.choices(self.index, self.first, &self.array) {
                formula.at_most(chosen, difference(side(x), result), 0);
                formula.at_most(chosen, difference(result, side(x)), 0);
            }
            Shape::Any
        })
    }

    fn relax(&self, rows: &mut Rows) {
        let (terms, result) = (rows.terms, rows.terms.of(self.result));
        let term = |at| entry(&self.array, self.first, at).map(|&x| terms.of(x));
        rows.choice(self.index, result, Relation::Ge, |at, domains| Some(term(at)?.lb(domains)));
        rows.choice(self.index, result, Relation::Le, |at, domains| Some(term(at)?.ub(domains)));
        for (at, chosen) in rows.value_indicators(terms.of(self.index)).into_iter().flatten() {
            if let (Some(x), Term::Bool { lit, .. }) =
                (term(at).filter(|x| !x.is_fixed(rows.domains)), chosen)
            {
                rows.row_if(lit, &[(1, x), (-1, result)], Relation::Eq, 0);
            }
        }
    }

    fn narrow(&self, known: &mut Narrowing) {
        let hull = known.hull([self.result]);
        let can_match = |&x: &IntVar| !known.hull([x]).intersection(&hull).is_empty();
        let possible = (self.first..).zip(&self.array).filter(|entry| can_match(entry.1));
        known.confine(self.index, &possible.map(|entry| entry.0).collect());
        self.image(known).into_iter().for_each(|image| known.confine(self.result, &image));
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        let &Self { index, first, ref array, result } = self;
        if let Some(&x) = known.value(index).and_then(|at| entry(array, first, at)) {
            return Simplified::Equivalent(Linear::body(&[(1, x), (-1, result)], Relation::Eq, 0));
        }
        let constants: Option<Arc<[i64]>> = array.iter().map(|&x| known.value(x)).collect();
        constants.map_or(Simplified::Same, |table| {
            Simplified::to(Lookup { index, first, table, result })
        })
    }

    fn as_function(&self) -> Option<&dyn Function> {
        Some(self)
    }

    fn treatments(&self) -> Treatments {
        Treatments::Of(Family::Element)
    }

    fn extent(&self, _: Treatment, domains: &[IntSet]) -> [u64; 3] {
        let values = union_of(domains, &self.array).intersection(&domains[self.result.at()]);
        [self.array.len() as u64, values.size(), 0]
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        sketch.name(0, (0, 0), self.index);
        sketch.name(1, (1, 0), self.result);
        for (at, &x) in (self.first..).zip(&self.array) {
            sketch.part();
            sketch.value(0, (2, 0), at);
            sketch.name(1, (3, 0), x);
        }
        true
    }
}

fn element_by_range(
    parts: &mut Decomposition,
    array: &[IntVar],
    first: i64,
    index: IntVar,
    result: IntVar,
) {
    let values = parts.values_of(array).intersection(parts.model.domain(result));
    let s = parts.model.set_var(first..first + array.len() as i64);
    let (t, one) = (parts.model.set_var(values), parts.model.constant(1));
    for (x, set) in [(index, s), (result, t)] {
        // `x ∈ set` and `|set| = 1`, which only propagate fully when taken together.
        parts.model.member(x, set);
        parts.size_is(set, Relation::Eq, one);
        for (element, member) in parts.model.set(set).members.clone() {
            parts.model.linear(&[(1, x)], Relation::Eq, element).iff(member);
        }
    }
    parts.range_part(array, first, s, t);
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (array, first) = (case.ints(0..=3, -1..=2), case.first_index());
        let (index, result) = (case.int(first - 1..=first + 3), case.int(-1..=3));
        case.model.element(&array, first, index, result);
    }

    #[test]
    fn element() {
        check_explained(600, |case| {
            let (mut array, first) = (case.ints(0..=3, -1..=3), case.first_index());
            if case.rng.bool() {
                array.push(case.sparse_int(0..=2));
            }
            let (index, result) = (case.int(first - 1..=first + 3), case.int(-1..=3));
            // Comparisons for equality give the variables a table, and the propagator holes to copy.
            for &x in array.iter().chain([&result]).filter(|_| first > 0) {
                let never = case.model.bool_constant(false);
                case.model.linear(&[(1, x)], crate::Relation::Eq, 1).when(never);
            }
            case.model.element(&array, first, index, result);
        });
    }

    #[test]
    fn element_reaches_domain_consistency_on_variables_with_value_literals() {
        check_explained(400, |case| {
            let (array, first) = (case.ints(1..=4, -1..=3), case.first_index());
            let (index, result) = (case.int(first..=first + 3), case.int(-1..=3));
            for &x in array.iter().chain([&result]) {
                case.model.value_precede_chain(&[], &[x]);
            }
            case.model.element(&array, first, index, result);
            case.promise = Some(Consistency::Domain);
        });
    }

    #[test]
    fn element_by_range_is_domain_consistent() {
        check(100, |case| {
            let (array, first) = (case.ints(0..=3, 0..=2), case.first_index());
            let (index, result) = (case.int(first - 1..=first + 2), case.int(0..=3));
            case.model.element(&array, first, index, result).treatment(Treatment::Specification);
            case.promise = Some(Consistency::Domain);
        });
    }
}
