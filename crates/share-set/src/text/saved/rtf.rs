//! The text of a document in the Rich Text Format. What stands outside one is left as it is.

use super::{Markup, Output, leading, line_end, number, places, western};

const START: &[u8] = b"{\\rtf";
/// The longest control word that the format allows, and the longest number after one.
const MAX_WORD: usize = 32;
const MAX_DIGITS: usize = 10;

pub(super) fn shows(text: &[u8]) -> bool {
    places(text, b'{').any(|rest| rest.starts_with(&START[1..]))
}

#[derive(Default)]
pub(super) struct Rtf {
    /// How many groups are open.
    depth: usize,
    /// The depth of the outermost group that is not shown.
    hidden: Option<usize>,
    /// For the outer groups, how many characters follow `\u` for older readers, if not one.
    stand_ins: [Option<u8>; 32],
    /// How many of those are still to come.
    skip: u8,
}

impl Rtf {
    fn stand_ins(&mut self) -> &mut Option<u8> {
        &mut self.stand_ins[self.depth.min(self.stand_ins.len() - 1)]
    }

    /// Whether the next character is shown.
    fn shows_next(&mut self) -> bool {
        let is_stand_in = self.skip > 0;
        self.skip -= u8::from(is_stand_in);
        !is_stand_in && self.hidden.is_none()
    }

    fn hide(&mut self) {
        self.hidden.get_or_insert(self.depth);
    }

    /// Takes the control word that `rest` starts with, after its backslash.
    fn word(&mut self, rest: &[u8], output: &mut Output<'_>) -> usize {
        let word = leading(&rest[..rest.len().min(MAX_WORD)], u8::is_ascii_alphabetic);
        let minus = matches!(rest[word.len()..], [b'-', b'0'..=b'9', ..]);
        let tail = &rest[word.len() + usize::from(minus)..];
        let digits = leading(&tail[..tail.len().min(MAX_DIGITS)], u8::is_ascii_digit);
        let tail = &tail[digits.len()..];
        let len = rest.len() - tail.strip_prefix(b" ").unwrap_or(tail).len();
        let code = match (word, number(digits, 10)) {
            (b"u", Some(code)) => {
                if self.hidden.is_none() {
                    output.character(if minus { code.wrapping_neg() } else { code } & 0xffff);
                }
                self.skip = self.stand_ins().unwrap_or(1);
                return len;
            }
            (b"uc", count) => {
                *self.stand_ins() = count.and_then(|count| count.try_into().ok());
                return len;
            }
            (b"par" | b"line" | b"row" | b"nestrow" | b"page" | b"sect", _) => b'\n',
            (b"tab" | b"cell" | b"nestcell" | b"enspace" | b"emspace", _) => b' ',
            (b"endash" | b"emdash", _) => b'-',
            (b"lquote" | b"rquote" | b"ldblquote" | b"rdblquote", _) => b'"',
            (b"bullet", _) => b'|',
            (b"fonttbl" | b"colortbl" | b"stylesheet" | b"info" | b"pict" | b"fldinst", _)
            | (b"deleted", None) => {
                self.hide();
                return len;
            }
            _ => return len,
        };
        if self.shows_next() {
            output.push(code);
        }
        len
    }
}

impl Markup for Rtf {
    fn token(&mut self, text: &[u8], output: &mut Output<'_>) -> usize {
        if self.depth == 0 && !(text[0] == b'{' && text.starts_with(START)) {
            output.push(text[0]);
            return 1;
        }
        let (code, len) = match text {
            [b'{', ..] => {
                let outer = *self.stand_ins();
                (self.depth, self.skip) = (self.depth + 1, 0);
                *self.stand_ins() = outer;
                return 1;
            }
            [b'}', ..] => {
                (self.depth, self.skip) = (self.depth - 1, 0);
                self.hidden = self.hidden.filter(|&depth| depth <= self.depth);
                if self.depth == 0 {
                    output.push(b'\n');
                }
                return 1;
            }
            [b'\r' | b'\n', ..] | [b'\\'] => return 1,
            [b'\\', b'*', ..] => {
                self.hide();
                return 2;
            }
            [b'\\', b'\'', rest @ ..] => match rest.get(..2).and_then(|hex| number(hex, 16)) {
                Some(code) => (western(code), 4),
                None => return 2,
            },
            [b'\\', c, ..] if c.is_ascii_alphabetic() => return 1 + self.word(&text[1..], output),
            [b'\\', rest @ ..] => match rest[0] {
                b'\r' | b'\n' => (b'\n'.into(), 1 + line_end(rest).unwrap_or(1)),
                b'~' => (b' '.into(), 2),
                b'_' => (b'-'.into(), 2),
                c @ (b'\\' | b'{' | b'}') => (c.into(), 2),
                _ => return 2,
            },
            _ => {
                if self.shows_next() {
                    output.push(text[0]);
                }
                return 1;
            }
        };
        if self.shows_next() {
            output.character(code);
        }
        len
    }
}
