//! Finding the lines of one kind in a text.
//!
//! Only letters and digits count, so spaces, hyphens, quotation marks and line breaks may
//! fall anywhere. A line has a fixed length and a checksum, which tell it from a note.

use std::ops::Range;

use zeroize::Zeroizing;

use super::checksum::Residue;
use super::error::{LineError, Position};
use super::kind::{
    CHECKSUM_LEN, LineKind, PREFIX_LEN, Symbols, VERSION, in_alphabet, is_letter, symbol_of,
};
use super::typo::Typo;
use crate::io::budget::Budget;
use crate::text::decode::{MAX_SHARES, MAX_TEXT_LEN, TOO_MANY, TextError};

/// A line, or the remains of one.
pub(super) struct RawLine {
    pub(super) kind: LineKind,
    /// The line of the text on which it starts, from 1.
    pub(super) line: usize,
    /// How many letters of the text come before its body.
    pub(super) start: usize,
    /// Symbols whose checksum holds: those that were typed or, beside an error, a guess.
    pub(super) body: Option<Symbols>,
    pub(super) error: Option<LineError>,
    /// The characters of the right line that the error is about, ascending from 0.
    pub(super) places: Vec<usize>,
}

impl RawLine {
    /// The letters of the text that its body takes up, if nothing is wrong with them.
    pub(super) fn sound_letters(&self) -> Option<Range<usize>> {
        let body = self.body.as_ref().filter(|_| self.error.is_none())?;
        Some(self.start..self.start + body.len())
    }
}

/// Finds every line of one kind in a decoded text, in order.
pub(super) fn raw_lines(
    kind: LineKind,
    text: &[u8],
    searches: &mut Budget,
) -> Result<Vec<RawLine>, TextError> {
    let mut letters = Zeroizing::new(Vec::with_capacity(text.len()));
    // Bit 5 makes a letter lower case and is already set in digits and in `OTHER`.
    letters.extend(text.iter().filter(|&&c| is_letter(c)).map(|c| c | 0x20));
    // Every sheet repeats the numbered lines, so only the text's length limits the whole ones.
    let most = match kind {
        LineKind::Share => MAX_SHARES,
        LineKind::Numbered => MAX_TEXT_LEN / kind.len(),
    };

    let mut locator = Locator::new(text, is_letter);
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some((start, prefixed)) = next_body(kind, &letters, at) {
        if found.len() == most {
            return Err(TOO_MANY);
        }
        let prefix = start.saturating_sub(PREFIX_LEN).max(at);
        let window = window(kind, &letters[start..]);
        // A line that is whole keeps its last letters, even if they complete the next one's prefix.
        let reach = &letters[start..letters.len().min(start + kind.max_body_len())];
        let mut symbols = symbols(reach);
        let whole = whole_len(kind, reach, &symbols);
        let mut body = whole.map(|len| Zeroizing::new(symbols[..len].to_vec()));
        symbols.truncate(window.len());
        let mut line = locator.find(prefix).line;
        let mut places = Vec::new();
        let error = match whole {
            _ if !prefixed => {
                let place = locator.find_mistyped_prefix(kind, &letters[prefix..start], prefix);
                line = place.line;
                Some(LineError::prefix(kind, place))
            }
            Some(_) => {
                (symbol_of(reach[0]) > VERSION).then(|| LineError::Version(symbol_of(reach[0])))
            }
            None if !searches.spend(1) => Some(LineError::Checksum),
            None => {
                let typo = Typo::find_vartime(kind, window, &symbols);
                body = typo.undo_vartime(kind, &symbols);
                places = typo.places();
                Some(typo.error(kind, window.len(), |i| locator.find(start + i - 1)))
            }
        };
        found.push(RawLine {
            kind,
            line,
            start,
            body,
            error,
            places,
        });
        let past_start = window.len().clamp(1, PREFIX_LEN + 1);
        at = (start + whole.unwrap_or(past_start)).max(locator.seen);
    }
    Ok(found)
}

fn symbols(letters: &[u8]) -> Symbols {
    Zeroizing::new(letters.iter().copied().map(symbol_of).collect())
}

/// Whether the prefix ends just before `at`. Its last letter is in no body, and is tested first.
fn follows_prefix(kind: LineKind, letters: &[u8], at: usize) -> bool {
    letters[..at].last() == Some(&b'1') && letters[..at].ends_with(kind.prefix().as_bytes())
}

