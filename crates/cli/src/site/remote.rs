//! What rclone is asked to do at a remote.

use std::env;
use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;
use wiped::{Wiped, same};

use crate::site::Listed;
use crate::site::job::{Job, MAX_LINE};
use crate::ui::passwords;

/// The most entries that are read from one listing, and the most that are kept.
const MAX_LISTED: usize = 1 << 22;
const MAX_KEPT: usize = 8192;

/// Variables that would make rclone hide files, do nothing, or write elsewhere than we listen.
const UNWANTED: [&str; 15] = [
    "DRY_RUN",
    "DUMP",
    "EXCLUDE",
    "FILES_FROM",
    "FILTER",
    "IGNORE_EXISTING",
    "INCLUDE",
    "INTERACTIVE",
    "LOG_",
    "MAX_AGE",
    "MAX_SIZE",
    "MIN_",
    "PROGRESS",
    "SYSLOG",
    "UPDATE",
];

#[derive(Clone)]
pub(crate) struct Remote {
    place: String,
    pub(crate) timeout: Duration,
}

impl PartialEq for Remote {
    fn eq(&self, other: &Self) -> bool {
        join(&self.place, "x") == join(&other.place, "x")
    }
}

/// What a kind of storage can do.
#[derive(Clone)]
pub(crate) struct Abilities {
    /// The remote and the directory as rclone understands them, however they were spelled.
    pub(crate) root: (String, String),
    /// Whether that directory is one of this machine.
    pub(crate) is_local: bool,
    pub(crate) renames: bool,
    /// Whether a file appears only once all of it is there.
    pub(crate) is_atomic: bool,
    /// Whether it takes a file of unknown length. If not, rclone spools that to the local disk.
    pub(crate) streams: bool,
    pub(crate) ignores_case: bool,
}

impl Remote {
    pub(super) fn new(place: &str, timeout: Duration) -> Self {
        let place = place.into();
        Self { place, timeout }
    }

    /// The remote without its directory.
    pub(super) fn account(&self) -> &str {
        passwords::parse(&self.place).account
    }

    /// What messages call a file here or, with no name, the place.
    pub(crate) fn shown(&self, file: &str) -> PathBuf {
        join(&passwords::parse(&self.place).shown, file).into()
    }

    pub(crate) fn abilities(&self) -> io::Result<Abilities> {
        let job = self.ask(&["backend", "features"], &[""])?;
        let mut text = Vec::new();
        job.take(16 * MAX_LINE).read_to_end(&mut text)?;
        let answer: Value = serde_json::from_slice(&text).map_err(|_| garbled())?;
        let has = |feature| answer["Features"][feature] == true;
        let text = |field| answer[field].as_str().unwrap_or_default().to_owned();
        Ok(Abilities {
            root: (text("Name"), text("Root")),
            is_local: has("IsLocal"),
            renames: has("Move"),
            is_atomic: has("BucketBased") && !has("PartialUploads"),
            streams: has("PutStream"),
            ignores_case: has("CaseInsensitive"),
        })
    }

    /// The files that are `wanted`. A directory that is not there holds none.
    pub(crate) fn list(&self, wanted: impl Fn(&OsStr) -> bool) -> io::Result<Vec<Listed>> {
        let command = ["lsjson", "--files-only", "--no-modtime", "--no-mimetype"];
        let mut listing = BufReader::new(self.ask(&command, &[""])?);
        let (mut files, mut line) = (Vec::new(), String::new());
        for _ in 0..MAX_LISTED {
            line.clear();
            match (&mut listing).take(MAX_LINE).read_line(&mut line) {
                Ok(0) => return Ok(files),
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
                other => other?,
            };
            let entry = line.trim_matches(['[', ']', ',', '\r', '\n']);
            if entry.is_empty() {
                continue;
            }
            let entry: Value = serde_json::from_str(entry).map_err(|_| garbled())?;
            let name = entry["Name"].as_str().ok_or_else(garbled)?;
            if wanted(name.as_ref()) && !name.contains(['/', '\n', '\r']) {
                let len = entry["Size"].as_u64().unwrap_or(u64::MAX);
                let name = name.into();
                files.push(Listed { name, len });
            }
            if files.len() > MAX_KEPT {
                break;
            }
        }
        Err(io::Error::other("it lists too many files"))
    }

