//! One engine for many searches: under assumptions, or in cubes.

use std::sync::{Mutex, MutexGuard, TryLockError};

use hallroot::Options;
use hallroot::bindings::{self, Cut, Handles};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::exception;
use crate::model::Model;
use crate::waiting::wait_for;
use crate::{options, outcome};

#[pyclass(module = "hallroot._native", frozen)]
pub struct Solver {
    solver: Mutex<hallroot::Solver>,
    options: Options,
    handles: Handles,
}

#[pymethods]
impl Solver {
    #[new]
    fn new(model: &Model, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = options::read(options, model)?;
        let solver = hallroot::Solver::new(&model.model, &options).map_err(exception)?;
        Ok(Self { solver: Mutex::new(solver), options, handles: Handles::of(&model.model) })
    }

    fn solve<'py>(
        &self,
        assumptions: Vec<i64>,
        limits: &Bound<'py, PyDict>,
        on_solution: Option<Bound<'py, PyAny>>,
        stop: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let assumptions = assumptions.into_iter().map(|literal| self.handles.bool(literal));
        let assumptions = assumptions.collect::<Result<Vec<_>, _>>().map_err(exception)?;
        let (py, options) = (limits.py(), options::update(self.options.clone(), limits)?);
        let solver = &mut *self.lock()?;
        let outcome = wait_for(py, options, on_solution, stop, |options, on_solution| {
            bindings::solve_assuming(solver, &assumptions, options, on_solution)
        })?;
        outcome::describe(py, &outcome)
    }

    fn conquer<'py>(
        &self,
        cube: Vec<Cut>,
        best: Option<i64>,
        limits: &Bound<'py, PyDict>,
        stop: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyDict>, Option<usize>)> {
        let (py, options) = (limits.py(), options::update(self.options.clone(), limits)?);
        let solver = &mut *self.lock()?;
        let (outcome, closed) = wait_for(py, options, None, stop, |options, _| {
            bindings::conquer(solver, &cube, best, options)
        })?;
        Ok((outcome::describe(py, &outcome)?, closed))
    }

    fn split<'py>(
        &self,
        cube: Vec<Cut>,
        depth: usize,
        limits: &Bound<'py, PyDict>,
        stop: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Vec<(Vec<Cut>, Cut)>> {
        let options = options::update(self.options.clone(), limits)?;
        let solver = &mut *self.lock()?;
        wait_for(limits.py(), options, None, stop, |options, _| {
            bindings::split(solver, &cube, depth, options)
        })
    }
}

impl Solver {
    fn lock(&self) -> PyResult<MutexGuard<'_, hallroot::Solver>> {
        self.solver.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => PyRuntimeError::new_err("this solver is already solving"),
            TryLockError::Poisoned(_) => PyRuntimeError::new_err("this solver has failed before"),
        })
    }
}
