//! What the page says about each input.

use std::collections::{BTreeMap, HashSet};

use share_set::{LineError, OnSheet, Piece, Problem, Report, Status};

use crate::assess::entry::{Form, Gathered, Item, Origin, UNREADABLE};
use crate::assess::words::{capitalised, listed, sentence};
use crate::view::{EntryView, Note, Tone};

/// The most notes on one entry. A text can hold thousands of lines.
const MAX_NOTES: usize = 40;
/// How much of a long line is shown on either side of a marked character.
const CONTEXT: usize = 220;

/// How far the inputs have been looked into.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// Not every byte has been read.
    Headers,
    /// Likewise, and the inputs are of several sets.
    SeveralSets,
    /// Lines alone, which only their checksums speak for.
    Checksums,
    Signatures,
    Recovered,
}

/// Each entry with its notes.
pub(super) fn entries(gathered: &Gathered<'_>, reports: &[Report], depth: Depth) -> Vec<EntryView> {
    let mut views = gathered.views.clone();
    let (lines, mut said) = (Vec::from_iter(gathered.typed.lines()), HashSet::new());
    for (input, (item, report)) in gathered.items.iter().zip(reports).enumerate() {
        let is_typed = gathered.entries[item.entry].origin == Origin::Typed;
        let mut notes: Vec<_> = match report.problems() {
            [] => vec![sound(report, depth)],
            [Problem::NotAShare] => vec![stray(gathered, input)],
            all if all.contains(&Problem::OtherSet) => vec![flaw(item, report, &Problem::OtherSet)],
            all => all
                .iter()
                .map(|problem| flaw(item, report, problem))
                .collect(),
        };
        for (note, problem) in notes.iter_mut().zip(report.problems()) {
            if depth == Depth::Recovered && report.status() == Status::Damaged {
                note.tone = if note.tone == Tone::Bad {
                    Tone::Warn
                } else {
                    note.tone
                };
            }
            let (Problem::Mistyped(error) | Problem::Corrected(error)) = problem else {
                continue;
            };
            if is_typed {
                note.excerpts = excerpts(&lines, error);
            }
            if is_typed && is_unfinished(error) && input + 1 == reports.len() {
                note.tone = Tone::Plain;
            }
        }
        notes.retain(|note| said.insert((item.entry, note.text.clone())));
        views[item.entry].notes.extend(notes);
    }
    if depth != Depth::Recovered {
        for entry in pictures_without_share(gathered, reports) {
            views[entry].notes.push(Tone::Warn.note(
                "No share was read in this picture. If this page has the code of one, add a \
                 closer picture of that code, or type the text beside it.",
            ));
        }
    }
    for view in views.iter_mut().filter(|view| view.notes.len() > MAX_NOTES) {
        view.notes.sort_by_key(|note| note.tone != Tone::Bad);
        let more = view.notes.drain(MAX_NOTES..).count();
        view.notes
            .push(Tone::Plain.note(format!("And {more} more.")));
    }
    views
}

/// The pictures that gave numbered lines alone.
fn pictures_without_share(gathered: &Gathered<'_>, reports: &[Report]) -> Vec<usize> {
    let mut has_share = BTreeMap::<usize, bool>::new();
    for (item, report) in gathered.items.iter().zip(reports) {
        let origin = gathered.entries[item.entry].origin;
        if let (Origin::Picture { .. }, Some(piece)) = (origin, report.piece()) {
            *has_share.entry(item.entry).or_default() |= piece != Piece::Public;
        }
    }
    has_share.retain(|_, has| !*has);
    has_share.into_keys().collect()
}

fn is_unfinished(error: &LineError) -> bool {
    matches!(
        error,
        LineError::Short { .. } | LineError::NumberedShort { .. }
    )
}

fn subject(report: &Report) -> String {
    report.piece().map_or("This".into(), capitalised)
}

/// An input in which nothing wrong has been found.
fn sound(report: &Report, depth: Depth) -> Note {
    let subject = subject(report);
    if let (Depth::SeveralSets, Some(set)) = (depth, report.set()) {
        let digits = set.to_string();
        return Tone::Plain.note(format!(
            "{subject} of set {} {}…",
            &digits[..4],
            &digits[4..8]
        ));
    }
    let mut note = match depth {
        Depth::Headers | Depth::SeveralSets => Tone::Plain.note(format!("{subject}.")),
        Depth::Checksums => Tone::Good.note(format!("{subject}, without a typing error.")),
        Depth::Signatures | Depth::Recovered => Tone::Good.note(format!("{subject}, intact.")),
    };
    if report.copy_of().is_some() && report.piece() != Some(Piece::Public) {
        note.text += " It was already here, and counts once.";
    }
    note
}

