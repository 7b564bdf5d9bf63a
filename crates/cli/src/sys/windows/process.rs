//! This process: its limits, and being told to stop.

use std::sync::atomic::Ordering;
use std::time::Duration;
use std::{io, process, thread};

use super::{INTERRUPTED, files, terminal};
use crate::sys::stat::{Kind, Stat};

/// The status with which Ctrl-C ends any console program.
const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
/// How much later than its neighbours in a pipeline this process may learn of a Ctrl-C.
const LAG: Duration = Duration::from_millis(200);

/// Whether a crash leaves a dump is the machine's setting, and not the program's.
pub(crate) fn forbid_core_dumps() {}

/// A process may hold millions of handles.
pub(crate) fn raise_descriptor_limit(wanted: u64) -> u64 {
    wanted
}

pub(crate) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Ctrl-C reaches each process on a new thread. The program that feeds this one may be gone
/// before that thread has run here, and its end would pass for the end of the secret.
pub(crate) fn let_interrupts_arrive() {
    let stdin = files::stdin().and_then(|stdin| Stat::of(&stdin));
    if stdin.is_ok_and(|stdin| stdin.kind == Kind::Pipe) {
        thread::sleep(LAG);
    }
}

/// On Ctrl-C or Ctrl-Break, calls `prepare` on another thread. If that gives a value, the process
/// ends while holding it.
pub(crate) fn on_interrupt<T>(
    mut prepare: impl FnMut() -> Option<T> + Send + 'static,
) -> io::Result<()> {
    let stop = move || {
        INTERRUPTED.store(true, Ordering::SeqCst);
        if let Some(_held) = prepare() {
            terminal::restore();
            process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
        }
    };
    ctrlc::set_handler(stop).map_err(io::Error::other)
}
