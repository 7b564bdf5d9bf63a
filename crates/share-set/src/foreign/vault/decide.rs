//! Stage 3: choosing how long a key is, and with that what each candidate is.
//!
//! Each length gives one [`Guess`] of all the candidates. One that spare keys confirm wins. If
//! there is none, the one that the layout suggests and that leaves the least unexplained does.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;

use wiped::{Wiped, same};

use super::candidate::{
    Candidate, Caption, Joining, Paragraph, Rank, UNMISTAKABLE_HEX, is_digest_len,
};
use super::unwrap::is_text;
use super::{MAX_CANDIDATES, TOO_MANY, VaultKey, VaultKeys};
use crate::foreign::combine::Shares;
use crate::foreign::single::{self, WHOLE_LEN};
use crate::foreign::unreadable::ciphertext;
use crate::foreign::{Fault, Format, Share};
use crate::io::run::Run;
use crate::text::decode::TextError;

/// The length of Vault's own keys.
pub(super) const USUAL_LEN: usize = WHOLE_LEN + 1;
/// How many of the lengths that are proposed are tried, of each kind.
const TRIED: usize = 4;

pub(super) fn keys(
    blocks: &[Paragraph],
    stated: Option<usize>,
    given: Option<usize>,
) -> Result<VaultKeys, TextError> {
    let threshold = stated.or(given);
    let mut repeats = BTreeMap::<usize, usize>::new();
    blocks
        .iter()
        .for_each(|block| *repeats.entry(block.whole.len).or_default() += 1);
    let is_one = |block: &Paragraph| {
        block.shape == Joining::One
            || block.shape == Joining::OneIfRepeated && repeats[&block.whole.len] > 1
    };
    let layout: Vec<(&Paragraph, bool)> =
        blocks.iter().map(|block| (block, is_one(block))).collect();

    // The last line of a wrapped key is never proposed: with its x, it is a true share of the
    // secret's end, which spare keys would confirm.
    let suggested = layout
        .iter()
        .flat_map(|&(block, is_one)| members(block, is_one));
    let others = layout.iter().filter_map(|&(block, is_one)| {
        if is_one {
            block.parts.first()
        } else {
            Some(&block.whole)
        }
    });
    let readings = |lens: Vec<usize>| {
        let mut readings: Vec<_> = lens
            .into_iter()
            .map(|len| Guess::new(&layout, len, threshold))
            .collect();
        readings.sort_by_key(|reading| Reverse(reading.merit(threshold)));
        readings
    };
    let (suggested, others) = (readings(proposed(suggested)), readings(proposed(others)));
    let has_choice = suggested.len() + others.len() > 1
        || suggested
            .iter()
            .any(|reading| reading.in_doubt || reading.strays > 0);
    let all = || suggested.iter().chain(&others);
    let parted: Vec<_> = all()
        .filter_map(|reading| reading.parted(&layout, threshold))
        .collect();
    let confirmed = all()
        .chain(&parted)
        .find(|reading| has_choice && reading.is_confirmed(threshold));
    let unreadable = Guess::new(&layout, 0, threshold);
    let chosen = confirmed.or(suggested.first()).unwrap_or(&unreadable);
    if chosen.entries.len() > MAX_CANDIDATES {
        return Err(TOO_MANY);
    }

    let mut shares = chosen.shares(confirmed.is_some());
    let values: Vec<&[u8]> = chosen.keys().map(|(_, bytes)| bytes).collect();
    if threshold == Some(1) {
        Share::keep_whole(&mut shares);
    }
    let places = chosen.entries.iter().map(|(candidate, _)| candidate.place);
    let is_either = |(key, _): (&Candidate, _)| {
        key.is_hex && key.readings.len() > 1 && key.len == 2 * chosen.len
    };
    Ok(VaultKeys {
        keys: places
            .zip(shares)
            .map(|(place, share)| VaultKey {
                text: place.text,
                line: place.line,
                share,
            })
            .collect(),
        threshold: stated,
        assumed_hex: chosen.keys().all(is_either)
            && (1..UNMISTAKABLE_HEX).contains(&(2 * chosen.len * values.len())),
        assumed_unwrapped: chosen.in_doubt && !(confirmed.is_some() && chosen.strays == 0),
        assumed_last_byte: threshold == Some(1)
            && stated.is_none()
            && single::could_be_either(&values),
    })
}

