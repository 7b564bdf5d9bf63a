//! Opening the paths that a command is given: files, pipes, directories and standard input.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use share_set::{MAX_TEXT_LEN, Status, has_magic};
use wiped::Wiped;

use crate::input::prompt;
use crate::sys;
use crate::sys::descriptors::Lease;
use crate::sys::stat::{FileId, Kind, Stat};
use crate::ui::failure::{Failure, Result, cause};
use crate::ui::redact;
use crate::ui::session::Session;
use crate::ui::words::{is_standard, shown};

/// How much of a file tells whether it is text.
pub(crate) const HEAD_LEN: usize = 4096;
/// The most files in one command: every file of the largest set, several times over.
const MAX_FILES: usize = 8192;
/// How long a pipe that merely lies in a directory may keep everything waiting.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct Source {
    pub(crate) path: PathBuf,
    /// Whether it was found in a directory, rather than named.
    pub(crate) listed: bool,
    pub(crate) body: io::Result<Body>,
}

pub(crate) enum Body {
    Stored(Stored),
    Stream(Box<dyn Read + Send>),
    /// Standard input, with someone typing at it.
    Terminal,
}

/// A regular file, which can be read more than once.
#[derive(Clone)]
pub(crate) struct Stored {
    path: PathBuf,
    id: FileId,
    pub(crate) len: u64,
}

impl Stored {
    pub(crate) fn reader(&self) -> impl Read + Seek + Send + 'static {
        StoredReader {
            stored: self.clone(),
            offset: 0,
            open: None,
        }
    }
}

struct StoredReader {
    stored: Stored,
    offset: u64,
    open: Option<(File, Lease)>,
}

impl Read for StoredReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = match &mut self.open {
            Some((file, _)) => file.read(buffer)?,
            None => {
                let mut file = File::open(&self.stored.path)?;
                if Stat::of(&file)?.id != self.stored.id {
                    return Err(io::Error::other("it was replaced while being read"));
                }
                file.seek(SeekFrom::Start(self.offset))?;
                let len = file.read(buffer)?;
                self.open = Lease::take().map(|lease| (file, lease));
                len
            }
        };
        self.offset += len as u64;
        Ok(len)
    }
}

impl Seek for StoredReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => self.stored.len.checked_add_signed(step),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        if let Some((file, _)) = &mut self.open {
            file.seek(SeekFrom::Start(self.offset))?;
        }
        Ok(self.offset)
    }
}

/// Reads as much of an input as tells what it is.
pub(crate) fn read_head(reader: &mut impl Read) -> io::Result<Wiped> {
    let mut head = Wiped::default();
    head.read_to(reader, HEAD_LEN)?;
    Ok(head)
}

/// Reads a text to its end, or to one byte past the limit.
pub(crate) fn read_text(mut head: Wiped, reader: &mut impl Read) -> io::Result<Wiped> {
    head.read_to(reader, MAX_TEXT_LEN + 1)?;
    Ok(head)
}

/// Records a file that could not be read.
pub(crate) fn unreadable(path: &Path, error: &io::Error, session: &mut Session) {
    let path = redact::repeatable(path.as_ref());
    session.reject(path.as_ref(), Status::Unreadable, cause(error));
}

enum Opening {
    Done(Body),
    /// Opening a pipe waits for its writer, who may be waiting at another pipe, so all are
    /// opened at once.
    Pipe(Receiver<io::Result<File>>),
}

