//! Telling whether two paths are spellings of one name, on file systems that ignore case.
//!
//! File numbers cannot tell: a new file has none, and FUSE gives each spelling its own. So where
//! two names differ at most in case, the file system itself is asked.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use super::directory_of;
use super::temporary::under_hidden_name;
use crate::output::cleanup::leftovers;
use crate::sys;
use crate::sys::stat::{Kind, Stat};
use crate::ui::words::is_standard;

/// Paths as they were given and as they resolve, by their last part without its case.
#[derive(Default)]
pub(super) struct Spellings(HashMap<String, Vec<(PathBuf, PathBuf)>>);

impl Spellings {
    /// Adds a path, for which `-` means the one in `standard`.
    pub(super) fn insert(&mut self, path: &Path, standard: &str) {
        if let Some((key, resolved)) = resolve(path, standard) {
            self.0.entry(key).or_default().push((path.into(), resolved));
        }
    }

    /// The path added earlier that has the same name in the same directory as the output `path`.
    pub(super) fn find(&self, path: &Path) -> Option<&Path> {
        let (key, resolved) = resolve(path, "/dev/stdout")?;
        let mut alike = self.0.get(&key)?.iter();
        let same = alike.find(|(_, other)| is_one_name(&resolved, other));
        same.map(|(given, _)| given.as_path())
    }
}

/// The key of a file or a free name, and its path without links.
fn resolve(path: &Path, standard: &str) -> Option<(String, PathBuf)> {
    let path = if is_standard(path) {
        standard.as_ref()
    } else {
        path
    };
    let resolved = match Stat::at(path) {
        Ok(stat) if stat.kind == Kind::File => fs::canonicalize(path).ok()?,
        Ok(_) => return None,
        Err(_) => fs::canonicalize(directory_of(path))
            .ok()?
            .join(path.file_name()?),
    };
    Some((folded(resolved.file_name()?), resolved))
}

fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase().to_uppercase()
}

/// Puts an empty file beside `ours`, and looks for it beside `other`: in another case, if their
/// names differ. Both are resolved, and their last parts differ at most in case.
fn is_one_name(ours: &Path, other: &Path) -> bool {
    if folded(ours.as_os_str()) != folded(other.as_os_str()) {
        return false;
    }
    let _no_signal = leftovers();
    let Ok((_, probe)) = under_hidden_name(directory_of(ours), |probe| {
        sys::create_private(probe).map(drop)
    }) else {
        return false;
    };
    let mut name = probe.file_name().unwrap_or_default().to_owned();
    if ours.file_name() != other.file_name() {
        name.make_ascii_uppercase();
    }
    // Names of stray bytes can share a key without being alike.
    let is_text = ours.to_str().is_some() || ours.as_os_str().eq_ignore_ascii_case(other);
    let found = is_text && fs::symlink_metadata(other.with_file_name(name)).is_ok();
    let _ = fs::remove_file(probe);
    found
}
