//! What can be told from the manifests and the source text.

use std::path::{Path, PathBuf};

use serde::Deserialize;

/// Each crate, lowest first, with its height. It may depend only on lower ones.
pub(super) const LAYERS: [(&str, u32); 10] = [
    ("wiped", 0),
    ("gf", 0),
    ("ring-mp", 0),
    ("codes", 1),
    ("errata", 2),
    ("shamir-mod", 3),
    ("share-set", 4),
    ("paper", 5),
    ("page", 6),
    ("shamir-mod-cli", 6),
];
/// How many of them are `no_std`.
pub(super) const NO_STD: usize = 6;

/// The modules that may hold `unsafe`: the kernels, and the page's calls from JavaScript.
const KERNELS: [&str; 4] = [
    "crates/gf/src/kernel",
    "crates/ring-mp/src/kernel",
    "crates/shamir-mod/src/kernel",
    "crates/page/src/boundary",
];

#[derive(Deserialize)]
pub(super) struct Metadata {
    packages: Vec<Package>,
    workspace_root: PathBuf,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    manifest_path: PathBuf,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    path: Option<PathBuf>,
}

fn height(name: &str) -> Option<u32> {
    let layer = LAYERS.iter().find(|layer| layer.0 == name);
    layer.map(|layer| layer.1)
}

/// The faults among the dependencies of every kind, those of tests included.
pub(super) fn dependencies(metadata: &Metadata) -> Vec<String> {
    let (mut faults, crates) = (Vec::new(), metadata.workspace_root.join("crates"));
    for Package {
        name,
        manifest_path,
        dependencies,
    } in &metadata.packages
    {
        let own = height(name);
        if own.is_none() && manifest_path.starts_with(&crates) {
            faults.push(format!("{name} has no layer in xtask/src/layers/rules.rs"));
        }
        for Dependency { name: other, path } in dependencies {
            let is_lower = height(other).is_some_and(|other| Some(other) < own);
            if path.is_none() && height(other).is_some() {
                faults.push(format!("{name} takes {other} from outside the workspace"));
            } else if path.is_some() && own.is_some() && !is_lower {
                faults.push(format!("{name} depends on {other}, which is not below it"));
            }
        }
    }
    faults
}

/// The faults in one file under `crates/`: `unsafe` outside a kernel, or without a reason.
pub(super) fn unsafe_code(path: &Path, source: &str) -> Vec<String> {
    let module = path.with_extension("");
    let in_kernel = KERNELS.iter().any(|kernel| module.starts_with(kernel));
    let lines: Vec<_> = source.lines().map(str::trim).collect();
    let fault = |(at, line): (usize, &&str)| {
        let code = line.split("//").next().unwrap_or_default();
        let mut words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
        let has_reason = || {
            // The comment stands before the statement, which may have begun on an earlier line.
            let ends = |line: &&&str| line.is_empty() || line.ends_with([';', '}']);
            let mut before = lines[..at]
                .iter()
                .rev()
                .take_while(|line| line.starts_with("//") || !ends(line));
            before.any(|line| line.starts_with("// SAFETY:"))
        };
        let why = if !in_kernel && words.any(|word| word == "unsafe") {
            "`unsafe` outside the kernels"
        } else if (code.contains("unsafe {") || code.contains("unsafe impl")) && !has_reason() {
            "`unsafe` without a SAFETY comment"
        } else {
            return None;
        };
        Some(format!("{}:{}: {why}", path.display(), at + 1))
    };
    lines.iter().enumerate().filter_map(fault).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn faults(name: &str, dependency: &str, path: Option<&str>) -> Vec<String> {
        let package = json!({
            "name": name,
            "manifest_path": format!("/w/crates/{name}/Cargo.toml"),
            "dependencies": [{ "name": dependency, "path": path }],
        });
        let metadata = json!({ "packages": [package], "workspace_root": "/w" });
        dependencies(&serde_json::from_value(metadata).unwrap())
    }

    #[test]
    fn a_dependency_must_be_lower_and_ours() {
        assert!(faults("errata", "gf", Some("..")).is_empty());
        assert!(faults("errata", "zeroize", None).is_empty());
        for (name, other) in [("codes", "errata"), ("ring-mp", "gf"), ("gf", "xtask")] {
            let expected = format!("{name} depends on {other}, which is not below it");
            assert_eq!(faults(name, other, Some("..")), [expected]);
        }
        assert_eq!(
            faults("codes", "gf", None),
            ["codes takes gf from outside the workspace"]
        );
        assert!(faults("new", "zeroize", None)[0].contains("has no layer"));
    }

    #[test]
    fn unsafe_needs_a_kernel_and_a_reason() {
        let [kernel, other] = ["crates/gf/src/kernel/a.rs", "crates/gf/src/a.rs"].map(Path::new);
        let reasoned = "// SAFETY: one;\n// two.\nlet x =\n    unsafe { f() };\n";
        assert!(unsafe_code(kernel, reasoned).is_empty());
        assert!(unsafe_code("crates/page/src/boundary.rs".as_ref(), reasoned).is_empty());
        assert!(!unsafe_code("crates/page/src/lib.rs".as_ref(), reasoned).is_empty());
        assert_eq!(
            unsafe_code(other, reasoned),
            ["crates/gf/src/a.rs:4: `unsafe` outside the kernels"]
        );
        assert_eq!(
            unsafe_code(kernel, &format!("{reasoned}unsafe {{ g() }}")),
            ["crates/gf/src/kernel/a.rs:5: `unsafe` without a SAFETY comment"]
        );
        assert!(unsafe_code(other, "#[allow(unsafe_code)] // no unsafe here").is_empty());
    }
}
