//! Typed and printed lines: mending them, pooling them into a public file, and making them for print.

mod pool;
pub(crate) mod printout;
pub(super) mod typed;
