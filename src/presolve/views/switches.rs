//! Hidden Booleans that can be given a definition without losing any visible solution.
//!
//! MiniZinc writes `a ∨ b` on conditions as two half-reifications and a clause, which leaves the
//! switches free to be false for no reason. Deciding such a switch false says nothing, and
//! nogoods on it do not carry over to the literal that it guards. Where no other constraint could
//! object, the switch is therefore tied down. This is dual reasoning on variable locks:
//! Achterberg, "Constraint Integer Programming", 2007, section 10.8.

use crate::base::relation::{Control, open_terms};
use crate::constraints::{Clause, Conjunction, Linear};
use crate::model::hints::Branching;
use crate::model::{BoolVar, IntVar, Model};

#[derive(Debug, Default)]
pub(super) struct Definitions {
    /// Half-reified comparisons with a constant, by index, whose switch may equal the comparison.
    pub reified: Vec<usize>,
    /// Clauses of two literals, of which exactly one may be taken to hold.
    pub exclusive: Vec<[BoolVar; 2]>,
}

/// By variable and value: how many constraints might be broken by giving it that value.
struct Locks(Vec<[u8; 2]>);

impl Locks {
    fn against(&mut self, making_true: BoolVar) -> &mut u8 {
        &mut self.0[making_true.var.at()][usize::from(!making_true.negated)]
    }

    fn add(&mut self, making_true: BoolVar) {
        *self.against(making_true) = self.against(making_true).saturating_add(1);
    }

    fn freeze(&mut self, var: IntVar) {
        self.0[var.at()] = [u8::MAX; 2];
    }

    fn count(model: &Model, shown: &[IntVar]) -> Self {
        let free =
            |values: &crate::IntSet| if values.runs() == [(0, 1)] { [0; 2] } else { [u8::MAX; 2] };
        let mut locks = Self(model.domains.iter().map(free).collect());
        let hinted = model.hints.phases.iter().flat_map(|phase| match &phase.vars {
            Branching::Ints(vars) => &vars[..],
            Branching::Sets(_) => &[],
        });
        let members = model.sets.iter().flat_map(|set| &set.members).map(|member| member.1.var);
        let objective = model.objective.map(|objective| objective.var());
        shown
            .iter()
            .chain(hinted)
            .copied()
            .chain(members)
            .chain(objective)
            .for_each(|var| locks.freeze(var));
        for constraint in &model.constraints {
            match constraint.control {
                Control::Always => {}
                Control::When(switch) => locks.add(switch),
                Control::Iff(_) => {
                    constraint.for_each_var(model, |var, _| locks.freeze(var));
                    continue;
                }
            }
            let junction = constraint.get::<Clause>().map(|clause| &clause.bools);
            if let Some(bools) = junction.or(constraint.get::<Conjunction>().map(|all| &all.bools))
            {
                bools.iter().for_each(|&b| locks.add(!b));
            } else if let Some(Linear { terms, .. }) = constraint.get() {
                terms.iter().for_each(|term| locks.freeze(term.1));
            } else {
                constraint.for_each_var(model, |var, _| locks.freeze(var));
            }
        }
        locks
    }
}

pub(super) fn define(model: &Model) -> Definitions {
    let mut definitions = Definitions::default();
    let Some(shown) = &model.projection else { return definitions };
    let mut locks = Locks::count(model, shown);
    for (index, constraint) in model.constraints.iter().enumerate() {
        if let Control::When(switch) = &constraint.control
            && let Some(Linear { terms, rhs, .. }) = constraint.get()
            && *locks.against(*switch) == 1
            && open_terms::<1>(terms, *rhs, &model.domains).is_some()
        {
            locks.freeze(switch.var);
            definitions.reified.push(index);
        }
    }
    for constraint in &model.constraints {
        if let Some(Clause { bools }) = constraint.get()
            && constraint.control.is_always(&model.domains)
            && let [a, b] = bools[..]
            && [a, b].into_iter().any(|lit| *locks.against(!lit) == 1)
            && a.var != b.var
        {
            // Each now answers for the other's constraints too.
            locks.freeze(a.var);
            locks.freeze(b.var);
            definitions.exclusive.push([a, b]);
        }
    }
    definitions
}
