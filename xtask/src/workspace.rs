//! Running commands in the workspace.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;
use xshell::{Cmd, Shell, cmd};

/// A shell in the workspace's root.
pub(crate) fn shell() -> Result<Shell> {
    let shell = Shell::new()?;
    // `cargo run` sets it afresh, which counts if the checkout has moved since the build.
    let manifest = shell.var_os("CARGO_MANIFEST_DIR");
    let manifest = manifest.unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    let mut above = Path::new(&manifest).ancestors();
    let root = above.find(|directory| directory.join("crates").is_dir());
    shell.change_dir(root.context("xtask lies in the workspace")?);
    Ok(shell)
}

/// `cargo ACTION --target TRIPLE`, through `.ci/cross`, which finds a linker and builds the standard
/// library if rustup has not installed it.
#[allow(dead_code, reason = "two programs share this file")]
pub(crate) fn cross<'a>(sh: &'a Shell, triple: &str, action: &str) -> Cmd<'a> {
    if cfg!(unix) {
        let script = sh.current_dir().join(".ci/cross");
        cmd!(sh, "{script} {triple} {action}")
    } else {
        cmd!(sh, "cargo {action} --target {triple}")
    }
}

/// A file that Cargo built, with the name of its target.
pub(crate) struct Artifact {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    pub(crate) is_program: bool,
}

/// Runs a `cargo build`, and lists what it made or found fresh.
pub(crate) fn build(command: Cmd<'_>) -> Result<Vec<Artifact>> {
    let command = command.arg("--message-format=json-render-diagnostics");
    eprintln!("$ {command}");
    let artifact = |line: &str| {
        let message: Value = serde_json::from_str(line).ok()?;
        let program = message["executable"].as_str();
        Some(Artifact {
            name: message["target"]["name"].as_str()?.into(),
            path: program.or(message["filenames"][0].as_str())?.into(),
            is_program: program.is_some(),
        })
    };
    Ok(command.read()?.lines().filter_map(artifact).collect())
}
