//! Stage 3: choosing how long a key is, and with that what each candidate is.
//!
//! Each length gives one [`Guess`] of all the candidates. One that spare keys confirm wins. If
//! there is none, the one that the layout suggests and that leaves the least unexplained does.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use wiped::{Wiped, same};

use super::candidate::{
    Candidate, Caption, Joining, Paragraph, Rank, UNMISTAKABLE_HEX, is_digest_len, is_surely_text,
};
use super::{VaultKey, VaultKeys};
use crate::foreign::combine::Shares;
use crate::foreign::threshold_one::{self, WHOLE_LEN};
use crate::foreign::unreadable::ciphertext;
use crate::foreign::{Body, Fault, Format, Share};

use crate::text::decode::{MAX_SHARES, TOO_MANY, TextError};

/// The length of Vault's own keys.
pub(super) const USUAL_LEN: usize = WHOLE_LEN + 1;
/// How many of the lengths that are proposed are tried, of each kind.
const TRIED: usize = 4;

pub(super) fn keys(
    paragraphs: &[Paragraph],
    stated: Option<usize>,
    given: Option<usize>,
) -> Result<VaultKeys, TextError> {
    let threshold = stated.or(given);
    let repeats = tally(paragraphs.iter().map(|lines| lines.whole.len));
    let is_one = |lines: &Paragraph| {
        lines.joining == Joining::One
            || lines.joining == Joining::OneIfRepeated && repeats[&lines.whole.len] > 1
    };
    let layout: Vec<_> = paragraphs
        .iter()
        .map(|lines| (lines, is_one(lines)))
        .collect();

    // The last line of a wrapped key is never proposed: with its x, it is a true share of the
    // secret's end, which spare keys would confirm.
    let suggested = (layout.iter()).flat_map(|&(lines, is_one)| members(lines, is_one));
    let others = layout.iter().filter_map(|&(lines, is_one)| match is_one {
        true => lines.parts.first(),
        false => Some(&lines.whole),
    });
    let guess = |len| Guess::new(&layout, len, threshold);
    let [suggested, others] = [proposed(suggested), proposed(others)].map(|lens| {
        let mut guesses: Vec<_> = lens.into_iter().map(guess).collect();
        guesses.sort_by_key(|guess| Reverse(guess.merit()));
        guesses
    });
    let has_choice = suggested.len() + others.len() > 1
        || (suggested.iter()).any(|guess| guess.in_doubt || guess.strays > 0);
    let all = || suggested.iter().chain(&others);
    let parted: Vec<_> = all().filter_map(|guess| guess.parted(&layout)).collect();
    let confirmed = (all().chain(&parted)).find(|guess| has_choice && guess.is_confirmed());
    let unreadable = guess(0);
    let chosen = confirmed.or(suggested.first()).unwrap_or(&unreadable);
    if chosen.entries.len() > MAX_SHARES {
        return Err(TOO_MANY);
    }

    let mut shares = chosen.shares(confirmed.is_some());
    let values: Vec<&[u8]> = chosen.keys().map(|(_, bytes)| bytes).collect();
    if threshold == Some(1) {
        Share::keep_whole(&mut shares);
    }
    let places = chosen.entries.iter().map(|(key, _)| (key.text, key.line));
    let keys = places
        .zip(shares)
        .map(|((text, line), share)| VaultKey { text, line, share });
    let is_either = |(key, _): (&Candidate, _)| {
        key.is_hex && key.readings.len() > 1 && key.len == 2 * chosen.len
    };
    Ok(VaultKeys {
        keys: keys.collect(),
        threshold: stated,
        assumed_hex: chosen.keys().all(is_either)
            && (1..UNMISTAKABLE_HEX).contains(&(2 * chosen.len * values.len())),
        assumed_unwrapped: chosen.in_doubt && !(confirmed.is_some() && chosen.strays == 0),
        assumed_last_byte: threshold == Some(1)
            && stated.is_none()
            && threshold_one::could_be_either(&values),
    })
}

