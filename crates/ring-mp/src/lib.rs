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
pub use geometry::{MAX_ROWS, MAX_STRIPE_LEN};
pub use layout::Layout;
pub use poly::Poly;
pub use ring::{Element, Ring};
pub use schedule::{Schedule, ScheduleBuilder, Value};
