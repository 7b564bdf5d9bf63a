//! Opening the secret that is to be split.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

use share_set::Error;
use wiped::Wiped;

use crate::input::patient::within;
use crate::input::steady::Steady;
use crate::input::{prompt, source};
use crate::sys;
use crate::sys::stat::{Kind, Stat};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{is_standard, shown};

pub(crate) struct Secret {
    pub(crate) path: PathBuf,
    /// The length of a regular file.
    pub(crate) len: Option<u64>,
    file: File,
    steady: Option<Steady>,
    timeout: Option<Duration>,
}

impl Secret {
    /// For the `command` that takes it.
    pub(crate) fn open(pattern: &Path, command: &str, session: &mut Session) -> Result<Self> {
        let Ok([path]) = <[PathBuf; 1]>::try_from(source::matches(pattern)) else {
            return Err(Failure::usage(format!(
                "{} matches several files, and {command} takes one",
                shown(pattern)
            )));
        };
        let failed =
            |error: io::Error| Failure::reading(&source::repeatable(&path, &error), &error);
        let (owned, timeout) = (path.clone(), session.options.timeout);
        let open = move || {
            let file = match is_standard(&owned) {
                true => sys::stdin()?,
                false if Stat::at(&owned)?.kind == Kind::Directory => return Ok(None),
                false => File::open(owned)?,
            };
            Ok(Some((Stat::of(&file)?, file)))
        };
        let opened = within(timeout, open).map_err(failed)?;
        let Some((stat, file)) = opened.filter(|(stat, _)| stat.kind != Kind::Directory) else {
            return Err(
                Failure::new(format!("{} is a directory", shown(&path))).hint(format!(
                    "Split an archive of it: tar -c DIR | shamir-mod {command} - --name DIR.tar ..."
                )),
            );
        };
        session.protect(&path, stat.id);
        let len = (stat.kind == Kind::File).then_some(stat.len);
        let steady = len.map(|_| Steady::new(file.try_clone()?, timeout));
        let steady = steady.transpose().map_err(failed)?;
        Ok(Self {
            path,
            len,
            file,
            steady,
            timeout,
        })
    }

    /// How much is left to read, if that can be relied on. The files that the system makes up for
    /// each read, as in `/sys`, claim to be empty or one page long.
    pub(crate) fn exact_len(&self) -> Option<u64> {
        let len = (self.len).filter(|len| ![0, 4 << 10, 16 << 10, 64 << 10].contains(len))?;
        len.checked_sub((&self.file).stream_position().ok()?)
    }

    /// Its bytes. If someone is to type them, `ask` does that.
    pub(crate) fn reader(
        &mut self,
        ask: impl FnOnce(File) -> Result<Wiped>,
    ) -> Result<Box<dyn Read + Send + '_>> {
        if let Some(steady) = &mut self.steady {
            return Ok(Box::new(steady));
        }
        let file = (self.file.try_clone()).map_err(|error| Failure::reading(&self.path, &error))?;
        Ok(match prompt::is_typed(&self.path, &file) {
            true => Box::new(Cursor::new(ask(file)?)),
            false => source::stream(file, self.timeout),
        })
    }

    /// The result of a split, unless the file has changed. Writing can outlast reading by far, and
    /// whoever deletes the file afterwards means this one.
    pub(crate) fn conclude<T>(&self, result: std::result::Result<T, Error>) -> Result<T> {
        let failed = |error| Failure::reading(&self.path, &error);
        let done = result.map_err(|error| match error {
            Error::ReadSecret(error) => failed(error),
            other => other.into(),
        })?;
        self.steady
            .iter()
            .try_for_each(Steady::check)
            .map_err(failed)?;
        Ok(done)
    }
}
