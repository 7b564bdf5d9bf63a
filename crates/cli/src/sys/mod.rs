//! Everything that depends on the operating system. A new one gets a folder beside `unix` and
//! `windows`, with the items that are listed below.
//!
//! It knows nothing of shares or messages, and uses no other folder.

pub(crate) mod descriptors;
mod line;
pub(crate) mod stat;
pub(crate) mod threads;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as system;
#[cfg(windows)]
use windows as system;

pub(crate) use system::child::{Tethered, widen_pipe};
pub(crate) use system::files::{
    Stamp, changed, create_private, create_private_directory, create_unnamed, hold, link_unnamed,
    reopen, start_write_back, stdin, stdout, sync, sync_directory,
};
pub(crate) use system::names::{check_name, expand, is_descriptor};
pub(crate) use system::process::{
    forbid_core_dumps, is_interrupted, let_interrupts_arrive, on_interrupt, raise_descriptor_limit,
};
pub(crate) use system::terminal::{END_KEY, Keyboard, display, is_for_typing};
