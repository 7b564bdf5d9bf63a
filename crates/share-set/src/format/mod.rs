//! The bytes of a set, as `docs/format.md` gives them. It may touch `text` and `io`, and starts no
//! thread.

pub(crate) mod check_bytes;
pub(crate) mod crypto;
pub(crate) mod found;
pub(crate) mod header;
pub(crate) mod info;
pub(crate) mod keys;
pub(crate) mod names;
pub(crate) mod packed;
pub(crate) mod params;
pub(crate) mod record;
pub(crate) mod shape;
pub(crate) mod spread;
pub(crate) mod track;
