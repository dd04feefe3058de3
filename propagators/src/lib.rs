//! The propagators of the Hallroot solver. Each explains every pruning and failure.
//!
//! This crate is internal. Its items change without notice, so depend on `hallroot` instead.

pub mod arithmetic;
pub mod counting;
pub mod globals;
pub mod linear;
mod paced;
mod propagator;
pub mod relaxation;

pub use paced::Paced;
pub use propagator::{Argument, Cost, Event, Propagator, Setup, Subscription, UNTAGGED};
