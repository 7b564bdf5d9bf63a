//! Text as people keep it: its encodings, share lines and armor. It may touch `io` alone.

pub(crate) mod armor;
pub(crate) mod decode;
pub(crate) mod line;
pub(crate) mod transfer;
