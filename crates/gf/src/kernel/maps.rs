//! A coefficient as the byte maps that a back end applies.

use alloc::vec::Vec;

use crate::{Element, Field};

/// 0x01 in every byte.
pub(super) const BYTES: u64 = u64::MAX / 0xFF;

/// How a back end wants a byte map, in 64-bit words.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "each target uses some of the formats")]
pub(super) enum Format {
    /// The bit matrix of `GF2P8AFFINEQB`: byte 7 − i selects the bits whose parity is bit i.
    Affine,
    /// The images of the 16 low nibbles, then of the 16 high ones, for a shuffle within a register.
    Nibbles,
    /// The image of each bit, repeated in every byte.
    Bits,
}

impl Format {
    /// The words in one byte map.
    pub(super) const fn words(self) -> usize {
        match self {
            Self::Affine => 1,
            Self::Nibbles => 4,
            Self::Bits => 8,
        }
    }

    /// The words that [`push`](Self::push) appends.
    pub(super) const fn coefficient_words(self, field: Field) -> usize {
        self.words() * field.symbol_len() * field.symbol_len()
    }

    /// Appends the byte maps of multiplication by `c`. For two-byte symbols they are low to low, low
    /// to high, high to low and high to high.
    #[inline]
    pub(super) fn push(self, field: Field, c: Element, words: &mut Vec<u64>) {
        let mut image = c.0;
        for _ in 0..field.symbol_len() {
            let (mut low, mut high) = (0, 0);
            for bit in 0..8 {
                low |= u64::from(image & 0xFF) << (8 * bit);
                high |= u64::from(image >> 8) << (8 * bit);
                image = field.times_x(image);
            }
            self.push_map(low, words);
            if field.symbol_len() == 2 {
                self.push_map(high, words);
            }
        }
    }

    /// Appends the map that takes bit j to byte j of `images`.
    #[inline]
    fn push_map(self, images: u64, words: &mut Vec<u64>) {
        let image = images.to_le_bytes().map(u64::from);
        match self {
            Self::Affine => words.push(transpose(images).swap_bytes()),
            Self::Nibbles => {
                for bit in image.as_chunks::<4>().0 {
                    let below_8 = (bit[0] * 0x0100_0100_0100_0100)
                        ^ (bit[1] * 0x0101_0000_0101_0000)
                        ^ (bit[2] * 0x0101_0101_0000_0000);
                    words.extend([below_8, below_8 ^ (bit[3] * BYTES)]);
                }
            }
            Self::Bits => words.extend(image.map(|byte| byte * BYTES)),
        }
    }
}

/// Transposes an 8 × 8 bit matrix by swapping the off-diagonal corners of ever larger squares.
fn transpose(mut bits: u64) -> u64 {
    for (distance, corners) in [
        (7, 0x00AA_00AA_00AA_00AA),
        (14, 0x0000_CCCC_0000_CCCC),
        (28, 0x0000_0000_F0F0_F0F0),
    ] {
        let difference = (bits ^ (bits >> distance)) & corners;
        bits ^= difference ^ (difference << distance);
    }
    bits
}
