//! Free search: modes take turns, and each says what its runs assume and when they end.

use hallroot_explain::{Atom, Domains, Lit};

use super::modes::{Aim, Ending, KINDS, Kind, MODES, Mode, Problem, Run};
use super::objective_probing::ObjectiveProbing;
use super::schedule::Schedule;
use crate::base::limits::Halt;
use crate::base::parameters::Parameters;
use crate::cdcl::{Engine, Interruption};

pub(super) struct Strategy<'a> {
    problem: Problem<'a>,
    schedule: Schedule,
    /// The mode whose turn it is, once the first has begun.
    mode: Option<Box<dyn Mode>>,
    /// By kind: each of the others that has had a turn.
    waiting: [Option<Box<dyn Mode>>; MODES],
    /// By kind: how many runs it has had.
    runs: [u64; MODES],
    run: Run,
    run_is_over: bool,
    follows_hints: bool,
    /// Whether conflicts can end a run.
    restarts: bool,
    /// How many more conflicts the turn needs before it may end.
    conflicts_owed: u64,
    bound_at_turn_start: i64,
    probing: Option<ObjectiveProbing>,
}

impl<'a> Strategy<'a> {
    pub fn new(
        problem: Problem<'a>,
        share_of: impl Fn(&Kind) -> f64,
        parameters: &Parameters,
    ) -> Self {
        let is_plain_sat = problem.lowered.origins.is_empty() && problem.objective.is_none();
        let probed = problem.objective.filter(|_| !problem.only_hints);
        Self {
            problem,
            schedule: Schedule::new(share_of, if is_plain_sat { 4 } else { 16 }),
            mode: None,
            waiting: Default::default(),
            runs: Default::default(),
            run: Run::default(),
            run_is_over: true,
            follows_hints: false,
            restarts: true,
            conflicts_owed: 0,
            bound_at_turn_start: 0,
            probing: probed
                .map(|objective| ObjectiveProbing::new(objective, parameters.objective_patience)),
        }
    }

    /// A strategy that follows activity in one run, which only a solution ends.
    pub fn without_restarts(problem: Problem<'a>, parameters: &Parameters) -> Self {
        let problem = Problem { objective: None, ..problem };
        let only_baseline = |kind: &Kind| f64::from(kind.aim == Aim::Baseline);
        Self { restarts: false, ..Self::new(problem, only_baseline, parameters) }
    }

