//! Making files: options, and dealing and signing chunks. It may touch `error`, `format`, `text`
//! and `io`, and reads no set.

pub(crate) mod grid;
pub(crate) mod options;
pub(crate) mod pipe;
mod sink;
pub(crate) mod split;
