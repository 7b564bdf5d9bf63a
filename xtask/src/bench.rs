//! The comparison with the peers. The program that it runs is `benches/src/compare`.

use std::{path::PathBuf, process::ExitCode};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::workspace::{build, shell};

const FIRST_RELEASE: &str = "5ef5f5e";
const TIMED: &str = "benches/src/bin/timed.rs";

pub(crate) fn run(sections: &[String]) -> Result<ExitCode> {
    let sh = shell()?;
    let binary = program(&sh, "shamir-mod", "--package shamir-mod-cli")?;
    let compare = program(
        &sh,
        "compare",
        "--package shamir-mod-benches --features peers",
    )
    .context(
        "ISA-L is built from source, which needs nasm, autoconf, automake, libtool and libclang",
    )?;
    let mut command = cmd!(sh, "{compare} {binary} docs {sections...}");
    if sections.is_empty() || sections.iter().any(|section| section == "sharing") {
        match timed_of_first_release(&sh)? {
            Some(timed) => command = command.env("RELEASE_TIMED", timed),
            None => eprintln!(
                "the rows against release {FIRST_RELEASE} are left out: they need a clone with its history"
            ),
        }
    }
    command.run()?;
    Ok(ExitCode::SUCCESS)
}

/// Builds the programs that the arguments choose, and returns the one of this name.
fn program(sh: &Shell, name: &str, arguments: &str) -> Result<PathBuf> {
    let built = build(cmd!(sh, "cargo build --release").args(arguments.split(' ')))?;
    let program = built
        .into_iter()
        .find(|artifact| artifact.is_program && artifact.name == name);
    Ok(program
        .with_context(|| format!("Cargo built no {name}"))?
        .path)
}

/// Today's `timed`, built in a copy of the first release, if the history has that.
fn timed_of_first_release(sh: &Shell) -> Result<Option<PathBuf>> {
    let archive = cmd!(sh, "git archive {FIRST_RELEASE}").ignore_stderr();
    let Ok(archive) = archive.output() else {
        return Ok(None);
    };
    let source = sh.read_file(TIMED)?;
    let _inside = sh.push_dir(sh.create_dir("target/bench-release")?);
    // The files keep their commit's time, so they are built only once.
    cmd!(sh, "tar -xf -").stdin(archive.stdout).run()?;
    if sh.read_file(TIMED).ok().as_ref() != Some(&source) {
        sh.write_file(TIMED, source)?;
    }
    // Cargo takes two copies of a workspace for one, so this has a target directory of its own.
    let arguments = "--locked --target-dir target --package shamir-mod-benches --bin timed";
    program(sh, "timed", arguments).map(Some)
}
