//! Photographs and scans of sheets.

pub(crate) mod codes;
pub(crate) mod find;
pub(crate) mod gray;
