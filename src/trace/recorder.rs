//! What all the workers of a trace share: numbering, sampling, and events that wait their turn.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::file::{ObjectiveDecoder, TraceFile};
use super::{Event, Legend, Nogood};
use crate::base::variables::Objective;
use crate::{Error, Outcome, Status, Var};

const TIME_BETWEEN_USES: Duration = Duration::from_secs(1);
const TIME_BETWEEN_FLUSHES: Duration = Duration::from_millis(100);
/// After this many solutions and bounds, each has to keep a distance from the one before.
const UNSPACED_PROGRESS: u64 = 1000;
const TIME_BETWEEN_PROGRESS: Duration = Duration::from_millis(10);

pub(crate) enum Sink {
    File(Box<TraceFile>),
    Observer(Box<dyn FnMut(Event) + Send>),
}

/// What is known of the run that is under way.
#[derive(Default)]
struct Run {
    maximizing: bool,
    /// Bounds say nothing where a variable's range was only assumed.
    bounds_hold: bool,
    solutions: u64,
    objective: Option<i64>,
    /// These two are values to minimise. The first may be of a solution that is not checked yet.
    least_found: Option<i64>,
    minimized_bound: Option<i64>,
}

impl Run {
    fn bound(&self) -> Option<i64> {
        self.minimized_bound.map(|bound| if self.maximizing { -bound } else { bound })
    }
}

pub(crate) struct Recorder {
    pub sink: Sink,
    pub sample: u64,
    pub names: Vec<(Var, Arc<str>)>,
    started: Instant,
    run: Option<Run>,
    learned: u64,
    traced: u64,
    /// The id of the latest nogood that was picked for the sample.
    last_picked: u64,

    /// By nogood: its count, if that changed since it was last told.
    uses: BTreeMap<u64, u64>,
    waiting_solution: Option<Event>,
    waiting_bound: Option<Event>,
    progress_told: u64,
    uses_due: Duration,
    progress_due: Duration,
    flush_due: Duration,
}

impl Recorder {
    pub fn new(sink: Sink) -> Self {
        Self {
            sink,
            sample: 1,
            names: Vec::new(),
            started: Instant::now(),
            run: None,
            learned: 0,
            traced: 0,
            last_picked: 0,
            uses: BTreeMap::new(),
            waiting_solution: None,
            waiting_bound: None,
            progress_told: 0,
            uses_due: TIME_BETWEEN_USES,
            progress_due: Duration::ZERO,
            flush_due: Duration::ZERO,
        }
    }

    /// Makes the trace speak of the document that the model was read from.
    pub fn set_document(&mut self, legend: Legend, names: Vec<(String, Var)>) {
        self.names.extend(names.into_iter().map(|(name, var)| (var, name.into())));
        if let Sink::File(file) = &mut self.sink {
            file.legend = Some(legend);
        }
    }

    /// Makes a file show `decoder` of each objective and bound.
    pub fn set_objective_decoder(&mut self, decoder: ObjectiveDecoder) {
        if let Sink::File(file) = &mut self.sink {
            file.objective_decoder = Some(decoder);
        }
    }

    pub fn begin(&mut self, objective: Option<Objective>, bounds_hold: bool) {
        let maximizing = matches!(objective, Some(Objective::Maximize(_)));
        self.run = Some(Run { maximizing, bounds_hold, ..Run::default() });
        if let Sink::File(file) = &mut self.sink {
            file.begin(objective, self.sample);
        }
    }

    pub fn has_failed(&self) -> bool {
        matches!(&self.sink, Sink::File(file) if file.failure.is_some())
    }

    /// Counts a nogood, and notes the new counts of those that were `used` for it. If it is to be
    /// traced, returns its id and weight.
    pub fn count_nogood(&mut self, used: &[(u64, u64)]) -> Option<(u64, u64)> {
        self.learned += 1;
        self.uses.extend(used.iter().copied());
        self.tick();
        let weight = self.learned - self.last_picked;
        (weight >= self.sample.saturating_mul(self.thinning()?)).then(|| {
            self.last_picked = self.learned;
            (self.learned, weight)
        })
    }

    /// Returns whether the trace had room for it.
    pub fn nogood(&mut self, nogood: Nogood, kind_of: &dyn Fn(usize) -> &'static str) -> bool {
        let is_kept = match &mut self.sink {
            _ if self.run.is_none() => false,
            Sink::File(file) => file.nogood(&nogood, kind_of),
            Sink::Observer(observer) => {
                observer(Event::Nogood(nogood));
                true
            }
        };
        self.traced += u64::from(is_kept);
        is_kept
    }

    /// Hears from a worker of a solution's value to minimise, before any bound can rest on it.
    pub fn found(&mut self, value: i64) {
        if let Some(run) = &mut self.run {
            run.least_found = Some(run.least_found.map_or(value, |least| least.min(value)));
        }
    }

