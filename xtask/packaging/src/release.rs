//! Releasing one crate. All the work is done on a clone, so a dry run or a failure changes nothing.

use anyhow::{Context, Result, ensure};
use semver::Version;
use toml_edit::{DocumentMut, value};
use xshell::{Shell, cmd};

use crate::{
    compatibility,
    links::{Links, Repository},
    stage::Stage,
    tree::{self, Crate, edit},
};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The crate, such as gf or shamir-mod-cli
    #[arg(value_name = "CRATE")]
    name: String,
    /// The part of the version to raise
    level: Level,
    /// Commit and tag the release in this checkout
    #[arg(long)]
    execute: bool,
    /// Then upload the package
    #[arg(long, requires = "execute")]
    publish: bool,
    #[command(flatten)]
    repository: Repository,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Level {
    Major,
    Minor,
    Patch,
    /// None: for a first release, or to upload one that is tagged
    Current,
}

impl Level {
    fn raise(self, old: &Version) -> Version {
        match self {
            Self::Major => Version::new(old.major + 1, 0, 0),
            Self::Minor => Version::new(old.major, old.minor + 1, 0),
            Self::Patch => Version::new(old.major, old.minor, old.patch + 1),
            Self::Current => old.clone(),
        }
    }
}

pub(crate) fn run(sh: &Shell, options: &Options) -> Result<()> {
    if !cmd!(sh, "git status --porcelain --untracked-files=no")
        .read()?
        .is_empty()
    {
        ensure!(
            !options.execute,
            "there are uncommitted changes; commit or stash them"
        );
        eprintln!("warning: uncommitted changes are left out");
    }
    let (root, head) = (sh.current_dir(), cmd!(sh, "git rev-parse HEAD").read()?);
    let (clone, target) = (
        tree::scratch(sh, "release")?,
        root.join("target/packaging/target"),
    );
    cmd!(
        clone,
        "git -c advice.detachedHead=false clone --quiet {root} ."
    )
    .run()?;

    let before = tree::crates(&clone)?;
    let old = tree::find(&before, &options.name)?;
    let version = options.level.raise(&old.version);
    let tag = format!("{}-v{version}", old.public_name());
    let is_tagged = !cmd!(sh, "git tag --list {tag}").read()?.is_empty();
    let is_here = !cmd!(sh, "git tag --list {tag} --points-at HEAD")
        .read()?
        .is_empty();
    ensure!(
        !is_tagged || (is_here && options.level == Level::Current),
        "the tag {tag} exists"
    );
    if options.level != Level::Current {
        bump(&clone, old, &version)?;
        cmd!(clone, "git --no-pager diff --unified=1").run()?;
    }

    let all = tree::crates(&clone)?;
    let package = tree::find(&all, &options.name)?;
    compatibility::check_level(sh, &clone, package, &all)?;
    let dependents: Vec<_> = all.iter().filter(|c| c.needs(package, &all)).collect();
    let tested = dependents.iter().map(|c| format!("--package={}", c.name));
    cmd!(
        clone,
        "cargo test --quiet --locked {tested...} --target-dir {target}"
    )
    .run()?;
    let needed: Vec<_> = all.iter().filter(|c| package.needs(c, &all)).collect();
    let links = Links {
        repository: options.repository.url.clone(),
        revision: tag.clone(),
        root: clone.current_dir(),
    };
    let stage = Stage::new(&clone, &all, &links)?;
    stage.package(&needed, &target, &[])?;
    println!(
        "packaged {}/package/{}.crate",
        target.display(),
        package.stem()
    );

    if !options.execute {
        println!("dry run: nothing has changed. Add --execute to commit and to tag {tag}.");
        return Ok(());
    }
    ensure!(
        cmd!(sh, "git rev-parse HEAD").read()? == head,
        "HEAD has moved; start again"
    );
    let message = format!("Release {} {version}", package.name);
    if options.level != Level::Current {
        let patch = cmd!(clone, "git diff-index --patch HEAD").output()?.stdout;
        cmd!(sh, "git apply --index").stdin(patch).run()?;
        cmd!(sh, "git commit --quiet --message {message}").run()?;
    }
    if !is_tagged {
        cmd!(sh, "git tag --annotate {tag} --message {message}").run()?;
    }
    if options.publish {
        let mut again = format!(
            "cargo xtask release {} current --execute --publish",
            package.name
        );
        again.extend(
            links
                .repository
                .iter()
                .map(|url| format!(" --repository {url}")),
        );
        (stage.publish(package, &target))
            .with_context(|| format!("not uploaded; to try again: {again}"))?;
    }
    println!("tagged {tag}; push it with `git push --follow-tags`");
    if !semver::VersionReq::parse(&old.version.to_string())?.matches(&version) {
        for dependent in dependents.iter().filter(|c| c.name != package.name) {
            println!("{} needs a release of its own to use it", dependent.name);
        }
    }
    Ok(())
}

