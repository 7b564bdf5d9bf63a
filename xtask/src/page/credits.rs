//! The notices that the licences of the page's libraries ask for.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use xshell::Shell;

use super::Package;

/// Licences that ask only for their own text to go along.
const WITH_TEXT: [&str; 5] = ["MIT", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Zlib"];

/// What a licence expression obliges the page to carry.
#[derive(Debug, PartialEq)]
enum Duty {
    /// The one text of the Apache License, and any `NOTICE` file.
    Apache,
    /// The package's own text, which names its authors.
    OwnText,
}

fn duty(expression: &str) -> Option<Duty> {
    let choices: Vec<_> = expression
        .split(" OR ")
        .flat_map(|c| c.split('/'))
        .collect();
    if expression.contains(" AND ") {
        None
    } else if choices.contains(&"Apache-2.0") {
        Some(Duty::Apache)
    } else {
        let known = choices.iter().any(|choice| WITH_TEXT.contains(choice));
        known.then_some(Duty::OwnText)
    }
}

/// Names every package, with the texts that must go with it.
pub(super) fn text(sh: &Shell, packages: &[Package]) -> Result<String> {
    let (mut apache, mut notices) = (vec!["Rust's standard library".to_owned()], String::new());
    for package in packages.iter().filter(|package| package.source.is_some()) {
        let name = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().unwrap_or("none");
        let duty = duty(licence).with_context(|| {
            format!("{name} has a licence that the page cannot credit: {licence}")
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
         The page is built with these under the Apache License 2.0, whose text is last: {}.\n\n\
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
    for other in ["MPL-2.0", "(MIT OR Apache-2.0 OR ISC) AND Unicode-3.0", ""] {
        assert_eq!(duty(other), None);
    }
}
