//! The rules inside a crate that is laid out in folders.

use std::collections::{BTreeMap, BTreeSet};

use super::outline::{Names, Outline};

/// Each such crate's `src/`, with its folders, lowest first. A folder may import only lower ones.
pub(super) const FOLDERS: [(&str, &[&str]); 2] = [
    (
        "crates/share-set/src",
        &[
            "io", "text", "format", "write", "recover", "resync", "unpack", "commands", "foreign",
        ],
    ),
    (
        "crates/cli/src",
        &["sys", "ui", "site", "output", "input", "commands"],
    ),
];

/// The most files that may lie directly in `src/`.
const LOOSE: usize = 5;

/// Modules that are never compiled together, so that each may define the same types.
const PLATFORMS: [&str; 2] = ["unix", "windows"];

/// Every fault of one crate. Each begins with a path within `src/`.
pub(super) fn faults(order: &[&str], files: &[Outline]) -> Vec<String> {
    [layout(order, files), imports(order, files), names(files)].concat()
}

fn layout(order: &[&str], files: &[Outline]) -> Vec<String> {
    let (loose, housed): (Vec<_>, Vec<_>) = files.iter().partition(|f| f.file.iter().count() == 1);
    let mut faults = Vec::new();
    if loose.len() > LOOSE {
        let count = loose.len();
        faults.push(format!("*.rs: {count} loose files, more than {LOOSE}"));
    }
    let present = BTreeSet::from_iter(housed.iter().map(|file| file.module[0].as_str()));
    for folder in present.iter().filter(|folder| !order.contains(folder)) {
        faults.push(format!("{folder}: has no place in the order of folders"));
    }
    for folder in order {
        if !files
            .iter()
            .any(|f| f.module == [*folder] && f.is_described)
        {
            faults.push(format!("{folder}: does not open with a `//!` on its job"));
        }
    }
    faults
}

fn imports(order: &[&str], files: &[Outline]) -> Vec<String> {
    // What each folder or loose file imports from the others.
    let mut uses = BTreeMap::<&str, BTreeSet<&str>>::new();
    let below_root = || files.iter().filter(|file| !file.module.is_empty());
    for file in below_root() {
        let used = file.imports.iter().filter_map(|(_, path)| path.first());
        let own = uses.entry(&file.module[0]).or_default();
        own.extend(used.map(String::as_str));
    }

    let height = |name: &str| order.iter().position(|folder| *folder == name);
    let mut faults = Vec::new();
    for file in below_root() {
        let own = file.module[0].as_str();
        for (line, path) in &file.imports {
            let Some(other) = path.first().filter(|other| *other != own) else {
                continue;
            };
            let why = if !uses.contains_key(other.as_str()) {
                "names the crate's root, not the module that defines it".into()
            } else if height(own).is_none() {
                continue;
            } else if let Some(folder) = folders_behind(other, order, &uses)
                .into_iter()
                .find(|folder| height(folder) >= height(own))
            {
                format!("leads to {folder}, which is not below {own}")
            } else {
                continue;
            };
            let (file, path) = (file.file.display(), path.join("::"));
            faults.push(format!("{file}:{line}: crate::{path} {why}"));
        }
    }
    faults
}

/// The folders that an import of `module` leads to: itself, or those that a loose file imports.
fn folders_behind<'a>(
    module: &'a str,
    order: &[&str],
    uses: &BTreeMap<&str, BTreeSet<&'a str>>,
) -> BTreeSet<&'a str> {
    let (mut seen, mut next) = (BTreeSet::new(), vec![module]);
    while let Some(module) = next.pop() {
        if seen.insert(module) && !order.contains(&module) {
            next.extend(uses.get(module).into_iter().flatten());
        }
    }
    seen.retain(|module| order.contains(module));
    seen
}

