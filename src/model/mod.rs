//! The model: plain data, and the only way into the solver.
//!
//! Every variable is an integer underneath. A Boolean is one within 0..=1, a constant is one with
//! a single value, and a set is one Boolean for each possible element. A full assignment is
//! therefore a `&[i64]`, which is what each constraint's plain definition judges.

mod constraint;
pub(crate) mod decomposition;
pub(crate) mod hints;
mod lineage;
mod narrowing;
mod posted;
pub(crate) mod scope;
mod sets;
pub(crate) mod signature;
pub(crate) mod sketch;
mod validate;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub(crate) use crate::base::int_set::IntSet;
pub(crate) use crate::base::variables::{BoolVar, IntVar, MAX_UNIVERSE, Objective, SetVar, Var};
pub(crate) use constraint::{
    Backend, Body, Constraint, Controlled, Function, Request, Simplified, Treatments,
};
pub use hints::{Restarts, ValueChoice, VarChoice};
pub(crate) use narrowing::Narrowing;
pub use posted::{Posted, Reifiable};

use crate::base::annotation::Annotation;
use crate::base::relation::Control;
use crate::base::variables::SetDecl;
use crate::{Error, HashMap};
use hints::Hints;
use lineage::Lineage;

pub(crate) use hallroot_explain::MAX_VALUE;

