//! Tests that run the `hallroot` executable. They share one binary, which keeps linking quick.

mod bad_input;
mod builtins;
mod compare;
mod compressed;
mod counting;
mod dimacs;
mod drat;
mod eager_sat;
mod encodings;
mod experiments;
mod explain_unsat;
mod flags;
mod memory;
mod minizinc;
#[cfg(unix)]
mod output_files;
mod packaging;
mod pitfalls;
mod proofs;
mod report;
mod search;
#[cfg(unix)]
mod stopping;
mod support;
mod trace;
mod xcsp3;
