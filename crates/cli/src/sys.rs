//! Everything that depends on the operating system. A port replaces this file.

#[cfg(not(unix))]
compile_error!("the shamir-mod command runs on Unix systems only");

use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::{io, process, thread};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use rustix::termios::{self, LocalModes, OptionalActions, QueueSelector, Termios};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// Keeps this process's memory out of core files, and on Linux away from debuggers too.
pub(crate) fn forbid_core_dumps() {
    // Lowering a limit cannot fail, and a sandbox that filters these calls is no reason to stop.
    let _ = setrlimit(
        Resource::Core,
        Rlimit {
            current: Some(0),
            maximum: Some(0),
        },
    );
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable);
}

/// Raises the limit on open files towards `wanted`, and returns what it then is.
pub(crate) fn raise_descriptor_limit(wanted: u64) -> u64 {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let (current, raised) = (
        current.unwrap_or(wanted),
        maximum.unwrap_or(wanted).min(wanted),
    );
    let limit = Rlimit {
        current: Some(raised),
        maximum,
    };
    if current < raised && setrlimit(Resource::Nofile, limit).is_ok() {
        raised
    } else {
        current
    }
}

/// What tells one file from another, whatever names it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(u64, u64);

impl FileId {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        Self(metadata.dev(), metadata.ino())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Kind {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        let is_null = || fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == metadata.rdev());
        match metadata.file_type() {
            kind if kind.is_file() => Self::File,
            kind if kind.is_dir() => Self::Directory,
            kind if kind.is_fifo() => Self::Pipe,
            kind if kind.is_block_device() => Self::Disk,
            kind if kind.is_char_device() && is_null() => Self::Null,
            _ => Self::Device,
        }
    }
}

/// Whether a path stands for a descriptor that the caller has opened, rather than for a name.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    let prefixes = [
        "/dev/fd",
        "/proc/self/fd",
        "/dev/stdin",
        "/dev/stdout",
        "/dev/stderr",
    ];
    prefixes.iter().any(|prefix| path.starts_with(prefix))
}

/// Standard input without the standard library's buffer, which nobody wipes.
pub(crate) fn stdin() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Standard output without the standard library's buffer.
pub(crate) fn stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

pub(crate) fn name_from_bytes(bytes: &[u8]) -> &OsStr {
    OsStr::from_bytes(bytes)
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
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(open(directory, flags, Mode::RUSR | Mode::WUSR).ok()?);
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

/// Makes a file or a directory's entries durable, where the file system can.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    file.sync_all().or_else(|e| {
        if matches!(e.kind(), InvalidInput | Unsupported) {
            Ok(())
        } else {
            Err(e)
        }
    })
}

/// Set by the signal handler itself, so before any thread can see a result of the same Ctrl-C.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(crate) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// On a signal to stop, calls `prepare` on another thread. If that gives a value, the process
/// dies of the signal while holding it.
pub(crate) fn on_interrupt<T>(
    mut prepare: impl FnMut() -> Option<T> + Send + 'static,
) -> io::Result<()> {
    // With a handler, passing the limit on file size is an error of `write` and not a death.
    signal_hook::flag::register(SIGXFSZ, Arc::<AtomicBool>::default())?;
    let mut stops = vec![SIGINT, SIGTERM, SIGQUIT];
    stops.extend((!ignores_hangups()).then_some(SIGHUP));
    let mut signals = Signals::new(stops.iter().chain(&[SIGCONT]))?;
    for signal in stops {
        signal_hook::flag::register(signal, Arc::clone(&INTERRUPTED))?;
    }
    let watch = move || {
        for signal in signals.forever() {
            if signal == SIGCONT {
                // The shell has put its own modes back while this process was stopped.
                let _ = set_terminal(false);
            } else if let Some(_held) = prepare() {
                let _ = set_terminal(true);
                let _ = signal_hook::low_level::emulate_default_handler(signal);
                process::exit(128 + signal);
            }
        }
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// Whether this process runs under `nohup`. Only Linux tells without `unsafe`.
fn ignores_hangups() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}

/// The length at which a terminal drops the rest of a line.
pub(crate) const TERMINAL_LINE: usize = if cfg!(target_os = "linux") {
    4096
} else {
    1024
};

/// The modes of the terminal on standard input, for as long as its echo is off.
static MODES: Mutex<Option<Termios>> = Mutex::new(None);

/// While this lives, what is typed on standard input is not shown.
pub(crate) struct NoEcho(());

impl NoEcho {
    pub(crate) fn start() -> io::Result<Self> {
        *MODES.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(termios::tcgetattr(io::stdin())?);
        let this = Self(());
        set_terminal(false)?;
        Ok(this)
    }
}

impl Drop for NoEcho {
    fn drop(&mut self) {
        let _ = set_terminal(true);
    }
}

fn set_terminal(restore: bool) -> io::Result<()> {
    let mut saved = MODES.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(mut modes) = saved.clone() else {
        return Ok(());
    };
    if restore {
        *saved = None;
        // A spare share that was pasted with the others must not reach the shell.
        termios::tcflush(io::stdin(), QueueSelector::IFlush)?;
    } else {
        modes.local_modes.remove(LocalModes::ECHO);
        modes
            .local_modes
            .insert(LocalModes::ECHONL | LocalModes::ICANON);
    }
    Ok(termios::tcsetattr(
        io::stdin(),
        OptionalActions::Now,
        &modes,
    )?)
}
