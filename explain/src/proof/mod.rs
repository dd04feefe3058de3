//! Proof steps, in version 3 of the format of the pseudo-Boolean proof checker VeriPB.
//!
//! Gocht, McCreesh and Nordström, "An auditable constraint programming solver", CP 2022.

mod fact;
mod integers;
mod script;

pub use fact::Fact;
pub use integers::Integers;
pub use script::{File, Id, Literal, Operand, Script, Then};
