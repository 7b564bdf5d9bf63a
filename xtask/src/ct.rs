//! The constant-time checks. The program that they run is `xtask/checks/src/bin/ct`.

use std::process::ExitCode;

use anyhow::{Context, Result};
use xshell::cmd;

use crate::workspace::{build, shell};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Skip the timing test, which needs a quiet machine
    #[arg(long)]
    valgrind_only: bool,
}

pub(crate) fn run(options: &Options) -> Result<ExitCode> {
    let sh = shell()?;
    (cmd!(sh, "valgrind --version").read())
        .context("Valgrind is needed: install the package `valgrind`")?;
    let built = build(cmd!(sh, "cargo build --release --package checks --bin ct"))?;
    let program = built.iter().find(|artifact| artifact.is_program);
    let program = &program.context("Cargo built no program")?.path;

    let memcheck = &[
        "--quiet",
        "--error-limit=no",
        "--suppressions=xtask/checks/valgrind.supp",
    ];
    (cmd!(sh, "valgrind {memcheck...} {program} taint-controls")
        .ignore_stderr()
        .run())
    .context("Memcheck missed a deliberate leak, so its silence would prove nothing")?;
    (cmd!(
        sh,
        "valgrind {memcheck...} --error-exitcode=1 {program} taint"
    )
    .run())
    .context("a secret steers a branch or an address")?;

    let emulated = cmd!(sh, "valgrind --quiet {program} backends").read()?;
    let native = cmd!(sh, "{program} backends").read()?;
    let is_emulated = |name: &str| emulated.lines().any(|other| other == name);
    let others: Vec<_> = native.lines().filter(|name| !is_emulated(name)).collect();
    if others.is_empty() {
        println!("Valgrind ran every back end of this CPU");
    } else if options.valgrind_only {
        println!(
            "SKIPPED back ends, since Valgrind cannot run them: {}",
            others.join(", ")
        );
    } else {
        (cmd!(sh, "{program} timing {others...}").run()).context(
            "a time depends on the secret, or the machine is too noisy to show the control's leak",
        )?;
    }
    Ok(ExitCode::SUCCESS)
}
