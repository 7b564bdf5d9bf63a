//! Text as people keep it, reduced to plain ASCII lines.
//!
//! Share lines and Vault keys both come through [`Plain`]. It undoes what editors, mail
//! programs and terminals do, and keeps one byte for each visible letter or sign, so that a
//! line and column in its output are those that the user sees.

use crate::io::filter::{Filter, SLACK, Step};
use crate::text::layout::{Keyboard, Layout};
use crate::text::slices::first;

/// The most bytes of text that are read as one input: 16 MiB.
pub const MAX_TEXT_LEN: usize = 16 << 20;

/// The most shares that are taken from one input: every share of the largest set, four times over.
pub(crate) const MAX_SHARES: usize = 4096;
pub(crate) const TOO_MANY: TextError = TextError::TooManyShares { limit: MAX_SHARES };

/// Stands for a letter or sign that has no ASCII form.
pub(crate) const OTHER: u8 = 0x7f;

const ESCAPE: u8 = 0x1b;
const BELL: u8 = 0x07;

/// A text that is too long, or that holds more shares than any set has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The text is longer than [`MAX_TEXT_LEN`].
    #[error("the text is longer than 16 MiB; copy the shares into a smaller file")]
    TooLong,
    /// The text holds more shares than are read from one input.
    #[error("the text holds more than {limit} shares; give only those of one set")]
    TooManyShares {
        /// The most that one text may hold.
        limit: usize,
    },
    /// With the texts before it, it holds far more lines than all the sheets of any set.
    #[error("the texts together hold more lines than any set has; give only those of one set")]
    TooManyLines,
}

/// How characters are stored: in units of `width` bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    width: usize,
    big_endian: bool,
}

impl Encoding {
    /// Goes by the byte-order mark, or else by where the zero bytes fall.
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let head = first(bytes, 256);
        let zeros_at = |at: usize, step: usize| {
            let zeros = head.iter().skip(at).step_by(step).filter(|&&b| b == 0);
            2 * zeros.count() > head.len() / step
        };
        let (width, big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] => (4, true),
            [0xff, 0xfe, ..] => (2, false),
            [0xfe, 0xff, ..] => (2, true),
            _ => match (zeros_at(0, 2), zeros_at(1, 2)) {
                (false, true) => (2, false),
                (true, false) => (2, true),
                // UTF-32 without a mark reads well enough once its zeros are dropped.
                _ => (1, false),
            },
        };
        Self { width, big_endian }
    }

    pub(crate) fn is_wide(self) -> bool {
        self.width > 1
    }

    /// Calls `each` with every character. A byte that is no UTF-8 counts as Windows-1252.
    pub(crate) fn characters(self, bytes: &[u8], mut each: impl FnMut(u32)) {
        if self.width == 1 {
            for run in bytes.utf8_chunks() {
                run.valid().chars().for_each(|c| each(c.into()));
                (run.invalid().iter()).for_each(|&byte| each(western(byte.into())));
            }
            return;
        }
        let push = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
        for unit in bytes.chunks_exact(self.width) {
            each(match self.big_endian {
                true => unit.iter().fold(0, push),
                false => unit.iter().rev().fold(0, push),
            });
        }
    }
}

/// The quotation marks and dashes that Windows-1252 has in the place of controls.
pub(super) fn western(code: u32) -> u32 {
    match code {
        0x91..=0x94 => '"'.into(),
        0x96 | 0x97 => '-'.into(),
        _ => code,
    }
}

/// The letters that a ligature joins, as text copied from a PDF has them.
fn ligature(code: u32) -> Option<&'static [u8]> {
    Some(match code {
        0xfb00 => b"ff",
        0xfb01 => b"fi",
        0xfb02 => b"fl",
        0xfb03 => b"ffi",
        0xfb04 => b"ffl",
        0xfb05 | 0xfb06 => b"st",
        0x132 => b"IJ",
        0x133 => b"ij",
        // Those of Calibri have no code of their own, and are copied as these letters.
        0x14c => b"ft",
        0x19e => b"tf",
        0x19f => b"ti",
        0x1a9 => b"tt",
        0x1ab => b"tti",
        _ => return None,
    })
}

