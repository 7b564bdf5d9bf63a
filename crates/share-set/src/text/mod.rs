//! Text as people keep it: its encodings, and share lines. It may touch `io` alone.

pub(crate) mod decode;
pub(crate) mod line;
