//! The one trait behind every constraint. `docs/adding-a-propagator.md` walks through it.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::decomposition::Decomposition;
use super::scope::{Renaming, Scope, Scoped};
use super::sketch::Sketch;
use super::{IntSet, IntVar, Model, Narrowing, SetVar};
use crate::base::limits::Halt;
use crate::base::relation::Control;
use crate::base::variables::Role;
use crate::local::{Group, Measure};
use crate::lower::Lowering;
use crate::lower::cnf::{Encoded, Encoder};
use crate::lp::Rows;
use crate::proof::{Formula, Method};
use crate::{Family, Treatment};

/// All that is known about one kind of constraint. The first three methods make it work
/// everywhere, and each of the others makes one thing faster.
pub(crate) trait Constraint: Scoped + Any + Debug + Send + Sync + RefUnwindSafe {
    /// The kind's name, for messages.
    fn kind(&self) -> &'static str;

    /// The plain definition: whether the full assignment `values` satisfies the constraint. It
    /// shares no code with the engine, and is the judge of solutions, tests and the audit.
    fn holds(&self, model: &Model, values: &[i64]) -> bool;

    /// States the constraint in simpler ones. It is called wherever the constraint is not native.
    fn decompose(&self, parts: &mut Decomposition) -> Result<(), Halt>;

    /// Whether the back end takes the constraint as it is, through [`post`](Self::post),
    /// [`state`](Self::state) or [`encode`](Self::encode). A proof needs the first two.
    fn is_native(&self, _request: &Request) -> bool {
        false
    }

    /// Whether those three methods heed a switch. If not, a switch means decomposition.
    fn takes_switch(&self) -> bool {
        false
    }

    /// Adds its clauses and propagators to the engine.
    fn post(&self, _lowering: &mut Lowering) -> Result<(), Halt> {
        unreachable!("{} is not native to the engine", self.kind())
    }

    /// Writes it into the formula of a proof, and says how its inferences follow from that.
    fn state(&self, _formula: &mut Formula) -> Method {
        unreachable!("{} is not native to proofs", self.kind())
    }

    /// Adds its clauses for eager SAT.
    fn encode(&self, _cnf: &mut Encoder) -> Encoded {
        unreachable!("{} is not native to eager SAT", self.kind())
    }

    /// Adds linear consequences to the relaxation.
    fn relax(&self, _rows: &mut Rows) {}

    /// How local search measures its violation, where its variables stay within the bounds that
    /// `model` gives them. `None` means by its function, or else by its decomposition.
    fn measure(&self, _model: &Model) -> Option<Measure> {
        None
    }

    /// The variables that local search should move together, so that it stays satisfied.
    fn group(&self, _model: &Model) -> Option<Group> {
        None
    }

    /// Shows which of its arguments and values may trade places, and returns whether it did. If
    /// not, none may.
    fn sketch(&self, _sketch: &mut Sketch) -> bool {
        false
    }

    /// Removes values that it does not allow. Variables may lack bounds here.
    fn narrow(&self, _known: &mut Narrowing) {}

    /// What is left of it within the `known` domains. This must not assume that it holds.
    fn simplify(&self, _known: &Narrowing) -> Simplified {
        Simplified::Same
    }

    /// The constraint that holds exactly when this one does not, if it is as simple.
    fn negation(&self) -> Option<Body> {
        None
    }

    /// Itself, if it gives one variable as a function of the others.
    fn as_function(&self) -> Option<&dyn Function> {
        None
    }

    fn treatments(&self) -> Treatments {
        Treatments::None
    }

    /// For judging the size of `treatment`: how many variables and values it would range over, and
    /// the most values in an interval.
    fn extent(&self, _treatment: Treatment, _domains: &[IntSet]) -> [u64; 3] {
        [0; 3]
    }

    fn fits_in_128_bits(&self, _model: &Model) -> bool {
        true
    }

    /// What takes its place when it gets a switch, if its builder made helper variables that
    /// would forbid something by themselves.
    fn without_helpers(&self, _model: &mut Model) -> Option<Body> {
        None
    }
}

