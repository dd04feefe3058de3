//! Looking up a table of constants.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Lookup {
    pub index: IntVar,
    pub first: i64,
    /// Shared, since models look the same large table up many times.
    pub table: Arc<[i64]>,
    pub result: IntVar,
}

scope!(Lookup { index: Values, result: Term });

signatures! {
    python(lookup) |model, table: Table, first: Number, index: Int, result: Int| {
        model.lookup(table, first, index, result)
    };
    flatzinc(hallroot_int_lookup) |model, index: Int, table: Table, result: Int, first: Number| {
        model.lookup(table, first, index, result)
    };
    flatzinc(array_int_element)
    |model, index: Int, table: Table, result: Int| model.lookup(table, 1, index, result);
    flatzinc(hallroot_bool_lookup) |model, index: Int, table: BoolTable, result: Bool, first: Number| {
        let result = model.as_int(result);
        model.lookup(table, first, index, result)
    };
    flatzinc(array_bool_element) |model, index: Int, table: BoolTable, result: Bool| {
        let result = model.as_int(result);
        model.lookup(table, 1, index, result)
    };
}

impl Model {
    /// `result = table[index]` for a constant table whose entries are numbered from `first`.
    pub fn lookup(
        &mut self,
        table: impl Into<Arc<[i64]>>,
        first: i64,
        index: IntVar,
        result: IntVar,
    ) -> Posted<'_> {
        let table = table.into();
        self.check_indices(first, table.len());
        self.post(Lookup { index, first, table, result })
    }
}

impl Lookup {
    pub fn entry(&self, index: i64) -> Option<i64> {
        entry(&self.table, self.first, index).copied()
    }
}

impl Function for Lookup {
    fn result(&self) -> IntVar {
        self.result
    }

    fn evaluate(&self, values: &[i64]) -> Option<i64> {
        self.entry(self.index.value(values))
    }

    fn image(&self, known: &Narrowing) -> Option<IntSet> {
        let possible = known.domain(self.index);
        possible
            .is_subset(&indices(self.first, self.table.len()))
            .then(|| possible.iter().filter_map(|at| self.entry(at)).collect())
    }
}

impl Constraint for Lookup {
    fn kind(&self) -> &'static str {
        "lookup"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.is_satisfied(values)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt> {
        parts.choose(self.index, self.first, &self.table, |&value| {
            InDomain::body(self.result, [value])
        })
    }

    fn is_native(&self, _: &Request) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        lowering.tabulate(self.index, self.result, |at| self.entry(at))
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let choices = formula.choices(self.index, self.first, &self.table);
        formula.confine(ALWAYS, self.result, &choices.iter().map(|choice| choice.1).collect());
        for (chosen, value) in choices {
            formula.forbid(&[chosen, Fact::Differs(self.result.index, value)]);
        }
        Method::UnitPropagation
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        cnf.function(self.index, self.result, |at| self.entry(at))
    }

    fn relax(&self, rows: &mut Rows) {
        rows.choice(self.index, rows.terms.of(self.result), Relation::Eq, |at, _| self.entry(at));
    }

    fn narrow(&self, known: &mut Narrowing) {
        let candidates =
            known.domain(self.index).intersection(&indices(self.first, self.table.len()));
        known.charge(candidates.size() as usize);
        let pairs = candidates.iter().filter_map(|at| Some((at, self.entry(at)?)));
        let (possible, entries): (Vec<i64>, Vec<i64>) =
            pairs.filter(|pair| known.domain(self.result).contains(pair.1)).unzip();
        known.confine(self.index, &possible.into());
        known.confine(self.result, &entries.into());
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        let Some(value) = known.value(self.result) else { return Simplified::Same };
        let matching = (self.first..).zip(&*self.table).filter(|entry| *entry.1 == value);
        Simplified::Equivalent(InDomain::body(
            self.index,
            matching.map(|entry| entry.0).collect::<IntSet>(),
        ))
    }

    fn as_function(&self) -> Option<&dyn Function> {
        Some(self)
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        sketch.name(0, (0, 0), self.index);
        sketch.number((1, 0), self.result);
        for (at, &entry) in (self.first..).zip(self.table.iter()) {
            if sketch.domain(self.index).contains(at) {
                sketch.value(0, (2, entry), at);
            }
        }
        true
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let table: Vec<i64> =
            (0..case.rng.u8(..6)).map(|_| case.pick(&[-2, 0, 1, 2, i64::MAX])).collect();
        let (first, index, result) = (case.first_index(), case.int(-3..=5), case.int(-2..=3));
        case.model.lookup(table, first, index, result);
    }

    #[test]
    fn lookup_reaches_domain_consistency() {
        check(400, |case| {
            let table: Vec<i64> = (0..case.rng.u8(..7))
                .map(|_| case.pick(&[-1_000_000_007, -2, 0, 1, 2, i64::MAX]))
                .collect();
            let (first, index) = (case.first_index(), case.int(-3..=6));
            let result = if case.rng.bool() { case.int(-2..=3) } else { case.sparse_int(-2..=3) };
            case.model.lookup(table, first, index, result);
            case.promise = Some(Consistency::Domain);
        });
    }
}
