//! The cipher, the hash and the signatures, and the check that this CPU computes them rightly.

pub(crate) mod cipher;
pub(crate) mod hash;
pub(crate) mod self_check;
pub(crate) mod signature;

/// How much a primitive does at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    /// As much as its library can.
    Wide,
    /// One block at a time, which stays out of the vector loops.
    Narrow,
}
