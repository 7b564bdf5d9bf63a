//! The command line beside `gfsplit` and `gfcombine`, on all cores and in a tmpfs.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result};
use benches::Columns;
use tempfile::TempDir;

use crate::{
    race::{Contender, race},
    report::{Report, time},
};

/// A directory in memory with a random file named `secret`.
pub(crate) struct Site<'a> {
    binary: &'a Path,
    directory: TempDir,
    secret: Columns,
}

impl<'a> Site<'a> {
    pub(crate) fn new(binary: &'a Path, len: usize) -> Result<Self> {
        let directory = tempfile::tempdir_in("/dev/shm")
            .context("the file benchmarks need a tmpfs at /dev/shm")?;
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

/// A split into an empty directory `set`, which `combine` checks from `count` shares.
pub(crate) fn splitting<'a, 's>(
    split: &'a str,
    combine: &'a str,
    count: usize,
) -> Contender<'a, Site<'s>> {
    let reset = |site: &mut Site<'_>| {
        fs::remove_dir_all(site.path("set")).ok();
        fs::create_dir(site.path("set")).expect("the directory is writable");
    };
    let check = move |site: &mut Site<'_>| {
        site.combine(combine, count);
        site.take_result()
    };
    Contender::new(reset, move |site| site.run(split), check).once()
}

/// Recovery from what the contender before it has split.
pub(crate) fn combining<'a, 's>(combine: &'a str, count: usize) -> Contender<'a, Site<'s>> {
    Contender::new(
        |_| (),
        move |site: &mut Site<'_>| site.combine(combine, count),
        |site| site.take_result(),
    )
    .once()
}

pub(crate) fn run(report: &mut Report, binary: &Path) -> Result<()> {
    let contenders = [
        splitting("gfsplit -m 5 -n 3 secret set/secret", "gfcombine", 3),
        combining("gfcombine", 3),
        splitting(
            "shamir-mod split secret -t 3 -n 5 -o set",
            "shamir-mod combine",
            3,
        ),
        combining("shamir-mod combine", 3),
        splitting(
            "shamir-mod split secret -t 3 -n 5 -o set --format gfshare",
            "gfcombine",
            3,
        ),
        splitting(
            "shamir-mod split secret -t 3 -n 5 -o set --short",
            "shamir-mod combine",
            3,
        ),
    ];
    let [gfsplit, gfcombine, split, combine, gfshare, short] =
        race(&mut Site::new(binary, 256 << 20)?, 5, contenders)?;
    report.versus_table("files");
    report.versus("`split`", split, ("`gfsplit`", gfsplit), Some(4.0), time);
    report.versus(
        "`combine`",
        combine,
        ("`gfcombine`", gfcombine),
        Some(2.0),
        time,
    );
    report.versus(
        "`split --format gfshare`",
        gfshare,
        ("`gfsplit`", gfsplit),
        Some(6.0),
        time,
    );
    report.versus(
        "`split --short`",
        short,
        ("`gfsplit`", gfsplit),
        Some(12.0),
        time,
    );
    Ok(())
}