/// Variables, constraints, an objective and search hints.
///
/// Building never fails. The first mistake, such as a value beyond ±(2^62 − 1) or a variable of
/// another model, is remembered, and [`solve`](Model::solve) returns it.
///
/// ```
/// use hallroot::{Model, Options, Relation, Status};
///
/// let mut model = Model::new();
/// let x = model.int_vars(3, 1..=5);
/// model.all_different(&x);
/// model.linear(&[(1, x[0]), (1, x[1])], Relation::Eq, 3);
/// model.minimize(x[2]);
///
/// let outcome = model.solve(&Options::new())?;
/// assert_eq!(outcome.status, Status::Optimal);
/// assert_eq!(outcome.solution.unwrap().int(x[2]), 3);
/// # Ok::<(), hallroot::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) id: u32,
    /// The declared values of each variable. An end at `i64::MIN` or `i64::MAX` means no bound.
    pub(crate) domains: Vec<IntSet>,
    pub(crate) sets: Vec<SetDecl>,
    pub(crate) constraints: Vec<Controlled>,
    /// By index into `constraints`; few constraints have one.
    pub(crate) annotations: HashMap<usize, Annotation>,
    pub(crate) objective: Option<Objective>,
    pub(crate) hints: Hints,
    /// The variables that tell solutions apart. `None` means all of them.
    pub(crate) projection: Option<Vec<IntVar>>,
    /// The first mistake made while building.
    pub(crate) mistake: Option<Error>,
    /// Which of the user's constraints those stand for that the solver has added.
    pub(crate) lineage: Lineage,
    constants: HashMap<i64, IntVar>,
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl Model {
    /// A model with no variables and no constraints.
    pub fn new() -> Self {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            domains: Vec::new(),
            sets: Vec::new(),
            constraints: Vec::new(),
            annotations: HashMap::default(),
            objective: None,
            hints: Hints::default(),
            projection: None,
            mistake: None,
            lineage: Lineage::default(),
            constants: HashMap::default(),
        }
    }

    /// A new integer variable with the values of `domain`, such as `1..=9` or `[2, 3, 5]`.
    pub fn int_var(&mut self, domain: impl Into<IntSet>) -> IntVar {
        let domain = domain.into();
        self.check_range(&domain);
        self.declare(domain)
    }

    /// `count` new integer variables, each with the values of `domain`.
    pub fn int_vars(&mut self, count: usize, domain: impl Into<IntSet>) -> Vec<IntVar> {
        let domain = domain.into();
        (0..count).map(|_| self.int_var(domain.clone())).collect()
    }

    /// A new integer variable without bounds.
    ///
    /// Search covers ±(2^62 − 1). If the constraints do not rule out values beyond that, the
    /// outcome makes no claim that rests on it: see [`Outcome::limited_by_range`].
    ///
    /// [`Outcome::limited_by_range`]: crate::Outcome::limited_by_range
    pub fn unbounded_int_var(&mut self) -> IntVar {
        self.declare((i64::MIN..=i64::MAX).into())
    }

    /// An integer variable fixed to `value`.
    pub fn constant(&mut self, value: i64) -> IntVar {
        if let Some(&var) = self.constants.get(&value) {
            return var;
        }
        let var = self.int_var(value..=value);
        self.constants.insert(value, var);
        var
    }

    /// A new Boolean variable.
    pub fn bool_var(&mut self) -> BoolVar {
        BoolVar { var: self.declare((0..=1).into()), negated: false }
    }

    /// `count` new Boolean variables.
    pub fn bool_vars(&mut self, count: usize) -> Vec<BoolVar> {
        (0..count).map(|_| self.bool_var()).collect()
    }

    /// A Boolean variable fixed to `value`.
    pub fn bool_constant(&mut self, value: bool) -> BoolVar {
        BoolVar { var: self.constant(value.into()), negated: false }
    }

    /// Asks for the least value of `objective`, in place of any earlier objective.
    pub fn minimize(&mut self, objective: IntVar) {
        self.objective = Some(Objective::Minimize(objective));
    }

    /// Asks for the greatest value of `objective`, in place of any earlier objective.
    pub fn maximize(&mut self, objective: IntVar) {
        self.objective = Some(Objective::Maximize(objective));
    }

    /// When enumerating, counts solutions that agree on `vars` as one. Calls add up; without
    /// any, every variable counts.
    pub fn distinguish_by<V: Into<Var>>(&mut self, vars: impl IntoIterator<Item = V>) {
        let mut projection = self.projection.take().unwrap_or_default();
        for var in vars {
            match var.into() {
                Var::Int(var) | Var::Bool(BoolVar { var, .. }) => projection.push(var),
                Var::Set(set) if self.owns_set(set) => {
                    projection.extend(self.set(set).members.iter().map(|member| member.1.var));
                }
                Var::Set(_) => self.note_mistake(Error::ForeignVariable),
            }
        }
        self.projection = Some(projection);
    }

    pub(crate) fn domain(&self, var: IntVar) -> &IntSet {
        &self.domains[var.at()]
    }

    /// Whether every variable was declared with both bounds.
    pub(crate) fn is_bounded(&self) -> bool {
        self.domains
            .iter()
            .filter_map(IntSet::bounds)
            .all(|(low, high)| low != i64::MIN && high != i64::MAX)
    }

    pub(crate) fn set(&self, set: SetVar) -> &SetDecl {
        &self.sets[set.index as usize]
    }

    /// The handle of the variable at `index`.
    pub(crate) fn var(&self, index: usize) -> IntVar {
        IntVar { index: index as u32, model: self.id }
    }

    pub(crate) fn annotation(&self, constraint: usize) -> Annotation {
        self.annotations.get(&constraint).cloned().unwrap_or_default()
    }

    /// A copy whose variables have these `domains`.
    pub(crate) fn with_domains(&self, domains: Vec<IntSet>) -> Self {
        Self { domains, ..self.clone() }
    }

    /// A copy with only the constraints whose index passes `keep`.
    pub(crate) fn with_constraints(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.constraints.len()).filter(|&index| keep(index)).collect();
        let annotation =
            |(new, old): (usize, &usize)| Some((new, self.annotations.get(old)?.clone()));
        Self {
            constraints: kept.iter().map(|&index| self.constraints[index].clone()).collect(),
            annotations: kept.iter().enumerate().filter_map(annotation).collect(),
            domains: self.domains.clone(),
            sets: self.sets.clone(),
            hints: self.hints.clone(),
            projection: self.projection.clone(),
            mistake: self.mistake.clone(),
            constants: self.constants.clone(),
            lineage: Lineage::default(),
            ..*self
        }
    }

    pub(crate) fn note_mistake(&mut self, mistake: Error) {
        self.mistake.get_or_insert(mistake);
    }

    pub(crate) fn post(&mut self, constraint: impl Constraint) -> Posted<'_> {
        self.require(Arc::new(constraint));
        Posted { model: self }
    }

    pub(crate) fn require(&mut self, body: Body) -> Reifiable<'_> {
        let index = self.constraints.len();
        self.constraints.push(Controlled { body, control: Control::Always });
        Reifiable { control: &mut self.constraints[index].control }
    }

    fn declare(&mut self, domain: IntSet) -> IntVar {
        self.domains.push(domain);
        self.var(self.domains.len() - 1)
    }

    pub(crate) fn check_range(&mut self, values: &IntSet) {
        if let Some((low, high)) = values.bounds()
            && let Some(value) =
                [low, high].into_iter().find(|v| v.unsigned_abs() > MAX_VALUE as u64)
        {
            self.note_mistake(Error::ValueOutOfRange { value });
        }
    }
}
