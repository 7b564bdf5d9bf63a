//! Outputs that appear under their names complete, synced and together, or not at all.
//!
//! A file is written without a name where the system can do that, and under a temporary one
//! elsewhere. Pipes and devices are written in place, and `upload` has the way to a remote.
//!
//! It reads no input, and may use `site`, `ui` and `sys`.

pub(crate) mod at_sites;
pub(crate) mod cleanup;
pub(crate) mod commit;
pub(crate) mod destinations;
pub(crate) mod name;
pub(crate) mod new_set;
mod spelling;
mod temporary;
mod upload;

use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use share_set::{Error, Likeness};
use wiped::Wiped;

use crate::output::cleanup::leftovers;
use crate::sys;
use crate::sys::descriptors::Lease;
use crate::sys::stat::{Kind, Stat};
use crate::ui::failure::{Failure, Result};
use crate::ui::words::{SiteName, is_standard};

use temporary::Temporary;
use upload::Upload;

/// The longest text that is shown on a terminal.
const MAX_SHOWN: usize = 1 << 20;
/// How much a file grows between two requests to the disk.
const WRITE_BACK_STEP: u64 = 4 << 20;

/// What an output will hold, which decides whether a terminal may have it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Binary,
    /// A file in armor.
    Armor,
    /// One share as text.
    Line,
    /// The recovered secret, which may be either.
    Secret,
}

pub(crate) struct Output {
    pub(crate) path: PathBuf,
    pub(crate) site: Option<SiteName>,
    /// Whether it may replace a file, where `--force` has no say.
    replaces: Option<bool>,
    sink: Sink,
    backlog: Backlog,
}

/// The outputs that get the same bytes: one, or a public file at every site.
pub(crate) struct Copies(pub(crate) Vec<Output>);

impl Copies {
    /// Writes a share as the only line. A pipe's reader then sees its end at once.
    pub(crate) fn write_line(&mut self, text: &str) -> Result<()> {
        let mut line = Wiped::default();
        line.push(text.as_bytes());
        line.push(b"\n");
        (self.0.iter_mut()).try_for_each(|output| output.write_whole(&line))
    }
}

impl From<Output> for Copies {
    fn from(output: Output) -> Self {
        Self(vec![output])
    }
}

impl Write for Copies {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0.iter_mut()).try_for_each(|output| output.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// How much of a file the disk has not yet been asked to write.
#[derive(Default)]
struct Backlog(u64);

impl Backlog {
    /// Writes, and keeps the disk busy meanwhile, so that little is left for the final sync.
    fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        let len = file.write(bytes)?;
        self.0 += len as u64;
        if self.0 >= WRITE_BACK_STEP {
            sys::start_write_back(file, std::mem::take(&mut self.0));
        }
        Ok(len)
    }
}

enum Sink {
    Unnamed(File, Lease),
    Temporary(Temporary),
    Remote(Box<Upload>),
    /// A pipe that may have no reader yet. The readers may come in any order.
    Opening(JoinHandle<io::Result<File>>),
    Stream(File),
    /// Held back until all of it is known to be text.
    Terminal(File, Wiped),
    Closed,
}

impl Output {
    /// Starts an output that is written in place if it is a pipe or a device.
    pub(crate) fn create(path: &Path, content: Content) -> Result<Self> {
        match in_place(path) {
            None => Self::create_file(path),
            Some(kind) => Self::new(path, opened(path, kind, content)),
        }
    }

    /// A file with all its bytes.
    pub(crate) fn holding(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut output = Self::create(path, Content::Binary)?;
        output.write_whole(bytes).map(|()| output)
    }

    /// Starts a file, whatever now has its name.
    pub(crate) fn create_file(path: &Path) -> Result<Self> {
        Self::new(path, staged(path))
    }

    fn new(path: &Path, sink: io::Result<Sink>) -> Result<Self> {
        let sink = sink.map_err(|error| Failure::writing(path, &error))?;
        let path = path.to_owned();
        Ok(Self {
            path,
            site: None,
            replaces: None,
            sink,
            backlog: Backlog::default(),
        })
    }

    /// Writes all that the output will hold.
    fn write_whole(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(Error::WriteSecret)?;
        self.close_stream()
    }

    /// Ends an output that is written in place, and leaves any other as it is.
    pub(crate) fn close_stream(&mut self) -> Result<()> {
        self.close()
            .map_err(|error| Failure::writing(&self.path, &error))
    }

