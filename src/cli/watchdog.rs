//! Ends a run on time and within its memory, whatever it is doing.
//!
//! At a limit or on a signal the solver is asked to stop. If it has not returned shortly
//! after, because it is waiting for input, say, the watchdog prints the ending and exits.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::flags::{Size, SolverFlags};
use super::printer::{Printer, SharedPrinter};
use super::{Failure, statistics};
use crate::base::memory;
use crate::trace::Trace;
use crate::{Error, Status, StopHandle};

/// How often the clock and the signals are looked at, and waiting output is written.
pub(super) const TICK: Duration = Duration::from_millis(10);
/// How long the solver has to return by itself, which gives full statistics. The rest of the
/// promised 200 ms is for the system, which takes up to 100 ms to tear a large process down.
const GRACE: Duration = Duration::from_millis(40);
/// A proof is worth nothing without its ending. This is still before MiniZinc kills the solver.
const GRACE_FOR_A_PROOF: Duration = Duration::from_millis(700);
/// How long a signal waits for output that nobody reads.
const PATIENCE: Duration = Duration::from_secs(1);
/// Set by `hallroot compare` to its process id, so that its solvers end if it is killed.
pub(super) const PARENT_VARIABLE: &str = "HALLROOT_PARENT";

/// A flag that SIGINT and SIGTERM set from now on, instead of ending the process.
pub(super) fn catch_signals() -> Result<Arc<AtomicBool>, Failure> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, signalled.clone())
            .map_err(|error| format!("cannot handle signals: {error}"))?;
    }
    Ok(signalled)
}

/// Lets SIGINT and SIGTERM end the process again.
pub(super) fn release_signals() -> Result<(), Failure> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(AtomicBool::new(true)))
            .map_err(|error| format!("cannot handle signals: {error}"))?;
    }
    Ok(())
}

#[cfg(unix)]
fn is_child_of(parent: u32) -> bool {
    std::os::unix::process::parent_id() == parent
}

/// There is no cheap way to tell, and the time limit still applies.
#[cfg(not(unix))]
fn is_child_of(_: u32) -> bool {
    true
}

/// Whether standard output is a pipe that nobody will read again.
#[cfg(unix)]
fn reader_has_left() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let stdout = std::io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::OUT)];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

/// The next write will tell.
#[cfg(not(unix))]
fn reader_has_left() -> bool {
    false
}

/// How to end a run whose solver has not returned.
#[derive(Clone)]
struct Ending {
    with_statistics: bool,
    trace: Arc<OnceLock<Trace>>,
    with_proof: bool,
}

impl Ending {
    /// Exits, unless the output has ended. The lock is held, so the solver cannot print after it.
    fn force(&self, printer: &mut Printer) {
        if printer.has_ended() {
            return;
        }
        let known = self.with_statistics.then(|| statistics::of_solutions(printer));
        printer.end(printer.proved.unwrap_or(Status::Unknown), &known.unwrap_or_default());
        if let Some(Err(error)) = self.trace.get().cloned().and_then(end_trace) {
            super::tell("error", error);
            std::process::exit(1);
        }
        if self.with_proof {
            super::tell("error", "the run had to be ended before its proof was written out");
        }
        std::process::exit(if self.with_proof { 1 } else { printer.exit_status.into() });
    }
}

/// `None` if that takes too long, as it does with a pipe that nobody reads.
fn end_trace(trace: Trace) -> Option<Result<(), Error>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(trace.recorder().cut_short())).ok()?;
    receiver.recv_timeout(GRACE).ok()
}

/// Watches over a run until it is dropped.
pub(super) struct Watchdog {
    pub stop: StopHandle,
    dismissed: Arc<AtomicBool>,
    /// The trace is opened only once the input has been read.
    trace: Arc<OnceLock<Trace>>,
}

impl Watchdog {
    pub fn start(
        printer: Arc<SharedPrinter>,
        deadline: Option<Instant>,
        flags: &SolverFlags,
        with_proof: bool,
    ) -> Result<Self, Failure> {
        let trace = Arc::<OnceLock<Trace>>::default();
        let ending = Ending { with_statistics: flags.statistics, trace: trace.clone(), with_proof };
        let watchdog = Self { stop: StopHandle::new(), dismissed: Arc::default(), trace };
        let signalled = catch_signals()?;

        // Writing can block, so the thread that keeps the time never does it.
        let stop = watchdog.stop.clone();
        let mut first_signal = None;
        let parent = std::env::var(PARENT_VARIABLE).ok().and_then(|id| id.parse().ok());
        // A trace or a proof is worth finishing unread, unless the reader was MiniZinc, which was
        // then killed.
        let serves_reader = (flags.tracing.trace.is_none() && !with_proof)
            || std::env::var_os(super::minizinc::MODEL_VARIABLE).is_some();
        watchdog.every(TICK, move || {
            if parent.is_some_and(|parent| !is_child_of(parent)) {
                std::process::exit(1);
            }
            if signalled.load(Ordering::Relaxed) {
                stop.stop();
                if first_signal.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                    std::process::exit(1);
                }
            } else if deadline.is_some_and(|deadline| Instant::now() >= deadline)
                || (serves_reader && reader_has_left())
            {
                stop.stop();
            }
        })?;

        if let Some(limit) = flags.memory_limit() {
            watchdog.watch_memory(limit, printer.clone(), ending.clone())?;
        }

        let stop = watchdog.stop.clone();
        let grace = if ending.with_proof { GRACE_FOR_A_PROOF } else { GRACE };
        let mut stopped_at = None;
        watchdog.every(TICK, move || {
            let overdue =
                stop.is_stopped() && stopped_at.get_or_insert_with(Instant::now).elapsed() > grace;
            let mut printer = printer.lock();
            if overdue {
                ending.force(&mut printer);
            }
            printer.refresh();
        })?;
        Ok(watchdog)
    }

    /// Flushes `trace` regularly, so that a kill loses little of it, and ends it with the run.
    pub fn watch_trace(&self, trace: &Trace) -> Result<(), Failure> {
        let trace = self.trace.get_or_init(|| trace.clone()).clone();
        self.every(TICK, move || trace.recorder().tick())
    }

    /// Lifts the limits, for work that is not part of the run.
    pub fn dismiss(&self) {
        self.dismissed.store(true, Ordering::Relaxed);
    }

    /// Covers the phases that do not poll, such as reading, in which memory grows fastest.
    fn watch_memory(
        &self,
        limit: Size,
        printer: Arc<SharedPrinter>,
        ending: Ending,
    ) -> Result<(), Failure> {
        let (stop, stopping_point) = (self.stop.clone(), memory::stopping_point(limit.0));
        self.every(memory::TIME_BETWEEN_LOOKS, move || {
            let Some(used) = memory::resident().filter(|&used| used >= stopping_point) else {
                return;
            };
            let mut printer = printer.lock();
            printer.exhausted_memory = Some(limit);
            stop.stop();
            if used >= stopping_point.midpoint(limit.0) {
                ending.force(&mut printer);
            }
        })
    }

    fn every(
        &self,
        pause: Duration,
        mut act: impl FnMut() + Send + 'static,
    ) -> Result<(), Failure> {
        let dismissed = self.dismissed.clone();
        let spawned = thread::Builder::new().spawn(move || {
            while !dismissed.load(Ordering::Relaxed) {
                act();
                thread::sleep(pause);
            }
        });
        spawned.map(drop).map_err(|error| format!("cannot start a thread: {error}"))
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.dismiss();
    }
}
