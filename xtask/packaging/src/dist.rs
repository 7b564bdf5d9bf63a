//! Everything that a release offers for download. One commit and one toolchain give the same bytes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::CommandFactory;
use clap_complete::Shell::{Bash, Elvish, Fish, PowerShell, Zsh};
use toml_edit::Array;
use xshell::{Cmd, Shell, cmd};

use crate::{
    args::Cli,
    credits,
    links::{Links, Repository},
    stage::Stage,
    tree::{self, CLI, Crate, LICENCES},
    workspace::{build, cross},
};

pub(crate) const DIRECTORY: &str = "target/dist";
pub(crate) const BINARY: &str = "shamir-mod";
pub(crate) const THIRD_PARTY: &str = "LICENSE-THIRD-PARTY";
pub(crate) const PAGE: &str = "recover.html";

#[derive(clap::Args, Default)]
pub(crate) struct Options {
    /// Only add the archive for this target, such as x86_64-unknown-linux-musl,
    /// aarch64-unknown-linux-musl, x86_64-pc-windows-gnu or aarch64-apple-darwin; may be repeated
    #[arg(long = "target", value_name = "TRIPLE")]
    targets: Vec<String>,
    #[command(flatten)]
    repository: Repository,
}

/// Fills `target/dist` anew, or adds other targets to it. Returns the archives of the binary.
pub(crate) fn run(sh: &Shell, options: &Options) -> Result<Vec<PathBuf>> {
    let known = cmd!(sh, "rustc --print target-list").read()?;
    for target in &options.targets {
        let is_known = known.lines().any(|known| known == target);
        ensure!(is_known, "{target} is not in `rustc --print target-list`");
        if is_windows(target) {
            (cmd!(sh, "zip -v").read())
                .context("an archive for Windows needs the program `zip`")?;
        }
    }
    let (all, links) = (tree::crates(sh)?, links(sh, &options.repository)?);
    let dist = sh.current_dir().join(DIRECTORY);
    let mut targets = Vec::from_iter(options.targets.iter().map(|target| Some(target.as_str())));
    if targets.is_empty() {
        let packages = packages(sh, &all, &links)?;
        sh.remove_path(&dist)?;
        sh.create_dir(&dist)?;
        packages
            .iter()
            .try_for_each(|file| sh.copy_file(file, &dist))?;
        targets.push(None);
    }
    cmd!(sh, "cargo xtask page").run()?;
    let cli = tree::find(&all, CLI)?;
    let archives = targets
        .into_iter()
        .map(|target| archive(sh, cli, target, &links));
    let archives = archives.collect::<Result<_>>()?;

    let _inside = sh.push_dir(&dist);
    write_checksums(sh)?;
    sh.read_dir(&dist)?
        .iter()
        .for_each(|file| println!("{}", file.display()));
    Ok(archives)
}

/// Installs the command line of this checkout, with the page inside.
pub(crate) fn install(sh: &Shell, arguments: &[OsString]) -> Result<()> {
    cmd!(sh, "cargo xtask page").run()?;
    let cargo = cmd!(
        sh,
        "cargo install --locked --force --path crates/cli {arguments...}"
    );
    Ok(with_page(sh, cargo).run()?)
}

/// Has the command line's build script take the page that was built last.
fn with_page<'a>(sh: &Shell, cargo: Cmd<'a>) -> Cmd<'a> {
    cargo.env(
        "SHAMIR_MOD_PAGE",
        sh.current_dir().join(DIRECTORY).join(PAGE),
    )
}

/// Links to the last commit.
pub(crate) fn links(sh: &Shell, repository: &Repository) -> Result<Links> {
    Ok(Links {
        repository: repository.url.clone(),
        revision: cmd!(sh, "git rev-parse HEAD").read()?,
        root: sh.current_dir(),
    })
}

/// The `.crate` file of each crate, in their order.
pub(crate) fn packages(sh: &Shell, all: &[Crate], links: &Links) -> Result<Vec<PathBuf>> {
    let target = sh.current_dir().join("target/packaging/target");
    // The binary's build compiles every crate, and `cargo xtask outside` each package.
    Stage::new(sh, all, links)?.package(&Vec::from_iter(all), &target, &["--no-verify"])
}

fn is_windows(target: &str) -> bool {
    target.contains("-windows-")
}

