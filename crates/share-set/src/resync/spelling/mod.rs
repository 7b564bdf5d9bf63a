//! Seeing through the way in which one file is spelled: armor, base64, or after a transfer in text
//! mode. A wrong guess gives bytes that no signature accepts, and nothing worse.

pub(crate) mod blocks;
pub(crate) mod phase;
pub(crate) mod transfer;

use std::io;

use wiped::{Wiped, same};

use crate::format::header::magics;
use crate::format::params::MAGIC;
use crate::format::shape::{PLAIN_FRAME, REACH};
use crate::io::filter::Filter;
use crate::io::stream::Stream;
use crate::report::{Problem, Report};
use crate::resync::spelling::blocks::{is_in_binary, is_sound, outermost, sound_blocks};
use crate::resync::spelling::phase::keep_in_phase;
use crate::resync::spelling::transfer::{RECODED_LEN, TextMode, is_recoded};
use crate::text::armor::find::{Block, Blocks, MAGIC_REACH};
use crate::text::armor::read::Unarmor;
use crate::text::choose::Chosen;
use crate::text::decode::is_text;
use crate::text::saved::Reading;

/// How much of a file tells whether it is text.
pub(crate) const HEAD_LEN: usize = 4096;
/// How far into a text the block of a single file may start.
pub(crate) const NOTES_LEN: usize = 64 << 10;
/// How much is looked through for a binary file behind digits, over all the files of a call.
const ALL_JUNK: usize = 16 << 20;

pub(crate) enum Spelling {
    /// As it was written, or as nothing known.
    Binary,
    TextMode(TextMode),
    /// The first block of a text, when that is read in this way.
    Base64(Block, Box<Unarmor>, Reading),
    Recoded,
}

impl Spelling {
    /// Looks at the start of a file, and at no more than the magic of one that is as it was written.
    /// Digits with no start of their own may be junk before a binary file, which is sought within `reach`.
    pub(crate) fn of(stream: &mut Stream<'_>, reach: usize) -> Self {
        let magic = stream.peek(MAGIC.len());
        if magic == MAGIC {
            return Self::Binary;
        }
        if magic.strip_prefix(&MAGIC[..7]) == Some(b"\r") {
            return TextMode::of(stream.peek(HEAD_LEN)).map_or(Self::Binary, Self::TextMode);
        }
        if is_recoded(stream.peek(RECODED_LEN)) {
            return Self::Recoded;
        }
        for (seen, window) in [(RECODED_LEN, HEAD_LEN), (HEAD_LEN, NOTES_LEN)] {
            if !is_text(stream.peek(seen)) {
                break;
            }
            let bytes = stream.peek(window);
            let is_all = bytes.len() < window || window == NOTES_LEN;
            let (reading, text) = read_start(bytes);
            let is_long = bytes.len() == NOTES_LEN;
            let is_one_digit =
                is_long && same(&bytes[HEAD_LEN..NOTES_LEN - 1], &bytes[HEAD_LEN + 1..]);
            let first = outermost(&text).next();
            if matches!(&first, Some(block) if is_in_binary(bytes, block)) {
                break;
            }
            let headless = || {
                Block::headless(&text)
                    .filter(|_| is_long && !leads_to_binary(stream, reach, is_one_digit))
            };
            if let Some(block) = first.or_else(headless)
                && (is_all || block.whole.start + 2 * MAGIC_REACH <= text.len())
            {
                let filter = Box::new(Unarmor::new(&text, &block));
                return Self::Base64(block, filter, reading);
            }
        }
        Self::Binary
    }
}

/// The start of a text, read in one way from end to end: that in which its first block is sound.
fn read_start(bytes: &[u8]) -> (Reading, Wiped) {
    let chosen = Chosen::of(bytes, sound_blocks);
    if chosen.layouts.is_empty() {
        return (chosen.reading, chosen.text);
    }
    let typed = (chosen.layouts.iter()).map(|&layout| chosen.reading.typed_on(layout));
    let read = |reading: Reading| (reading, reading.apply(bytes));
    let starts_soundly = |(_, text): &(Reading, Wiped)| {
        (Blocks::new(text).next()).is_some_and(|block| is_sound(text, &block))
    };
    let sound = typed.map(read).find(starts_soundly);
    sound.unwrap_or_else(|| read(chosen.reading))
}

/// Whether digits are junk before a binary file. A fill of one byte may also have split its magic.
fn leads_to_binary(stream: &mut Stream<'_>, reach: usize, is_one_digit: bool) -> bool {
    let bytes = stream.peek(reach + MAGIC.len());
    let end = &bytes[bytes.len().saturating_sub(PLAIN_FRAME)..];
    magics(bytes).next().is_some() || (is_one_digit && !end.is_ascii())
}

/// What is known of a file before its header is read.
#[derive(Clone, Default)]
pub(crate) struct Provenance {
    pub(crate) problems: Vec<Problem>,
    pub(crate) armored: bool,
    /// Whether the bytes were decoded from base64, so that they may be shifted by some bits.
    pub(crate) from_base64: bool,
}

impl Provenance {
    pub(crate) fn note_block(&mut self, block: &Block) {
        (self.armored, self.from_base64) = (block.armored, true);
        if !block.armored {
            self.problems.push(Problem::Base64);
        }
    }

    /// Whether each byte stands where it does in the input.
    pub(crate) fn is_verbatim(&self) -> bool {
        self.problems.is_empty() && !self.from_base64
    }

    /// Gives the bytes that `stream`, one of so many `files`, spells.
    pub(crate) fn undo<'a>(&mut self, mut stream: Stream<'a>, files: usize) -> Stream<'a> {
        let reach = (ALL_JUNK / files).min(REACH as usize);
        let mut spelling = Spelling::of(&mut stream, reach);
        if let Spelling::Base64(block, filter, reading) = spelling {
            self.note_block(&block);
            stream = (*filter).over(reading.over(stream, files), files);
            spelling = Spelling::of(&mut stream, 0);
        }
        match spelling {
            Spelling::Binary if self.from_base64 => {
                keep_in_phase(&mut stream, None);
                stream
            }
            Spelling::Binary | Spelling::Base64(..) => stream,
            Spelling::TextMode(filter) => {
                self.problems.push(Problem::TextMode);
                filter.over(stream, files)
            }
            Spelling::Recoded => {
                self.problems.push(Problem::Recoded);
                Stream::new(io::empty())
            }
        }
    }

    /// Puts this in front of what the header has shown.
    pub(crate) fn report(self, header: &Report) -> Report {
        let mut report = Report::default();
        report.armored = self.armored;
        let ruined = self.problems.contains(&Problem::Recoded);
        let later = header.problems().iter().filter(|_| !ruined).cloned();
        (self.problems.into_iter().chain(later)).for_each(|problem| report.note(problem));
        report
    }
}
