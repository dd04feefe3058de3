//! Visiting and renaming the variables of a constraint.

use super::{Body, BoolVar, IntVar, SetVar};
use crate::OptionalTask;
use crate::base::variables::Role;

/// Receives the arguments of a constraint.
pub(crate) trait Scope {
    fn int(&mut self, var: IntVar, role: Role);
    fn set(&mut self, set: SetVar);
}

/// Gives each variable another in its place.
pub(crate) trait Renaming {
    fn int(&mut self, var: IntVar) -> IntVar;
    fn set(&mut self, set: SetVar) -> SetVar;
}

/// The part of a constraint that [`scope!`] writes.
pub(crate) trait Scoped {
    fn arguments(&self, scope: &mut dyn Scope);
    fn renamed(&self, renaming: &mut dyn Renaming) -> Body;
}

/// Names each field of a constraint that holds variables, with their [`Role`].
macro_rules! scope {
    ($type:ident $(as $this:ident)? { $($field:ident: $role:expr),+ $(,)? }) => {
        impl $crate::model::scope::Scoped for $type {
            fn arguments(&self, scope: &mut dyn $crate::model::scope::Scope) {
                #[allow(unused_imports)]
                use $crate::base::variables::Role::{Bounds, Term, Values};
                $(let $this = self;)?
                $($crate::model::scope::Variables::visit(&self.$field, scope, $role);)+
            }

            fn renamed(&self, renaming: &mut dyn $crate::model::scope::Renaming) -> $crate::model::Body {
                let mut copy = self.clone();
                $($crate::model::scope::Variables::rename(&mut copy.$field, renaming);)+
                std::sync::Arc::new(copy)
            }
        }
    };
}
pub(crate) use scope;

/// A field that holds variables.
pub(crate) trait Variables {
    fn visit(&self, scope: &mut dyn Scope, role: Role);
    fn rename(&mut self, renaming: &mut dyn Renaming);
}

impl Variables for IntVar {
    fn visit(&self, scope: &mut dyn Scope, role: Role) {
        scope.int(*self, role);
    }

    fn rename(&mut self, renaming: &mut dyn Renaming) {
        *self = renaming.int(*self);
    }
}

impl Variables for SetVar {
    fn visit(&self, scope: &mut dyn Scope, _: Role) {
        scope.set(*self);
    }

    fn rename(&mut self, renaming: &mut dyn Renaming) {
        *self = renaming.set(*self);
    }
}

impl Variables for OptionalTask {
    fn visit(&self, scope: &mut dyn Scope, role: Role) {
        [self.start, self.duration].visit(scope, role);
        self.present.visit(scope, Role::Term);
    }

    fn rename(&mut self, renaming: &mut dyn Renaming) {
        [&mut self.start, &mut self.duration, &mut self.present.var]
            .into_iter()
            .for_each(|var| var.rename(renaming));
    }
}

/// Implements [`Variables`] for a type by its parts, given as shared and as mutable references.
macro_rules! by_parts {
    ($([$($generics:tt)*] $type:ty: |$this:ident| $parts:expr, $parts_mut:expr;)+) => {$(
        impl<$($generics)*> $crate::model::scope::Variables for $type {
            fn visit(&self, scope: &mut dyn $crate::model::scope::Scope, role: $crate::base::variables::Role) {
                let $this = self;
                $parts.into_iter().for_each(|part| part.visit(scope, role));
            }

            fn rename(&mut self, renaming: &mut dyn $crate::model::scope::Renaming) {
                let $this = self;
                $parts_mut.into_iter().for_each(|part| part.rename(renaming));
            }
        }
    )+};
}
pub(crate) use by_parts;

by_parts! {
    [] BoolVar: |b| [&b.var], [&mut b.var];
    [] (i64, IntVar): |term| [&term.1], [&mut term.1];
    [T: Variables] Vec<T>: |all| all, all;
    [T: Variables, const N: usize] [T; N]: |all| all, all;
    [T: Variables, const N: usize] smallvec::SmallVec<T, N>: |all| all, all;
}
