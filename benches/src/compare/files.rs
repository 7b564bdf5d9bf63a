//! The command line beside `gfsplit` and `gfcombine`, and beside bare loops, on all cores.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result};
use benches::Columns;
use tempfile::TempDir;

use crate::{
    bare,
    race::{Contender, race},
    report::{Report, time},
};

const LEN: usize = 256 << 20;

/// A directory, by default in memory, with a random file named `secret`.
pub(crate) struct Site<'a> {
    binary: &'a Path,
    directory: TempDir,
    secret: Columns,
}

impl<'a> Site<'a> {
    pub(crate) fn new(binary: &'a Path, len: usize) -> Result<Self> {
        Self::within(Path::new("/dev/shm"), binary, len)
    }

    fn within(parent: &Path, binary: &'a Path, len: usize) -> Result<Self> {
        let directory = tempfile::tempdir_in(parent)
            .with_context(|| format!("the file benchmarks need room in {}", parent.display()))?;
        let site = Self {
            binary,
            directory,
            secret: Columns::random(1, len),
        };
        fs::write(site.path("secret"), site.secret())?;
        Ok(site)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub(crate) fn secret(&self) -> &[u8] {
        self.secret.get()[0]
    }

    /// A command line of words without spaces, to be run in the directory.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace().map(|word| {
            if word == "shamir-mod" {
                self.binary
            } else {
                Path::new(word)
            }
        });
        let mut command = Command::new(words.next().expect("a line has a program"));
        command
            .args(words)
            .current_dir(self.directory.path())
            .stdin(Stdio::null());
        command
    }

    fn run(&self, line: &str) {
        let output = self
            .command(line)
            .output()
            .unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"));
        assert!(
            output.status.success(),
            "`{line}` failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }

    /// The public file if there is one, and the last `count` other files of the last split.
    fn quorum(&self, count: usize) -> String {
        let names = fs::read_dir(self.path("set"))
            .expect("a split has run")
            .flatten();
        let mut names: Vec<_> = names
            .map(|entry| format!("set/{}", entry.file_name().display()))
            .collect();
        names.sort();
        let (public, shares): (Vec<_>, Vec<_>) = names
            .into_iter()
            .partition(|name| name.ends_with(".public"));
        [&public, &shares[shares.len() - count..]]
            .concat()
            .join(" ")
    }

    fn combine(&self, line: &str, count: usize) {
        self.run(&format!("{line} -o back {}", self.quorum(count)));
    }

    /// Whether the recovered file is the secret. It is removed.
    fn take_result(&self) -> bool {
        fs::read(self.path("back")).is_ok_and(|back| back == self.secret())
            && fs::remove_file(self.path("back")).is_ok()
    }
}

/// Empties the directory `set`, and lets the disk finish with that.
fn reset(site: &mut Site<'_>) {
    fs::remove_dir_all(site.path("set")).ok();
    fs::create_dir(site.path("set")).expect("the directory is writable");
    site.run("sync -f .");
}

/// A split into an empty directory `set`, which `combine` checks from `count` shares.
pub(crate) fn splitting<'a, 's>(
    split: &'a str,
    combine: &'a str,
    count: usize,
) -> Contender<'a, Site<'s>> {
    let check = move |site: &mut Site<'_>| {
        site.combine(combine, count);
        site.take_result()
    };
    Contender::new(reset, move |site| site.run(split), check).once()
}

/// Recovery from what the contender before it has split.
pub(crate) fn combining<'a, 's>(combine: &'a str, count: usize) -> Contender<'a, Site<'s>> {
    warmed(
        move |site| site.combine(combine, count),
        |site| site.take_result(),
    )
}

