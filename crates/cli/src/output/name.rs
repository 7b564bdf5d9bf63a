//! The usual names of a set's files.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use share_set::foreign::gfshare_point;
use share_set::{Piece, Status};

use crate::sys;
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::is_standard;

/// What the names of a set's files start with.
#[derive(Clone)]
pub(crate) struct Name(OsString);

impl Name {
    /// The name given with `--name`, if there is one.
    pub(crate) fn chosen(name: Option<&OsStr>) -> Result<Option<Self>> {
        match name {
            Some(name) if Path::new(name).file_name() != Some(name) => {
                let failure = Failure::usage("--name must be a file name, with no directory in it");
                Err(failure.hint("Give the directory with -o."))
            }
            Some(name) => {
                let name = Self(name.into());
                sys::check_name(name.file(Piece::Public).as_ref())
                    .map_err(|error| Failure::usage(format!("--name cannot be used: {error}")))?;
                Ok(Some(name))
            }
            None => Ok(None),
        }
    }

    /// The name of the file being split.
    pub(crate) fn of_secret(path: &Path) -> Self {
        Self::or_default(
            path.file_name()
                .filter(|_| !is_standard(path) && !sys::is_descriptor(path)),
        )
    }

    /// The name that most files of the set in use have before their usual endings.
    pub(crate) fn of_set(session: &Session) -> Self {
        if let Some(sought) = &session.name {
            return Self(sought.clone());
        }
        let is_member = |entry: &&Entry| entry.piece.is_some() && entry.status != Status::Foreign;
        let members = session.files.iter().filter(is_member);
        let mut votes = BTreeMap::<&OsStr, usize>::new();
        for name in members.filter_map(|entry| entry.path.file_name()) {
            if let Some(stem) = stem(name) {
                *votes.entry(stem).or_default() += 1;
            }
        }
        let winner = votes.into_iter().rev().max_by_key(|&(_, votes)| votes);
        Self::or_default(winner.map(|(stem, _)| stem))
    }

    fn or_default(name: Option<&OsStr>) -> Self {
        Self(name.unwrap_or("secret".as_ref()).into())
    }

    pub(crate) fn stem(&self) -> &OsStr {
        &self.0
    }

    /// `NAME.3.share` or `NAME.public`.
    pub(crate) fn file(&self, piece: Piece) -> OsString {
        self.with(match piece {
            Piece::Share(holder) => format!(".{holder}.share"),
            Piece::Public => ".public".into(),
        })
    }

    /// Whether `file` is called as a share or a public file of this name would be.
    pub(crate) fn is_stem_of(&self, file: &OsStr) -> bool {
        stem(file) == Some(&self.0)
    }

    pub(crate) fn with(&self, ending: String) -> OsString {
        let mut name = self.0.clone();
        name.push(ending);
        name
    }
}

/// A file's name without `.3.share` or `.public`.
pub(crate) fn own_stem(name: &OsStr) -> Option<&OsStr> {
    let parts = |name| Some((Path::file_stem(name)?, Path::extension(name)?.to_str()?));
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    match parts(Path::new(name))? {
        (rest, "share") => {
            parts(Path::new(rest)).and_then(|(stem, n)| is_number(n).then_some(stem))
        }
        (stem, ending) => (ending == "public").then_some(stem),
    }
}

/// The same, or without gfshare's `.003`.
fn stem(name: &OsStr) -> Option<&OsStr> {
    own_stem(name)
        .or_else(|| gfshare_point(name.as_encoded_bytes()).and(Path::new(name).file_stem()))
}
