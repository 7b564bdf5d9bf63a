//! The usual names of a set's files.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use share_set::foreign::gfshare_point;
use share_set::{Piece, Status};

use crate::sys;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::{Entry, Session};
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
            _ => Ok(name.map(|name| Self(name.into()))),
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
        let is_member = |entry: &&Entry| entry.piece.is_some() && entry.status != Status::Foreign;
        let members = session.files.iter().filter(is_member);
        let mut votes = BTreeMap::<&[u8], usize>::new();
        for name in members.filter_map(|entry| entry.path.file_name()) {
            if let Some(stem) = stem(name.as_encoded_bytes()).filter(|stem| !stem.is_empty()) {
                *votes.entry(stem).or_default() += 1;
            }
        }
        let winner = votes.into_iter().rev().max_by_key(|&(_, votes)| votes);
        Self::or_default(winner.map(|(stem, _)| sys::name_from_bytes(stem)))
    }

    fn or_default(name: Option<&OsStr>) -> Self {
        Self(name.unwrap_or("secret".as_ref()).into())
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
        stem(file.as_encoded_bytes()) == Some(self.0.as_encoded_bytes())
    }

    pub(crate) fn with(&self, ending: String) -> OsString {
        let mut name = self.0.clone();
        name.push(ending);
        name
    }
}

fn stem(name: &[u8]) -> Option<&[u8]> {
    if let Some(numbered) = name.strip_suffix(b".share") {
        let digits = numbered
            .iter()
            .rev()
            .take_while(|c| c.is_ascii_digit())
            .count();
        return numbered[..numbered.len() - digits]
            .strip_suffix(b".")
            .filter(|_| digits > 0);
    }
    name.strip_suffix(b".public")
        .or_else(|| gfshare_point(name).map(|_| &name[..name.len() - 4]))
}
