//! Guessing where headers and records are, and what damaged ones were. Every guess is checked elsewhere.

pub(crate) mod find;
pub(crate) mod input;
pub(crate) mod numbered;
pub(crate) mod reserve;
pub(crate) mod salvage;
pub(crate) mod spelling;
