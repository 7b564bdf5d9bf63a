//! A fuzzing campaign. The targets are cargo-fuzz's kind, but Cargo alone builds them.

mod coverage;
mod target;

use std::path::{Path, PathBuf};
use std::{fs, io, num::NonZero, process::ExitCode, sync::Mutex, thread};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use self::target::Target;
use crate::workspace::{build, shell};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How long to run each target; a fraction will do
    #[arg(long = "minutes", value_name = "M", value_parser = seconds, required_unless_present = "runs")]
    seconds: Option<u32>,
    /// Try only this many inputs, from a fixed seed; 0 replays the corpus
    #[arg(long, value_name = "N")]
    runs: Option<u32>,
    /// How many processes to run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Build with AddressSanitizer, which is slower and of use only for the kernels
    #[arg(long)]
    address_sanitizer: bool,
    /// The targets to run [default: all]
    targets: Vec<String>,
}

impl Options {
    /// libFuzzer's flags for the search.
    fn search(&self) -> Vec<String> {
        let mut flags = match self.runs {
            Some(runs) => format!("-runs={runs} -seed=1 -use_cmp=0 -reload=0"),
            None => "-entropic_scale_per_exec_time=1".into(),
        };
        if let Some(seconds) = self.seconds {
            flags += &format!(" -max_total_time={seconds}");
        }
        flags.split(' ').map(String::from).collect()
    }
}

/// libFuzzer takes whole seconds, and takes 0 as for ever.
fn seconds(minutes: &str) -> Result<u32> {
    let seconds = minutes.parse::<f64>()? * 60.0;
    ensure!(
        (0.5..1e9).contains(&seconds),
        "give a time of at least a second"
    );
    Ok(seconds.round() as u32)
}

pub(crate) fn run(options: &Options) -> Result<ExitCode> {
    let sh = shell()?;
    let root = sh.current_dir();
    sh.change_dir("fuzz");
    let campaign = new_folder(&sh.create_dir("target/campaign")?)?;
    let targets = build_targets(&sh, &campaign, options)?;
    let jobs = options.jobs.or(thread::available_parallelism().ok());
    let jobs = jobs.map_or(1, NonZero::get);

    // Processes that share a corpus would not try a fixed series of inputs.
    let most = if options.runs.is_some() { 1 } else { jobs };
    let shares = processes(targets.len(), jobs).map(|count| count.min(most));
    let (queue, search) = (Mutex::new(targets.iter().zip(shares)), options.search());
    let work = || -> Result<usize> {
        let next = || queue.lock().expect("no worker panics with it").next();
        let mut findings = 0;
        while let Some((target, processes)) = next() {
            findings += usize::from(!target.fuzz(&search, processes)?);
        }
        Ok(findings)
    };
    let findings: usize = thread::scope(|scope| {
        let workers = Vec::from_iter((0..jobs.min(targets.len())).map(|_| scope.spawn(work)));
        let counts = workers.into_iter().map(|worker| worker.join());
        counts
            .map(|count| count.expect("a worker panicked"))
            .sum::<Result<_>>()
    })?;

    coverage::report(&sh, &root, &campaign, &targets)?;
    if findings == 0 {
        for target in &targets {
            sh.remove_path(&target.work)?;
        }
    }
    let passed = targets.len() - findings;
    println!("fuzz: {passed} passed, {findings} failed");
    Ok(ExitCode::from(u8::from(findings > 0)))
}

/// A folder for one campaign's logs, counts and report, which no other can have.
fn new_folder(parent: &Path) -> io::Result<PathBuf> {
    let mut folders = (1..).map(|number: u32| parent.join(number.to_string()));
    let taken = folders.find_map(|folder| match fs::create_dir(&folder) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => None,
        made => Some(made.map(|()| folder)),
    });
    taken.expect("some number is free")
}

fn build_targets(sh: &Shell, campaign: &Path, options: &Options) -> Result<Vec<Target>> {
    let chosen = options.targets.iter().flat_map(|name| ["--bin", name]);
    let wrapper = sh.current_dir().join("instrument");
    // Cargo does not know what the wrapper adds, so nothing else may share these directories.
    let cargo = cmd!(sh, "cargo build --release {chosen...}").env("RUSTC_WRAPPER", wrapper);
    let cargo = if options.address_sanitizer {
        let cargo = cargo.env("FUZZ_SANITIZER", "address");
        cargo.arg("--target-dir=target/sanitized")
    } else {
        cargo.arg("--target-dir=target/instrumented")
    };
    let mut built = build(cargo)?;
    built.retain(|artifact| artifact.is_program);
    built.sort_by(|a, b| a.name.cmp(&b.name));
    built
        .into_iter()
        .map(|built| Target::new(sh, campaign, built))
        .collect()
}

/// How many processes each target gets: one, but those of the last round share the idle cores.
fn processes(targets: usize, jobs: usize) -> impl Iterator<Item = usize> {
    let last_round = targets % jobs;
    let shares = (0..last_round).map(move |place| (jobs + place) / last_round);
    std::iter::repeat_n(1, targets - last_round).chain(shares)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_never_rounded_to_for_ever() {
        assert_eq!(
            ["5", "0.05"].map(|minutes| seconds(minutes).unwrap()),
            [300, 3]
        );
        for bad in ["0", "0.001", "-1", "inf", "NaN", "soon"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn two_campaigns_get_two_folders() {
        let parent = Shell::new().unwrap().create_temp_dir().unwrap();
        let [first, second] = [(); 2].map(|()| new_folder(parent.path()).unwrap());
        assert!(first != second && first.is_dir() && second.is_dir());
    }

    #[test]
    fn every_round_fills_the_cores() {
        let shares = |targets, jobs| Vec::from_iter(processes(targets, jobs));
        assert_eq!(shares(4, 2), [1, 1, 1, 1]);
        assert_eq!(shares(3, 2), [1, 1, 2]);
        assert_eq!(shares(3, 8), [2, 3, 3]);
        assert_eq!(shares(2, 1), [1, 1]);
    }
}
