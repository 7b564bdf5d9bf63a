//! What paths mean: wildcards, which the shells leave to the program, and names that are devices.

use std::ffi::OsStr;
use std::io;
use std::path::{Component, Path, PathBuf, Prefix};

use glob::{MatchOptions, glob_with};

pub(super) fn prefix(path: &Path) -> Option<Prefix<'_>> {
    match path.components().next()? {
        Component::Prefix(prefix) => Some(prefix.kind()),
        _ => None,
    }
}

/// Whether a path starts with `\\?\` or `\\.\`, and so asks for exactly what it says.
fn is_exact(path: &Path) -> bool {
    prefix(path).is_some_and(|prefix| prefix.is_verbatim() || matches!(prefix, Prefix::DeviceNS(_)))
}

/// Refuses a path that would not mean what it says: `nul.txt` swallows what is written to it,
/// `a:b` is hidden inside the file `a`, and `a.` is `a`.
pub(crate) fn check_name(path: &Path) -> io::Result<()> {
    let mut faults = path.components().filter_map(|part| match part {
        Component::Normal(name) if !is_exact(path) => fault(name),
        _ => None,
    });
    faults.next().map_or(Ok(()), |fault| {
        Err(io::Error::new(io::ErrorKind::InvalidFilename, fault))
    })
}

fn fault(name: &OsStr) -> Option<String> {
    let name = name.to_string_lossy();
    let stem = name.split(['.', ':']).next()?.trim_end_matches(' ');
    let stem = stem.to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|n| n.chars().count() == 1 && "123456789¹²³".contains(n));
    if is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem) {
        Some(format!("Windows reserves the name {stem} for a device"))
    } else if name.contains(['*', '?']) {
        Some("no file matches, and a name on Windows cannot hold * or ?".into())
    } else if name.contains(|c| c < ' ' || "<>:\"|".contains(c)) {
        Some("a name on Windows cannot hold < > : \" | or a control character".into())
    } else if name.ends_with(['.', ' ']) {
        Some("a name on Windows cannot end in a dot or a space".into())
    } else {
        None
    }
}

/// The paths that a wildcard matches, or none if it is a plain path.
///
/// Names may hold brackets, so those stand for a range only where they match nothing as they are.
pub(crate) fn expand(pattern: &Path) -> Vec<PathBuf> {
    let is_wild = |text: &&str| text.contains(['*', '?', '[']) && !is_exact(pattern);
    let Some(text) = pattern.to_str().filter(is_wild) else {
        return Vec::new();
    };
    if pattern.symlink_metadata().is_ok() {
        return Vec::new();
    }
    let options = MatchOptions {
        case_sensitive: false,
        ..MatchOptions::new()
    };
    let matches = |text: &str| -> Vec<PathBuf> {
        let paths = glob_with(text, options).into_iter().flatten();
        paths.flatten().collect()
    };
    let literal = matches(&text.replace('[', "[[]"));
    if literal.is_empty() {
        matches(text)
    } else {
        literal
    }
}

/// Whether a path stands for a descriptor that the caller has opened. None does.
pub(crate) fn is_descriptor(_path: &Path) -> bool {
    false
}
