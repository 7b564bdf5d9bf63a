//! Reading a set, whatever it went through: verify, combine, repair and reshare. It may touch every
//! folder but `foreign`.

pub(crate) mod audit;
mod chunks;
mod commands;
mod decode;
mod find;
mod group;
pub(crate) mod inputs;
mod key_record;
pub(crate) mod lines;
mod opener;
mod recovery;
pub(crate) mod report;
mod salvage;
mod spelling;
pub(crate) mod unpack;
