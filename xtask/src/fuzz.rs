//! A fuzzing campaign. The targets are cargo-fuzz's kind, but Cargo alone builds them.

use std::{fs::File, process::Command, process::ExitCode};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::workspace::{Artifact, build, shell};

/// Room for the 256 MiB that the targets' allocator allows, and for the fuzzer's own corpus.
const LIMITS: [&str; 3] = ["-rss_limit_mb=1024", "-timeout=60", "-max_len=4096"];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How long to run each target; a fraction will do
    #[arg(long, value_name = "M", value_parser = seconds)]
    minutes: u32,
    /// Try only this many inputs, from a fixed seed
    #[arg(long, value_name = "N")]
    runs: Option<u32>,
    /// Build with AddressSanitizer, which is slower and of use only for the kernels
    #[arg(long)]
    address_sanitizer: bool,
    /// The targets to run [default: all]
    targets: Vec<String>,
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
    sh.change_dir("fuzz");
    let chosen = options.targets.iter().flat_map(|name| ["--bin", name]);
    let wrapper = sh.current_dir().join("instrument");
    // Cargo does not know what the wrapper adds, so nothing else may share these directories.
    let cargo = cmd!(sh, "cargo build --release {chosen...}").env("RUSTC_WRAPPER", wrapper);
    let cargo = if options.address_sanitizer {
        let cargo = cargo.env("FUZZ_SANITIZER", "address");
        cargo.arg("--target-dir=target/address")
    } else {
        cargo.arg("--target-dir=target/coverage")
    };
    let mut targets = build(cargo)?;
    targets.retain(|artifact| artifact.is_program);
    targets.sort_by(|a, b| a.name.cmp(&b.name));

    let mut findings = 0;
    for target in &targets {
        findings += usize::from(!fuzz(&sh, target, options)?);
    }
    println!(
        "fuzz: {} passed, {findings} failed",
        targets.len() - findings
    );
    Ok(ExitCode::from(u8::from(findings > 0)))
}

/// Whether the target ran for its time and found nothing.
fn fuzz(sh: &Shell, Artifact { name, path, .. }: &Artifact, options: &Options) -> Result<bool> {
    let search = match options.runs {
        Some(runs) => format!("-runs={runs} -seed=1 -use_cmp=0 -reload=0"),
        None => "-entropic_scale_per_exec_time=1".into(),
    };
    let corpus = sh.create_dir(format!("corpus/{name}"))?;
    let artifacts = sh.create_dir(format!("artifacts/{name}"))?;
    let log = artifacts.with_extension("log");
    let status = Command::new(path)
        .arg(&corpus)
        .args(LIMITS)
        .args(search.split(' '))
        .arg(format!("-max_total_time={}", options.minutes))
        .arg(format!("-artifact_prefix={}/", artifacts.display()))
        .env("FUZZ_SEEDS", &corpus)
        .stderr(File::create(&log)?)
        .status()
        .with_context(|| format!("cannot run {}", path.display()))?;

    let text = String::from_utf8_lossy(&sh.read_binary_file(&log)?).into_owned();
    let (progress, report): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with('#'));
    let last = progress.iter().rfind(|line| line.contains(" cov: "));
    if status.success() {
        println!(
            "{name:9} {}",
            last.context("the target has no coverage counters")?
        );
    } else {
        let tail = report[report.len().saturating_sub(60)..].join("\n");
        println!("{name} FAILED. From {}:\n{tail}", log.display());
        println!("To replay it: {} FILE", path.display());
    }
    Ok(status.success())
}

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
