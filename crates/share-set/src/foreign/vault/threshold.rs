//! The thresholds that texts state, and which of them counts.

use std::collections::BTreeSet;

use shamir_mod::plain::MAX_HOLDERS;

use crate::foreign::ForeignError;
use crate::text::slices::{holds, last, leading};

const WORD: &[u8] = b"threshold";
/// What the word may be joined to. Any other threshold is of something else.
const PREFIXES: [&str; 7] = [
    "key", "keys", "secret", "recovery", "share", "shares", "shamir",
];
/// What only the headers of rememory and horcrux have.
const HEADERS: [&str; 3] = ["BEGIN REMEMORY", "IS A HORCRUX", "\"keyFragment\""];

/// Where a threshold is stated. Each goes before the next.
#[derive(Clone, Copy)]
pub(super) enum StatedIn {
    /// In Vault's own words.
    Vault,
    /// In the header of another tool.
    Header,
    Note,
}

/// Up to two thresholds from each [`StatedIn`], which is enough to refuse.
#[derive(Default)]
pub(super) struct Thresholds([BTreeSet<usize>; 3]);

impl Thresholds {
    pub(super) fn add(&mut self, source: StatedIn, thresholds: impl IntoIterator<Item = usize>) {
        let known = &mut self.0[source as usize];
        for threshold in thresholds {
            if known.len() < 2 {
                known.insert(threshold);
            }
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        let sources = [StatedIn::Vault, StatedIn::Header, StatedIn::Note];
        (sources.into_iter().zip(other.0)).for_each(|(source, more)| self.add(source, more));
    }

    pub(super) fn has_vaults(&self) -> bool {
        !self.0[StatedIn::Vault as usize].is_empty()
    }

    /// Adds those in the headers and notes of `text`.
    pub(super) fn read_notes(&mut self, text: &[u8]) {
        // A threshold of 1 would make any one key pass for the secret.
        let mut labelled = labelled(text).filter(|&threshold| threshold > 1).peekable();
        match labelled.peek().is_some() && HEADERS.iter().any(|mark| holds(text, mark)) {
            true => self.add(StatedIn::Header, labelled),
            false => self.add(StatedIn::Note, labelled),
        }
        self.add(
            StatedIn::Header,
            compact(text).filter(|&threshold| threshold > 1),
        );
    }

    /// Adds the numbers after "key threshold of", however the sentence is wrapped.
    pub(super) fn read_sentences(&mut self, text: &[u8]) {
        let mut before: [&[u8]; 3] = [b""; 3];
        let words = text.split(|c| b" \n\r>#\",".contains(c));
        for word in words.filter(|word| !word.is_empty()) {
            let mut pairs = before.iter().zip(["key", "threshold", "of"]);
            if pairs.all(|(seen, wanted)| seen.eq_ignore_ascii_case(wanted.as_bytes())) {
                self.add(StatedIn::Vault, leading_number(word));
            }
            before = [before[1], before[2], word];
        }
    }

    /// The one that counts. One that is `given` goes before a note, and before a header that asks
    /// for fewer keys.
    pub(super) fn stated(&self, given: Option<usize>) -> Result<Option<usize>, ForeignError> {
        let only = |source: StatedIn| match &self.0[source as usize] {
            known if known.len() < 2 => Ok(known.first().copied()),
            _ => Err(ForeignError::Mixed("two thresholds are stated")),
        };
        if self.has_vaults() {
            return only(StatedIn::Vault);
        }
        match (only(StatedIn::Header)?, given) {
            (None, None) => only(StatedIn::Note),
            (None, _) => Ok(given.filter(|_| only(StatedIn::Note) == Ok(given))),
            (headed, _) => Ok(headed.filter(|_| headed >= given)),
        }
    }
}

/// The number that `text` starts with, after spaces and a quotation mark.
pub(super) fn leading_number(text: &[u8]) -> Option<usize> {
    let text = text.trim_ascii_start();
    let digits = leading(text.strip_prefix(b"\"").unwrap_or(text), u8::is_ascii_digit);
    let number = str::from_utf8(digits).ok()?.parse().ok();
    number.filter(|&number| number > 0)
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
    let ends_in = |word: &&str| last(name, word.len()).eq_ignore_ascii_case(word.as_bytes());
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
    let digits = leading(text, u8::is_ascii_digit).len();
    let is_whole = match &text[digits..] {
        [b'.', next, ..] => !next.is_ascii_digit(),
        [b'/', total @ ..] => leading(total, u8::is_ascii_alphanumeric).len() <= 3,
        [next, ..] => !next.is_ascii_alphanumeric() && !b"%+".contains(next),
        [] => true,
    };
    leading_number(&text[..digits]).filter(|&number| is_whole && number <= MAX_HOLDERS)
}
