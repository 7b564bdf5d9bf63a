//! Reading a line that was copied by hand or from a stained page.
//!
//! The alphabet has no `o`, `i`, `1` or `b`, so each of those has a likely reading, and `?` marks a
//! character that could not be read. The checksum does the rest. What comes out is only a guess,
//! for the public file to confirm.

use std::ops::Range;

use zeroize::Zeroizing;

use super::error::LineError;
use super::kind::{LineKind, PREFIX_LEN, Symbols, VERSION, is_letter, symbol_of};
use super::scan::{Locator, RawLine};
use super::slip::{Slip, UNREADABLE, explain_vartime, is_unlike, likely, search_vartime};
use crate::io::budget::Budget;

/// Stands for each letter of a body whose checksum holds.
const HIDDEN: u8 = 0;
/// The most wrong characters in a prefix.
const MAX_UNLIKE: usize = 2;

/// A line that this module has made something of.
pub(super) struct Handwritten {
    pub(super) raw: RawLine,
    /// Whether it has a `?`, which the plain search takes for punctuation.
    pub(super) is_marked: bool,
}

/// A place in a text that starts like a line.
pub(super) struct Start<'a> {
    kind: LineKind,
    /// The marks from here on, two more than a line has if there are so many.
    typed: &'a [u8],
    /// How many of them are the prefix.
    prefix_len: usize,
    /// How many marks and how many letters of the text come before it.
    mark: usize,
    letter: usize,
    locator: Locator<'a>,
}

/// Finds whatever starts like a line among the [`marks`] of a text.
pub(super) fn starts_vartime<'a>(
    text: &'a [u8],
    marks: &'a [u8],
    tries: &mut Budget,
) -> Vec<Start<'a>> {
    let mut locator = Locator::new(text, is_mark);
    let (mut starts, mut unreadable) = (Vec::new(), 0);
    for (mark, first) in marks.windows(PREFIX_LEN).enumerate() {
        if first[0] == HIDDEN {
            continue;
        }
        let rest = &marks[mark..];
        let is_sound = rest.iter().take(PREFIX_LEN + 1).any(|&c| c == HIDDEN);
        for kind in LineKind::ALL.into_iter().filter(|_| !is_sound) {
            let usual = (unlike(kind, first) <= MAX_UNLIKE).then_some(PREFIX_LEN);
            for prefix_len in slipped_prefix(kind, marks, mark).into_iter().chain(usual) {
                if !tries.spend(1) {
                    return starts;
                }
                let len = (rest.iter().take(kind.len() + 2)).take_while(|&&c| c != HIDDEN);
                locator.find(mark);
                starts.push(Start {
                    kind,
                    typed: &rest[..len.count()],
                    prefix_len,
                    mark,
                    letter: mark - unreadable,
                    locator: locator.clone(),
                });
            }
        }
        unreadable += usize::from(first[0] == UNREADABLE);
    }
    starts
}

pub(super) fn is_mark(c: u8) -> bool {
    is_letter(c) | (c == UNREADABLE)
}

/// The letters, digits and question marks of a text, in the case in which they were typed.
pub(super) fn marks(text: &[u8], sound: &[Range<usize>]) -> Zeroizing<Vec<u8>> {
    let mut marks = Zeroizing::new(Vec::with_capacity(text.len()));
    let (mut sound, mut letter) = (sound.iter().peekable(), 0);
    for &c in text.iter().filter(|&&c| is_mark(c)) {
        while sound.next_if(|range| range.end <= letter).is_some() {}
        letter += usize::from(c != UNREADABLE);
        let is_sound = sound.peek().is_some_and(|range| range.start < letter);
        marks.push(if is_sound { HIDDEN } else { c });
    }
    marks
}

fn marked(marks: &[u8]) -> usize {
    marks.iter().filter(|&&c| c == UNREADABLE).count()
}

