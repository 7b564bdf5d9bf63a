//! What must not outlive a command that fails or is interrupted.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::sys;
use crate::sys::descriptors::Lease;
use crate::ui::failure::{Failure, Result, cause};
use crate::ui::session::Session;

/// A temporary file's descriptor, if it has one. A sweep closes it first: on Windows, NFS and FUSE
/// an open file outlives its removal, and keeps its directory alive.
#[derive(Clone, Default)]
pub(crate) struct Held(Arc<Mutex<Option<(File, Lease)>>>);

impl Held {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Option<(File, Lease)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub(crate) struct Leftovers {
    pub(crate) files: HashMap<PathBuf, Held>,
    /// Directories that this command made, outermost first. They go only if they are empty.
    pub(crate) directories: Vec<PathBuf>,
    /// Whether the outcome is settled, so that only the closing words remain.
    pub(crate) settled: bool,
}

static LEFTOVERS: LazyLock<Mutex<Leftovers>> = LazyLock::new(Mutex::default);

fn lock() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The list of leftovers. No signal ends the process while it is held.
///
/// After a signal this does not return. Ctrl-C also stops the program that feeds a pipe, and
/// the early end of its output must not be taken for the end of the secret.
pub(crate) fn leftovers() -> MutexGuard<'static, Leftovers> {
    let leftovers = lock();
    if leftovers.settled || !sys::is_interrupted() {
        return leftovers;
    }
    drop(leftovers);
    loop {
        thread::park();
    }
}

impl Leftovers {
    fn sweep(&mut self) {
        // Nothing more can be done about one that will not go.
        for (path, held) in self.files.drain() {
            let mut file = held.lock();
            *file = None;
            let _ = fs::remove_file(path);
        }
        self.directories
            .drain(..)
            .rev()
            .for_each(|directory| drop(fs::remove_dir(directory)));
    }
}

/// Removes the leftovers when dropped.
pub(crate) struct Sweeper(());

impl Drop for Sweeper {
    fn drop(&mut self) {
        let mut leftovers = leftovers();
        leftovers.sweep();
        leftovers.settled = true;
    }
}

/// Has the leftovers removed on a signal, or when the result is dropped.
pub(crate) fn start(json: bool) -> Result<Sweeper> {
    let mut patient = true;
    let prepare = move || {
        let mut leftovers = lock();
        // Work that is done is reported as done, unless the user insists.
        if leftovers.settled && std::mem::take(&mut patient) {
            return None;
        }
        leftovers.sweep();
        if json && !leftovers.settled {
            let _ = Session::default().print_json(Some(&Failure::new("interrupted")));
        }
        Some(leftovers)
    };
    sys::on_interrupt(prepare)
        .map_err(|error| Failure::new(format!("cannot watch for signals: {}", cause(&error))))?;
    Ok(Sweeper(()))
}
