//! Typed and printed lines: mending them, and pooling them into a public file.

mod pool;
pub(crate) mod typed;
