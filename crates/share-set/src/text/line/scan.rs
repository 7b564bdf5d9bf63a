//! Finding share lines in a text, and saying what is wrong with a mistyped one.
//!
//! Only letters and digits count, so spaces, hyphens, quotation marks and line breaks may
//! fall anywhere. A line has a fixed length and a checksum, which tell it from a note.

use std::fmt;

use zeroize::Zeroizing;

use super::checksum::{self, Residue};
use super::{BODY_LEN, PREFIX, ShareLine, VERSION, symbol_of};
use crate::text::decode::{self, OTHER, TextError};

/// The most lines taken from one text: every share of the largest set, four times over.
const MAX_LINES: usize = 4096;
/// The most mistyped lines in one text that are searched for their error.
const MAX_SEARCHES: usize = 256;
/// The longest body that any version may have.
const MAX_BODY_LEN: usize = 120 - PREFIX.len();

/// A place in a text, counted in characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column in that line.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, position {}", self.line, self.column)
    }
}

/// Why a share line cannot be used. Nothing is corrected: the holder's copy decides.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LineError {
    /// One to four characters are wrong.
    #[error("wrong character at {}", list(.0))]
    Wrong(Vec<Position>),
    /// The character here has changed places with the next.
    #[error("the character at {0} is swapped with the next")]
    Swapped(Position),
    /// A character is missing here.
    #[error("a character is missing at {0}")]
    Dropped(Position),
    /// The character here is one too many.
    #[error("there is an extra character at {0}")]
    Extra(Position),
    /// The line is right but for its first characters.
    #[error("the share must start with \"{PREFIX}\", which is mistyped at {0}")]
    Prefix(Position),
    /// The line ends early.
    #[error("the share is cut short: it has {found} of its {} characters", PREFIX.len() + BODY_LEN)]
    Short {
        /// How many characters there are.
        found: usize,
    },
    /// The checksum fails, and the errors are too many to find.
    #[error("the checksum fails: several characters are wrong or missing")]
    Checksum,
    /// The checksum holds, but no split writes such a line.
    #[error("the checksum holds, but the line is no valid share")]
    Malformed,
    /// The line is of a format version that this release does not know.
    #[error("the share has the newer format version {0}; upgrade shamir-mod")]
    Version(u8),
}

fn list(positions: &[Position]) -> String {
    let each: Vec<String> = positions.iter().map(Position::to_string).collect();
    each.join(" and at ")
}

/// A share line, or the remains of one, found by [`ShareLine::scan`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundLine {
    /// The line of the text on which it starts, from 1.
    pub line: usize,
    /// The share, or what is wrong with it.
    pub share: Result<ShareLine, LineError>,
}

impl ShareLine {
    /// Finds every share line in a text, in order.
    ///
    /// The text may be UTF-8, UTF-16, UTF-32 or a Western code page, in either letter case,
    /// grouped, wrapped, quoted, coloured and surrounded by notes.
    pub fn scan(bytes: &[u8]) -> Result<Vec<FoundLine>, TextError> {
        let text = decode::decode(bytes)?;
        let mut letters = Zeroizing::new(Vec::with_capacity(text.len()));
        // Bit 5 makes a letter lower case and is already set in digits and in `OTHER`.
        letters.extend(text.iter().filter(|&&c| counts(c)).map(|c| c | 0x20));

        let mut page = Page {
            rest: &text,
            seen: 0,
            next: Position { line: 1, column: 1 },
        };
        let (mut found, mut searches, mut at) = (Vec::new(), 0, 0);
        while let Some((body, prefixed)) = next_body(&letters, at) {
            if found.len() == MAX_LINES {
                return Err(TextError::TooManyShares { limit: MAX_LINES });
            }
            let start = body.saturating_sub(PREFIX.len()).max(at);
            let window = window(&letters[body..]);
            let symbols: Zeroizing<Vec<u8>> = symbols(window);
            let whole = whole_len(window, &symbols);
            let mut line = page.find(start).line;
            let share = match whole {
                _ if !prefixed => {
                    let place = page.find_mistyped_prefix(&letters[start..body], start);
                    line = place.line;
                    Err(LineError::Prefix(place))
                }
                Some(len) => read(&symbols[..len]),
                None if searches == MAX_SEARCHES => Err(LineError::Checksum),
                None => {
                    searches += 1;
                    Err(diagnose_vartime(window, &symbols, |i| {
                        page.find(body + i - 1)
                    }))
                }
            };
            found.push(FoundLine { line, share });
            let past_start = window.len().clamp(1, PREFIX.len() + 1);
            at = (body + whole.unwrap_or(past_start)).max(page.seen);
        }
        Ok(found)
    }
}

fn counts(c: u8) -> bool {
    ((c | 0x20).wrapping_sub(b'a') < 26) | (c.wrapping_sub(b'0') < 10) | (c == OTHER)
}

fn in_alphabet(c: u8) -> bool {
    (c != b'1') & (c != b'b') & (c != b'i') & (c != b'o') & (c != OTHER)
}

fn symbols(letters: &[u8]) -> Zeroizing<Vec<u8>> {
    Zeroizing::new(letters.iter().copied().map(symbol_of).collect())
}

/// Whether the prefix ends just before `at`. Its last letter is in no body, and is tested first.
fn follows_prefix(letters: &[u8], at: usize) -> bool {
    letters[..at].last() == Some(&b'1') && letters[..at].ends_with(PREFIX.as_bytes())
}

/// The letters that may belong to a body: those before the next prefix.
fn window(letters: &[u8]) -> &[u8] {
    let reach = letters.len().min(MAX_BODY_LEN + PREFIX.len());
    let next = (0..=reach).find(|&at| follows_prefix(letters, at));
    &letters[..next.map_or(reach.min(MAX_BODY_LEN), |at| at - PREFIX.len())]
}

