//! The CDCL core: clauses and propagators run to a fixpoint, and conflicts become nogoods.
//!
//! It knows nothing of models, and leaves what to decide and when to restart to `search`.

mod activity;
mod arena;
mod certify;
mod clauses;
mod condense;
mod eliminate;
mod learn;
mod phases;
mod probe;
mod provenance;
mod recycle;
mod reduce;
mod refute;
mod scheduler;
mod term;
mod vivify;

use hallroot_explain::{
    Analyzer, Atom, Conflict, Context, Domains, Lit, Premises, Reason, ReasonStore, Sources,
};
use hallroot_propagators::{Cost, Propagator};

use crate::Statistics;
use crate::base::annotation::Ablations;
use crate::base::limits::{Halt, Limits};
use crate::base::outcome::Techniques;
use crate::base::parameters::Parameters;
use activity::Activity;
use arena::{Arena, Status};
pub(crate) use certify::Certifier;
use clauses::ClauseStore;
pub(crate) use phases::{Assignment, Phases};
use provenance::Provenance;
pub(crate) use provenance::{Derivation, Source, key_of};
use reduce::Reducer;
use scheduler::Scheduler;
pub(crate) use term::Term;
use vivify::Vivifier;

/// A fixpoint that creeps at the root sheds its trail at this length.
const ROOT_TRAIL_LIMIT: usize = 1 << 16;
/// How much work, weighted by [`Cost`], passes between looks at the clock.
const WORK_BETWEEN_POLLS: i32 = 512;

/// The number that reasons give a propagator that is not attached.
pub(crate) const UNATTACHED: u32 = (1 << 28) - 1;

/// Why propagation ended short of a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interruption {
    Conflict(Conflict),
    Stopped,
    /// Above the root, the trail passed [`Engine::trail_limit`]: bounds are creeping.
    Overlong,
}

pub(crate) struct Engine {
    pub domains: Domains,
    /// By level, from level 1: its decision.
    pub decisions: Vec<Atom>,
    pub phases: Phases,
    pub activity: Activity,
    pub limits: Limits,
    pub parameters: Parameters,
    pub statistics: Statistics,
    /// Propagation above the root gives up at this length of the trail.
    pub trail_limit: usize,
    /// The propagator behind the latest conflict, if it was not a clause.
    pub failed_propagator: Option<u32>,
    /// Where on the trail the latest call of [`propagate`](Self::propagate) began to add.
    pub latest_propagation: usize,
    /// It hears of all that is derived.
    pub proof: Option<Box<dyn Certifier>>,
    reasons: ReasonStore,
    clauses: ClauseStore,
    scheduler: Scheduler,
    analyzer: Analyzer,
    reducer: Reducer,
    vivifier: Vivifier,
    /// Only while tracing.
    provenance: Option<Box<Provenance>>,
    /// How many loose literals the last recycling left.
    kept_loose: usize,
    /// The moment at which a level was last condensed.
    condensed_at: Option<u64>,
    /// Each eliminated literal with the clauses that it was in, in order.
    eliminated: Vec<(Lit, Vec<Vec<Lit>>)>,
    probed: bool,
    learning: bool,
    work_until_poll: i32,
    /// Work done by propagators, in the units of the clause store's ticks.
    propagator_ticks: u64,
    /// The part of those that was done outside the engine.
    charged: u64,
    premises: Premises,
    clause_buffer: Vec<Lit>,
    levels_seen: learn::LevelSet,
}

impl Engine {
    pub fn new(learning: bool, limits: Limits) -> Self {
        Self {
            domains: Domains::new(),
            decisions: Vec::new(),
            phases: Phases::new(),
            provenance: None,
            kept_loose: 0,
            condensed_at: None,
            eliminated: Vec::new(),
            probed: false,
            activity: Activity::new(),
            limits,
            parameters: Parameters::default(),
            statistics: Statistics::default(),
            trail_limit: usize::MAX,
            failed_propagator: None,
            latest_propagation: 0,
            proof: None,
            reasons: ReasonStore::new(learning),
            clauses: ClauseStore::default(),
            scheduler: Scheduler::default(),
            analyzer: Analyzer::default(),
            reducer: Reducer::default(),
            vivifier: Vivifier::default(),
            learning,
            work_until_poll: 0,
            propagator_ticks: 0,
            charged: 0,
            premises: Premises::default(),
            clause_buffer: Vec::new(),
            levels_seen: learn::LevelSet::default(),
        }
    }

