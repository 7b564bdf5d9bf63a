//! Signed, chunked share files for secrets of any size, streamed in parallel.

mod line;
mod text;

pub use line::{FoundLine, LineError, Position, ShareLine};
pub use text::{MAX_TEXT_LEN, TextError, looks_like_text};
