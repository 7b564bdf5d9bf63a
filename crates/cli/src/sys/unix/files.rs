//! Telling files apart, creating them, and making them durable.

use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::names::is_descriptor;
use crate::sys::stat::{FileId, Kind, Stat};

impl Stat {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(Self::from)
    }

    pub(crate) fn at(path: &Path) -> io::Result<Self> {
        let stat = Self::from(fs::metadata(path)?);
        // On macOS and the BSDs `/dev/fd/N` is no link, and shows its file only once it is open.
        if is_descriptor(path) && matches!(stat.kind, Kind::File | Kind::Device) {
            let flags = OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
            let open = |access| rustix::fs::open(path, access | flags, Mode::empty());
            if let Ok(file) = open(OFlags::RDONLY).or_else(|_| open(OFlags::WRONLY)) {
                return Self::of(&file.into());
            }
        }
        Ok(stat)
    }
}

impl From<Metadata> for Stat {
    fn from(metadata: Metadata) -> Self {
        let is_null = || fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == metadata.rdev());
        let kind = match metadata.file_type() {
            kind if kind.is_file() => Kind::File,
            kind if kind.is_dir() => Kind::Directory,
            kind if kind.is_fifo() => Kind::Pipe,
            kind if kind.is_block_device() => Kind::Disk,
            kind if kind.is_char_device() && is_null() => Kind::Null,
            _ => Kind::Device,
        };
        let (id, len) = (FileId(metadata.dev(), metadata.ino()), metadata.len());
        Self { id, kind, len }
    }
}

/// Standard input without the standard library's buffer, which nobody wipes.
pub(crate) fn stdin() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Standard output without the standard library's buffer.
pub(crate) fn stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// When a file's bytes, names or permissions were last changed.
pub(crate) fn changed(metadata: &Metadata) -> Option<SystemTime> {
    let (seconds, nanos) = (
        metadata.ctime().try_into(),
        metadata.ctime_nsec().try_into(),
    );
    UNIX_EPOCH.checked_add(Duration::new(seconds.ok()?, nanos.ok()?))
}

pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    File::options()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)
        .inspect(make_private)
}

/// Gives a new file mode 0600 whatever the umask, on file systems that have modes.
fn make_private(file: &File) {
    let _ = file.set_permissions(Permissions::from_mode(0o600));
}

/// A file in `directory` with no name, of which even a kill leaves nothing.
#[cfg(target_os = "linux")]
pub(crate) fn create_unnamed(directory: &Path) -> Option<File> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(directory, flags, Mode::RUSR | Mode::WUSR).ok()?);
    make_private(&file);
    // Without /proc it could never be given a name.
    fs::metadata(descriptor_path(&file)).is_ok().then_some(file)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn create_unnamed(_directory: &Path) -> Option<File> {
    None
}

/// Names a file from [`create_unnamed`]. It fails if the name is taken.
pub(crate) fn link_unnamed(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    Ok(linkat(
        CWD,
        descriptor_path(file),
        CWD,
        path,
        AtFlags::SYMLINK_FOLLOW,
    )?)
}

fn descriptor_path(file: &File) -> String {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))
}

/// What tells a file of ours from one that was put in its place.
#[derive(PartialEq, Eq)]
pub(crate) struct Stamp {
    id: Option<FileId>,
    owner: u32,
    mode: u32,
}

impl Stamp {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        let (owner, mode) = (metadata.uid(), metadata.mode());
        // File systems without modes have no lasting file numbers either, and no links.
        let id = (mode & 0o777 == 0o600).then(|| Stat::from(metadata).id);
        Ok(Self { id, owner, mode })
    }

    /// Whether the file system has refused to keep other users out.
    pub(crate) fn is_exposed(&self) -> bool {
        self.mode & 0o077 != 0
    }
}

/// Opens a name itself: it follows no link, and waits for no pipe.
fn open_plainly(path: &Path, access: OFlags) -> rustix::io::Result<File> {
    let flags = OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    rustix::fs::open(path, access | flags, Mode::empty()).map(File::from)
}

