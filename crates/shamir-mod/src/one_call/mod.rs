//! Splitting and recovering byte strings of any length.

pub(crate) mod recover;
mod short;
pub(crate) mod split;