/// How often each value occurs.
fn tally<T: Ord>(values: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

fn members(lines: &Paragraph, as_one: bool) -> &[Candidate] {
    match as_one || lines.parts.is_empty() {
        true => std::slice::from_ref(&lines.whole),
        false => &lines.parts,
    }
}

/// The lengths that most of the surest candidates can have.
fn proposed<'a>(candidates: impl Iterator<Item = &'a Candidate> + Clone) -> Vec<usize> {
    // Tiny keys are some of each.
    let rank = |candidate: &Candidate| match candidate.rank {
        Rank::Random => Rank::Name,
        rank => rank,
    };
    let highest = candidates.clone().map(rank).max();
    let surest = candidates.filter(|candidate| Some(rank(candidate)) == highest);
    let readings = surest.flat_map(|candidate| &candidate.readings);
    let mut votes = Vec::from_iter(tally(readings.map(|bytes| bytes.len())));
    votes.sort_by_key(|&(len, votes)| (Reverse(votes), len != USUAL_LEN));
    votes.into_iter().take(TRIED).map(|(len, _)| len).collect()
}

enum Judgement<'a> {
    Key(&'a [u8]),
    /// It has another length, but may be the only whole key among cut ones.
    Rival(&'a [u8]),
    Faulty(Fault),
}

/// What the candidates are, if keys have `len` bytes. Notes are left out.
struct Guess<'a> {
    len: usize,
    threshold: Option<usize>,
    entries: Vec<(&'a Candidate, Judgement<'a>)>,
    /// How much that looks like a key, or like the end of one, is none.
    strays: usize,
    /// Whether some lines could have been joined otherwise.
    in_doubt: bool,
}

