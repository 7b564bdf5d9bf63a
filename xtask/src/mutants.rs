//! Whether the tests notice a small change to the code. `.cargo/mutants.toml` names the files.

use std::{num::NonZero, process::ExitCode};

use anyhow::{Result, bail, ensure};
use xshell::{Shell, cmd};

use crate::workspace::shell;

/// Each crate, with Cargo's flags for the tests that reach its mutated files.
const CRATES: [(&str, &[&str]); 2] = [
    ("shamir-mod", &["--test=*"]),
    ("share-set", &["--lib", "--test=set"]),
];
/// The page whose table gives the reason for each mutant that no test can catch.
const REASONS: &str = "docs/mutants.md";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Try at most this many mutants of each crate, evenly spaced through its files
    #[arg(long, value_name = "N")]
    sample: Option<NonZero<usize>>,
    /// Mutate only this crate
    #[arg(long, short, value_name = "CRATE", value_parser = CRATES.map(|it| it.0))]
    package: Option<String>,
    /// Arguments for `cargo mutants`, after those above
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub(crate) fn run(options: &Options) -> Result<ExitCode> {
    let sh = shell()?;
    ensure!(
        is_installed(&sh, "mutants"),
        "cargo-mutants is missing: run `cargo install --locked cargo-mutants`"
    );
    let (reasons, arguments) = (sh.read_file(REASONS)?, &options.arguments);
    // nextest stops at the first test that fails, and Cargo only at the end of its file.
    let tool: &[_] = match is_installed(&sh, "nextest") {
        true => &[
            "--test-tool=nextest",
            "--cargo-test-arg=--max-fail=1:immediate",
        ],
        false => &[],
    };
    let (mut tried, mut unexplained) = (0, 0);
    for (name, tests) in CRATES {
        if options.package.as_ref().is_some_and(|only| only != name) {
            continue;
        }
        let mutants = || cmd!(sh, "cargo mutants --package {name}");
        let listed = mutants().arg("--list").args(arguments).read()?;
        let exist = listed.lines().count();
        if exist == 0 {
            continue;
        }
        let shard = options.sample.map(|most| shard(exist, most));
        let output = format!("target/mutation/{name}");
        sh.remove_path(&output)?;
        sh.create_dir(&output)?;
        // In random order, the start of a run that is cut short is a fair sample too.
        let command = mutants()
            .args(["--shuffle", "--output", &output])
            .args(tests.iter().map(|flag| format!("--cargo-arg={flag}")))
            .args(tool)
            .args(shard)
            .args(arguments);
        eprintln!("$ {command}");
        let status = std::process::Command::from(command).status()?;
        // 2 and 3 tell of survivors and time-outs.
        if !matches!(status.code(), Some(0 | 2 | 3)) {
            bail!("cargo-mutants did not finish ({status}): see {output}/mutants.out");
        }

        let read = |outcome| sh.read_file(format!("{output}/mutants.out/{outcome}.txt"));
        let (caught, missed) = (read("caught")?, read("missed")?);
        let (late, unviable) = (read("timeout")?, read("unviable")?);
        let counts = [&caught, &missed, &late, &unviable].map(|list| list.lines().count());
        let ran: usize = counts.iter().sum();
        for mutant in missed.lines().filter(|it| !has_reason(&reasons, it)) {
            println!("no test and no reason: {mutant}");
            unexplained += 1;
        }
        let [caught, missed, late, unviable] = counts;
        println!(
            "{name}: {ran} of {exist} mutants: \
             {caught} caught, {missed} missed, {late} timed out, {unviable} unviable"
        );
        tried += ran;
    }
    ensure!(tried > 0, "no mutant was tried");
    ensure!(
        unexplained == 0,
        "survivors that need a test, or a reason in {REASONS}: {unexplained}"
    );
    Ok(ExitCode::SUCCESS)
}

fn is_installed(sh: &Shell, tool: &str) -> bool {
    let version = cmd!(sh, "cargo {tool} --version");
    version.ignore_stderr().read().is_ok()
}

/// The flag that takes every k-th mutant, for the least k that leaves no more than `most`.
fn shard(exist: usize, most: NonZero<usize>) -> String {
    format!("--shard=0/{}", exist.div_ceil(most.get()))
}

/// Whether a row of `page` has the mutant's whole name, and then a reason.
///
/// The name holds the line and column, since a function may have the same operator twice.
fn has_reason(page: &str, mutant: &str) -> bool {
    let name = mutant.strip_prefix("crates/").unwrap_or(mutant);
    let start = format!("| `{}` |", name.replace('|', r"\|"));
    let mut reasons = page.lines().filter_map(|row| row.strip_prefix(&start));
    reasons.any(|reason| reason.contains(char::is_alphabetic))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_never_larger_than_asked() {
        let flags = [1, 99, 100, 101].map(|exist| shard(exist, NonZero::new(50).unwrap()));
        assert_eq!(flags, [1, 2, 2, 3].map(|k| format!("--shard=0/{k}")));
    }

    #[test]
    fn a_reason_covers_one_mutant() {
        let page = "| `a.rs:1:2: replace \\| with ^ in f` | No bit is in both. |\n\
                    | `a.rs:3:4: delete ! in f` | |\n";
        assert!(has_reason(page, "crates/a.rs:1:2: replace | with ^ in f"));
        assert!(!has_reason(page, "crates/a.rs:1:9: replace | with ^ in f"));
        assert!(!has_reason(page, "crates/a.rs:1:2: replace | with & in f"));
        assert!(!has_reason(page, "crates/a.rs:3:4: delete ! in f"));
    }
}
