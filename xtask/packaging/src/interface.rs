//! What the libraries offer to a dependent at one revision, as Cargo and rustdoc tell it.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::PathBuf,
};

use anyhow::{Context, Result};
use semver::Version;
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::tree::{self, Crate};

/// The form that cargo-semver-checks reads.
const RUSTDOCFLAGS: &str = "-Zunstable-options --output-format=json --document-private-items \
    --document-hidden-items --cap-lints=allow";

pub(crate) struct Interface {
    pub(crate) version: Version,
    /// Each feature, with what it turns on.
    pub(crate) features: BTreeMap<String, BTreeSet<String>>,
    /// The other crates whose items it re-exports, takes, returns or implements.
    pub(crate) shown: BTreeMap<String, Version>,
    /// The file that describes its items.
    pub(crate) rustdoc: PathBuf,
}

/// By the library's name in code.
pub(crate) type Interfaces = BTreeMap<String, Interface>;

/// Those of `libraries` that exist at a revision of the checkout `from`, or else in its files.
pub(crate) fn read(
    sh: &Shell,
    from: &Shell,
    revision: Option<&str>,
    libraries: &[&Crate],
) -> Result<Interfaces> {
    // Cargo takes two copies of a workspace for one, and goes by the files' times. A new copy is
    // newer than all that was built, so both revisions can share the builds of their dependencies.
    let copy = tree::scratch(sh, if revision.is_some() { "old" } else { "new" })?;
    if let Some(revision) = revision {
        let archive = cmd!(from, "git archive {revision}").output()?.stdout;
        cmd!(copy, "tar -xmf -").stdin(archive).quiet().run()?;
    } else {
        let files = cmd!(from, "git ls-files -z --cached --others --exclude-standard").read()?;
        for file in files
            .split_terminator('\0')
            .filter(|file| from.current_dir().join(file).is_file())
        {
            copy.write_file(file, from.read_binary_file(file)?)?;
        }
    }
    let mut present = tree::crates(&copy)?;
    present.retain(|c| libraries.iter().any(|library| library.name == c.name));
    if present.is_empty() {
        return Ok(Interfaces::new());
    }

    let target = sh.current_dir().join("target/packaging/rustdoc");
    let chosen = present.iter().map(|c| format!("--package={}", c.name));
    cmd!(copy, "cargo doc --quiet --locked --lib --no-deps --all-features {chosen...} --target-dir {target}")
        .env("RUSTC_BOOTSTRAP", "1")
        .env("RUSTDOCFLAGS", RUSTDOCFLAGS)
        .run()?;
    let host = cmd!(sh, "rustc --print host-tuple").read()?;
    let metadata = cmd!(
        copy,
        "cargo metadata --quiet --locked --all-features --format-version 1 --filter-platform {host}"
    );
    let metadata: Value = serde_json::from_str(&metadata.read()?)?;

    let describe = |library: &Crate| {
        let file = library.library_name() + ".json";
        copy.copy_file(target.join("doc").join(&file), &file)?;
        let names = crates_shown(&serde_json::from_str(&copy.read_file(&file)?)?);
        let is_it =
            |package: &&Value| package["name"] == *library.name && package["source"].is_null();
        let package = list(&metadata["packages"])
            .find(is_it)
            .context("Cargo lists every crate")?;
        let mut shown = versions_below(&package["id"], &metadata);
        shown.retain(|name, _| names.contains(name));
        let interface = Interface {
            version: library.version.clone(),
            features: serde_json::from_value(package["features"].clone())?,
            shown,
            rustdoc: copy.current_dir().join(file),
        };
        Ok((library.library_name(), interface))
    };
    present.iter().map(describe).collect()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn with_id<'a>(all: &'a Value, id: &Value) -> Option<&'a Value> {
    list(all).find(|entry| entry["id"] == *id)
}

/// The version of each crate that a package is built from. Of two, the nearer one counts.
fn versions_below(package: &Value, metadata: &Value) -> BTreeMap<String, Version> {
    let (mut versions, mut queue, mut done) = (BTreeMap::new(), vec![package], 0);
    while let Some(node) = queue
        .get(done)
        .and_then(|&id| with_id(&metadata["resolve"]["nodes"], id))
    {
        done += 1;
        let is_linked = |edge: &&Value| list(&edge["dep_kinds"]).any(|kind| kind["kind"].is_null());
        for edge in list(&node["deps"]).filter(is_linked) {
            let found = with_id(&metadata["packages"], &edge["pkg"]);
            let version = found.and_then(|package| package["version"].as_str()?.parse().ok());
            if let Some((name, version)) = edge["name"].as_str().zip(version)
                && !versions.contains_key(name)
            {
                versions.insert(name.to_owned(), version);
                queue.push(&edge["pkg"]);
            }
        }
    }
    versions
}

/// The other crates that are named by an item which a dependent can reach from the root.
fn crates_shown(rustdoc: &Value) -> BTreeSet<String> {
    let (mut crates, mut seen, mut next) =
        (BTreeSet::new(), BTreeSet::new(), vec![&rustdoc["root"]]);
    while let Some(value) = next.pop() {
        match value {
            Value::Array(values) => next.extend(values),
            Value::Object(fields) => next.extend(fields.values()),
            // Within an item, every number is the id of another.
            Value::Number(id) if seen.insert(id.to_string()) => {
                let (item, path) = (
                    &rustdoc["index"][id.to_string()],
                    &rustdoc["paths"][id.to_string()],
                );
                let other = &rustdoc["external_crates"][path["crate_id"].to_string()]["name"];
                let is_visible = item["visibility"] == "public" || item["visibility"] == "default";
                if let Some(other) = other.as_str() {
                    crates.insert(other.to_owned());
                } else if is_visible && item["inner"]["impl"]["blanket_impl"].is_null() {
                    next.push(&item["inner"]);
                }
            }
            _ => {}
        }
    }
    crates
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With the real rustdoc, since its format may change with any release of Rust.
    #[test]
    fn a_crate_shows_only_through_public_items() {
        let sh = Shell::new().unwrap();
        let directory = sh.create_temp_dir().unwrap();
        sh.change_dir(directory.path());
        let source = "#![no_std] extern crate alloc; extern crate proc_macro; extern crate std;
            pub use proc_macro::Span;
            pub use hidden::Shown;
            mod hidden {
                pub struct Shown(std::fs::File);
                impl Shown { pub fn text(&self) -> alloc::string::String { todo!() } }
                pub fn unreachable(_: std::fs::File) {}
            }";
        sh.write_file("user.rs", source).unwrap();
        let rustdoc = cmd!(sh, "rustdoc --edition=2024 user.rs").args(RUSTDOCFLAGS.split(' '));
        rustdoc.env("RUSTC_BOOTSTRAP", "1").run().unwrap();
        let json = sh.read_file("doc/user.json").unwrap();
        let shown = crates_shown(&serde_json::from_str(&json).unwrap());
        assert_eq!(Vec::from_iter(shown), ["alloc", "core", "proc_macro"]);
    }
}
