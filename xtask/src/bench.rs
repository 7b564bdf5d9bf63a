//! The comparison with the peers. The program that it runs is `benches/src/compare`.

use std::process::ExitCode;

use anyhow::{Context, Result};
use xshell::cmd;

use crate::workspace::{build, shell};

pub(crate) fn run(sections: &[String]) -> Result<ExitCode> {
    let sh = shell()?;
    let program = |arguments: &str| -> Result<_> {
        let built = build(cmd!(sh, "cargo build --release").args(arguments.split(' ')))?;
        let program = built.into_iter().find(|artifact| artifact.is_program);
        Ok(program.context("Cargo built no program")?.path)
    };
    let binary = program("--package shamir-mod-cli")?;
    let compare = program("--package shamir-mod-benches --features peers").context(
        "ISA-L is built from source, which needs nasm, autoconf, automake, libtool and libclang",
    )?;
    cmd!(sh, "{compare} {binary} docs {sections...}").run()?;
    Ok(ExitCode::SUCCESS)
}
