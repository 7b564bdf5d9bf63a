//! What a command reads: paths opened, sorted into shares, and asked for at a terminal.
//!
//! It creates no file. It may use `output`, `site`, `ui` and `sys`.

mod download;
mod faults;
pub(crate) mod foreign;
pub(crate) mod given;
pub(crate) mod patient;
pub(crate) mod prompt;
pub(crate) mod quorum;
mod relay;
pub(crate) mod secret;
mod sectors;
pub(crate) mod source;
mod steady;
mod stored;
pub(crate) mod survey;
