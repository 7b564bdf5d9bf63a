//! `cargo xtask release`, `dist` and `outside`.

#[allow(dead_code, reason = "only the definition is needed, for manual pages")]
#[path = "../../../crates/cli/src/args.rs"]
mod args;
mod dist;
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
    /// Bump, test, package and tag one crate; a dry run unless given --execute
    Release(release::Options),
    /// Write every .crate, and an archive of the binary, to target/dist
    Dist,
    /// Install the binary and depend on each library from outside the checkout
    Outside,
}

fn main() -> anyhow::Result<()> {
    let (task, sh) = (Task::parse(), workspace::shell()?);
    match task {
        Task::Release(options) => release::run(&sh, &options),
        Task::Dist => dist::run(&sh).map(drop),
        Task::Outside => outside::run(&sh),
    }
}
