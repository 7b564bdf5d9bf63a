//! Where a text has whole lines, by their checksums alone. It judges the ways to read a text.

use std::ops::Range;

use super::checksum::Residue;
use super::kind::{LineKind, PREFIX_LEN, symbol_of};
use super::scan::{counts, in_alphabet};

/// The share lines and numbered lines of a decoded text whose checksums hold, in order.
pub(crate) fn sound_lines(text: &[u8]) -> Vec<Range<usize>> {
    let letters = |from: usize| {
        let places = (from..text.len()).filter(|&at| counts(text[at]));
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