/// The ASCII form of a character, or `None` for one that takes no room on the page.
fn fold(code: u32) -> Option<u8> {
    if (0x20..0x7f).contains(&code) {
        return Some(code as u8);
    }
    Some(match code {
        0x07 | 0x0a | 0x0d | 0x1b => code as u8,
        0x09 | 0x0b | 0x0c | 0xa0 | 0x2000..=0x200a | 0x202f | 0x205f | 0x3000 => b' ',
        0x85 | 0x2028 | 0x2029 => b'\n',
        0x2010..=0x2015 | 0x2212 | 0x30fc => b'-',
        0xab | 0xbb | 0x2018..=0x201f | 0x2039 | 0x203a => b'"',
        // Bullets, and the frames of tables.
        0xb7 | 0x2022 | 0x2500..=0x25ff => b'|',
        // Full-width forms, as East Asian keyboards type them.
        0xff01..=0xff5e => (code - 0xfee0) as u8,
        // Controls, marks of direction and byte order, joiners, second surrogates.
        0..=0x1f | 0xad | 0x200b..=0x200f | 0x202a..=0x202e | 0x2060..=0x2069 => return None,
        0xdc00..=0xdfff | 0xfeff => return None,
        _ => OTHER,
    })
}

/// Where the decoder stands in a terminal's escape sequence or in a CRLF.
#[derive(Clone, Copy, PartialEq)]
enum Escaping {
    Plain,
    AfterReturn,
    Escape,
    /// After `ESC [`: colours and cursor moves.
    Control,
    /// After `ESC ]`: window titles and links.
    Command,
}

impl Escaping {
    fn shows(self) -> bool {
        matches!(self, Self::Plain | Self::AfterReturn)
    }

    /// Takes a folded character, and gives what it adds to the text.
    fn take(&mut self, byte: u8) -> Option<u8> {
        let (next, shown) = match (*self, byte) {
            // A terminal log ends its lines with CR CR LF.
            (Self::AfterReturn, b'\r') => (Self::AfterReturn, None),
            (Self::AfterReturn, b'\n') => (Self::Plain, None),
            (_, b'\r') => (Self::AfterReturn, Some(b'\n')),
            (_, b'\n') => (Self::Plain, Some(b'\n')),
            (_, ESCAPE) => (Self::Escape, None),
            (_, BELL) => (Self::Plain, None),
            (Self::Escape, b'[') => (Self::Control, None),
            (Self::Escape, b']') => (Self::Command, None),
            (Self::Escape, 0x20..=0x2f) | (Self::Control, 0x20..=0x3f) => (*self, None),
            (Self::Command, _) => (*self, None),
            (Self::Escape | Self::Control, _) => (Self::Plain, None),
            (Self::Plain | Self::AfterReturn, _) => (Self::Plain, Some(byte)),
        };
        *self = next;
        shown
    }
}

/// Reduces characters to ASCII, in a text of any length.
pub(crate) struct Plain {
    encoding: Encoding,
    state: Escaping,
    keys: Option<Keyboard>,
}

impl Plain {
    /// How many bytes are taken at a time: whole units of every encoding.
    const GRAIN: usize = 16;
    /// The most that they can come to, with ligatures and accents.
    const ROOM: usize = 2 * (Self::GRAIN + 3);

    /// A filter for the text that starts with `head`, and that was perhaps typed on a `layout`.
    pub(crate) fn new(head: &[u8], layout: Option<Layout>) -> Self {
        Self {
            encoding: Encoding::of(head),
            state: Escaping::Plain,
            keys: layout.map(Keyboard::new),
        }
    }
}

const _: () = assert!(Plain::ROOM <= SLACK);

impl Filter for Plain {
    fn step(&mut self, input: &[u8], last: bool, output: &mut [u8]) -> Step {
        let stop = input
            .len()
            .saturating_sub(if last { 0 } else { 2 * Self::GRAIN });
        let (mut taken, mut made, narrow) = (0, 0, !self.encoding.is_wide());
        let is_direct = narrow && self.keys.is_none();
        while taken < stop && made + Self::ROOM <= output.len() {
            let rest = &input[taken..];
            let is_plain = |all, &c: &u8| all & ((c.wrapping_sub(b' ') < 95) | (c == b'\n'));
            if let Some(grain) = rest.first_chunk::<{ Self::GRAIN }>()
                && grain
                    .iter()
                    .fold(is_direct & (self.state == Escaping::Plain), is_plain)
            {
                output[made..][..Self::GRAIN].copy_from_slice(grain);
                (taken, made) = (taken + Self::GRAIN, made + Self::GRAIN);
                continue;
            }
            // A character of UTF-8 is not cut.
            let after = rest.iter().skip(Self::GRAIN).take(3);
            let more = after.take_while(|&&c| narrow && c & 0xc0 == 0x80).count();
            let grain = &rest[..rest.len().min(Self::GRAIN + more)];
            self.encoding.characters(grain, |code| {
                let keys = (self.keys.as_ref()).filter(|_| self.state.shows());
                let meant = keys.map_or([0; 2], |keys| keys.meant(code));
                let mut put = |byte| {
                    if let Some(byte) = self.state.take(byte) {
                        output[made] = byte;
                        made += 1;
                    }
                };
                match (meant, ligature(code)) {
                    ([0, _], None) => fold(code).into_iter().for_each(put),
                    ([0, _], Some(letters)) => letters.iter().copied().for_each(put),
                    ([key, 0], _) => put(key),
                    (keys, _) => keys.into_iter().for_each(put),
                }
            });
            taken += grain.len();
        }
        Step { taken, made }
    }
}

