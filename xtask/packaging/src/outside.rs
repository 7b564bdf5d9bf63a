//! Using a release as its users will: in other directories, by git URL and from the packages.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use toml_edit::{DocumentMut, Value};
use xshell::{Shell, cmd};

use crate::{
    dist::{self, BINARY},
    tree::{self, CLI, Crate},
};

pub(crate) fn run(checkout: &Shell) -> Result<()> {
    let (root, all) = (checkout.current_dir(), tree::crates(checkout)?);
    let archive = dist::run(checkout)?;
    let (sh, outside) = (&Shell::new()?, checkout.create_temp_dir()?);
    let outside = outside.path();
    sh.change_dir(outside);
    sh.set_var("CARGO_TARGET_DIR", root.join("target/packaging/outside"));

    let unpacked = sh.create_dir("archive")?;
    cmd!(sh, "tar -xzf {archive} -C {unpacked} --strip-components=1").run()?;
    for directory in [&unpacked, &root.join(dist::DIRECTORY)] {
        let _inside = sh.push_dir(directory);
        cmd!(sh, "sha256sum --quiet --check SHA256SUMS").run()?;
    }
    for page in [
        "man/shamir-mod.1",
        "man/shamir-mod-split.1",
        "completions/shamir-mod.bash",
    ] {
        ensure!(
            sh.read_file(unpacked.join(page))?.contains("split"),
            "{page} is incomplete"
        );
    }
    round_trip(sh, &unpacked.join(BINARY))?;

    // The unpacked packages stand in for a registry.
    let mut patches = String::from("[patch.crates-io]\n");
    for package in &all {
        let file = root.join(dist::DIRECTORY).join(package.stem() + ".crate");
        cmd!(sh, "tar -xzmf {file}").quiet().run()?;
        let path = Value::from(outside.join(package.stem()).display().to_string());
        patches += &format!("{} = {{ path = {path} }}\n", package.public_name());
    }
    let url = format!("file://{}", root.display());
    for library in all.iter().filter(|package| package.name != CLI) {
        let (name, version) = (library.public_name(), &library.version);
        let readme = sh.read_file(Path::new(&library.stem()).join("README.md"))?;
        let example = first_example(&readme).with_context(|| format!("{name} has no example"))?;
        let by_git = format!("{} = {{ git = {} }}\n", library.name, Value::from(&url));
        run_example(sh, &all, &by_git, example)?;
        run_example(
            sh,
            &all,
            &format!("{name} = \"{version}\"\n{patches}"),
            example,
        )?;
        println!(
            "ok: the example of {}, by git URL and from its package",
            library.name
        );
    }

    let installed = sh.create_dir("installed")?;
    cmd!(
        sh,
        "cargo install --quiet --git {url} {CLI} --root {installed}"
    )
    .run()?;
    round_trip(sh, &installed.join("bin").join(BINARY))
}

/// The first block of Rust in a README.
fn first_example(readme: &str) -> Option<&str> {
    Some(readme.split_once("```rust\n")?.1.split_once("```")?.0)
}

/// Runs `example` in a new project that has this one dependency.
fn run_example(sh: &Shell, all: &[Crate], dependency: &str, example: &str) -> Result<()> {
    sh.remove_path("user")?;
    let _inside = sh.push_dir(sh.create_dir("user")?);
    let package = "[package]\nname = \"user\"\nedition = \"2024\"\n";
    sh.write_file(
        "Cargo.toml",
        format!("{package}[dependencies]\n{dependency}"),
    )?;
    sh.write_file("src/main.rs", example)?;
    cmd!(sh, "cargo run --quiet").quiet().run()?;

    let lock: DocumentMut = sh.read_file("Cargo.lock")?.parse()?;
    for locked in lock["package"].as_array_of_tables().into_iter().flatten() {
        let name = locked["name"].as_str().unwrap_or_default();
        let source = locked.get("source").and_then(|source| source.as_str());
        let is_ours = all
            .iter()
            .any(|c| c.name == name || c.public_name() == name);
        ensure!(
            !is_ours || source.is_none_or(|s| s.starts_with("git+file:")),
            "{name} came from a registry"
        );
    }
    Ok(())
}

/// Splits a file of several chunks, loses two shares, and recovers it.
fn round_trip(sh: &Shell, binary: &Path) -> Result<()> {
    let work = sh.create_temp_dir()?;
    let _inside = sh.push_dir(work.path());
    let secret: Vec<_> = (0..1_000_003u32).map(|i| (i % 251) as u8).collect();
    sh.write_file("file", &secret)?;
    cmd!(sh, "{binary} --quiet split file -t 3 -n 5 -o set").run()?;
    let quorum =
        ["2.share", "4.share", "5.share", "public"].map(|piece| format!("set/file.{piece}"));
    cmd!(sh, "{binary} --quiet combine {quorum...} -o recovered").run()?;
    ensure!(
        sh.read_binary_file("recovered")? == secret,
        "another file came back"
    );
    println!("ok: {} splits and recovers", binary.display());
    Ok(())
}