    /// Switches off those of `ablations` that are the engine's.
    pub fn ablate(&mut self, ablations: Ablations) {
        self.domains.lifting = !ablations.no_lifting;
        self.analyzer.skips_recursive_minimisation = ablations.no_recursive_minimisation;
        self.analyzer.skips_semantic_minimisation = ablations.no_semantic_minimisation;
        self.vivifier.is_off = ablations.no_vivification;
        self.reducer.is_off = ablations.no_clause_deletion;
    }

    /// Adds a permanent clause at the root.
    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Result<(), Halt> {
        self.add_at_root(lits, Status::default())
    }

    fn add_at_root(
        &mut self,
        lits: impl IntoIterator<Item = Lit>,
        status: Status,
    ) -> Result<(), Halt> {
        debug_assert_eq!(self.domains.level(), 0);
        let clause = &mut self.clause_buffer;
        clause.clear();
        for lit in lits {
            if self.domains.is_true(lit) {
                return Ok(());
            }
            if !self.domains.is_false(lit) {
                clause.push(lit);
            }
        }
        clause.sort_unstable();
        let listed = clause.len();
        clause.dedup();
        if clause.array_windows().any(|&[first, second]| first == !second) {
            return Ok(());
        }
        if self.proof.is_some() {
            let lits = clause.clone();
            self.prove_stored(&lits, status.learned, lits.len() < listed);
        }
        let clause = &self.clause_buffer;
        match clause[..] {
            [] => return Err(Halt::Infeasible),
            [unit] => self.domains.assign(unit, Reason::GIVEN),
            _ => {
                self.provenance.iter_mut().for_each(|provenance| provenance.note(clause));
                self.clauses.add(clause, status);
            }
        }
        Ok(())
    }

    /// Makes `atom` true for as long as the current level stays open.
    pub fn impose(&mut self, atom: Atom) -> Result<(), Halt> {
        if self.domains.holds(atom) {
            return Ok(());
        }
        self.prove_clause(&[atom], false);
        if self.domains.holds(!atom) {
            return Err(Halt::Infeasible);
        }
        self.domains.assert(atom, Reason::GIVEN);
        Ok(())
    }

    /// Adds a propagator, and returns its number. It takes effect once it is attached, by
    /// [`start`](Self::start) or [`attach_new_propagators`](Self::attach_new_propagators).
    pub fn add_propagator(&mut self, propagator: Box<dyn Propagator>) -> u32 {
        self.proof.iter_mut().for_each(|prover| prover.note_propagator());
        self.scheduler.propagators.push(propagator);
        self.scheduler.propagators.len() as u32 - 1
    }

    /// Frees a propagator that others have made redundant. At the root.
    pub fn retire_propagator(&mut self, id: u32) {
        self.scheduler.retire(id);
    }

    /// Attaches and runs the propagators that were added during the search. At the root.
    pub fn attach_new_propagators(&mut self) -> Result<(), Halt> {
        self.scheduler.attach_new(&mut self.domains);
        self.settle_root()
    }

    pub fn propagator(&self, id: u32) -> &dyn Propagator {
        self.scheduler.propagators[id as usize].as_ref()
    }

    /// Ends the building of the engine.
    pub fn start(&mut self) {
        self.scheduler.attach_new(&mut self.domains);
        if self.statistics.nogoods == 0 {
            self.reducer.permanent_end = self.clauses.arena.words.len() as u32;
        }
        self.pin_literals();
        self.statistics.propagators = self.scheduler.propagators.len() as u64;
        self.statistics.int_variables = self.domains.int_count() as u64 - 1;
        self.track_new_variables();
    }

    /// Runs clauses and propagators until none has more to say.
    pub fn propagate(&mut self) -> Result<(), Interruption> {
        self.propagate_after(None)
    }

    #[inline]
    fn propagate_after(
        &mut self,
        unattached: Option<&mut dyn Propagator>,
    ) -> Result<(), Interruption> {
        let result = if self.proof.is_some() && self.domains.level() == 0 {
            self.propagate_root_with_proof(unattached)
        } else {
            unattached.map_or(Ok(()), |propagator| self.run_unattached(propagator))?;
            self.run_to_fixpoint()
        };
        if matches!(result, Err(Interruption::Conflict(_))) {
            self.scheduler.cancel();
        }
        result
    }

