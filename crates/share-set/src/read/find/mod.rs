//! Finding a file's header and records, wherever lost or added bytes have left them. It decodes no chunk.

pub(super) mod cursor;
mod frames;
pub(super) mod identify;
pub(super) mod overlap;
mod probe;
pub(super) mod remains;
mod search;
