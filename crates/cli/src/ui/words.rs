//! How names, lists and counts are put into messages.

use std::ffi::OsStr;
use std::fmt::{self, Display, Write};
use std::path::{Path, PathBuf};

pub(crate) use share_set::words::{counted, steers_display};
use share_set::{OnSheet, words};

/// How a site is named.
#[derive(Clone, PartialEq)]
pub(crate) struct SiteName {
    /// Its place among the sites given, from 0.
    pub(crate) index: usize,
    /// The place as it was given, but for passwords.
    pub(crate) shown: PathBuf,
}

impl Display for SiteName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&shown(&self.shown))
    }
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

/// A name that is safe to print: stray bytes and what would steer the display are escaped.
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
    words::listed(items, 12)
}

/// Where the slips of a mistyped line are among the printed groups.
pub(crate) fn in_groups(line: Option<&OnSheet>) -> Option<String> {
    Some(format!("on the sheet, see {}", line?.groups()?))
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