/// The letters that may belong to a body: those before the next prefix.
fn window(kind: LineKind, letters: &[u8]) -> &[u8] {
    let reach = letters.len().min(kind.max_body_len() + PREFIX_LEN);
    let next = (0..=reach).find(|&at| follows_prefix(kind, letters, at));
    &letters[..next.map_or(reach.min(kind.max_body_len()), |at| at - PREFIX_LEN)]
}

/// Where the next body starts, at or after `from`, and whether its prefix is right.
fn next_body(kind: LineKind, letters: &[u8], from: usize) -> Option<(usize, bool)> {
    let len = kind.body_len();
    let swapped = kind.prefix().replace('1', "p1");
    (from..letters.len()).find_map(|at| {
        let rest = &letters[at..];
        if follows_prefix(kind, &letters[from..], at - from) {
            // A note may mention the prefix; prose soon shows letters that no share has.
            let strangers = rest.iter().take(24).filter(|&&c| !in_alphabet(c)).count();
            let version = symbol_of(rest[0]) == VERSION;
            return (version || (rest.len() >= 24 && strangers <= 1)).then_some((at, true));
        }
        // The prefix's last letter swapped with the version, which spoils the body too.
        if letters[from..at].last() == Some(&b'1')
            && letters[from..at].ends_with(swapped.as_bytes())
        {
            return Some((at, false));
        }
        // A mistyped prefix: a good body a few letters into a long run of the alphabet.
        if at > from && in_alphabet(letters[at - 1]) {
            return None;
        }
        let run = |most| (rest.iter().take(most).take_while(|&&c| in_alphabet(c))).count();
        let numbered = LineKind::Numbered.body_len();
        if follows_prefix(LineKind::Numbered, letters, at) && run(numbered) == numbered {
            return None;
        }
        let run = run(kind.len());
        let spare = run.checked_sub(len)?;
        let symbols = symbols(&rest[..run]);
        let skip = (0..=spare).find(|&i| Residue::of(kind, &symbols[i..i + len]).holds())?;
        Some((at + skip, false))
    })
}

/// The length at which the checksum holds, if there is one.
fn whole_len(kind: LineKind, letters: &[u8], symbols: &[u8]) -> Option<usize> {
    let mut residue = Residue::of(kind, []);
    let valid = letters.iter().take_while(|&&c| in_alphabet(c)).count();
    (1..=valid).find(|&len| {
        residue = residue.then(symbols[len - 1]);
        len > CHECKSUM_LEN && residue.holds()
    })
}

/// Turns the number of a letter into its position, moving only forwards.
#[derive(Clone)]
pub(super) struct Locator<'a> {
    /// Which characters are letters.
    counts: fn(u8) -> bool,
    rest: &'a [u8],
    /// How many letters lie before `rest`.
    seen: usize,
    /// The position of `rest[0]`.
    next: Position,
}

impl<'a> Locator<'a> {
    pub(super) fn new(text: &'a [u8], counts: fn(u8) -> bool) -> Self {
        Self {
            counts,
            rest: text,
            seen: 0,
            next: Position { line: 1, column: 1 },
        }
    }

    pub(super) fn find(&mut self, letter: usize) -> Position {
        while let [c, rest @ ..] = self.rest {
            if (self.counts)(*c) {
                if self.seen >= letter {
                    break;
                }
                self.seen += 1;
            }
            self.next.column += 1;
            if *c == b'\n' {
                self.next = Position {
                    line: self.next.line + 1,
                    column: 1,
                };
            }
            self.rest = rest;
        }
        self.next
    }

    /// How many bytes of the text follow a letter.
    pub(super) fn bytes_after(&mut self, letter: usize) -> usize {
        self.find(letter);
        self.rest.len().saturating_sub(1)
    }

    /// The last place where `typed`, the letters before a body from `start` on, is not the prefix.
    fn find_mistyped_prefix(&mut self, kind: LineKind, typed: &[u8], start: usize) -> Position {
        let pairs = typed.iter().rev().zip(kind.prefix().bytes().rev());
        let right = pairs
            .take_while(|(typed, wanted)| **typed == *wanted)
            .count();
        let good = start + typed.len() - right;
        let (wrong, after) = (self.find(good.saturating_sub(1)), self.find(good));
        // A letter on an earlier line belongs to a note: the prefix has lost its start.
        if wrong.line == after.line {
            wrong
        } else {
            after
        }
    }
}
