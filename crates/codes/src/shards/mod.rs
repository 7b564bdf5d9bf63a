//! Coders for shards of data and parity.

mod coder;
mod erasure;
mod matrix;

pub use erasure::ErasureCoder;
pub use matrix::MatrixCoder;
