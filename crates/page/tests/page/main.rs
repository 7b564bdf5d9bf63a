//! The page's logic, through the calls that its worker makes.

mod pictures;
mod standing;
mod support;
mod typing;
