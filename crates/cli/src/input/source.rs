//! Opening the paths that a command is given: files, pipes, directories and standard input.

use std::collections::HashSet;
use std::fs::{self, DirEntry, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use share_set::{MAX_TEXT_LEN, Status, has_magic};
use wiped::Wiped;

use crate::input::patient::{self, Stalled, Task};
use crate::input::prompt;
pub(crate) use crate::input::stored::Stored;
use crate::sys;
use crate::sys::stat::{FileId, Kind, Stat};
use crate::sys::threads::lock;
use crate::ui::failure::{Failure, Result, cause};
use crate::ui::owner::{KIT_HEADING, OWNERS_TEXT};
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
    session.reject(&repeatable(path, error), Status::Unreadable, cause(error));
}

/// A path that could not be read, as it may be shown. One that hangs leads somewhere and so is no
/// share, and to look at it again would hang too.
pub(crate) fn repeatable(path: &Path, error: &io::Error) -> PathBuf {
    match Stalled::of(error) {
        Some(_) => path.into(),
        None => redact::repeatable(path.as_ref()).into(),
    }
}

/// Opens every path, and every file in those that are directories.
pub(crate) fn open_all(paths: &[PathBuf], session: &mut Session) -> Result<Vec<Source>> {
    if paths.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err(Failure::usage("standard input (-) can be given only once"));
    }
    let opener = Opener {
        timeout: patient::limit(session.options.timeout),
        seen: Arc::new(Mutex::new(session.inputs.keys().copied().collect())),
    };
    let paths = Vec::from_iter(paths.iter().flat_map(|path| matches(path)));
    let surveys = Vec::from_iter(paths.iter().map(|path| opener.survey(path)));
    let mut openings = Vec::new();
    for (path, survey) in paths.into_iter().zip(surveys) {
        match survey.wait() {
            Ok(None) => return Err(redact::share_as_argument()),
            Ok(Some(members)) if openings.len() + members.len() > MAX_FILES => {
                let failure = Failure::new(format!(
                    "more than {MAX_FILES} files, counting {}",
                    shown(&path)
                ));
                return Err(failure.hint("Give only the files of the set."));
            }
            Ok(Some(members)) => {
                let before = openings.len();
                for (path, listed, found) in members {
                    let opening = match found.wait() {
                        Ok((stat, _)) if listed && stat.kind == Kind::Directory => continue,
                        Ok((stat, opening)) => {
                            session.protect(&path, stat.id);
                            opening
                        }
                        Err(error) => Err(error),
                    };
                    openings.push((path, listed, opening));
                }
                if openings.len() == before {
                    let empty = "this directory holds no files; those in it are not searched";
                    openings.push((path, false, Err(io::Error::other(empty))));
                }
            }
            Err(error) => openings.push((path, false, Err(error))),
        }
    }
    let finish = |(path, listed, opening): (PathBuf, bool, Opening)| {
        let body = opening.and_then(|opening| opener.finish(&path, listed, opening));
        Source { path, listed, body }
    };
    Ok(openings.into_iter().map(finish).collect())
}

/// A path, whether it was found in a directory, and the look at what it is.
type Member = (PathBuf, bool, Task<(Stat, Opening)>);
type Opening = io::Result<Task<Opened>>;

enum Opened {
    Stored(Stored),
    Stream(File),
}

/// Any step in opening a path may hang. Each starts the next, so that no path waits for another.
#[derive(Clone)]
struct Opener {
    timeout: Option<Duration>,
    seen: Arc<Mutex<HashSet<FileId>>>,
}

impl Opener {
    /// Finds the inputs that a path stands for, unless it is a share and no path at all.
    fn survey(&self, path: &Path) -> Task<Option<Vec<Member>>> {
        let (opener, path) = (self.clone(), path.to_owned());
        Task::new(self.timeout, move || {
            if redact::is_share(&path) {
                return Ok(None);
            }
            let listed = !is_standard(&path)
                && Stat::at(&path).is_ok_and(|stat| stat.kind == Kind::Directory);
            let paths = if listed { list(&path)? } else { vec![path] };
            let member = |path: PathBuf| {
                let (own, name) = (opener.clone(), path.clone());
                let found = Task::new(opener.timeout, move || own.start(name, listed));
                (path, listed, found)
            };
            Ok(Some(paths.into_iter().map(member).collect()))
        })
    }

