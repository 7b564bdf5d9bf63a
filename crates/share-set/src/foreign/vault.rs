//! Reading Vault keys out of the texts that people keep them in.
//!
//! A key has no checksum, so a text is read in two steps. Each text gives candidates, ranked by
//! how surely they are meant as keys. When all texts are in, the surest candidates show how long
//! a key is, which tells a doubtful candidate from a word, and hex from base64.
//!
//! Decoding base64 and hex takes constant time. Finding the keys in a text does not.

mod fields;
mod prose;

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Read};

use base64ct::{Base64, Base64Unpadded, Encoding};
use wiped::{Wiped, same};

use super::{Fault, ForeignError, Share};
use crate::error::Result;
use crate::text::decode::{self, MAX_TEXT_LEN, TextError};

/// So many characters of base64 are all hex digits with a chance of less than 10^-11.
pub(super) const UNMISTAKABLE_HEX: usize = 24;
/// The most candidates, and the most bytes of them, that are held at once.
const MAX_CANDIDATES: usize = 4096;
const MAX_BYTES: usize = 6 * MAX_TEXT_LEN;

/// How surely a piece of text is meant as a key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// It reads as a word, a number or a path.
    Word,
    /// It stands alone, but is short.
    Alone,
    /// It is labelled as a key, or too long and random to be anything else.
    Sure,
}

/// A key's bytes under each encoding that its characters allow.
struct Candidate {
    line: usize,
    rank: Rank,
    hex: Option<Wiped>,
    base64: Option<Wiped>,
}

impl Candidate {
    fn new(line: usize, rank: Rank, token: &[u8]) -> Self {
        let digits = token
            .strip_prefix(b"0x")
            .filter(|rest| rest.len() >= UNMISTAKABLE_HEX);
        let digits = digits.unwrap_or(token);
        let is_hex = digits.len() >= UNMISTAKABLE_HEX && digits.iter().all(u8::is_ascii_hexdigit);
        let base64 = if is_hex { None } else { from_base64(token) };
        Self {
            line,
            rank,
            hex: from_hex(digits),
            base64,
        }
    }

    fn readings(&self) -> impl Iterator<Item = &Wiped> {
        self.hex.iter().chain(&self.base64)
    }
}

/// Decodes a share, which has at least one value and its x.
fn decode(len: usize, into: impl FnOnce(&mut [u8]) -> bool) -> Option<Wiped> {
    let mut bytes = Wiped::zeroed(len);
    (len >= 2 && into(&mut bytes)).then_some(bytes)
}

fn from_hex(token: &[u8]) -> Option<Wiped> {
    decode(token.len() / 2, |bytes| {
        base16ct::mixed::decode(token, bytes).is_ok()
    })
}

fn from_base64(token: &[u8]) -> Option<Wiped> {
    let padding = token.iter().rev().take_while(|&&c| c == b'=').count();
    decode((token.len() - padding) * 3 / 4, |bytes| match padding {
        0 => Base64Unpadded::decode(token, bytes).is_ok(),
        _ => Base64::decode(token, bytes).is_ok(),
    })
}

/// What one text holds.
#[derive(Default)]
struct Page {
    candidates: Vec<Candidate>,
    /// Every threshold that it states.
    thresholds: Vec<usize>,
    has_unseal_keys: bool,
    has_recovery_keys: bool,
    may_be_wrapped: bool,
}

impl Page {
    fn push(&mut self, candidate: Candidate) -> Result<(), TextError> {
        if self.candidates.len() == MAX_CANDIDATES {
            return Err(TextError::TooManyShares {
                limit: MAX_CANDIDATES,
            });
        }
        self.candidates.push(candidate);
        Ok(())
    }
}

/// Collects keys from one text after another.
///
/// A text may hold bare keys in base64 or hex, or what `operator init` or `operator rekey` printed
/// as a table, JSON or YAML. It may be in any encoding that [`ShareLine::scan`](crate::ShareLine::scan)
/// reads, with notes around the keys.
#[derive(Default)]
pub struct VaultReader {
    all: Page,
    /// For each candidate, the text that it came from.
    texts: Vec<usize>,
    read: usize,
    bytes: usize,
}

/// A key, or the remains of one, and where it stood.
#[derive(Debug)]
#[non_exhaustive]
pub struct VaultKey {
    /// How many calls of [`VaultReader::read`] came before the one that gave it.
    pub text: usize,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// The share.
    pub share: Share<'static>,
}

/// Everything that a [`VaultReader`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct VaultKeys {
    /// The keys, in the order read.
    pub keys: Vec<VaultKey>,
    /// The threshold, if a text states it.
    pub threshold: Option<usize>,
    /// Whether the keys are so short that they are valid base64 too, and were taken as hex.
    pub assumed_hex: bool,
    /// Whether lines that could be the parts of a wrapped key were taken as whole keys or notes.
    pub assumed_unwrapped: bool,
}

