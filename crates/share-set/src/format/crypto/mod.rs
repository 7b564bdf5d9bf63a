//! The cipher, the hash and the signatures, and the check that this CPU computes them rightly.

pub(crate) mod cipher;
pub(crate) mod hash;
pub(crate) mod self_check;
pub(crate) mod signature;
