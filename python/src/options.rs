//! Keyword arguments as the solver's options. `hallroot/_options.py` documents them.

use std::path::PathBuf;
use std::time::Duration;

use hallroot::Options;
use hallroot::trace::Trace;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};

use crate::errors::exception;
use crate::model::Model;
use crate::names::named;

/// The options of a run on `model`.
pub fn read(keywords: &Bound<'_, PyDict>, model: &Model) -> PyResult<Options> {
    let rest = keywords.copy()?;
    let [target, sample, max_size, objective] =
        ["trace", "trace_sample", "trace_max_size", "trace_objective"]
            .map(|key| rest.call_method1("pop", (key, None::<()>)));
    let target = target?;
    let count =
        |value: Bound<'_, PyAny>| (!value.is_none()).then(|| at_least(1, &value)).transpose();
    let (sample, max_size) = (count(sample?)?, count(max_size?)?);
    // The trace comes last, so that a mistake does not empty its file.
    let options = update(Options::new(), &rest)?;
    if target.is_none() {
        return match sample.or(max_size) {
            Some(_) => Err(PyValueError::new_err("trace_sample and trace_max_size need a trace")),
            None => Ok(options),
        };
    }
    let trace = match target.is_callable() {
        true => crate::events::observed_by(target.unbind()),
        false => Trace::to_file(target.extract::<PathBuf>()?).map_err(exception)?,
    };
    if let Some((scale, fineness)) = objective?.extract()? {
        hallroot::bindings::set_trace_objective(&trace, scale, fineness);
    }
    let trace = sample.into_iter().fold(trace, Trace::sample);
    let trace = max_size.into_iter().fold(trace, Trace::max_size);
    let named = model.names.iter().fold(trace, |trace, (var, name)| trace.name(*var, name));
    Ok(options.trace(&named))
}

/// A keyword that is `None` changes nothing.
pub fn update(options: Options, keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    keywords.iter().try_fold(options, |options, (key, value)| {
        let (py, key) = (keywords.py(), key.extract::<String>()?);
        match set(options.clone(), &key, &value) {
            Ok(None) => Err(PyTypeError::new_err(format!("there is no option {key}"))),
            _ if value.is_none() => Ok(options),
            Ok(Some(changed)) => Ok(changed),
            Err(error) => {
                let message = format!("option {key}: {}", error.value(py));
                Err(PyErr::from_type(error.get_type(py), message))
            }
        }
    })
}

/// `None` for an unknown `key`.
fn set(options: Options, key: &str, value: &Bound<'_, PyAny>) -> PyResult<Option<Options>> {
    Ok(Some(match key {
        "all_solutions" => options.all_solutions(value.extract()?),
        "solution_limit" => options.solution_limit(at_least(1, value)?),
        "time_limit" => options.time_limit(duration(value.extract()?)?),
        "failure_limit" => options.failure_limit(at_least(0, value)?),
        "memory_limit" => options.memory_limit(at_least(1, value)?),
        "free_search" => options.free_search(value.extract()?),
        "threads" => options.threads(size(1, value)?),
        "seed" => options.seed(at_least(0, value)?),
        "learning" => options.learning(value.extract()?),
        "lifting" => options.lifting(value.extract()?),
        "recursive_minimisation" => options.recursive_minimisation(value.extract()?),
        "semantic_minimisation" => options.semantic_minimisation(value.extract()?),
        "vivification" => options.vivification(value.extract()?),
        "restarts" => options.restarts(value.extract()?),
        "clause_deletion" => options.clause_deletion(value.extract()?),
        "presolve" => options.presolve(value.extract()?),
        "heuristics" => options.heuristics(value.extract()?),
        "parameters" => {
            value.cast::<PyMapping>()?.items()?.iter().try_fold(options, |all, item| {
                let (name, value) = (item.get_item(0)?.extract::<String>()?, item.get_item(1)?);
                PyResult::Ok(all.set(&name, value.str()?.to_cow()?.to_lowercase()))
            })?
        }
        "consistency" => options.consistency(named(value)?),
        "treatments" => {
            value.cast::<PyMapping>()?.items()?.iter().try_fold(options, |all, item| {
                PyResult::Ok(all.treatment(named(&item.get_item(0)?)?, named(&item.get_item(1)?)?))
            })?
        }
        "hall_max_size" => options.hall_max_size(size(0, value)?),
        "audit" => options.audit(value.extract()?),
        "eager_sat" => options.eager_sat(value.extract()?),
        "proof" => options.proof(value.extract::<PathBuf>()?),
        _ => return Ok(None),
    }))
}

fn at_least(least: u64, value: &Bound<'_, PyAny>) -> PyResult<u64> {
    if value.extract::<i128>()? < least.into() {
        return Err(PyValueError::new_err(format!("{value} is less than {least}")));
    }
    value.extract()
}

fn size(least: u64, value: &Bound<'_, PyAny>) -> PyResult<usize> {
    Ok(at_least(least, value)?.try_into().unwrap_or(usize::MAX))
}

fn duration(seconds: f64) -> PyResult<Duration> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(PyValueError::new_err(format!("{seconds} is not a number of seconds")));
    }
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
