//! Known-answer vectors, run through the public slice API on every back end.

mod case;

use std::{fs, path::Path, process::ExitCode};

use anyhow::{Context, Result, bail, ensure};
use errata::LocalDecoder;
use serde::Deserialize;
use serde_json::value::RawValue;
use shamir_mod::{Error, Findings, Scheme};

use self::case::{Case, Hex, Outcome, Recovery, Repair};

const OWN: &str = include_str!("../../vectors.json");

pub(crate) fn run(file: Option<&Path>) -> Result<ExitCode> {
    let read = |path: &Path| {
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
    };
    let (passed, failures) = run_text(&file.map_or(Ok(OWN.into()), read)?)?;
    failures.iter().for_each(|failure| println!("{failure}"));
    println!("{passed} passed, {} failed", failures.len());
    Ok(if failures.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// The number of cases that pass, and a line for each that does not.
fn run_text(text: &str) -> Result<(usize, Vec<String>)> {
    #[derive(Deserialize)]
    struct File {
        cases: Vec<Box<RawValue>>,
    }
    #[derive(Deserialize)]
    struct Named {
        id: String,
    }
    let file: File =
        serde_json::from_str(text.trim_start_matches('\u{FEFF}')).context("not a vector file")?;
    ensure!(!file.cases.is_empty(), "the file has no cases");
    let failure = |(index, case): (usize, &RawValue)| {
        let error = run_case(case.get()).err()?;
        let name = serde_json::from_str(case.get())
            .map_or(format!("case {}", index + 1), |named: Named| named.id);
        Some(format!("FAILED {name}: {error:#}"))
    };
    let failures: Vec<_> = file
        .cases
        .iter()
        .map(Box::as_ref)
        .enumerate()
        .filter_map(failure)
        .collect();
    Ok((file.cases.len() - failures.len(), failures))
}

fn run_case(text: &str) -> Result<()> {
    let case: Case = serde_json::from_str(text)?;
    for (backend, scheme) in case.schemes()? {
        deal(&case, &scheme).with_context(|| format!("dealing on {backend}"))?;
        for (number, trial) in (1..).zip(&case.recoveries) {
            recover(&case, &scheme, trial)
                .with_context(|| format!("recovery {number} on {backend}"))?;
        }
        for (number, trial) in (1..).zip(&case.repairs) {
            repair(&case, &scheme, trial)
                .with_context(|| format!("repair {number} on {backend}"))?;
        }
    }
    Ok(())
}

/// Buffers like these, but with every bit inverted, so that an output left unwritten shows.
fn unlike(columns: &[Hex]) -> Vec<Hex> {
    columns
        .iter()
        .map(|column| Hex(column.0.iter().map(|byte| !byte).collect()))
        .collect()
}

fn slices(columns: &mut [Hex]) -> Vec<&mut [u8]> {
    columns.iter_mut().map(|column| &mut column.0[..]).collect()
}

fn deal(case: &Case, scheme: &Scheme) -> Result<()> {
    let (random, dependent) = case
        .shares
        .split_at_checked(scheme.random_shares())
        .context("too few shares")?;
    let (mut shares, mut public) = ([random, &unlike(dependent)].concat(), unlike(&case.public));
    scheme.dealer().complete(
        &case.secret.0,
        &mut slices(&mut shares),
        &mut slices(&mut public),
    )?;
    ensure!(shares == case.shares, "the shares differ");
    ensure!(public == case.public, "the public columns differ");
    Ok(())
}

fn recover(case: &Case, scheme: &Scheme, trial: &Recovery) -> Result<()> {
    let given = |holder: &usize| {
        Ok(&trial
            .replaced
            .get(holder)
            .map_or_else(|| case.share(*holder), Ok)?
            .0[..])
    };
    let shares = trial
        .present
        .iter()
        .map(given)
        .collect::<Result<Vec<_>>>()?;
    let (numbers, public): (Vec<_>, Vec<_>) = case
        .public
        .iter()
        .map(|column| &column.0[..])
        .enumerate()
        .unzip();
    let blank = || vec![0; case.secret.0.len()];

    let mut secret = blank();
    let recoverer = scheme.recoverer(&trial.present, &numbers);
    let found = recoverer
        .as_ref()
        .map_err(Error::clone)
        .and_then(|r| r.recover(&shares, &public, &mut secret));
    judge(case, trial, found, &secret)?;

    let (mut secret, mut all) = (blank(), unlike(&case.shares));
    let rebuilder = scheme.rebuilder(&trial.present, &numbers);
    let found =
        rebuilder.and_then(|r| r.rebuild(&shares, &public, &mut secret, &mut slices(&mut all)));
    judge(case, trial, found, &secret).context("rebuilding")?;
    ensure!(
        trial.result != Outcome::Ok || all == case.shares,
        "the rebuilt shares differ"
    );

    if trial.result == Outcome::Ok && trial.liars.is_empty() {
        let mut secret = blank();
        recoverer?.recover_unchecked(&shares, &public, &mut secret)?;
        ensure!(
            secret == case.secret.0,
            "the D0-only path gives another secret"
        );
    }
    Ok(())
}

fn judge(
    case: &Case,
    trial: &Recovery,
    found: Result<Findings, Error>,
    secret: &[u8],
) -> Result<()> {
    match (trial.result, found) {
        (Outcome::Ok, Ok(findings)) => {
            ensure!(secret == case.secret.0, "the secret differs");
            let (mut named, mut liars) = (
                [findings.liars(), findings.mended()].concat(),
                trial.liars.clone(),
            );
            named.sort_unstable();
            liars.sort_unstable();
            ensure!(named == liars, "named {named:?} in place of {liars:?}");
        }
        (Outcome::TooFew, Err(Error::TooFewShares { .. }))
        | (Outcome::Inconsistent, Err(Error::Inconsistent)) => {
            ensure!(
                secret.iter().all(|&byte| byte == 0),
                "a failed recovery left bytes behind"
            );
        }
        (expected, found) => bail!("expected {expected:?}, but got {found:?}"),
    }
    Ok(())
}

fn repair(case: &Case, scheme: &Scheme, trial: &Repair) -> Result<()> {
    let mut column = trial.damaged.clone();
    LocalDecoder::new(scheme.layout().context("not an array code")?)?
        .repair_vartime(&mut column.0, &trial.erased_rows)?;
    ensure!(
        &column == case.share(trial.share)?,
        "the repaired share differs"
    );
    Ok(())
}

#[test]
fn the_projects_own_vectors_pass() {
    assert_eq!(run_text(OWN).unwrap(), (46, vec![]));
}

#[test]
fn a_wrong_or_unreadable_case_fails() {
    let mut file: serde_json::Value = serde_json::from_str(OWN).unwrap();
    let cases = file["cases"].as_array_mut().unwrap();
    cases.truncate(5);
    cases[0]["public"][1] = "01".into();
    cases[1]["recoveries"][5]["liars"] = serde_json::json!([1]);
    cases[2]["code"]["family"] = "unknown".into();
    cases[3]["shares"] = 7.into();
    let (passed, failures) = run_text(&file.to_string()).unwrap();
    assert_eq!((passed, failures.len()), (1, 4));
    assert!(
        failures[0].contains("paper-example-1") && failures[0].contains("public columns differ")
    );
}
