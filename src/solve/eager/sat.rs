//! One call of the SAT solver splr.
//!
//! Every call gets a new solver: splr has no incremental mode.
//! It cannot be interrupted and looks at its clock only between stages of its search, so it runs
//! on a thread that the caller can walk away from.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use splr::assign::property::Tusize;
use splr::types::{CNFDescription, Instantiate, PropertyDereference};
use splr::{Certificate, Config, SatSolverIF, SolveIF, Solver, SolverError};

use crate::base::limits::{Halt, Limits};
use crate::lower::cnf::Cnf;
use crate::{Error, Statistics};

/// How long one wait for splr lasts, before the limits are looked at.
const PATIENCE: Duration = Duration::from_millis(10);
/// splr needs some time limit, and this one is over thirty years.
const FOREVER: Duration = Duration::from_secs(1 << 30);

/// The value of each variable, or why there is none.
pub(super) type Answer = Result<Vec<bool>, Halt>;

pub(super) struct Sat<'a> {
    pub limits: &'a Limits,
    pub seed: u64,
}

impl Sat<'_> {
    /// Solves `cnf`, and adds the work to `statistics` unless splr had to be left running.
    pub fn solve(&self, cnf: &Cnf, statistics: &mut Statistics) -> Result<Answer, Error> {
        let (sender, receiver) = mpsc::channel();
        let (cnf, time_left, seed) = (cnf.clone(), self.limits.time_left(), self.seed);
        let work = move || {
            let mut solver = new_solver(&cnf, time_left);
            let certificate = run(&mut solver, &cnf, seed);
            // Sent before the solver is freed, which takes a while.
            let _ = sender.send((certificate, counters(&solver)));
        };
        std::thread::Builder::new().name("splr".into()).spawn(work).map_err(|error| {
            Error::Unsupported(format!("cannot start a thread for splr: {error}"))
        })?;
        let (certificate, [decisions, conflicts, restarts, propagations]) = loop {
            let last_wait = self.limits.reached();
            match receiver.recv_timeout(PATIENCE) {
                Ok(report) => break report,
                Err(RecvTimeoutError::Timeout) if last_wait => return Ok(Err(Halt::Stopped)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Internal("splr panicked".into()));
                }
            }
        };
        statistics.nodes += decisions;
        statistics.failures += conflicts;
        statistics.restarts += restarts;
        statistics.unit_propagations += propagations;
        match certificate {
            Ok(Certificate::SAT(lits)) => Ok(Ok(lits.into_iter().map(|lit| lit > 0).collect())),
            Ok(Certificate::UNSAT) | Err(SolverError::EmptyClause) => Ok(Err(Halt::Infeasible)),
            Err(SolverError::TimeOut) => Ok(Err(Halt::Stopped)),
            Err(error) => Err(Error::Internal(format!("splr failed with {error:?}"))),
        }
    }
}

fn new_solver(cnf: &Cnf, time_left: Option<Duration>) -> Solver {
    let now = Instant::now();
    let left = time_left.unwrap_or(FOREVER).min(FOREVER);
    // splr counts whole seconds, so its clock is started early to make up the fraction.
    let whole = Duration::from_secs(left.as_secs() + 1);
    let config = Config { c_timeout: whole.as_secs_f64(), quiet_mode: true, ..Config::default() };
    let description = CNFDescription {
        num_of_variables: cnf.variables as usize,
        num_of_clauses: cnf.clauses().count(),
        ..CNFDescription::default()
    };
    let mut solver = Solver::instantiate(&config, &description);
    solver.state.start = now.checked_sub(whole - left).unwrap_or(now);
    solver
}

fn run(solver: &mut Solver, cnf: &Cnf, seed: u64) -> Result<Certificate, SolverError> {
    let mut clauses: Vec<&[i32]> = cnf.clauses().collect();
    // splr makes no random choices, but its search depends on the order of the clauses.
    if seed != 0 {
        fastrand::Rng::with_seed(seed).shuffle(&mut clauses);
    }
    for clause in clauses {
        solver.add_clause(clause)?;
    }
    solver.solve()
}

fn counters(solver: &Solver) -> [u64; 4] {
    [Tusize::NumDecision, Tusize::NumConflict, Tusize::NumRestart, Tusize::NumPropagation]
        .map(|counter| solver.asg.derefer(counter) as u64)
}
