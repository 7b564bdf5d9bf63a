//! Which file of a crate imports which, and the rules on that: no circles, and no way from the
//! code that decides into the code that guesses.
//!
//! An import counts for the file that defines the thing, whatever re-exports lie between. A call
//! of a method names no path, and so is not seen. A `mod tests` may import what it likes.

use std::collections::{BTreeMap, BTreeSet};

use super::outline::{Names, Outline};

/// The modules of `share-set` that decide which bytes are released.
pub(super) const TRUSTED: [&str; 4] = ["format", "write", "report", "recover"];
/// Those that only guess where bytes might be.
pub(super) const GUESSING: [&str; 2] = ["resync", "unpack"];

pub(super) struct Graph<'a> {
    files: &'a [Outline],
    /// For each file, the others that it imports, each with the first line that does.
    imports: Vec<BTreeMap<usize, usize>>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(files: &'a [Outline]) -> Self {
        let scopes = Scopes::new(files);
        let imports_of = |(own, file): (usize, &Outline)| {
            let mut imports = BTreeMap::new();
            for (line, path) in file.imports.iter().chain(&file.relative) {
                if file.tests.iter().any(|tests| tests.contains(line)) {
                    continue;
                }
                for other in scopes.files_behind(path).filter(|&other| other != own) {
                    let first = imports.entry(other).or_insert(*line);
                    *first = (*first).min(*line);
                }
            }
            imports
        };
        let imports = files.iter().enumerate().map(imports_of).collect();
        Self { files, imports }
    }

    /// One fault for each largest group of files that all lead to each other, with its imports.
    /// Imports between a module and those inside it do not count.
    pub(super) fn circles(&self) -> Vec<String> {
        let counts = |from: usize, to: usize| {
            let (from, to) = (&self.files[from].module, &self.files[to].module);
            !from.starts_with(to) && !to.starts_with(from)
        };
        let reach = Vec::from_iter((0..self.files.len()).map(|file| self.reach([file], counts)));
        let mut faults = Vec::new();
        for (file, reached) in reach.iter().enumerate() {
            let leads_back = |other: &usize| reach[*other].contains(&file);
            let circle = Vec::from_iter(reached.iter().copied().filter(leads_back));
            if circle.len() == 1 || circle[0] != file {
                continue;
            }
            let (name, count) = (self.files[file].file.display(), circle.len());
            let mut lines = vec![format!("{name}: in a circle of {count} files")];
            for &from in &circle {
                let within = |to: &&usize| circle.contains(to) && counts(from, **to);
                let imports = self.imports[from].keys().filter(within);
                lines.extend(imports.map(|&to| self.describe(from, to)));
            }
            faults.push(lines.join("\n    "));
        }
        faults
    }

    /// Each import of guessing code by trusted code, or by a file that trusted code leads to.
    pub(super) fn breaches(&self, trusted: &[&str], guessing: &[&str]) -> Vec<String> {
        let lies_in = |modules: &[&str], file: usize| {
            let top = self.files[file].module.first();
            top.is_some_and(|top| modules.contains(&top.as_str()))
        };
        let under = |modules| (0..self.files.len()).filter(move |&file| lies_in(modules, file));
        let mut faults = Vec::new();
        // A module that was renamed must not slip out of the rule.
        for module in trusted.iter().chain(guessing) {
            if under(std::slice::from_ref(module)).next().is_none() {
                faults.push(format!(
                    "{module}: is listed as trusted or guessing, but is gone"
                ));
            }
        }
        for from in self.reach(under(trusted), |_, to| !lies_in(guessing, to)) {
            for &to in self.imports[from].keys() {
                if lies_in(guessing, to) {
                    let import = self.describe(from, to);
                    faults.push(format!("{import}, so trusted code rests on a guess"));
                }
            }
        }
        faults
    }

    /// These files, and all that they lead to by the imports that count.
    fn reach(
        &self,
        files: impl IntoIterator<Item = usize>,
        counts: impl Fn(usize, usize) -> bool,
    ) -> BTreeSet<usize> {
        let (mut seen, mut next) = (BTreeSet::new(), Vec::from_iter(files));
        while let Some(from) = next.pop() {
            if seen.insert(from) {
                next.extend(self.imports[from].keys().filter(|&&to| counts(from, to)));
            }
        }
        seen
    }

    fn describe(&self, from: usize, to: usize) -> String {
        let line = self.imports[from][&to];
        let [from, to] = [from, to].map(|file| self.files[file].file.display());
        format!("{from}:{line}: imports {to}")
    }
}

