//! Using a release as its users will: in other directories, by git URL and from the packages.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use toml_edit::{DocumentMut, Value};
use xshell::{Shell, cmd};

use crate::{
    dist::{self, BINARY, PAGE, THIRD_PARTY},
    history::OLD_RELEASES,
    links::Repository,
    tree::{self, CLI, Crate},
};

/// For the two libraries that most people take, a program that uses them as their users do.
const FRONT_DOORS: [(&str, &str); 2] = [
    ("codes", include_str!("../front_doors/codes.rs")),
    ("shamir-mod", include_str!("../front_doors/shamir-mod.rs")),
];

/// Tries the libraries with these names, or with none all of them and the binary.
pub(crate) fn run(checkout: &Shell, names: &[String]) -> Result<()> {
    let (root, all) = (checkout.current_dir(), tree::crates(checkout)?);
    let (sh, outside) = (&Shell::new()?, checkout.create_temp_dir()?);
    sh.change_dir(outside.path());
    sh.set_var("CARGO_TARGET_DIR", root.join("target/packaging/outside"));
    let url = format!("file://{}", root.display());

    let chosen = names.iter().map(|name| tree::find(&all, name));
    let mut libraries: Vec<_> = chosen.collect::<Result<_>>()?;
    ensure!(
        libraries.iter().all(|c| c.is_library()),
        "{CLI} is not a library"
    );
    if libraries.is_empty() {
        libraries.extend(all.iter().filter(|c| c.is_library()));
        for archive in dist::run(checkout, &dist::Options::default())? {
            try_archive(sh, &archive)?;
        }
        let installed = sh.create_dir("installed")?;
        cmd!(
            sh,
            "cargo install --quiet --git {url} {CLI} --root {installed}"
        )
        .run()?;
        round_trip(sh, &installed.join("bin").join(BINARY))?;
    }

    update(sh, checkout, &libraries)?;

    // The unpacked packages stand in for a registry.
    let links = dist::links(checkout, &Repository::default())?;
    let mut patches = String::from("[patch.crates-io]\n");
    for (package, file) in all.iter().zip(dist::packages(checkout, &all, &links)?) {
        cmd!(sh, "tar -xzmf {file}").quiet().run()?;
        let path = Value::from(outside.path().join(package.stem()).display().to_string());
        patches += &format!("{} = {{ path = {path} }}\n", package.public_name());
    }
    for library in libraries {
        let (name, version) = (library.public_name(), &library.version);
        let readme = sh.read_file(Path::new(&library.stem()).join("README.md"))?;
        let example = first_example(&readme).with_context(|| format!("{name} has no example"))?;
        let front_door = FRONT_DOORS.iter().find(|door| door.0 == library.name);
        let examples = Vec::from_iter([example].into_iter().chain(front_door.map(|door| door.1)));
        for dependency in [
            format!("{} = {{ git = {} }}\n", library.name, Value::from(&url)),
            format!("{name} = \"{version}\"\n{patches}"),
        ] {
            run_examples(sh, &all, &dependency, &examples)?;
        }
        let (name, count) = (&library.name, examples.len());
        println!("ok: {count} examples of {name}, by git URL and from its package");
    }
    Ok(())
}

