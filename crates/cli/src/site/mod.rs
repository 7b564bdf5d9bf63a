//! The places where a set's files are kept: directories, and remotes that rclone reaches.
//!
//! It knows files by their names and lengths, and nothing of what they hold. It may use `ui` and `sys`.

pub(crate) mod job;
pub(crate) mod remote;

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use share_set::MAX_HOLDERS;

use crate::args::Sites;
use crate::site::remote::Remote;
use crate::sys;
use crate::sys::stat::Stat;
use crate::ui::failure::{Failure, Result};
use crate::ui::redact::repeatable;
use crate::ui::session::Session;
use crate::ui::words::{SiteName, is_standard, shown};

/// How many calls to sites are under way at once.
pub(crate) const AT_ONCE: usize = 16;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
/// The longest list of sites that is read from a file.
const MAX_LIST_LEN: u64 = 4 << 20;

#[derive(Clone)]
pub(crate) struct Site {
    pub(crate) name: SiteName,
    pub(crate) storage: Storage,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Storage {
    Directory(PathBuf),
    Remote(Remote),
}

/// A file at a site.
pub(crate) struct Listed {
    pub(crate) name: OsString,
    pub(crate) len: u64,
}

impl Site {
    /// The sites that a command was given, in order.
    pub(crate) fn all(args: &Sites, session: &Session) -> Result<Vec<Self>> {
        let places = match &args.sites {
            Some(path) => listed_in(path)?,
            None => args.site.clone(),
        };
        if places.len() > 2 * MAX_HOLDERS {
            return Err(Failure::usage(format!(
                "{} sites are too many: a set has at most {MAX_HOLDERS} holders",
                places.len()
            )));
        }
        let timeout = session.options.timeout.unwrap_or(DEFAULT_TIMEOUT);
        let mut sites = Vec::<Self>::new();
        for (index, place) in places.iter().enumerate() {
            let site = Self::new(index, place, timeout)?;
            if let Some(other) = sites.iter().find(|other| other.storage == site.storage) {
                return Err(site.same_as(other));
            }
            sites.push(site);
        }
        Ok(sites)
    }

    fn new(index: usize, place: &OsStr, timeout: Duration) -> Result<Self> {
        if place.is_empty() {
            return Err(Failure::usage(format!("site {} is empty", index + 1)));
        }
        let (shown, storage) = if is_remote(place.as_encoded_bytes()) {
            let text = place.to_str().ok_or_else(|| {
                Failure::usage(format!("site {} is a remote, and must be UTF-8", index + 1))
            })?;
            let remote = Remote::new(text, timeout);
            (remote.shown(""), Storage::Remote(remote))
        } else {
            let path = Path::new(place);
            let path = match is_standard(path) {
                true => Path::new(".").join(path),
                false => path.into(),
            };
            (path.clone(), Storage::Directory(path))
        };
        let name = SiteName { index, shown };
        Ok(Self { name, storage })
    }

    pub(crate) fn same_as(&self, other: &Self) -> Failure {
        Failure::usage(format!(
            "{} and {} are the same site",
            other.name, self.name
        ))
    }

    /// Where a file is: its path in a directory, and for a remote what messages call it.
    pub(crate) fn path(&self, file: &OsStr) -> PathBuf {
        match &self.storage {
            Storage::Directory(directory) => directory.join(file),
            Storage::Remote(remote) => remote.shown(&file.to_string_lossy()),
        }
    }

    /// A name as this site lists it.
    pub(crate) fn spelling(&self, name: &OsStr) -> io::Result<OsString> {
        match &self.storage {
            Storage::Directory(_) => Ok(name.into()),
            Storage::Remote(_) => remote::spelling(name).map(Into::into),
        }
    }

    /// The regular files that are `wanted`, in the order of their names.
    pub(crate) fn list(&self, wanted: impl Fn(&OsStr) -> bool) -> io::Result<Vec<Listed>> {
        let mut files = match &self.storage {
            Storage::Remote(remote) => remote.list(wanted)?,
            Storage::Directory(directory) => {
                let mut files = Vec::new();
                for entry in fs::read_dir(directory)? {
                    let name = entry?.file_name();
                    let metadata = wanted(&name).then(|| fs::metadata(directory.join(&name)));
                    // One that cannot be looked at is listed, and opening it will say why.
                    let len = match metadata {
                        Some(Ok(metadata)) if metadata.is_file() => metadata.len(),
                        Some(Err(_)) => 0,
                        _ => continue,
                    };
                    files.push(Listed { name, len });
                }
                files
            }
        };
        files.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(files)
    }

    /// What sites have in common when one thief or one failure takes them all, and its name.
    pub(crate) fn keeper(&self) -> Option<(String, &'static str)> {
        match &self.storage {
            Storage::Remote(remote) => Some((remote.account().into(), "remote")),
            Storage::Directory(directory) => {
                let device = Stat::at(directory).ok()?.id.device();
                Some((device.to_string(), "file system"))
            }
        }
    }
}

/// As for rclone, a colon before any slash makes a remote, unless it follows a drive's letter.
fn is_remote(place: &[u8]) -> bool {
    let is_drive = match place {
        [letter, b':', rest @ ..] if letter.is_ascii_alphabetic() => {
            env::consts::FAMILY == "windows" || rest.starts_with(b"\\")
        }
        _ => false,
    };
    let head = place.split(|c| b"/\\".contains(c)).next().unwrap_or(place);
    // The options of `remote,url='https://…':dir` may hold slashes.
    let has_options = head
        .split(|&c| c == b',')
        .skip(1)
        .any(|o| o.contains(&b'='));
    !is_drive && (head.contains(&b':') || (has_options && place.contains(&b':')))
}

/// The places in a file that has one on each line.
fn listed_in(path: &Path) -> Result<Vec<OsString>> {
    let failed = |error| Failure::reading(repeatable(path.as_ref()).as_ref(), &error);
    let file = match is_standard(path) {
        true => sys::stdin(),
        false => fs::File::open(path),
    };
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(MAX_LIST_LEN).read_to_end(&mut bytes))
        .map_err(failed)?;
    let text = decoded(&bytes)
        .filter(|text| (bytes.len() as u64) < MAX_LIST_LEN && !text.contains(['\0', '\u{1a}']));
    let refusal = |cause| {
        Failure::new(format!("{} {cause}", shown(path)))
            .hint("It should have one directory or rclone remote on each line.")
    };
    let text = text.ok_or_else(|| refusal("is no list of sites in UTF-8 or UTF-16"))?;
    let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
    let places = (text
        .split(['\n', '\r'])
        .map(|line| line.trim_matches(is_blank)))
    .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let places = Vec::from_iter(places.map(OsString::from));
    match places.is_empty() {
        true => Err(refusal("lists no site")),
        false => Ok(places),
    }
}

/// UTF-8, or the UTF-16 that PowerShell's `>` writes.
fn decoded(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8(bytes.into()).ok(),
    };
    String::from_utf16(&Vec::from_iter(
        bytes.as_chunks().0.iter().copied().map(unit),
    ))
    .ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colon_before_any_slash_makes_a_remote() {
        let remotes = [
            "nas:",
            "s3:a/b",
            ":sftp,host=h:x",
            "a b:c",
            "d,url='http://h/x':y",
        ];
        assert!(remotes.iter().all(|place| is_remote(place.as_bytes())));
        let directories = ["usb", r"C:\x", "./a:b", "/mnt/a:b", r"\\nas\a:b", "a,b/c:d"];
        assert!(!directories.iter().any(|place| is_remote(place.as_bytes())));
    }
}