fn members(block: &Paragraph, as_one: bool) -> &[Candidate] {
    match as_one || block.parts.is_empty() {
        true => std::slice::from_ref(&block.whole),
        false => &block.parts,
    }
}

/// The lengths that most of the surest candidates can have.
fn proposed<'a>(candidates: impl Iterator<Item = &'a Candidate>) -> Vec<usize> {
    let (mut votes, mut surest) = (BTreeMap::<(Rank, usize), usize>::new(), Rank::Word);
    for candidate in candidates {
        // Tiny keys are some of each.
        let rank = if candidate.rank == Rank::Random {
            Rank::Name
        } else {
            candidate.rank
        };
        candidate
            .readings
            .iter()
            .for_each(|bytes| *votes.entry((rank, bytes.len())).or_default() += 1);
        surest = surest.max(rank);
    }
    let mut lens: Vec<_> = votes
        .into_iter()
        .filter(|&((rank, _), _)| rank == surest)
        .collect();
    lens.sort_by_key(|&((_, len), votes)| (Reverse(votes), len != USUAL_LEN));
    lens.into_iter()
        .take(TRIED)
        .map(|((_, len), _)| len)
        .collect()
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
    entries: Vec<(&'a Candidate, Judgement<'a>)>,
    /// How much that looks like a key, or like the end of one, is none.
    strays: usize,
    /// Whether some lines could have been joined otherwise.
    in_doubt: bool,
}

