#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod block;
mod buffer;
mod decoder;
mod error;
mod local;
mod planes;
mod shards;
mod stage;
mod sweep;
mod vartime;
mod word;

pub use codes;
pub use decoder::{Decoder, Report};
pub use error::Error;
pub use local::LocalDecoder;
pub use shards::{correct_shards, mend_shards};
pub use word::BlockCode;
