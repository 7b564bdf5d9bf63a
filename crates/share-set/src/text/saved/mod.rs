//! Text as programs save it: a mail in quoted-printable, RTF and HTML, also one inside another.
//!
//! Each is undone by a small state machine that streams, and holds text only in wiped buffers. The
//! libraries for these formats build trees and strings that cannot be wiped. The machines branch
//! on markup, and treat all letters and digits of the text alike.

mod html;
mod mail;
mod rtf;
#[cfg(test)]
mod tests;

use wiped::Wiped;

use crate::io::filter::{Filter, LAG, Step};
use crate::io::stream::Stream;
use crate::text::decode::{Plain, western};
use crate::text::layout::Layout;
use crate::text::saved::html::Html;
use crate::text::saved::mail::Mail;
use crate::text::saved::rtf::Rtf;
use crate::text::slices::leading;

/// One way to read a text: what is taken off it, in this order. By default, nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    /// Whether the markup is in UTF-16 or UTF-32.
    wide: bool,
    mail: Option<Mail>,
    pub(super) rtf: bool,
    html: bool,
    /// Whether only the characters of HTML are undone, and its tags stay.
    keeps_tags: bool,
    layout: Option<Layout>,
}

impl Reading {
    /// Takes off whatever `bytes` show signs of, and gives their text.
    pub(crate) fn unwrap(bytes: &[u8]) -> (Self, Wiped) {
        let wide = bytes.iter().take(16).any(|&byte| byte == 0);
        let mut text = wide.then(|| Plain::new(bytes, None).apply(bytes));
        let mail = Mail::of(text.as_deref().unwrap_or(bytes));
        if let Some(mail) = mail {
            text = Some(mail.apply(text.as_deref().unwrap_or(bytes)));
        }
        let inner = text.as_deref().unwrap_or(bytes);
        let (rtf, html) = (rtf::shows(inner), html::shows(inner));
        let markup = Self {
            rtf,
            html,
            ..Self::default()
        };
        let wide = wide && (mail.is_some() || rtf || html);
        let reading = Self {
            wide,
            mail,
            ..markup
        };
        (reading, markup.apply(inner))
    }

    /// The other readings that leave the tags on, or the quoted-printable, or both.
    pub(super) fn milder(self) -> impl Iterator<Item = Self> {
        let choices = [(true, false), (false, true), (true, true)].into_iter();
        choices
            .filter(move |&(tags, mail)| (self.html || !tags) && (self.mail.is_some() || !mail))
            .map(move |(keeps_tags, keeps_mail)| Self {
                mail: self.mail.filter(|_| !keeps_mail),
                keeps_tags,
                ..self
            })
    }

    /// The same, as a US keyboard would have typed it.
    pub(crate) fn typed_on(self, layout: Layout) -> Self {
        let layout = Some(layout);
        Self { layout, ..self }
    }

    /// Reduces `bytes` to ASCII with `\n` line ends and no escape sequences.
    pub(crate) fn apply(self, bytes: &[u8]) -> Wiped {
        let mut text = self.wide.then(|| Plain::new(bytes, None).apply(bytes));
        if let Some(mail) = self.mail {
            text = Some(mail.apply(text.as_deref().unwrap_or(bytes)));
        }
        if self.rtf {
            text = Some(Rtf::default().apply(text.as_deref().unwrap_or(bytes)));
        }
        if self.html {
            text = Some(Html::new(self.keeps_tags).apply(text.as_deref().unwrap_or(bytes)));
        }
        let text = text.as_deref().unwrap_or(bytes);
        Plain::new(text, self.layout).apply(text)
    }

    /// [`Self::apply`] while `stream`, one of so many `files`, is read.
    pub(crate) fn over(self, mut stream: Stream<'_>, files: usize) -> Stream<'_> {
        if self.wide {
            stream = Plain::new(stream.peek(LAG), None).over(stream, files);
        }
        if let Some(mail) = self.mail {
            stream = mail.over(stream, files);
        }
        if self.rtf {
            stream = Rtf::default().over(stream, files);
        }
        if self.html {
            stream = Html::new(self.keeps_tags).over(stream, files);
        }
        Plain::new(stream.peek(LAG), self.layout).over(stream, files)
    }
}

/// Undoes one format, a token at a time.
trait Markup {
    /// Takes the token that `text` starts with, and gives its length. It sees up to [`LAG`]
    /// bytes, and writes no more than it takes.
    fn token(&mut self, text: &[u8], output: &mut Output<'_>) -> usize;
}

struct Output<'a> {
    bytes: &'a mut [u8],
    len: usize,
}

impl Output<'_> {
    fn push(&mut self, byte: u8) {
        self.bytes[self.len] = byte;
        self.len += 1;
    }

    /// Writes a character in UTF-8, if there is one with this code.
    fn character(&mut self, code: u32) {
        if let Some(character) = char::from_u32(code) {
            self.len += character.encode_utf8(&mut self.bytes[self.len..]).len();
        }
    }
}

impl<M: Markup> Filter for M {
    fn step(&mut self, input: &[u8], last: bool, bytes: &mut [u8]) -> Step {
        let stop = input.len().saturating_sub(if last { 0 } else { LAG });
        let (mut taken, mut output) = (0, Output { bytes, len: 0 });
        while taken < stop {
            let text = &input[taken..input.len().min(taken + LAG)];
            taken += self.token(text, &mut output);
        }
        let made = output.len;
        Step { taken, made }
    }
}

/// What follows `word` at the start of `text`, in either letter case.
fn after<'a>(text: &'a [u8], word: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(word.len())?;
    let pairs = start.iter().zip(word.bytes());
    let difference = pairs.fold(0, |sum, (c, wanted)| sum | c.to_ascii_lowercase() ^ wanted);
    (difference == 0).then_some(rest)
}

/// Each place of `mark` in `text`, which is found fast where there are few.
fn positions(text: &[u8], mark: u8) -> impl Iterator<Item = usize> {
    let chunks = (0..).step_by(LAG).zip(text.chunks(LAG));
    let marked = chunks.filter(move |(_, chunk)| chunk.contains(&mark));
    let places = marked.flat_map(|(start, chunk)| start..start + chunk.len());
    places.filter(move |&at| text[at] == mark)
}

/// What follows each `mark` in `text`, up to [`LAG`] bytes of it.
fn places(text: &[u8], mark: u8) -> impl Iterator<Item = &[u8]> {
    positions(text, mark).map(|at| &text[at + 1..text.len().min(at + LAG)])
}

pub(crate) fn number(digits: &[u8], radix: u32) -> Option<u32> {
    let digit = |c: &u8| char::from(*c).to_digit(radix);
    let push = |sum: u32, c| sum.checked_mul(radix)?.checked_add(digit(c)?);
    digits.first().and(digits.iter().try_fold(0, push))
}

/// The length of the line end that `text` starts with.
fn line_end(text: &[u8]) -> Option<usize> {
    let returns = leading(text, |&c| c == b'\r').len();
    match text.get(returns) {
        Some(b'\n') => Some(returns + 1),
        _ => (returns > 0).then_some(1),
    }
}
