//! Runs the solver on a thread of its own. The caller's thread waits without the GIL, and wakes to
//! run callbacks and signal handlers, which Python runs on the main thread only.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use hallroot::{Error, Options, Solution, StopHandle, bindings};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::{exception, from_panic};

/// How often signals and the caller's stop event are looked at.
const TICK: Duration = Duration::from_millis(20);
/// What a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

type OnSolution<'a> = &'a mut dyn FnMut(&Solution) -> ControlFlow<()>;

/// `work` waits while `on_solution` has a solution. An exception from that or from a signal
/// handler stops the work, and is raised once it has ended. `stop` is a `threading.Event`.
pub fn wait_for<T: Send>(
    py: Python<'_>,
    options: Options,
    on_solution: Option<Bound<'_, PyAny>>,
    stop: Option<Bound<'_, PyAny>>,
    work: impl FnOnce(&Options, OnSolution) -> Result<T, Error> + Send,
) -> PyResult<T> {
    if let Some(stop) = &stop
        && !stop.hasattr("is_set")?
    {
        return Err(PyTypeError::new_err("stop has to be a threading.Event"));
    }
    crate::warnings::forward();
    let handle = StopHandle::new();
    let look_around = || -> PyResult<()> {
        py.check_signals()?;
        if let Some(stop) = &stop
            && stop.call_method0("is_set")?.is_truthy()?
        {
            handle.stop();
        }
        Ok(())
    };
    look_around()?;

    let (options, is_watched) = (options.stop_handle(&handle), on_solution.is_some());
    let (send_solution, solutions) = mpsc::channel();
    let (send_verdict, verdicts) = mpsc::channel();
    let run = move || {
        work(&options, &mut |solution| {
            if !is_watched {
                return ControlFlow::Continue(());
            }
            let _ = send_solution.send((bindings::values(solution).to_vec(), solution.objective()));
            verdicts.recv().unwrap_or(ControlFlow::Break(()))
        })
    };
    // The lock only lets the receiver be used without the GIL.
    let solutions = Mutex::new(solutions);
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run)?;
        let serve = || -> PyResult<()> {
            loop {
                let news = py.detach(|| solutions.lock().map(|news| news.recv_timeout(TICK)).ok());
                match (news, &on_solution) {
                    (Some(Ok(solution)), Some(on_solution)) => {
                        on_solution.call1(solution)?;
                        look_around()?;
                        let _ = send_verdict.send(match handle.is_stopped() {
                            true => ControlFlow::Break(()),
                            false => ControlFlow::Continue(()),
                        });
                    }
                    (Some(Err(RecvTimeoutError::Timeout)), _) => look_around()?,
                    _ => return Ok(()),
                }
            }
        };
        let served = serve();
        handle.stop();
        drop(send_verdict);
        let result = py.detach(|| worker.join());
        served?;
        result.map_err(from_panic)?.map_err(exception)
    })
}
