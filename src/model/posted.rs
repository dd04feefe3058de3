//! The handles to a constraint that was just added.

use super::{BoolVar, Model, Treatments};
use crate::base::annotation::Annotation;
use crate::base::relation::Control;
use crate::{Consistency, Error, Family, Treatment};

/// A constraint that was just added, for giving it a switch or saying how to propagate it.
#[derive(Debug)]
pub struct Posted<'a> {
    pub(crate) model: &'a mut Model,
}

impl Posted<'_> {
    /// Asks for a level of consistency. A constraint without that level takes its nearest.
    pub fn consistency(mut self, level: Consistency) -> Self {
        self.annotation().consistency = Some(level);
        self
    }

    /// Asks for a treatment, which has to be one of the constraint's [`Family`](crate::Family). A
    /// counting constraint of no family hands it on to the RANGE and ROOTS that specify it.
    pub fn treatment(self, treatment: Treatment) -> Self {
        self.model.treat(self.model.constraints.len() - 1, treatment);
        self
    }

    pub(crate) fn annotation(&mut self) -> &mut Annotation {
        let index = self.model.constraints.len() - 1;
        self.model.annotations.entry(index).or_default()
    }
}

/// A constraint that was just added. It holds always, unless one of these methods is called.
///
/// ```
/// use hallroot::{Model, Options, Relation};
///
/// let mut model = Model::new();
/// let x = model.int_var(0..=9);
/// let small = model.bool_var();
/// model.linear(&[(1, x)], Relation::Le, 3).iff(small);
/// model.clause(&[!small]);
/// model.minimize(x);
/// assert_eq!(model.solve(&Options::new())?.solution.unwrap().int(x), 4);
/// # Ok::<(), hallroot::Error>(())
/// ```
#[derive(Debug)]
pub struct Reifiable<'a> {
    pub(super) control: &'a mut Control,
}

impl Reifiable<'_> {
    /// Reifies the constraint: `switch` is true exactly when it holds.
    pub fn iff(self, switch: BoolVar) {
        *self.control = Control::Iff(switch);
    }

    /// Half-reifies the constraint: it has to hold when `switch` is true.
    pub fn when(self, switch: BoolVar) {
        *self.control = Control::When(switch);
    }
}

impl Model {
    /// Asks for `treatment` of the constraint at `index`.
    pub(crate) fn treat(&mut self, index: usize, treatment: Treatment) {
        let constraint = &self.constraints[index].body;
        let is_offered = match constraint.treatments() {
            Treatments::None => false,
            Treatments::Of(family) => family.offers(treatment),
            Treatments::HandedOn => Family::Range.offers(treatment),
        };
        if is_offered {
            self.annotations.entry(index).or_default().treatment = Some(treatment);
        } else {
            let cause = format!("{} has no treatment `{}`", constraint.kind(), treatment.name());
            self.note_mistake(Error::InvalidArgument(cause));
        }
    }
}