    fn close(&mut self) -> io::Result<()> {
        self.await_reader()?;
        match &mut self.sink {
            Sink::Stream(file) => sys::sync(file)?,
            Sink::Terminal(_, held) if !is_text(held) => return Err(not_for_a_terminal()),
            Sink::Terminal(file, held) => sys::display(file, held)?,
            _ => return Ok(()),
        }
        self.sink = Sink::Closed;
        Ok(())
    }

    fn await_reader(&mut self) -> io::Result<()> {
        self.sink = match std::mem::replace(&mut self.sink, Sink::Closed) {
            Sink::Opening(opening) => {
                Sink::Stream(opening.join().expect("opening does not panic")?)
            }
            other => other,
        };
        Ok(())
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.await_reader()?;
        match &mut self.sink {
            Sink::Unnamed(file, _) | Sink::Stream(file) => self.backlog.write(file, bytes),
            Sink::Temporary(temporary) => temporary.write(bytes, &mut self.backlog),
            Sink::Remote(upload) => upload.write(bytes),
            Sink::Terminal(_, held) if held.len() + bytes.len() > MAX_SHOWN => {
                Err(not_for_a_terminal())
            }
            Sink::Terminal(_, held) => {
                held.push(bytes);
                Ok(bytes.len())
            }
            Sink::Opening(_) | Sink::Closed => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }
}

impl Write for Output {
    /// An error holds the [`Failure`] that names this output.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.put(bytes)
            .map_err(|error| io::Error::new(error.kind(), Failure::writing(&self.path, &error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Creates a directory and those above it. They go again if they stay empty.
pub(crate) fn create_directory(path: &Path) -> Result<()> {
    sys::check_name(path).map_err(|error| Failure::writing(path, &error))?;
    let mut leftovers = leftovers();
    let missing: Vec<&Path> = path
        .ancestors()
        .take_while(|up| up.parent().is_some() && !up.is_dir())
        .collect();
    for directory in missing.into_iter().rev() {
        match sys::create_private_directory(directory) {
            Ok(()) => leftovers.directories.push(directory.into()),
            Err(_) if directory.is_dir() => {}
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                return Err(Failure::writing(
                    directory,
                    &io::ErrorKind::NotADirectory.into(),
                ));
            }
            Err(error) => return Err(Failure::writing(directory, &error)),
        }
    }
    Ok(())
}

fn is_stdout(path: &Path) -> bool {
    is_standard(path) || path == Path::new("/dev/stdout")
}

/// What is at `path`, if that is something to write into rather than to replace.
fn in_place(path: &Path) -> Option<Kind> {
    if is_stdout(path) {
        return Some(Kind::Device);
    }
    let kind = Stat::at(path).ok()?.kind;
    (kind != Kind::File || sys::is_descriptor(path)).then_some(kind)
}

fn directory_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(".".as_ref())
}

fn staged(path: &Path) -> io::Result<Sink> {
    let (directory, mut lease) = (directory_of(path), Lease::take());
    if let Some(file) = lease.as_ref().and_then(|_| sys::create_unnamed(directory))
        && let Some(lease) = lease.take()
    {
        return Ok(Sink::Unnamed(file, lease));
    }
    Temporary::create(directory, lease, &mut leftovers()).map(Sink::Temporary)
}

fn opened(path: &Path, kind: Kind, content: Content) -> io::Result<Sink> {
    let owned = path.to_owned();
    let open = move || {
        OpenOptions::new()
            .write(true)
            .append(kind == Kind::File)
            .open(owned)
    };
    let file = match kind {
        _ if is_stdout(path) => sys::stdout()?,
        Kind::Pipe => return thread::Builder::new().spawn(open).map(Sink::Opening),
        _ => open()?,
    };
    match content {
        _ if !file.is_terminal() => Ok(Sink::Stream(file)),
        Content::Binary => Err(not_for_a_terminal()),
        Content::Armor | Content::Line | Content::Secret => {
            Ok(Sink::Terminal(file, Wiped::default()))
        }
    }
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.is_empty() || Likeness::of_vartime(bytes).shown_as() == Some("utf-8")
}

fn not_for_a_terminal() -> io::Error {
    io::Error::other(
        "it is a terminal, and the data is binary or very long; write to a file (-o) or a pipe",
    )
}
