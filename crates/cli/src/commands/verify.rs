//! `verify`: every byte of each file and, given a quorum, the set as a whole.

use serde_json::Value;
use share_set::{Audit, Error, Found, Piece, Problem, Status, Verdict};

use super::inspect::{lacking, sets_json};
use super::scrub;
use crate::args::{Format, Verify};
use crate::input::foreign::Foreign;
use crate::input::given::Given;
use crate::input::survey::Survey;
use crate::ui::console::working;
use crate::ui::entry::Entry;
use crate::ui::failure::{Failure, Result};
use crate::ui::session::Session;
use crate::ui::words::{counted, listed};

pub(crate) fn verify(args: &Verify, session: &mut Session) -> Result<()> {
    match args.format {
        Some(format) => against_each_other(args, format, session),
        None => against_signatures(args, session),
    }
}

/// Another tool's shares: the secret is recovered into nothing, and spare shares must confirm it.
fn against_each_other(args: &Verify, format: Format, session: &mut Session) -> Result<()> {
    session.fact("verified", false);
    let mut given = Foreign::gather(format, &args.from.paths, args.threshold, "-t", session)?;
    let Some(threshold) = given.threshold else {
        return Err(Failure::usage(
            "these shares do not state their threshold; give it with -t",
        ));
    };
    given.work("Verifying", session, |shares, run| {
        shares.combine(std::io::sink(), run)
    })?;
    if !given.shares.is_verified() {
        let failure = Failure::new(
            "nothing was checked: this format has no integrity check, and no share is spare",
        );
        return Err(failure.hint(format!("Give at least {} different shares.", threshold + 1)));
    }
    session.list(&verdicts_of_files(session, true))?;
    given.judge(session);
    all_passed(
        session,
        "The others agree, and shamir-mod reshare makes a new set from them.",
    )
}

fn against_signatures(args: &Verify, session: &mut Session) -> Result<()> {
    let survey = Survey::of_one_name(&args.at, args.name.as_deref(), session)?;
    let mut given = Given::gather(&args.from, survey, session)?;
    let mut inputs = given.open_to_check(session)?;
    if !session.sites.is_empty() {
        // Under one name there should be one set.
        given.select(&mut inputs, session)?;
        given.fetch_all(session);
    }
    let (sets, total) = (inputs.sets(), given.secret_len(&inputs));
    let Audit {
        reports,
        sets: verdicts,
        ..
    } = working(session.options, "Verifying", total, |run| inputs.audit(run));
    given.absorb(&reports, session);
    for (input, report) in reports.iter().enumerate() {
        let entry = &mut session.files[given.entry(input)];
        if entry.status == Status::Damaged && entry.line.is_none() {
            entry.mends_itself = Some(report.can_mend_itself());
        }
    }

    // Beside a file, a line was meant to be checked against it. Its checksum alone must not pass.
    let has_files = sets.iter().any(|set| set.info().is_some());
    let unvouched = |set: &&Found| set.info().is_none() && has_files;
    for &input in sets.iter().filter(unvouched).flat_map(Found::inputs) {
        let problem = format!("{} than any file given", Problem::OtherSet);
        session.files[given.entry(input)].blame(Status::Foreign, problem);
    }

    let mut lines = verdicts_of_files(session, has_files);
    for (set, verdict) in &verdicts {
        let members = if sets.len() > 1 {
            format!(": {}", given.names(set.inputs(), session))
        } else {
            String::new()
        };
        lines.push(format!("set {}{members}", set.id()));
        lines.push(format!("  {}", checked(set, verdict)));
    }
    lines.extend(scrub::standing(verdicts.first(), session));
    session.list(&lines)?;
    let mut described = sets_json(&sets);
    for (at, (_, verdict)) in verdicts.iter().enumerate() {
        describe(verdict, &mut described[at]);
    }
    session.fact("sets", described);
    if sets.len() > 1 {
        session.warn(format!(
            "these files belong to {} different sets, which do not mix",
            sets.len()
        ));
    }

    let failures = verdicts
        .into_iter()
        .filter_map(|(_, verdict)| match verdict {
            Verdict::Fails(error) => Some(error),
            _ => None,
        });
    let is_forgery = |error: &Error| matches!(error, Error::Contradiction { .. });
    let repair = "From enough shares, shamir-mod repair rebuilds what is damaged.";
    match failures.min_by_key(|error| !is_forgery(error)) {
        Some(error) if is_forgery(&error) => Err(given
            .explain(error, session)
            .hint("No repair mends that. If you still have the secret, split it again.")),
        Some(error) => {
            all_passed(session, &format!("The set does not open: {error}."))?;
            Err(given.explain(error, session))
        }
        None => scrub::all_sites_passed(session).and_then(|()| all_passed(session, repair)),
    }
}

