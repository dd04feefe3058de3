//! Giving any constraint a switch.

use super::prelude::*;

impl Posted<'_> {
    /// Reifies the constraint: `switch` is true exactly when it holds.
    ///
    /// With a switch, a global constraint is decomposed and takes no treatment.
    ///
    /// ```
    /// use hallroot::{Model, Options};
    ///
    /// let mut model = Model::new();
    /// let (successors, is_tour) = (model.int_vars(4, 0..=3), model.bool_var());
    /// model.circuit(&successors, 0).iff(is_tour);
    /// model.clause(&[!is_tour]);
    /// let outcome = model.solve(&Options::new().all_solutions(true))?;
    /// assert_eq!(outcome.statistics.solutions, 4 * 4 * 4 * 4 - 6);
    /// # Ok::<(), hallroot::Error>(())
    /// ```
    pub fn iff(self, switch: BoolVar) {
        self.model.switch(self.model.constraints.len() - 1, Control::Iff(switch));
    }

    /// Half-reifies the constraint: it has to hold when `switch` is true.
    pub fn when(self, switch: BoolVar) {
        self.model.switch(self.model.constraints.len() - 1, Control::When(switch));
    }

    /// Says that the constraints from the index `start` on are all parts of this one.
    pub(super) fn together_with(mut self, start: usize) -> Self {
        let companions = self.model.constraints.len() - 1 - start;
        if companions > 0 {
            self.annotation().companions = companions;
        }
        self
    }
}

impl Model {
    /// Puts the constraint at `index`, with its companions, under `control`.
    pub(crate) fn switch(&mut self, index: usize, control: Control) {
        if self.constraints[index].control != Control::Always {
            return self.refuse(format!("{} has a switch already", self.constraints[index].kind()));
        }
        if let Some(body) = self.constraints[index].body.clone().without_helpers(self) {
            self.constraints[index].body = body;
        }
        let parts = index - self.annotation(index).companions..=index;
        match control {
            Control::Iff(switch) if parts.start() != parts.end() => {
                let outcomes = self.bool_vars(parts.clone().count());
                for (part, &outcome) in self.constraints[parts].iter_mut().zip(&outcomes) {
                    part.control = Control::Iff(outcome);
                }
                self.conjunction(&outcomes).iff(switch);
            }
            _ => self.constraints[parts].iter_mut().for_each(|part| part.control = control),
        }
    }
}