/// What the names in each module of a crate stand for.
struct Scopes<'a> {
    /// Each module, with its file.
    modules: BTreeMap<&'a [String], usize>,
    items: BTreeSet<&'a [String]>,
    /// One name has several meanings where `cfg` chooses among them.
    bindings: BTreeMap<&'a [String], Vec<&'a Names>>,
}

/// A path being followed: the module that it has come to, and the names that are left.
type Step = (Names, Names);

impl<'a> Scopes<'a> {
    fn new(files: &'a [Outline]) -> Self {
        let mut scopes = Self {
            modules: BTreeMap::new(),
            items: BTreeSet::new(),
            bindings: BTreeMap::new(),
        };
        for (index, file) in files.iter().enumerate() {
            for module in file.inner.iter().chain([&file.module]) {
                scopes.modules.insert(module, index);
            }
            let items = file.types.iter().map(|(_, path)| path).chain(&file.values);
            scopes.items.extend(items.map(Vec::as_slice));
            for (name, path) in &file.bindings {
                scopes.bindings.entry(name).or_default().push(path);
            }
        }
        scopes
    }

    /// The files that define what a path names. For a thing of another crate, the file that imports it.
    fn files_behind(&self, path: &Names) -> impl Iterator<Item = usize> {
        let (mut files, mut followed) = (Vec::new(), BTreeSet::new());
        let mut next: Vec<Step> = vec![(Vec::new(), path.clone())];
        while let Some((module, names)) = next.pop() {
            let file = self.modules.get(&module[..]).copied();
            let Some((name, rest)) = names.split_first() else {
                files.extend(file);
                continue;
            };
            let within = |name: &str| [&module[..], &[name.into()]].concat();
            // A `use` may lead back to itself, as `use hex;` does, so each is followed once.
            let mut meanings = |name: &str, sought: &str| {
                let is_new = followed.insert((within(name), sought.to_owned()));
                let paths = self.bindings.get(&within(name)[..]).filter(|_| is_new);
                paths.into_iter().flatten()
            };
            let whole = within(name);
            let is_module = self.modules.contains_key(&whole[..]);
            if name == "*" {
                // Any name of the module may be meant, those that it imports too.
                files.extend(file);
                let bound = self.bindings.keys().filter_map(|name| name.split_last());
                for (name, _) in bound.filter(|(_, owner)| *owner == module) {
                    next.extend(meanings(name, name).map(|&path| (Vec::new(), path.clone())));
                }
            } else if self.bindings.contains_key(&whole[..]) && (rest.is_empty() || !is_module) {
                let paths = meanings(name, name);
                next.extend(paths.map(|path| (Vec::new(), [path, rest].concat())));
            } else if is_module {
                next.push((whole, rest.to_vec()));
            } else if self.items.contains(&whole[..]) {
                files.extend(file);
            } else {
                let sources = meanings("*", name).map(|glob| &glob[..glob.len() - 1]);
                next.extend(sources.map(|source| (Vec::new(), [source, &names].concat())));
                // What a macro defines has no item here.
                files.extend(file);
            }
        }
        files.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outlines(files: &[(&str, &str)]) -> Vec<Outline> {
        let outline = |(file, source): &(&str, &str)| Outline::new(file.as_ref(), source).unwrap();
        files.iter().map(outline).collect()
    }

    fn circles(files: &[(&str, &str)]) -> Vec<String> {
        Graph::new(&outlines(files)).circles()
    }

    #[test]
    fn a_circle_is_refused_however_it_is_spelled() {
        for (root, source) in [
            ("", "use crate::b::c::C;"),
            ("", "fn f(_: super::b::c::C) {}"),
            ("", "use crate::b::{self as d}; fn f() { d::c::g() }"),
            ("", "use crate::b::c::*;"),
            ("", "use crate::b::Inner;"),
            ("pub use b::c::C;", "use crate::{C, Other};"),
            ("pub use self::b::Inner as D;", "use super::D;"),
            ("pub use b::c::*;", "use crate::g;"),
            ("use b::c::C;", "use super::*;"),
            ("pub use b::c;", "fn f() { m!(crate::c::C) }"),
            ("pub use b::c::g as b;", "use crate::b;"),
            (
                "#[cfg(x)] use b::c as os; #[cfg(y)] use a as os;",
                "use crate::os::C;",
            ),
        ] {
            let files = [
                ("a.rs", source),
                ("b/c.rs", "pub struct C;\npub fn g(_: crate::a::A) {}"),
                ("b/mod.rs", "pub use c::C as Inner;"),
                ("lib.rs", root),
            ];
            assert_eq!(
                circles(&files),
                [
                    "a.rs: in a circle of 2 files\n    a.rs:1: imports b/c.rs\n    b/c.rs:2: imports a.rs"
                ],
                "{root} {source}"
            );
        }
    }

    #[test]
    fn each_circle_is_named_once_without_the_files_that_only_lead_to_it() {
        let faults = circles(&[
            ("a.rs", "use crate::b;"),
            ("b.rs", "use crate::c;"),
            ("c.rs", "use crate::d;"),
            ("d.rs", "use crate::{b, e};"),
            ("e.rs", "use crate::f;"),
            ("f.rs", "use crate::e;"),
        ]);
        assert_eq!(
            Vec::from_iter(faults.iter().filter_map(|fault| fault.lines().next())),
            [
                "b.rs: in a circle of 3 files",
                "e.rs: in a circle of 2 files"
            ]
        );
    }

    #[test]
    fn a_module_and_its_children_may_import_each_other_but_siblings_may_not() {
        let family = |b| {
            circles(&[
                ("lib.rs", "pub use hex; pub use m::{a::A, M}; use hex::hex;"),
                ("m/a.rs", "use crate::{hex, M}; use super::B; pub struct A;"),
                ("m/b.rs", b),
                ("m/mod.rs", "use {a::A, b::B}; pub struct M;"),
            ])
        };
        assert!(family("use super::M; use std::a::A; pub struct B;").is_empty());
        assert_eq!(family("use super::A; pub struct B;").len(), 1);
    }

    #[test]
    fn tests_and_the_modules_of_macros_make_no_circle() {
        for source in [
            "mod tests { use crate::b; }",
            "m! { mod $name { use super::*; } }",
        ] {
            let files = [
                ("a.rs", source),
                ("b.rs", "use crate::a;"),
                ("lib.rs", "use b::B;"),
            ];
            assert!(circles(&files).is_empty(), "{source}");
        }
    }

    #[test]
    fn trusted_code_leads_to_no_guessing_code() {
        let breaches = |changed: &[(&str, &str)]| {
            let mut files = BTreeMap::from([
                ("lib.rs", "pub use unpack::Part;"),
                ("error.rs", ""),
                ("format/a.rs", "use crate::error::Error;"),
                ("write/a.rs", ""),
                ("report.rs", ""),
                ("recover/a.rs", "use crate::{format::a, report};"),
                ("resync/a.rs", "use crate::{recover::a, unpack};"),
                ("unpack/mod.rs", "pub struct Part;"),
            ]);
            files.extend(
                ["format/mod.rs", "recover/mod.rs", "resync/mod.rs"].map(|file| (file, "")),
            );
            files.extend(changed.iter().copied());
            Graph::new(&outlines(&Vec::from_iter(files))).breaches(&TRUSTED, &GUESSING)
        };
        assert!(breaches(&[]).is_empty());
        for file in [
            "format/a.rs",
            "write/a.rs",
            "report.rs",
            "recover/a.rs",
            "error.rs",
        ] {
            for (source, guess) in [
                ("use crate::Part;", "unpack/mod.rs"),
                ("use crate::resync::a::A;", "resync/a.rs"),
            ] {
                assert_eq!(
                    breaches(&[(file, source)]),
                    [format!(
                        "{file}:1: imports {guess}, so trusted code rests on a guess"
                    )]
                );
            }
        }
        assert_eq!(
            Graph::new(&outlines(&[("a.rs", "")])).breaches(&["a"], &["b"]),
            ["b: is listed as trusted or guessing, but is gone"]
        );
    }
}
