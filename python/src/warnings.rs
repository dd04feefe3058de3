//! The solver's warnings go to Python's logger `hallroot`.

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

struct Forwarder;

/// Called before a run and not on import, since the command sets a logger of its own.
pub fn forward() {
    if log::set_logger(&Forwarder).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

impl Log for Forwarder {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record<'_>) {
        // A warning that cannot be logged is no reason to end the run.
        let _ = Python::try_attach(|py| {
            let logger = py.import("logging")?.call_method1("getLogger", ("hallroot",))?;
            logger.call_method1("warning", ("%s", record.args().to_string())).map(drop)
        });
    }

    fn flush(&self) {}
}
