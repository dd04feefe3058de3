//! Making a small model of some constraints of a large one, at a cost that depends only on those.

use crate::base::variables::SetDecl;
use crate::model::scope::Renaming;
use crate::{BoolVar, HashMap, IntSet, IntVar, Model, SetVar};

/// A model in the making, whose variables are copies of some of another's.
pub(crate) struct Extract<'a> {
    whole: &'a Model,
    /// The domain that the copy of a variable gets.
    domain_of: &'a dyn Fn(IntVar) -> IntSet,
    pub part: Model,
    /// Each variable that was copied, with its copy, in the order of the copies.
    pub copies: Vec<(IntVar, IntVar)>,
    ints: HashMap<IntVar, IntVar>,
    sets: HashMap<SetVar, SetVar>,
}

impl<'a> Extract<'a> {
    pub fn new(whole: &'a Model, domain_of: &'a dyn Fn(IntVar) -> IntSet) -> Self {
        let (part, copies, ints, sets) = Default::default();
        Self { whole, domain_of, part, copies, ints, sets }
    }

    /// Copies the constraint at `index`, with its variables.
    pub fn add(&mut self, index: usize) {
        let copy = self.whole.constraints[index].renamed(self);
        let annotation = self.whole.annotations.get(&index).cloned();
        self.part
            .annotations
            .extend(annotation.map(|annotation| (self.part.constraints.len(), annotation)));
        self.part.constraints.push(copy);
    }
}

impl Renaming for Extract<'_> {
    fn int(&mut self, var: IntVar) -> IntVar {
        *self.ints.entry(var).or_insert_with(|| {
            let copy = self.part.int_var((self.domain_of)(var));
            self.copies.push((var, copy));
            copy
        })
    }

    fn set(&mut self, set: SetVar) -> SetVar {
        if let Some(&copy) = self.sets.get(&set) {
            return copy;
        }
        let SetDecl { members, cardinality } = self.whole.set(set);
        let members = members
            .iter()
            .map(|&(element, b)| (element, BoolVar { var: self.int(b.var), ..b }))
            .collect();
        let decl = SetDecl { members, cardinality: cardinality.map(|size| self.int(size)) };
        let copy = SetVar { index: self.part.sets.len() as u32, model: self.part.id };
        self.part.sets.push(decl);
        *self.sets.entry(set).or_insert(copy)
    }
}
