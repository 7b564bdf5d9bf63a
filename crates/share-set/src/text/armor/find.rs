//! Where the blocks of base64 lie in a decoded text.
//!
//! A block starts at a `BEGIN` line with one of our labels, or else where the digits spell the
//! format's magic. Only the class of a character steers the search: digit, dash or the rest.

use std::ops::Range;

use crate::text::armor::base64::{digit, run_len};
use crate::text::armor::{Label, MAGIC_DIGITS, is_digit};
use crate::text::slices::{first, last, trailing};

/// The most characters that a boundary takes, however it is wrapped and indented.
pub(super) const BOUNDARY_REACH: usize = 160;
/// How far into a block its magic is looked for, past headers such as `Comment:`.
pub(crate) const MAGIC_REACH: usize = 1024;
/// The longest mark that mail or a comment puts in front of each line.
const MAX_MARGIN: usize = 32;
pub(super) const MAGIC_LEN: usize = MAGIC_DIGITS.len();
/// No word of a note is as long as this.
const LONG_RUN: usize = 24;

/// A stretch of a text that spells a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    /// All of it, with its boundaries.
    pub(crate) whole: Range<usize>,
    pub(crate) body: Range<usize>,
    /// The mark in front of each line, if it has digits that would otherwise count.
    pub(crate) margin: Range<usize>,
    /// Whether it has our `BEGIN` line.
    pub(crate) armored: bool,
    /// Whether it has an `END` line.
    pub(crate) closed: bool,
}

impl Block {
    /// The block that fills most of this start of a long text, though its own start is lost.
    pub(crate) fn headless(text: &[u8]) -> Option<Self> {
        Self::ending(text, 0..text.len()).filter(|block| block.body.start < text.len() / 2)
    }

    /// The lines of digits that `range` ends with.
    fn ending(text: &[u8], range: Range<usize>) -> Option<Self> {
        let (mut start, mut body) = (range.end, None);
        let lines = text[range.clone()].split_inclusive(|&c| c == b'\n');
        for (count, line) in lines.rev().enumerate() {
            start -= line.len();
            match (0..line.len().min(MAX_MARGIN)).find(|&at| is_long(&line[at..])) {
                Some(at) if is_line(&line[at..]) => break,
                Some(at) => body = Some(start + at),
                // A boundary's own line, and a last line that is short.
                None if count < 2 => {}
                None => break,
            }
        }
        body.map(|body| Self {
            whole: body..range.end,
            body: body..range.end,
            margin: margin(text, body),
            armored: false,
            closed: false,
        })
    }
}

/// A `BEGIN` or `END` line.
#[derive(Clone, Copy)]
pub(super) struct Boundary {
    begins: bool,
    /// Whether the label is one of ours. The other is `CERTIFICATE`, which certutil puts on anything.
    pub(super) ours: bool,
    pub(super) len: usize,
}

impl Boundary {
    /// The boundary whose last leading dash starts `text`, up to the end of its label.
    pub(super) fn at(text: &[u8]) -> Option<Self> {
        let text = first(text, BOUNDARY_REACH);
        let mut after = text.strip_prefix(b"-")?.iter();
        if *after.find(|&&c| c == b'-' || digit(c).is_some())? == b'-' {
            return None;
        }
        let labels = [Label::Share.text(), Label::Public.text(), "CERTIFICATE"];
        ["BEGIN", "END"].into_iter().find_map(|word| {
            let at = spelled(text, word)?;
            labels.into_iter().find_map(|label| {
                Some(Self {
                    begins: word == "BEGIN",
                    ours: label != "CERTIFICATE",
                    len: at + spelled(&text[at..], label)?,
                })
            })
        })
    }
}

