//! Membership in a set variable.

use super::prelude::*;

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub x: IntVar,
    pub set: SetVar,
}

scope!(Member { x: Values, set: Term });

signatures! {
    python(member) |model, x: Int, set: Set| model.member(x, set);
}

impl Model {
    /// `x` is an element of `set`.
    pub fn member(&mut self, x: IntVar, set: SetVar) -> Reifiable<'_> {
        self.require(Arc::new(Member { x, set }))
    }
}

impl Constraint for Member {
    fn kind(&self) -> &'static str {
        "member"
    }

    fn holds(&self, model: &Model, values: &[i64]) -> bool {
        model.set(self.set).contains(self.x.value(values), values)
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
        lowering.member(self.x, self.set, demand)
    }

    fn state(&self, formula: &mut Formula) -> Method {
        let demand = formula.demand();
        formula.member(self.x, self.set, demand);
        Method::UnitPropagation
    }

    fn encode(&self, cnf: &mut Encoder) -> Encoded {
        cnf.both_ways(|cnf, guard, truth| {
            cnf.cases(self.x).into_iter().try_for_each(|(value, taken)| {
                let member = cnf.sets[self.set.index as usize].member(value);
                let contained = member.map_or(cnf::Lit::FALSE, |member| cnf.bool(member));
                cnf.formula.clause([!guard, !taken, contained.signed(truth)])
            })
        })
    }

    fn narrow(&self, known: &mut Narrowing) {
        let possible = known
            .set(self.set)
            .members
            .iter()
            .filter(|member| known.truth(member.1) != Some(false));
        known.confine(self.x, &possible.map(|member| member.0).collect());
    }

    fn measure(&self, _: &Model) -> Option<Measure> {
        Some(Measure::Plain)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::harness::*;

    pub fn example(case: &mut Case) {
        let (x, set) = (case.int(-2..=3), case.set(-1..=3));
        case.model.member(x, set);
    }

    #[test]
    fn membership_in_a_set_variable() {
        check(300, |case| {
            let (x, set) = (case.int(-2..=3), case.set(-1..=3));
            require(case, Arc::new(Member { x, set }));
        });
    }
}
