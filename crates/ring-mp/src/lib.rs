#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod backend;
mod error;
mod fold;
mod geometry;
#[allow(unsafe_code)]
mod kernel;
mod layout;
mod poly;
mod ring;
mod schedule;

pub use backend::Backend;
pub use error::Error;
pub use layout::Layout;
pub use poly::Poly;
pub use ring::{Element, Ring};
pub use schedule::{Schedule, ScheduleBuilder, Value};

/// The largest p, or p·τ for an expanded code.
pub const MAX_ROWS: usize = 8191;

/// The most bytes in a stripe, 1 GiB. No column is shorter than a stripe, so a packet size read from
/// damaged storage is refused before anything is allocated for it.
pub const MAX_STRIPE_LEN: usize = 1 << 30;
