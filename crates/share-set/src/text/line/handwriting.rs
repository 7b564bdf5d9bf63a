//! Reading a line that was copied by hand or from a stained page.
//!
//! The alphabet has no `o`, `i`, `1` or `b`, so each of those has a likely reading, and `?` marks a
//! character that could not be read. The checksum does the rest. What comes out is only a guess,
//! for the public file to confirm.

use std::ops::Range;

use zeroize::Zeroizing;

use super::checksum::mend_vartime;
use super::error::LineError;
use super::kind::{LineKind, PREFIX_LEN, Symbols, VERSION, in_alphabet, is_letter, symbol_of};
use super::scan::{Locator, RawLine};
use crate::io::budget::Budget;
use crate::text::decode::OTHER;

const UNREADABLE: u8 = b'?';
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

/// Reads whatever starts like a line, outside the ascending ranges of letters that are `sound`.
pub(super) fn readings_vartime(
    text: &[u8],
    sound: &[Range<usize>],
    tries: &mut Budget,
) -> Vec<Handwritten> {
    let marks = marks(text, sound);
    let mut locator = Locator::new(text, is_mark);
    let (mut readings, mut unreadable) = (Vec::new(), 0);
    for (start, prefix) in marks.windows(PREFIX_LEN).enumerate() {
        if prefix[0] == HIDDEN {
            continue;
        }
        let is_sound = (marks[start..].iter().take(PREFIX_LEN + 1)).any(|&c| c == HIDDEN);
        for kind in LineKind::ALL {
            if is_sound || unlike(kind, prefix) > MAX_UNLIKE {
                continue;
            } else if !tries.spend(1) {
                return readings;
            }
            let rest = &marks[start..];
            let len = (rest.iter().take(kind.len())).take_while(|&&c| c != HIDDEN);
            locator.find(start);
            let typed = &rest[..len.count()];
            readings.extend(read(
                kind,
                typed,
                start,
                start - unreadable,
                locator.clone(),
            ));
        }
        unreadable += usize::from(prefix[0] == UNREADABLE);
    }
    readings
}

fn is_mark(c: u8) -> bool {
    is_letter(c) | (c == UNREADABLE)
}

/// The letters, digits and question marks of a text, in the case in which they were typed.
fn marks(text: &[u8], sound: &[Range<usize>]) -> Zeroizing<Vec<u8>> {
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

/// The character of the alphabet that `c` most likely stands for.
fn likely(c: u8) -> u8 {
    match c {
        b'o' | b'O' => b'0',
        b'i' | b'I' | b'1' => b'l',
        b'b' => b'6',
        b'B' => b'8',
        _ => c | 0x20,
    }
}

/// How many of these marks can be read, and look like something other than the prefix.
/// Counting stops past [`MAX_UNLIKE`].
fn unlike(kind: LineKind, prefix: &[u8]) -> usize {
    let differs = |&(&typed, wanted): &(&u8, u8)| {
        typed != UNREADABLE && likely(typed | 0x20) != likely(wanted)
    };
    let pairs = prefix.iter().zip(kind.prefix().bytes());
    pairs.filter(differs).take(MAX_UNLIKE + 1).count()
}

/// Reads the line that may start at mark `start`, which is letter `letter`, of the locator's text.
fn read(
    kind: LineKind,
    typed: &[u8],
    start: usize,
    letter: usize,
    mut locator: Locator<'_>,
) -> Option<Handwritten> {
    let line = locator.find(start).line;
    let marked = |marks: &[u8]| marks.iter().filter(|&&c| c == UNREADABLE).count();
    let (prefix, rest) = typed.split_at(PREFIX_LEN);
    let is_whole = rest.len() == kind.body_len();
    let body = is_whole.then(|| mend(kind, rest)).flatten();
    let error = match &body {
        Some(body) => {
            let right = kind.spell(body);
            let wrong = (0..typed.len()).filter(|&i| typed[i] | 0x20 != right.as_bytes()[i]);
            LineError::Wrong(wrong.map(|i| locator.find(start + i)).collect())
        }
        // With no checksum to go by, only a clear start tells a line from a note.
        None if unlike(kind, prefix) > 0 || marked(prefix) > 1 => return None,
        None if symbol_of(likely(*rest.first()?)) != VERSION => return None,
        None if !is_whole => LineError::short(kind, typed.len()),
        None => match marked(rest) {
            0 => LineError::Checksum,
            marked => LineError::Unreadable { marked },
        },
    };
    let raw = RawLine {
        kind,
        line,
        start: letter + PREFIX_LEN - marked(prefix),
        body,
        error: Some(error),
    };
    Some(Handwritten {
        raw,
        is_marked: marked(typed) > 0,
    })
}

/// Mends a body, believing the likely readings at first, then all but those of `b`, then none.
fn mend(kind: LineKind, typed: &[u8]) -> Option<Symbols> {
    let doubts: [fn(u8) -> bool; 3] = [|_| false, |c| c == b'b', |c| !in_alphabet(c)];
    doubts.into_iter().find_map(|doubts| {
        let is_erased = |c: u8| c == UNREADABLE || c == OTHER || doubts(c | 0x20);
        let erased: Vec<_> = (0..typed.len()).filter(|&i| is_erased(typed[i])).collect();
        let mut body: Symbols =
            Zeroizing::new(typed.iter().map(|&c| symbol_of(likely(c))).collect());
        mend_vartime(kind, &mut body, &erased).then_some(body)
    })
}
