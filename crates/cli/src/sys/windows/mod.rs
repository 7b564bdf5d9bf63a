//! Windows, through the standard library and crates that wrap its calls.

pub(super) mod child;
pub(super) mod files;
pub(super) mod names;
pub(super) mod process;
pub(super) mod terminal;

use std::sync::atomic::AtomicBool;

/// Whether Ctrl-C has been pressed.
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
