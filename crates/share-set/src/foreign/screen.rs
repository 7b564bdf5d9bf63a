//! Telling gfshare's files from what has taken their place.
//!
//! Above a threshold of 1 a share is uniformly random whatever the secret, so one with a run of
//! zeros, or with nothing but text, is none. Only the verdicts steer a branch.

use wiped::same;

use super::Unreadable;

/// How much of each share shows whether they are copies of one another.
pub(super) const HEAD_LEN: usize = 64 << 10;
/// A lost sector spans two of these steps, so one word at each finds it.
const STRIDE: usize = 256;
/// So many random bytes are all text with a chance of 2^-32.
const TEXT_LEN: usize = 24;

/// What the starts of the shares showed.
pub(super) struct Screen {
    /// They are alike and not blank, so the threshold is 1 and they may hold anything.
    are_copies: bool,
    is_text: Vec<bool>,
}

impl Screen {
    pub(super) fn new(heads: &[&[u8]]) -> Self {
        let are_copies = are_alike(heads) && heads.first().is_some_and(|head| !is_blank(head));
        // Tiny shares say too little one by one.
        let tiny = heads.iter().all(|head| head.len() < TEXT_LEN + 3);
        let are_base64 = tiny && is_base64(heads.iter().copied().flatten());
        let is_text = |head: &&[u8]| !are_copies && (are_base64 || is_text(head));
        Self {
            are_copies,
            is_text: heads.iter().map(is_text).collect(),
        }
    }

    /// Of one chunk of each share, by the share's position, those that cannot be used. A chunk
    /// shorter than `full` is the last.
    pub(super) fn flaws(&self, chunks: &[(usize, &[u8])], full: usize) -> Vec<(usize, Unreadable)> {
        let flaw = |&(source, chunk): &(usize, &[u8])| {
            if has_zeros(chunk, chunk.len() < full) {
                return Some((source, Unreadable::Zeros));
            }
            self.is_text[source].then_some((source, Unreadable::Spelt))
        };
        let values = || chunks.iter().map(|&(_, chunk)| chunk).collect::<Vec<_>>();
        match self.are_copies && are_alike(&values()) {
            true => Vec::new(),
            false => chunks.iter().filter_map(flaw).collect(),
        }
    }
}

fn verdict(found: bool) -> bool {
    same(&[found.into()], &[1])
}

fn are_alike(shares: &[&[u8]]) -> bool {
    shares.windows(2).all(|pair| same(pair[0], pair[1]))
}

fn is_blank(bytes: &[u8]) -> bool {
    same(&[bytes.iter().fold(0, |any, byte| any | byte)], &[0])
}

/// Whether a word at some step or at the end is zero, or the last four bytes of the share are.
fn has_zeros(chunk: &[u8], is_last: bool) -> bool {
    let words = chunk.chunks(STRIDE).filter_map(<[u8]>::first_chunk);
    let words = words.chain(chunk.last_chunk());
    let found = words.fold(false, |found, &word| {
        found | (u64::from_ne_bytes(word) == 0)
    });
    let end = chunk.last_chunk().filter(|_| is_last);
    verdict(found | end.is_some_and(|&end| u32::from_ne_bytes(end) == 0))
}

/// Whether a share starts with ASCII in any width, after the room of a byte-order mark.
fn is_text(head: &[u8]) -> bool {
    let start = head.get(3..head.len().min(STRIDE)).unwrap_or_default();
    let shows = |c: u8| (c.wrapping_sub(b' ') < 95) | (c.wrapping_sub(b'\t') < 5) | (c == 0);
    start.len() >= TEXT_LEN && verdict(start.iter().fold(true, |all, &c| all & shows(c)))
}

/// Whether all bytes are of base64, and too many to be so by chance. A random byte is a digit once
/// in 2^2 times, and padding or a line end once in 2^6.
fn is_base64<'a>(bytes: impl Iterator<Item = &'a u8>) -> bool {
    let (all, bits) = bytes.fold((true, 0_usize), |(all, bits), &c| {
        let is_letter = (c | 0x20).wrapping_sub(b'a') < 26;
        let is_digit = is_letter | (c.wrapping_sub(b'/') < 11) | (c == b'+');
        let is_end = (c == b'=') | (c == b'\n') | (c == b'\r');
        (
            all & (is_digit | is_end),
            bits.wrapping_add(2 | usize::from(is_end) << 2),
        )
    });
    verdict(all & (bits >= 32))
}
