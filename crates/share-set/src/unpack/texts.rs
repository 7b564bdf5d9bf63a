//! Taking blocks of base64 and share lines out of a text.

use wiped::Wiped;

use crate::format::params::MAGIC;
use crate::resync::spelling::judge::sound_blocks;
use crate::resync::spelling::nested::outermost;
use crate::resync::spelling::{HEAD_LEN, Provenance};
use crate::text::armor::find::{Block, Blocks};
use crate::text::armor::read::Unarmor;
use crate::text::armor::remains;
use crate::text::choose::Chosen;
use crate::text::decode::looks_like_text;
use crate::text::line::budget::LineBudget;
use crate::text::line::sound::sound_lines;
use crate::text::line::typed::Typed;
use crate::text::saved::Reading;
use crate::unpack::part::UnpackError;
use crate::unpack::{Findings, Item, MAX_PARTS, Streams, Unpacker, joined};

/// A decoded text, and its blocks.
struct Survey {
    text: Wiped,
    blocks: Vec<Block>,
    /// The one way in which it was read, if there is one.
    reading: Option<Reading>,
}

impl Survey {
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
        let blocks = outermost(&text, Blocks::new(&text, &MAGIC))
            .take(MAX_PARTS + 1)
            .collect();
        Self {
            text,
            blocks,
            reading,
        }
    }

    /// What stands around the blocks, each thing with its line.
    fn around(self, budget: &mut LineBudget) -> Vec<(usize, Item)> {
        let width = (self.blocks.first()).map(|block| remains::width(&self.text, block));
        let span = |(first, block): (usize, &Block)| {
            let inside = self.text[block.whole.clone()].trim_ascii_end();
            (first, first + count_lines(inside))
        };
        let spans: Vec<_> = self.lines().zip(&self.blocks).map(span).collect();
        let notes = self.notes();
        let maimed = width.and_then(|width| remains::first_line(&notes, width, &spans));
        let mut items = lines(&notes, budget);
        items.extend(maimed.map(|line| (line, Item::Unusable(UnpackError::Maimed { line }))));
        items
    }

    /// The text without its blocks. All else keeps its line and column.
    fn notes(mut self) -> Wiped {
        let (mut from, mut len, end) = (0, 0, self.text.len());
        for block in self.blocks.iter().map(|block| block.whole.clone()) {
            self.text.copy_within(from..block.start, len);
            len += block.start - from;
            let inside = &self.text[block.clone()];
            let feeds = count_lines(inside);
            let last_line = inside.iter().rev().take_while(|&&c| c != b'\n').count();
            let goes_on = self.text[block.end..].iter().find(|&&c| c != b'-');
            let blanks = last_line * usize::from(goes_on.is_some_and(|&c| c != b'\n'));
            self.text[len..][..feeds].fill(b'\n');
            self.text[len + feeds..][..blanks].fill(b' ');
            (from, len) = (block.end, len + feeds + blanks);
        }
        self.text.copy_within(from..end, len);
        self.text.truncate(len + end - from);
        self.text
    }

    /// The line on which each block starts.
    fn lines(&self) -> impl Iterator<Item = usize> {
        self.blocks.iter().scan((0, 1), |(at, line), block| {
            *line += count_lines(&self.text[*at..block.whole.start]);
            *at = block.whole.start;
            Some(*line)
        })
    }

    /// Whether a decoder that reads on to the text's end gives just this block.
    fn streams(&self, block: &Block) -> bool {
        let rest = &self.text[block.whole.end..];
        block.closed || !rest.iter().any(u8::is_ascii_alphanumeric)
    }
}

fn count_lines(text: &[u8]) -> usize {
    text.iter().filter(|&&c| c == b'\n').count()
}

pub(super) fn ends_as_text(bytes: &[u8]) -> bool {
    looks_like_text(&bytes[bytes.len().saturating_sub(HEAD_LEN) / 4 * 4..])
}

/// Whether a file is still going on at the end of this start of a text, binary or as its only block.
pub(super) fn goes_on(start: &[u8]) -> bool {
    let survey = Survey::of(start);
    !ends_as_text(start)
        || matches!(&survey.blocks[..], [block] if !block.closed && survey.streams(block))
}

