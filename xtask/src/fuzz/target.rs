//! One target's part in a campaign: the search, and then the minimising of its corpus.

use std::{
    collections::BTreeSet,
    ffi::OsString,
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    process::{Child, Command},
};

use anyhow::{Context, Result};
use xshell::Shell;

use crate::workspace::Artifact;

/// Room for the 256 MiB that the targets' allocator allows, and for the fuzzer's own corpus.
const LIMITS: [&str; 2] = ["-rss_limit_mb=1024", "-timeout=60"];

pub(super) struct Target {
    name: String,
    pub(super) program: PathBuf,
    /// Where `cargo fuzz` keeps them too.
    corpus: PathBuf,
    findings: PathBuf,
    /// This campaign's logs and counts of lines.
    pub(super) work: PathBuf,
}

impl Target {
    /// With a folder in that of its `campaign`.
    pub(super) fn new(
        sh: &Shell,
        campaign: &Path,
        Artifact { name, path, .. }: Artifact,
    ) -> Result<Self> {
        Ok(Self {
            program: path,
            corpus: sh.create_dir(format!("corpus/{name}"))?,
            findings: sh.create_dir(format!("artifacts/{name}"))?,
            work: sh.create_dir(campaign.join(&name))?,
            name,
        })
    }

    /// Whether these many processes ran to their end and found nothing.
    pub(super) fn fuzz(&self, search: &[String], processes: usize) -> Result<bool> {
        let start = |job| self.start(&format!("job-{job}"), search, &[&self.corpus]);
        let jobs: Vec<_> = (0..processes).map(start).collect::<Result<_>>()?;
        let logs = jobs.into_iter().map(|job| self.finish(job));
        let logs: Vec<_> = logs.collect::<Result<_>>()?;
        let Some(logs) = logs.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        let (mut runs, mut edges) = (0, 0);
        for log in &logs {
            let (own_runs, own_edges) = progress(log).context("the target counts no edges")?;
            (runs, edges) = (runs + own_runs, edges.max(own_edges));
        }

        // Two campaigns that minimised at once could each drop what the other keeps.
        let turn = File::create(self.corpus.with_extension("lock"))?;
        turn.lock()?;
        let smaller = self.work.join("corpus");
        fs::create_dir(&smaller)?;
        let before = names(&self.corpus)?;
        let merge = self.start("merge", &["-merge=1".into()], &[&smaller, &self.corpus])?;
        if self.finish(merge)?.is_none() {
            return Ok(false);
        }
        let kept = replace(&self.corpus, &before, &smaller)?;
        let (name, before) = (&self.name, before.len());
        println!("{name:10} {runs:9} runs, {edges:6} edges; kept {kept} of {before} inputs");
        Ok(true)
    }

    fn start(&self, job: &str, flags: &[String], corpora: &[&Path]) -> Result<(Child, PathBuf)> {
        let log = self.work.join(job).with_extension("log");
        let child = Command::new(&self.program)
            .args(corpora)
            .args(LIMITS)
            .args(flags)
            .arg(format!("-artifact_prefix={}/", self.findings.display()))
            .env("LLVM_PROFILE_FILE", log.with_extension("profraw"))
            .stderr(File::create(&log)?)
            .spawn()
            .with_context(|| format!("cannot run {}", self.program.display()))?;
        Ok((child, log))
    }

    /// The job's log, or nothing once its finding has been shown.
    fn finish(&self, (mut child, log): (Child, PathBuf)) -> Result<Option<String>> {
        let passed = child.wait()?.success();
        let text = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
        if !passed {
            let report = Vec::from_iter(text.lines().filter(|line| !line.starts_with('#')));
            let tail = report[report.len().saturating_sub(60)..].join("\n");
            let (name, log, program) = (&self.name, log.display(), self.program.display());
            println!("{name} FAILED. From {log}:\n{tail}\nTo replay it: {program} FILE");
        }
        Ok(passed.then_some(text))
    }
}

/// The runs and the edges in the last line of progress.
fn progress(log: &str) -> Option<(u64, u64)> {
    let number = |text: &str| text.split_whitespace().next()?.parse().ok();
    let read = |line: &str| {
        line.strip_prefix('#')?
            .split_once(" cov: ")
            .and_then(|(runs, edges)| number(runs).zip(number(edges)))
    };
    log.lines().rev().find_map(read)
}

fn names(directory: &Path) -> io::Result<BTreeSet<OsString>> {
    let entries = fs::read_dir(directory)?;
    entries.map(|entry| Ok(entry?.file_name())).collect()
}

/// Puts the inputs of `smaller` in place of the `old` ones of `corpus`, and counts them.
/// It adds before it removes, so an interruption loses nothing, nor does a fuzzer running beside it.
fn replace(corpus: &Path, old: &BTreeSet<OsString>, smaller: &Path) -> io::Result<usize> {
    let kept = names(smaller)?;
    for name in kept.difference(old) {
        fs::copy(smaller.join(name), corpus.join(name))?;
    }
    for path in old.difference(&kept).map(|name| corpus.join(name)) {
        if path.is_file() {
            fs::remove_file(path)?;
        }
    }
    Ok(kept.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_line_of_progress_counts() {
        let log = "#2\tINITED cov: 5 ft: 9\n#500\tDONE   cov: 61 ft: 99\n#### x\nDone 500 runs";
        assert_eq!(progress(log), Some((500, 61)));
        assert_eq!(progress("#500\tDONE   corp: 1/1b"), None);
    }

    #[test]
    fn minimising_drops_only_inputs_that_it_tried() {
        let sh = Shell::new().unwrap();
        let directory = sh.create_temp_dir().unwrap();
        let [corpus, smaller] = ["corpus", "smaller"].map(|name| directory.path().join(name));
        for file in ["corpus/a", "corpus/b", "smaller/b", "smaller/c"] {
            sh.write_file(directory.path().join(file), "").unwrap();
        }
        let old = names(&corpus).unwrap();
        sh.write_file(corpus.join("late"), "").unwrap();
        assert_eq!(replace(&corpus, &old, &smaller).unwrap(), 2);
        assert_eq!(Vec::from_iter(names(&corpus).unwrap()), ["b", "c", "late"]);
    }
}