/// A constraint of any kind. Copies of a model share it.
pub(crate) type Body = Arc<dyn Constraint>;

/// A constraint that says `result = f(the other variables)`.
pub(crate) trait Function {
    fn result(&self) -> IntVar;

    /// `None` where the function is undefined.
    fn evaluate(&self, values: &[i64]) -> Option<i64>;

    /// A set that holds all its values, if it is defined for all the `known` arguments.
    fn image(&self, known: &Narrowing) -> Option<IntSet>;

    fn is_satisfied(&self, values: &[i64]) -> bool {
        self.evaluate(values) == Some(self.result().value(values))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Backend {
    Engine,
    /// The engine, with a proof of all that it does.
    Proof,
    Cnf,
    /// Local search.
    Local,
}

/// How a constraint is to be solved.
pub(crate) struct Request<'a> {
    pub backend: Backend,
    pub treatment: Option<Treatment>,
    pub model: &'a Model,
}

pub(crate) enum Simplified {
    Same,
    /// It has this truth value, whichever values the variables take.
    Decided(bool),
    /// It holds exactly when this one does.
    Equivalent(Body),
}

impl Simplified {
    pub fn to(constraint: impl Constraint) -> Self {
        Self::Equivalent(Arc::new(constraint))
    }
}

/// The [`Treatment`]s that a constraint offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Treatments {
    None,
    Of(Family),
    /// It is its specification, and hands a treatment on to the RANGE and ROOTS in that.
    HandedOn,
}

/// A constraint of a model, with its switch.
#[derive(Clone, Debug)]
pub(crate) struct Controlled {
    pub body: Body,
    pub control: Control,
}

impl Controlled {
    /// The constraint, if it is a `C`.
    pub fn get<C: Constraint>(&self) -> Option<&C> {
        (&*self.body as &dyn Any).downcast_ref()
    }

    /// The constraint, if it is a `C` and has no switch.
    pub fn required<C: Constraint>(&self) -> Option<&C> {
        if self.control == Control::Always { self.get() } else { None }
    }

    pub fn kind(&self) -> &'static str {
        self.body.kind()
    }

    pub fn family(&self) -> Option<Family> {
        match self.body.treatments() {
            Treatments::Of(family) => Some(family),
            Treatments::None | Treatments::HandedOn => None,
        }
    }

    pub fn has_treatments(&self) -> bool {
        self.body.treatments() != Treatments::None
    }

    pub fn holds(&self, model: &Model, values: &[i64]) -> bool {
        self.control.accepts(self.body.holds(model, values), values)
    }

    /// Visits the variables of the constraint, and then its switch.
    pub fn for_each_var(&self, model: &Model, mut visit: impl FnMut(IntVar, Role)) {
        self.body.for_each_var(model, &mut visit);
        self.control.switch().into_iter().for_each(|switch| visit(switch.var, Role::Term));
    }

    pub fn arguments(&self, scope: &mut dyn Scope) {
        self.body.arguments(scope);
        self.control.switch().into_iter().for_each(|switch| scope.int(switch.var, Role::Term));
    }

    pub fn renamed(&self, renaming: &mut dyn Renaming) -> Self {
        let mut control = self.control;
        if let Control::When(switch) | Control::Iff(switch) = &mut control {
            switch.var = renaming.int(switch.var);
        }
        Self { body: self.body.renamed(renaming), control }
    }
}

impl dyn Constraint {
    /// Calls `visit` on every variable that the definition reads, those within sets included.
    pub fn for_each_var(&self, model: &Model, visit: impl FnMut(IntVar, Role)) {
        struct Flatten<'a, F>(&'a Model, F);
        impl<F: FnMut(IntVar, Role)> Scope for Flatten<'_, F> {
            fn int(&mut self, var: IntVar, role: Role) {
                self.1(var, role);
            }
            fn set(&mut self, set: SetVar) {
                let decl = self.0.set(set);
                decl.members.iter().for_each(|member| self.1(member.1.var, Role::Term));
                decl.cardinality.into_iter().for_each(|size| self.1(size, Role::Bounds));
            }
        }
        self.arguments(&mut Flatten(model, visit));
    }
}
