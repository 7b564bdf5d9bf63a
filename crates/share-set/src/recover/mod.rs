//! Deciding which bytes are released: the key record, the chunks in order, and their decoding.

pub(crate) mod audit;
pub(crate) mod chunks;
pub(crate) mod decode;
pub(crate) mod group;
pub(crate) mod key_record;
pub(crate) mod opener;
pub(crate) mod recovery;