/// Writes the archive for a target, or else for this machine, into `target/dist`.
fn archive(sh: &Shell, cli: &Crate, target: Option<&str>, links: &Links) -> Result<PathBuf> {
    let (cargo, target) = match target {
        Some(target) => (cross(sh, target, "build"), target.into()),
        None => (
            cmd!(sh, "cargo build --target-dir target/packaging/dist"),
            cmd!(sh, "rustc --print host-tuple").read()?,
        ),
    };
    let packages = credits::compiled_in(sh, CLI, &target)?;
    let time = cmd!(sh, "git log -1 --format=%ct").read()?;
    // Panic messages name source files.
    let remap = |store: &Path| format!("--remap-path-prefix={}=crates", store.display());
    let flags = Array::from_iter(credits::stores(&packages).into_iter().map(remap));
    let cargo = cargo.arg(format!("--config=target.'cfg(all())'.rustflags={flags}"));
    let cargo = cargo.env("SOURCE_DATE_EPOCH", &time);
    let built = build(with_page(sh, cargo).args(["--release", "--locked", "--package", CLI]))?;
    let binary = built
        .iter()
        .find(|built| built.is_program && built.name == BINARY);
    let name = format!("{BINARY}-{}-{target}", cli.version);
    let (dist, work) = (
        sh.current_dir().join(DIRECTORY),
        tree::scratch(sh, "archive")?,
    );
    let top = work.create_dir(&name)?;

    sh.copy_file(&binary.context("Cargo built no binary")?.path, &top)?;
    sh.copy_file(dist.join(PAGE), &top)?;
    let (libraries, font) = (
        credits::text(sh, &packages)?,
        sh.read_file("crates/paper/font/LICENSE")?,
    );
    sh.write_file(
        top.join(THIRD_PARTY),
        format!("{libraries}\n==== The font of the sheets' titles\n\n{font}\n==== {PAGE}\n\nThe page has its own list, under \"Licences\".\n"),
    )?;
    let changelog = cli.directory.join("CHANGELOG.md");
    let changes = links.rewrite(&changelog, &sh.read_file(&changelog)?, |_| false)?;
    sh.write_file(top.join("CHANGELOG.md"), changes)?;
    let texts = cmd!(
        sh,
        "git ls-files -z README.md SECURITY.md docs {LICENCES...}"
    )
    .read()?;
    let texts = Vec::from_iter(texts.split_terminator('\0').map(Path::new));
    for file in &texts {
        let mut bytes = sh.read_binary_file(file)?;
        if file.extension().is_some_and(|extension| extension == "md") {
            let stays = |linked: &Path| texts.iter().any(|text| text.starts_with(linked));
            bytes = links.rewrite(file, str::from_utf8(&bytes)?, stays)?.into();
        }
        sh.write_file(top.join(file), bytes)?;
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
    let file = pack(&work, &name, is_windows(&target), &time)?;
    work.copy_file(&file, &dist)?;
    Ok(dist.join(file))
}

/// Packs a directory with no trace of who did that, when, or in what order its files were made.
fn pack(sh: &Shell, name: &str, as_zip: bool, time: &str) -> Result<String> {
    let found = cmd!(sh, "find {name}").read()?;
    let mut paths = Vec::from_iter(found.lines());
    paths.sort_unstable();
    let paths = &paths;
    cmd!(sh, "chmod a=rX,u+w {paths...}").quiet().run()?;
    cmd!(sh, "touch --date=@{time} {paths...}").quiet().run()?;
    if as_zip {
        let zip = cmd!(sh, "zip --quiet -X {name}.zip {paths...}");
        zip.env("TZ", "UTC").quiet().run()?;
        return Ok(format!("{name}.zip"));
    }
    let options = [
        "--format=ustar",
        "--owner=0",
        "--group=0",
        "--numeric-owner",
        "--no-recursion",
    ];
    cmd!(sh, "tar {options...} -cf {name}.tar {paths...}")
        .quiet()
        .run()?;
    cmd!(sh, "gzip --no-name {name}.tar").run()?;
    Ok(format!("{name}.tar.gz"))
}

/// Lists every file under the shell's directory in `SHA256SUMS` there.
fn write_checksums(sh: &Shell) -> Result<()> {
    let found = cmd!(sh, "find . -type f ! -name SHA256SUMS").read()?;
    let mut files: Vec<_> = found
        .lines()
        .map(|file| file.trim_start_matches("./"))
        .collect();
    files.sort_unstable();
    let sums = cmd!(sh, "sha256sum -- {files...}").read()?;
    Ok(sh.write_file("SHA256SUMS", sums + "\n")?)
}
