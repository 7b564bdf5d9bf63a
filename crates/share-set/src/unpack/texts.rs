//! Taking blocks of base64 and share lines out of a text.

use wiped::Wiped;

use crate::resync::spelling::blocks::{outermost, sound_blocks};
use crate::resync::spelling::{HEAD_LEN, Provenance};
use crate::text::armor::find::Block;
use crate::text::armor::read::Unarmor;
use crate::text::armor::remains;
use crate::text::choose::Chosen;
use crate::text::decode::{MAX_SHARES, TOO_MANY, looks_like_text};
use crate::text::line::budget::LineBudget;
use crate::text::line::sound::sound_lines;
use crate::text::line::typed::Typed;
use crate::text::saved::Reading;
use crate::text::slices::{line_feeds, trailing};
use crate::unpack::part::{HeldFile, Part, Parts, Streamable, UnpackError, files, unusable};
use crate::unpack::{Findings, Unpacker};

/// Parts, each with its line.
type Placed = Vec<(usize, Part<'static>)>;

/// A decoded text, and its blocks.
struct DecodedText {
    ascii: Wiped,
    blocks: Vec<Block>,
    /// The one way in which it was read, if there is one.
    reading: Option<Reading>,
}

impl DecodedText {
    fn of(bytes: &[u8]) -> Self {
        let Chosen {
            text,
            reading,
            layouts,
        } = Chosen::of(bytes, |text| {
            let mut sound = [sound_blocks(text), sound_lines(text)].concat();
            sound.sort_by_key(|stretch| stretch.start);
            sound
        });
        let reading = match layouts[..] {
            [] => Some(reading),
            [layout] => Some(reading.typed_on(layout)),
            _ => None,
        };
        let blocks = outermost(&text).take(MAX_SHARES + 1).collect();
        Self {
            ascii: text,
            blocks,
            reading,
        }
    }

    /// What stands around the blocks, each thing with its line.
    fn around(self, budget: &mut LineBudget) -> Placed {
        let width = (self.blocks.first()).map(|block| remains::width(&self.ascii, block));
        let span = |(first, block): (usize, &Block)| {
            let inside = self.ascii[block.whole.clone()].trim_ascii_end();
            (first, first + line_feeds(inside))
        };
        let spans: Vec<_> = self.lines().zip(&self.blocks).map(span).collect();
        let notes = self.notes();
        let maimed = width.and_then(|width| remains::first_line(&notes, width, &spans));
        let placed = |typed: Typed| (typed.line(), Part::Line(typed));
        let mut items = match Typed::scan_decoded(&notes, budget) {
            Ok(lines) => lines.into_iter().map(placed).collect(),
            Err(error) => vec![(usize::MAX, Part::Unusable(error.into()))],
        };
        items.extend(maimed.map(|line| (line, Part::Unusable(UnpackError::Maimed { line }))));
        items
    }

    /// The text without its blocks. All else keeps its line and column.
    fn notes(mut self) -> Wiped {
        let (mut from, mut len, end) = (0, 0, self.ascii.len());
        for block in self.blocks.iter().map(|block| block.whole.clone()) {
            self.ascii.copy_within(from..block.start, len);
            len += block.start - from;
            let inside = &self.ascii[block.clone()];
            let feeds = line_feeds(inside);
            let last_line = trailing(inside, |&c| c != b'\n').len();
            let goes_on = self.ascii[block.end..].iter().find(|&&c| c != b'-');
            let blanks = last_line * usize::from(goes_on.is_some_and(|&c| c != b'\n'));
            self.ascii[len..][..feeds].fill(b'\n');
            self.ascii[len + feeds..][..blanks].fill(b' ');
            (from, len) = (block.end, len + feeds + blanks);
        }
        self.ascii.copy_within(from..end, len);
        self.ascii.truncate(len + end - from);
        self.ascii
    }

    /// The line on which each block starts.
    fn lines(&self) -> impl Iterator<Item = usize> {
        self.blocks.iter().scan((0, 1), |(at, line), block| {
            *line += line_feeds(&self.ascii[*at..block.whole.start]);
            *at = block.whole.start;
            Some(*line)
        })
    }

    /// Whether a decoder that reads on to the text's end gives just this block.
    fn streams(&self, block: &Block) -> bool {
        let rest = &self.ascii[block.whole.end..];
        block.closed || !rest.iter().any(u8::is_ascii_alphanumeric)
    }
}

pub(super) fn ends_as_text(bytes: &[u8]) -> bool {
    looks_like_text(&bytes[bytes.len().saturating_sub(HEAD_LEN) / 4 * 4..])
}

/// Whether a file is still going on at the end of this start of a text, binary or as its only block.
pub(super) fn goes_on(start: &[u8]) -> bool {
    let text = DecodedText::of(start);
    !ends_as_text(start)
        || matches!(&text.blocks[..], [block] if !block.closed && text.streams(block))
}

fn in_order(mut items: Placed) -> Parts {
    items.sort_by_key(|&(line, _)| line);
    items.into_iter().map(|(_, part)| part).collect()
}

/// The input itself as the first block, which is not decoded here, and the lines around it.
fn streamed(text: DecodedText, budget: &mut LineBudget) -> Findings {
    let first = text.lines().next().unwrap_or(1);
    let items = text.around(budget);
    let place = items.iter().filter(|&&(line, _)| line < first).count();
    Findings::around(place, in_order(items))
}

impl Unpacker {
    /// Finds the share lines of a text and, `with_blocks`, the files that it spells.
    pub(super) fn text(&mut self, bytes: &[u8], with_blocks: bool) -> Parts {
        let mut text = DecodedText::of(bytes);
        if text.blocks.len() > MAX_SHARES {
            return unusable(TOO_MANY);
        }
        text.blocks.retain(|_| with_blocks);
        let blocks = text.blocks.iter().zip(text.lines());
        let decoded = blocks.map(|(block, line)| {
            let reading = text.reading.filter(|_| text.streams(block));
            let streams = reading.map_or(Streamable::No, |reading| {
                Streamable::AsBlock(reading, block.body.start)
            });
            let bytes = Unarmor::block(&text.ascii, block);
            let mut provenance = Provenance::default();
            provenance.note_block(block);
            (bytes, provenance, line, streams)
        });
        let decoded: Vec<_> = decoded.collect();
        // The text is let go before the files are copied.
        let mut items = text.around(&mut self.lines);
        for (bytes, provenance, line, streams) in decoded {
            if items.len() > MAX_SHARES {
                break;
            }
            // A block may spell several files that were joined first.
            let starts = self.starts(&bytes);
            let mut found = self.joined(&bytes, starts, &provenance);
            if found.is_empty() {
                found.push(Part::File(HeldFile::new(&bytes, 0, provenance)));
            }
            let is_alone = found.len() == 1;
            for file in files(&mut found) {
                (file.line, file.offset) = (Some(line), None);
                file.streamable = match file.streamable {
                    Streamable::IfAlone if is_alone => streams,
                    _ => Streamable::No,
                };
            }
            items.extend(found.into_iter().map(|part| (line, part)));
        }
        in_order(items)
    }
}

/// A text whose only block is the armored file that [`Input::file`](crate::Input::file) finds.
pub(super) fn only_block(
    bytes: &[u8],
    first: &Block,
    reading: Reading,
    budget: &mut LineBudget,
) -> Option<Findings> {
    let text = first.armored.then(|| DecodedText::of(bytes))?;
    let is_only =
        matches!(&text.blocks[..], [only] if only.closed && only.body.start == first.body.start);
    (is_only && text.reading == Some(reading)).then(|| streamed(text, budget))
}

/// What the start of a long text tells.
pub(super) fn first_block(start: &[u8], budget: &mut LineBudget) -> Findings {
    let mut text = DecodedText::of(start);
    let more = (text.blocks.len() > 1).then_some(UnpackError::JoinedTooLong);
    // What follows the last block may have been cut.
    let end = text.blocks.last().map_or(0, |block| block.whole.end);
    text.ascii.truncate(end);
    let mut found = streamed(text, budget);
    found.parts.extend(more.map(Part::Unusable));
    found
}
