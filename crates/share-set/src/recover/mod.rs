//! Deciding which bytes are released: the key record, the chunks in order, and their decoding.

pub(crate) mod audit;
pub(crate) mod candidates;
pub(crate) mod chunks;
pub(crate) mod decode;
pub(crate) mod group;
mod key_record;
mod opener;
pub(crate) mod recovery;
#[cfg(test)]
mod tests;
