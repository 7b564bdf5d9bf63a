//! What is known of a file before it is read. Each system gives `Stat::of(file)` and
//! `Stat::at(path)`, which follows links and never waits for a pipe.

#[derive(Clone, Copy)]
pub(crate) struct Stat {
    pub(crate) id: FileId,
    pub(crate) kind: Kind,
    pub(crate) len: u64,
}

/// What tells one file from another, whatever names it has: its device, and its number there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FileId(pub(super) u64, pub(super) u64);

impl FileId {
    pub(crate) fn device(self) -> u64 {
        self.0
    }
}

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