/// A recovery that runs once untimed before each turn. A virtual machine hands free memory back to
/// its host, and the first writes there can take nine times as long.
fn warmed<'a, 's>(
    work: impl Fn(&mut Site<'s>) + Copy + 'a,
    check: impl Fn(&mut Site<'s>) -> bool + Copy + 'a,
) -> Contender<'a, Site<'s>> {
    let warm = move |site: &mut Site<'s>| {
        work(site);
        assert!(check(site), "a contender's output is wrong");
    };
    Contender::new(warm, work, check).once()
}

fn bare_splitting<'a, 's>() -> Contender<'a, Site<'s>> {
    let work = |site: &mut Site<'_>| {
        bare::split(&site.path("secret"), LEN, &site.path("set")).expect("there is room");
    };
    let check = |site: &mut Site<'_>| {
        let len = |number| fs::metadata(site.path(&format!("set/{number}"))).map(|file| file.len());
        let whole = |(number, columns)| len(number).is_ok_and(|len| len as usize == columns * LEN);
        bare::COLUMNS.into_iter().enumerate().all(whole)
    };
    Contender::new(reset, work, check).once()
}

/// Reads the files that `combine` does, of what the contender before it has split.
fn bare_combining<'a, 's>() -> Contender<'a, Site<'s>> {
    let work = |site: &mut Site<'_>| {
        let files: Vec<_> = site
            .quorum(3)
            .split(' ')
            .map(|name| site.path(name))
            .collect();
        bare::combine(&files, LEN, &site.path("back")).expect("there is room");
    };
    let check = |site: &mut Site<'_>| {
        fs::metadata(site.path("back")).is_ok_and(|back| back.len() as usize == LEN)
            && fs::remove_file(site.path("back")).is_ok()
    };
    warmed(work, check)
}

pub(crate) fn run(report: &mut Report, binary: &Path) -> Result<()> {
    const COMBINE: &str = "shamir-mod combine";
    let [plain, gfshare, short, spread, armored] = [
        "",
        "--format gfshare",
        "--short",
        "--spread",
        "--spread --armor",
    ]
    .map(|flags| format!("shamir-mod split secret -t 3 -n 5 -o set {flags}"));
    let contenders = [
        splitting("gfsplit -m 5 -n 3 secret set/secret", "gfcombine", 3),
        combining("gfcombine", 3),
        bare_splitting(),
        splitting(&plain, COMBINE, 3),
        combining(COMBINE, 3),
        bare_combining(),
        splitting(&gfshare, "gfcombine", 3),
        splitting(&short, COMBINE, 3),
        splitting(&spread, COMBINE, 3),
        combining(COMBINE, 3),
        splitting(&armored, COMBINE, 3),
    ];
    let [
        gfsplit,
        gfcombine,
        bare_split,
        split,
        combine,
        bare_combine,
        gfshare,
        short,
        spread,
        gather,
        armored,
    ] = race(&mut Site::new(binary, LEN)?, 5, contenders)?;
    let mut disk = Site::within(
        binary.parent().context("the binary is in a directory")?,
        binary,
        LEN,
    )?;
    let [bare_on_disk, on_disk] = race(
        &mut disk,
        5,
        [bare_splitting(), splitting(&plain, COMBINE, 3)],
    )?;

    let (gfsplit, gfcombine, bare) = (
        ("`gfsplit`", gfsplit),
        ("`gfcombine`", gfcombine),
        "the bare loop",
    );
    report.versus_table("files");
    for (work, ours, peer, goal) in [
        ("`split`", split, gfsplit, 4.0),
        ("`split`", split, (bare, bare_split), 0.8),
        ("`split` on a disk", on_disk, (bare, bare_on_disk), 0.8),
        ("`combine`", combine, gfcombine, 2.2),
        ("`combine`", combine, (bare, bare_combine), 0.8),
        ("`split --format gfshare`", gfshare, gfsplit, 6.0),
        ("`split --short`", short, gfsplit, 12.0),
        ("`split --spread`", spread, gfsplit, 15.0),
        (
            "`combine` from its last three files",
            gather,
            gfcombine,
            4.0,
        ),
        (
            "`split --spread --armor`",
            armored,
            ("no armor", spread),
            0.4,
        ),
    ] {
        report.versus(work, ours, peer, Some(goal), time);
    }
    Ok(())
}
