#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod array;
mod code;
mod error;
mod pattern;
mod plan;
mod rs;
mod shards;

pub use array::ArrayCode;
pub use code::{Code, Locators};
pub use error::Error;
pub use plan::Plan;
pub use rs::ReedSolomon;
pub use shards::{ErasureCoder, MatrixCoder};
pub use {gf, ring_mp};
