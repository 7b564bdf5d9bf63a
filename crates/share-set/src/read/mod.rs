//! Reading a set, whatever it went through: verify, combine, repair and reshare. It may touch every
//! folder but `foreign`.

mod chunks;
mod commands;
mod decode;
mod group;
mod identify;
pub(crate) mod inputs;
mod recovery;
pub(crate) mod report;
mod salvage;
