//! Finding a file's header and records, wherever lost or added bytes have left them. It decodes no chunk.

pub(crate) mod cursor;
mod frames;
pub(crate) mod identify;
pub(crate) mod overlap;
mod probe;
pub(crate) mod remains;
mod search;
