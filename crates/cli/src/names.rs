//! The usual names of a set's files, and how names and lists are shown.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fmt::{Display, Write};
use std::path::Path;

use share_set::Piece;
use share_set::foreign::gfshare_point;

use crate::failure::{Failure, Result};
use crate::sys;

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

    /// The name that most of these files have before their usual endings.
    pub(crate) fn of_set<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let mut votes = BTreeMap::<&[u8], usize>::new();
        for name in paths.into_iter().filter_map(Path::file_name) {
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

/// Whether a path is `-`, which stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// How an input is named in a message.
pub(crate) fn shown(path: &Path) -> String {
    match is_standard(path) {
        true => "standard input".into(),
        false => escaped(path.as_os_str()),
    }
}

/// Whether a character can move the cursor, end a line or turn the direction of the text.
pub(crate) fn steers_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{206f}')
}

/// A name that is safe to print: such characters and stray bytes are escaped.
pub(crate) fn escaped(name: &OsStr) -> String {
    let mut text = String::new();
    for run in name.as_encoded_bytes().utf8_chunks() {
        for c in run.valid().chars() {
            match steers_display(c) {
                true => text.extend(c.escape_default()),
                false => text.push(c),
            }
        }
        let _ = write!(text, "{}", run.invalid().escape_ascii());
    }
    text
}

/// How an output is named in a message.
pub(crate) fn destination(path: &Path) -> String {
    if is_standard(path) {
        "standard output".into()
    } else {
        shown(path)
    }
}

/// "1, 2 and 4", cut short when there are very many.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items = items.into_iter();
    let mut words: Vec<String> = items
        .by_ref()
        .take(12)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        last
    } else {
        format!("{} and {last}", words.join(", "))
    }
}

/// "1 share", "2 shares".
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