    /// At a fixpoint: runs a propagator that no event wakes, once, and then all the others. It
    /// must not give lazy reasons.
    pub fn propagate_unattached(
        &mut self,
        propagator: &mut impl Propagator,
    ) -> Result<(), Interruption> {
        let start = self.latest_propagation;
        let result = self.propagate_after(Some(propagator));
        self.latest_propagation = start;
        result
    }

    fn run_unattached(&mut self, propagator: &mut dyn Propagator) -> Result<(), Interruption> {
        let start = self.domains.trail_len();
        let result = propagator.propagate(&mut Context::new(
            &mut self.domains,
            &mut self.reasons,
            UNATTACHED,
        ));
        if let Some(prover) = &mut self.proof
            && (result.is_err() || self.domains.trail_len() > start)
        {
            prover.note_unattached(start, propagator.eager_argument());
        }
        self.work_until_poll = 0;
        result.map_err(|failed| Interruption::Conflict(self.reasons.conflict(failed)))
    }

    /// Counts work that was done outside the engine.
    pub fn charge(&mut self, ticks: u64) {
        self.propagator_ticks += ticks;
        self.charged += ticks;
    }

    #[inline]
    fn run_to_fixpoint(&mut self) -> Result<(), Interruption> {
        self.failed_propagator = None;
        self.latest_propagation = self.domains.trail_len();
        loop {
            if self.clauses.head < self.domains.trail_len() {
                self.clauses.propagate(&mut self.domains).map_err(Interruption::Conflict)?;
            }
            if self.scheduler.head < self.domains.trail_len() {
                self.scheduler.wake(&mut self.domains);
            }
            if self.work_until_poll <= 0 {
                if self.limits.reached() {
                    return Err(Interruption::Stopped);
                }
                self.work_until_poll = WORK_BETWEEN_POLLS;
                if self.domains.level() > 0 && self.domains.trail_len() > self.trail_limit {
                    return Err(Interruption::Overlong);
                }
                if self.domains.level() == 0 && self.domains.trail_len() > ROOT_TRAIL_LIMIT {
                    self.forget_root_trail();
                }
            }
            let Some((id, cost)) = self.scheduler.next() else {
                self.work_until_poll -= 8;
                return Ok(());
            };
            let work = match cost {
                Cost::Constant => 2,
                Cost::Linear => 4,
                Cost::Sorting => 32,
                Cost::Matching => 64,
            };
            self.work_until_poll -= work;
            self.propagator_ticks += work as u64;
            self.statistics.propagations += 1;
            let propagator = &mut self.scheduler.propagators[id as usize];
            let mut context = Context::new(&mut self.domains, &mut self.reasons, id);
            if let Err(failed) = propagator.propagate(&mut context) {
                propagator.cancel();
                self.failed_propagator = Some(id);
                return Err(Interruption::Conflict(self.reasons.conflict(failed)));
            }
            if context.is_settled() && self.scheduler.head < self.domains.trail_len() {
                self.scheduler.wake_others(id, &mut self.domains);
            }
        }
    }

    /// Opens a level and makes `atom`, which is not false, true. Only at a fixpoint.
    pub fn decide(&mut self, atom: Atom) {
        if self.domains.level() == 0 {
            self.forget_root_trail();
        }
        self.domains.push_level();
        self.reasons.push_level();
        self.decisions.push(atom);
        if !self.domains.holds(atom) {
            self.domains.assert(atom, Reason::GIVEN);
        }
    }

    /// Undoes all levels above `level`, remembering the values that they held.
    pub fn backtrack(&mut self, level: u32) {
        if self.learning {
            self.track_new_variables();
            let Self { domains, phases, activity, .. } = self;
            domains.backtrack(level, |lit| {
                phases.save(lit);
                activity.restore(lit.var());
            });
        } else {
            self.domains.backtrack(level, |_| {});
        }
        self.rewind(level);
    }

    /// Goes back to the root from wherever a search ended, even in the middle of propagation.
    pub fn abandon_search(&mut self) {
        if self.domains.level() > 0 {
            self.scheduler.cancel();
            self.backtrack(0);
        }
    }