    /// Finds what an input is, and starts to open it.
    fn start(&self, path: PathBuf, listed: bool) -> io::Result<(Stat, Opening)> {
        let timeout = self.timeout;
        let stdin = is_standard(&path).then(sys::stdin).transpose()?;
        let stat = match &stdin {
            Some(stdin) => Stat::of(stdin)?,
            None => Stat::at(&path)?,
        };
        let is_new = lock(&self.seen).insert(stat.id);
        let opened = move |file| match stat.kind {
            Kind::File | Kind::Disk => {
                Ok(Stored::rest_of(file, timeout)?.map_or_else(Opened::Stream, Opened::Stored))
            }
            _ => Ok(Opened::Stream(file)),
        };
        let opening = match (stdin, stat.kind) {
            (Some(stdin), _) => Ok(Task::new(timeout, move || opened(stdin))),
            (_, Kind::File) => Ok(Task::new(timeout, move || {
                if timeout.is_some() {
                    // If this hangs, it does so beside the others. An error is left to the reader.
                    drop(File::open(&path));
                }
                Ok(Opened::Stored(Stored::named(path, stat, timeout)))
            })),
            (_, Kind::Pipe) if !is_new => Err(io::Error::other("this pipe is given twice")),
            // Opening a pipe waits for its writer, who may be waiting at another pipe, so all are
            // opened at once even without a limit.
            (_, Kind::Pipe) => {
                let patience = if listed { PATIENCE } else { Duration::MAX };
                let limit = timeout.map_or(patience, |timeout| timeout.min(patience));
                Ok(Task::start(limit, move || opened(File::open(path)?)))
            }
            _ if listed => Err(io::Error::other("a device is read only if it is named")),
            _ => Ok(Task::new(timeout, move || opened(File::open(path)?))),
        };
        Ok((stat, opening))
    }

    fn finish(&self, path: &Path, listed: bool, opening: Task<Opened>) -> io::Result<Body> {
        let opened = opening.wait().map_err(|error| match Stalled::of(&error) {
            Some(Stalled(limit)) if listed && Some(limit) != self.timeout => {
                io::Error::other("nobody writes to this pipe; name it to wait for it")
            }
            _ => error,
        });
        Ok(match opened? {
            Opened::Stored(stored) => Body::Stored(stored),
            Opened::Stream(file) if is_standard(path) && file.is_terminal() => Body::Terminal,
            Opened::Stream(file) if prompt::is_typed(path, &file) => {
                let typed = prompt::hidden_text_from(file);
                let text = typed.map_err(|failure| io::Error::other(failure.to_string()))?;
                Body::Stream(Box::new(io::Cursor::new(text)))
            }
            Opened::Stream(file) => Body::Stream(stream(file, self.timeout)),
        })
    }
}

/// Reads a pipe or a device under the time limit, or a terminal under none.
pub(crate) fn stream(file: File, timeout: Option<Duration>) -> Box<dyn Read + Send> {
    patient::reader(timeout.filter(|_| !file.is_terminal()), file)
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
    // A link is followed later and by itself, since it may lead to a mount that hangs.
    let is_directory = |entry: &DirEntry| entry.file_type().is_ok_and(|kind| kind.is_dir());
    let files = fs::read_dir(directory)?.filter(|entry| !entry.as_ref().is_ok_and(is_directory));
    let paths = files.map(|entry| entry.map(|entry| entry.path()));
    let mut paths = paths.take(MAX_FILES + 1).collect::<io::Result<Vec<_>>>()?;
    let is_passed_over = |path: &PathBuf| is_clutter(path) || is_companion(path);
    if !paths.iter().all(is_passed_over) {
        paths.retain(|path| !is_passed_over(path));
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

/// Whether a regular file has these words near its start.
pub(crate) fn starts_with_words(path: &Path, words: &str) -> bool {
    let head = path.is_file().then(|| read_head(&mut File::open(path)?));
    matches!(head, Some(Ok(head)) if head.windows(words.len()).any(|run| run == words.as_bytes()))
}

/// Whether `kit` has put this file beside its sheets.
pub(crate) fn is_companion(path: &Path) -> bool {
    let known = [
        (OWNERS_TEXT, KIT_HEADING),
        ("format.md", "# File format"),
        ("recover.html", "<title>Recover a secret</title>"),
    ];
    (known.iter()).any(|(name, words)| path.ends_with(name) && starts_with_words(path, words))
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
