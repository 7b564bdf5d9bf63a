//! The crates of a checkout, and edits to their manifests that keep the layout.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use semver::Version;
use toml_edit::{DocumentMut, Item};
use xshell::Shell;

/// The prefix of every public name.
const PROJECT: &str = "shamir-mod";
pub(crate) const CLI: &str = "shamir-mod-cli";
pub(crate) const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

pub(crate) struct Crate {
    /// Its name in the workspace.
    pub(crate) name: String,
    pub(crate) version: Version,
    /// Relative to the workspace's root.
    pub(crate) directory: PathBuf,
    dependencies: Vec<String>,
}

impl Crate {
    /// Its name in a registry, where `gf`, `codes` and `errata` are unrelated projects.
    pub(crate) fn public_name(&self) -> String {
        if self.name.starts_with(PROJECT) {
            self.name.clone()
        } else {
            format!("{PROJECT}-{}", self.name)
        }
    }

    pub(crate) fn is_library(&self) -> bool {
        self.name != CLI
    }

    /// Its name in code, which is the same in the workspace and from a registry.
    pub(crate) fn library_name(&self) -> String {
        self.name.replace('-', "_")
    }

    /// The name of its `.crate` file less the extension, and of the directory in that file.
    pub(crate) fn stem(&self) -> String {
        format!("{}-{}", self.public_name(), self.version)
    }

    pub(crate) fn manifest(&self) -> PathBuf {
        self.directory.join("Cargo.toml")
    }

    /// Whether it is `other`, or depends on it through any chain of `all`.
    pub(crate) fn needs(&self, other: &Self, all: &[Self]) -> bool {
        let mut direct = all.iter().filter(|c| self.dependencies.contains(&c.name));
        self.name == other.name || direct.any(|next| next.needs(other, all))
    }
}

/// The packages under `crates/`, less those that themselves say `publish = false`.
pub(crate) fn crates(sh: &Shell) -> Result<Vec<Crate>> {
    let read = |path: PathBuf| {
        let directory = path.strip_prefix(sh.current_dir())?.to_owned();
        let manifest: DocumentMut = sh.read_file(path.join("Cargo.toml"))?.parse()?;
        let field = |key: &str| {
            let value = manifest.get("package").and_then(|p| p.get(key)?.as_str());
            value.with_context(|| format!("{} has no {key} of its own", directory.display()))
        };
        if manifest["package"].get("publish").and_then(Item::as_bool) == Some(false) {
            return Ok(None);
        }
        Ok(Some(Crate {
            name: field("name")?.into(),
            version: field("version")?.parse()?,
            dependencies: dependencies(manifest.as_item()),
            directory,
        }))
    };
    let directories = sh
        .read_dir("crates")?
        .into_iter()
        .filter(|path| path.is_dir());
    directories
        .map(read)
        .filter_map(Result::transpose)
        .collect()
}

/// The crate with this name, public name or directory.
pub(crate) fn find<'a>(all: &'a [Crate], name: &str) -> Result<&'a Crate> {
    let named =
        |c: &&Crate| c.name == name || c.public_name() == name || c.directory.ends_with(name);
    all.iter().find(named).with_context(|| {
        let names: Vec<_> = all.iter().map(|c| c.name.as_str()).collect();
        format!("there is no crate {name}; choose from {}", names.join(", "))
    })
}

/// The packages that a manifest asks for, of every kind and for every target.
pub(crate) fn dependencies(manifest: &Item) -> Vec<String> {
    fn entries(table: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
        table
            .and_then(Item::as_table_like)
            .into_iter()
            .flat_map(|table| table.iter())
    }
    let kinds = ["dependencies", "dev-dependencies", "build-dependencies"];
    let own = kinds
        .into_iter()
        .flat_map(|kind| entries(manifest.get(kind)));
    let own = own.map(|(key, entry)| {
        entry
            .get("package")
            .and_then(Item::as_str)
            .unwrap_or(key)
            .into()
    });
    let targets = entries(manifest.get("target")).flat_map(|(_, target)| dependencies(target));
    own.chain(targets).collect()
}

pub(crate) fn edit(
    sh: &Shell,
    path: impl AsRef<Path>,
    change: impl FnOnce(&mut DocumentMut),
) -> Result<()> {
    let mut document = sh.read_file(&path)?.parse()?;
    change(&mut document);
    Ok(sh.write_file(path, document.to_string())?)
}

/// The workspace's entry for one of its own crates, which all dependents inherit. The binary has none.
pub(crate) fn requirement<'a>(root: &'a mut DocumentMut, name: &str) -> Option<&'a mut Item> {
    root["workspace"]["dependencies"]
        .as_table_like_mut()?
        .get_mut(name)
}

/// A shell in an empty directory under `target/packaging`.
pub(crate) fn scratch(sh: &Shell, name: &str) -> Result<Shell> {
    let path = Path::new("target/packaging").join(name);
    sh.remove_path(&path)?;
    let inside = sh.clone();
    inside.change_dir(sh.create_dir(path)?);
    Ok(inside)
}

#[test]
fn dependencies_go_by_their_real_names_wherever_they_stand() {
    let manifest = "[dependencies.gf]\npackage = 'shamir-mod-gf'\n\
        [dev-dependencies]\ncodes = '1'\n\
        [target.'cfg(unix)'.build-dependencies]\nalias = { package = 'errata' }";
    let manifest: DocumentMut = manifest.parse().unwrap();
    assert_eq!(
        dependencies(manifest.as_item()),
        ["shamir-mod-gf", "codes", "errata"]
    );
}
