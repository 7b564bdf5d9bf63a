//! Whether a command may write where it is told to, decided before anything is written.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::spelling::Spellings;
use super::{Content, directory_of, in_place, is_stdout};
use crate::sys;
use crate::sys::stat::{FileId, Kind, Stat};
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::destination;

#[derive(PartialEq, Eq, Hash)]
enum Place {
    Existing(FileId),
    /// A name in a directory.
    New(FileId, OsString),
}

/// The places that a command's outputs have taken so far.
pub(crate) struct Destinations<'a> {
    session: &'a Session,
    stdout: Option<Stat>,
    taken: HashMap<Place, (PathBuf, Content)>,
    spellings: Spellings,
    /// Made only when an output exists already.
    input_spellings: Option<Spellings>,
}

impl<'a> Destinations<'a> {
    pub(crate) fn new(session: &'a Session) -> Self {
        Self {
            session,
            stdout: stat_stdout().ok(),
            taken: HashMap::new(),
            spellings: Spellings::default(),
            input_spellings: None,
        }
    }

    /// Takes `path` for an output. Its directory must exist.
    pub(crate) fn claim(&mut self, path: &Path, content: Content) -> Result<()> {
        let (name, failed) = (destination(path), |error| Failure::writing(path, &error));
        let stat = match self.stdout {
            Some(stdout) if is_stdout(path) => Ok(stdout),
            None if is_stdout(path) => stat_stdout(),
            _ => Stat::at(path),
        };
        let Stat { id, kind, .. } = match stat {
            Ok(stat) => stat,
            Err(error) => {
                // A link that leads nowhere is in the way like any file.
                let is_link = path.is_symlink();
                if !is_link && error.kind() != io::ErrorKind::NotFound {
                    return Err(failed(error));
                }
                let directory = Stat::at(directory_of(path)).map_err(failed)?;
                let bytes = path.as_os_str().as_encoded_bytes();
                let file_name = (path.file_name())
                    .filter(|name| bytes.ends_with(name.as_encoded_bytes()))
                    .ok_or_else(|| failed(error))?;
                self.take(Place::New(directory.id, file_name.into()), path, content)?;
                return self.may_replace(is_link, &name);
            }
        };
        let is_printed_to = self.stdout.is_some_and(|stdout| stdout.id == id) && kind != Kind::Null;
        if self.session.options.json && (is_stdout(path) || is_printed_to) {
            let failure =
                Failure::usage("--json prints on standard output, so the data must go elsewhere");
            return Err(failure.hint("Name a file for it, as in -o FILE."));
        }
        match kind {
            Kind::Null => return Ok(()),
            Kind::Directory => {
                return Err(Failure::new(format!("{name} is a directory; name a file")));
            }
            Kind::File | Kind::Pipe | Kind::Disk if self.is_input(path, id) => {
                let failure = Failure::new(format!(
                    "{name} is one of the inputs, which are never replaced"
                ));
                return Err(failure.hint("Write somewhere else, or move that file away first."));
            }
            _ => self.take(Place::Existing(id), path, content)?,
        }
        self.may_replace(in_place(path).is_none_or(|kind| kind == Kind::Disk), &name)
    }

    fn may_replace(&self, is_in_the_way: bool, name: &str) -> Result<()> {
        if is_in_the_way && !self.session.options.force {
            let failure = Failure::new(format!("{name} already exists"));
            return Err(failure.hint("Write somewhere else, or add --force to replace it."));
        }
        Ok(())
    }

    fn is_input(&mut self, path: &Path, id: FileId) -> bool {
        let inputs = &self.session.inputs;
        let spellings = self.input_spellings.get_or_insert_with(|| {
            let mut spellings = Spellings::default();
            (inputs.values()).for_each(|input| spellings.insert(input, "/dev/stdin"));
            spellings
        });
        inputs.contains_key(&id) || spellings.find(path).is_some()
    }

    fn take(&mut self, place: Place, path: &Path, content: Content) -> Result<()> {
        let respelt = || Some((self.spellings.find(path)?.into(), content));
        let earlier = self.taken.insert(place, (path.into(), content));
        let Some((other, other_content)) = earlier.or_else(respelt) else {
            self.spellings.insert(path, "/dev/stdout");
            return Ok(());
        };
        // Lines can follow each other, and one armored file, on standard output.
        let is_text = matches!(content, Content::Line | Content::Armor);
        if is_stdout(path) && is_stdout(&other) && is_text && other_content == Content::Line {
            return Ok(());
        }
        let message = format!(
            "{} and {} are the same file",
            destination(&other),
            destination(path)
        );
        Err(Failure::usage(message).hint("Give each share and the public file a place of its own."))
    }
}

fn stat_stdout() -> io::Result<Stat> {
    Stat::of(&sys::stdout()?)
}