/// An input that is nothing of ours.
fn stray(gathered: &Gathered<'_>, input: usize) -> Note {
    let item = &gathered.items[input];
    let seems = gathered.strays[item.entry].as_ref();
    match (gathered.entries[item.entry].origin, seems) {
        (_, Some(seems)) if item.form == Form::Whole => Tone::Bad.note(seems),
        (Origin::Typed, _) => Tone::Plain.note("There is no share in this text yet."),
        (Origin::Picture { .. }, _) => Tone::Bad.note("The codes in this picture hold no share."),
        (Origin::File, _) => Tone::Bad.note("This is not a share or a public file."),
    }
}

/// Names a mistyped line as its sheet does, and says what is wrong and where.
fn mistyped(item: &Item, error: &LineError) -> String {
    let on_sheet = item.on_sheet.as_ref();
    let mut text = on_sheet.map_or("This".into(), capitalised);
    if let ([], Some(line)) = (error.positions(), item.line) {
        text += &format!(", at line {line} of the text");
    }
    match on_sheet.and_then(OnSheet::groups) {
        Some(groups) => format!("{text}: {error}. On the sheet, see {groups}."),
        None => format!("{text}: {error}."),
    }
}

fn flaw(item: &Item, report: &Report, problem: &Problem) -> Note {
    let subject = subject(report);
    let about = |tone: Tone, rest: &str| tone.note(format!("{subject} {rest}."));
    match problem {
        Problem::OtherSet => about(Tone::Plain, "belongs to another set, and is left aside"),
        Problem::Read { .. } => Tone::Bad.note(UNREADABLE),
        Problem::Header if report.piece().is_none() => {
            Tone::Bad.note("This is damaged at its start. With more of its set, it may still help.")
        }
        Problem::Header => about(Tone::Bad, "is damaged at its start"),
        Problem::Chunks { .. } | Problem::KeyRecord => about(Tone::Bad, "is damaged in places"),
        Problem::Cut { .. } => about(Tone::Bad, "is damaged: it is cut short"),
        Problem::HeaderMended | Problem::ChunksMended { .. } | Problem::KeyRecordMended => {
            about(Tone::Warn, "has slight damage, which it can mend itself")
        }
        Problem::WrongLine => about(
            Tone::Bad,
            "is not genuine: the public file does not vouch for it, so it is not used",
        ),
        Problem::Mistyped(error) => Tone::Bad.note(mistyped(item, error)),
        Problem::Corrected(error) => Tone::Warn.note(format!(
            "{} It has been corrected, and the public file confirms the result.",
            mistyped(item, error)
        )),
        Problem::MissingLines { .. } => Tone::Plain.note("Part of the public file."),
        Problem::UnsignedLines { .. } => Tone::Bad.note(sentence(problem)),
        _ => {
            let is_mild = report.can_mend_itself();
            let tone = if is_mild { Tone::Warn } else { Tone::Bad };
            tone.note(format!("{subject}: {problem}."))
        }
    }
}

/// The lines of the typed text that hold the places of an error, cut into plain and marked runs.
fn excerpts(lines: &[&str], error: &LineError) -> Vec<Vec<String>> {
    let mut columns = BTreeMap::<_, Vec<_>>::new();
    for (nth, place) in error.positions().iter().enumerate() {
        columns
            .entry(place.line)
            .or_default()
            .push((nth, place.column - 1));
    }
    let excerpt = |(line, columns): (usize, Vec<(usize, usize)>)| {
        let line: Vec<char> = lines.get(line - 1)?.chars().collect();
        let (mut runs, mut at) = (Vec::new(), columns[0].1.saturating_sub(CONTEXT));
        for (nth, column) in columns {
            runs.push(line.get(at..column)?.iter().collect());
            at = match error {
                LineError::Dropped(_) => column,
                LineError::Shifted { slip, is_extra, .. } if *slip == nth && !is_extra => column,
                // The other of the two may stand after a space.
                LineError::Swapped(_) => {
                    let next = (column + 1..line.len()).find(|&at| line[at].is_alphanumeric());
                    next.unwrap_or(column) + 1
                }
                _ => column + 1,
            };
            runs.push(match line.get(column..at)? {
                [] => "_".into(),
                marked => marked.iter().collect(),
            });
        }
        runs.push(line[at..].iter().take(CONTEXT).collect());
        Some(runs)
    };
    columns.into_iter().filter_map(excerpt).collect()
}

/// The entries that these inputs came from, each named once.
pub(super) fn names(gathered: &Gathered<'_>, inputs: &[usize]) -> String {
    let mut seen = HashSet::new();
    let firsts = (inputs.iter()).filter(|&&input| seen.insert(gathered.items[input].entry));
    listed(firsts.map(|&input| gathered.name(input)))
}
