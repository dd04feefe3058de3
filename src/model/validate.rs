//! Checks that a model is within the solver's limits, and that an assignment solves it.

use super::hints::Branching;
use super::scope::Scope;
use super::{IntVar, Model, SetVar};
use crate::Error;
use crate::base::variables::Role;

struct Ownership<'a> {
    model: &'a Model,
    all_own: bool,
}

impl Scope for Ownership<'_> {
    fn int(&mut self, var: IntVar, _: Role) {
        self.all_own &= self.model.owns(var);
    }

    fn set(&mut self, set: SetVar) {
        self.all_own &= self.model.owns_set(set);
    }
}

impl Model {
    pub(crate) fn owns(&self, var: IntVar) -> bool {
        var.model == self.id && var.at() < self.domains.len()
    }

    pub(crate) fn owns_set(&self, set: SetVar) -> bool {
        set.model == self.id && (set.index as usize) < self.sets.len()
    }

    /// Notes a mistake unless `len` entries numbered from `first` are all legal values.
    pub(crate) fn check_indices(&mut self, first: i64, len: usize) {
        self.check_range(&(first..=first.saturating_add(len as i64)).into());
    }

    /// The first reason why the model cannot be solved as it stands.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        if let Some(mistake) = &self.mistake {
            return Err(mistake.clone());
        }
        let mut scope = Ownership { model: self, all_own: true };
        self.constraints.iter().for_each(|constraint| constraint.arguments(&mut scope));
        for phase in &self.hints.phases {
            match &phase.vars {
                Branching::Ints(vars) => vars.iter().for_each(|&var| scope.int(var, Role::Term)),
                Branching::Sets(sets) => sets.iter().for_each(|&set| scope.set(set)),
            }
        }
        let relaxed =
            self.hints.relaxation.iter().flat_map(|relaxation| relaxation.0.iter().copied());
        let hinted = self.hints.warm_start.iter().map(|hint| hint.0);
        let projected = self.projection.iter().flatten().copied();
        for var in hinted
            .chain(relaxed)
            .chain(projected)
            .chain(self.objective.map(|objective| objective.var()))
        {
            scope.int(var, Role::Term);
        }
        if !scope.all_own {
            return Err(Error::ForeignVariable);
        }
        (0..self.constraints.len()).try_for_each(|index| self.validate_constraint(index))
    }

    /// Whether the constraint at `index` is within the limits of exact arithmetic.
    pub(crate) fn validate_constraint(&self, index: usize) -> Result<(), Error> {
        let fits = self.constraints[index].body.fits_in_128_bits(self);
        if fits { Ok(()) } else { Err(Error::SumTooLarge { constraint: index }) }
    }

    /// Notes a mistake in the arguments of the constraint `name` unless they are `right`.
    pub(crate) fn check_argument(&mut self, name: &str, right: bool, otherwise: &str) {
        if !right {
            self.note_mistake(Error::InvalidArgument(format!("`{name}`: {otherwise}")));
        }
    }

    pub(crate) fn check_paired(&mut self, name: &str, lengths: &[usize]) {
        let paired = lengths.iter().all(|&length| length == lengths[0]);
        self.check_argument(name, paired, "its arrays differ in length");
    }

    pub(crate) fn check_sizes(&mut self, name: &str, first: usize, second: u64) {
        if first as u64 != second {
            let cause =
                format!("{name} needs arguments of the same size, not {first} and {second}");
            self.note_mistake(Error::InvalidArgument(cause));
        }
    }

    /// Judges a full assignment by the declared domains and the plain definitions.
    pub(crate) fn check_solution(&self, values: &[i64]) -> Result<(), Error> {
        let fault =
            |what: String| Err(Error::Internal(format!("a solution that was found {what}")));
        if let Some(index) = (0..self.domains.len()).find(|&i| !self.domains[i].contains(values[i]))
        {
            return fault(format!("is outside the domain of variable {index}"));
        }
        match self.constraints.iter().position(|constraint| !constraint.holds(self, values)) {
            Some(index) => {
                fault(format!("violates constraint {index} ({})", self.constraints[index].kind()))
            }
            None => Ok(()),
        }
    }
}
