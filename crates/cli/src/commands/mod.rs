//! One file for each command: the order of its steps, and what it says when they are done.
//!
//! It may use every other folder.

mod combine;
mod inspect;
mod paper;
mod repair;
mod reshare;
mod scrub;
mod split;
mod vacancy;
mod verify;

pub(crate) use combine::combine;
pub(crate) use inspect::inspect;
pub(crate) use paper::{kit, sheets};
pub(crate) use repair::repair;
pub(crate) use reshare::reshare;
pub(crate) use split::split;
pub(crate) use verify::verify;
