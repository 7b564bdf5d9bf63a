//! A share as one line of text: `shmod1`, 82 characters of data and 15 of checksum.
//!
//! The line is a Bech32 string under the long checksum of BIP 93. Its characters are
//! mapped and summed with masks, not tables or branches. Two things do depend on them:
//! sorting a text into letters, digits and the rest, and the search for a typing error,
//! which runs only after a checksum has failed.

mod checksum;
mod scan;
#[cfg(test)]
mod tests;

use std::fmt;

use subtle::{ConditionallySelectable, ConstantTimeEq};
use zeroize::Zeroizing;

pub use scan::{FoundLine, LineError, Position};

/// Bech32's human-readable part and its separator.
const PREFIX: &str = "shmod1";
const ALPHABET: &[u8; 32] = b"qpzry9x8gf2tvdw0s3jn54khce6mua7l";
const VERSION: u8 = 1;

/// Symbols for the version, the index and the threshold.
const HEAD_LEN: usize = 5;
/// Bytes of fingerprint and of share, which fill 77 symbols but for one zero bit.
const PAYLOAD_LEN: usize = 16 + 32;
const DATA_LEN: usize = HEAD_LEN + (8 * PAYLOAD_LEN).div_ceil(5);
/// Symbols after the prefix.
const BODY_LEN: usize = DATA_LEN + checksum::LEN;

/// One holder's share of a short set. It is wiped on drop and hidden from `Debug`.
#[derive(Clone)]
pub struct ShareLine {
    index: u16,
    threshold: u16,
    set: [u8; 16],
    /// Boxed, so that moving a line leaves no copy of the share behind.
    share: Box<Zeroizing<[u8; 32]>>,
}

impl ShareLine {
    /// `index` and `threshold` are from 1 to 1023.
    pub(crate) fn new(index: u16, threshold: u16, set: [u8; 16], share: &[u8; 32]) -> Self {
        debug_assert!((1..1024).contains(&index) && (1..1024).contains(&threshold));
        let share = Box::new(Zeroizing::new(*share));
        Self {
            index,
            threshold,
            set,
            share,
        }
    }

    /// The holder's number, from 1.
    pub fn index(&self) -> usize {
        self.index.into()
    }

    /// How many shares recover the secret.
    pub fn threshold(&self) -> usize {
        self.threshold.into()
    }

    /// The first 128 bits of the set's fingerprint.
    pub fn set(&self) -> &[u8; 16] {
        &self.set
    }

    pub(crate) fn share(&self) -> &[u8; 32] {
        &self.share
    }

    /// The line: 103 lower-case letters and digits, with no line end.
    pub fn to_text(&self) -> Zeroizing<String> {
        let mut payload = Zeroizing::new([0; PAYLOAD_LEN]);
        payload[..16].copy_from_slice(&self.set);
        payload[16..].copy_from_slice(self.share());

        let mut body = Zeroizing::new([0; BODY_LEN]);
        body[0] = VERSION;
        for (at, number) in [(1, self.index), (3, self.threshold)] {
            body[at] = (number >> 5) as u8;
            body[at + 1] = (number & 31) as u8;
        }
        regroup(&*payload, 8, &mut body[HEAD_LEN..DATA_LEN], 5);
        checksum::seal(&mut *body);
        spell(&*body)
    }

    /// Reads the symbols of a version 1 line whose checksum holds.
    fn from_body(body: &[u8; BODY_LEN]) -> Option<Self> {
        let number = |at: usize| u16::from(body[at]) << 5 | u16::from(body[at + 1]);
        let (index, threshold) = (number(1), number(3));
        if index == 0 || threshold == 0 || body[DATA_LEN - 1] & 1 != 0 {
            return None;
        }
        let mut payload = Zeroizing::new([0; PAYLOAD_LEN]);
        regroup(&body[HEAD_LEN..DATA_LEN], 5, &mut *payload, 8);
        let (set, share) = (payload.first_chunk()?, payload.last_chunk()?);
        Some(Self::new(index, threshold, *set, share))
    }
}

impl fmt::Debug for ShareLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShareLine")
            .field("index", &self.index)
            .field("threshold", &self.threshold)
            .field("set", &self.set)
            .finish_non_exhaustive()
    }
}

/// Copies a string of bits, highest first, between groups of two widths. `to` starts as zeros.
fn regroup(from: &[u8], from_width: usize, to: &mut [u8], to_width: usize) {
    for at in 0..(from.len() * from_width).min(to.len() * to_width) {
        let bit = from[at / from_width] >> (from_width - 1 - at % from_width) & 1;
        to[at / to_width] |= bit << (to_width - 1 - at % to_width);
    }
}

/// The prefix and the character of each symbol, with room for a line end.
fn spell(body: &[u8]) -> Zeroizing<String> {
    let mut text = Zeroizing::new(String::with_capacity(PREFIX.len() + body.len() + 2));
    text.push_str(PREFIX);
    for symbol in body {
        let mut character = 0;
        for (value, letter) in (0u8..).zip(ALPHABET) {
            character.conditional_assign(letter, symbol.ct_eq(&value));
        }
        text.push(char::from(character & 0x7f));
    }
    text
}

/// The symbol that a lower-case character spells, or 0 if it spells none.
fn symbol_of(character: u8) -> u8 {
    let mut symbol = 0;
    for (value, letter) in (0u8..).zip(ALPHABET) {
        symbol.conditional_assign(&value, character.ct_eq(letter));
    }
    symbol
}
