//! Hands the tasks that make releases to the package in `xtask/packaging`.

use std::{ffi::OsString, process::Command, process::ExitCode};

use anyhow::Result;
use xshell::cmd;

use crate::workspace::shell;

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct Arguments {
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    all: Vec<OsString>,
}

pub(crate) fn run(task: &str, Arguments { all }: &Arguments) -> Result<ExitCode> {
    let sh = shell()?;
    let cargo = cmd!(
        sh,
        "cargo run --quiet --package packaging -- {task} {all...}"
    );
    let code = Command::from(cargo).status()?.code();
    Ok(ExitCode::from(code.unwrap_or(1) as u8))
}
