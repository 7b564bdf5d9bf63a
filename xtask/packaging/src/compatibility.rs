//! Whether a program written against an earlier revision of a library still compiles.
//!
//! cargo-semver-checks judges one crate's items. It is handed rustdoc's output, since by itself it
//! would build every dependency once for each crate and revision. Features, and the other crates
//! that show in a library's interface, are judged here.

use std::{collections::BTreeSet, process::Command};

use anyhow::{Context, Result, bail, ensure};
use semver::{Version, VersionReq};
use xshell::{Shell, cmd};

use crate::{
    interface::{self, Interface, Interfaces},
    tree::{self, Crate},
};

/// The commit of the first release, which has no tags.
pub(crate) const FIRST_RELEASE: &str = "5ef5f5e";

/// What Cargo lets a version change without asking the dependent.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Allowance {
    Fixes,
    Additions,
    Anything,
}

impl Allowance {
    fn between(old: &Version, new: &Version) -> Self {
        let taken = VersionReq::parse(&old.to_string()).is_ok_and(|wanted| wanted.matches(new));
        if !taken {
            Self::Anything
        } else if old.major > 0 && old.minor == new.minor && old != new {
            Self::Fixes
        } else {
            Self::Additions
        }
    }
}

/// `cargo xtask semver`: no library may have broken since `revision`, whatever its version.
pub(crate) fn run(sh: &Shell, revision: &str) -> Result<()> {
    require(sh, revision)?;
    let all = tree::crates(sh)?;
    let libraries = Vec::from_iter(all.iter().filter(|c| c.is_library()));
    let old = interface::read(sh, sh, Some(revision), &libraries)?;
    let new = interface::read(sh, sh, None, &libraries)?;
    let mut faults = Vec::new();
    for name in old.keys() {
        faults.extend(breaks(sh, name, &old, &new, Allowance::Additions)?);
    }
    let faults = faults.join("\n");
    ensure!(faults.is_empty(), "since {revision}:\n{faults}");
    println!("{} libraries are compatible with {revision}", old.len());
    Ok(())
}

/// Refuses the version that `package` has in `clone` if it is too low for what has changed.
pub(crate) fn check_level(sh: &Shell, clone: &Shell, package: &Crate, all: &[Crate]) -> Result<()> {
    if !package.is_library() {
        return Ok(());
    }
    let tags = format!("{}-v[0-9]*", package.public_name());
    let tags = cmd!(
        clone,
        "git tag --merged HEAD --sort=-version:refname --list {tags}"
    )
    .read()?;
    let revision = tags.lines().next().unwrap_or(FIRST_RELEASE);
    require(clone, revision)?;

    let needed = Vec::from_iter(all.iter().filter(|c| package.needs(c, all)));
    let (name, version) = (package.library_name(), &package.version);
    let old = interface::read(sh, clone, Some(revision), &needed)?;
    let Some(released) = old.get(&name) else {
        println!("{name} has no earlier release to stay compatible with");
        return Ok(());
    };
    let allowance = Allowance::between(&released.version, version);
    if allowance == Allowance::Anything {
        return Ok(());
    }
    let new = interface::read(sh, clone, None, &needed)?;
    let mut faults = Vec::new();
    for shown in shown_by(&name, &old) {
        faults.extend(breaks(sh, shown, &old, &new, allowance)?);
    }
    ensure!(
        faults.is_empty(),
        "{version} is too low a version for {}, whose dependents would take it unasked. \
         Choose a higher level, or undo this, which is new since {revision}:\n{}",
        package.name,
        faults.join("\n")
    );
    println!("{name} {version} is compatible with {revision}");
    Ok(())
}

fn require(sh: &Shell, revision: &str) -> Result<()> {
    let commit = format!("{revision}^{{commit}}");
    (cmd!(sh, "git rev-parse --quiet --verify {commit}").read()).with_context(|| {
        format!(
            "this clone has no commit {revision}; if it is shallow, run `git fetch --unshallow`"
        )
    })?;
    (cmd!(sh, "cargo semver-checks --version")
        .ignore_stderr()
        .read())
    .context("run `cargo install --locked cargo-semver-checks`, or .ci/install")?;
    Ok(())
}

/// The library, and each of ours that its dependents can reach through it.
fn shown_by<'a>(name: &'a str, libraries: &'a Interfaces) -> BTreeSet<&'a str> {
    let (mut found, mut next) = (BTreeSet::new(), vec![name]);
    while let Some(name) = next.pop() {
        if let Some(library) = libraries.get(name)
            && found.insert(name)
        {
            next.extend(library.shown.keys().map(String::as_str));
        }
    }
    found
}

