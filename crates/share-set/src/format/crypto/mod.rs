//! The cipher and the hash, and the check that this CPU computes them and the signatures rightly.

pub(crate) mod cipher;
pub(crate) mod hash;
pub(crate) mod self_check;