impl<'a> Guess<'a> {
    fn new(layout: &[(&'a Paragraph, bool)], len: usize, threshold: Option<usize>) -> Self {
        let (mut candidates, mut strays, mut in_doubt) = (Vec::<&Candidate>::new(), 0, false);
        for &(lines, is_one) in layout {
            let head = lines.parts.first().and_then(|head| head.of_len(len));
            let as_one = match (head, lines.whole.of_len(len)) {
                // Below a line that is a key by itself, only padding can belong to it.
                (Some(head), whole) => is_one && whole.is_some_and(|whole| same(whole, head)),
                (None, whole) => is_one || whole.is_some(),
            };
            candidates.extend(members(lines, as_one));
            strays += usize::from(is_one && !as_one);
            in_doubt |= as_one != is_one
                || matches!(lines.joining, Joining::OneIfRepeated | Joining::Doubtful);
        }
        let keys = (candidates.iter()).filter_map(|&key| Some((key, key.of_len(len)?)));
        let keys: Vec<_> = keys.collect();

        // Shares are random, so ones that are all text or all ciphertexts are none. At a threshold
        // of 1 they are the secret, which may be either; Vault labels the key that it encrypted.
        let is_single = threshold == Some(1)
            || threshold.is_none() && keys.iter().all(|(_, bytes)| same(bytes, keys[0].1));
        let is_no_share = |&(key, bytes): &(&Candidate, &[u8])| match ciphertext(bytes) {
            Some(_) => {
                !(threshold == Some(1) && key.label == Caption::None && bytes.ends_with(&[1]))
            }
            None => is_surely_text(bytes) && !is_single,
        };
        let has_keys = !keys.iter().all(is_no_share);
        // Only this program writes such a key at a threshold of 1, and then as bare base64.
        let values: Vec<&[u8]> = keys.iter().map(|&(_, bytes)| bytes).collect();
        let is_cut = threshold == Some(1)
            && threshold_one::is_odd(&values)
            && (keys.iter()).all(|(key, _)| key.label != Caption::None || key.is_hex);

        let is_digest = |candidate: &Candidate| {
            candidate.is_hex && is_digest_len(candidate.len) && candidate.of_len(len).is_none()
        };
        let sure = || candidates.iter().filter(|candidate| candidate.may_be_key());
        let are_keys = || sure().map(|candidate| candidate.of_len(len).is_some());
        let alternate =
            len == USUAL_LEN && !are_keys().zip(are_keys().skip(1)).any(|(a, b)| a && b);
        // Beside keys in hex, they could as well be cut keys, unless each key has its own.
        let has_checksums = has_keys
            && sure().filter(|candidate| is_digest(candidate)).count() >= keys.len()
            && (alternate || keys.iter().all(|(key, _)| !key.is_hex));
        let has_other_labels = keys.iter().any(|(key, _)| key.label == Caption::Other);

        let are_tiny = has_keys && len <= 16;
        let verdict = |candidate: &'a Candidate| {
            match candidate.of_len(len).filter(|_| has_keys) {
                Some(_) if is_cut => return Some(Judgement::Faulty(Fault::Cut)),
                Some(bytes) => return Some(Judgement::Key(bytes)),
                None => {}
            }
            let mut ciphertexts = (candidate.readings.iter()).filter_map(|bytes| ciphertext(bytes));
            if let Some(kind) = candidate.unreadable.or_else(|| ciphertexts.next()) {
                return Some(Judgement::Faulty(Fault::Unreadable(kind)));
            }
            let is_text = candidate.readings.iter().any(|bytes| is_surely_text(bytes));
            let is_meant = match candidate.rank {
                _ if candidate.label == Caption::Key => true,
                _ if is_text || has_checksums && is_digest(candidate) => false,
                Rank::Sure => true,
                Rank::Random if candidate.label == Caption::None || has_other_labels => true,
                // Beside tiny keys, even a name may be a damaged one.
                Rank::Random | Rank::Name => are_tiny,
                Rank::Word => false,
            };
            is_meant.then(|| match candidate.readings.first() {
                _ if is_text => Judgement::Faulty(Fault::NoKey),
                Some(bytes) if candidate.rank == Rank::Sure && has_keys || are_tiny => {
                    Judgement::Rival(bytes)
                }
                None if candidate.rank == Rank::Sure || are_tiny => {
                    Judgement::Faulty(Fault::Encoding)
                }
                _ => Judgement::Faulty(Fault::Cut),
            })
        };
        let entries = (candidates.iter()).filter_map(|&key| Some((key, verdict(key)?)));
        let entries: Vec<_> = entries.collect();
        strays += entries.len() - if has_keys && !is_cut { keys.len() } else { 0 };
        Self {
            len,
            threshold,
            entries,
            strays,
            in_doubt,
        }
    }

    /// The same, but that lines are not joined where that would swallow a key: a damaged key and the
    /// one below it can look like one that is wrapped. The keys so gained must not outnumber the
    /// others, or they could be the ends of wrapped keys, confirming each other.
    fn parted(&self, layout: &[(&'a Paragraph, bool)]) -> Option<Self> {
        let is_key = |candidate: &Candidate| candidate.of_len(self.len).is_some();
        let swallows = |lines: &Paragraph| !is_key(&lines.whole) && lines.parts.iter().any(is_key);
        let layout: Vec<_> = (layout.iter())
            .map(|&(lines, is_one)| (lines, is_one && !swallows(lines)))
            .collect();
        let parted = Self::new(&layout, self.len, self.threshold);
        let (before, after) = (self.keys().count(), parted.keys().count());
        (before < after && after <= 2 * before).then_some(parted)
    }

    fn keys(&self) -> impl Iterator<Item = (&'a Candidate, &'a [u8])> {
        (self.entries.iter()).filter_map(|(candidate, verdict)| match verdict {
            Judgement::Key(bytes) => Some((*candidate, *bytes)),
            _ => None,
        })
    }

    /// More is better. In a tie Vault's own length wins, and then hex, being the shorter.
    fn merit(&self) -> (isize, bool, Reverse<usize>) {
        let keys = self.keys().count();
        let is_single = self.threshold.map_or(keys == 1, |threshold| threshold == 1);
        let is_usual = self.len == USUAL_LEN || self.len == WHOLE_LEN && is_single;
        let score = keys.cast_signed() - self.strays.cast_signed();
        (score, is_usual, Reverse(self.len))
    }

    /// The shares. Once the keys are `confirmed`, one of another length is no rival to them.
    fn shares(&self, confirmed: bool) -> Vec<Share<'static>> {
        let share = |(_, verdict): &(_, Judgement<'_>)| match verdict {
            Judgement::Rival(_) if confirmed => Share(Body::Faulty(Fault::Length)),
            Judgement::Key(bytes) | Judgement::Rival(bytes) => {
                Share(Body::Key(Wiped::copy_of(bytes)))
            }
            Judgement::Faulty(fault) => Share(Body::Faulty(fault.clone())),
        };
        self.entries.iter().map(share).collect()
    }

    /// Whether spare keys agree with the rest, over too many bytes to do so by chance, and the keys
    /// outnumber whatever else has one length, as the beginnings of wrapped keys would.
    fn is_confirmed(&self) -> bool {
        let others = (self.entries.iter()).filter(|(_, kind)| !matches!(kind, Judgement::Key(_)));
        let rivals = tally(others.map(|(candidate, _)| candidate.len));
        let keys = self.keys().count();
        let is_plausible = self.len >= 8
            && self.entries.len() <= MAX_SHARES
            && rivals.values().all(|&count| count < keys);
        let shares = || Shares::new(Format::Vault, self.shares(true), self.threshold);
        is_plausible
            && self.threshold.is_some_and(|threshold| threshold < keys)
            && shares().verified_len().is_some()
    }
}
