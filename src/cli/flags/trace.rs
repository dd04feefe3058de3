//! The flags that ask for a trace.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use clap::Args;

use super::{Failure, Size};
use crate::trace::{DEFAULT_MAX_SIZE, LEAST_MAX_SIZE, Trace};

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(about = None, long_about = None)]
pub(in crate::cli) struct TraceFlags {
    /// Write each learned nogood to FILE as JSON Lines, for `hallroot report`
    #[arg(long, value_name = "FILE")]
    pub trace: Option<String>,
    /// Trace one nogood in N
    #[arg(long, value_name = "N")]
    pub trace_sample: Option<u64>,
    /// Keep the trace within SIZE by sampling ever more sparsely [default: 100M]
    #[arg(long, value_name = "SIZE")]
    pub trace_max_size: Option<Size>,
}

impl TraceFlags {
    pub fn check(&self) -> Result<(), Failure> {
        let Some(path) = &self.trace else {
            let is_idle = self.trace_sample.is_none_or(|sample| sample == 1)
                && self.trace_max_size.is_none_or(|size| size.0 == DEFAULT_MAX_SIZE);
            return if is_idle {
                Ok(())
            } else {
                Err("a sample or size needs --trace FILE".into())
            };
        };
        if is_minizinc_input(Path::new(path)) {
            Err(format!("--trace {path} would overwrite a MiniZinc model or its data"))
        } else if path == "-" {
            Err("standard output has the solutions, so --trace needs a file".into())
        } else if self.trace_sample == Some(0) {
            Err("--trace-sample has to be at least 1".into())
        } else if self.trace_max_size.is_some_and(|size| size.0 < LEAST_MAX_SIZE) {
            Err(format!("--trace-max-size has to be at least {}", Size(LEAST_MAX_SIZE)))
        } else {
            Ok(())
        }
    }

    /// Creates the file, if one is asked for.
    pub fn open(&self) -> Result<Option<Trace>, Failure> {
        let Some(path) = &self.trace else { return Ok(None) };
        let trace = Trace::to_file(path).map_err(|error| error.to_string())?;
        let trace = trace.sample(self.trace_sample.unwrap_or(1));
        Ok(Some(self.trace_max_size.into_iter().fold(trace, |trace, size| trace.max_size(size.0))))
    }
}

/// Under `minizinc --solver hallroot` the solver is not told the inputs, so it goes by extension.
fn is_minizinc_input(path: &Path) -> bool {
    const TRACE_START: &[u8] = br#"{"type":"header""#;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut start = Vec::new();
    ["mzn", "dzn", "json", "mzc", "mpc"].iter().any(|known| extension == *known)
        && path.is_file()
        && File::open(path)
            .and_then(|file| file.take(TRACE_START.len() as u64).read_to_end(&mut start))
            .is_ok_and(|_| !TRACE_START.starts_with(&start))
}
