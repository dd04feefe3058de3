//! Membership in a constant set.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct InDomain {
    pub x: IntVar,
    pub values: IntSet,
}

scope!(InDomain { x: Term });

signatures! {
    python(in_domain) |model, x: Int, values: Values| model.in_domain(x, values);
}

impl Model {
    /// `x` is one of the constant `values`.
    pub fn in_domain(&mut self, x: IntVar, values: impl Into<IntSet>) -> Reifiable<'_> {
        self.require(InDomain::body(x, values))
    }
}

impl InDomain {
    pub fn body(x: IntVar, values: impl Into<IntSet>) -> Body {
        Arc::new(Self { x, values: values.into() })
    }
}

impl Constraint for InDomain {
    fn kind(&self) -> &'static str {
        "in_domain"
    }

    fn holds(&self, _: &Model, values: &[i64]) -> bool {
        self.values.contains(self.x.value(values))
    }

    fn decompose(&self, _: &mut Decomposition) -> Result<(), Halt> {
        unreachable!("every back end takes it, with any switch")
    }

    fn is_native(&self, _: &Request) -> bool {
        true
    }

    fn takes_switch(&self) -> bool {
        true
    }

    fn post(&self, lowering: &mut Lowering) -> Result<(), Halt> {
        let demand = lowering.demand();
        lowering.in_domain(lowering.terms.of(self.x), &self.values, demand)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let demand = formula.demand();
        formula.in_domain(self.x, &self.values, demand);
        Method::UnitPropagation
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        let avoided = [self.values.clone(), self.values.complement()];
        cnf.both_ways(|cnf, guard, truth| cnf.avoid(guard, self.x, &avoided[usize::from(truth)]))
    }

    fn relax(&self, rows: &mut Rows) {
        let (x, demand) = (rows.terms.of(self.x), rows.demand());
        if let Some((low, high)) =
            self.values.bounds().filter(|_| !rows.in_domain(x, &self.values, demand))
        {
            rows.row_if(demand.holds_if, &[(1, x)], Relation::Ge, low.into());
            rows.row_if(demand.holds_if, &[(1, x)], Relation::Le, high.into());
        }
    }

    fn narrow(&self, known: &mut Narrowing) {
        known.confine(self.x, &self.values);
    }

    fn simplify(&self, known: &Narrowing) -> Simplified {
        decide_membership(known.domain(self.x), &self.values)
    }

    fn negation(&self) -> Option<Body> {
        Some(Self::body(self.x, self.values.complement()))
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        Some(match *self.values.runs() {
            [(least, most)] => Measure::Sum {
                terms: vec![(1, self.x)],
                least: least.into(),
                most: most.into(),
                is_excluded: false,
            },
            _ => Measure::Plain,
        })
    }

    fn sketch(&self, sketch: &mut Sketch) -> bool {
        let values = self.values.intersection(sketch.domain(self.x));
        if values.size() > 64 {
            return false;
        }
        sketch.name(0, (0, 0), self.x);
        values.iter().for_each(|value| sketch.value(0, (1, 0), value));
        true
    }
}

/// Simplifies the statement that a variable with the values of `domain` is one of `allowed`.
pub(super) fn decide_membership(domain: &IntSet, allowed: &IntSet) -> Simplified {
    if domain.is_subset(allowed) {
        Simplified::Decided(true)
    } else if domain.intersection(allowed).is_empty() {
        Simplified::Decided(false)
    } else {
        Simplified::Same
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (x, values) = (case.int(-3..=4), case.subset(-4..=5));
        case.model.in_domain(x, values);
    }

    #[test]
    fn membership_in_a_constant_reaches_domain_consistency() {
        check(400, |case| {
            let x = if case.rng.bool() { case.int(-3..=4) } else { case.sparse_int(-3..=4) };
            let values = case.subset(-4..=5);
            require(case, Arc::new(InDomain { x, values }));
            case.promise = Some(Consistency::Domain);
        });
    }

    #[test]
    fn membership_of_a_wide_variable_in_a_constant() {
        check(40, |case| {
            let (x, values) = (case.int(-200..=200), case.subset(-6..=6));
            require(case, Arc::new(InDomain { x, values }));
        });
    }
}
