//! The workspace's own tasks: `cargo xtask --help`.

mod vectors;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Run known-answer vectors on every back end of this CPU
    Vectors {
        /// The cases to run [default: the project's own]
        file: Option<PathBuf>,
    },
}

fn main() -> anyhow::Result<std::process::ExitCode> {
    match Task::parse() {
        Task::Vectors { file } => vectors::run(file.as_deref()),
    }
}
