//! Decoding a text in the way that gives the most lines whose checksums hold.

use std::ops::Range;

use wiped::Wiped;

use super::checksum::Residue;
use super::kind::{LineKind, PREFIX_LEN, in_alphabet, is_letter, symbol_of};
use crate::text::choose::Chosen;
use crate::text::decode::{MAX_TEXT_LEN, TextError};
use crate::text::layout::Layout;

/// Reduces `bytes` to ASCII with `\n` line ends, and with no markup or escape sequences.
pub(crate) fn decode(bytes: &[u8]) -> Result<Wiped, TextError> {
    Ok(chosen(bytes)?.text)
}

/// [`decode`], as a US keyboard would have typed what arrived on `layout`. It is only a guess.
pub(crate) fn retyped(bytes: &[u8], layout: Layout) -> Result<Wiped, TextError> {
    Ok(chosen(bytes)?.reading.typed_on(layout).apply(bytes))
}

fn chosen(bytes: &[u8]) -> Result<Chosen, TextError> {
    match bytes.len() > MAX_TEXT_LEN {
        true => Err(TextError::TooLong),
        false => Ok(Chosen::of(bytes, sound_lines)),
    }
}

/// The share lines and numbered lines of a decoded text whose checksums hold, in order.
pub(crate) fn sound_lines(text: &[u8]) -> Vec<Range<usize>> {
    let letters = |from: usize| {
        let places = (from..text.len()).filter(|&at| is_letter(text[at]));
        places.map(|at| (at, text[at] | 0x20))
    };
    let push = |word: u64, c: u8| (word << 8 | u64::from(c)) & ((1 << (8 * PREFIX_LEN)) - 1);
    let prefixes = LineKind::ALL.map(|kind| (kind, kind.prefix().bytes().fold(0, push)));
    let (mut seen, mut places) = (0, [0; PREFIX_LEN]);
    let lines = letters(0).enumerate().filter_map(|(count, (at, c))| {
        (seen, places[count % PREFIX_LEN]) = (push(seen, c), at);
        let &(kind, _) = prefixes.iter().find(|&&(_, prefix)| prefix == seen)?;
        let (mut body, mut residue, mut last) = (letters(at + 1), Residue::of(kind, []), at);
        for _ in 0..kind.body_len() {
            let (at, c) = body.next().filter(|&(_, c)| in_alphabet(c))?;
            (residue, last) = (residue.then(symbol_of(c)), at);
        }
        (residue.holds()).then(|| places[(count + 1) % PREFIX_LEN]..last + 1)
    });
    lines.collect()
}
