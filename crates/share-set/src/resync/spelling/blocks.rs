//! Judging blocks of base64: whether a header's signature holds, and whether what looks like the
//! start of one lies inside a damaged file.

use crate::format::header::{Header, HeaderState, magics};
use crate::format::params::MAGIC;
use crate::format::shape::REACH;
use crate::io::budget::Budget;
use crate::io::stream::Stream;
use crate::resync::find::remains::{FIRST_FRAME, Sweep};
use crate::text::armor::find::{Block, Blocks};
use crate::text::armor::is_digit;
use crate::text::armor::read::Unarmor;
use crate::text::choose::Sound;
use crate::text::decode::{MAX_SHARES, OTHER};
use crate::text::slices::{holds, last, leading, trailing};

/// What may be spent on the frames before one block. Any further one is believed.
const CHECKS: usize = 16;
/// No frame takes fewer digits.
const FRAME_DIGITS: usize = 90;
/// This much of a block holds its magic, however it is wrapped.
const MAGIC_TEXT: usize = 64;
/// Room for a header, however it is wrapped and quoted.
const START_LEN: usize = 2048;
/// How far before its digits a block's label stands.
const LABEL_REACH: usize = 48;

pub(crate) fn sound_blocks(text: &[u8]) -> Sound {
    let blocks = Blocks::new(text).take(MAX_SHARES);
    let sound = blocks.filter(|block| is_sound(text, block));
    sound.map(|block| block.whole).collect()
}

pub(super) fn is_sound(text: &[u8], block: &Block) -> bool {
    let mut start = block.clone();
    start.body.end = block.body.end.min(block.body.start + START_LEN);
    // Kindred layouts differ only in signs that a header may lack. The wrong one leaves strange
    // characters among the digits, or a label without its dashes.
    let is_strange = |c: &u8| matches!(*c, OTHER | b'*' | b'`');
    let mut lines = last(&text[..block.body.start], LABEL_REACH)
        .rsplit(|&c| c == b'\n')
        .take(2);
    if text[start.body.clone()].iter().any(is_strange)
        || (!block.armored && lines.any(|line| holds(line, "BEGIN SHAMIR")))
    {
        return false;
    }
    let bytes = Unarmor::block(text, &start);
    let header = || Header::peek(&mut Stream::new(&bytes[..]), 0, &[]);
    bytes.starts_with(&MAGIC) && matches!(header(), HeaderState::Intact(_))
}

/// Whether a binary file starts before `block`, which was found in these `bytes` as if they were text.
pub(crate) fn is_in_binary(bytes: &[u8], block: &Block) -> bool {
    !bytes.is_ascii() && is_in_a_file(bytes, block.whole.start.max(FIRST_FRAME))
}

fn is_in_a_file(bytes: &[u8], place: usize) -> bool {
    let mut budget = Budget::new(CHECKS, 0);
    Sweep::new(bytes, 0, false)
        .before(place, &mut budget)
        .is_some()
}

/// The blocks of `text`. One that starts at a magic in the body of a file that has lost its own is
/// widened to all of that file, and stands for the others in it.
pub(crate) fn outermost(text: &[u8]) -> impl Iterator<Item = Block> {
    let mut done = 0;
    Blocks::new(text).filter_map(move |block| {
        (block.body.start >= done).then_some(())?;
        let block = widened(text, done, &block).unwrap_or(block);
        done = block.whole.end;
        Some(block)
    })
}

fn widened(text: &[u8], from: usize, block: &Block) -> Option<Block> {
    let (magic, is_inside) = (block.body.start, |&c: &u8| c != b'-' && c != b'=');
    let from = from.max(magic.saturating_sub(2 * REACH as usize));
    let start = magic - trailing(&text[from..magic], is_inside).len();
    if magic - start < FRAME_DIGITS {
        return None;
    }
    let spanning = |body: std::ops::Range<usize>| Block {
        whole: body.start.min(block.whole.start)..body.end.max(block.whole.end),
        body,
        ..block.clone()
    };
    // Four digits make three bytes, so the magic shows from one of the first four.
    let digits = (start..magic).filter(|&at| is_digit(&text[at]));
    let seen = text.len().min(magic + MAGIC_TEXT);
    let start = digits.take(4).find(|&start| {
        let bytes = Unarmor::block(text, &spanning(start..seen));
        magics(&bytes)
            .last()
            .is_some_and(|place| is_in_a_file(&bytes, place))
    })?;
    let len = leading(&text[magic..], is_inside).len();
    Some(spanning(start..magic + len))
}

#[cfg(test)]
mod tests {
    use base64ct::{Base64, Encoding};

    use crate::text::armor::MAGIC_DIGITS;

    #[test]
    fn blocks_are_sought_by_the_magic_of_the_format() {
        let digits = Base64::encode_string(&super::MAGIC);
        assert!(digits.as_bytes().starts_with(MAGIC_DIGITS));
    }
}
