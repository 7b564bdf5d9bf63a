//! What a command reads: paths opened, sorted into shares, and asked for at a terminal.
//!
//! It writes no file. It may use `ui` and `sys`, and from `output` the usual names of files.

pub(crate) mod foreign;
pub(crate) mod given;
pub(crate) mod prompt;
mod source;
