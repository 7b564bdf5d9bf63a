//! Reading a set, whatever it went through: verify, combine, repair and reshare. It may touch every
//! folder but `foreign`.

mod chunks;
mod commands;
mod cursor;
mod decode;
mod frames;
mod group;
mod identify;
pub(crate) mod inputs;
mod key_record;
mod overlap;
mod phase;
mod pool;
pub(crate) mod printout;
mod probe;
mod recovery;
pub(crate) mod report;
mod salvage;
mod search;
mod spelling;
mod typed;
pub(crate) mod unpack;
