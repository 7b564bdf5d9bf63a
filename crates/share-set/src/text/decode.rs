//! Text as people keep it, reduced to plain ASCII lines.
//!
//! Share lines and Vault keys both come through [`decode`]. It undoes what editors, mail
//! programs and terminals do, and keeps one byte for each visible character, so that a
//! line and column in its output are those that the user sees.

use zeroize::Zeroizing;

use crate::io::filter::{Filter, SLACK, Step};

/// The most bytes of text that are read as one input: 16 MiB.
pub const MAX_TEXT_LEN: usize = 16 << 20;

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
}

/// How characters are stored: in units of `width` bytes.
#[derive(Clone, Copy)]
pub(super) struct Encoding {
    width: usize,
    big_endian: bool,
}

impl Encoding {
    /// Goes by the byte-order mark, or else by where the zero bytes fall.
    pub(super) fn of(bytes: &[u8]) -> Self {
        let head = &bytes[..bytes.len().min(256)];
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

    pub(super) fn is_wide(self) -> bool {
        self.width > 1
    }

    /// Calls `each` with every character. A byte that is no UTF-8 counts as Windows-1252.
    pub(super) fn characters(self, bytes: &[u8], mut each: impl FnMut(u32)) {
        if self.width == 1 {
            for run in bytes.utf8_chunks() {
                run.valid().chars().for_each(|c| each(c.into()));
                for &byte in run.invalid() {
                    each(match byte {
                        0x91..=0x94 => '"'.into(),
                        0x96 | 0x97 => '-'.into(),
                        _ => byte.into(),
                    });
                }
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

/// [`decode`] for a text of any length. The text never grows.
pub(crate) struct Plain {
    encoding: Encoding,
    state: Escaping,
}

impl Plain {
    /// How many bytes are taken at a time: whole units of every encoding.
    const GRAIN: usize = 16;

    /// A filter for the text that starts with `head`.
    pub(crate) fn new(head: &[u8]) -> Self {
        Self {
            encoding: Encoding::of(head),
            state: Escaping::Plain,
        }
    }
}

impl Filter for Plain {
    fn step(&mut self, input: &[u8], last: bool, output: &mut [u8]) -> Step {
        let stop = input
            .len()
            .saturating_sub(if last { 0 } else { 2 * Self::GRAIN });
        let (mut taken, mut made, narrow) = (0, 0, !self.encoding.is_wide());
        while taken < stop {
            let rest = &input[taken..];
            let is_plain = |all, &c: &u8| all & ((c.wrapping_sub(b' ') < 95) | (c == b'\n'));
            if let Some(grain) = rest.first_chunk::<{ Self::GRAIN }>()
                && grain
                    .iter()
                    .fold(narrow & (self.state == Escaping::Plain), is_plain)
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
                if let Some(byte) = fold(code).and_then(|byte| self.state.take(byte)) {
                    output[made] = byte;
                    made += 1;
                }
            });
            taken += grain.len();
        }
        Step { taken, made }
    }
}

/// Reduces `bytes` to ASCII with `\n` line ends and no escape sequences.
pub(crate) fn decode(bytes: &[u8]) -> Result<Zeroizing<Vec<u8>>, TextError> {
    if bytes.len() > MAX_TEXT_LEN {
        return Err(TextError::TooLong);
    }
    let mut text = Zeroizing::new(vec![0; bytes.len() + SLACK]);
    let step = Plain::new(bytes).step(bytes, true, &mut text);
    text.truncate(step.made);
    Ok(text)
}

/// Whether the first bytes of a file could be the start of a text.
///
/// Random bytes are not: one in ten of them is a control character.
pub fn looks_like_text(head: &[u8]) -> bool {
    let (mut all, mut controls) = (0, 0);
    Encoding::of(head).characters(head, |code| {
        all += 1;
        controls += usize::from(matches!(code, 1..=6 | 0x0e..=0x19 | 0x1c..=0x1f));
    });
    controls * 50 <= all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        String::from_utf8(decode(bytes).unwrap().to_vec()).unwrap()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let (typed, plain) = (
            "Key\u{a0}1 \u{2013} ab\u{200b}\u{ff43}\r\n",
            "Key 1 - abc\n",
        );
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{typed}");
            assert_eq!(decoded(text.as_bytes()), plain);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decoded(&bytes), plain);
            }
        }
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            let text = format!("\u{feff}{typed}");
            let bytes: Vec<u8> = text.chars().map(u32::from).flat_map(order).collect();
            assert_eq!(decoded(&bytes), plain);
        }
        assert_eq!(decoded(b"Key\xa01 \x96 abc\r"), plain);
    }

    #[test]
    fn escape_sequences_leave_no_trace() {
        let log = b"\x1b]0;title\x07\x1b[1;32ma\x1b(B\x1b[mb\x1b]8;;x\x1b\\c\r\r\nd\x1b[\ne";
        assert_eq!(decoded(log), "abc\nd\ne");
    }

    #[test]
    fn a_letter_without_ascii_form_keeps_its_column() {
        assert_eq!(decoded("aж🔑b".as_bytes()), "a\x7f\x7fb");
    }

    #[test]
    fn the_limit_is_exact() {
        assert!(decode(&vec![0; MAX_TEXT_LEN]).is_ok());
        assert_eq!(decode(&vec![0; MAX_TEXT_LEN + 1]), Err(TextError::TooLong));
    }

    #[test]
    fn noise_is_not_text() {
        let mut noise = [0; 512];
        blake3::Hasher::new().finalize_xof().fill(&mut noise);
        assert!(!looks_like_text(&noise));
        assert!(looks_like_text("Доля 1\r\n\x1b[0m".as_bytes()));
    }
}