/// How many of these marks can be read, and look like something other than the prefix.
/// Counting stops past [`MAX_UNLIKE`].
fn unlike(kind: LineKind, prefix: &[u8]) -> usize {
    let pairs = prefix.iter().zip(kind.prefix().bytes());
    let unlike = pairs.filter(|&(&typed, wanted)| is_unlike(typed | 0x20, wanted));
    unlike.take(MAX_UNLIKE + 1).count()
}

/// The length of a prefix at mark `at` that is right but for a dropped or an extra character.
fn slipped_prefix(kind: LineKind, marks: &[u8], at: usize) -> Option<usize> {
    let typed = marks.get(at..=at + PREFIX_LEN)?;
    if !b"sh".contains(&(typed[0] | 0x20)) || marked(typed) > 1 {
        return None;
    }
    let fits = |slip: &Slip| {
        slip.undone(typed, PREFIX_LEN).is_some_and(|undone| {
            let mut pairs = undone.zip(kind.prefix().bytes());
            pairs.all(|(typed, wanted)| !is_unlike(typed | 0x20, wanted))
        })
    };
    let slip = Slip::all(PREFIX_LEN).find(fits)?;
    let mut near = marks[at.saturating_sub(1)..=at + PREFIX_LEN].windows(PREFIX_LEN);
    (near.all(|prefix| unlike(kind, prefix) > 0)).then(|| slip.typed_len(PREFIX_LEN))
}

impl Start<'_> {
    /// How many letters of the text come before its body.
    pub(super) fn body_start(&self) -> usize {
        self.letter + self.prefix_len - marked(&self.typed[..self.prefix_len])
    }

    /// Reads a body that has each character in its place.
    pub(super) fn read_vartime(&self) -> Option<Handwritten> {
        let (kind, (prefix, rest)) = (self.kind, self.typed.split_at(self.prefix_len));
        if let Some(body) = Slip::None.mend_vartime(kind, rest) {
            return self.mended(body);
        }
        // With no checksum to go by, only a clear start tells a line from a note.
        let is_clear = prefix.len() == PREFIX_LEN && unlike(kind, prefix) == 0;
        if !is_clear || marked(prefix) > 1 || symbol_of(likely(*rest.first()?)) != VERSION {
            return None;
        }
        let error = match rest.get(..kind.body_len()).map(marked) {
            None => LineError::short(kind, self.typed.len()),
            Some(0) => LineError::Checksum,
            Some(marked) => LineError::Unreadable { marked },
        };
        Some(self.reading(None, error, Vec::new()))
    }

    /// Reads a body that has lost or gained a character.
    pub(super) fn search_vartime(&self, searches: &mut Budget) -> Option<Handwritten> {
        let rest = (self.prefix_len == PREFIX_LEN).then(|| &self.typed[PREFIX_LEN..])?;
        self.mended(search_vartime(self.kind, rest, searches)?)
    }

    fn mended(&self, body: Symbols) -> Option<Handwritten> {
        let mut locator = self.locator.clone();
        let at = Vec::from_iter((0..self.typed.len()).map(|i| locator.find(self.mark + i)));
        // A wrong first mark on an earlier line belongs to a note: the prefix has lost its start.
        let from = usize::from(at[0].line != at[1].line && self.typed[0] | 0x20 != b's');
        let right = self.kind.spell(&body);
        let (error, places) = explain_vartime(right.as_bytes(), &self.typed[from..], &at[from..])?;
        let mut reading = self.reading(Some(body), error, places);
        reading.raw.line = at[from].line;
        Some(reading)
    }

    fn reading(&self, body: Option<Symbols>, error: LineError, places: Vec<usize>) -> Handwritten {
        let raw = RawLine {
            kind: self.kind,
            line: self.locator.clone().find(self.mark).line,
            start: self.body_start(),
            body,
            error: Some(error),
            places,
        };
        Handwritten {
            raw,
            is_marked: marked(&self.typed[..self.typed.len().min(self.kind.len())]) > 0,
        }
    }
}
