//! Thresholds that a text states outside Vault's own lists.

use std::collections::BTreeSet;

use shamir_mod::plain::MAX_HOLDERS;

use super::{Listing, leading_number};
use crate::foreign::ForeignError;
use crate::text::slices::holds;

const WORD: &[u8] = b"threshold";
/// What the word may be joined to. Any other threshold is of something else.
const PREFIXES: [&str; 7] = [
    "key", "keys", "secret", "recovery", "share", "shares", "shamir",
];
/// What only the headers of rememory and horcrux have.
const HEADERS: [&str; 3] = ["BEGIN REMEMORY", "IS A HORCRUX", "\"keyFragment\""];

pub(super) fn read(text: &[u8], listing: &mut Listing) {
    let mut has_header = None;
    // A threshold of 1 would make any one key pass for the secret.
    for threshold in labelled(text).filter(|&threshold| threshold > 1) {
        match has_header.get_or_insert_with(|| HEADERS.iter().any(|mark| holds(text, mark))) {
            true => listing.headed.add(threshold),
            false => listing.noted.add(threshold),
        }
    }
    for threshold in compact(text).filter(|&threshold| threshold > 1) {
        listing.headed.add(threshold);
    }
}

/// Two of the thresholds that are stated, which is enough to refuse.
#[derive(Default)]
pub(super) struct Thresholds(BTreeSet<usize>);

impl Thresholds {
    pub(super) fn add(&mut self, threshold: usize) {
        if self.0.len() < 2 {
            self.0.insert(threshold);
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        (other.0.into_iter()).for_each(|threshold| self.add(threshold));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn only(&self) -> Result<Option<usize>, ForeignError> {
        match self.0.len() {
            0 | 1 => Ok(self.0.first().copied()),
            _ => Err(ForeignError::Mixed("two thresholds are stated")),
        }
    }
}

/// Notes the numbers after "key threshold of", however the sentence is wrapped.
pub(super) fn read_sentences(text: &[u8], listing: &mut Listing) {
    let mut before: [&[u8]; 3] = [b""; 3];
    for word in text
        .split(|c| b" \n\r>#\",".contains(c))
        .filter(|word| !word.is_empty())
    {
        let mut pairs = before.iter().zip(["key", "threshold", "of"]);
        if pairs.all(|(seen, wanted)| seen.eq_ignore_ascii_case(wanted.as_bytes())) {
            leading_number(word)
                .into_iter()
                .for_each(|threshold| listing.thresholds.add(threshold));
        }
        before = [before[1], before[2], word];
    }
}

/// The numbers that "threshold" labels, as in rememory's `Threshold: 3`, horcrux's `"threshold":3`,
/// the table of `vault status` or `-key-threshold=3`.
fn labelled(text: &[u8]) -> impl Iterator<Item = usize> {
    let words = text.windows(WORD.len()).enumerate();
    let words = words.filter(|(_, seen)| seen.eq_ignore_ascii_case(WORD));
    words.filter_map(|(at, _)| {
        // Vault prints this and `unseal_threshold`, and only the one whose list has keys is meant.
        if text[..at].ends_with(b"recovery_keys_") || !is_of_keys(&text[..at]) {
            return None;
        }
        let rest = after_marks(&text[at + WORD.len()..]);
        let verb = rest.strip_prefix(b"of ").or(rest.strip_prefix(b"is "));
        count(verb.map_or(rest, after_marks))
    })
}

/// Whether "threshold" after `before` is a word by itself, or is joined to one for keys.
fn is_of_keys(before: &[u8]) -> bool {
    let name = match before {
        [name @ .., b'_' | b'-' | b'.'] => name,
        name => name,
    };
    let ends_in = |prefix: &&str| {
        name[name.len().saturating_sub(prefix.len())..].eq_ignore_ascii_case(prefix.as_bytes())
    };
    !name.last().is_some_and(u8::is_ascii_alphanumeric) || PREFIXES.iter().any(ends_in)
}

/// The thresholds in rememory's short form, `RM1:index:total:threshold:key:check`.
fn compact(text: &[u8]) -> impl Iterator<Item = usize> {
    let words = text.split(|c| !c.is_ascii_alphanumeric() && *c != b':');
    words.filter_map(|word| {
        let mut numbers = word.strip_prefix(b"RM")?.split(|&c| c == b':').map(count);
        let [_version, _index, _total, threshold] = [(); 4].map(|()| numbers.next().flatten());
        threshold
    })
}

/// What follows the marks between a label and its value, within a line.
fn after_marks(text: &[u8]) -> &[u8] {
    let marks = text.iter().take_while(|c| b" :=\"'|*`,;".contains(c));
    &text[marks.count()..]
}

/// The number of holders that `text` starts with, unless that is the start of a key or a measure.
fn count(text: &[u8]) -> Option<usize> {
    let digits = text.iter().take_while(|c| c.is_ascii_digit()).count();
    let is_whole = match &text[digits..] {
        [b'.', next, ..] => !next.is_ascii_digit(),
        [b'/', total @ ..] => {
            total
                .iter()
                .take_while(|c| c.is_ascii_alphanumeric())
                .count()
                <= 3
        }
        [next, ..] => !next.is_ascii_alphanumeric() && !b"%+".contains(next),
        [] => true,
    };
    leading_number(&text[..digits]).filter(|&number| is_whole && number <= MAX_HOLDERS)
}