fn names(files: &[Outline]) -> Vec<String> {
    let platform = |path: &Names| PLATFORMS.iter().position(|p| path.iter().any(|n| n == p));
    let (mut faults, mut earlier) = (Vec::new(), Vec::<&Names>::new());
    for file in files {
        for (line, path) in &file.types {
            // Two with one whole path compile only if a `cfg` keeps them apart.
            let clashes = |other: &&&Names| {
                let apart = platform(path).zip(platform(other));
                other.last() == path.last() && **other != path && apart.is_none_or(|(a, b)| a == b)
            };
            if let Some(other) = earlier.iter().find(clashes) {
                let (file, other) = (file.file.display(), other.join("::"));
                faults.push(format!("{file}:{line}: {other} has this name too"));
            }
            earlier.push(path);
        }
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The faults of a sound crate with `low` below `high`, once these files are put into it.
    fn with(changed: &[(&str, &str)]) -> Vec<String> {
        let mut files = BTreeMap::from([
            ("lib.rs", "pub use crate::high::Top;"),
            ("error.rs", "pub enum Error {}"),
            ("low/mod.rs", "//! Low.\nuse crate::error::Error;"),
            ("high/mod.rs", "//! High.\nuse crate::low; pub struct Top;"),
        ]);
        files.extend(changed.iter().copied());
        let outline = |(file, source): (&str, _)| Outline::new(file.as_ref(), source).unwrap();
        faults(
            &["low", "high"],
            &Vec::from_iter(files.into_iter().map(outline)),
        )
    }

    #[test]
    fn an_import_may_not_point_up_however_it_is_spelled() {
        for source in [
            "use crate::high::Top;",
            "use crate::{error::Error, high::{Top as T}};",
            "use super::super::high::Top;",
            "mod tests { use super::{super::super::high::Top}; }",
            "fn f(_: Vec<crate::high::Top>) {}",
            "fn f() { assert!(matches!(x, crate::high::Top { .. })); }",
        ] {
            assert_eq!(
                with(&[("low/a.rs", source)]),
                ["low/a.rs:1: crate::high::Top leads to high, which is not below low"],
                "{source}"
            );
        }
        let harmless = "/// [`crate::high`]\npub(crate) const A: &str = \"crate::high\";\n\
            use super::*; mod tests { use super::super::b; }";
        assert!(with(&[("low/a.rs", harmless)]).is_empty());
    }

    #[test]
    fn loose_files_are_no_way_round_the_order() {
        assert!(with(&[("a.rs", "use crate::low;"), ("high/b.rs", "use crate::a;")]).is_empty());
        for folder in ["low", "high"] {
            let source = format!("use crate::{{error, {folder}}};");
            let why = format!("leads to {folder}, which is not below low");
            assert_eq!(
                with(&[("error.rs", "use crate::a::A;"), ("a.rs", &source)]),
                [format!("low/mod.rs:2: crate::error::Error {why}")]
            );
        }
    }

    #[test]
    fn an_import_may_not_go_through_the_root() {
        for (file, source) in [
            ("high/a.rs", "use crate::{low, Error};"),
            ("high/a.rs", "use super::super::*;"),
            ("error.rs", "fn f() -> super::Top {}"),
        ] {
            let faults = with(&[(file, source)]);
            assert!(
                faults.len() == 1 && faults[0].contains("root"),
                "{faults:?}"
            );
        }
    }

    #[test]
    fn files_lie_in_known_folders_that_say_their_job() {
        let loose = ["a.rs", "b.rs", "c.rs", "d.rs"].map(|file| (file, ""));
        assert!(with(&loose[..3]).is_empty());
        assert_eq!(with(&loose), ["*.rs: 6 loose files, more than 5"]);
        assert_eq!(
            with(&[("new/mod.rs", "")]),
            ["new: has no place in the order of folders"]
        );
        assert_eq!(
            with(&[("low/mod.rs", "")]),
            ["low: does not open with a `//!` on its job"]
        );
    }

    #[test]
    fn no_two_types_share_a_name() {
        for source in [
            "struct Top;",
            "enum Top {}",
            "trait Top {}",
            "type Top = u8;",
            "fn f() { struct Top(u8); }",
        ] {
            assert_eq!(
                with(&[("low/a.rs", source)]),
                ["low/a.rs:1: high::Top has this name too"]
            );
        }
        assert!(with(&[("low/a.rs", "impl A for B { type Error = u8; }")]).is_empty());
        let twins = |other| with(&[("low/unix.rs", "struct Id;"), (other, "struct Id;")]);
        assert!(twins("low/windows/a.rs").is_empty());
        assert_eq!(twins("low/unix/a.rs").len(), 1);
        assert_eq!(twins("low/a.rs").len(), 1);
    }
}