/// A project that took these libraries from the last release of 0.1.0 by git URL, and has their
/// examples of that time, moves to the last commit with no edit.
fn update(sh: &Shell, checkout: &Shell, libraries: &[&Crate]) -> Result<()> {
    let (old, head) = (
        OLD_RELEASES[1],
        cmd!(checkout, "git rev-parse HEAD").read()?,
    );
    let (root, origin) = (checkout.current_dir(), sh.current_dir().join("origin.git"));
    cmd!(sh, "git clone --quiet --bare --no-tags {root} {origin}").run()?;
    cmd!(sh, "git -C {origin} symbolic-ref HEAD refs/heads/released").run()?;
    cmd!(sh, "git -C {origin} update-ref HEAD {old}").run()?;
    let _inside = sh.push_dir(sh.create_dir("dependent")?);
    cmd!(sh, "cargo init --quiet --vcs none").run()?;
    let (url, mut names) = (format!("file://{}", origin.display()), Vec::new());
    for Crate {
        name, directory, ..
    } in libraries
    {
        let readme = format!("{old}:{}/README.md", directory.display());
        if let Ok(readme) = cmd!(checkout, "git show {readme}").ignore_stderr().read() {
            cmd!(sh, "cargo add --quiet --git {url} {name}").run()?;
            let example =
                first_example(&readme).with_context(|| format!("{name} had no example"))?;
            sh.write_file(format!("examples/{name}_then.rs"), program(example))?;
            names.push(name);
        }
    }
    cmd!(sh, "cargo generate-lockfile --quiet").run()?;
    ensure!(
        names.is_empty() || sh.read_file("Cargo.lock")?.contains(old),
        "{old} was not taken"
    );

    cmd!(sh, "git -C {origin} update-ref HEAD {head}").run()?;
    cmd!(sh, "cargo update --quiet").run()?;
    ensure!(
        names.is_empty() || sh.read_file("Cargo.lock")?.contains(&head),
        "{head} was not taken"
    );
    for name in &names {
        cmd!(sh, "cargo run --quiet --example {name}_then")
            .quiet()
            .run()?;
    }
    println!(
        "ok: a project with {} libraries of {old} updates with no edit",
        names.len()
    );
    Ok(())
}

/// An example with a `main`, as rustdoc gives it one.
fn program(example: &str) -> String {
    match example.contains("fn main") {
        true => example.into(),
        false => format!("fn main() {{\n{example}}}"),
    }
}

fn try_archive(sh: &Shell, archive: &Path) -> Result<()> {
    let unpacked = sh.create_dir("archive")?;
    cmd!(sh, "tar -xzf {archive} -C {unpacked} --strip-components=1").run()?;
    for directory in [&unpacked, archive.parent().context("it lies in dist")?] {
        let _inside = sh.push_dir(directory);
        cmd!(sh, "sha256sum --quiet --check SHA256SUMS").run()?;
    }
    for (page, word) in [
        ("man/shamir-mod.1", "split"),
        ("man/shamir-mod-split.1", "split"),
        ("completions/shamir-mod.bash", "split"),
        (PAGE, "WebAssembly"),
        (THIRD_PARTY, "curve25519-dalek"),
        (THIRD_PARTY, "Bitstream"),
    ] {
        ensure!(
            sh.read_file(unpacked.join(page))?.contains(word),
            "{page} is incomplete"
        );
    }
    whole_kit(sh, &unpacked)?;
    round_trip(sh, &unpacked.join(BINARY))
}

/// Makes a kit with nothing but the binary of an `unpacked` archive.
fn whole_kit(sh: &Shell, unpacked: &Path) -> Result<()> {
    let work = sh.create_temp_dir()?;
    let _inside = sh.push_dir(work.path());
    sh.copy_file(unpacked.join(BINARY), ".")?;
    let binary = work.path().join(BINARY);
    cmd!(sh, "{binary} --quiet kit - -t 2 -n 3 -o kit")
        .stdin("a key")
        .run()?;
    ensure!(
        sh.read_binary_file("kit/recover.html")? == sh.read_binary_file(unpacked.join(PAGE))?
            && sh.read_file("kit/format.md")?.starts_with("# File format")
            && cmd!(
                sh,
                "{binary} --quiet combine kit/secret.1.pdf kit/secret.3.pdf"
            )
            .read()?
                == "a key",
        "the kit is not whole"
    );
    println!("ok: the archive's binary makes a whole kit");
    Ok(())
}

/// The first block of Rust in a README.
fn first_example(readme: &str) -> Option<&str> {
    Some(readme.split_once("```rust\n")?.1.split_once("```")?.0)
}

/// Runs each example in a new project that has this one dependency.
fn run_examples(sh: &Shell, all: &[Crate], dependency: &str, examples: &[&str]) -> Result<()> {
    sh.remove_path("user")?;
    let _inside = sh.push_dir(sh.create_dir("user")?);
    let package = "[package]\nname = \"user\"\nedition = \"2024\"\n";
    sh.write_file(
        "Cargo.toml",
        format!("{package}[dependencies]\n{dependency}"),
    )?;
    for example in examples {
        sh.write_file("src/main.rs", program(example))?;
        cmd!(sh, "cargo run --quiet").quiet().run()?;
    }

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