    /// Hears of a solution that has been checked.
    pub fn solution(&mut self, objective: Option<i64>, method: &'static str) {
        let Some(run) = &mut self.run else { return };
        (run.solutions, run.objective) = (run.solutions + 1, objective);
        self.waiting_solution =
            Some(Event::Solution { time: self.time(), objective, method, nogoods: self.learned });
        self.tick();
    }

    /// Hears that no solution that beats those found has a value to minimise below `bound`.
    pub fn raise_bound(&mut self, bound: i64) {
        let (time, nogoods) = (self.time(), self.learned);
        let Some(run) = self.run.as_mut().filter(|run| run.bounds_hold) else { return };
        let bound = Some(run.least_found.map_or(bound, |least| least.min(bound)));
        if bound > run.minimized_bound {
            run.minimized_bound = bound;
            self.waiting_bound = run.bound().map(|bound| Event::Bound { time, bound, nogoods });
            self.tick();
        }
    }

    /// Tells what has waited long enough. The sparser the sample, the longer that is.
    pub fn tick(&mut self) {
        let now = self.time();
        if let (Some(thinning), Some(_)) = (self.thinning(), &self.run) {
            let stretch = u32::try_from(thinning).unwrap_or(u32::MAX);
            let is_early = self.progress_told < UNSPACED_PROGRESS && thinning == 1;
            if (is_early || now >= self.progress_due) && self.tell_progress() {
                self.progress_due = now + TIME_BETWEEN_PROGRESS * stretch;
            }
            if now >= self.uses_due {
                self.tell_uses();
                self.uses_due = now + TIME_BETWEEN_USES * stretch.isqrt();
            }
        }
        if let Sink::File(file) = &mut self.sink {
            file.adapt_to_room(now, self.sample, self.learned);
            if now >= self.flush_due {
                file.flush();
                self.flush_due = now + TIME_BETWEEN_FLUSHES;
            }
        }
    }

    /// Ends the run, which has an outcome unless it failed.
    pub fn end(&mut self, outcome: Option<&Outcome>) -> Result<(), Error> {
        let bound = outcome.and_then(|outcome| outcome.objective_bound);
        self.end_with(outcome.map(|outcome| outcome.status), bound)
    }

    /// Ends a run whose solver will not return.
    pub fn cut_short(&mut self) -> Result<(), Error> {
        let Some(run) = &self.run else { return Ok(()) };
        let status = if run.solutions > 0 { Status::Satisfiable } else { Status::Unknown };
        self.end_with(Some(status), run.bound())
    }

    fn end_with(&mut self, status: Option<Status>, bound: Option<i64>) -> Result<(), Error> {
        let Some(run) = self.run.take() else { return Ok(()) };
        let (time, nogoods) = (self.time(), self.learned);
        if let Some(bound) = bound.filter(|&bound| run.bound() != Some(bound)) {
            self.waiting_bound = Some(Event::Bound { time, bound, nogoods });
        }
        if let Sink::File(file) = &mut self.sink {
            file.is_ending = true;
        }
        self.tell_uses();
        self.tell_progress();
        let (Run { objective, solutions, .. }, traced) = (run, self.traced);
        self.tell(Event::End { time, status, objective, bound, solutions, nogoods, traced });
        let Sink::File(file) = &mut self.sink else { return Ok(()) };
        file.is_ending = false;
        file.flush();
        file.failure.clone().map_or(Ok(()), Err)
    }

    pub fn time(&self) -> Duration {
        self.started.elapsed()
    }

    /// How many times sparser than asked the sample has become. `None` if the file is full.
    fn thinning(&self) -> Option<u64> {
        match &self.sink {
            Sink::File(file) => file.thinning,
            Sink::Observer(_) => Some(1),
        }
    }

    /// Returns whether anything was waiting.
    fn tell_progress(&mut self) -> bool {
        let before = self.progress_told;
        let waiting = [self.waiting_solution.take(), self.waiting_bound.take()];
        for event in waiting.into_iter().flatten() {
            self.progress_told += 1;
            if !self.tell(event.clone()) {
                let is_bound = matches!(event, Event::Bound { .. });
                *if is_bound { &mut self.waiting_bound } else { &mut self.waiting_solution } =
                    Some(event);
            }
        }
        self.progress_told > before
    }

    /// Where there is no room for all the counts, the highest go first and the others wait.
    fn tell_uses(&mut self) {
        let mut counts = Vec::from_iter(std::mem::take(&mut self.uses));
        if let Sink::File(file) = &self.sink {
            self.uses.extend(file.split_off_excess(&mut counts));
        }
        if !counts.is_empty() {
            self.tell(Event::Uses { time: self.time(), counts });
        }
    }

    /// Returns whether the trace had room for it.
    fn tell(&mut self, event: Event) -> bool {
        match &mut self.sink {
            Sink::File(file) => file.event(&event),
            Sink::Observer(observer) => {
                observer(event);
                true
            }
        }
    }
}
