//! Linux, macOS and the BSDs.

#[cfg(not(unix))]
compile_error!("the shamir-mod command runs on Unix systems only");

use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::{io, process, thread};

use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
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
        let id = (mode & 0o777 == 0o600).then(|| FileId::of(&metadata));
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
    let kind = Kind::of(&file.metadata()?);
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
    let stops = heeded(&[SIGHUP, SIGINT, SIGQUIT, SIGTERM]);
    let mut signals = Signals::new(stops.iter().chain(&[SIGCONT]))?;
    for signal in stops {
        signal_hook::flag::register(signal, Arc::clone(&INTERRUPTED))?;
    }
    let watch = move || {
        for signal in signals.forever() {
            if signal == SIGCONT {
                // The shell has put its own modes back while this process was stopped.
                let _ = hide_typing();
            } else if let Some(_held) = prepare() {
                restore_terminal();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
                process::exit(128 + signal);
            }
        }
    };
    thread::Builder::new().spawn(watch).map(drop)
}

/// Those of `signals` that this process was not told to ignore, as under `nohup` or a shell's `&`.
fn heeded(signals: &[i32]) -> Vec<i32> {
    let by_proc = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigIgn:"))?;
        let mask = u128::from_str_radix(mask.trim(), 16).ok()?;
        let is_heeded = |signal: &i32| mask >> (signal - 1) & 1 == 0;
        Some(signals.iter().copied().filter(is_heeded).collect())
    };
    by_proc()
        .or_else(|| heeded_by_shell(Command::new("/bin/sh"), signals))
        .unwrap_or_else(|| signals.into())
}

/// Without `/proc`, only `unsafe` could ask the system. But a child inherits what is ignored, and
/// POSIX forbids a shell to trap such a signal.
fn heeded_by_shell(mut shell: Command, signals: &[i32]) -> Option<Vec<i32>> {
    let script = r#"for s; do trap "echo $s" "$s"; kill "-$s" $$; done"#;
    shell.env_clear().args(["-c", script, "sh"]);
    let output = shell.args(signals.iter().map(i32::to_string)).output();
    let output = output.ok().filter(|output| output.status.success())?;
    let numbers = str::from_utf8(&output.stdout).ok()?.lines();
    numbers.map(|number| number.parse().ok()).collect()
}

/// The length at which a terminal drops the rest of a line.
pub(crate) const TERMINAL_LINE: usize = if cfg!(target_os = "linux") {
    4096
} else {
    1024
};

/// A terminal and its own modes, for as long as its echo is off.
static MODES: Mutex<Option<(File, Termios)>> = Mutex::new(None);

pub(crate) fn echoes(terminal: &File) -> bool {
    termios::tcgetattr(terminal).is_ok_and(|modes| modes.local_modes.contains(LocalModes::ECHO))
}

/// While this lives, what is typed at a terminal is not shown.
pub(crate) struct NoEcho(());

impl NoEcho {
    pub(crate) fn start(terminal: &File) -> io::Result<Self> {
        *MODES.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((terminal.try_clone()?, termios::tcgetattr(terminal)?));
        let this = Self(());
        hide_typing()?;
        Ok(this)
    }
}

impl Drop for NoEcho {
    fn drop(&mut self) {
        restore_terminal();
    }
}

fn hide_typing() -> io::Result<()> {
    if let Some((terminal, modes)) = &*MODES.lock().unwrap_or_else(PoisonError::into_inner) {
        let mut modes = modes.clone();
        modes.local_modes -= LocalModes::ECHO;
        modes.local_modes |= LocalModes::ECHONL | LocalModes::ICANON;
        termios::tcsetattr(terminal, OptionalActions::Now, &modes)?;
    }
    Ok(())
}

fn restore_terminal() {
    if let Some((terminal, modes)) = MODES.lock().unwrap_or_else(PoisonError::into_inner).take() {
        // A spare share that was pasted with the others must not reach the shell.
        let _ = termios::tcflush(&terminal, QueueSelector::IFlush);
        let _ = termios::tcsetattr(&terminal, OptionalActions::Now, &modes);
    }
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

    #[test]
    fn a_shell_tells_which_signals_are_ignored() {
        let signals = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
        for (name, ignored) in [("HUP", SIGHUP), ("INT", SIGINT), ("TERM", SIGTERM)] {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", &format!(r#"trap '' {name}; exec /bin/sh "$@""#), "sh"]);
            let mut expected = heeded(&signals);
            expected.retain(|&signal| signal != ignored);
            assert_eq!(heeded_by_shell(shell, &signals), Some(expected));
        }
    }
}