/// How far some bytes are a text.
///
/// ```
/// use share_set::Likeness;
///
/// assert_eq!(Likeness::of_vartime(b"a note\n").shown_as(), Some("utf-8"));
/// assert_eq!(Likeness::of_vartime(b"\x1b[2J").shown_as(), None);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Likeness {
    characters: usize,
    /// Controls that no editor or terminal writes. One random byte in ten is such.
    noise: usize,
    zeros: usize,
    has_escapes: bool,
    is_latin: bool,
    has_mark: bool,
    /// UTF-8 or UTF-16, if all is valid in it, with no control but tab, line end or escape.
    flawless: Option<Encoding>,
}

impl Likeness {
    /// Looks at all of `bytes`, in a time that depends on them.
    pub fn of_vartime(bytes: &[u8]) -> Self {
        let encoding = Encoding::of(bytes);
        let (mut characters, mut noise, mut zeros) = (0, 0, 0);
        let (mut has_escapes, mut has_controls, mut is_latin) = (false, false, true);
        // Whether a second surrogate is due, and whether each came just when it was.
        let (mut is_due, mut is_paired) = (false, true);
        encoding.characters(bytes, |code| {
            characters += 1;
            noise += usize::from(matches!(code, 1..=6 | 0x0e..=0x19 | 0x1c..=0x1f));
            zeros += usize::from(code == 0);
            has_escapes |= code == ESCAPE.into();
            has_controls |= matches!(code, 0..=8 | 11 | 12 | 14..=26 | 28..=31 | 0x7f..=0x9f);
            is_latin &= matches!(code, 0..=0xff | 0xfeff);
            is_paired &= is_due == matches!(code, 0xdc00..=0xdfff);
            is_due = matches!(code, 0xd800..=0xdbff);
        });
        let is_valid = match encoding.width {
            1 => str::from_utf8(bytes).is_ok(),
            2 => is_paired && !is_due && bytes.len().is_multiple_of(2),
            _ => false,
        };
        Self {
            characters,
            noise,
            zeros,
            has_escapes,
            is_latin,
            has_mark: matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]),
            flawless: (is_valid && !has_controls).then_some(encoding),
        }
    }

    fn is_quiet(self) -> bool {
        self.noise * 50 <= self.characters
    }

    /// Whether they are a text without a flaw, as 16 random bytes hardly ever are. Most random
    /// units of UTF-16 are letters, so there only Western ones count.
    pub(crate) fn is_flawless(self) -> bool {
        (self.flawless).is_some_and(|encoding| !encoding.is_wide() || self.is_latin)
    }

    /// The encoding in which they can be shown as they are, with no control but tabs and line
    /// ends: `utf-8`, or after a byte-order mark `utf-16le` or `utf-16be`.
    pub fn shown_as(self) -> Option<&'static str> {
        let encoding = self.flawless.filter(|_| !self.has_escapes)?;
        match (encoding.is_wide(), encoding.big_endian) {
            (false, _) => Some("utf-8"),
            (true, false) => self.has_mark.then_some("utf-16le"),
            (true, true) => self.has_mark.then_some("utf-16be"),
        }
    }
}

/// Whether the first bytes of a file could be the start of a text.
///
/// Random bytes are not: one in ten of them is a control character.
pub fn looks_like_text(head: &[u8]) -> bool {
    Likeness::of_vartime(head).is_quiet()
}

/// As [`looks_like_text`], but that zeros are more likely a lost share.
pub(crate) fn is_text(head: &[u8]) -> bool {
    let likeness = Likeness::of_vartime(head);
    likeness.is_quiet() && likeness.zeros < likeness.characters
}