/// Opens every path, and every file in those that are directories.
pub(crate) fn open_all(paths: &[PathBuf], session: &mut Session) -> Result<Vec<Source>> {
    if paths.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err(Failure::usage("standard input (-) can be given only once"));
    }
    let mut openings = Vec::new();
    for path in &paths
        .iter()
        .flat_map(|path| matches(path))
        .collect::<Vec<_>>()
    {
        if redact::is_share(path) {
            return Err(redact::share_as_argument());
        }
        let is_directory = Stat::at(path).is_ok_and(|stat| stat.kind == Kind::Directory);
        let (members, listed) = match !is_standard(path) && is_directory {
            true => (list(path), true),
            false => (Ok(vec![path.clone()]), false),
        };
        match members {
            Ok(members) if openings.len() + members.len() > MAX_FILES => {
                let failure = Failure::new(format!(
                    "more than {MAX_FILES} files, counting {}",
                    shown(path)
                ));
                return Err(failure.hint("Give only the files of the set."));
            }
            Ok(members) => openings.extend(members.into_iter().map(|path| {
                let opening = open(&path, listed, session);
                (path, listed, opening)
            })),
            Err(error) => openings.push((path.clone(), false, Err(error))),
        }
    }
    let deadline = Instant::now() + PATIENCE;
    let finish = |(path, listed, opening): (PathBuf, bool, io::Result<Opening>)| {
        let body = opening.and_then(|opening| match opening {
            Opening::Done(body) => Ok(body),
            Opening::Pipe(opened) => {
                let patience = if listed {
                    deadline.saturating_duration_since(Instant::now())
                } else {
                    Duration::MAX
                };
                let idle =
                    |_| io::Error::other("nobody writes to this pipe; name it to wait for it");
                Ok(Body::Stream(Box::new(
                    opened.recv_timeout(patience).map_err(idle)??,
                )))
            }
        });
        Source { path, listed, body }
    };
    Ok(openings.into_iter().map(finish).collect())
}

/// What a wildcard matches where the shell leaves that to the program, or else the path itself.
pub(crate) fn matches(path: &Path) -> Vec<PathBuf> {
    let mut paths = sys::expand(path);
    paths.retain(|path| !is_clutter(path));
    if paths.is_empty() {
        vec![path.into()]
    } else {
        paths
    }
}

/// The entries of a directory, but for its directories, with share 2 before share 10.
fn list(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory)?.map(|entry| entry.map(|entry| entry.path()));
    let files = entries.filter(|path| !path.as_ref().is_ok_and(|path| path.is_dir()));
    let mut paths = files.take(MAX_FILES + 1).collect::<io::Result<Vec<_>>>()?;
    if paths.is_empty() {
        return Err(io::Error::other(
            "this directory holds no files; those in it are not searched",
        ));
    }
    if !paths.iter().all(|path| is_clutter(path)) {
        paths.retain(|path| !is_clutter(path));
    }
    paths.sort_by_cached_key(|path| {
        let bytes = path.as_os_str().as_encoded_bytes();
        let runs = bytes.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let key = |run: &[u8]| match run[0].is_ascii_digit() {
            true => (run.len(), run.to_vec()),
            false => (usize::MAX, run.to_vec()),
        };
        runs.map(key).collect::<Vec<_>>()
    });
    Ok(paths)
}

/// Whether macOS or Windows has put this file beside the user's.
fn is_clutter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    let is_ours = || {
        let mut head = [0; 8];
        let mut read = || File::open(path)?.read_exact(&mut head);
        let is_text = |head: &[u8]| head.starts_with(b"shmod1") || head == b"-----BEG";
        path.is_file() && read().is_ok() && (has_magic(&head) || is_text(&head))
    };
    let known = [".DS_Store", "Thumbs.db", "desktop.ini"];
    (name.as_encoded_bytes().starts_with(b"._")
        || known.iter().any(|known| name.eq_ignore_ascii_case(known)))
        && !is_ours()
}

fn open(path: &Path, listed: bool, session: &mut Session) -> io::Result<Opening> {
    if is_standard(path) {
        let stdin = sys::stdin()?;
        if stdin.is_terminal() {
            return Ok(Opening::Done(Body::Terminal));
        }
        session.protect(path, Stat::of(&stdin)?.id);
        return Ok(Opening::Done(Body::Stream(Box::new(stdin))));
    }
    let Stat { id, kind, len } = Stat::at(path)?;
    let is_new = session.protect(path, id);
    Ok(match kind {
        Kind::File => Opening::Done(Body::Stored(Stored {
            path: path.into(),
            id,
            len,
        })),
        Kind::Pipe if !is_new => return Err(io::Error::other("this pipe is given twice")),
        Kind::Pipe => {
            let (path, (sender, receiver)) = (path.to_owned(), mpsc::channel());
            thread::Builder::new().spawn(move || sender.send(File::open(path)))?;
            Opening::Pipe(receiver)
        }
        _ if listed => return Err(io::Error::other("a device is read only if it is named")),
        _ => Opening::Done(Body::Stream(match File::open(path)? {
            file if prompt::is_typed(path, &file) => {
                let typed = prompt::hidden_text_from(file);
                let text = typed.map_err(|failure| io::Error::other(failure.to_string()))?;
                Box::new(io::Cursor::new(text))
            }
            file => Box::new(file),
        })),
    })
}
