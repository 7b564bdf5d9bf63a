//! Where things stand, in plain words, and what to do next.

use share_set::words::counted;
use share_set::{Error, Found, Piece, Problem, Report, Status};

use crate::assess::entry::Gathered;
use crate::assess::notes::names;
use crate::assess::words::{capitalised, listed, sentence, size};
use crate::view::{EntryView, Tone, Verdict};

const USE_THE_PROGRAM: &str = "The program shamir-mod recovers a secret of any size from the \
    command line. Put the shares in one folder, and run: shamir-mod combine FOLDER -o secret";

/// "2 of the 3 shares needed: 1 and 4", or "shares 1, 2 and 4" once they are enough.
pub(super) fn count(found: &Found) -> String {
    let (shares, needed) = (found.shares(), found.threshold());
    match shares {
        [] if needed == 1 => "no share yet, and one is needed".into(),
        [] => format!("none of the {needed} shares needed"),
        [one] if needed == 1 => format!("share {one}"),
        [one] => format!("1 of the {needed} shares needed: number {one}"),
        _ if shares.len() >= needed => format!("shares {}", listed(shares)),
        _ => format!(
            "{} of the {needed} shares needed: {}",
            shares.len(),
            listed(shares)
        ),
    }
}

/// No input is of any set.
pub(super) fn nothing(gathered: &Gathered<'_>, reports: &[Report]) -> Verdict {
    if reports.is_empty() && gathered.views.iter().all(|view| view.notes.is_empty()) {
        return Tone::Plain.verdict("No shares yet.").advise(
            "Add the shares that you have, in any order. The page says how many more it needs, \
             and recovers the secret as soon as there are enough.",
        );
    }
    let verdict = Tone::Plain.verdict("No usable share yet.");
    match missing_lines(reports) {
        Some(advice) => verdict.advise(advice).advise("Add the shares too."),
        None => verdict.advise("The note under each thing that you have added says why."),
    }
}

pub(super) fn several(count: usize) -> Verdict {
    let headline = format!("These belong to {count} different sets.");
    Tone::Warn.verdict(headline).advise(
        "Shares of different sets cannot be mixed. Choose the one whose fingerprint is on the \
         sheets, or was noted when the secret was divided.",
    )
}

/// The pieces have been checked, and are too few.
pub(super) fn too_few(found: &Found, gathered: &Gathered<'_>, reports: &[Report]) -> Verdict {
    let lacking = found.threshold().saturating_sub(found.shares().len());
    let is_spoilt = |&input: &usize| {
        let report = &reports[input];
        let is_mild = |p: &_| matches!(p, Problem::Corrected(_) | Problem::MissingLines { .. });
        report.status() != Status::Ok
            && !report.can_mend_itself()
            && !report.problems().iter().all(is_mild)
    };
    let spoilt: Vec<_> = found.inputs().iter().copied().filter(is_spoilt).collect();
    let is_whole = |piece: Piece| {
        let mut inputs = found.inputs().iter();
        inputs.any(|&at| reports[at].piece() == Some(piece) && reports[at].status() == Status::Ok)
    };
    // Without a sound key record, nothing has vouched for a line.
    let is_vouched = found
        .info()
        .is_some_and(|set| !set.is_short() || spoilt.is_empty());
    let have = format!("You have {}.", count(found));
    let mut verdict = match *found.shares() {
        _ if lacking == 0 => Tone::Plain
            .verdict("The public file is missing.")
            .advise(format!(
                "{have} Nothing more is needed but the set's public file."
            )),
        [share] if is_whole(Piece::Share(share)) => {
            let how = match is_vouched {
                true => "It is intact, and bears the signature of its set.",
                false => {
                    "Its checksum holds, so it has no typing error. The public file would also \
                     confirm that it is genuine."
                }
            };
            let verdict = Tone::Good.verdict(format!("Share {share} is good."));
            verdict.advise(how).advise(have)
        }
        _ => Tone::Plain.verdict(have),
    };
    if !spoilt.is_empty() {
        verdict.tone = Tone::Warn;
        verdict.advice.push(format!(
            "There is damage in {}. What is sound in it still helps, but you may need another \
             copy, or a spare share.",
            names(gathered, &spoilt)
        ));
    }
    if lacking > 0 {
        let more = counted(
            lacking,
            if found.shares().is_empty() {
                "share"
            } else {
                "more share"
            },
        );
        verdict
            .advice
            .push(format!("To recover the secret, add {more} of this set."));
    }
    if found.needs_public() {
        verdict.advice.push(missing_lines(reports).unwrap_or(
            "Add the public file: any copy will do. Its name ends in .public, and on a printed \
             sheet it is the other codes, or the numbered lines."
                .into(),
        ));
    }
    verdict
}

