//! Linux, macOS and the BSDs.

pub(super) mod child;
pub(super) mod files;
pub(super) mod names;
pub(super) mod process;
pub(super) mod terminal;
