//! Everything that depends on the operating system. A new one gets a module beside `unix`.
//!
//! It knows nothing of shares or messages, and uses no other folder.

pub(crate) mod descriptors;
mod unix;

pub(crate) use unix::*;
