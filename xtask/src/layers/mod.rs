//! The rules that keep apart the crates, the folders of the two large ones, and the files of all.

mod folders;
mod graph;
mod outline;
mod rules;

use std::{
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use self::{
    folders::FOLDERS,
    graph::{GUESSING, Graph, TRUSTED},
    outline::Outline,
    rules::{LAYERS, Metadata, NO_STD},
};
use crate::workspace::{build, shell};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// For the crates that need std, only check that their tests compile alone
    #[arg(long)]
    quick: bool,
    /// Only read the manifests and the source
    #[arg(long, conflicts_with = "quick")]
    no_build: bool,
}

pub(crate) fn run(options: &Options) -> Result<ExitCode> {
    let sh = shell()?;
    let metadata = cmd!(sh, "cargo metadata --no-deps --format-version 1").read()?;
    let mut faults = rules::dependencies(&serde_json::from_str::<Metadata>(&metadata)?);
    for path in sources(&sh.current_dir().join("crates"))? {
        let source = sh.read_file(&path)?;
        faults.extend(rules::unsafe_code(
            path.strip_prefix(sh.current_dir())?,
            &source,
        ));
    }
    for member in sh.read_dir("crates")?.iter().filter(|path| path.is_dir()) {
        let directory = member.join("src");
        let src = directory.strip_prefix(sh.current_dir())?;
        let outline =
            |path: &PathBuf| Outline::new(path.strip_prefix(&directory)?, &sh.read_file(path)?);
        let files: Vec<_> = sources(&directory)?
            .iter()
            .map(outline)
            .collect::<Result<_>>()?;
        let graph = Graph::new(&files);
        let mut found = graph.circles();
        if member.ends_with("share-set") {
            found.extend(graph.breaches(&TRUSTED, &GUESSING));
        }
        if let Some((_, order)) = FOLDERS.iter().find(|(path, _)| src == Path::new(path)) {
            found.extend(folders::faults(order, &files));
        }
        let src = src.display();
        faults.extend(found.iter().map(|fault| format!("{src}/{fault}")));
    }
    ensure!(
        faults.is_empty(),
        "the layers are broken:\n{}",
        faults.join("\n")
    );
    println!(
        "dependencies and imports point down, in no circle, and `unsafe` stays in its modules"
    );
    if options.no_build {
        return Ok(ExitCode::SUCCESS);
    }

    link_without_std(&sh, &["--no-default-features"])?;
    link_without_std(&sh, &[])?;
    println!("the first {NO_STD} crates link and run without std");

    for (place, (package, _)) in LAYERS.into_iter().enumerate() {
        if options.quick && place >= NO_STD {
            cmd!(sh, "cargo check --quiet --all-targets --package {package}").run()?;
        } else {
            cmd!(sh, "cargo test --quiet --package {package}").run()?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Every Rust file under a directory.
fn sources(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(directory)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(sources(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

/// Builds and runs `xtask/checks/bare`. It has its own panic handler, which clashes with that of std.
fn link_without_std(sh: &Shell, features: &[&str]) -> Result<()> {
    let built = build(cmd!(
        sh,
        "cargo build --quiet --package shamir-mod {features...}"
    ))?;
    let mut flags = Vec::new();
    for (package, _) in &LAYERS[..NO_STD] {
        let name = package.replace('-', "_");
        let library = built.iter().find(|artifact| artifact.name == name);
        let path = &library
            .with_context(|| format!("{package} was not built"))?
            .path;
        flags.push(format!("--extern={name}={}", path.display()));
    }
    let directories = built.iter().filter_map(|artifact| artifact.path.parent());
    flags.extend(directories.map(|directory| format!("-Ldependency={}", directory.display())));

    let scratch = sh.create_temp_dir()?;
    let (flags, program) = (&flags, scratch.path().join("bare"));
    let link = || {
        let options = [
            "--edition=2024",
            "-Dwarnings",
            "-Cpanic=abort",
            "-Copt-level=1",
        ];
        cmd!(
            sh,
            "rustc xtask/checks/bare/main.rs {options...} {flags...} -o {program}"
        )
        .quiet()
    };
    link()
        .run()
        .context("a no_std crate does not link without std")?;
    cmd!(sh, "{program}").quiet().run()?;

    let control = link().arg("--cfg=with_std").ignore_status().read_stderr()?;
    ensure!(
        control.contains("panic_impl"),
        "std went unnoticed in the control:\n{control}"
    );
    Ok(())
}
