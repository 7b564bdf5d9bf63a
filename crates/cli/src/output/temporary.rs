//! A file that waits for its name under a hidden one, where others may be able to reach it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::Backlog;
use crate::output::cleanup::{Held, Leftovers};
use crate::sys::descriptors::Lease;
use crate::sys::{self, Stamp};

pub(super) struct Temporary {
    pub(super) path: PathBuf,
    pub(super) stamp: Stamp,
    len: u64,
    /// Without a lease, the file is opened for each write.
    held: Held,
}

impl Temporary {
    pub(super) fn create(
        directory: &Path,
        lease: Option<Lease>,
        leftovers: &mut Leftovers,
    ) -> io::Result<Self> {
        let (file, path) = under_hidden_name(directory, sys::create_private)?;
        let held = Held::default();
        leftovers.files.insert(path.clone(), held.clone());
        let stamp = Stamp::of(&file)?;
        *held.lock() = lease.map(|lease| (file, lease));
        Ok(Self {
            path,
            stamp,
            len: 0,
            held,
        })
    }

    /// Opens this file, which is now called `path`, and refuses anything put in its place.
    pub(super) fn reopen(&self, path: &Path) -> io::Result<File> {
        let replaced = || io::Error::other("its temporary file was replaced while being written");
        let file = sys::reopen(path)?.ok_or_else(replaced)?;
        let is_ours = Stamp::of(&file)? == self.stamp && file.metadata()?.len() == self.len;
        is_ours.then_some(file).ok_or_else(replaced)
    }

    pub(super) fn write(&mut self, bytes: &[u8], backlog: &mut Backlog) -> io::Result<usize> {
        let len = match &mut *self.held.lock() {
            Some((file, _)) => backlog.write(file, bytes)?,
            None => backlog.write(&self.reopen(&self.path)?, bytes)?,
        };
        self.len += len as u64;
        Ok(len)
    }

    /// Syncs and closes the file, and checks that its hidden name still leads to it.
    pub(super) fn close(&mut self) -> io::Result<()> {
        let held = self.held.lock().take();
        let named = self.reopen(&self.path)?;
        sys::sync(&held.map_or(named, |(file, _)| file))
    }
}

/// Calls `make` with hidden names in `directory`, until it meets one that is free.
pub(super) fn under_hidden_name<T>(
    directory: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, PathBuf)> {
    let mut builder = tempfile::Builder::new();
    let builder = builder.prefix(".shamir-mod-").suffix(".tmp");
    let (made, path) = builder
        .disable_cleanup(true)
        .make_in(directory, make)?
        .into_parts();
    Ok((made, path.to_path_buf()))
}