/// The share lines and numbered lines of a decoded text, each with its line.
fn lines(text: &[u8], budget: &mut LineBudget) -> Vec<(usize, Item)> {
    let placed = |typed: Typed| (typed.line(), Item::Line(typed));
    match Typed::scan_decoded(text, budget) {
        Ok(lines) => lines.into_iter().map(placed).collect(),
        Err(error) => vec![(usize::MAX, Item::Unusable(error.into()))],
    }
}

/// Items, each with its line, in the order of the text.
fn in_order(mut items: Vec<(usize, Item)>) -> Findings {
    items.sort_by_key(|&(line, _)| line);
    Findings(items.into_iter().map(|(_, item)| item).collect())
}

/// The bytes that a block spells.
struct Decoded {
    bytes: Wiped,
    block: Block,
    line: usize,
    streams: Streams,
}

/// The input itself as the first block, which is not decoded here, and the lines around it.
fn streamed(survey: Survey, budget: &mut LineBudget) -> Findings {
    let line = survey.lines().next().unwrap_or(1);
    let mut items = vec![(line, Item::Whole(Provenance::default()))];
    items.extend(survey.around(budget));
    in_order(items)
}

impl Unpacker {
    /// Finds the share lines of a text and, `with_blocks`, the files that it spells.
    pub(super) fn text(&mut self, bytes: &[u8], with_blocks: bool) -> Findings {
        let mut survey = Survey::of(bytes);
        if survey.blocks.len() > MAX_PARTS {
            return Findings::too_many();
        }
        survey.blocks.retain(|_| with_blocks);
        let blocks = survey.blocks.iter().zip(survey.lines());
        let decoded = blocks.map(|(block, line)| Decoded {
            bytes: Unarmor::block(&survey.text, block, &MAGIC),
            block: block.clone(),
            line,
            streams: match survey.reading.filter(|_| survey.streams(block)) {
                Some(reading) => Streams::AsBlock(reading, block.body.start),
                None => Streams::No,
            },
        });
        let decoded: Vec<_> = decoded.collect();
        // The text is let go before the files are copied.
        let mut items = survey.around(&mut self.lines);
        for decoded in decoded {
            if items.len() <= MAX_PARTS {
                items.extend(self.block(&decoded).map(|item| (decoded.line, item)));
            }
        }
        in_order(items)
    }

    /// What a block spells, which may be several files that were joined first.
    fn block(&mut self, decoded: &Decoded) -> impl Iterator<Item = Item> + use<> {
        let (bytes, block) = (&decoded.bytes, &decoded.block);
        let mut provenance = Provenance::default();
        provenance.note_block(block);
        let starts = joined::starts(bytes, &mut self.outliner);
        let mut found = self.joined(bytes, &starts, &provenance);
        if found.0.is_empty() {
            found.0.push(Item::file(bytes, 0, provenance));
        }
        let is_alone = found.0.len() == 1;
        for item in &mut found.0 {
            if let Item::File {
                line,
                offset,
                streams,
                ..
            } = item
            {
                (*line, *offset) = (Some(decoded.line), None);
                *streams = match is_alone && *streams == Streams::IfAlone {
                    true => decoded.streams,
                    false => Streams::No,
                };
            }
        }
        found.0.into_iter()
    }
}

/// A text whose only block is the armored file that [`Input::file`](crate::Input::file) finds.
pub(super) fn only_block(
    bytes: &[u8],
    first: &Block,
    reading: Reading,
    budget: &mut LineBudget,
) -> Option<Findings> {
    let survey = first.armored.then(|| Survey::of(bytes))?;
    let is_only =
        matches!(&survey.blocks[..], [only] if only.closed && only.body.start == first.body.start);
    (is_only && survey.reading == Some(reading)).then(|| streamed(survey, budget))
}

/// What the start of a long text tells.
pub(super) fn first_block(start: &[u8], budget: &mut LineBudget) -> Findings {
    let mut survey = Survey::of(start);
    let more = (survey.blocks.len() > 1).then_some(UnpackError::JoinedTooLong);
    // What follows the last block may have been cut.
    let end = survey.blocks.last().map_or(0, |block| block.whole.end);
    survey.text.truncate(end);
    let mut found = streamed(survey, budget);
    found.0.extend(more.map(Item::Unusable));
    found
}
