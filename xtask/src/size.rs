//! What each library's calls add to a dependent's binary. The programs are in `xtask/packaging/sizes`.

use std::{fs, process::ExitCode};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use crate::workspace::{build, shell};

/// The program that calls no library.
const EMPTY: &str = "empty";
/// The others, each with the most KiB that it may add.
const PROGRAMS: &[(&str, Option<u64>)] = &[
    ("plain", Some(64)),
    // The goal is 400. This holds what has been reached.
    ("stored", Some(530)),
    ("erasure_coder", None),
    ("block_code", None),
    ("matrix", None),
    ("schedule", None),
];

/// A project in `target/size` that is no member of the workspace, and so has none of its settings.
const MANIFEST: &str = r#"[workspace]

[package]
name = "size"
edition = "2024"

[profile.release]
codegen-units = 1
lto = true
strip = true

[dependencies]
codes.path = "../../crates/codes"
errata.path = "../../crates/errata"
gf.path = "../../crates/gf"
ring-mp.path = "../../crates/ring-mp"
shamir-mod.path = "../../crates/shamir-mod"
"#;

pub(crate) fn run() -> Result<ExitCode> {
    let sh = shell()?;
    let mut manifest = MANIFEST.to_owned();
    for name in PROGRAMS.iter().map(|program| program.0).chain([EMPTY]) {
        let path = format!("../../xtask/packaging/sizes/{name}.rs");
        manifest += &format!("\n[[bin]]\nname = \"{name}\"\npath = \"{path}\"\n");
    }
    sh.write_file("target/size/Cargo.toml", manifest)?;
    sh.copy_file("Cargo.lock", "target/size/Cargo.lock")?;
    sh.change_dir("target/size");
    let built = build(cmd!(sh, "cargo build --quiet --release --target-dir ."))?;

    // Each program checks its own result, so none is small for having lost its work.
    let measure = |name: &str| {
        let program = built.iter().find(|it| it.is_program && it.name == name);
        let path = &program.context("Cargo left out a program")?.path;
        cmd!(sh, "{path}").quiet().run()?;
        anyhow::Ok(fs::metadata(path)?.len())
    };
    let (empty, mut over) = (measure(EMPTY)?, Vec::new());
    println!("{EMPTY:14}  {:4} KiB", empty.div_ceil(1024));
    for &(name, limit) in PROGRAMS {
        let added = measure(name)?.saturating_sub(empty).div_ceil(1024);
        let bound = limit.map_or(String::new(), |limit| format!(", of at most {limit}"));
        println!("{name:14} +{added:4} KiB{bound}");
        if limit.is_some_and(|limit| added > limit) {
            over.push(name);
        }
    }
    ensure!(over.is_empty(), "past the limit: {}", over.join(", "));
    Ok(ExitCode::SUCCESS)
}
