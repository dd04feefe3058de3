//! The small types that every other folder shares.

pub(crate) mod annotation;
pub(crate) mod error;
pub(crate) mod int_set;
pub(crate) mod limits;
pub(crate) mod lists;
pub(crate) mod math;
pub(crate) mod memory;
pub(crate) mod outcome;
pub(crate) mod parameters;
pub(crate) mod partition;
pub(crate) mod progress;
pub(crate) mod relation;
pub(crate) mod sampling;
pub(crate) mod scratch;
pub(crate) mod task;
pub(crate) mod variables;
