//! Everything that a release offers for download.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap_complete::Shell::{Bash, Elvish, Fish, PowerShell, Zsh};
use xshell::{Shell, cmd};

use crate::{
    args::Cli,
    stage::Stage,
    tree::{self, CLI, Crate, LICENCES},
    workspace::build,
};

pub(crate) const DIRECTORY: &str = "target/dist";
pub(crate) const BINARY: &str = "shamir-mod";

/// Fills `target/dist` anew, and returns the archive of the binary.
pub(crate) fn run(sh: &Shell) -> Result<PathBuf> {
    let all = tree::crates(sh)?;
    let target = sh.current_dir().join("target/packaging/target");
    // The binary's build compiles every crate, and `cargo xtask outside` each package.
    let mut files =
        Stage::new(sh, &all)?.package(&Vec::from_iter(&all), &target, &["--no-verify"])?;
    let archive = archive(sh, tree::find(&all, CLI)?)?;
    files.push(archive.clone());

    sh.remove_path(DIRECTORY)?;
    let dist = sh.create_dir(DIRECTORY)?;
    files
        .iter()
        .try_for_each(|file| sh.copy_file(file, &dist))?;
    let _inside = sh.push_dir(&dist);
    write_checksums(sh)?;
    sh.read_dir(&dist)?
        .iter()
        .for_each(|file| println!("{}", file.display()));
    Ok(dist.join(archive.file_name().context("the archive has a name")?))
}

fn archive(sh: &Shell, cli: &Crate) -> Result<PathBuf> {
    let built = build(cmd!(sh, "cargo build --release --locked --package {CLI}"))?;
    let binary = built
        .iter()
        .find(|built| built.is_program && built.name == BINARY);
    let host = cmd!(sh, "rustc --print host-tuple").read()?;
    let (name, work) = (
        format!("{BINARY}-{}-{host}", cli.version),
        tree::scratch(sh, "archive")?,
    );
    let top = work.create_dir(&name)?;

    sh.copy_file(&binary.context("Cargo built no binary")?.path, &top)?;
    sh.copy_file(cli.directory.join("CHANGELOG.md"), &top)?;
    let texts = cmd!(sh, "git ls-files -z README.md docs {LICENCES...}").read()?;
    for file in texts.split_terminator('\0') {
        sh.write_file(top.join(file), sh.read_binary_file(file)?)?;
    }
    {
        let _inside = work.push_dir(&top);
        let mut command = Cli::command().version(&*cli.version.to_string().leak());
        clap_mangen::generate_to(command.clone(), work.create_dir("man")?)?;
        for shell in [Bash, Elvish, Fish, PowerShell, Zsh] {
            clap_complete::generate_to(
                shell,
                &mut command,
                BINARY,
                work.create_dir("completions")?,
            )?;
        }
        write_checksums(&work)?;
    }
    cmd!(
        work,
        "tar --owner=0 --group=0 --numeric-owner -czf {name}.tar.gz {name}"
    )
    .run()?;
    Ok(work.current_dir().join(format!("{name}.tar.gz")))
}

/// Lists every file under the shell's directory in `SHA256SUMS` there.
fn write_checksums(sh: &Shell) -> Result<()> {
    let found = cmd!(sh, "find . -type f").read()?;
    let mut files: Vec<_> = found
        .lines()
        .map(|file| file.trim_start_matches("./"))
        .collect();
    files.sort_unstable();
    let sums = cmd!(sh, "sha256sum -- {files...}").read()?;
    Ok(sh.write_file("SHA256SUMS", sums + "\n")?)
}
