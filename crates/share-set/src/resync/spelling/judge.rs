//! The judge of a way to read armor: the signature of each block's header.

use crate::format::header::{self, Header};
use crate::format::params::MAGIC;
use crate::io::stream::Stream;
use crate::text::armor::find::{Block, Blocks};
use crate::text::armor::read::Unarmor;
use crate::text::choose::Sound;
use crate::text::decode::OTHER;

/// Room for a header, however it is wrapped and quoted.
const START_LEN: usize = 2048;
/// How far before its digits a block's label stands.
const LABEL_REACH: usize = 48;
/// The most blocks that are judged in one text.
const MAX_BLOCKS: usize = 4096;

pub(crate) fn sound_blocks(text: &[u8]) -> Sound {
    let blocks = Blocks::new(text, &MAGIC).take(MAX_BLOCKS);
    let sound = blocks.filter(|block| is_sound(text, block));
    sound.map(|block| block.whole).collect()
}

pub(super) fn is_sound(text: &[u8], block: &Block) -> bool {
    let mut start = block.clone();
    start.body.end = block.body.end.min(block.body.start + START_LEN);
    // Kindred layouts differ only in signs that a header may lack. The wrong one leaves strange
    // characters among the digits, or a label without its dashes.
    let is_strange = |c: &u8| matches!(*c, OTHER | b'*' | b'`');
    let before = &text[block.body.start.saturating_sub(LABEL_REACH)..block.body.start];
    let lines = before.split(|&c| c == b'\n').rev().take(2);
    let mut words = lines.flat_map(|line| line.windows(12));
    if text[start.body.clone()].iter().any(is_strange)
        || (!block.armored && words.any(|word| word == b"BEGIN SHAMIR"))
    {
        return false;
    }
    let bytes = Unarmor::block(text, &start, &MAGIC);
    bytes.starts_with(&MAGIC)
        && matches!(
            Header::peek(&mut Stream::new(&bytes[..]), 0, &[]),
            header::HeaderState::Intact(_)
        )
}
