//! What the user is told: messages, progress, the JSON object and the exit status.
//!
//! It opens no file and holds no secret. It may use `sys`.

pub(crate) mod advice;
pub(crate) mod console;
pub(crate) mod entry;
pub(crate) mod failure;
pub(crate) mod owner;
pub(crate) mod passwords;
pub(crate) mod redact;
pub(crate) mod session;
pub(crate) mod sites;
pub(crate) mod words;
