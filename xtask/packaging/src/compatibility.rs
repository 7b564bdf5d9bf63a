//! Whether a program written against an earlier revision of a library still compiles.
//!
//! cargo-semver-checks judges one crate's items. It is handed rustdoc's output, since by itself it
//! would build every dependency once for each crate and revision. Features, and the other crates
//! that show in a library's interface, are judged here.

use std::collections::{BTreeMap, BTreeSet, btree_map::Entry};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use semver::{Version, VersionReq};
use xshell::{Shell, cmd};

use crate::{
    history::{self, OLD_RELEASES},
    interface::{self, Interface, Interfaces},
    tree::{self, Crate},
};

/// What Cargo lets a version change without asking the dependent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

/// `cargo xtask semver`: no library may have broken since `revision`, or else since any release
/// that is checked, whatever its version.
pub(crate) fn run(sh: &Shell, revision: Option<String>) -> Result<()> {
    let all = tree::crates(sh)?;
    let libraries = Vec::from_iter(all.iter().filter(|c| c.is_library()));
    let revisions = match revision {
        Some(revision) => BTreeSet::from([revision]),
        None => (releases(sh, &libraries)?.into_keys())
            .chain(OLD_RELEASES.map(String::from))
            .collect(),
    };
    require_tool(sh)?;
    let new = interface::read(sh, sh, None, &libraries)?;
    for revision in revisions {
        history::require(sh, &revision)?;
        let old = interface::read(sh, sh, Some(&revision), &libraries)?;
        let mut faults = Vec::new();
        for name in old.keys() {
            faults.extend(breaks(sh, name, &old, &new, Allowance::Additions)?);
        }
        let faults = faults.join("\n");
        ensure!(faults.is_empty(), "since {revision}:\n{faults}");
        println!("{} libraries are compatible with {revision}", old.len());
    }
    Ok(())
}

/// Each commit that released the present version of some of these libraries, with their names in code.
pub(crate) fn releases(sh: &Shell, libraries: &[&Crate]) -> Result<BTreeMap<String, Vec<String>>> {
    let mut releases = BTreeMap::<_, Vec<_>>::new();
    for library in libraries.iter().filter(|c| c.is_library()) {
        for commit in history::releases(sh, library)? {
            releases
                .entry(commit)
                .or_default()
                .push(library.library_name());
        }
    }
    Ok(releases)
}

/// Refuses the versions in `clone` if one is too low for what has changed since the `releases`.
pub(crate) fn check_levels(
    sh: &Shell,
    clone: &Shell,
    releases: &BTreeMap<String, Vec<String>>,
    all: &[Crate],
) -> Result<()> {
    if releases.is_empty() {
        return Ok(());
    }
    require_tool(sh)?;
    let libraries = Vec::from_iter(all.iter().filter(|c| c.is_library()));
    let new = interface::read(sh, clone, None, &libraries)?;
    for (revision, names) in releases {
        let old = interface::read(sh, clone, Some(revision), &libraries)?;
        let mut known = BTreeMap::<_, Vec<String>>::new();
        for name in names.iter().filter(|name| old.contains_key(*name)) {
            let version = &new[name].version;
            let allowance = Allowance::between(&old[name].version, version);
            let mut faults = Vec::new();
            for shown in shown_by(name, &old)
                .into_iter()
                .filter(|_| allowance != Allowance::Anything)
            {
                faults.extend_from_slice(match known.entry((shown, allowance)) {
                    Entry::Occupied(found) => found.into_mut(),
                    Entry::Vacant(place) => place.insert(breaks(sh, shown, &old, &new, allowance)?),
                });
            }
            ensure!(
                faults.is_empty(),
                "{version} is too low a version for {name}, whose dependents would take it unasked. \
                 Choose a higher level, or undo this, which is new since {revision}:\n{}",
                faults.join("\n")
            );
            println!("{name} {version} may follow {revision}");
        }
    }
    Ok(())
}

fn require_tool(sh: &Shell) -> Result<()> {
    let version = cmd!(sh, "cargo semver-checks --version")
        .ignore_stderr()
        .read();
    version
        .map(drop)
        .context("run `cargo install --locked cargo-semver-checks`, or .ci/install")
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