/// Where the next body starts, at or after `from`, and whether its prefix is right.
fn next_body(letters: &[u8], from: usize) -> Option<(usize, bool)> {
    (from..letters.len()).find_map(|at| {
        let rest = &letters[at..];
        if follows_prefix(&letters[from..], at - from) {
            // A note may mention the prefix; prose soon shows letters that no share has.
            let strangers = rest.iter().take(24).filter(|&&c| !in_alphabet(c)).count();
            let version = symbol_of(rest[0]) == VERSION;
            return (version || (rest.len() >= 24 && strangers <= 1)).then_some((at, true));
        }
        // The prefix's last letter swapped with the version, which spoils the body too.
        if letters[from..at].last() == Some(&b'1') && letters[from..at].ends_with(b"shmodp1") {
            return Some((at, false));
        }
        // A mistyped prefix: a good body a few letters into a long run of the alphabet.
        if at > from && in_alphabet(letters[at - 1]) {
            return None;
        }
        let most = BODY_LEN + PREFIX.len();
        let run = rest
            .iter()
            .take(most)
            .take_while(|&&c| in_alphabet(c))
            .count();
        let spare = run.checked_sub(BODY_LEN)?;
        let symbols = symbols(&rest[..run]);
        let skip = (0..=spare).find(|&i| Residue::of(&symbols[i..i + BODY_LEN]).holds())?;
        Some((at + skip, false))
    })
}

/// The length at which the checksum holds, if there is one.
fn whole_len(letters: &[u8], symbols: &[u8]) -> Option<usize> {
    let mut residue = Residue::of([]);
    let valid = letters.iter().take_while(|&&c| in_alphabet(c)).count();
    (1..=valid).find(|&len| {
        residue = residue.then(symbols[len - 1]);
        len > checksum::LEN && residue.holds()
    })
}

fn read(body: &[u8]) -> Result<ShareLine, LineError> {
    if body[0] > VERSION {
        return Err(LineError::Version(body[0]));
    }
    let body = body.try_into().ok().filter(|_| body[0] == VERSION);
    body.and_then(ShareLine::from_body)
        .ok_or(LineError::Malformed)
}

/// Explains a failed checksum. `find(i)` is the position of the body's i-th letter, from 1.
fn diagnose_vartime(
    letters: &[u8],
    symbols: &[u8],
    mut find: impl FnMut(usize) -> Position,
) -> LineError {
    // An extra or a dropped letter comes first: near the end, it also looks like wrong ones.
    if symbols.len() > BODY_LEN {
        let without = |i: usize| Residue::of(symbols[..i].iter().chain(&symbols[i + 1..=BODY_LEN]));
        if let Some(i) = (0..BODY_LEN).rev().find(|&i| without(i).holds()) {
            return LineError::Extra(find(i + 1));
        }
    }
    let mut wrong = symbols.get(..BODY_LEN).and_then(|body| {
        let mut places = Residue::of(body).locate_vartime(BODY_LEN)?;
        places.extend((0..BODY_LEN).filter(|&i| !in_alphabet(letters[i])));
        places.sort_unstable();
        places.dedup();
        Some(places).filter(|places| !places.is_empty())
    });
    if let Some(&[i, j]) = wrong.as_deref() {
        let mut swapped = Zeroizing::new(symbols[..BODY_LEN].to_vec());
        swapped.swap(i, j);
        if j == i + 1 && Residue::of(&*swapped).holds() {
            return LineError::Swapped(find(i + 1));
        }
    }
    if wrong
        .as_ref()
        .is_some_and(|places| places[..] != [BODY_LEN - 1] && places.len() == 1)
    {
        return LineError::Wrong(wrong.into_iter().flatten().map(|i| find(i + 1)).collect());
    }
    if let Some(body) = symbols.get(..BODY_LEN - 1) {
        let fits = |i: usize| {
            let filled = Residue::of(body[..i].iter().chain(&[0]).chain(&body[i..]));
            filled
                .locate_vartime(BODY_LEN)
                .is_some_and(|places| places.iter().all(|&p| p == i))
        };
        if let Some(i) = (0..BODY_LEN).find(|&i| fits(i)) {
            let before = find(i);
            let gap = Position {
                column: before.column + 1,
                ..before
            };
            // With a letter in the last place, that place is wrong rather than empty.
            if i == BODY_LEN - 1 && symbols.len() >= BODY_LEN && find(i + 1) == gap {
                return LineError::Wrong(vec![gap]);
            }
            return LineError::Dropped(gap);
        }
    }
    if symbols.len() < BODY_LEN {
        return LineError::Short {
            found: PREFIX.len() + symbols.len(),
        };
    }
    match wrong.take() {
        Some(places) => LineError::Wrong(places.into_iter().map(|i| find(i + 1)).collect()),
        None => LineError::Checksum,
    }
}

/// Turns the number of a letter into its position, moving only forwards.
struct Page<'a> {
    rest: &'a [u8],
    /// How many letters lie before `rest`.
    seen: usize,
    /// The position of `rest[0]`.
    next: Position,
}

impl Page<'_> {
    fn find(&mut self, letter: usize) -> Position {
        while let [c, rest @ ..] = self.rest {
            if counts(*c) {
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

    /// The last place where `typed`, the letters before a body from `start` on, is not the prefix.
    fn find_mistyped_prefix(&mut self, typed: &[u8], start: usize) -> Position {
        let pairs = typed.iter().rev().zip(PREFIX.bytes().rev());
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
