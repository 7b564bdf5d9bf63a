//! Finding releases in the history. A clone may have no tags, so none is read.

use anyhow::{Context, Result};
use semver::Version;
use xshell::{Shell, cmd};

use crate::tree::Crate;

/// Two releases called every crate 0.1.0: that of format version 1, and that of version 2.
pub(crate) const OLD_RELEASES: [&str; 2] = ["5ef5f5e", "f63dbca"];

/// The commits that released the version which `package` has at `HEAD`, oldest first.
pub(crate) fn releases(sh: &Shell, package: &Crate) -> Result<Vec<String>> {
    // A shallow clone would take its first commit for the one that set every version.
    OLD_RELEASES.iter().try_for_each(|old| require(sh, old))?;
    if package.version == Version::new(0, 1, 0) {
        let has_it = |old: &&str| {
            let file = format!("{old}:{}/Cargo.toml", package.directory.display());
            cmd!(sh, "git cat-file -e {file}")
                .quiet()
                .ignore_stderr()
                .run()
                .is_ok()
        };
        return Ok(OLD_RELEASES
            .into_iter()
            .filter(has_it)
            .map(String::from)
            .collect());
    }
    let line = format!("^version = \"{}\"", package.version).replace('.', r"\.");
    let manifest = package.manifest();
    let setters = cmd!(sh, "git log --format=%H -G{line} HEAD -- {manifest}").read()?;
    Ok(Vec::from_iter(setters.lines().last().map(String::from)))
}

/// Whether anything that the users of `package` get differs from its latest release.
pub(crate) fn has_changed(sh: &Shell, package: &Crate) -> Result<bool> {
    let Some(release) = releases(sh, package)?.pop() else {
        return Ok(true);
    };
    // The binary holds every library, the page and the description of the format.
    let paths = match package.is_library() {
        true => vec![package.directory.clone()],
        false => Vec::from(["crates", "docs/format.md", "Cargo.lock"].map(Into::into)),
    };
    let no_tests = ":(exclude,glob)crates/*/tests/**";
    let changed = cmd!(
        sh,
        "git diff --name-only {release} HEAD -- {paths...} {no_tests}"
    )
    .read()?;
    Ok(!changed.is_empty())
}

pub(crate) fn require(sh: &Shell, revision: &str) -> Result<()> {
    let commit = format!("{revision}^{{commit}}");
    let found = cmd!(sh, "git rev-parse --quiet --verify {commit}").read();
    found.map(drop).with_context(|| {
        format!(
            "this clone has no commit {revision}; if it is shallow, run `git fetch --unshallow`"
        )
    })
}