/// Sets the crate's version, its dependents' requirement, the lock files and its changelog.
fn bump(sh: &Shell, package: &Crate, version: &Version) -> Result<()> {
    let (name, version) = (&package.name, version.to_string());
    edit(sh, package.manifest(), |manifest| {
        manifest["package"]["version"] = value(&version)
    })?;
    edit(sh, "Cargo.toml", |root| {
        if let Some(requirement) = tree::requirement(root, name) {
            let old = &mut requirement["version"];
            let decor = old.as_value().map(|old| old.decor().clone());
            let mut new = toml_edit::Value::from(&version);
            *new.decor_mut() = decor.unwrap_or_default();
            *old = value(new);
        }
    })?;
    for lock in ["Cargo.lock", "fuzz/Cargo.lock"] {
        edit(sh, lock, |lock| relock(lock, name, &version))?;
    }

    let (directory, changelog) = (&package.directory, package.directory.join("CHANGELOG.md"));
    let last = cmd!(sh, "git log -1 --format=%H -- {changelog}").read()?;
    let subjects = cmd!(
        sh,
        "git log --reverse --no-merges --format=%s {last}..HEAD -- {directory}"
    )
    .read()?;
    let text = with_release(&sh.read_file(&changelog)?, &version, &subjects);
    Ok(sh.write_file(changelog, text)?)
}

fn relock(lock: &mut DocumentMut, name: &str, version: &str) {
    let packages = lock["package"].as_array_of_tables_mut();
    for package in packages
        .into_iter()
        .flat_map(|packages| packages.iter_mut())
    {
        if package["name"].as_str() == Some(name) && !package.contains_key("source") {
            package["version"] = value(version);
        }
    }
}

/// The changelog with its "Unreleased" section named, or else with a new one of commit subjects.
fn with_release(changelog: &str, version: &str, subjects: &str) -> String {
    let heading = format!("## {version}\n");
    if changelog.contains("## Unreleased\n") {
        return changelog.replacen("## Unreleased\n", &heading, 1);
    }
    let subjects = if subjects.is_empty() {
        "No change of its own"
    } else {
        subjects
    };
    let entries: String = subjects
        .lines()
        .map(|subject| format!("- {subject}.\n"))
        .collect();
    let (title, older) = changelog.split_at(changelog.find("## ").unwrap_or(changelog.len()));
    format!("{title}{heading}\n{entries}\n{older}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_zeroes_the_parts_below_it() {
        let levels = [Level::Major, Level::Minor, Level::Patch, Level::Current];
        let raised = levels.map(|level| level.raise(&Version::new(1, 2, 9)).to_string());
        assert_eq!(raised, ["2.0.0", "1.3.0", "1.2.10", "1.2.9"]);
    }

    #[test]
    fn written_notes_win_over_commit_subjects() {
        let log = |top: &str| format!("# Changelog\n\n{top}## 0.1.0\n\n- First.\n");
        let release = |top, subjects| with_release(&log(top), "0.2.0", subjects);
        assert_eq!(
            release("## Unreleased\n\n- Mine.\n\n", "Fix a"),
            log("## 0.2.0\n\n- Mine.\n\n")
        );
        assert_eq!(
            release("", "Fix a\nAdd b"),
            log("## 0.2.0\n\n- Fix a.\n- Add b.\n\n")
        );
    }

    #[test]
    fn a_strangers_crate_of_the_same_name_keeps_its_version() {
        let lock = |ours: &str| {
            format!(
                "[[package]]\nname = \"gf\"\nversion = \"{ours}\"\n\n[[package]]\nname = \"gf\"\nversion = \"3.0.0\"\nsource = \"x\"\n"
            )
        };
        let mut document = lock("0.1.0").parse().unwrap();
        relock(&mut document, "gf", "0.1.1");
        assert_eq!(document.to_string(), lock("0.1.1"));
    }
}
