//! Quoted-printable (RFC 2045, 6.7), in those parts of a mail whose headers name it.

use super::{Markup, Output, after, leading, line_end, number, places, positions};
use crate::text::armor::is_digit;
use crate::text::slices::{last, trailing};

const HEADER: &str = "content-transfer-encoding:";
/// The longest line that an encoder writes.
const WIDTH: usize = 76;

/// Where the reader stands in a mail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mail {
    part: Section,
    is_line_start: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Section {
    Literal,
    /// Among the headers of an encoded part.
    Announced,
    Encoded,
    /// A body that was saved without its headers, and has no parts.
    Bare,
}

impl Mail {
    /// The start of `text`, if any of it is in quoted-printable.
    pub(super) fn of(text: &[u8]) -> Option<Self> {
        let is_named = |rest| after(rest, "transfer-encoding:").is_some_and(names_it);
        let part = match places(text, b'-').any(is_named) {
            true => Section::Literal,
            false => is_bare(text).then_some(Section::Bare)?,
        };
        Some(Self {
            part,
            is_line_start: true,
        })
    }

    fn start_line(&mut self, line: &[u8]) {
        self.part = match (self.part, after(line, HEADER)) {
            (_, Some(value)) if names_it(value) => Section::Announced,
            (_, Some(_)) => Section::Literal,
            (Section::Announced, _) if blank_rest(line).is_some() => Section::Encoded,
            // The next part, which is literal unless it says otherwise.
            (Section::Encoded, _) if is_boundary(line) => Section::Literal,
            (part, _) => part,
        };
    }
}

impl Markup for Mail {
    fn token(&mut self, text: &[u8], output: &mut Output<'_>) -> usize {
        if std::mem::take(&mut self.is_line_start) {
            self.start_line(text);
        }
        if let Some(len) = line_end(text) {
            self.is_line_start = true;
            output.push(b'\n');
            return len;
        }
        if let ([b'=', rest @ ..], Section::Encoded | Section::Bare) = (text, self.part) {
            if let Some(len) = blank_rest(rest) {
                return 1 + len;
            }
            if let Some(byte) = escaped(rest) {
                output.push(byte);
                return 3;
            }
        }
        output.push(text[0]);
        1
    }
}

fn names_it(value: &[u8]) -> bool {
    after(value.trim_ascii_start(), "quoted-printable").is_some()
}

/// Whether `text` starts with a line of dashes and a name, and then a part's headers.
fn is_boundary(text: &[u8]) -> bool {
    let line = leading(text, |c| !matches!(c, b'\r' | b'\n'));
    line.starts_with(b"--") && after(text[line.len()..].trim_ascii_start(), "content-").is_some()
}

/// The length of the rest of a line and its end, if that rest is blank.
fn blank_rest(rest: &[u8]) -> Option<usize> {
    let blanks = leading(rest, |c| matches!(c, b' ' | b'\t')).len();
    Some(blanks + line_end(&rest[blanks..])?)
}

fn escaped(rest: &[u8]) -> Option<u8> {
    number(rest.get(..2)?, 16).map(|byte| byte as u8)
}

/// Whether every equals sign is one of quoted-printable, and one of them can be little else.
fn is_bare(text: &[u8]) -> bool {
    let mut is_shown = false;
    for at in positions(text, b'=') {
        let rest = &text[at + 1..];
        // Encoders write capitals, and most other hex is in small letters.
        let byte = escaped(rest).filter(|_| !rest[..2].iter().any(u8::is_ascii_lowercase));
        is_shown |= match (byte, rest) {
            (Some(b'=' | b' ' | b'\t' | b'\r' | b'\n'), _) => !rest.get(2).is_some_and(is_digit),
            (Some(0xc2..), [_, _, b'=', next @ ..]) => escaped(next).is_some(),
            // The start of a text may end inside an escape.
            (Some(_), _) | (None, [] | [b'0'..=b'9' | b'A'..=b'F']) => false,
            (None, [b'\r' | b'\n', ..]) => breaks_a_word(&text[..at], rest),
            (None, _) => return false,
        };
    }
    is_shown
}

/// Whether an equals sign at the end of a line is an encoder's break, and no padding of base64.
fn breaks_a_word(before: &[u8], rest: &[u8]) -> bool {
    let is_end = |c: &u8| matches!(c, b'\r' | b'\n');
    let line = trailing(last(before, WIDTH), |c| !is_end(c));
    let starts = |at| ["shmod1", "shpub1"].map(|prefix| after(&line[at..], prefix).is_some());
    if (0..line.len()).flat_map(starts).any(|is_ours| is_ours) {
        return line.len() < WIDTH;
    }
    // Padding completes a group of four, and in a list of keys it ends the next line too.
    let word = trailing(line, is_digit).len();
    let next = leading(&rest[line_end(rest).unwrap_or(0)..], |c| !is_end(c));
    line.len() + 1 == WIDTH
        && word % 4 != 3
        && next.first().is_some_and(is_digit)
        && !next.ends_with(b"=")
}
