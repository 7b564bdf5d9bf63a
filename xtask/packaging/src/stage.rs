//! A copy of the crates under their public names, and the packages made from it.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use toml_edit::{Array, DocumentMut, Item, table, value};
use xshell::{Shell, TempDir, cmd};

use crate::{
    links::Links,
    tree::{self, Crate, LICENCES, edit},
};

/// A workspace that may be published. It lies outside any repository.
pub(crate) struct Stage<'a> {
    sh: Shell,
    all: &'a [Crate],
    _directory: TempDir,
}

impl<'a> Stage<'a> {
    /// Copies the checkout that `from` is in. Packages are renamed, and libraries keep their names.
    pub(crate) fn new(from: &Shell, all: &'a [Crate], links: &Links) -> Result<Self> {
        let (sh, directory) = (from.clone(), from.create_temp_dir()?);
        sh.change_dir(directory.path());
        let files = cmd!(from, "git ls-files -z crates Cargo.toml Cargo.lock").read()?;
        for file in files.split_terminator('\0') {
            sh.write_file(file, from.read_binary_file(file)?)?;
        }
        // The command line holds it, and a package cannot reach outside itself.
        from.copy_file("docs/format.md", directory.path().join("crates/cli"))?;
        edit(&sh, "Cargo.toml", |root| rename_in_root(root, all))?;
        for package in all {
            for licence in LICENCES {
                from.copy_file(licence, directory.path().join(&package.directory))?;
            }
            // A registry shows a page by itself, so not even links within the package work.
            for page in ["README.md", "CHANGELOG.md"].map(|name| package.directory.join(name)) {
                let text = links.rewrite(&page, &sh.read_file(&page)?, |_| false)?;
                sh.write_file(&page, text)?;
            }
            edit(&sh, package.manifest(), |manifest| {
                manifest["package"]["name"] = value(package.public_name());
                if let Some(url) = &links.repository {
                    manifest["package"]["repository"] = value(url);
                }
                if package.is_library() {
                    manifest["lib"].or_insert(table())["name"] = value(package.library_name());
                }
            })?;
        }
        Ok(Self {
            sh,
            all,
            _directory: directory,
        })
    }

    /// Packages these crates, which must include all of ours that they need, and returns the files.
    pub(crate) fn package(
        &self,
        crates: &[&Crate],
        target: &Path,
        flags: &[&str],
    ) -> Result<Vec<PathBuf>> {
        let sh = &self.sh;
        let chosen = crates
            .iter()
            .map(|c| format!("--package={}", c.public_name()));
        cmd!(
            sh,
            "cargo package {chosen...} {flags...} --target-dir {target}"
        )
        .run()?;
        let checked = |package: &&Crate| {
            let file = target.join(format!("package/{}.crate", package.stem()));
            self.check(package, &file).map(|()| file)
        };
        crates.iter().map(checked).collect()
    }

    /// Refuses a package that lacks a file or a field, or asks a registry for one of the workspace's own names.
    fn check(&self, package: &Crate, file: &Path) -> Result<()> {
        let (sh, stem) = (&self.sh, package.stem());
        let listing = cmd!(sh, "tar -tzf {file}").read()?;
        for name in LICENCES.iter().chain(&["README.md", "CHANGELOG.md"]) {
            let wanted = format!("{stem}/{name}");
            ensure!(
                listing.lines().any(|line| line == wanted),
                "{stem} lacks {name}"
            );
        }
        let manifest: DocumentMut = cmd!(sh, "tar -xzOf {file} {stem}/Cargo.toml")
            .read()?
            .parse()?;
        let fields = &manifest["package"];
        for field in ["description", "keywords", "categories", "rust-version"] {
            ensure!(fields.get(field).is_some(), "{stem} has no {field}");
        }
        let docs = fields
            .get("metadata")
            .and_then(|all| all.get("docs")?.get("rs"));
        ensure!(
            docs.is_some() || !package.is_library(),
            "{stem} has no settings for docs.rs"
        );
        for name in tree::dependencies(manifest.as_item()) {
            let is_private = |c: &Crate| c.name == name && c.public_name() != name;
            ensure!(
                !self.all.iter().any(is_private),
                "{stem} would take a stranger's {name}"
            );
        }
        Ok(())
    }

    /// Uploads one crate.
    pub(crate) fn publish(&self, package: &Crate, target: &Path) -> Result<()> {
        let name = package.public_name();
        Ok(cmd!(
            self.sh,
            "cargo publish --package {name} --target-dir {target}"
        )
        .run()?)
    }
}

fn rename_in_root(root: &mut DocumentMut, all: &[Crate]) {
    let members = all.iter().map(|c| c.directory.display().to_string());
    root["workspace"]["members"] = value(Array::from_iter(members));
    root["workspace"]["default-members"] = Item::None;
    root["workspace"]["package"]["publish"] = value(true);
    // Profiles name packages, and are no part of one.
    root.remove("profile");
    for package in all.iter().filter(|c| c.public_name() != c.name) {
        if let Some(requirement) = tree::requirement(root, &package.name) {
            requirement["package"] = value(package.public_name());
        }
    }
}
