//! How to solve.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::base::annotation::Ablations;
use crate::base::limits::Limits;
use crate::base::memory;
use crate::base::parameters::Parameters;
use crate::trace::Trace;
use crate::{Consistency, Error, Family, StopHandle, Treatment};

/// How to solve. Start from [`Options::new`] and chain the settings that differ.
///
/// ```
/// use std::time::Duration;
///
/// let classic = hallroot::Options::new().learning(false).time_limit(Duration::from_secs(10));
/// let outcome = hallroot::Model::new().solve(&classic)?;
/// assert_eq!(outcome.statistics.nogoods, 0);
/// # Ok::<(), hallroot::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) all_solutions: bool,
    pub(crate) solution_limit: Option<u64>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) failure_limit: Option<u64>,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) free_search: bool,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    /// Where the command line watches the run.
    pub(crate) progress: Option<Arc<crate::base::progress::Progress>>,
    pub(crate) learning: bool,
    pub(crate) ablations: Ablations,
    pub(crate) presolve: bool,
    pub(crate) heuristics: bool,
    pub(crate) parameters: Parameters,
    /// Why the first bad call of [`set`](Self::set) was refused.
    pub(crate) refused_setting: Option<String>,
    pub(crate) consistency: Option<Consistency>,
    /// The last for each family counts.
    pub(crate) treatments: Vec<(Family, Treatment)>,
    pub(crate) hall_max_size: Option<usize>,
    /// For tests: the steps by which the trail may grow before it is shortened.
    pub(crate) trail_room: Option<usize>,
    pub(crate) audit: bool,
    pub(crate) eager_sat: bool,
    pub(crate) proof: Option<PathBuf>,
    /// Only for a model that was read from DIMACS.
    pub(crate) drat: Option<PathBuf>,
    /// What the input calls its variables, for the comments in a proof's formula.
    pub(crate) names: Arc<[(String, crate::Var)]>,
    pub(crate) stop: StopHandle,
    pub(crate) trace: Option<Trace>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// One solution, or an optimal one, with learning and without limits.
    pub fn new() -> Self {
        Self {
            all_solutions: false,
            solution_limit: None,
            time_limit: None,
            failure_limit: None,
            memory_limit: None,
            free_search: false,
            seed: 0,
            threads: 1,
            progress: None,
            learning: true,
            ablations: Ablations::default(),
            presolve: true,
            heuristics: true,
            parameters: Parameters::default(),
            refused_setting: None,
            consistency: None,
            treatments: Vec::new(),
            hall_max_size: None,
            trail_room: None,
            audit: false,
            eager_sat: false,
            proof: None,
            drat: None,
            names: Arc::default(),
            stop: StopHandle::new(),
            trace: None,
        }
    }

    /// Finds every solution of a model without an objective, each once.
    pub fn all_solutions(self, all_solutions: bool) -> Self {
        Self { all_solutions, ..self }
    }

    /// Stops after this many solutions, or improving solutions. It implies
    /// [`all_solutions`](Self::all_solutions).
    pub fn solution_limit(self, limit: u64) -> Self {
        Self { solution_limit: Some(limit), ..self }
    }

    /// Stops after this much wall-clock time.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops after this many failures. Unlike a time limit, it is reproducible.
    pub fn failure_limit(self, limit: u64) -> Self {
        Self { failure_limit: Some(limit), ..self }
    }

    /// Stops, with the best solution so far, when the resident memory of the whole process comes
    /// within a sixteenth of this many bytes.
    /// [`Outcome::reached_memory_limit`](crate::Outcome::reached_memory_limit) then says so.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Lets the solver depart from the model's search hints. Without hints it always does.
    pub fn free_search(self, free_search: bool) -> Self {
        Self { free_search, ..self }
    }

    /// Runs a portfolio of this many workers (at most 256), which share solutions, bounds and
    /// short nogoods. Enumeration and classic propagation always use one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, 256), ..self }
    }

    /// Seeds random choices. With one thread, the same model, options and seed give the same
    /// search.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// With `false`, runs the same propagators as classic propagation: no explanations, no
    /// nogoods, and chronological backtracking.
    pub fn learning(self, learning: bool) -> Self {
        Self { learning, ..self }
    }

    /// With `false`, explanations cite the bounds that held, instead of the weakest that suffice.
    pub fn lifting(mut self, on: bool) -> Self {
        self.ablations.no_lifting = !on;
        self
    }

    /// With `false`, a nogood keeps the atoms whose reasons follow from its other atoms.
    pub fn recursive_minimisation(mut self, on: bool) -> Self {
        self.ablations.no_recursive_minimisation = !on;
        self
    }

    /// With `false`, a nogood keeps the atoms that another on the same variable implies.
    pub fn semantic_minimisation(mut self, on: bool) -> Self {
        self.ablations.no_semantic_minimisation = !on;
        self
    }

    /// With `false`, nogoods are not shortened later by propagating them.
    pub fn vivification(mut self, on: bool) -> Self {
        self.ablations.no_vivification = !on;
        self
    }

    /// With `false`, the search never restarts, whatever the model's hints ask. Free search then
    /// only follows activity, since its modes take turns at restarts.
    pub fn restarts(mut self, on: bool) -> Self {
        self.ablations.no_restarts = !on;
        self
    }

    /// With `false`, no nogood is forgotten, so memory grows with the conflicts.
    pub fn clause_deletion(mut self, on: bool) -> Self {
        self.ablations.no_clause_deletion = !on;
        self
    }

    /// With `false`, the search gets the model as it was stated.
    pub fn presolve(self, presolve: bool) -> Self {
        Self { presolve, ..self }
    }

    /// With `false`, free search has only the engine: no local search, no neighbourhood models, and
    /// none of the methods for routes, schedules and flows.
    pub fn heuristics(self, heuristics: bool) -> Self {
        Self { heuristics, ..self }
    }

    /// Sets one of the tunable constants that `hallroot parameters` lists. They are for research:
    /// a later release may retire a name, and then ignores it with a warning in the log. An unknown
    /// name or a bad value gives [`Error::InvalidArgument`] when solving.
    ///
    /// ```
    /// let without_cores = hallroot::Options::new().set("share.cores", 0);
    /// assert!(hallroot::Model::new().solve(&without_cores).is_ok());
    /// assert!(hallroot::Model::new().solve(&without_cores.set("share.cores", -1)).is_err());
    /// ```
    pub fn set(mut self, name: &str, value: impl std::fmt::Display) -> Self {
        if let Err(error) = self.parameters.set(name, &value.to_string()) {
            self.refused_setting.get_or_insert(error);
        }
        self
    }

    /// The level for counting constraints that do not ask for one themselves.
    pub fn consistency(self, level: Consistency) -> Self {
        Self { consistency: Some(level), ..self }
    }

    /// The treatment for the constraints of `family` that do not ask for one themselves. One that
    /// the family lacks gives [`Error::InvalidArgument`](crate::Error::InvalidArgument), and one
    /// that would be too large [`Error::Unsupported`](crate::Error::Unsupported).
    pub fn treatment(mut self, family: Family, treatment: Treatment) -> Self {
        self.treatments.push((family, treatment));
        self
    }

    pub(crate) fn treatment_of(&self, family: Family) -> Option<Treatment> {
        self.treatments.iter().rfind(|choice| choice.0 == family).map(|choice| choice.1)
    }

    /// Limits Hall reasoning to intervals of at most `size` values. Any size is correct.
    pub fn hall_max_size(self, size: usize) -> Self {
        Self { hall_max_size: Some(size), ..self }
    }

    /// Checks explanations by enumeration during the run, where that is affordable. It is slow,
    /// and a faulty explanation ends the run with [`Error::Internal`](crate::Error::Internal).
    pub fn audit(self, audit: bool) -> Self {
        Self { audit, ..self }
    }

    /// Encodes the whole model in clauses and solves it with the SAT solver splr, for comparison.
    /// A constraint without an encoding gives [`Error::Unsupported`](crate::Error::Unsupported).
    pub fn eager_sat(self, eager_sat: bool) -> Self {
        Self { eager_sat, ..self }
    }

    /// Writes the model to `stem`.opb, and to `stem`.pbp a proof of the answer that VeriPB 3
    /// checks. The run uses one thread, and logs as warnings what else it has to do without. A
    /// failed write gives [`Error::Io`] in place of the answer. Classic propagation, eager SAT,
    /// enumeration, a trace, a [`Solver`](crate::Solver) and variables without bounds give
    /// [`Error::Unsupported`].
    pub fn proof(self, stem: impl Into<PathBuf>) -> Self {
        Self { proof: Some(stem.into()), ..self }
    }

    /// Lets `handle` stop the run.
    pub fn stop_handle(self, handle: &StopHandle) -> Self {
        Self { stop: handle.clone(), ..self }
    }

    /// Tells `trace` of each nogood, solution and bound. It needs learning.
    pub fn trace(self, trace: &Trace) -> Self {
        Self { trace: Some(trace.clone()), ..self }
    }

    /// These options, with the limits on time, failures and memory and the stop handle of `other`.
    pub(crate) fn with_limits_of(self, other: &Self) -> Self {
        let &Self { time_limit, failure_limit, memory_limit, .. } = other;
        Self { time_limit, failure_limit, memory_limit, stop: other.stop.clone(), ..self }
    }

    /// The limits of a run that starts now.
    pub(crate) fn limits(&self) -> Limits {
        Limits::new(self.time_limit, self.memory_limit, &self.stop)
    }

    /// Refuses what would otherwise be ignored, and make a comparison say what it did not measure.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if let Some(why) = &self.refused_setting {
            return Err(Error::InvalidArgument(why.clone()));
        }
        let of_learning = Ablations { no_restarts: false, ..self.ablations };
        let is_proving = self.proof.is_some() || self.drat.is_some();
        let why = if self.eager_sat && self.ablations != Ablations::default() {
            "eager SAT runs splr, whose techniques cannot be switched off"
        } else if !self.learning && of_learning != Ablations::default() {
            "without learning there is no lifting, minimisation, vivification or clause deletion \
             to switch off"
        } else if self.trace.is_some() && (self.eager_sat || !self.learning) {
            "a trace shows the nogoods that are learned, and neither classic propagation nor eager \
             SAT has any to show"
        } else if self.proof.is_some() && self.drat.is_some() {
            "a run writes one proof, for VeriPB or in DRAT"
        } else if is_proving && (self.eager_sat || !self.learning) {
            "a proof is made of learned nogoods, so it cannot go with classic propagation or eager SAT"
        } else if is_proving && self.trace.is_some() {
            "a run with a proof searches a decomposed model, so it cannot be traced; run twice"
        } else if self.memory_limit.is_some() && memory::resident().is_none() {
            "a memory limit cannot be kept, since this system does not tell the memory in use"
        } else {
            return Ok(());
        };
        Err(Error::Unsupported(why.into()))
    }
}
