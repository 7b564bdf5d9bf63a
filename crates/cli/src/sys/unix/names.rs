//! What paths mean.

use std::io;
use std::path::{Path, PathBuf};

/// Refuses a path that would not mean what it says. Here every path does.
pub(crate) fn check_name(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// The paths that a wildcard matches, or none if it is a plain path. The shell has seen to that.
pub(crate) fn expand(_pattern: &Path) -> Vec<PathBuf> {
    Vec::new()
}

/// Whether a path stands for a descriptor that the caller has opened, rather than for a name.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    let standard = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];
    let mut prefixes = ["/dev/fd", "/proc/self/fd"].into_iter().chain(standard);
    prefixes.any(|prefix| path.starts_with(prefix))
}