impl VaultReader {
    /// A reader that has seen no text.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads one text.
    pub fn read(&mut self, bytes: &[u8]) -> Result<()> {
        self.read += 1;
        let text = decode::decode(bytes)?;
        let mut page = fields::read(&text)?;
        if page.candidates.is_empty() {
            page = prose::read(&text)?;
        }
        for candidate in page.candidates {
            self.bytes += candidate.readings().map(|bytes| bytes.len()).sum::<usize>();
            if self.bytes > MAX_BYTES {
                return Err(TextError::TooLong.into());
            }
            self.all.push(candidate)?;
            self.texts.push(self.read - 1);
        }
        self.all.thresholds.extend(page.thresholds);
        self.all.thresholds.dedup();
        // Two are enough to refuse.
        self.all.thresholds.truncate(2);
        self.all.has_unseal_keys |= page.has_unseal_keys;
        self.all.has_recovery_keys |= page.has_recovery_keys;
        self.all.may_be_wrapped |= page.may_be_wrapped;
        Ok(())
    }

    /// Decides what is a key.
    ///
    /// # Errors
    ///
    /// The texts state two thresholds, or hold both unseal keys and recovery keys.
    pub fn finish(self) -> Result<VaultKeys> {
        let Page {
            candidates,
            thresholds,
            has_unseal_keys,
            has_recovery_keys,
            may_be_wrapped,
        } = self.all;
        if has_unseal_keys && has_recovery_keys {
            return Err(ForeignError::Mixed("there are unseal keys and recovery keys").into());
        }
        if thresholds.len() > 1 {
            return Err(ForeignError::Mixed("two thresholds are stated").into());
        }
        let threshold = thresholds.first().copied();
        let key_len = key_len(&candidates);
        let fits = |bytes: &Wiped| Some(bytes.len()) == key_len;

        let (mut keys, mut hex_digits, mut all_ambiguous) = (Vec::new(), 0, true);
        for (
            Candidate {
                line,
                rank,
                hex,
                base64,
            },
            text,
        ) in candidates.into_iter().zip(self.texts)
        {
            let ambiguous = hex.is_some() && base64.is_some();
            let bytes = if base64.as_ref().is_some_and(fits) {
                base64
            } else {
                hex.or(base64)
            };
            // Beside keys of ordinary length, a short token is a note. Beside tiny ones it may be
            // a damaged key.
            let is_note = rank == Rank::Word || (rank == Rank::Alone && key_len > Some(16));
            if is_note && !bytes.as_ref().is_some_and(fits) {
                continue;
            }
            all_ambiguous &= ambiguous;
            hex_digits += bytes.as_ref().map_or(0, |bytes| 2 * bytes.len());
            keys.push(VaultKey {
                text,
                line,
                share: share(bytes, threshold),
            });
        }
        let assumed_hex = all_ambiguous && (1..UNMISTAKABLE_HEX).contains(&hex_digits);
        Ok(VaultKeys {
            keys,
            threshold,
            assumed_hex,
            assumed_unwrapped: may_be_wrapped,
        })
    }
}

impl fmt::Debug for VaultReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VaultReader")
            .field("texts", &self.read)
            .finish_non_exhaustive()
    }
}

/// The length that most of the surest candidates can have. In a tie hex wins, being the shorter.
fn key_len(candidates: &[Candidate]) -> Option<usize> {
    let mut votes = BTreeMap::<usize, [usize; 3]>::new();
    for candidate in candidates {
        for bytes in candidate.readings() {
            votes.entry(bytes.len()).or_default()[2 - candidate.rank as usize] += 1;
        }
    }
    votes
        .into_iter()
        .rev()
        .max_by_key(|&(_, votes)| votes)
        .map(|(len, _)| len)
}

fn share(bytes: Option<Wiped>, stated_threshold: Option<usize>) -> Share<'static> {
    let Some(bytes) = bytes else {
        return Share(Err(Fault::Encoding));
    };
    // At a threshold of 1 Vault does not split: it prints the key itself, with no x.
    let (x, len) = match stated_threshold {
        Some(1) if bytes.len() == 32 => (1, 32),
        _ => (bytes[bytes.len() - 1], bytes.len() - 1),
    };
    Share::new(x, Values { bytes, at: 0 }.take(len as u64))
}

struct Values {
    bytes: Wiped,
    at: usize,
}

impl Read for Values {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&self.bytes[self.at..])
            .read(buffer)
            .inspect(|len| self.at += len)
    }
}

/// Whether two candidates are one key, in whatever encodings.
fn same_key(a: &Candidate, b: &Candidate) -> bool {
    a.readings().any(|a| b.readings().any(|b| same(a, b)))
}

/// The number that `text` starts with, after spaces and a quotation mark.
fn leading_number(text: &[u8]) -> Option<usize> {
    let text = text.trim_ascii_start();
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let digits = text.iter().take_while(|c| c.is_ascii_digit()).count();
    str::from_utf8(&text[..digits])
        .ok()?
        .parse()
        .ok()
        .filter(|&number| number > 0)
}
