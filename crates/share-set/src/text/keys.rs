//! Counting the words that read as keys in hex or base64, which have no checksum to judge them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use wiped::same;

use crate::text::armor::is_digit;
use crate::text::slices::offset;

/// No key is shorter, and no word of a note as long.
const MIN_LEN: usize = 22;
/// No set has more keys.
const MAX_KEYS: usize = 255;
/// The lines that an encoder of quoted-printable ends with an equals sign.
const BROKEN: RangeInclusive<usize> = 70..=76;

/// A word that could be a key.
struct Word<'a> {
    digits: &'a [u8],
    /// Whether it is as long as Vault's keys, or is padded or assigned as a whole one is.
    is_evident: bool,
    /// Whether its first two digits could end an escape of quoted-printable.
    may_be_escaped: bool,
}

/// Whether `text` has a word that could be a key.
pub(super) fn has_key(text: &[u8]) -> bool {
    words(text).next().is_some()
}

/// The length that most of the possible keys in `text` have.
pub(super) fn commonest_len(text: &[u8]) -> Option<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    words(text).for_each(|word| *counts.entry(word.digits.len()).or_default() += 1);
    let commonest = counts.into_iter().max_by_key(|&(_, count)| count);
    commonest.map(|(len, _)| len)
}

/// How many distinct keys are as long as an evident one or have `len` digits, and how many of
/// them are evident.
pub(super) fn count(text: &[u8], len: Option<usize>) -> (usize, usize) {
    let mut keys: Vec<Word<'_>> = Vec::new();
    let sure = words(text).filter(|word| word.is_evident && !word.may_be_escaped);
    let lens: BTreeSet<usize> = sure.map(|word| word.digits.len()).chain(len).collect();
    let words = words(text).filter(|word| lens.contains(&word.digits.len()));
    for word in words.take(4 * MAX_KEYS) {
        if !keys.iter().any(|key| same(key.digits, word.digits)) {
            keys.push(word);
        }
    }
    (keys.len(), keys.iter().filter(|key| key.is_evident).count())
}

fn words(text: &[u8]) -> impl Iterator<Item = Word<'_>> {
    text.split(|&c| c == b'\n').flat_map(|line| {
        let words = line.split(|c| !is_digit(c));
        let long = words.filter(|digits| digits.len() >= MIN_LEN);
        long.map(move |digits| {
            let (before, rest) = line.split_at(offset(line, digits));
            let is_hex = (digits.iter()).fold(true, |all, c| all & c.is_ascii_hexdigit());
            let is_evident = match (is_hex, &rest[digits.len()..]) {
                (true, _) => digits.len() == 66 || is_assigned(before, digits),
                (_, b"=") => digits.len() % 4 == 3 && !BROKEN.contains(&line.len()),
                (_, b"==") => digits.len() % 4 == 2,
                _ => digits.len() == 44,
            };
            Word {
                digits,
                is_evident,
                may_be_escaped: may_be_escaped(before, digits),
            }
        })
    })
}

/// Whether hex follows `NAME=`.
fn is_assigned(before: &[u8], hex: &[u8]) -> bool {
    let is_name = |name: &[u8]| {
        let is_letter = |c: &u8| c.is_ascii_alphanumeric() || b"_ ".contains(c);
        name.last().is_some_and(u8::is_ascii_alphanumeric) && name.iter().all(is_letter)
    };
    before.strip_suffix(b"=").is_some_and(is_name) && hex.len().is_multiple_of(2)
}

/// Whether `digits` start as the escape of a blank, of an equals sign or of a character's end.
fn may_be_escaped(before: &[u8], digits: &[u8]) -> bool {
    let escapes = [b"3D", b"20", b"09"].iter();
    match before {
        [.., b'=', _, _, b'='] => true,
        [.., b'='] => escapes.fold(false, |any, escape| any | same(&digits[..2], *escape)),
        _ => false,
    }
}
