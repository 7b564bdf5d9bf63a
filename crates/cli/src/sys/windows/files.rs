//! Telling files apart, creating them, and making them durable.

use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Seek, SeekFrom};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, Prefix};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use winapi_util::file::{information, typ};

use super::names::{check_name, prefix};
use crate::sys::stat::{FileId, Kind, Stat};

/// `FILE_FLAG_BACKUP_SEMANTICS`, without which no directory opens.
const OPEN_DIRECTORY: u32 = 0x0200_0000;
/// `FILE_FLAG_OPEN_REPARSE_POINT`: a link is opened itself, and not followed.
const OPEN_LINK: u32 = 0x0020_0000;
const ERROR_INVALID_FUNCTION: i32 = 1;
const ERROR_NOT_SUPPORTED: i32 = 50;

/// Volumes have numbers of 32 bits, so these are none of theirs.
const HANDLES: u64 = u64::MAX;
const DEVICES: u64 = u64::MAX - 1;

impl Stat {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        let class = typ(file)?;
        if let Some(Ok(stat)) = class.is_disk().then(|| Self::on_disk(file)) {
            return Ok(stat);
        }
        // Nothing identifies a pipe, a console or a raw disk, so each counts as one of its own.
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let id = FileId(HANDLES, COUNT.fetch_add(1, Ordering::Relaxed));
        let kind = if class.is_pipe() {
            Kind::Pipe
        } else {
            Kind::Device
        };
        Ok(Self { id, kind, len: 0 })
    }

    fn on_disk(file: &File) -> io::Result<Self> {
        let (numbers, metadata) = (information(file)?, file.metadata()?);
        Ok(Self {
            id: FileId(numbers.volume_serial_number(), numbers.file_index()),
            kind: if metadata.is_dir() {
                Kind::Directory
            } else {
                Kind::File
            },
            len: metadata.len(),
        })
    }

    pub(crate) fn at(path: &Path) -> io::Result<Self> {
        check_name(path)?;
        // To open a named pipe is to connect to it, so devices go by their names.
        let is_alone = path.file_name().is_none();
        let kind = match prefix(path) {
            Some(Prefix::DeviceNS(name) | Prefix::Verbatim(name) | Prefix::UNC(_, name))
                if name.eq_ignore_ascii_case("pipe") =>
            {
                Kind::Pipe
            }
            Some(Prefix::DeviceNS(name)) if name.eq_ignore_ascii_case("nul") => Kind::Null,
            Some(Prefix::DeviceNS(_)) if is_alone => Kind::Disk,
            _ => {
                let mut options = File::options();
                return Self::on_disk(
                    &options
                        .access_mode(0)
                        .custom_flags(OPEN_DIRECTORY)
                        .open(path)?,
                );
            }
        };
        let name = path.as_os_str().to_ascii_lowercase();
        let id = FileId(
            DEVICES,
            BuildHasherDefault::<DefaultHasher>::new().hash_one(name),
        );
        Ok(Self { id, kind, len: 0 })
    }
}

/// Standard input without the standard library's buffer, which nobody wipes.
pub(crate) fn stdin() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

/// Standard output without the standard library's buffer.
pub(crate) fn stdout() -> io::Result<File> {
    io::stdout()
        .as_handle()
        .try_clone_to_owned()
        .map(File::from)
}

/// When a file was last written.
pub(crate) fn changed(metadata: &fs::Metadata) -> Option<SystemTime> {
    metadata.modified().ok()
}

/// It inherits who may read it from the directory above.
pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

/// It inherits who may read it from its directory.
pub(crate) fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).open(path)
}

/// Every file has a name.
pub(crate) fn create_unnamed(_directory: &Path) -> Option<File> {
    None
}

pub(crate) fn link_unnamed(_file: &File, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// What tells a file of ours from one that was put in its place: here only its volume, since on
/// FAT a file's number changes with its name. Nothing is written to a file that was reopened.
#[derive(PartialEq, Eq)]
pub(crate) struct Stamp(u64);

impl Stamp {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        Ok(Self(Stat::on_disk(file)?.id.0))
    }

    /// Whether the file system has refused to keep other users out. It is never asked to.
    pub(crate) fn is_exposed(&self) -> bool {
        false
    }
}

/// Opens a file to append to it, unless something else has its name.
pub(crate) fn reopen(path: &Path) -> io::Result<Option<File>> {
    let mut options = File::options();
    let mut file = options.write(true).custom_flags(OPEN_LINK).open(path)?;
    file.seek(SeekFrom::End(0))?;
    Ok(file.metadata()?.is_file().then_some(file))
}

/// A file that is held open would not be removed.
pub(crate) fn hold(_path: &Path) -> Option<File> {
    None
}

/// The system's lazy writer starts within a second by itself.
pub(crate) fn start_write_back(_file: &File, _len: u64) {}

/// Makes a file durable, where its file system can. Flushing a pipe would wait for its reader.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    if !typ(file)?.is_disk() {
        return Ok(());
    }
    file.sync_all().or_else(|error| match error.raw_os_error() {
        Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED) => Ok(()),
        _ => Err(error),
    })
}

/// Windows does not promise that a directory can be flushed, so a refusal is no failure.
pub(crate) fn sync_directory(path: &Path) -> io::Result<()> {
    let mut options = File::options();
    let directory = options.write(true).custom_flags(OPEN_DIRECTORY).open(path);
    let _ = directory.and_then(|directory| directory.sync_all());
    Ok(())
}