/// The length of the start of `text` that has the letters of `words`, if there is one.
fn spelled(text: &[u8], words: &str) -> Option<usize> {
    let mut letters = (1..).zip(text).filter(|&(_, &c)| digit(c).is_some());
    let (mut len, mut difference) = (0, 0);
    for wanted in words.bytes().filter(u8::is_ascii_alphabetic) {
        let (end, letter) = letters.next()?;
        (len, difference) = (end, difference | (letter ^ wanted) & !0x20);
    }
    (difference == 0).then_some(len)
}

/// The last ten digits of a text, watched for those of a magic.
#[derive(Clone, Copy)]
pub(super) struct MagicSearch {
    magic: u64,
    seen: u64,
}

impl MagicSearch {
    pub(super) fn digits() -> impl Iterator<Item = u8> {
        MAGIC_DIGITS.iter().copied().filter_map(digit)
    }

    pub(super) fn new() -> Self {
        let magic = Self::digits().fold(0, |bits, digit| bits << 6 | u64::from(digit));
        Self { magic, seen: 0 }
    }

    /// Takes a digit, and says in how many places the last ten differ from the magic.
    pub(super) fn push(&mut self, digit: u8) -> u32 {
        const LOWEST: u64 = 0x0041_0410_4104_1041;
        self.seen = self.seen << 6 | u64::from(digit);
        let bits = self.seen ^ self.magic;
        let pairs = bits | bits >> 1;
        ((pairs | pairs >> 2 | pairs >> 4) & LOWEST).count_ones()
    }

    /// Each place in `range` at which the magic starts, with at most `wrong` digits changed.
    fn starts(
        mut self,
        text: &[u8],
        range: Range<usize>,
        wrong: u32,
    ) -> impl Iterator<Item = usize> {
        let mut places = [0; MAGIC_LEN];
        let digits = range.filter_map(|at| Some((at, digit(text[at])?)));
        digits.enumerate().filter_map(move |(count, (at, digit))| {
            if count == 0 {
                places.fill(at);
            }
            places[count % MAGIC_LEN] = at;
            (self.push(digit) <= wrong).then(|| places[(count + 1) % MAGIC_LEN])
        })
    }
}

/// The blocks of a text, in order. Finding them all takes linear time.
pub(crate) struct Blocks<'a> {
    text: &'a [u8],
    search: MagicSearch,
    at: usize,
    /// The first boundary from `at` on, and where it starts. `None` stands at the text's end.
    boundary: (usize, Option<Boundary>),
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self {
            text,
            search: MagicSearch::new(),
            at: 0,
            boundary: next_boundary(text, 0),
        }
    }

    /// Moves past the next boundary.
    fn pass(&mut self) {
        let (start, boundary) = self.boundary;
        self.at = start + boundary.map_or(0, |boundary| boundary.len);
        self.boundary = next_boundary(self.text, self.at);
    }

    /// The block from `start`, whose body starts at `body` and ends by the next boundary.
    fn block(&mut self, start: usize, body: usize, armored: bool) -> Block {
        let (limit, boundary) = self.boundary;
        let is_end = boundary.is_some_and(|boundary| !boundary.begins);
        let end = match armored && is_end {
            true => limit,
            false => self.open_end(body..limit),
        };
        let closed = is_end && self.text[end..limit].iter().all(|&c| digit(c).is_none());
        self.at = end;
        if closed {
            self.pass();
        }
        Block {
            whole: start..self.at,
            body: body..end,
            margin: margin(self.text, start),
            armored,
            closed,
        }
    }

    /// Where a body ends that no boundary closes: at padding, another file or a line of ours.
    fn open_end(&self, range: Range<usize>) -> usize {
        let (text, mut at) = (&self.text[..range.end], range.start);
        while at < text.len() {
            let run = run_len(&text[at..]);
            if run == 0 && text[at] == b'=' && text.get(at + 1).and_then(|&c| digit(c)).is_none() {
                return at;
            }
            if run > 0 && at > range.start {
                let reach = at..text.len().min(at + 2 * MAGIC_LEN);
                let mut files = self.search.starts(text, reach, 0);
                if is_line(&text[at..]) || files.next() == Some(at) {
                    return at;
                }
            }
            at += run.max(1);
        }
        at
    }

    /// The block after our `BEGIN` line at `start`, unless that is only mentioned in a note.
    fn after_label(&mut self, start: usize) -> Option<Block> {
        let (from, (limit, boundary)) = (self.at, self.boundary);
        let near = from..limit.min(from + MAGIC_REACH);
        if let Some(body) = self.search.starts(self.text, near.clone(), 2).next() {
            return Some(self.block(start, body, true));
        }
        let mut runs = near.filter(|&at| digit(self.text[at - 1]).is_none());
        let first = runs.find(|&at| is_long(&self.text[at..limit]));
        let is_end = boundary.is_some_and(|boundary| !boundary.begins);
        let body = match first {
            Some(body) if !is_line(&self.text[body..]) => body,
            None if is_end && limit - from > 4 * LONG_RUN => from,
            _ => return None,
        };
        Some(self.block(start, body, true))
    }

    /// The lines of digits before our `END` line at `end`, when the block's start is lost.
    fn before_label(&mut self, end: usize) -> Option<Block> {
        let mut block = Block::ending(self.text, self.at..end)?;
        self.pass();
        (block.whole.end, block.closed) = (self.at, true);
        Some(block)
    }
}