    /// Starts to read `count` bytes of a file.
    pub(crate) fn read(&self, file: &str, offset: u64, count: u64) -> io::Result<Job> {
        // rclone's numbers are signed, and it would read 16 MiB ahead at the user's expense.
        let (offset, count) = (offset.to_string(), count.min(1 << 62).to_string());
        let command = [
            "cat",
            "--buffer-size=0",
            "--no-traverse",
            "--files-from-raw=-",
            "--offset",
            &offset,
            "--count",
            &count,
        ];
        // Given the file's own path, rclone would list its whole directory.
        let mut job = self.ask(&command, &[""])?.downloading();
        job.write_all(format!("{file}\n").as_bytes())?;
        job.end_input();
        Ok(job)
    }

    /// Whether a file of `len` bytes has this `ending`, and nothing after it.
    pub(crate) fn ends_with(&self, file: &str, len: u64, ending: &[u8]) -> io::Result<bool> {
        let (mut found, count) = (Wiped::default(), ending.len() + 1);
        let mut job = self.read(file, len - ending.len() as u64, count as u64)?;
        found.read_to(&mut job, count)?;
        match found.is_empty() {
            true => Err(io::ErrorKind::NotFound.into()),
            false => Ok(same(&found, ending)),
        }
    }

    /// Starts to write a file, over any that has its name. If rclone `spools` it, no kill leaves that copy.
    pub(crate) fn write(&self, file: &str, len: Option<u64>, spools: bool) -> io::Result<Job> {
        let size = len.map(|len| format!("--size={len}"));
        let command = ["rcat", "--stats=500ms", "--stats-log-level=NOTICE"];
        let command = Vec::from_iter(command.into_iter().chain(size.as_deref()));
        let mut command = self.command(&command, &[file]);
        // A file in parts is put together only at the end, and each part can be sent again.
        default(&mut command, "RCLONE_S3_UPLOAD_CUTOFF", "0");
        // A small file needs no such directory, and for a large one rclone says what is wrong.
        let scratch = spools
            .then(|| TempDir::with_prefix("shamir-mod-").ok())
            .flatten();
        if let Some(scratch) = &scratch {
            command.env("RCLONE_TEMP_DIR", scratch.path());
        }
        self.start(command, scratch).map(Job::uploading)
    }

    /// Renames a file, over any that has its new name.
    pub(crate) fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        // Otherwise a damaged file of the same length and time would stay, and its replacement go.
        let command = self.command(&["moveto", "--ignore-times"], &[from, to]);
        self.start(command, None)?.finish()
    }

    pub(crate) fn delete(&self, file: &str) -> io::Result<()> {
        self.ask(&["deletefile"], &[file])?.finish()
    }

    /// Starts a job that is soon given up: another site, or another run, can make up for it.
    fn ask(&self, words: &[&str], files: &[&str]) -> io::Result<Job> {
        let mut command = self.command(words, files);
        default(&mut command, "RCLONE_LOW_LEVEL_RETRIES", "3");
        self.start(command, None)
    }

    fn command(&self, words: &[&str], files: &[&str]) -> Command {
        let mut command = Command::new("rclone");
        for (variable, _) in env::vars_os() {
            let option = variable
                .to_str()
                .and_then(|name| name.strip_prefix("RCLONE_"));
            let is_unwanted = |option: &str| {
                UNWANTED.iter().any(|start| option.starts_with(start))
                    || ["QUIET", "VERBOSE"].contains(&option)
            };
            if option.is_some_and(is_unwanted) {
                command.env_remove(variable);
            }
        }
        command.args(words);
        command.args([
            "--use-json-log",
            "--ask-password=false",
            "--retries=1",
            "--",
        ]);
        command.args(files.iter().map(|file| join(&self.place, file)));
        command
    }

    fn start(&self, command: Command, scratch: Option<TempDir>) -> io::Result<Job> {
        Job::start(
            command,
            self.timeout,
            passwords::parse(&self.place).secrets,
            scratch,
        )
    }
}

/// Sets an option of rclone's, unless the user has.
fn default(command: &mut Command, variable: &str, value: &str) {
    if env::var_os(variable).is_none() {
        command.env(variable, value);
    }
}

fn join(place: &str, file: &str) -> String {
    let is_bare = passwords::parse(place).account == place;
    match is_bare || file.is_empty() || place.ends_with('/') {
        true => format!("{place}{file}"),
        false => format!("{place}/{file}"),
    }
}

/// A name as rclone lists it, which is with pictures for control characters.
pub(crate) fn spelling(name: &OsStr) -> io::Result<String> {
    let name = (name.to_str()).ok_or_else(|| io::Error::other("rclone takes only UTF-8 names"))?;
    let picture = |c: char| match c {
        '\0'..' ' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(c),
        '\x7f' => '␡',
        _ => c,
    };
    Ok(name.chars().map(picture).collect())
}

fn garbled() -> io::Error {
    io::Error::other("rclone's answer is not the JSON that was asked for")
}
