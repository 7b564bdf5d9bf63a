//! The bytes of a stored share and of a [`Public`](crate::Public), as `docs/stored.md` specifies them.

pub(crate) mod description;
pub(crate) mod envelope;
pub(crate) mod fault;
pub(crate) mod fields;
mod public;
#[cfg(feature = "serde")]
pub(crate) mod serde;
