//! A coefficient as the byte maps that a back end applies.

use alloc::vec::Vec;

use crate::{Element, Field};

/// 0x01 in every byte.
pub(super) const BYTES: u64 = u64::MAX / 0xFF;

/// How a back end wants a byte map, in 64-bit words.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "each target uses some of the formats")]
pub(crate) enum Format {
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

    /// Gives `put` the byte maps of multiplication by `c`. For two-byte symbols they are low to low, low
    /// to high, high to low and high to high.
    #[inline]
    pub(super) fn write(self, field: Field, c: Element, mut put: impl FnMut(&[u64])) {
        match self {
            Self::Affine if field == Field::GF256 => put(&[GF256_MAPS.0[usize::from(c.0 as u8)]]),
            Self::Nibbles if field == Field::GF256 => put(&GF256_MAPS.1[usize::from(c.0 as u8)]),
            _ => self.compute(field, c, &mut put),
        }
    }

    #[inline(never)]
    fn compute(self, field: Field, c: Element, put: &mut dyn FnMut(&[u64])) {
        let mut image = c.0 & field.mask();
        for _ in 0..field.symbol_len() {
            let planes;
            (planes, image) = images(field, image);
            for &images in &planes[..field.symbol_len()] {
                match self {
                    Self::Affine => put(&[affine(images)]),
                    Self::Nibbles => put(&nibbles(images)),
                    Self::Bits => put(&images.to_le_bytes().map(|byte| u64::from(byte) * BYTES)),
                }
            }
        }
    }

    #[inline]
    pub(super) fn push(self, field: Field, c: Element, words: &mut Vec<u64>) {
        self.write(field, c, |maps| words.extend_from_slice(maps));
    }

    /// The maps of every digit of so many bits, in each of its places in 16 bits, lowest first.
    #[inline(never)]
    pub(super) fn palette(self, field: Field, bits: usize) -> Vec<u64> {
        let mut words = Vec::with_capacity(((16 / bits) << bits) * self.coefficient_words(field));
        for place in (0..16).step_by(bits) {
            (0..1 << bits).for_each(|digit| self.push(field, Element(digit << place), &mut words));
        }
        words
    }

    /// The maps of all 256 coefficients, if there is a table of them.
    pub(super) fn of_every_byte(self, field: Field) -> Option<&'static [u64]> {
        match self {
            Self::Affine if field == Field::GF256 => Some(&GF256_MAPS.0),
            Self::Nibbles if field == Field::GF256 => Some(GF256_MAPS.1.as_flattened()),
            _ => None,
        }
    }
}

/// The maps of every coefficient of the default field. Computing them would outweigh a short product.
static GF256_MAPS: ([u64; 256], [[u64; 4]; 256]) = {
    let (mut maps, mut c) = (([0; 256], [[0; 4]; 256]), 0);
    while c < 256 {
        let images = images(Field::GF256, c as u16).0[0];
        (maps.0[c], maps.1[c]) = (affine(images), nibbles(images));
        c += 1;
    }
    maps
};

/// The low bytes and the high bytes of c·x^0 to c·x^7, and then c·x^8. Each of the two words is the map
/// that takes bit j to its byte j.
const fn images(field: Field, mut c: u16) -> ([u64; 2], u16) {
    let (mut planes, mut bit) = ([0; 2], 0);
    while bit < 8 {
        planes[0] |= ((c & 0xFF) as u64) << (8 * bit);
        planes[1] |= ((c >> 8) as u64) << (8 * bit);
        (c, bit) = (field.times_x(c), bit + 1);
    }
    (planes, c)
}

const fn nibbles(images: u64) -> [u64; 4] {
    const fn table(images: u64) -> [u64; 2] {
        let below_8 = ((images & 0xFF) * 0x0100_0100_0100_0100)
            ^ (((images >> 8) & 0xFF) * 0x0101_0000_0101_0000)
            ^ (((images >> 16) & 0xFF) * 0x0101_0101_0000_0000);
        [below_8, below_8 ^ (((images >> 24) & 0xFF) * BYTES)]
    }
    let (low, high) = (table(images), table(images >> 32));
    [low[0], low[1], high[0], high[1]]
}

/// Transposes the 8 × 8 bit matrix, by swapping the off-diagonal corners of ever larger squares.
const fn affine(images: u64) -> u64 {
    const fn swap(bits: u64, distance: u32, corners: u64) -> u64 {
        let difference = (bits ^ (bits >> distance)) & corners;
        bits ^ difference ^ (difference << distance)
    }
    let pairs = swap(images, 7, 0x00AA_00AA_00AA_00AA);
    let quads = swap(pairs, 14, 0x0000_CCCC_0000_CCCC);
    swap(quads, 28, 0x0000_0000_F0F0_F0F0).swap_bytes()
}
