//! What must not outlive a command that fails or is interrupted.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};
use std::time::Duration;
use std::{io, thread};

use wiped::Wiped;

use crate::site::AT_ONCE;
use crate::site::job::Stopper;
use crate::site::remote::Remote;
use crate::sys;
use crate::sys::descriptors::Lease;
use crate::sys::threads::{lock, side_by_side};
use crate::ui::console::warn;
use crate::ui::failure::{Failure, Result, cause};
use crate::ui::session::Session;
use crate::ui::words::shown;

/// A temporary file's descriptor, if it has one. A sweep closes it first: on Windows, NFS and FUSE
/// an open file outlives its removal, and keeps its directory alive.
#[derive(Clone, Default)]
pub(crate) struct Held(Arc<Mutex<Option<(File, Lease)>>>);

impl Held {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Option<(File, Lease)>> {
        lock(&self.0)
    }
}

/// What an upload may have put at its remote.
pub(crate) struct Remnant {
    pub(crate) remote: Remote,
    pub(crate) job: Stopper,
    pub(crate) hidden: Option<String>,
    /// Its final name, once that may have been taken, with its length and last bytes.
    pub(crate) named: Option<(String, u64, Wiped)>,
}

impl Remnant {
    /// How long a remote may keep a command from ending.
    const PATIENCE: Duration = Duration::from_secs(10);

    fn remove(mut self) {
        self.job.stop();
        self.remote.timeout = self.remote.timeout.min(Self::PATIENCE);
        // The next run that writes this file deletes a hidden one that stays.
        let _ = self.hidden.map(|hidden| self.remote.delete(&hidden));
        if let Some((name, len, ending)) = self.named
            && !matches!(self.remote.ends_with(&name, len, &ending), Ok(false))
            && let Err(error) = self.remote.delete(&name)
            && error.kind() != io::ErrorKind::NotFound
        {
            let path = shown(&self.remote.shown(&name));
            warn(format!(
                "{path} may have been written, and could not be taken back"
            ));
        }
    }
}

#[derive(Default)]
pub(crate) struct Leftovers {
    pub(crate) uploads: Vec<Remnant>,
    pub(crate) files: HashMap<PathBuf, Held>,
    /// Directories that this command made, outermost first. They go only if they are empty.
    pub(crate) directories: Vec<PathBuf>,
    /// Whether the outcome is settled, so that only the closing words remain.
    pub(crate) settled: bool,
}

static LEFTOVERS: LazyLock<Mutex<Leftovers>> = LazyLock::new(Mutex::default);

/// The list of leftovers. No signal ends the process while it is held.
///
/// After a signal this does not return. Ctrl-C also stops the program that feeds a pipe, and
/// the early end of its output must not be taken for the end of the secret.
pub(crate) fn leftovers() -> MutexGuard<'static, Leftovers> {
    let leftovers = lock(&LEFTOVERS);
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
        side_by_side(self.uploads.drain(..), AT_ONCE, Remnant::remove);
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
        let mut leftovers = lock(&LEFTOVERS);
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
