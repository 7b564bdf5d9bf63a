#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod builder;
mod dealer;
mod encoding;
mod error;
mod family;
mod generator;
#[allow(unsafe_code)]
mod kernel;
mod lanes;
mod memory;
mod one_call;
mod pieces;
pub mod plain;
mod prepared;
mod recoverer;
mod refresh;
mod scheme;
pub mod stored;

pub use builder::Builder;
pub use dealer::Dealer;
pub use error::Error;
pub use family::Family;
pub use generator::Generator;
pub use memory::limit::MAX_SPLIT_BYTES;
pub use one_call::recover::{Recovered, recover};
#[cfg(feature = "getrandom")]
pub use one_call::split::split;
pub use pieces::{Public, Share};
pub use prepared::{Prepared, TooLong};
pub use recoverer::{Findings, Rebuilder, Recoverer};
pub use refresh::Delta;
pub use scheme::Scheme;
pub use {gf, rand_core, ring_mp};
