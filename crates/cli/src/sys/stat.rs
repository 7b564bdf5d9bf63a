//! What is known of a file before it is read. Each system gives `Stat::of(file)` and
//! `Stat::at(path)`, which follows links and never waits for a pipe.

use std::fs::File;
use std::io;
use std::time::SystemTime;

/// What a write to a regular file alters, besides its bytes.
#[derive(PartialEq, Eq)]
pub(crate) struct Version {
    pub(crate) len: u64,
    modified: Option<SystemTime>,
    /// The time of the last change. Where the system can, it is one that no program can set back.
    pub(crate) changed: Option<SystemTime>,
}

impl Version {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(Self {
            len: metadata.len(),
            modified: metadata.modified().ok(),
            changed: super::system::files::changed(&metadata),
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Stat {
    pub(crate) id: FileId,
    pub(crate) kind: Kind,
    pub(crate) len: u64,
}

/// What tells one file from another, whatever names it has: its device, and its number there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FileId(pub(super) u64, pub(super) u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Directory,
    Pipe,
    Disk,
    /// The device that discards what it is given.
    Null,
    /// A terminal, a tape, a socket.
    Device,
}
