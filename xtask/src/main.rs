//! The workspace's own tasks: `cargo xtask --help`.

mod bench;
mod credits;
mod ct;
mod fuzz;
mod layers;
mod mutants;
mod packaging;
mod page;
mod size;
mod vectors;
mod workspace;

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
    /// Time our code beside its peers; a run of all sections rewrites docs/performance.md
    Bench {
        /// Run only these: shards, words, parities, sharing, liars, claims, files, scaling
        sections: Vec<String>,
    },
    /// Check that no secret steers a branch, an address or the time taken
    Ct(ct::Options),
    /// Fuzz the parsers, the decoders and the kernels
    Fuzz(fuzz::Options),
    /// Change the trusted code a little at a time, and check that a test fails each time
    Mutants(mutants::Options),
    /// Check the direction of dependencies and imports, `unsafe` and `no_std`, and test each crate alone
    Layers(layers::Options),
    /// Measure what each library's calls add to a binary, and hold `plain` and `stored` to their limits
    Size,
    /// Build the recovery page, target/dist/recover.html
    Page,
    /// Install the command line with the recovery page inside; arguments go to `cargo install`
    Install(packaging::Arguments),
    /// Bump, test, package and tag crates; a dry run unless given --execute
    Release(packaging::Arguments),
    /// Check that no library would break a program written against an earlier revision
    Semver(packaging::Arguments),
    /// Write every .crate, the recovery page and an archive of the binary to target/dist
    Dist(packaging::Arguments),
    /// Install the binary and depend on each library from outside the checkout
    Outside(packaging::Arguments),
}

fn main() -> anyhow::Result<std::process::ExitCode> {
    match Task::parse() {
        Task::Vectors { file } => vectors::run(file.as_deref()),
        Task::Bench { sections } => bench::run(&sections),
        Task::Ct(options) => ct::run(&options),
        Task::Fuzz(options) => fuzz::run(&options),
        Task::Mutants(options) => mutants::run(&options),
        Task::Layers(options) => layers::run(&options),
        Task::Size => size::run(),
        Task::Page => page::run(),
        Task::Install(arguments) => packaging::run("install", &arguments),
        Task::Release(arguments) => packaging::run("release", &arguments),
        Task::Semver(arguments) => packaging::run("semver", &arguments),
        Task::Dist(arguments) => packaging::run("dist", &arguments),
        Task::Outside(arguments) => packaging::run("outside", &arguments),
    }
}