/// What was checked of a set as a whole, and what was not.
fn checked(set: &Found, verdict: &Verdict) -> String {
    let shares = |numbers: &[usize]| match numbers {
        [only] => format!("share {only}"),
        _ => format!("shares {}", listed(numbers)),
    };
    match verdict {
        Verdict::Opens {
            secret_len,
            agreeing,
            ..
        } => {
            let spares = match agreeing.len() {
                count if count < set.shares().len() => "What is intact of its shares agrees".into(),
                count if count == set.threshold() => "No share was spare to compare".into(),
                _ if !set.has_public() && set.info().is_some_and(|info| info.has_public_file()) => {
                    "Without the public file no share was spare to compare".into()
                }
                _ => format!("Every quorum of {} gives the same", shares(agreeing)),
            };
            let absent = Vec::from_iter(set.missing().into_iter().filter_map(Piece::share));
            let unseen = match absent[..] {
                [] => String::new(),
                _ => format!(" Not checked: {}.", shares(&absent)),
            };
            let len = counted(secret_len, "byte");
            format!("It opens, to a secret of {len} that was written nowhere. {spares}.{unseen}")
        }
        Verdict::Fails(error) => format!("It fails as a whole: {error}."),
        _ => format!(
            "Not checked: whether it opens, which takes {}.",
            lacking(set)
        ),
    }
}

/// Adds the same to the JSON object of a set.
fn describe(verdict: &Verdict, set: &mut Value) {
    let (opens, bytes, agreeing, error) = match verdict {
        Verdict::Opens {
            secret_len,
            agreeing,
            ..
        } => (Some(true), Some(*secret_len), &agreeing[..], None),
        Verdict::Fails(error) => (Some(false), None, &[][..], Some(error.to_string())),
        _ => (None, None, &[][..], None),
    };
    set["opens"] = opens.into();
    set["bytes"] = bytes.into();
    set["shares_agreeing"] = agreeing.into();
    set["error"] = error.into();
}

/// Fails if any file has, with the `remedy` for damage.
fn all_passed(session: &Session, remedy: &str) -> Result<()> {
    let flawed = Vec::from_iter(session.flawed());
    if flawed.is_empty() && !session.files.is_empty() {
        return Ok(());
    }
    let names = listed(
        flawed
            .iter()
            .map(|entry| format!("{} ({})", entry.name(), entry.status)),
    );
    let failure = match flawed.len() {
        0 => Failure::new("there was nothing to check"),
        count => Failure::new(format!(
            "{count} of {} failed: {names}",
            counted(session.files.len(), "check")
        )),
    };
    Err(
        match flawed.iter().any(|entry| entry.status == Status::Damaged) {
            true => failure.hint(remedy),
            false => failure,
        },
    )
}

fn verdicts_of_files(session: &Session, has_files: bool) -> Vec<String> {
    let verdict = |entry: &Entry| match (entry.status, entry.mends_itself) {
        (Status::Ok, _) if entry.line.is_some() && !has_files => {
            format!(
                "{}: ok by its checksum; add the public file for a full check",
                entry.label()
            )
        }
        (Status::Ok, _) => format!("{}: ok", entry.label()),
        (_, Some(true)) => format!("{}. It can mend itself.", entry.complaint()),
        (_, Some(false)) => format!("{}. It cannot mend itself.", entry.complaint()),
        (_, None) => entry.complaint(),
    };
    session.files.iter().map(verdict).collect()
}
