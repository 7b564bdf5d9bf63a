//! Where secret bytes lie, and how they are wiped from there.

pub(crate) mod bytes;
pub(crate) mod stack;
