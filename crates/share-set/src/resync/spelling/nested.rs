//! Telling a block of base64 from what only looks like its start, inside a damaged file.

use crate::format::header::magics;
use crate::format::params::MAGIC;
use crate::format::record::REACH;
use crate::io::budget::Budget;
use crate::resync::find::remains::{FIRST_FRAME, Sweep};
use crate::text::armor::find::Block;
use crate::text::armor::read::Unarmor;

/// What may be spent on the frames before one block. Any further one is believed.
const CHECKS: usize = 16;
/// No frame takes fewer digits.
const FRAME_DIGITS: usize = 90;
/// This much of a block holds its magic, however it is wrapped.
const MAGIC_TEXT: usize = 64;

/// Whether a binary file starts before `block`, which was found in these `bytes` as if they were text.
pub(crate) fn is_in_binary(bytes: &[u8], block: &Block) -> bool {
    let (place, mut budget) = (block.whole.start.max(FIRST_FRAME), Budget::new(CHECKS, 0));
    !bytes.is_ascii()
        && Sweep::new(bytes, 0, false)
            .before(place, &mut budget)
            .is_some()
}

/// The `blocks` of `text`. One that starts at a magic in the body of a file that has lost its own is
/// widened to all of that file, and stands for the others in it.
pub(crate) fn outermost(
    text: &[u8],
    blocks: impl Iterator<Item = Block>,
) -> impl Iterator<Item = Block> {
    let mut done = 0;
    blocks.filter_map(move |block| {
        (block.body.start >= done).then_some(())?;
        let block = widened(text, done, &block).unwrap_or(block);
        done = block.whole.end;
        Some(block)
    })
}

fn widened(text: &[u8], from: usize, block: &Block) -> Option<Block> {
    let (magic, is_edge) = (block.body.start, |&c: &u8| c == b'-' || c == b'=');
    let from = from.max(magic.saturating_sub(2 * REACH as usize));
    let start = magic
        - text[from..magic]
            .iter()
            .rev()
            .take_while(|c| !is_edge(c))
            .count();
    if magic - start < FRAME_DIGITS {
        return None;
    }
    let spanning = |body: std::ops::Range<usize>| Block {
        whole: body.start.min(block.whole.start)..body.end.max(block.whole.end),
        body,
        ..block.clone()
    };
    // Four digits make three bytes, so the magic shows from one of the first four.
    let is_digit = |&at: &usize| text[at].is_ascii_alphanumeric() || b"+/".contains(&text[at]);
    let seen = text.len().min(magic + MAGIC_TEXT);
    let start = (start..magic).filter(is_digit).take(4).find(|&start| {
        let bytes = Unarmor::block(text, &spanning(start..seen), &MAGIC);
        let (mut sweep, mut budget) = (Sweep::new(&bytes, 0, false), Budget::new(CHECKS, 0));
        let place = magics(&bytes).last();
        place.is_some_and(|place| sweep.before(place, &mut budget).is_some())
    })?;
    let len = text[magic..].iter().take_while(|c| !is_edge(c)).count();
    Some(spanning(start..magic + len))
}
