//! Windows, through the standard library and crates that wrap its calls.

pub(super) mod files;
pub(super) mod names;
pub(super) mod process;
pub(super) mod terminal;