impl<'a> Guess<'a> {
    fn new(layout: &[(&'a Paragraph, bool)], len: usize, threshold: Option<usize>) -> Self {
        let (mut candidates, mut strays, mut in_doubt) = (Vec::<&Candidate>::new(), 0, false);
        for &(block, is_one) in layout {
            let head = block.parts.first().and_then(|head| head.of_len(len));
            let as_one = match (head, block.whole.of_len(len)) {
                // Below a line that is a key by itself, only padding can belong to it.
                (Some(head), whole) => is_one && whole.is_some_and(|whole| same(whole, head)),
                (None, whole) => is_one || whole.is_some(),
            };
            candidates.extend(members(block, as_one));
            strays += usize::from(is_one && !as_one);
            in_doubt |= as_one != is_one
                || matches!(block.shape, Joining::OneIfRepeated | Joining::Doubtful);
        }
        let keys: Vec<_> = candidates
            .iter()
            .filter_map(|&key| Some((key, key.of_len(len)?)))
            .collect();

        // Shares are random, so ones that are all text or all ciphertexts are none. At a threshold
        // of 1 they are the secret, which may be either; Vault labels the key that it encrypted.
        let is_single = threshold == Some(1)
            || threshold.is_none() && keys.iter().all(|(_, bytes)| same(bytes, keys[0].1));
        let is_no_share = |&(key, bytes): &(&Candidate, &[u8])| match ciphertext(bytes) {
            Some(_) => {
                !(threshold == Some(1) && key.label == Caption::None && bytes.ends_with(&[1]))
            }
            None => is_text(bytes) && !is_single,
        };
        let has_keys = !keys.iter().all(is_no_share);
        // Only this program writes such a key at a threshold of 1, and then as bare base64.
        let values: Vec<&[u8]> = keys.iter().map(|&(_, bytes)| bytes).collect();
        let is_cut = threshold == Some(1)
            && single::is_odd(&values)
            && keys
                .iter()
                .all(|(key, _)| key.label != Caption::None || key.is_hex);

        let is_digest = |candidate: &Candidate| {
            candidate.is_hex && is_digest_len(candidate.len) && candidate.of_len(len).is_none()
        };
        let has_checksums = {
            let sure = || {
                candidates
                    .iter()
                    .filter(|candidate| candidate.rank >= Rank::Random)
            };
            let is_key = |candidate: &&&Candidate| candidate.of_len(len).is_some();
            let alternate = len == USUAL_LEN
                && !sure()
                    .zip(sure().skip(1))
                    .any(|(a, b)| is_key(&a) && is_key(&b));
            // Beside keys in hex, they could as well be cut keys, unless each key has its own.
            has_keys
                && sure().filter(|candidate| is_digest(candidate)).count() >= keys.len()
                && (alternate || keys.iter().all(|(key, _)| !key.is_hex))
        };
        let has_other_labels = keys.iter().any(|(key, _)| key.label == Caption::Other);

        let are_tiny = has_keys && len <= 16;
        let verdict = |candidate: &'a Candidate| {
            if let Some(bytes) = candidate.of_len(len).filter(|_| has_keys) {
                return Some(if is_cut {
                    Judgement::Faulty(Fault::Cut)
                } else {
                    Judgement::Key(bytes)
                });
            }
            let mut readings = candidate.readings.iter();
            if let Some(kind) = candidate
                .unreadable
                .or_else(|| readings.find_map(|bytes| ciphertext(bytes)))
            {
                return Some(Judgement::Faulty(Fault::Unreadable(kind)));
            }
            let is_text = candidate.readings.iter().any(|bytes| is_text(bytes));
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
        let entries: Vec<_> = candidates
            .iter()
            .filter_map(|&candidate| Some((candidate, verdict(candidate)?)))
            .collect();
        strays += entries
            .iter()
            .filter(|(_, verdict)| !matches!(verdict, Judgement::Key(_)))
            .count();
        Self {
            len,
            entries,
            strays,
            in_doubt,
        }
    }

    /// The same, but that lines are not joined where that would swallow a key: a damaged key and the
    /// one below it can look like one that is wrapped. The keys so gained must not outnumber the
    /// others, or they could be the ends of wrapped keys, confirming each other.
    fn parted(&self, layout: &[(&'a Paragraph, bool)], threshold: Option<usize>) -> Option<Self> {
        let is_key = |candidate: &Candidate| candidate.of_len(self.len).is_some();
        let swallows = |block: &Paragraph| !is_key(&block.whole) && block.parts.iter().any(is_key);
        let layout: Vec<_> = (layout.iter())
            .map(|&(block, is_one)| (block, is_one && !swallows(block)))
            .collect();
        let (parted, keys) = (Self::new(&layout, self.len, threshold), self.keys().count());
        (keys + 1..=2 * keys)
            .contains(&parted.keys().count())
            .then_some(parted)
    }

    fn keys(&self) -> impl Iterator<Item = (&'a Candidate, &'a [u8])> {
        self.entries
            .iter()
            .filter_map(|(candidate, verdict)| match verdict {
                Judgement::Key(bytes) => Some((*candidate, *bytes)),
                _ => None,
            })
    }

    /// More is better. In a tie Vault's own length wins, and then hex, being the shorter.
    fn merit(&self, threshold: Option<usize>) -> (isize, bool, Reverse<usize>) {
        let keys = self.keys().count();
        let is_single = threshold.map_or(keys == 1, |threshold| threshold == 1);
        let is_usual = self.len == USUAL_LEN || self.len == WHOLE_LEN && is_single;
        (
            keys.cast_signed() - self.strays.cast_signed(),
            is_usual,
            Reverse(self.len),
        )
    }

    /// The shares. Once the keys are `confirmed`, one of another length is no rival to them.
    fn shares(&self, confirmed: bool) -> Vec<Share<'static>> {
        let share = |(_, verdict): &(_, Judgement<'_>)| match verdict {
            Judgement::Rival(_) if confirmed => Share::faulty(Fault::Length),
            Judgement::Key(bytes) | Judgement::Rival(bytes) => Share::vault(Wiped::copy_of(bytes)),
            Judgement::Faulty(fault) => Share::faulty(fault.clone()),
        };
        self.entries.iter().map(share).collect()
    }

    /// Whether spare keys agree with the rest, over too many bytes to do so by chance, and the keys
    /// outnumber whatever else has one length, as the beginnings of wrapped keys would.
    fn is_confirmed(&self, threshold: Option<usize>) -> bool {
        let mut rivals = BTreeMap::<usize, usize>::new();
        for (candidate, _) in self
            .entries
            .iter()
            .filter(|(_, verdict)| !matches!(verdict, Judgement::Key(_)))
        {
            *rivals.entry(candidate.len).or_default() += 1;
        }
        let keys = self.keys().count();
        let is_plausible = self.len >= 8
            && self.entries.len() <= MAX_CANDIDATES
            && rivals.values().all(|&count| count < keys);
        is_plausible && threshold.is_some_and(|threshold| threshold < keys) && {
            let mut shares = Shares::new(Format::Vault, self.shares(true), threshold);
            shares.combine(io::sink(), Run::new().threads(1)).is_ok() && shares.is_verified()
        }
    }
}
