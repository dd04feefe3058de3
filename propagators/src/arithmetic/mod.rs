//! Integer functions.

mod abs;
mod element;
mod interval_function;
mod maximum;
mod product;

pub use abs::Abs;
pub use element::Element;
pub use interval_function::{Function, IntervalFunction};
pub use maximum::Maximum;
pub use product::{Product, Quotient};

/// The nearest `i64` that can be negated. One beyond that is out of every domain either way.
#[inline]
pub fn clamp(bound: i128) -> i64 {
    bound.clamp(-i128::from(i64::MAX), i64::MAX.into()) as i64
}