    #[inline]
    fn kind(&self) -> &'static Kind {
        &KINDS[self.schedule.current]
    }

    #[inline]
    pub fn follows_hints(&self) -> bool {
        self.follows_hints
    }

    #[inline]
    pub fn propagate(&mut self, engine: &mut Engine) -> Result<(), Interruption> {
        match &mut self.mode {
            Some(mode) => mode.propagate(engine),
            None => engine.propagate(),
        }
    }

    /// Whether the current mode searches the whole problem by activity.
    pub fn is_proving(&self) -> bool {
        matches!(self.kind().aim, Aim::Proof | Aim::Baseline)
    }

    pub fn name(&self) -> &'static str {
        self.kind().name
    }

    #[inline]
    pub fn decide(&mut self, domains: &mut Domains) -> Option<Atom> {
        self.mode.as_mut()?.decide(domains)
    }

    #[inline]
    pub fn steer(&self, saved: Lit, domains: &Domains) -> Lit {
        self.mode.as_ref().map_or(saved, |mode| mode.steer(saved, domains))
    }

    #[inline]
    pub fn run_is_over(&self, engine: &Engine) -> bool {
        self.run_is_over || self.has_overstayed(engine)
    }

    pub fn record_conflict(&mut self, glue: u16, engine: &Engine) {
        let Some(mode) = self.mode.as_mut().filter(|_| self.restarts) else { return };
        self.run.conflicts += 1;
        self.conflicts_owed = self.conflicts_owed.saturating_sub(1);
        self.schedule.record_glue(glue);
        self.run_is_over |= mode.record_conflict(glue, &self.run, &engine.parameters);
        let probe_failed = self.probing.as_mut().is_some_and(ObjectiveProbing::record_conflict);
        self.run_is_over |=
            self.kind().aim != Aim::Solutions && (probe_failed || self.turn_is_over(engine));
    }

    pub fn end_run(&mut self) {
        self.run_is_over = true;
    }

    /// Ends the run, and lets the turn end without its usual number of conflicts.
    pub fn give_up_turn(&mut self) {
        (self.run_is_over, self.conflicts_owed) = (true, 0);
    }

    /// Hears of a better solution, which is `own` unless a heuristic or another worker found it.
    pub fn record_solution(&mut self, value: i64, own: bool) {
        (self.problem.has_solution, self.run_is_over) = (true, true);
        self.probing.iter_mut().for_each(|probing| probing.record_solution(value));
        if own {
            self.run.ending = Ending::Improved;
            self.schedule.reward();
        }
    }

    /// See [`Mode::record_refutation`].
    pub fn record_refutation(
        &mut self,
        assumption: Atom,
        was_placed: bool,
        engine: &mut Engine,
    ) -> Result<(), Halt> {
        if let Some(mode) = &mut self.mode
            && mode.record_refutation(assumption, was_placed, engine)?
        {
            // These runs may have no conflicts at all, and their turn still has to end.
            self.conflicts_owed = self.conflicts_owed.saturating_sub(1);
            (self.run.ending, self.run_is_over) = (Ending::Exhausted, true);
        }
        Ok(())
    }

    /// Ends a run, and writes the assumptions of the next. At a fixpoint at the root.
    pub fn start_run(
        &mut self,
        engine: &mut Engine,
        rng: &mut fastrand::Rng,
        assumptions: &mut Vec<Atom>,
    ) -> Result<(), Halt> {
        if let Some(mode) = &mut self.mode {
            mode.end_run(&self.run, engine)?;
            self.runs[self.schedule.current] += 1;
        }
        let improved = self.run.ending == Ending::Improved;
        self.conflicts_owed = self.conflicts_owed.saturating_sub(improved.into());
        if self.turn_is_over(engine) {
            self.end_turn(engine)?;
        }
        let mode = match self.mode.take() {
            Some(mode) => mode,
            None => self.start_turn(engine),
        };
        let mode = self.mode.insert(mode);
        self.run = Run { number: self.runs[self.schedule.current], ..Run::default() };
        self.run_is_over = false;
        self.follows_hints = self.problem.only_hints || mode.follows_hints(&self.run);
        let probing = self.probing.as_ref().filter(|_| mode.probes_objective());
        assumptions.extend(probing.and_then(|probing| probing.assumption(&engine.domains)));
        mode.start_run(&self.problem, engine, rng, assumptions)?;
        if mode.stays_at_root() {
            self.give_up_turn();
        }
        Ok(())
    }

    fn turn_is_over(&self, engine: &Engine) -> bool {
        self.conflicts_owed == 0 && self.schedule.turn_is_over(engine.work())
            || self.has_overstayed(engine)
    }

    #[inline]
    fn has_overstayed(&self, engine: &Engine) -> bool {
        self.kind().may_lack_conflicts && self.schedule.turn_is_long_over(engine.work())
    }

    fn end_turn(&mut self, engine: &mut Engine) -> Result<(), Halt> {
        let Some(mut mode) = self.mode.take() else { return Ok(()) };
        let mut progressed = mode.end_turn(engine)?;
        self.waiting[self.schedule.current] = Some(mode);
        if let (Aim::Bound | Aim::DearBound, Some(objective)) =
            (self.kind().aim, self.problem.objective)
        {
            let (lb, ub) = (objective.lb(&engine.domains), objective.ub(&engine.domains));
            progressed |= lb - self.bound_at_turn_start
                > (ub - lb) / engine.parameters.schedule_notable_part_of_gap;
        }
        if progressed {
            self.schedule.reward();
        }
        Ok(())
    }

    /// Gives the next turn to the mode that is due, and returns that.
    fn start_turn(&mut self, engine: &mut Engine) -> Box<dyn Mode> {
        self.problem.maturity =
            engine.work() / (engine.domains.bool_count() + engine.domains.int_count()) as u64;
        let problem = self.problem;
        self.bound_at_turn_start =
            problem.objective.map_or(0, |objective| objective.lb(&engine.domains));
        self.conflicts_owed = engine.parameters.schedule_least_conflicts;
        let mut mode = loop {
            self.schedule.next_turn(engine.work(), &engine.parameters, |kind| {
                (kind.is_ready)(&problem, &engine.parameters)
            });
            match self.waiting[self.schedule.current]
                .take()
                .or_else(|| (self.kind().create)(&problem, engine))
            {
                Some(mode) => break mode,
                None => self.schedule.retire(),
            }
        };
        (engine.phases.chase_target, engine.phases.follow_best) = (false, true);
        engine.activity.decay = engine.parameters.branching_focused_decay;
        mode.start_turn(engine);
        mode
    }
}
