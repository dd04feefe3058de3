//! Proofs of unsatisfiability and optimality that VeriPB checks. docs/proofs.md is the manual.
//!
//! Gocht, McCreesh and Nordström, "An auditable constraint programming solver", CP 2022.
//!
//! The model is decomposed into the constraints whose propagators can be
//! justified, and written as a [formula]. The engine then tells the [`Prover`] of each clause that
//! it adds and each explanation that a nogood rests on. Those are [refuted](refutation) from the
//! rows of their own constraint, after which the nogood follows by unit propagation. At the end
//! the proof is [trimmed](trimming), and gets its hints.

mod cancellation;
mod conclusion;
mod consequences;
mod cores;
pub(crate) mod counting;
mod drat;
mod events;
pub(crate) mod formula;
mod refutation;
mod relaxation;
mod resources;
mod rows;
mod scene;
mod tables;
mod tours;
pub(crate) mod trimming;
mod views;

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use hallroot_explain::Side;
use hallroot_explain::proof::{Fact, Id, Integers, Literal, Operand, Script, Then};

use crate::cdcl::Term;
use crate::{Error, HashMap, StopHandle};
use cores::Cores;
pub(crate) use cores::Definition;
pub(crate) use drat::Drat;
pub(crate) use formula::Formula;
use refutation::Attempt;
use relaxation::Program;
use resources::Resource;
pub(crate) use resources::Timing;
use rows::Rows;
pub(crate) use rows::Shape;
use scene::Scene;
pub(crate) use tables::Table;
use views::{Equation, Views};

/// Lemmas are deleted when this many have been remembered. More would be written less often,
/// and slow the checker's propagation down.
const MAX_LEMMAS: usize = if cfg!(test) { 16 } else { 1 << 14 };

/// How the clauses and explanations of one constraint are proved.
#[derive(Debug, Default)]
pub(crate) enum Method {
    /// The formula has the very clauses that the engine has.
    SameClauses,
    /// Denying one of them and propagating is enough.
    #[default]
    UnitPropagation,
    /// So it is, once the literals of the table's diagram are defined.
    Table(Box<Table>),
    /// They are refuted from these rows.
    Rows(Box<Rows>),
    /// They are refuted from the limits of this resource.
    Resource(Arc<Resource>),
}

/// Writes the proof of one run. The engine owns it, and calls the methods in `events`.
pub(crate) struct Prover {
    pub script: Script,
    integers: Integers,
    views: Views,
    scene: Scene,
    /// By constraint, and then for the propagators that core-guided search adds.
    methods: Vec<Method>,
    /// The equations in two variables, until presolve has said which of them make views.
    equations: Vec<Equation>,
    /// By variable of the model: what it is in the engine.
    terms: Vec<Term>,
    /// The constraint that is being lowered.
    pub current: Option<usize>,
    /// By propagator: its constraint, and the row that justified it last.
    origins: Vec<(usize, usize)>,
    program: Program,
    cores: Cores,
    /// The side to minimise.
    objective: Option<Side>,
    /// Its value in the latest solution, or 0 for any solution if there is no objective.
    best: Option<i64>,
    is_refuted: bool,
    /// What root propagation has found, and the proof has yet to state.
    root_facts: Vec<Fact>,
    /// By fingerprint: the learned clauses that may be deleted.
    learned: HashMap<u64, smallvec::SmallVec<Id, 1>>,
    /// By the fingerprint of a lemma, or of an explanation: where its lemmas are in `lemmas`.
    remembered: HashMap<u64, Range<usize>>,
    lemmas: Vec<Id>,
    /// The lemmas and nogoods that the next nogood rests on. Those of the explanation that is being
    /// justified start at `first_lead`.
    leads: Vec<Id>,
    first_lead: usize,
    /// Ends the run once the proof cannot be finished.
    pub stop: StopHandle,
    pub fault: Option<Error>,

    attempt: Attempt,
    operands: Vec<(i128, Operand)>,
    facts: Vec<Fact>,
    literals: Vec<Literal>,
}

/// 64 well-mixed bits. Two steps that shared them would leave a proof that the checker rejects.
#[derive(Default)]
struct Fingerprint(u64);

