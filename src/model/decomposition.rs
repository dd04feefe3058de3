//! The state of decomposing a model. Its methods are in `constraints/decomposition`, since they
//! add constraints of particular kinds.

use super::{Backend, BoolVar, IntVar, Model};
use crate::base::annotation::Annotation;
use crate::base::limits::Limits;
use crate::base::relation::Control;
use crate::{HashMap, Options, Relation};

/// A copy of a model, in which constraints are being replaced by their parts.
///
/// A part is a *definition* or a *requirement*. A definition goes straight into `model`, and must
/// leave a solution whatever values the constraint's own variables take. A requirement goes
/// through [`require`](Self::require), which applies the constraint's switch. If the constraint
/// [may fail](Self::may_fail), the definitions also have to give each new variable just one value.
pub(crate) struct Decomposition<'a> {
    pub model: Model,
    pub backend: Backend,
    pub options: &'a Options,
    pub limits: &'a Limits,
    /// What was asked of the constraint that is being replaced, and its switch.
    pub asked: Annotation,
    pub control: Control,
    /// If that constraint may fail: a Boolean for each of its requirements so far.
    pub outcomes: Vec<BoolVar>,
    /// The kinds that have lost a propagator to this back end.
    pub weakened: Vec<&'static str>,
    pub shared: Shared,
}

/// The variables that constraints share, so that what one deduces the others see.
#[derive(Default)]
pub(crate) struct Shared {
    pub tests: HashMap<(IntVar, Relation, i64), BoolVar>,
    /// A(i, l, u), and whether it is at range consistency.
    pub within: HashMap<(IntVar, i64, i64, bool), BoolVar>,
    /// A number for each sorted array of variables.
    pub scopes: HashMap<Vec<IntVar>, usize>,
    /// N(l, u) by that number.
    pub counts: HashMap<(usize, i64, i64), IntVar>,
}
