#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

mod backend;
mod element;
mod error;
mod field;
#[allow(unsafe_code)]
mod kernel;
mod matrix;
mod polynomial;
mod solve;
mod transform;
mod vartime;

pub use backend::Backend;
pub use element::Element;
pub use error::Error;
pub use field::Field;
pub use matrix::Matrix;
pub use transform::{Cauchy, Extension};
