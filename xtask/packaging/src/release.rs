//! Releasing crates. All the work is done on a clone, so a dry run or a failure changes nothing.

use anyhow::{Context, Result, anyhow, ensure};
use clap::ValueEnum;
use semver::Version;
use toml_edit::{DocumentMut, value};
use xshell::{Shell, cmd};

use crate::{
    compatibility, history,
    links::{Links, Repository},
    stage::Stage,
    tree::{self, Crate, edit},
};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The crates, such as gf or shamir-mod-cli, and then the part of their versions to raise:
    /// major, minor, patch, or current for none, as for a first release or another try at an upload
    #[arg(value_name = "CRATE... LEVEL", required = true)]
    words: Vec<String>,
    /// Also release every crate that has changed since its last release
    #[arg(long)]
    changed: bool,
    /// Commit and tag the release in this checkout
    #[arg(long)]
    execute: bool,
    /// Then upload the packages
    #[arg(long, requires = "execute")]
    publish: bool,
    #[command(flatten)]
    repository: Repository,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Level {
    Major,
    Minor,
    Patch,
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

    let (level, names) = options.words.split_last().expect("one is required");
    let level = Level::from_str(level, false)
        .map_err(|_| anyhow!("end with a level: major, minor, patch or current"))?;
    let before = tree::crates(&clone)?;
    let chosen = chosen(&clone, &before, names, options.changed)?;
    let releases = compatibility::releases(&clone, &chosen)?;
    for old in &chosen {
        if level == Level::Current {
            let is_first = history::releases(&clone, old)?.is_empty();
            ensure!(
                is_first || !history::has_changed(&clone, old)?,
                "{} has changed since it was released as {}",
                old.name,
                old.version
            );
        } else {
            bump(&clone, old, &level.raise(&old.version))?;
        }
    }
    cmd!(clone, "git --no-pager diff --unified=1").run()?;

    let all = tree::crates(&clone)?;
    let released = chosen.iter().map(|old| tree::find(&all, &old.name));
    let released: Vec<_> = released.collect::<Result<_>>()?;
    compatibility::check_levels(sh, &clone, &releases, &all)?;
    let dependents = all
        .iter()
        .filter(|c| released.iter().any(|one| c.needs(one, &all)));
    let tested = dependents.map(|c| format!("--package={}", c.name));
    cmd!(
        clone,
        "cargo test --quiet --locked {tested...} --target-dir {target}"
    )
    .run()?;
    let needed = Vec::from_iter(
        all.iter()
            .filter(|c| released.iter().any(|one| one.needs(c, &all))),
    );
    let links = Links {
        repository: options.repository.url.clone(),
        revision: tag(released[released.len() - 1]),
        root: clone.current_dir(),
    };
    let stage = Stage::new(&clone, &all, &links)?;
    stage.package(&needed, &target, &[])?;
    println!("packaged in {}/package", target.display());

    let versions =
        Vec::from_iter(released.iter().map(|c| format!("{} {}", c.name, c.version))).join(", ");
    if !options.execute {
        println!("dry run: nothing has changed. Add --execute to release {versions}.");
        return Ok(());
    }
    ensure!(
        cmd!(sh, "git rev-parse HEAD").read()? == head,
        "HEAD has moved; start again"
    );
    if level != Level::Current {
        let patch = cmd!(clone, "git diff-index --patch HEAD").output()?.stdout;
        let message = match released.len() {
            1 => format!("Release {versions}"),
            count => format!("Release {count} crates\n\n{versions}."),
        };
        cmd!(sh, "git apply --index").stdin(patch).run()?;
        cmd!(sh, "git commit --quiet --message {message}").run()?;
    }
    // Tags are for people and for the hosted workflow.
    for tag in released.iter().map(|package| tag(package)) {
        if cmd!(sh, "git tag --list {tag}").read()?.is_empty() {
            cmd!(sh, "git tag --annotate {tag} --message {tag}").run()?;
        }
    }
    for (done, package) in released.iter().enumerate().filter(|_| options.publish) {
        stage.publish(package, &target).with_context(|| {
            let left = Vec::from_iter(released[done..].iter().map(|c| c.name.as_str())).join(" ");
            let url = (links.repository.as_ref()).map(|url| format!(" --repository {url}"));
            let url = url.unwrap_or_default();
            format!("not uploaded; to try again: cargo xtask release {left} current --execute --publish{url}")
        })?;
    }
    println!("released {versions}");
    println!(
        "push the commit, and then each tag by itself: GitHub runs nothing for more than three at once"
    );
    for (old, new) in chosen.iter().zip(&released) {
        if !semver::VersionReq::parse(&old.version.to_string())?.matches(&new.version) {
            let is_left =
                |c: &&Crate| c.needs(new, &all) && released.iter().all(|one| one.name != c.name);
            for dependent in all.iter().filter(is_left) {
                println!(
                    "{} needs a release of its own to use {}",
                    dependent.name, new.name
                );
            }
        }
    }
    Ok(())
}

/// The crates with these `names`, and perhaps those that have `changed`, each after all that it needs.
fn chosen<'a>(
    sh: &Shell,
    all: &'a [Crate],
    names: &[String],
    changed: bool,
) -> Result<Vec<&'a Crate>> {
    let named = names.iter().map(|name| Ok(&tree::find(all, name)?.name));
    let named: Vec<_> = named.collect::<Result<_>>()?;
    let mut chosen = Vec::new();
    for package in all {
        if named.contains(&&package.name) || (changed && history::has_changed(sh, package)?) {
            chosen.push(package);
        }
    }
    ensure!(
        !chosen.is_empty(),
        "no crate was named, and with --changed none has changed"
    );
    chosen.sort_by_key(|package| all.iter().filter(|c| package.needs(c, all)).count());
    Ok(chosen)
}

fn tag(package: &Crate) -> String {
    format!("{}-v{}", package.public_name(), package.version)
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