/// Opens a file to append to it, unless something else has its name.
pub(crate) fn reopen(path: &Path) -> io::Result<Option<File>> {
    match open_plainly(path, OFlags::WRONLY | OFlags::APPEND) {
        Err(_) if fs::symlink_metadata(path).is_ok_and(|found| !found.is_file()) => Ok(None),
        result => Ok(Some(result?)),
    }
}

/// Opens a file that is about to be removed, so that its removal can be synced.
pub(crate) fn hold(path: &Path) -> Option<File> {
    open_plainly(path, OFlags::RDONLY).ok()
}

/// Starts sending the last `len` bytes written to the disk, and does not wait for them.
///
/// Linux would keep them in memory for half a minute. Told that they are not needed again, it
/// writes those that are new, and drops only those that had been written before.
#[cfg(target_os = "linux")]
pub(crate) fn start_write_back(file: &File, len: u64) {
    use rustix::fs::{Advice, fadvise, tell};
    // It is only advice, and any error of the disk shows at the sync.
    if let Ok(end) = tell(file) {
        let _ = fadvise(
            file,
            end.saturating_sub(len),
            len.try_into().ok(),
            Advice::DontNeed,
        );
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn start_write_back(_file: &File, _len: u64) {}

/// Makes a file or a disk durable, where its file system can. Anything else has nothing to sync.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    sync_by(file, File::sync_all, |file| Ok(rustix::fs::fsync(file)?))
}

/// On macOS `full` is `F_FULLFSYNC`, which network mounts refuse though they take `plain`.
fn sync_by(
    file: &File,
    full: impl FnOnce(&File) -> io::Result<()>,
    plain: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    let kind = Stat::of(file)?.kind;
    // Never an error of the disk: after one, a second try succeeds though the data is lost.
    let is_refusal = |error: &io::Error| {
        let refusals = [
            Errno::INVAL,
            Errno::NOTSUP,
            Errno::OPNOTSUPP,
            Errno::NOSYS,
            Errno::NOTTY,
        ];
        Errno::from_io_error(error).is_some_and(|errno| {
            refusals.contains(&errno) || (errno == Errno::BADF && kind == Kind::Directory)
        })
    };
    match kind {
        Kind::File | Kind::Directory | Kind::Disk => full(file)
            .or_else(|error| {
                if is_refusal(&error) {
                    plain(file)
                } else {
                    Err(error)
                }
            })
            .or_else(|error| {
                if is_refusal(&error) {
                    Ok(())
                } else {
                    Err(error)
                }
            }),
        _ => Ok(()),
    }
}

/// Makes a directory's entries durable. One that may be written but not read cannot be synced.
pub(crate) fn sync_directory(path: &Path) -> io::Result<()> {
    File::open(path).map_or(Ok(()), |directory| sync(&directory))
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;

    use super::*;

    fn failing(errno: Errno) -> impl FnOnce(&File) -> io::Result<()> {
        move |_| Err(errno.into())
    }

    #[test]
    fn only_what_can_be_synced_is() {
        let pipe = File::from(OwnedFd::from(io::pipe().unwrap().1));
        assert!(sync_by(&pipe, failing(Errno::BADF), failing(Errno::BADF)).is_ok());
        let directory = File::open(".").unwrap();
        assert!(sync_by(&directory, failing(Errno::BADF), failing(Errno::BADF)).is_ok());
    }

    #[test]
    fn a_refused_full_sync_gives_way_to_a_plain_one_and_a_failed_one_does_not() {
        let file = tempfile::tempfile().unwrap();
        for refusal in [Errno::NOTSUP, Errno::NOTTY, Errno::INVAL] {
            assert!(sync_by(&file, failing(refusal), failing(Errno::IO)).is_err());
            assert!(sync_by(&file, failing(refusal), failing(refusal)).is_ok());
        }
        assert!(sync_by(&file, failing(Errno::IO), |_| Ok(())).is_err());
    }
}