impl Iterator for Blocks<'_> {
    type Item = Block;

    fn next(&mut self) -> Option<Block> {
        loop {
            let (limit, boundary) = self.boundary;
            if let Some(body) = self.search.starts(self.text, self.at..limit, 2).next() {
                return Some(self.block(body, body, false));
            }
            let Boundary { begins, ours, .. } = boundary?;
            if ours
                && !begins
                && let Some(block) = self.before_label(limit)
            {
                return Some(block);
            }
            self.pass();
            if ours
                && begins
                && let Some(block) = self.after_label(limit)
            {
                return Some(block);
            }
        }
    }
}

fn next_boundary(text: &[u8], from: usize) -> (usize, Option<Boundary>) {
    let mut dashes = (from..text.len()).filter(|&at| text[at] == b'-');
    let found = dashes.find_map(|at| Some((at, Some(Boundary::at(&text[at..])?))));
    found.unwrap_or((text.len(), None))
}

fn is_long(text: &[u8]) -> bool {
    text.get(..LONG_RUN).map(run_len) == Some(LONG_RUN)
}

/// Whether `text` starts like a share line or a numbered line: a prefix, and letters of one case.
fn is_line(text: &[u8]) -> bool {
    let Some(head) = text.first_chunk::<LONG_RUN>() else {
        return false;
    };
    let differs = |prefix: &[u8; 6]| {
        let pairs = head.iter().zip(prefix);
        pairs.fold(0, |sum, (c, wanted)| sum | (c | 0x20) ^ wanted)
    };
    let has = |case: fn(&u8) -> bool| head[1..].iter().any(case);
    (differs(b"shmod1") == 0 || differs(b"shpub1") == 0)
        && !(has(u8::is_ascii_lowercase) && has(u8::is_ascii_uppercase))
}

/// What stands before the block at `start` on its first line, if it also starts the next two.
fn margin(text: &[u8], start: usize) -> Range<usize> {
    let line = trailing(last(&text[..start], MAX_MARGIN + 8), |&c| c != b'\n');
    let dashes = trailing(line, |&c| c == b'-').len();
    let range = start - line.len()..start - dashes;
    let mark = &text[range.clone()];
    let mut below = first(&text[start..], MAGIC_REACH)
        .split(|&c| c == b'\n')
        .skip(1);
    let repeats = (0..2).all(|_| below.next().is_some_and(|line| line.starts_with(mark)));
    match mark.len() <= MAX_MARGIN && mark.iter().any(is_digit) && repeats {
        true => range,
        false => 0..0,
    }
}
