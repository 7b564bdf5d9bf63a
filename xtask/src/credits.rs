//! The libraries that the page or the binary holds, and the notices that their licences ask for.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use xshell::{Shell, cmd};

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
pub(crate) struct Package {
    name: String,
    version: String,
    license: Option<String>,
    /// `None` for one of the workspace.
    source: Option<String>,
    manifest_path: PathBuf,
}

/// The packages that `package` is made of for a `target`, by name.
pub(crate) fn compiled_in(sh: &Shell, package: &str, target: &str) -> Result<Vec<Package>> {
    let tree = cmd!(
        sh,
        "cargo tree --locked --package {package} --target {target} --edges normal,no-proc-macro --prefix none"
    );
    let tree = tree.read()?;
    let metadata = cmd!(
        sh,
        "cargo metadata --locked --format-version 1 --filter-platform {target}"
    );
    let Metadata { mut packages } = serde_json::from_str(&metadata.read()?)?;
    packages.retain(|Package { name, version, .. }| {
        let wanted = [name.as_str(), &format!("v{version}")];
        tree.lines().any(|line| line.split(' ').take(2).eq(wanted))
    });
    packages.sort_by(|a, b| (&a.name, &a.version).cmp(&(&b.name, &b.version)));
    Ok(packages)
}

/// The directories that Cargo keeps other people's packages in.
pub(crate) fn stores(packages: &[Package]) -> BTreeSet<&Path> {
    let outside = packages.iter().filter(|package| package.source.is_some());
    outside
        .filter_map(|package| package.manifest_path.ancestors().nth(2))
        .collect()
}

/// Licences that ask only for their own text to go along.
const WITH_TEXT: [&str; 6] = [
    "MIT",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "Unicode-3.0",
    "Zlib",
];

/// What a licence expression obliges a program to carry.
#[derive(Debug, PartialEq)]
enum Duty {
    /// The one text of the Apache License, and any `NOTICE` file.
    Apache,
    /// The package's own text, which names its authors.
    OwnText,
}

fn duty(expression: &str) -> Option<Duty> {
    if let Some((first, rest)) = expression.split_once(" AND ") {
        return duty(first).and(duty(rest)).map(|_| Duty::OwnText);
    }
    let choices = expression.trim_matches(['(', ')']).split(" OR ");
    let choices = Vec::from_iter(choices.flat_map(|c| c.split('/')));
    if choices.contains(&"Apache-2.0") {
        Some(Duty::Apache)
    } else {
        let known = choices.iter().any(|choice| WITH_TEXT.contains(choice));
        known.then_some(Duty::OwnText)
    }
}

/// Names every package, with the texts that must go with it.
pub(crate) fn text(sh: &Shell, packages: &[Package]) -> Result<String> {
    let (mut apache, mut notices) = (vec!["Rust's standard library".to_owned()], String::new());
    for package in packages.iter().filter(|package| package.source.is_some()) {
        let name = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().unwrap_or("none");
        let duty = duty(licence).with_context(|| {
            format!("{name} has a licence that needs more than a notice: {licence}")
        })?;
        let starts: &[_] = match duty {
            Duty::Apache => &["NOTICE"],
            Duty::OwnText => &["NOTICE", "LICENSE", "LICENCE", "COPYING"],
        };
        let is_notice = |path: &Path| {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            path.is_file() && starts.iter().any(|s| file.to_uppercase().starts_with(s))
        };
        let mut files = sh.read_dir(package.manifest_path.with_file_name(""))?;
        files.retain(|path| is_notice(path));
        for file in &files {
            let text = sh.read_file(file)?.replace("\r\n", "\n");
            write!(notices, "==== {name} ({licence})\n\n{}\n\n", text.trim())?;
        }
        match duty {
            Duty::Apache => apache.push(name),
            Duty::OwnText => ensure!(!files.is_empty(), "{name} comes without its licence"),
        }
    }
    let [mit, apache_text] = ["LICENSE-MIT", "LICENSE-APACHE"].map(|file| sh.read_file(file));
    let text = format!(
        "shamir-mod is under the MIT licence or the Apache License 2.0, as you choose.\n\n\
         It is built with these under the Apache License 2.0, whose text is last: {}.\n\n\
         ==== shamir-mod (MIT)\n\n{}\n{notices}==== Apache License 2.0\n\n{}",
        apache.join(", "),
        mit?,
        apache_text?,
    );
    Ok(text.replace("\r\n", "\n"))
}

#[test]
fn a_licence_that_asks_for_more_is_refused() {
    assert_eq!(duty("MIT OR Apache-2.0"), Some(Duty::Apache));
    assert_eq!(duty("MIT/Apache-2.0"), Some(Duty::Apache));
    assert_eq!(duty("Unlicense OR MIT"), Some(Duty::OwnText));
    assert_eq!(
        duty("(MIT OR Apache-2.0) AND Unicode-3.0"),
        Some(Duty::OwnText)
    );
    for other in ["MPL-2.0", "(MIT OR Apache-2.0 OR ISC) AND MPL-2.0", ""] {
        assert_eq!(duty(other), None);
    }
}