/// The changes to one library that `allowance` does not cover.
fn breaks(
    sh: &Shell,
    name: &str,
    old: &Interfaces,
    new: &Interfaces,
    allowance: Allowance,
) -> Result<Vec<String>> {
    let (old, Some(new)) = (&old[name], new.get(name)) else {
        return Ok(vec![format!("{name} is no longer used")]);
    };
    println!("checking {name}");
    let mut faults = manifest_breaks(name, old, new);
    let kind = if allowance == Allowance::Fixes {
        "patch"
    } else {
        "minor"
    };
    let (before, after) = (&old.rustdoc, &new.rustdoc);
    let check = cmd!(
        sh,
        "cargo semver-checks --release-type={kind} --baseline-rustdoc={before} --current-rustdoc={after}"
    );
    match Command::from(check).status()?.code() {
        Some(0) => {}
        Some(100) => faults.push(format!("{name} has the changes listed above")),
        _ => bail!("cargo-semver-checks could not judge {name}; it may be older than this Rust"),
    }
    Ok(faults)
}

fn manifest_breaks(name: &str, old: &Interface, new: &Interface) -> Vec<String> {
    let mut faults = Vec::new();
    for (feature, implied) in &old.features {
        let Some(now) = new.features.get(feature) else {
            faults.push(format!("{name} has lost its feature {feature}"));
            continue;
        };
        let lost = implied
            .difference(now)
            .filter(|lost| old.features.contains_key(*lost));
        faults.extend(
            lost.map(|lost| format!("{name}'s feature {feature} no longer turns on {lost}")),
        );
    }
    // A type from 0.2 of a crate is not the type of that name from 0.1.
    for (other, before) in &old.shown {
        if let Some(after) = new.shown.get(other)
            && Allowance::between(before.min(after), before.max(after)) == Allowance::Anything
        {
            faults.push(format!(
                "{name} shows {other} in its interface, which went from {before} to {after}"
            ));
        }
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;

    fn library(features: &[(&str, &[&str])], shown: &[(&str, &str)]) -> Interface {
        let feature = |&(name, implied): &(&str, &[&str])| {
            (
                name.into(),
                implied.iter().map(|&name| name.into()).collect(),
            )
        };
        let other = |&(name, version): &(&str, &str)| (name.into(), version.parse().unwrap());
        Interface {
            version: Version::new(0, 1, 0),
            features: features.iter().map(feature).collect(),
            shown: shown.iter().map(other).collect(),
            rustdoc: "".into(),
        }
    }

    #[test]
    fn the_first_part_that_is_not_zero_marks_a_break() {
        for (old, new, allowance) in [
            ("0.1.0", "0.1.0", Allowance::Additions),
            ("0.1.0", "0.1.1", Allowance::Additions),
            ("0.1.3", "0.2.0", Allowance::Anything),
            ("1.2.3", "1.2.4", Allowance::Fixes),
            ("1.2.3", "1.3.0", Allowance::Additions),
            ("1.2.3", "2.0.0", Allowance::Anything),
        ] {
            let [old, new] = [old, new].map(|version| version.parse().unwrap());
            assert_eq!(Allowance::between(&old, &new), allowance, "{old} to {new}");
        }
    }

    #[test]
    fn a_break_in_a_crate_that_shows_through_is_a_break() {
        let old = library(&[], &[("gf", "0.1.0")]);
        let to = |version| manifest_breaks("codes", &old, &library(&[], &[("gf", version)]));
        assert!(to("0.1.7").is_empty());
        assert_eq!(
            to("0.2.0"),
            ["codes shows gf in its interface, which went from 0.1.0 to 0.2.0"]
        );

        let all = Interfaces::from([
            (
                "errata".into(),
                library(&[], &[("codes", "0.1.0"), ("zeroize", "1.0.0")]),
            ),
            ("codes".into(), old),
            ("gf".into(), library(&[], &[])),
            ("wiped".into(), library(&[], &[])),
        ]);
        assert_eq!(
            Vec::from_iter(shown_by("errata", &all)),
            ["codes", "errata", "gf"]
        );
    }

    #[test]
    fn features_must_stay_and_stay_on() {
        let old = library(&[("default", &["os"]), ("os", &["dep:one"])], &[]);
        let to = |features| manifest_breaks("a", &old, &library(features, &[]));
        assert!(
            to(&[
                ("default", &["os", "new"]),
                ("os", &["dep:two"]),
                ("new", &[])
            ])
            .is_empty()
        );
        assert_eq!(
            to(&[("default", &[]), ("os", &[])]),
            ["a's feature default no longer turns on os"]
        );
        assert_eq!(to(&[("default", &["os"])]), ["a has lost its feature os"]);
    }
}