    /// Goes back to the root with no nogood to show for it, and makes activity try the opposite
    /// of the latest decision.
    pub fn abandon_branch(&mut self) {
        let latest = self.decisions.last().map(|&atom| self.domains.lit_of(atom));
        self.abandon_search();
        if let Some(lit) = latest {
            self.phases.save(!lit);
            self.activity.bump(lit.var());
            self.activity.restore(lit.var());
        }
    }

    /// The nogood that was learned last.
    pub fn latest_nogood(&self) -> &[Atom] {
        &self.analyzer.nogood
    }

    /// The most active unassigned variable, in its preferred phase.
    #[inline]
    pub fn most_active(&mut self) -> Option<Lit> {
        let domains = &self.domains;
        let var = self.activity.best(|var| domains.is_assigned(Lit::new(var, true)))?;
        Some(self.phases.preferred(var, domains))
    }

    /// Makes the first phases, and ties in activity, depend on `rng`.
    pub fn shuffle(&mut self, rng: &mut fastrand::Rng) {
        if self.learning {
            self.phases.rephase(|_| rng.bool());
            self.activity.perturb(rng);
        }
    }

    /// How much memory the clauses take.
    pub fn clause_words(&self) -> usize {
        self.clauses.arena.words.len()
    }

    pub fn clauses(&self) -> &Arena {
        &self.clauses.arena
    }

    /// Access to the premises of whatever is on the trail.
    pub fn sources(&mut self) -> Sources<'_, Arena, Scheduler> {
        Sources {
            domains: &self.domains,
            store: &mut self.reasons,
            clauses: &self.clauses.arena,
            explainer: &mut self.scheduler,
        }
    }

    /// A reproducible measure of all propagation work so far.
    pub fn ticks(&self) -> u64 {
        self.clauses.ticks + self.propagator_ticks + self.scheduler.ticks
    }

    /// A reproducible measure of all work so far, analysis included, in which a unit takes about ten
    /// nanoseconds. The factors are fitted to the times of some ninety models of all kinds.
    #[inline]
    pub fn work(&self) -> u64 {
        let Statistics { propagations, nodes, .. } = self.statistics;
        let clauses = 3 * self.clauses.ticks + 7 * self.clauses.propagated;
        let propagators = 7 * self.scheduler.ticks + 16 * propagations + self.reasons.steps / 3;
        clauses + propagators + 3 * self.reasons.premises_given / 2 + 60 * nodes + 2 * self.charged
    }

    /// The counters so far.
    pub fn statistics(&self) -> Statistics {
        let by_size = self.reasons.hall.iter();
        let [range_prunings, roots_prunings, cost_prunings] = self.reasons.prunings;
        let techniques = self.statistics.techniques;
        let [audited, audit_skipped] = self.count_audited();
        Statistics {
            techniques: Techniques { range_prunings, roots_prunings, cost_prunings, ..techniques },
            audited,
            audit_skipped,
            unit_propagations: self.clauses.propagated,
            bool_variables: self.domains.bool_count() as u64 - 1,
            hall: by_size
                .map(|(size, prunings, conflict_uses)| crate::HallStatistics {
                    size,
                    prunings,
                    conflict_uses,
                })
                .collect(),
            ..self.statistics.clone()
        }
    }

    /// The explanations that the audit has verified, and those that it could not verify.
    pub fn count_audited(&self) -> [u64; 2] {
        let [verified, unverified] = self.reasons.audited;
        [self.statistics.audited + verified, self.statistics.audit_skipped + unverified]
    }

    /// Brings everything but the domains back to `level`.
    fn rewind(&mut self, level: u32) {
        self.reasons.backtrack(level);
        self.decisions.truncate(level as usize);
        self.clauses.head = self.clauses.head.min(self.domains.trail_len());
        self.scheduler.head = self.scheduler.head.min(self.domains.trail_len());
    }

    fn forget_root_trail(&mut self) {
        debug_assert_eq!(self.scheduler.head, self.domains.trail_len());
        self.domains.forget_root_trail();
        (self.clauses.head, self.scheduler.head) = (0, 0);
    }

    #[inline]
    fn track_new_variables(&mut self) {
        if self.phases.len() < self.domains.bool_count() {
            self.phases.grow(self.domains.bool_count());
            self.activity.grow(self.domains.bool_count());
        }
    }
}
