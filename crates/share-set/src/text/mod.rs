//! Text as people keep it: its encodings, share lines and armor. It may touch `io` alone.

pub(crate) mod armor;
pub(crate) mod choose;
pub(crate) mod decode;
mod keys;
pub(crate) mod layout;
pub(crate) mod line;
pub(crate) mod saved;
pub(crate) mod slices;
#[cfg(test)]
mod tests;