/// Names the files whose notes may say why something is missing, if the verdict does not yet.
pub(super) fn point_to_notes(verdict: Verdict, entries: &[EntryView]) -> Verdict {
    let advice = verdict.advice.concat();
    let is_flawed = |entry: &&EntryView| {
        let mut tones = entry.notes.iter().map(|note| note.tone);
        tones.any(|tone| matches!(tone, Tone::Warn | Tone::Bad)) && !advice.contains(&entry.name)
    };
    let names = Vec::from_iter(entries.iter().filter(is_flawed).map(|entry| &entry.name));
    match names.is_empty() {
        true => verdict,
        false => verdict.advise(format!("See what is noted under {}.", listed(&names))),
    }
}

fn missing_lines(reports: &[Report]) -> Option<String> {
    let ours = reports.iter().filter(|it| it.status() != Status::Foreign);
    ours.flat_map(Report::problems).find_map(|problem| {
        let Problem::MissingLines { missing, count } = problem else {
            return None;
        };
        Some(format!(
            "The public file has {count} numbered lines, and still lacks {} {}. Photograph or \
             type what is missing, from any sheet of the set.",
            if missing.len() == 1 { "line" } else { "lines" },
            listed(missing)
        ))
    })
}

pub(super) fn recovered(len: u64, has_damage: bool) -> Verdict {
    let verdict = Tone::Good
        .verdict("The secret is recovered.")
        .advise(format!(
            "It has {}, and all of it has been checked against the set's signatures.",
            size(len)
        ));
    let harmless = has_damage.then_some("The faults noted in what you added did it no harm.");
    let verdict = harmless.into_iter().fold(verdict, Verdict::advise);
    verdict.advise("Save it somewhere private. When you have finished, close the browser.")
}

pub(super) fn too_large() -> Verdict {
    let verdict = Tone::Bad.verdict("The secret is too large for this page.");
    verdict
        .advise("The page stops at 1 GiB, since a browser must hold all of it at once.")
        .advise(USE_THE_PROGRAM)
}

/// There were enough pieces, and yet recovery failed.
pub(super) fn failed(error: &Error, gathered: &Gathered<'_>) -> Verdict {
    let blamed = names(gathered, &error.inputs());
    let culprit = (!blamed.is_empty()).then(|| format!("The damage is in {blamed}."));
    let damaged = |what: &str, remedy: &str| {
        let verdict = Tone::Bad.verdict(capitalised(what) + " too damaged.");
        culprit.iter().fold(verdict, Verdict::advise).advise(remedy)
    };
    match error {
        Error::TooDamaged { .. } => damaged(
            "these shares are",
            "Add another share, or another copy of a damaged one. Leave the damaged ones here: \
             their sound parts still help.",
        ),
        Error::PublicDamaged { .. } | Error::NoPublicFile => damaged(
            "the public file is",
            "Add another copy of it. Leave this one here: its sound parts still help.",
        ),
        Error::Contradiction { .. } => Tone::Bad.verdict("Part of this set is forged.").advise(format!(
            "Each part bears the set's signature, yet they contradict each other, so no secret is \
             given. Look at {blamed}, and try shares from other holders."
        )),
        Error::WriteSecret(_) => too_large(),
        _ => Tone::Bad.verdict("The secret could not be recovered.").advise(sentence(error)),
    }
}
