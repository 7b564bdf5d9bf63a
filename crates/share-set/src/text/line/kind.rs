//! The two kinds of line, which have one alphabet and one checksum.

use subtle::{ConditionallySelectable, ConstantTimeEq};
use zeroize::Zeroizing;

use crate::text::decode::OTHER;

const ALPHABET: &[u8; 32] = b"qpzry9x8gf2tvdw0s3jn54khce6mua7l";
/// The first symbol of every body.
pub(super) const VERSION: u8 = 1;
/// Characters in Bech32's human-readable part and its separator.
pub(super) const PREFIX_LEN: usize = 6;
/// Symbols for the version and two numbers, with which every body starts.
pub(super) const HEAD_LEN: usize = 5;
/// Symbols of checksum, with which it ends.
pub(super) const CHECKSUM_LEN: usize = 15;

/// Values of five bits, one for each character after the prefix.
pub(super) type Symbols = Zeroizing<Vec<u8>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LineKind {
    /// One holder's share.
    Share,
    /// A part of the public file.
    Numbered,
}

impl LineKind {
    pub(super) const ALL: [Self; 2] = [Self::Share, Self::Numbered];

    pub(super) const fn prefix(self) -> &'static str {
        match self {
            Self::Share => "shmod1",
            Self::Numbered => "shpub1",
        }
    }

    /// Symbols after the prefix.
    pub(super) const fn body_len(self) -> usize {
        match self {
            Self::Share => 97,
            Self::Numbered => 154,
        }
    }

    /// The longest body that any version may have.
    pub(super) const fn max_body_len(self) -> usize {
        match self {
            Self::Share => 120 - PREFIX_LEN,
            Self::Numbered => 180 - PREFIX_LEN,
        }
    }

    /// Characters in a whole line.
    pub(super) const fn len(self) -> usize {
        PREFIX_LEN + self.body_len()
    }

    /// The numbers and the symbols that this body was written from, if it can have been.
    pub(super) fn fields(self, body: &[u8]) -> Option<([u16; 2], &[u8])> {
        if body.len() != self.body_len() || body[0] != VERSION {
            return None;
        }
        let numbers = [1, 3].map(|at| u16::from(body[at]) << 5 | u16::from(body[at + 1]));
        (!numbers.contains(&0)).then(|| (numbers, &body[HEAD_LEN..body.len() - CHECKSUM_LEN]))
    }

    /// The prefix and the character of each symbol, with room for a line end.
    pub(super) fn spell(self, body: &[u8]) -> Zeroizing<String> {
        let mut text = Zeroizing::new(String::with_capacity(PREFIX_LEN + body.len() + 2));
        text.push_str(self.prefix());
        for symbol in body {
            let mut character = 0;
            for (value, letter) in (0u8..).zip(ALPHABET) {
                character.conditional_assign(letter, symbol.ct_eq(&value));
            }
            text.push(char::from(character & 0x7f));
        }
        text
    }
}

/// Whether a character of a decoded text can be part of a line. All others may fall anywhere.
pub(super) fn is_letter(c: u8) -> bool {
    ((c | 0x20).wrapping_sub(b'a') < 26) | (c.wrapping_sub(b'0') < 10) | (c == OTHER)
}

pub(super) fn in_alphabet(c: u8) -> bool {
    (c != b'1') & (c != b'b') & (c != b'i') & (c != b'o') & (c != OTHER)
}

/// The symbol that a lower-case character spells, or 0 if it spells none.
pub(super) fn symbol_of(character: u8) -> u8 {
    /// A place from 0 to 63 for each digit and lower-case letter.
    const fn place(character: u8) -> u8 {
        character & 0x1F | character >> 1 & 0x20
    }
    /// Each bit of the symbols, at their characters' places: a table that is read by shifts.
    const PLANES: [u64; 5] = {
        let (mut planes, mut i) = ([0; 5], 0);
        while i < 5 * ALPHABET.len() {
            let (symbol, bit) = (i / 5, i % 5);
            planes[bit] |= (symbol as u64 >> bit & 1) << place(ALPHABET[symbol]);
            i += 1;
        }
        planes
    };
    let bits = (0..5).map(|bit| ((PLANES[bit] >> place(character)) as u8 & 1) << bit);
    let has_place = (character & 0xE0 == 0x60) | (character & 0xF0 == 0x30);
    bits.sum::<u8>() & u8::from(has_place).wrapping_neg()
}

/// Copies a string of bits, highest first, between groups of two widths. `to` starts as zeros.
#[inline]
pub(super) fn regroup(from: &[u8], from_width: usize, to: &mut [u8], to_width: usize) {
    let (mut bits, mut held, mut to) = (0u32, 0, to.iter_mut());
    let mut put = |group: u32| {
        to.next()
            .map(|to| *to = (group & ((1 << to_width) - 1)) as u8)
    };
    for &group in from {
        (bits, held) = (bits << from_width | u32::from(group), held + from_width);
        while held >= to_width {
            held -= to_width;
            put(bits >> held);
        }
    }
    put(bits << (to_width - held));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_is_its_symbol_or_zero() {
        for character in 0..=u8::MAX {
            let symbol = ALPHABET.iter().position(|&c| c == character);
            assert_eq!(usize::from(symbol_of(character)), symbol.unwrap_or(0));
        }
    }
}