impl Hasher for Fingerprint {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
        self.0 = (product >> 64) as u64 ^ product as u64;
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    #[inline]
    fn write_u128(&mut self, word: u128) {
        self.write_u64(word as u64);
        self.write_u64((word >> 64) as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[inline]
fn fingerprint<T: Hash>(items: impl IntoIterator<Item = T>) -> u64 {
    let mut print = Fingerprint::default();
    items.into_iter().for_each(|item| item.hash(&mut print));
    print.0
}

impl Prover {
    pub fn new(script: Script, objective: Option<Side>) -> Self {
        Self {
            script,
            objective,
            integers: Integers::default(),
            views: Views::default(),
            scene: Scene::default(),
            methods: Vec::new(),
            equations: Vec::new(),
            terms: Vec::new(),
            current: None,
            origins: Vec::new(),
            program: Program::default(),
            cores: Cores::default(),
            best: None,
            is_refuted: false,
            root_facts: Vec::new(),
            learned: HashMap::default(),
            remembered: HashMap::default(),
            lemmas: Vec::new(),
            leads: Vec::new(),
            first_lead: 0,
            stop: StopHandle::new(),
            fault: None,
            attempt: Attempt::default(),
            operands: Vec::new(),
            facts: Vec::new(),
            literals: Vec::new(),
        }
    }

    /// The literal for `fact`, with all that unit propagation needs to know about it.
    #[inline]
    fn literal(&mut self, fact: Fact) -> Literal {
        let literal = self.integers.literal(&mut self.script, fact);
        if !self.integers.newly_defined.is_empty() {
            let equalities = self.tie_new_literals();
            self.deny_gaps(equalities);
        }
        literal
    }

    /// Adds to the operands what replaces `coefficient · side`, of a root, with the literal of
    /// its bound `value`. Returns `false` if the bits themselves have to stay.
    #[inline]
    fn add_bound(&mut self, coefficient: i128, side: Side, value: i64) -> bool {
        let definition = self.integers.bound(&mut self.script, side, value).1;
        self.operands.extend(definition.map(|id| (coefficient, Operand::Constraint(id))));
        definition.is_some()
    }

    /// Derives the sum of the operands as a lemma, unless it is one already.
    #[inline]
    fn derive_lemma(&mut self, then: Then) {
        let (print, first) = (fingerprint(&self.operands), self.leads.len());
        if !self.recall(print) {
            let derived = self.script.sum(&self.operands, then);
            self.lemma(derived);
            self.remember(print, first);
        }
        self.operands.clear();
    }

    /// Marks what was derived last as of use to the next nogood, and to few others.
    fn lemma(&mut self, derived: Option<Id>) -> Option<Id> {
        self.leads.extend(derived);
        self.script.lemma(derived)
    }

    /// Makes leads of the lemmas with this fingerprint, and returns whether they are still there.
    #[inline]
    fn recall(&mut self, print: u64) -> bool {
        let known = self.remembered.get(&print);
        known.inspect(|&range| self.leads.extend_from_slice(&self.lemmas[range.clone()])).is_some()
    }

    /// Keeps the leads from `first` on under this fingerprint.
    fn remember(&mut self, print: u64, first: usize) {
        let start = self.lemmas.len();
        self.lemmas.extend_from_slice(&self.leads[first..]);
        self.remembered.insert(print, start..self.lemmas.len());
    }

    /// Derives that `facts` do not all hold, which unit propagation has to show.
    fn deny(&mut self, facts: &[Fact]) -> Option<Id> {
        self.derive_denial(facts, false)
    }

    fn derive_denial(&mut self, facts: &[Fact], is_nogood: bool) -> Option<Id> {
        let mut literals = std::mem::take(&mut self.literals);
        literals.clear();
        literals.extend(facts.iter().map(|&fact| !self.literal(fact)));
        if (is_nogood || self.first_lead < self.leads.len()) && !literals.contains(&Literal::TRUE) {
            self.script.leads(&self.leads[self.first_lead..], is_nogood);
        }
        let derived = self.script.clause(&literals);
        self.literals = literals;
        derived
    }

    /// Only between nogoods, since each relies on the lemmas of its explanations.
    fn delete_lemmas_if_due(&mut self) {
        self.leads.clear();
        if self.remembered.len() >= MAX_LEMMAS {
            self.remembered.clear();
            self.lemmas.clear();
            self.script.delete_lemmas();
        }
        self.stop_if_unwritable();
    }

    fn stop_if_unwritable(&self) {
        if self.script.error().is_some() {
            self.stop.stop();
        }
    }
}
