//! Racing this checkout against the first release, each through its own build of `src/bin/timed.rs`.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use crate::race::medians;

const ROUNDS: usize = 21;

/// Our `timed`, and the release's.
pub(crate) struct Release([PathBuf; 2]);

impl Release {
    /// The programs, unless `cargo xtask bench` had no history to build the release's from.
    pub(crate) fn find() -> Result<Option<Self>> {
        let ours = env::current_exe()?.with_file_name("timed");
        Ok(env::var_os("RELEASE_TIMED").map(|theirs| Self([ours, theirs.into()])))
    }

    /// Our median seconds and the release's, taken in turns.
    pub(crate) fn race(&self, operation: &str, len: usize) -> Result<[f64; 2]> {
        medians(ROUNDS, |side| sample(&self.0[side], operation, len))
    }
}

fn sample(program: &Path, operation: &str, len: usize) -> Result<f64> {
    let mut command = Command::new(program);
    command.args(operation.split(' ')).arg(len.to_string());
    let output = (command.output()).with_context(|| format!("cannot run {command:?}"))?;
    let message = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {message}");
    Ok(str::from_utf8(&output.stdout)?.trim().parse()?)
}
