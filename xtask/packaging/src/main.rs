//! `cargo xtask release`, `semver`, `dist`, `install` and `outside`.

#[allow(dead_code, reason = "only the definition is needed, for manual pages")]
#[path = "../../../crates/cli/src/args.rs"]
mod args;
mod compatibility;
#[path = "../../src/credits.rs"]
mod credits;
mod dist;
mod history;
mod interface;
mod links;
mod outside;
mod release;
mod stage;
mod tree;
#[path = "../../src/workspace.rs"]
mod workspace;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Bump, test, package and tag crates; a dry run unless given --execute
    Release(release::Options),
    /// Check that no library would break a program written against an earlier revision
    Semver {
        /// [default: both commits of version 0.1.0, and each library's latest release]
        revision: Option<String>,
    },
    /// Write every .crate, the recovery page and an archive of the binary to target/dist
    Dist(dist::Options),
    /// Install the command line with the recovery page inside
    Install {
        /// For `cargo install`, such as --root DIR
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        arguments: Vec<std::ffi::OsString>,
    },
    /// Install the binary and depend on each library from outside the checkout
    Outside {
        /// Try only these libraries, and not the binary
        #[arg(value_name = "CRATE")]
        libraries: Vec<String>,
    },
}

fn main() -> anyhow::Result<()> {
    let (task, sh) = (Task::parse(), workspace::shell()?);
    match task {
        Task::Release(options) => release::run(&sh, &options),
        Task::Semver { revision } => compatibility::run(&sh, revision),
        Task::Dist(options) => dist::run(&sh, &options).map(drop),
        Task::Install { arguments } => dist::install(&sh, &arguments),
        Task::Outside { libraries } => outside::run(&sh, &libraries),
    }
}
